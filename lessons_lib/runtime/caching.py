"""Compiled code on disk, which no change to the library's source can outlive.

numba's own cache looks only at the file of the function itself, and so keeps the old code of a
helper in another file. Here each entry's name holds a digest of all the source that it might use.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

PACKAGE = Path(__file__).parents[1]
# No compiled function can import from these, so an edit there need not cost a compilation.
ON_TOP = ("course", "plots", "teaching", "_bundled")


def source_digest() -> str:
    """Sum up the library's source as it is on disk now."""
    digest = hashlib.sha256()
    for layer in sorted(PACKAGE.glob("*/")):
        if layer.name not in ON_TOP:
            for path in sorted(layer.rglob("*.py")):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


IMPORTED = source_digest()


class SourceCache(FunctionCache):
    """The cache of one function, for the source that this process imported."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._stem = f"{function.__module__}.{function.__qualname__}"
        interpreter = self._impl.filename_base.rpartition(".")[2]
        self._cache_file = IndexDataCacheFile(
            self._cache_path,
            f"{self._stem}-{IMPORTED}.{interpreter}",
            self._impl.locator.get_source_stamp(),
        )

    def save_overload(self, signature: Any, result: Any) -> None:
        """Keep a result, and clear away those of other versions of the source."""
        if source_digest() != IMPORTED:  # edited while running: this may mix old and new
            return
        super().save_overload(signature, result)  # type: ignore[no-untyped-call]
        for path in Path(self._cache_path).glob(f"{self._stem}-*.nb[ic]"):
            if IMPORTED not in path.name:
                with suppress(OSError):  # another process may be doing the same
                    path.unlink()

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        # numba would add a closure's contents, which pickle differently in each process. The
        # closures here say in their names what they were made from.
        return signature, codegen.magic_tuple()


def keep_on_disk(dispatcher: Any) -> None:
    """Give a compiled function its cache. With nowhere to write, each run compiles afresh."""
    if dispatcher.py_func.__module__.split(".")[1] not in ON_TOP:
        with suppress(RuntimeError, UnicodeError):
            dispatcher._cache = SourceCache(dispatcher.py_func)
