"""Write a folder or a file whole, or not at all."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from uuid import uuid4

DRAFT = ".unfinished-"  # the start of a temporary folder's name


def write_folder(files: Mapping[str, bytes], folder: Path, *, numbered: bool = False) -> Path:
    """Write files into a temporary folder, and give it its name only when all are whole.

    A failed or interrupted call leaves no file behind, and nothing is ever overwritten.

    Parameters
    ----------
    files : mapping
        The content of each file, by its path within the folder.
    folder : Path
        New or empty.
    numbered : bool
        If the folder exists, add ``-2``, ``-3``, ... to its name, in place of using or refusing it.

    Returns
    -------
    Path
        The folder that holds the files.

    Raises
    ------
    ValueError
        If the folder is in use, or cannot be made.
    OSError
        If the writing fails, as on a full disk.
    """
    # An empty folder is filled and not replaced, since a terminal may be open in it.
    fill = not numbered and folder.is_dir()
    draft = (folder if fill else folder.parent) / f"{DRAFT}{uuid4().hex[:12]}"
    try:
        try:
            draft.mkdir(parents=True)
        except OSError as error:
            raise _cannot_make(folder, error) from None
        for name, content in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            _write(draft / name, content)
        if numbered:
            return _move_to_free_name(draft, folder)
        require_free(folder)
        return _move_contents(draft, folder) if fill else draft.rename(folder)
    except OSError as error:
        raise OSError(error.errno, f"{error.strerror}, so nothing was saved", str(folder)) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def write_file(content: bytes, path: Path, *, numbered: bool = False) -> Path:
    """Write a temporary file, and give it its name only when it is whole. Return that path.

    An existing file is replaced in one move, or if `numbered`, the new one gets ``-2``, ``-3``, ...
    """
    draft, target = path.with_name(f"{DRAFT}{uuid4().hex[:12]}"), path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _cannot_make(path.parent, error) from None
    try:
        _write(draft, content)
        number = 1
        while numbered and os.path.lexists(target):
            number += 1
            target = path.with_stem(f"{path.stem}-{number}")
        return draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, f"{error.strerror}, so nothing was saved", str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def require_free(folder: Path) -> None:
    """Refuse a folder that holds something, or that cannot be made. Call it before a long job."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is not a folder. Name a new folder.")
    if nearest == folder and any(not path.name.startswith(DRAFT) for path in folder.iterdir()):
        raise ValueError(f"{folder} is not empty, and nothing is overwritten. Name a new folder.")
    if not os.access(nearest, os.W_OK):
        raise ValueError(f"You may not write in {nearest}. Name a folder somewhere else.")


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # or a power cut could leave the name without the content


def _move_contents(draft: Path, folder: Path) -> Path:
    names = [path.name for path in draft.iterdir()]
    try:
        for name in names:
            (draft / name).rename(folder / name)
    except BaseException:  # Ctrl-C too
        for name in names:
            if not (draft / name).exists():
                (folder / name).rename(draft / name)
        raise
    return folder


def _move_to_free_name(draft: Path, wanted: Path) -> Path:
    folder, number = wanted, 1
    while True:
        if not os.path.lexists(folder):
            try:
                return draft.rename(folder)  # it cannot replace a file, or a folder that holds one
            except OSError as error:
                if not os.path.lexists(folder):  # otherwise another save has just taken the name
                    raise _cannot_make(folder, error) from None
        number += 1
        folder = wanted.with_name(f"{wanted.name}-{number}")


def _cannot_make(folder: Path, error: OSError) -> ValueError:
    return ValueError(f"Cannot make {folder}: {error.strerror}. Choose another folder.")
