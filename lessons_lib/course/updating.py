"""Bring a learner's copy up to date, in a new folder, so that no file of theirs is touched.

Lessons link to each other by name, so a folder must hold one version of the course, and not two.
"""

import re
import shutil
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

from lessons_lib.course.carrying import answers_in, carry_into
from lessons_lib.course.cells import MARKER
from lessons_lib.course.classroom.inbox import read_notebook
from lessons_lib.course.copying import (
    STAMP,
    Copied,
    check_folder,
    companion_files,
    course_texts,
    lesson_files,
    notebook_text,
    version_of,
    write_new,
)
from lessons_lib.course.manual import manual_pages
from lessons_lib.teaching.tasks.module_file import FILE


class Updated(NamedTuple):
    """Where the present course is, what was written, and how many answers were carried over."""

    folder: Path
    copied: Copied
    carried: int


def newest(folder: Path) -> Path:
    """Find the folder in which a learner works: their last update, or else the copy itself."""
    return _numbered(folder, _last_number(folder))


def outdated(folder: Path) -> list[str]:
    """List the files in one folder that are from an earlier version of the course.

    A notebook is judged by the version that it was copied from, so a learner's edits do not count.
    """
    versions = {version_of(nbformat.read(path, 4)) for path in _originals()}
    names = [
        path.name
        for path, notebook in _course_notebooks(folder).items()
        # A notebook without a stamp is an original, or a copy from before there were stamps.
        if (notebook.metadata.get(STAMP) or version_of(notebook)) not in versions
    ]
    for name, text in manual_pages().items():
        if (folder / name).is_file() and (folder / name).read_bytes() != text.encode("utf-8"):
            names.append(name)
    return names


def update(folder: Path) -> Updated:
    """Write the present course into ``version-2``, or the next such folder, with the answers.

    A copy that is up to date only gains the files that it lacks.

    Parameters
    ----------
    folder : Path
        Its edition is kept, so a coursework copy gains no solutions.

    Returns
    -------
    Updated

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from nbformat.v4 import new_notebook
    >>> with TemporaryDirectory() as folder:
    ...     nbformat.write(new_notebook(), Path(folder, "04_garch.ipynb"))
    ...     update(Path(folder)).folder.name
    'version-2'
    """
    check_folder(folder)
    old = newest(folder)
    if not (edition := edition_of(old)):
        raise ValueError(f"{old} holds no copy of the lessons. `lessons start` makes one.")
    texts = course_texts(edition)
    if not outdated(old):
        return Updated(old, write_new({old / name: texts[name] for name in texts}), 0)

    answers, carried = answers_in(_course_notebooks(old)), 0
    for path in lesson_files():
        lesson = nbformat.reads(texts[path.name], 4)
        carried += carry_into(lesson, answers)
        texts[path.name] = notebook_text(lesson)
    # An interrupted update must not pass for the newest copy, so the folder gets its name last.
    new = _numbered(folder, _last_number(folder) + 1)
    with TemporaryDirectory(prefix=".update-", dir=folder) as scratch:
        draft = Path(scratch, new.name)
        written = write_new({draft / name: texts[name] for name in texts}).written
        if (old / FILE).is_file():
            written.append(Path(shutil.copyfile(old / FILE, draft / FILE)))
        draft.rename(new)
    return Updated(new, Copied([new / path.relative_to(draft) for path in written], []), carried)


def edition_of(folder: Path) -> str | None:
    """Name the edition of most of the lessons in a folder, if it has any."""
    lessons = [book for path, book in _course_notebooks(folder).items() if path.name[0].isdigit()]
    editions = Counter(map(_edition, lessons))
    return editions.most_common(1)[0][0] if editions else None


def _originals() -> list[Path]:
    return [*lesson_files(), *companion_files()]


def _last_number(folder: Path) -> int:
    found = [re.fullmatch(r"version-([1-9][0-9]*)", path.name) for path in folder.glob("version-*")]
    return max((int(match[1]) for match in found if match), default=1)


def _numbered(folder: Path, number: int) -> Path:
    return folder if number == 1 else folder / f"version-{number}"


def _course_notebooks(folder: Path) -> dict[Path, NotebookNode]:
    """Read the notebooks that came from the course, under whatever name they have now."""
    names, found = {path.name for path in _originals()}, {}
    for path in sorted(folder.glob("*.ipynb")):
        try:
            notebook = read_notebook(path.read_bytes())
        except (OSError, ValueError):
            continue
        has_exercises = any("nbgrader" in cell.metadata for cell in notebook.cells)
        is_lesson = has_exercises and re.match(r"\d\d_", path.name)
        if path.name in names or STAMP in notebook.metadata or is_lesson:
            found[path] = notebook
    return found


def _edition(notebook: NotebookNode) -> str:
    if any("<summary><b>Solution" in cell.source for cell in notebook.cells):
        return "self-study"
    return "solutions" if any(MARKER.search(c.source) for c in notebook.cells) else "coursework"
