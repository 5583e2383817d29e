"""``lessons practice``: the four assignments for someone who studies alone, with their marks."""

import secrets
from pathlib import Path

from lessons_lib.course.classroom.assignments import ASSIGNMENTS
from lessons_lib.course.classroom.assignments.paper import RandomStream
from lessons_lib.course.classroom.feedback import feedback_page
from lessons_lib.course.classroom.keys import Answer, Key, key_file, key_text, read_keys
from lessons_lib.course.classroom.marking import Mark, mark, read_submission
from lessons_lib.course.classroom.sheets import sheet
from lessons_lib.course.classroom.students import Student
from lessons_lib.course.copying import check_folder, notebook_text, write_new
from lessons_lib.course.updating import newest
from lessons_lib.data.folders import write_file

LEARNER = Student("you")


def practise(copy: Path) -> str:
    """Write the assignments that are not there yet, mark the others, and say how they stand.

    Parameters
    ----------
    copy : Path
        The learner's copy of the course. Everything goes into its folder ``practice``.

    Returns
    -------
    str

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     print(practise(Path(folder)).splitlines()[1])
    a1_arch.ipynb     no answers yet
    """
    check_folder(copy)
    folder = copy / "practice"
    key = _hand_out(folder, Path("..") / newest(copy).relative_to(copy))
    lines = [f"Your assignments are in {folder}."]
    for name in ASSIGNMENTS:
        result = mark(read_submission(folder / f"{name}.ipynb"), name, key, [key])
        lines.append(f"{name + '.ipynb':17} {_outcome(result, folder)}")
    lines.append("Answer some questions, run all cells and save. Then run this command again.")
    return "\n".join(lines)


def _hand_out(folder: Path, lessons: Path) -> Key:
    """Give each missing assignment new data, so that deleting one is the way to try it again."""
    keys = read_keys(folder)
    key = keys[0] if keys else Key(LEARNER, "practice", {})
    texts = {}
    for name, make in ASSIGNMENTS.items():
        path = folder / f"{name}.ipynb"
        if not path.exists():
            paper = make(RandomStream(secrets.token_hex()))
            key.answers[name] = [Answer(q.right, q.tolerance, q.points) for q in paper.questions]
            notebook = sheet(name, paper, LEARNER)
            notebook.cells[1].source = (
                f"import sys\n\n{notebook.cells[1].source}\n\n"
                f"sys.path.append({lessons.as_posix()!r})  # so that you can import my_volatility"
            )
            texts[path] = notebook_text(notebook)
        elif name not in key.answers:
            raise ValueError(
                f"The right answers to {path} are lost: they were in {key_file(folder, LEARNER)}. "
                "Put that file back, or move the notebook away to get a new one."
            )
    if texts:
        # In one move, so that the other assignments cannot lose their keys.
        write_file(key_text(key).encode("utf-8"), key_file(folder, LEARNER))
        write_new(texts)
    return key


def _outcome(result: Mark, folder: Path) -> str:
    begun = [one for one in result.verdicts if one.given is not None or one.is_unsaved]
    if not begun:
        return "no answers yet"
    page = folder / f"{result.assignment}_feedback.html"
    page.write_text(feedback_page(result, is_final=False), encoding="utf-8", errors="replace")
    return (
        f"{result.score:g} of {result.max_score:g} marks, with {len(begun)} of "
        f"{len(result.verdicts)} questions answered. Open {page.name}"
    )
