"""Save the table of marks, the pages of feedback and the filled gradebook."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

from lessons_lib.course.classroom.feedback import feedback_page, feedback_text
from lessons_lib.course.classroom.gradebook import Filled
from lessons_lib.course.classroom.marking import Mark
from lessons_lib.course.classroom.writing import write_together
from lessons_lib.data.saving import csv_text

HEADINGS = ("student_id", "name", "email", "assignment", "score", "max_score", "note", "feedback")


class Saved(NamedTuple):
    """Where the results of one marking are."""

    table: Path
    feedback: Path
    gradebook: Path | None


def save_results(marks: Sequence[Mark], folder: Path, gradebook: Filled | None = None) -> Saved:
    """Write ``marks.csv``, ``feedback/NAME/STUDENT.html`` and the gradebook, or none of them.

    If an earlier result differs, it is kept, and all the new names end in ``-2``, ``-3`` and so on.
    """
    rows: list[list[object]] = [
        [*m.student[:3], m.assignment, m.score, m.max_score, m.note, feedback_text(m)]
        for m in marks
    ]
    table = csv_text([list(HEADINGS), *rows]).encode("utf-8-sig")  # or Excel would garble accents
    pages = {
        Path(m.assignment, f"{m.student.id}.html"): feedback_page(m).encode("utf-8", "replace")
        for m in marks
        if m.verdicts
    }
    for number in count(1):
        saved = Saved(
            _numbered(folder / "marks.csv", number),
            _numbered(folder / "feedback", number),
            _numbered(folder / gradebook.name, number) if gradebook else None,
        )
        files = {saved.feedback / path: page for path, page in pages.items()} | {saved.table: table}
        if gradebook and saved.gradebook:
            files[saved.gradebook] = gradebook.content
        new = {path: content for path, content in files.items() if not path.exists()}
        if all(path.read_bytes() == files[path] for path in files.keys() - new.keys()):
            break
    write_together(new)
    return saved


def _numbered(path: Path, number: int) -> Path:
    return path if number == 1 else path.with_stem(f"{path.stem}-{number}")
