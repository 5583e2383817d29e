"""A reason to doubt a result: a sentence for the user, with a code for programs."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, Self, TypeVar

import pandas as pd

Labelled = TypeVar("Labelled", pd.Series, pd.DataFrame)

WIDTH = 80  # of a printed report


class Note(str):
    """A sentence that also has a short ``code``, such as "outlier".

    Examples
    --------
    >>> import lessons_lib as ll
    >>> fit = ll.GARCH().fit(ll.load_dataset("dem_gbp")["return_pct"][:200])
    >>> [note.code for note in fit.notes]
    ['short-sample']
    """

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        """Attach the code to the text."""
        note = super().__new__(cls, text)
        note.code = code
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (self.code, str(self))

    def about(self, owner: str) -> "Note":
        """Put the name of a series or a model in front."""
        return Note(self.code, f"{owner}: {self}")


def with_notes(table: Labelled, notes: Sequence[str]) -> Labelled:
    """Put notes into a table's ``attrs["notes"]``."""
    table.attrs["notes"] = list(notes)
    return table


def listed_codes(notes: Iterable[Note]) -> str:
    """Name each kind of note once, for a cell of a table."""
    return ", ".join(dict.fromkeys(note.code for note in notes))


def note_lines(notes: Iterable[str]) -> list[str]:
    """Lay notes out as the last lines of a report."""
    return [line for note in notes for line in wrapped(f"Note: {note}")]


def wrapped(text: str, indent: str = "") -> list[str]:
    """Break a sentence or an equation into lines."""
    # No-break spaces keep a sign and a coefficient on the line of their symbol.
    glued = re.sub(r" ([+-]) (\S+) (?![+-])", " \\1\u00a0\\2\u00a0", text)
    lines = textwrap.wrap(
        glued, WIDTH, initial_indent=indent, subsequent_indent=indent + " " * 6,
        break_on_hyphens=False,
    )  # fmt: skip
    return [line.replace("\u00a0", " ") for line in lines]


def linear_terms(terms: list[tuple[float, str]]) -> str:
    """Write a sum of coefficients times symbols.

    Examples
    --------
    >>> linear_terms([(0.5, ""), (-0.25, "y[t-1]")])
    '0.5 - 0.25 y[t-1]'
    """
    text = " + ".join(f"{value:.4g} {symbol}".strip() for value, symbol in terms)
    return text.replace("+ -", "- ")
