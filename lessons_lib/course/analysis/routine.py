"""Run the cells of lesson 25 that make up its routine, and collect what they show.

A cell belongs to the routine if its metadata has a ``report`` entry, which may give it a
``heading``, and a ``text`` for the report's reader. ``"silent": true`` leaves its output out.
"""

import ast
import io
import warnings
from collections.abc import Iterator, Mapping
from contextlib import redirect_stdout
from typing import Any

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from nbformat import NotebookNode

from lessons_lib.course.analysis import page
from lessons_lib.course.copying import lesson_files

LESSON = 25


def routine_cells() -> list[NotebookNode]:
    """List the routine's cells, from the course's own copy of the lesson."""
    cells = nbformat.read(lesson_files()[LESSON], as_version=4).cells
    return [cell for cell in cells if "report" in cell.metadata]


def run_routine(settings: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Run the routine, printing each step. Give its variables, and its output as pieces of HTML."""
    cells, pieces = routine_cells(), []
    headings = [cell.metadata.report.get("heading") for cell in cells]
    steps = list(filter(None, headings))
    variables: dict[str, Any] = {"__name__": "__main__"}
    plt.switch_backend("agg")  # there may be no screen
    # The lesson sets these for its whole kernel. Here they are put back afterwards.
    display = pd.option_context("display.max_colwidth", None, "display.html.use_mathjax", False)
    with plt.rc_context(), display:
        for cell, heading in zip(cells, headings, strict=True):
            if heading:
                print(f"[{steps.index(heading) + 1}/{len(steps)}] {heading}", flush=True)
                pieces.append(page.heading(heading))
            if "text" in cell.metadata.report:
                pieces.append(page.remark(cell.metadata.report.text))
            variables.update(settings)  # over the settings cell's own values
            shown = list(_run_cell(cell, variables))
            pieces += [] if cell.metadata.report.get("silent") else shown
    return variables, pieces


def _run_cell(cell: NotebookNode, variables: dict[str, Any]) -> Iterator[str]:
    """Give what a notebook would show: the printed text, the figures, and the last line's value."""
    code, name = ast.parse(cell.source), f"<lesson {LESSON}, cell {cell.id}>"
    last = code.body.pop() if isinstance(code.body[-1], ast.Expr) else None
    others, value = set(plt.get_fignums()), None
    try:
        with (
            redirect_stdout(io.StringIO()) as printed,
            warnings.catch_warnings(record=True) as doubts,
        ):
            exec(compile(code, name, "exec"), variables)
            if isinstance(last, ast.Expr):
                value = eval(compile(ast.Expression(last.value), name, "eval"), variables)
        yield from map(page.paragraph, filter(None, printed.getvalue().splitlines()))
        yield from (page.paragraph(f"Warning: {doubt.message}") for doubt in doubts)
        yield from (page.picture(plt.figure(n)) for n in plt.get_fignums() if n not in others)
        if value is not None and not isinstance(value, Axes | Figure):
            yield page.result(value)
    finally:
        for number in set(plt.get_fignums()) - others:
            plt.close(number)
