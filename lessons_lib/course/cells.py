"""The part that each cell plays in an exercise, and how to take an answer out of it."""

import copy
import re
from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

CODE_STUB = "raise NotImplementedError  # replace this line with your answer"
TEXT_STUB = "*Your answer: double-click to write it here.*"
WORKED = "**Solution.**"  # opens a solution that has no answer cell, as in the problem bank
MARKER = re.compile(r"^[ \t]*### (BEGIN|END) SOLUTION[ \t]*$\n?", re.M)
SOLUTION = re.compile(
    r"^([ \t]*)### BEGIN SOLUTION[ \t]*\n.*?^[ \t]*### END SOLUTION[ \t]*$", re.M | re.S
)
FOLD = re.compile(r"<details>\s*<summary>(.*?)</summary>(.*?)</details>", re.S)
ANY_MARKER = re.compile(r"(BEGIN|END) SOLUTION")  # as loosely as nbgrader looks for them


class Role(Enum):
    """What a cell is to an exercise."""

    ANSWER = auto()
    CHECK = auto()  # gives the marks for an answer in code
    TRIAL = auto()  # prints what an open answer gives
    NOTES = auto()  # remarks on a solution
    LESSON = auto()


def role(cell: NotebookNode) -> Role:
    """Tell a cell's role from its tags, its nbgrader metadata and its markers."""
    tags, nbgrader = cell.metadata.get("tags", []), cell.metadata.get("nbgrader", {})
    is_code = cell.cell_type == "code"
    if nbgrader.get("solution") or (is_code and ANY_MARKER.search(cell.source)):
        return Role.ANSWER
    if "solution" in tags:
        return Role.NOTES
    if is_code and nbgrader.get("grade"):
        return Role.CHECK
    return Role.TRIAL if is_code and "uses-answer" in tags else Role.LESSON


def is_task(cell: NotebookNode) -> bool:
    """Tell whether a cell holds a function that the learner writes and keeps."""
    return "task" in cell.metadata.get("tags", [])


def pictures(cell: NotebookNode) -> list[tuple[str, Mapping[str, str]]]:
    """List a cell's stored pictures in base 64, each with its ``alt`` and any ``caption``."""
    drawn = [output for output in cell.get("outputs", []) if "image/png" in output.get("data", {})]
    return [("".join(o.data["image/png"].split()), o.metadata.get("image/png", {})) for o in drawn]


def folds(text: str) -> list[tuple[str, str]]:
    """List the heading and the content of each part of some Markdown that opens on a click."""
    return [(re.sub("</?b>", "", heading), body.strip()) for heading, body in FOLD.findall(text)]


def without_folds(text: str) -> str:
    """Leave those parts out."""
    return FOLD.sub("", text).strip()


def is_explorer(cell: NotebookNode) -> bool:
    """Tell whether a cell's stored output is an explorer's picture."""
    return any(map(shows_explorer, cell.get("outputs", [])))


def shows_explorer(output: Mapping[str, Any]) -> bool:
    """Tell whether one output is an explorer's."""
    return "".join(output.get("data", {}).get("text/plain", "")).startswith("Explorer: ")


def rewrite(
    notebook: NotebookNode, rule: Callable[[NotebookNode], list[NotebookNode]]
) -> NotebookNode:
    """Copy a notebook, with each cell replaced by what `rule` makes of it."""
    notebook, cells = copy.deepcopy(notebook), []
    for number, cell in enumerate(notebook.cells, start=1):
        try:
            cells += rule(cell)
        except ValueError as error:
            raise ValueError(f"cell {number} {error}") from None
    notebook.cells = cells
    return notebook


def blanked(cell: NotebookNode) -> NotebookNode:
    """Copy a cell as it is before the learner has answered."""
    blank = copy.deepcopy(cell)
    if role(cell) is Role.LESSON:
        return blank
    if role(cell) is Role.ANSWER:
        blank.source = _stub(cell.source) if cell.cell_type == "code" else TEXT_STUB
        blank.pop("attachments", None)
    if cell.cell_type == "code":  # a stored "Correct" would be about someone else's code
        blank.outputs, blank.execution_count = [], None
    return blank


def to_do(cell: NotebookNode) -> str:
    """Give an answer's code for a reader who cannot run it, with dots for what is to be written."""
    return _stub(cell.source).replace(CODE_STUB, "...")


def code_block(text: str, language: str = "python") -> str:
    """Fence some code, or what it printed, for Markdown."""
    return f"```{language}\n{text.rstrip()}\n```"


def folded(cell: NotebookNode) -> NotebookNode:
    """Make a Markdown cell that shows an answer, or the notes on one, only after a click."""
    heading = "Solution" if role(cell) is Role.ANSWER else "Notes on the solution"
    body = cell.source
    if body.startswith(WORKED):
        heading, body = "Solution", body.removeprefix(WORKED).lstrip()
    if cell.cell_type == "code":
        body = code_block(MARKER.sub("", body))
    text = f"<details>\n<summary><b>{heading}</b> (click to open)</summary>\n\n{body}\n\n</details>"
    new: NotebookNode = new_markdown_cell(text, id=f"{cell.id}-folded")
    if "attachments" in cell:
        new.attachments = cell.attachments
    return new


def _stub(source: str) -> str:
    stub, answers = SOLUTION.subn(rf"\1{CODE_STUB}", source)
    # Guessing where an answer ends could hand it out.
    if not answers or len(ANY_MARKER.findall(source)) != 2 * answers:
        raise ValueError(
            "must have its answer between the lines '### BEGIN SOLUTION' and '### END SOLUTION'."
        )
    return stub
