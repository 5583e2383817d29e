"""A DataFrame that prints as a table in a paper does."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from lessons_lib.data.printing.cells import words
from lessons_lib.data.printing.layout import Line, Row, lay_out
from lessons_lib.data.printing.writers import write_html, write_latex, write_text


class PaperTable(pd.DataFrame):
    """What `describe` and `coefficient_table` return: a DataFrame with every digit.

    Only its display is rounded. It keeps its look if you pick, drop or rename columns, or drop
    rows. ``attrs["legend"]`` says how to read it, and ``attrs["notes"]`` lists the notes.
    """

    @property
    def _constructor(self) -> type["PaperTable"]:
        return PaperTable

    @property
    def has_layout(self) -> bool:
        """False once it has been reshaped, as by ``.T``. It then shows as any DataFrame does."""
        flat = self.index.nlevels == self.columns.nlevels == 1
        return flat and any(label in self.attrs.get("rows", {}) for label in self.index)

    @property
    def footnotes(self) -> list[str]:
        """The paragraphs below the table: the legend, and then each note."""
        notes = [f"Note: {note}" for note in self.attrs.get("notes", [])]
        return [text for text in (self.attrs.get("legend"), *notes) if text]

    def as_text(self) -> str:
        """Write the table and its notes for a terminal."""
        return write_text(list(map(words, self.columns)), self._lines(), self.footnotes)

    def as_html(self) -> str:
        """Write the table and its notes as HTML that needs no script or style sheet."""
        return write_html(list(map(words, self.columns)), self._lines(), self.footnotes)

    def as_latex(self) -> str:
        """Write the table and its notes as LaTeX that needs no package."""
        return write_latex(list(map(words, self.columns)), self._lines(), self.footnotes)

    def _lines(self) -> list[Line]:
        return lay_out(self, {label: Row(*r) for label, r in self.attrs.get("rows", {}).items()})

    def __repr__(self) -> str:
        return self.as_text() if self.has_layout else super().__repr__()

    def _repr_html_(self) -> str | None:
        return self.as_html() if self.has_layout else pd.DataFrame(self)._repr_html_()  # type: ignore[operator]


def paper_table(
    numbers: pd.DataFrame,
    rows: Mapping[str, Row],
    legend: str,
    notes: Mapping[Any, Iterable[str]],
) -> PaperTable:
    """Give numbers their layout. The `notes` are by column, and one that is shared is said once."""
    owners: dict[str, list[str]] = {}
    for column, texts in notes.items():
        for text in dict.fromkeys(texts):
            owners.setdefault(text, []).append(str(column))
    table = PaperTable(numbers)
    table.attrs = {
        "rows": dict(rows),
        "legend": legend,
        "notes": [f"{', '.join(columns)}: {text}" for text, columns in owners.items()],
    }
    return table
