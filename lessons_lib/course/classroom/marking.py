"""Mark the students' own assignments against their keys."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from lessons_lib.course.classroom.inbox import read_notebook
from lessons_lib.course.classroom.keys import Answer, Key, read_keys
from lessons_lib.course.classroom.responses import read_responses
from lessons_lib.course.classroom.sheets import handout_file, made_for, question_texts
from lessons_lib.course.classroom.students import Student

NO_COINCIDENCE = 4  # so many wrong answers that are all right for one classmate
# Handouts with keys of format 1 say "within 0.2%", even where the answer is itself in per cent.
TWO_MEANINGS = re.compile(r"in per cent.*for an answer within (\d+(?:\.\d+)?)%", re.DOTALL)


class Verdict(NamedTuple):
    """How one question was marked. Its `text` is as the student read it, if that is known."""

    text: str
    answer: Answer
    given: float | None
    earns: bool
    is_unsaved: bool


class Mark(NamedTuple):
    """A student's marks on one assignment. There are no verdicts if it was not handed in."""

    student: Student
    assignment: str
    score: float
    max_score: float
    note: str  # for the instructor
    verdicts: list[Verdict]


def mark_all(folder: Path) -> list[Mark]:
    """Mark every student on each assignment that anybody has handed in."""
    keys = read_keys(folder)
    if not keys:
        raise ValueError(
            f"{folder} has no keys. Name the folder of `lessons assign`. The lessons' own "
            "exercises are marked by `nbgrader autograde`."
        )
    marks = []
    for name in sorted({name for key in keys for name in key.answers}):
        files = {path.parts[-3]: path for path in folder.glob(f"submitted/*/{name}/{name}.ipynb")}
        takers = [key for key in keys if name in key.answers]
        if strangers := sorted(files.keys() - {key.student.id for key in takers}):
            raise ValueError(
                f"{files[strangers[0]]} is from a student who has no key. Rename the folder "
                f"{strangers[0]!r} to their id, or move it away."
            )
        for key in takers if files else []:
            if path := files.get(key.student.id):
                handout = None
                with suppress(OSError, ValueError):
                    handout = read_submission(handout_file(folder, name, key.student))
                marks.append(mark(read_submission(path), name, key, takers, handout))
            else:
                total = _total(key.answers[name])
                marks.append(Mark(key.student, name, 0.0, total, "Not handed in.", []))
    if not marks:
        raise ValueError(f"Nothing has been handed in. Run `lessons collect INBOX {folder}` first.")
    return marks


def mark(
    notebook: NotebookNode, name: str, key: Key, everyone: Sequence[Key],
    handout: NotebookNode | None = None,
) -> Mark:  # fmt: skip
    """Mark one submission. An answer that was copied earns nothing, even if it happens to fit.

    The questions' wording comes from the `handout`, or without one from the submission.
    """
    answers, (given, unsaved) = key.answers[name], read_responses(notebook)
    own, owner = _fitting(answers, given), made_for(notebook)
    right, notes = set(own), []
    for other in everyone:
        if other.student != key.student:
            theirs, is_owner = _fitting(other.answers[name], given), owner == other.student.id
            if is_owner:
                notes.append(f"This notebook was made for {other.student.id}.")
            # A classmate's notebook proves no copy: the student may have put in their own data.
            if len(theirs - own) >= (1 if is_owner else NO_COINCIDENCE):
                notes.append(f"{len(theirs)} answers fit the data of {other.student.id}.")
                right -= theirs
    if unsaved:
        notes.append(
            f"No result is stored for the code of question {', '.join(map(str, sorted(unsaved)))}: "
            "it failed, or the notebook was saved without being run."
        )
    texts = question_texts(handout or notebook)
    verdicts = [
        Verdict(texts.get(n, ""), answer, given.get(n), n in right, n in unsaved)
        for n, answer in enumerate(answers, start=1)
    ]
    notes += [
        f"Answer {n} is right if the handout's tolerance is read as percentage points."
        for n, verdict in enumerate(verdicts, start=1)
        if _fits_the_other_meaning(verdict)
    ]
    score = sum((verdict.answer.points for verdict in verdicts if verdict.earns), 0.0)
    return Mark(key.student, name, score, _total(answers), " ".join(notes), verdicts)


def read_submission(path: Path) -> NotebookNode:
    """Read a notebook, or refuse it by its name."""
    try:
        return read_notebook(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _fitting(answers: Sequence[Answer], given: Mapping[int, float]) -> set[int]:
    numbered = enumerate(answers, start=1)
    return {number for number, one in numbered if number in given and one.fits(given[number])}


def _total(answers: Sequence[Answer]) -> float:
    return sum(answer.points for answer in answers)


def _fits_the_other_meaning(verdict: Verdict) -> bool:
    stated, given, answer = TWO_MEANINGS.search(verdict.text), verdict.given, verdict.answer
    if not stated or given is None or answer.fits(given):
        return False
    return abs(given - answer.right) <= float(stated[1])
