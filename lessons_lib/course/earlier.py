"""The exercises of version 0.1.0, whose lessons were rewritten, so that its hand-ins can be graded.

nbgrader needs only the answers and the checks of a lesson. A hand-in brings all its other cells.
"""

import json
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from lessons_lib.course.refresh import METADATA

VERSION = "0.1.0"


def earlier_lessons() -> dict[str, NotebookNode]:
    """Give the answer and check cells of each of that version's lessons, by the lesson's name."""
    record = json.loads(Path(__file__).with_name("exercises_0_1_0.json").read_bytes())
    return {
        name: new_notebook(cells=[_cell(**cell) for cell in cells], metadata=METADATA)
        for name, cells in record.items()
    }


def _cell(cell_type: str, **fields: Any) -> NotebookNode:
    cell: NotebookNode
    cell = new_code_cell(**fields) if cell_type == "code" else new_markdown_cell(**fields)
    return cell
