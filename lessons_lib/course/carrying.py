"""Carry a learner's answers from one version of the lessons into another.

An exercise keeps its ``grade_id`` for ever, whichever lesson it moves to.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from lessons_lib.course.cells import CODE_STUB, MARKER, TEXT_STUB, Role, role

RETURN = re.compile(r"(?m)^\s*return\b")
Answers = Mapping[str, list[NotebookNode]]


def answers_in(notebooks: Mapping[Path, NotebookNode]) -> Answers:
    """Collect the answer cells of each exercise, with that of the last file to be saved first."""
    answers = defaultdict(list)
    for path in sorted(notebooks, key=lambda path: path.stat().st_mtime, reverse=True):
        for cell in notebooks[path].cells:
            if role(cell) is Role.ANSWER:
                answers[_name(cell)].append(cell)
    return answers


def carry_into(lesson: NotebookNode, answers: Answers) -> int:
    """Put the learner's answers in the place of a lesson's stubs. Return how many there were."""
    carried = 0
    for stub in lesson.cells:
        if role(stub) is not Role.ANSWER or not _is_stub(stub):
            continue
        written = [cell for cell in answers.get(_name(stub), []) if _is_answered(cell, stub)]
        if written:
            stub.source = written[0].source
            if "attachments" in written[0] and stub.cell_type == "markdown":
                stub.attachments = written[0].attachments
            carried += 1
    return carried


def _name(cell: NotebookNode) -> str:
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def _is_stub(cell: NotebookNode) -> bool:
    return CODE_STUB in cell.source or cell.source == TEXT_STUB


def _is_answered(cell: NotebookNode, stub: NotebookNode) -> bool:
    if MARKER.search(cell.source) or not cell.source.strip():  # the course's own, or nothing
        return False
    # A learner may write their answer above the stub's line, and leave that line where it is.
    has_a_new_return = len(RETURN.findall(cell.source)) > len(RETURN.findall(stub.source))
    return not _is_stub(cell) or has_a_new_return
