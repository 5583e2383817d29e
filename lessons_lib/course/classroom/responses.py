"""Read a student's answers from their saved notebook.

No code is run, so a submission can neither read a key nor harm the instructor's computer. An answer
is a number that is typed into a call of ``answer``, or else the line that the call printed.
"""

import ast
import math
import re
import textwrap
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

from nbformat import NotebookNode

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
PRINTED = re.compile(rf"(?m)Answer (\d{{1,3}}): ({NUMBER})\r?$")
MAGIC = re.compile(r"(?m)^([ \t]*)(?:%time +|(?:%%?[a-z]|!(?!=)).*)")  # IPython's own commands
NOT_PYTHON = (SyntaxError, ValueError, TypeError, OverflowError, RecursionError, MemoryError)


class Responses(NamedTuple):
    """The last answer to each question, and the questions whose last code has no stored result."""

    given: dict[int, float]
    unsaved: set[int]


class Call(NamedTuple):
    """A call of ``answer``. Its question or its value is None if only running it would tell."""

    question: float | None
    value: float | None
    always_runs: bool  # it is not inside an `if`, a loop or a function


def read_responses(notebook: NotebookNode) -> Responses:
    """Find the last answer to each question, going down the notebook.

    Examples
    --------
    >>> from nbformat.v4 import new_code_cell, new_notebook
    >>> code = "answer(1, 0.5); answer(question=1, value=-2e1); answer(2, y.std())"
    >>> read_responses(new_notebook(cells=[new_code_cell(code)]))
    Responses(given={1: -20.0}, unsaved={2})
    """
    given: dict[int, float] = {}
    unsaved: set[int] = set()
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        printed, calls = _printed(cell), _calls(cell.source)
        asked = {int(call.question) for call in calls if call.question is not None}
        for question in asked | printed.keys():
            own = [call for call in calls if call.question in (question, None)]
            was_skipped = cell.get("execution_count") and question not in printed
            if was_skipped and question in given:
                own = [call for call in own if call.always_runs]
            value = _last_value(own, printed.get(question))
            if value is not None:
                given[question] = value
                unsaved.discard(question)
            if question not in printed and own and own[-1][:2] == (question, None):
                unsaved.add(question)
    return Responses(given, unsaved)


def _last_value(calls: list[Call], printed: float | None) -> float | None:
    """Choose between what a cell printed and what is typed in it, which may be newer."""
    typed = [call.value for call in calls if call.value is not None and call.question is not None]
    if not typed:
        return printed
    last = calls[-1]
    if printed is None or (last.always_runs and None not in last):
        return typed[-1]
    # The line stands for whichever call ran last, unless none of them can have printed it.
    could_print = (call.value is None or math.isclose(call.value, printed) for call in calls)
    return printed if any(could_print) else typed[-1]


def _printed(cell: NotebookNode) -> dict[int, float]:
    outputs = (output for output in cell.get("outputs", []) if output.get("name") != "stderr")
    text = "".join(str(output.get("text", "")) for output in outputs)
    return {int(question): float(value) for question, value in PRINTED.findall(text)}


def _calls(source: str) -> list[Call]:
    """List a cell's calls in their written order. One whose value is still ``...`` is left out."""
    if "answer" not in source:
        return []
    calls = []
    for statement in _statements(source):
        nodes = [node for node in ast.walk(statement) if isinstance(node, ast.Call)]
        for node in sorted(nodes, key=lambda node: (node.lineno, node.col_offset)):
            if "answer" in (getattr(node.func, "id", ""), getattr(node.func, "attr", "")):
                arguments: dict[Any, ast.expr] = {word.arg: word.value for word in node.keywords}
                arguments |= zip(("question", "value", "more"), node.args, strict=False)
                # With a decimal comma, as in answer(1, 0,25), the value is not the 0.
                value = None if "more" in arguments else arguments.get("value")
                if getattr(value, "value", None) is not ...:
                    always_runs = getattr(statement, "value", None) is node
                    calls.append(
                        Call(_number(arguments.get("question")), _number(value), always_runs)
                    )
    return calls


def _statements(source: str) -> list[ast.stmt]:
    """Parse a cell. If it has a syntax error, keep the lines that are sound on their own."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the student's code, such as "\\alpha" in a label
        for text in (source, textwrap.dedent(MAGIC.sub(r"\1", source))):
            with suppress(*NOT_PYTHON):
                return ast.parse(text).body
        statements = []
        for line in source.splitlines():
            with suppress(*NOT_PYTHON):
                statements += ast.parse(line.strip()).body
        return statements


def _number(node: ast.expr | None) -> float | None:
    with suppress(*NOT_PYTHON):
        if node and math.isfinite(number := float(ast.literal_eval(node))):
            return number
    return None
