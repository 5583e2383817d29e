"""Write a command's files together, so that a failure leaves none of them."""

from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from uuid import uuid4


def write_together(files: Mapping[Path, bytes]) -> None:
    """Write all the files or none. The caller has decided that each may replace what is there.

    Each is first written under a hidden name and then renamed, so even a process that is killed
    leaves no half file under a name that a later run would trust.
    """
    target = Path()
    try:
        with ExitStack() as undo:
            drafts = {}
            for target, content in files.items():
                for folder in reversed(target.parents):
                    if not folder.exists():
                        folder.mkdir()
                        undo.callback(_remove, folder)
                drafts[target] = target.with_name(f".{uuid4().hex[:8]}.tmp")
                undo.callback(_remove, drafts[target])
                drafts[target].write_bytes(content)
            placed = undo.enter_context(ExitStack())
            for target, draft in drafts.items():
                is_new = not target.exists()
                draft.replace(target)
                if is_new:
                    placed.callback(_remove, target)
                else:  # a file that was just placed may now be the only copy of the old one
                    placed.pop_all()
            undo.pop_all()
    except OSError as error:
        why = f"{error.strerror}. Mend that, and run the command again"
        raise OSError(error.errno, why, str(target)) from None


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()
