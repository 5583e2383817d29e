"""Compiled code on disk, which no change to the library's source can outlive.

numba's own cache looks only at the file of the function itself, and so keeps the old code of a
helper in another file. Here each entry's name holds a digest of all the source that it might use.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

PACKAGE = Path(__file__).parents[1]
# No compiled function can import from these, so an edit there need not cost a compilation.
ON_TOP = ("course", "plots", "teaching", "_bundled")
# What a full disk, a path that is too long, or a file that was cut short raises.
UNREADABLE = (OSError, EOFError, pickle.UnpicklingError)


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
    """The cache of one function, for the source that this process imported.

    A cache only saves time. If it cannot be read or written, the function is compiled again.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        interpreter = self._impl.filename_base.rpartition(".")[2]
        name = f"{function.__module__}.{function.__qualname__}.{interpreter}"
        # A digest stands for the name, since Windows allows a path only 259 characters.
        short = hashlib.sha256(name.encode()).hexdigest()[:10]
        self._cache_file = IndexDataCacheFile(
            self._cache_path, f"{short}-{IMPORTED}", self._impl.locator.get_source_stamp()
        )

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Give the stored result, or None if there is none that can be read."""
        try:
            return super().load_overload(signature, context)  # type: ignore[no-untyped-call]
        except UNREADABLE:
            with suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Keep a result, and clear away those of other versions of the source."""
        with suppress(*UNREADABLE):
            if source_digest() != IMPORTED:  # edited while running: this may mix old and new
                return
            super().save_overload(signature, result)  # type: ignore[no-untyped-call]
            for path in Path(self._cache_path).glob("*.nb[ic]"):
                if IMPORTED not in path.name:
                    path.unlink(missing_ok=True)  # another process may be doing the same

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        # numba would add a closure's contents, which pickle differently in each process. The
        # closures here say in their names what they were made from.
        return signature, codegen.magic_tuple()


def is_on_disk(dispatcher: Any) -> bool:
    """Tell whether an earlier process has compiled a function."""
    cache = dispatcher._cache
    return isinstance(cache, SourceCache) and Path(cache._cache_file._index_path).exists()


def keep_on_disk(dispatcher: Any) -> None:
    """Give a compiled function its cache. With nowhere to write, each run compiles afresh."""
    if dispatcher.py_func.__module__.split(".")[1] not in ON_TOP:
        with suppress(RuntimeError, UnicodeError):
            dispatcher._cache = SourceCache(dispatcher.py_func)
