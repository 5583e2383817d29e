"""Export the course as a folder that nbgrader can mark from."""

import ast
import re
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from lessons_lib.course.cells import CODE_STUB, TEXT_STUB, Role, blanked, rewrite, role
from lessons_lib.course.classroom.receipts import FRESH_CHECKS
from lessons_lib.course.copying import (
    Copied,
    check_folder,
    companion_files,
    derive_all,
    lesson_files,
    notebook_text,
    write_new,
)
from lessons_lib.course.earlier import VERSION, earlier_lessons
from lessons_lib.course.editions import make_edition
from lessons_lib.course.manual import beside_manual, manual_pages

LINK = re.compile(r"(?<=\]\()\w+\.ipynb(?=[#)])")
RECEIPTS = """\
# A check earns its marks only if it ran to its end. These steps go before and after the run.
from nbgrader.converters import Autograde
from lessons_lib.course.classroom.receipts import demand, inspect

run, *rest = Autograde.autograde_preprocessors.default()
c.Autograde.autograde_preprocessors = [demand, run, inspect, *rest]
"""
CONFIG = f'''"""Settings for nbgrader, which reads them when it is run in this folder."""

c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "volatility"

# The coursework edition's stubs. An answer that still equals its stub gets 0 without being read.
c.ClearSolutions.code_stub = {{"python": "{CODE_STUB}"}}
c.ClearSolutions.text_stub = "{TEXT_STUB}"

# Seconds for one cell. The first fit of a model has to wait for the compiler.
c.Execute.timeout = 180

# A right answer keeps its marks if it prints a warning, or if its check was deleted.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = ".*"
c.OverwriteCells.add_missing_cells = True

{RECEIPTS}'''


def export_course(folder: Path) -> Copied:
    """Write nbgrader's settings, and one assignment for each lesson. No file is overwritten.

    The companions earn no marks, so they are no assignments. Their coursework edition lies beside
    the assignments' folders, in ``source`` and in ``release``, and links are bent to suit. So does
    the manual, in ``release``.

    Parameters
    ----------
    folder : Path
        It is created if need be.

    Returns
    -------
    Copied

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     written = export_course(Path(folder)).written
    >>> [path.relative_to(folder).as_posix() for path in written[:2]]
    ['nbgrader_config.py', 'source/00_start_here/00_start_here.ipynb']
    """
    check_folder(folder)
    gone = earlier_lessons().keys() - {path.stem for path in lesson_files()}
    if any((folder / "source" / name).exists() for name in gone):
        raise ValueError(f"{folder} marks the lessons of version {VERSION}. Name a new folder.")
    texts = {folder / "nbgrader_config.py": CONFIG}
    lessons = derive_all(nbgrader_source)
    companions = derive_all(lambda book: make_edition(book, "coursework"), paths=companion_files())
    from_beside = {path.name: f"{path.stem}/{path.name}" for path in lessons}
    from_beside |= {path.name: path.name for path in companions}
    from_inside = {name: f"../{place}" for name, place in from_beside.items()}
    for path, source in lessons.items():
        text = notebook_text(relinked(beside_manual(source, "../"), from_inside))
        texts[folder / "source" / path.stem / path.name] = text
    for path, companion in companions.items():
        text = notebook_text(relinked(beside_manual(companion), from_beside))
        texts[folder / "source" / path.name] = texts[folder / "release" / path.name] = text
    for name, page in manual_pages().items():
        for notebook, place in from_inside.items():
            page = page.replace(f"](../{notebook}", f"]({place}")
        texts[folder / "release" / name] = page
    return write_new(texts)


def export_earlier(folder: Path) -> Copied:
    """Write a folder that grades hand-ins on the lessons of version 0.1.0. It has no handouts."""
    check_folder(folder)
    if any(folder.glob("source/*/*.ipynb")):
        raise ValueError(f"{folder} has lessons to mark already. Name a new folder.")
    texts = {folder / "nbgrader_config.py": CONFIG}
    for name, lesson in earlier_lessons().items():
        texts[folder / "source" / name / f"{name}.ipynb"] = notebook_text(nbgrader_source(lesson))
    return write_new(texts)


def relinked(notebook: NotebookNode, places: Mapping[str, str]) -> NotebookNode:
    """Point each link to a notebook at its place, which `places` gives by the file's name."""

    def rule(cell: NotebookNode) -> list[NotebookNode]:
        if cell.cell_type == "markdown":
            cell.source = LINK.sub(lambda name: places.get(name[0], name[0]), cell.source)
        return [cell]

    return rewrite(notebook, rule)


def nbgrader_source(lesson: NotebookNode) -> NotebookNode:
    """Give a lesson its hidden tests, and drop the notes, which nbgrader would hand out."""
    names: set[str] = set()

    def rule(cell: NotebookNode) -> list[NotebookNode]:
        if role(cell) in (Role.ANSWER, Role.CHECK):
            blanked(cell)  # refuses broken markers
            _check_metadata(cell, names)
        if role(cell) is Role.CHECK:
            cell.source += _hidden_tests(cell.source)
        return [] if role(cell) is Role.NOTES else [cell]

    return rewrite(lesson, rule)


def _check_metadata(cell: NotebookNode, names: set[str]) -> None:
    nbgrader = cell.metadata.get("nbgrader", {})
    name = nbgrader.get("grade_id")
    if not name or name in names:
        raise ValueError("needs nbgrader metadata with a grade_id that no other cell has.")
    if nbgrader.get("grade") and not nbgrader.get("points"):
        raise ValueError("is graded, and needs points in its nbgrader metadata.")
    names.add(name)


def _hidden_tests(source: str) -> str:
    """Turn each ``checks.name(answer)`` into a test: nbgrader passes a cell unless it raises."""
    tests = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Attribute(ast.Name("checks"), name), [answer]) if name != "show":
                tests.append(f"checks.{name}.grade({ast.unparse(answer)})")
            case ast.Call(ast.Attribute(ast.Name("tasks"), "check"), [ast.Name(name)]):
                tests += ["from lessons_lib.teaching import tasks", f"tasks.grade({name!r})"]
    if not tests:
        raise ValueError("gives marks, and so must call a check: checks.name(answer).")
    return "\n".join(["", "### BEGIN HIDDEN TESTS", FRESH_CHECKS, *tests, "### END HIDDEN TESTS"])
