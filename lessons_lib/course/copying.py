"""Give a learner their own copy of the lessons, without ever touching a file that is there."""

import hashlib
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

from lessons_lib.course.editions import EDITIONS, make_edition
from lessons_lib.course.manual import beside_manual, manual_pages
from lessons_lib.data.bundled import bundled_folder
from lessons_lib.data.options import check_choice

STAMP = "course_version"  # in a copy's metadata: the version of the original


class Copied(NamedTuple):
    """The files that were written, and those that were there already."""

    written: list[Path]
    kept: list[Path]


def lesson_files() -> list[Path]:
    """List the numbered lessons in reading order."""
    return sorted(bundled_folder("notebooks").glob("[0-9][0-9]_*.ipynb"))


def companion_files() -> list[Path]:
    """List the notebooks that stand beside the lessons, such as the problem bank. Exams go last."""
    # Only plain names: Jupyter's "Untitled" and "problems-Copy1" are somebody's scratch work.
    notebooks = bundled_folder("notebooks").glob("*.ipynb")
    found = [path for path in notebooks if re.fullmatch(r"[a-z][a-z0-9_]*", path.stem)]
    return sorted(found, key=lambda path: (path.stem.startswith("mock_exam"), path.stem))


def copy_course(folder: Path, edition: str = "self-study") -> Copied:
    """Write each lesson, companion and page of the manual that `folder` does not have yet.

    Parameters
    ----------
    folder : Path
        It is created if need be.
    edition : {"self-study", "coursework", "solutions"}

    Returns
    -------
    Copied

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     first, second = copy_course(Path(folder)), copy_course(Path(folder))
    >>> first.written[0].name, second.written
    ('00_start_here.ipynb', [])
    """
    check_folder(folder)
    return write_new({folder / name: text for name, text in course_texts(edition).items()})


def course_texts(edition: str) -> dict[str, str]:
    """Give the text of each file of a copy, by its path there."""
    check_choice("edition", edition, EDITIONS)

    def derive(original: NotebookNode) -> NotebookNode:
        copy = beside_manual(make_edition(original, edition))
        copy.metadata[STAMP] = version_of(original)
        return copy

    copies = derive_all(derive, paths=[*lesson_files(), *companion_files()])
    return {path.name: notebook_text(copy) for path, copy in copies.items()} | manual_pages()


def version_of(notebook: NotebookNode) -> str:
    """Sum up a notebook's text and code. New outputs alone make no new version."""
    sources = "\0".join(cell.source for cell in notebook.cells)
    return hashlib.sha256(sources.encode("utf-8", "replace")).hexdigest()[:12]


def derive_all(
    derive: Callable[[NotebookNode], NotebookNode], *, paths: Iterable[Path] | None = None
) -> dict[Path, NotebookNode]:
    """Apply a function to notebooks, by default the lessons, and name one that is faulty."""
    derived = {}
    for path in lesson_files() if paths is None else paths:
        try:
            derived[path] = derive(nbformat.read(path, as_version=4))
        except ValueError as error:
            raise ValueError(f"{path.name}: {error}") from None
    return derived


def check_folder(folder: Path) -> None:
    """Refuse a place that is no folder, or is where the originals live."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder for the lessons.")
    if folder.resolve() == bundled_folder("notebooks").resolve():
        raise ValueError(f"{folder} holds the course's originals. Name another folder for a copy.")


def notebook_text(notebook: NotebookNode) -> str:
    """Write a notebook as Jupyter would save it."""
    return f"{nbformat.writes(notebook)}\n"


def write_new(texts: Mapping[Path, str | bytes]) -> Copied:
    """Write each file that does not exist yet. Text is written in UTF-8."""
    copied = Copied([], [])
    for target, text in texts.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        (copied.written if _create(target, text) else copied.kept).append(target)
    return copied


def _create(target: Path, text: str | bytes) -> bool:
    try:
        file = target.open("xb")  # "x" fails if the file exists: no gap between asking and writing
    except FileExistsError:
        return False
    try:
        with file:
            file.write(text.encode("utf-8") if isinstance(text, str) else text)
    except BaseException:
        target.unlink()  # the next run would take half a lesson for the learner's work
        raise
    return True
