"""File what was handed in as ``submitted/STUDENT/NAME/NAME.ipynb``, where the markers look."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from lessons_lib.course.classroom.authors import Authors
from lessons_lib.course.classroom.filing import Collected, files_to_write
from lessons_lib.course.classroom.inbox import arrivals
from lessons_lib.course.classroom.keys import key_file, read_keys
from lessons_lib.course.classroom.platforms import RECEIPT
from lessons_lib.course.classroom.sheets import made_for, sheet_name
from lessons_lib.course.classroom.students import Student, pair_up
from lessons_lib.course.classroom.versions import Version
from lessons_lib.course.classroom.writing import write_together
from lessons_lib.course.copying import check_folder
from lessons_lib.course.earlier import VERSION, earlier_lessons
from lessons_lib.teaching.tasks.originals import all_tasks


def collect(inbox: Path, folder: Path, students: Sequence[Student] = ()) -> Collected:
    """Copy each notebook of an inbox to its place. Nothing is moved, and no version is lost.

    A notebook is known by its cells, and its author by its path.

    Parameters
    ----------
    inbox : Path
        A folder or a zip archive.
    folder : Path
        One that ``lessons export`` or ``lessons assign`` wrote.
    students : sequence of Student, optional
        By default those who have assignments in `folder`. A list may add other ids for them.
        With neither, each student must have a folder in `inbox`, whose name becomes their id.

    Returns
    -------
    Collected

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from lessons_lib.course.copying import copy_course
    >>> from lessons_lib.course.grading import export_course
    >>> with TemporaryDirectory() as home:
    ...     _ = export_course(Path(home, "marking")), copy_course(Path(home, "inbox", "Ann Lee"))
    ...     first = collect(Path(home, "inbox"), Path(home, "marking")).filed[0]
    >>> first.relative_to(home).as_posix()
    'marking/submitted/ann-lee/00_start_here/00_start_here.ipynb'
    """
    check_folder(folder)
    keys, lessons = read_keys(folder), _exercises(folder)
    if not keys and not lessons:
        raise ValueError(f"{folder} has nothing to mark. Run `lessons assign` or `export` first.")
    students = _whole_class(students, [key.student for key in keys])
    authors = Authors(students)
    sheets = {name for key in keys for name in key.answers}
    elsewhere = _rewritten_since(lessons)
    result = Collected([], [], {}, {}, [], {}, [], {})
    found: dict[Path, list[Version]] = defaultdict(list)
    for path, content in arrivals(inbox):
        try:
            if isinstance(content, str):
                raise ValueError(content)
            if (own := _cell_names(content)) and any(own <= names for names in elsewhere):
                raise ValueError(
                    f"it is a lesson of version {VERSION}, which had other exercises. Collect it "
                    f"into a folder from `lessons export DIR --lessons-of {VERSION}`."
                )
            place = _place(content, lessons, sheets)
            author = authors.of(path, place.stem, made_for(content))
            if sheet_name(content) and not key_file(folder, author.student).exists():
                raise ValueError(f"it is from {author.student.id}, who was given no assignments.")
            target = folder / "submitted" / author.student.id / place
            found[target].append(Version(path, content, author))
        except ValueError as error:
            if isinstance(content, str) and RECEIPT.fullmatch(path):
                result.receipts.append(path)
            else:
                result.unplaced[path] = str(error)
    files: dict[Path, bytes] = {}
    for target, versions in found.items():
        files |= files_to_write(target, versions, authors, result)
    write_together(files)
    for place in sorted({Path(*target.parts[-2:]) for target in found}):
        absent = [s.id for s in students if not (folder / "submitted" / s.id / place).exists()]
        if absent:
            result.absent[place.stem] = absent
    return result


def _whole_class(listed: Sequence[Student], assigned: Sequence[Student]) -> list[Student]:
    """Join a list to the keys. A student keeps the id of their key, and gains the list's ids."""
    pairs, joined = pair_up(listed, assigned, by_name=True), {one.id: one for one in assigned}
    for one in listed:
        if known := pairs.get(one):
            ids = (*known.other_ids, one.id, *one.other_ids, known.email.partition("@")[0])
            name, email = one.name or known.name, one.email or known.email
            joined[known.id] = Student(known.id, name, email, ids)
        else:
            joined.setdefault(one.id, one)
    return list(joined.values())


def _exercises(folder: Path) -> dict[Path, set[str]]:
    """Give the names of the exercises' cells in each notebook that nbgrader knows."""
    sources = sorted((folder / "source").glob("*/*.ipynb"))
    return {Path(*path.parts[-2:]): _cell_names(nbformat.read(path, 4)) for path in sources}


def _rewritten_since(lessons: Mapping[Path, set[str]]) -> list[set[str]]:
    """List the earlier lessons that this folder would mark on tasks which they never had."""
    earlier = [_cell_names(lesson) for lesson in earlier_lessons().values()]
    new_tasks = set(all_tasks()).difference(*earlier)
    has_tasks = any(names & new_tasks for names in lessons.values())
    return [names for names in earlier if has_tasks and names not in lessons.values()]


def _cell_names(notebook: NotebookNode) -> set[str]:
    metadata = (cell.get("metadata", {}).get("nbgrader", {}) for cell in notebook.cells)
    return {one["grade_id"] for one in metadata if "grade_id" in one}


def _place(notebook: NotebookNode, lessons: Mapping[Path, set[str]], sheets: set[str]) -> Path:
    if name := sheet_name(notebook):
        if name not in sheets:
            raise ValueError(f"it is assignment {name}, which was not assigned in this folder.")
        return Path(name, f"{name}.ipynb")
    own = _cell_names(notebook)
    shared = {place: len(names & own) for place, names in lessons.items()}
    best = [place for place, count in shared.items() if count == max(shared.values())]
    if len(best) != 1 or not shared[best[0]]:
        raise ValueError(
            "it has the exercise cells of no notebook that is marked in this folder. Answers must "
            "be written into the handout."
        )
    return best[0]
