"""The steps from a file to a dated column of numbers, for one series or for each of a table."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice
from lessons_lib.data.reading import rows
from lessons_lib.data.reading.cells import Row
from lessons_lib.data.reading.date_columns import date_cells
from lessons_lib.data.reading.dates import Stamps
from lessons_lib.data.reading.numbers import decimal_mark
from lessons_lib.data.reading.source import Source, content_of, decode
from lessons_lib.data.reading.splitting import split
from lessons_lib.data.reading.table import Table, find_table
from lessons_lib.data.reading.workbook import SIGNATURE, counts_from_1904, read_sheet


class Options(NamedTuple):
    """The arguments of `read_series` that settle how cells are read."""

    dayfirst: bool | None
    decimal: str | None
    duplicates: str | None
    date_format: str | None


class Dated(NamedTuple):
    """The positions of the `rows` that hold data, and their `stamps` if they have any.

    `european` says that the file has the layout of places where 1.234 may be a whole number.
    """

    rows: np.ndarray
    stamps: Stamps | None
    form: str
    zone: Any
    european: bool

    def as_index(self, stamps: Stamps) -> pd.DatetimeIndex:
        """Make an index of some of the stamps."""
        index = pd.DatetimeIndex(stamps, name="date")
        return index.tz_localize("UTC").tz_convert(self.zone) if self.zone else index


@dataclass
class Reader:
    """A file's `table`, and in `layout` what it took to find that."""

    table: Table
    layout: dict[str, str]
    options: Options

    def dated(self, dating: list[int], position: int) -> Dated:
        """Find the rows of data, by the dates in the columns `dating` or else by the values."""
        table, separator = self.table, self.layout.get("separator")
        cells = table.column(position)
        rows.check_formulas(table, dating)
        stamps, form, zone, european = None, "no dates", None, separator == "semicolon"
        if dating:
            texts, (dayfirst, _, _, date_format) = date_cells(table, dating), self.options
            kept, (stamps, form, zone) = rows.dated_rows(table, texts, cells, dayfirst, date_format)
            if form == "spreadsheet days" and "epoch" in self.layout:
                stamps = stamps + np.timedelta64(1462, "D")  # From 30 December 1899 to 1904.
            european |= bool(re.match(r"\d\d?\.\d\d?\.", texts[kept[0]]))
        else:
            kept = rows.undated_rows(table, cells)
        if separator:
            rows.check_widths(table, kept, spaced=separator in ("gaps", "space"))
        return Dated(kept, stamps, form, zone, european)

    def values(self, dated: Dated, position: int) -> tuple[Floats, str]:
        """Read a column in those rows, with NaN for a missing value. Also give its decimal mark."""
        table, kept, whole = self.table, dated.rows, self.table.column(position)
        rows.check_formulas(table, [position])
        rows.check_padding(table, kept, position)
        cells = [whole[i] for i in kept.tolist()]
        others = (table.samples[j] for j, kind in enumerate(table.kinds) if kind == "number")
        mark = self.options.decimal or decimal_mark(
            cells, others, dated.european, lambda i: table.quote(kept[i])
        )
        return rows.read_values(table, kept, cells, mark), mark


@contextmanager
def opened(
    path: Source, sheet: str | int | None, encoding: str | None, options: Options
) -> Iterator[Reader]:
    """Find a file's table. An error within the block also says if the encoding was a guess."""
    if options.dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst must be True, False or None, not {options.dayfirst!r}.")
    if options.decimal is not None:
        check_choice("decimal", options.decimal, (".", ","))
    if options.duplicates is not None:
        check_choice("duplicates", options.duplicates, ("first", "last"))
    lines, layout = _rows_of(path, sheet, encoding, options.decimal)
    try:
        yield Reader(find_table(lines), layout, options)
    except ValueError as error:
        if "note" in layout:
            raise ValueError(f"{error} {layout['note']}") from None
        raise


def _rows_of(
    path: Source, sheet: str | int | None, encoding: str | None, decimal: str | None
) -> tuple[list[Row], dict[str, str]]:
    """Give the file's rows, and what it took to get them."""
    content = content_of(path)
    if isinstance(content, bytes) and content.startswith(SIGNATURE):
        lines, name = read_sheet(content, sheet)
        layout = {"sheet": name, "epoch": "1904"} if counts_from_1904(content) else {"sheet": name}
        if max(map(len, lines), default=0) != 1:  # One column may be a CSV file that was pasted in.
            return lines, layout
        lines, separator = split("\n".join("".join(line) for line in lines), decimal)
        return lines, {**layout, "separator": separator}
    if sheet is not None:
        raise ValueError(f"sheet={sheet!r} was given, but the file is not a workbook.")
    text, layout = decode(content, encoding)
    lines, separator = split(text, decimal)
    return lines, {**layout, "separator": separator}
