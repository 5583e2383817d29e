"""From a table of numbers to the lines that a reader sees."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from lessons_lib.data.printing.cells import Cell, measurement, number, pvalue, symbol, words

ERROR, PVALUE = " s.e.", " p-value"  # after a row's label, these name the rows that belong to it
STARS = (0.1, 0.05, 0.01)
EMPTY, UNDEFINED = words(""), Cell("-", "–", "--")


class Row(NamedTuple):
    """How to print a row.

    Attributes
    ----------
    kind : str
        "parameter" (named by its symbol), "regressor" (by its name), "error", "stars", "pvalue",
        "measurement", or "rounded" (to exactly so many decimals).
    decimals : int
    block : int
        A rule is drawn where this changes.
    """

    kind: str
    decimals: int = 4
    block: int = 0


class Entry(NamedTuple):
    """A cell, and the bracket or stars that hang out on its right so that the digits line up."""

    cell: Cell
    tail: str = ""


class Line(NamedTuple):
    """A printed row."""

    label: Cell
    entries: list[Entry]
    ruled: bool


def lay_out(table: pd.DataFrame, rows: Mapping[str, Row]) -> list[Line]:
    """Print the values that the table holds now, so that it may be cut or changed first."""
    cells = list(zip(map(str, table.index), table.astype(object).to_numpy().tolist(), strict=True))
    by_label, nothing = dict(cells), [None] * table.shape[1]
    lines: list[Line] = []
    above, block = "", 0
    for label, values in cells:
        row = rows.get(label, Row("measurement", block=block))
        if row.kind == "stars" and label.removesuffix(PVALUE) in by_label:
            continue
        name = symbol(label) if row.kind == "parameter" else words(label)
        if row.kind in ("parameter", "regressor"):
            entries = list(map(_estimate, values, by_label.get(label + PVALUE, nothing)))
        elif row.kind == "error" and label == above + ERROR:
            name, entries = EMPTY, list(map(_error, values, by_label[above]))
        elif row.kind == "pvalue" and label == above + PVALUE:
            name, entries = EMPTY, [_in_brackets(_value(value, row), "[]") for value in values]
        else:
            entries = [Entry(_value(value, row)) for value in values]
        lines.append(Line(name, entries, ruled=bool(lines) and row.block != block))
        above, block = label, row.block
    return lines


def _value(value: Any, row: Row) -> Cell:
    if pd.isna(value) is True:
        return UNDEFINED
    if isinstance(value, bool) or not isinstance(value, Real):
        return words(str(value).removesuffix(" 00:00:00"))
    if row.kind in ("pvalue", "stars"):
        return pvalue(float(value))
    if row.kind == "rounded" and abs(float(value)) < 1e9:
        return number(float(value), f".{row.decimals}f")
    return measurement(float(value), max(row.decimals, 2))


def _estimate(value: Any, p: Any) -> Entry:
    if pd.isna(value):
        return Entry(EMPTY)  # this model has no such parameter
    stars = sum(p < limit for limit in STARS) if isinstance(p, float) else 0
    return Entry(_value(value, Row("measurement")), "*" * stars)


def _error(value: Any, estimate: Any) -> Entry:
    if pd.isna(estimate):
        return Entry(EMPTY)
    fixed = pd.notna(value) and value == 0
    return _in_brackets(words("fixed") if fixed else _value(value, Row("measurement")), "()")


def _in_brackets(cell: Cell, pair: str) -> Entry:
    opened = (bracket + rest for bracket, rest in zip(words(pair[0]), cell, strict=True))
    return Entry(Cell(*opened), pair[1])
