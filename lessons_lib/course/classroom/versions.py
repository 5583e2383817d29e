"""Choose among several files of one notebook that seem to come from the same student."""

from collections.abc import Sequence
from typing import NamedTuple

from nbformat import NotebookNode

from lessons_lib.course.cells import CODE_STUB, TEXT_STUB, Role, role
from lessons_lib.course.classroom.authors import Author
from lessons_lib.course.classroom.responses import read_responses
from lessons_lib.course.classroom.sheets import made_for, sheet_name


class Version(NamedTuple):
    """A notebook, its path in the inbox, and its author."""

    path: str
    notebook: NotebookNode
    author: Author


def choose(versions: Sequence[Version]) -> tuple[list[Version], list[tuple[Version, str]]]:
    """Give the versions that could count, and for each other one the reason why it does not.

    If more than one could count, they differ, and only the instructor can choose.
    """
    best: list[Version] = []
    others = []
    for version in versions:
        reasons = [gives_way(version, other) for other in versions if other is not version]
        reasons += [
            f"it has the same work as {other.path!r}."
            for other in best
            if work(other.notebook) == work(version.notebook)
        ]
        if why := next(filter(None, reasons), ""):
            others.append((version, why))
        else:
            best.append(version)
    return best, others


def gives_way(version: Version, other: Version) -> str:
    """Say why one version should give way to another, if it should."""
    if version.author.evidence != other.author.evidence:
        # Even if it is better: it may be a classmate's, under a name that we do not know.
        student = other.author.student.id
        why = f"its path does not clearly name its sender, and {other.path!r} is from {student}."
        return why if version.author.evidence < other.author.evidence else ""
    is_begun, other_is_begun = _is_begun(version.notebook), _is_begun(other.notebook)
    if is_begun != other_is_begun:
        return f"it has no answers, and {other.path!r} has." if other_is_begun else ""
    first, second = _order(version), _order(other)
    if first and second and share_an_account(version, other):
        return f"{other.path!r} is a later try." if first < second else ""
    if not first and not second and _is_a_draft_of(version.notebook, other.notebook):
        return f"{other.path!r} has the same answers, and more."
    return ""


def share_an_account(version: Version, other: Version) -> bool:
    """Tell whether a platform says that one person uploaded both."""
    first, second = version.author.upload, other.author.upload
    return bool(first and second and first.account == second.account)


def work(notebook: NotebookNode) -> object:
    """Give all that a notebook's marks depend on."""
    if sheet_name(notebook):
        return made_for(notebook), read_responses(notebook)
    return [cell.source for cell in notebook.cells]


def _order(version: Version) -> float | None:
    return version.author.upload.order if version.author.upload else None


def _is_a_draft_of(notebook: NotebookNode, other: NotebookNode) -> bool:
    return read_responses(notebook).given.items() < read_responses(other).given.items()


def _is_begun(notebook: NotebookNode) -> bool:
    if sheet_name(notebook):
        return any(read_responses(notebook))
    answers = [cell.source for cell in notebook.cells if role(cell) is Role.ANSWER]
    return any(CODE_STUB not in text and text != TEXT_STUB for text in answers)
