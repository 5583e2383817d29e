"""Turn a lesson into slides: those that its cells ask for, its tasks, explorers and questions.

docs/authoring.md describes a cell's ``slides`` metadata.
"""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from nbformat import NotebookNode

from lessons_lib.course.cells import (
    MARKER,
    code_block,
    folds,
    is_explorer,
    is_task,
    to_do,
    without_folds,
)
from lessons_lib.course.slides.parts import PAUSE, cited_equations, filled

TASK = "[[task]]"  # a task's statement
DOCSTRING = re.compile(r'(?m)^    """.*"""\n')
QUIZ = "## Three quick questions"


class Slide(NamedTuple):
    """A title, and the body and the speaker's notes in Markdown. `cell` counts from 0."""

    title: str
    body: str
    notes: str
    cell: int
    kind: str = "plain"


def outline(lesson: NotebookNode, equations: Mapping[str, str]) -> list[Slide]:
    """List a lesson's slides.

    Parameters
    ----------
    lesson : NotebookNode
    equations : mapping
        The course's numbered equations, by their numbers.

    Returns
    -------
    list of Slide

    Examples
    --------
    >>> from nbformat.v4 import new_markdown_cell, new_notebook
    >>> slide = {"title": "Two", "body": "[[equation]]", "notes": "Let them check it."}
    >>> claim = new_markdown_cell("We claim $$1 + 1 = 2.$$", metadata={"slides": [slide]})
    >>> lesson = new_notebook(cells=[new_markdown_cell("# Sums"), claim])
    >>> [(slide.title, slide.body.split()) for slide in outline(lesson, {})]
    [('Sums', []), ('Two', ['$$', '1', '+', '1', '=', '2', '$$'])]
    """
    slides: list[Slide] = []
    for index in range(len(lesson.cells)):
        try:
            for slide in _slides_of(lesson.cells, index):
                body = filled(slide.body, lesson.cells[index], equations)
                # The class needs to see the equation that a task's hint leads to.
                cites = f"{body} {slide.notes}" if slide.kind == "task" else body
                body += cited_equations(cites, equations, shown=body)
                notes = slide.notes + cited_equations(slide.notes, equations, shown=body)
                slides.append(slide._replace(body=body, notes=notes))
        except ValueError as error:
            raise ValueError(f"cell {index + 1} {error}") from None
    return slides


def _slides_of(cells: list[NotebookNode], index: int) -> Iterator[Slide]:
    cell = cells[index]
    chosen = [_chosen(entry, index) for entry in cell.metadata.get("slides", [])]
    if index == 0:
        opening = chosen.pop(0) if chosen and not chosen[0].title else Slide("", "", "", 0)
        title = cell.source.partition("\n")[0].removeprefix("# ")
        yield opening._replace(title=title, kind="title")
    if is_task(cell):
        yield from _task(cells[index - 1].source, cell, chosen, index)
    elif is_explorer(cell):
        yield from chosen
        yield from _explorer(cells, index)
    else:
        yield from chosen
    if QUIZ in cell.source:
        yield from _quiz(cell.source.partition(QUIZ)[2].partition("\n## ")[0], index)


def _chosen(entry: object, index: int) -> Slide:
    keys = ("title", "body", "notes")
    if not isinstance(entry, dict) or not all(
        key in keys and isinstance(text, str) for key, text in entry.items()
    ):
        raise ValueError(f"must have as its slides a list of entries with the texts {keys}.")
    title, body, notes = (entry.get(key, "") for key in keys)
    return Slide(title, body, notes, index)


def _task(before: str, cell: NotebookNode, chosen: list[Slide], index: int) -> Iterator[Slide]:
    """Let the class try it, and then show a solution. The author may word the task anew."""
    found = re.search(r"(?s)\*\*((Task [\d.]+) \(.*?\))\.\*\* (.*)", before)
    if not found:
        raise ValueError("is a task, so the cell before it needs '**Task 4.1 (2 minutes).**'.")
    title, name, text = found.groups()
    hints = [f"**{heading}.** {hint}" for heading, hint in folds(text)]
    own = chosen[0] if chosen else Slide("", "", "", index)
    statement = (own.body or TASK).replace(TASK, without_folds(text))
    notes = "\n\n".join(filter(None, [own.notes, *hints]))
    yield Slide(title, f"{statement}\n\n{code_block(to_do(cell))}", notes, index, "task")
    solution = code_block(DOCSTRING.sub("", MARKER.sub("", cell.source)))
    yield Slide(f"{name}: a solution", solution, "Ask who wrote it in another way.", index)
    yield from chosen[1:]


def _explorer(cells: list[NotebookNode], index: int) -> Iterator[Slide]:
    """Ask the questions that stand before an explorer, and then let it move."""
    questions = re.search(r"(?m)^1\. .*(\n\d\. .*)*\Z", cells[index - 1].source.strip())
    if not questions:
        return
    after = cells[index + 1].source if cells[index + 1 :] else ""
    answers = "".join(text for _, text in folds(after)[:1])
    vote = "Take a vote on each question. The next slide has the controls."
    yield Slide("Predict first", f"{questions[0]}\n\n[[figure]]", vote, index, "predict")
    notes = f"**Try each question.**\n\n{questions[0]}\n\n**What they should see.**\n\n{answers}"
    yield Slide("Now try it", "[[figure]]", notes, index, "explorer")


def _quiz(text: str, index: int) -> Iterator[Slide]:
    for number, item in re.findall(r"(?s)\*\*(\d)\.\*\* (.*?</details>)", text):
        body = f"{without_folds(item)}\n\n{PAUSE}\n\n{folds(item)[0][1]}"
        yield Slide(f"Quick question {number}", body, "The next key shows the answer.", index)
