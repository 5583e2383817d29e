"""A student's own assignment as a notebook: how it is written, and how it is recognised."""

import re
import textwrap
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from lessons_lib.course.classroom.assignments.paper import Paper
from lessons_lib.course.classroom.students import Student
from lessons_lib.course.refresh import METADATA

# In the text, since some editors drop a notebook's metadata.
LABEL = re.compile(r"\*Assignment `(\w+)`, made for `([^`]+)`")
QUESTION = re.compile(r"### Question (\d+)\n\n(.+)", re.DOTALL)
RULES = """**The data and the settings here are yours alone**, so a classmate's numbers will not fit
them. Under each question, do your work in as many cells as you like, and put the result in place of
the dots in `answer(1, ...)`. It may be a number or any expression. Each question says how close you
must come; keep all digits as you go from one to the next.

**Before you hand in,** choose *Run ▸ Run All Cells*, see that each `Answer` line shows your number,
and save. Those lines are what is marked. If you answer a question twice, the lower one counts."""
IMPORTS = "import numpy as np\n\nfrom lessons_lib.teaching.answers import answer"


def sheet(name: str, paper: Paper, student: Student) -> NotebookNode:
    """Write the notebook that a student gets. It has the data and the questions, and no answer."""
    whose = f" (`{student.name.replace('`', chr(39))}`)" if student.name else ""
    total = sum(question.points for question in paper.questions)
    label = f"*Assignment `{name}`, made for `{student.id}`{whose}. {total} marks.*"
    numbers = ", ".join(f"{value:.4f}" for value in paper.data)
    rows = textwrap.fill(numbers, 100, initial_indent="    ", subsequent_indent="    ")
    folded = {"editable": False, "deletable": False, "jupyter": {"source_hidden": True}}
    data = f"# Your simulated data: run this cell.\n{paper.variable} = np.array([\n{rows}\n])"
    cells = [
        new_markdown_cell(
            f"# {paper.title}\n\n{label}\n\n{paper.opening}\n\n{RULES}",
            metadata={"editable": False, "deletable": False},
        ),
        new_code_cell(IMPORTS),
        new_code_cell(data, metadata=folded),
    ]
    for number, question in enumerate(paper.questions, start=1):
        marks = f"{question.points} mark{'s' * (question.points > 1)}"
        terms = f"*{marks}, for an answer {question.terms}.*"
        cells.append(new_markdown_cell(f"### Question {number}\n\n{question.text}\n\n{terms}"))
        cells.append(new_code_cell(f"answer({number}, ...)"))
    for number, cell in enumerate(cells):
        cell.id = f"{name}-{number}"
    notebook: NotebookNode = new_notebook(cells=cells, metadata=METADATA)
    return notebook


def handout_file(folder: Path, name: str, student: Student) -> Path:
    """Say where the instructor keeps a student's notebook."""
    return folder / "handouts" / name / f"{name}_{student.id}.ipynb"


def sheet_name(notebook: NotebookNode) -> str:
    """Say which assignment a notebook is, if any."""
    return _label(notebook)[0]


def made_for(notebook: NotebookNode) -> str:
    """Say whose data a notebook was handed out with, if it is an assignment."""
    return _label(notebook)[1]


def question_texts(notebook: NotebookNode) -> dict[int, str]:
    """Give each question of an assignment with its terms, in Markdown."""
    found = (QUESTION.match(cell.source) for cell in notebook.cells)
    return {int(match[1]): match[2] for match in found if match}


def _label(notebook: NotebookNode) -> tuple[str, str]:
    found = LABEL.search("\n".join(cell.source for cell in notebook.cells))
    return (found[1], found[2]) if found else ("", "")
