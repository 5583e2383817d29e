"""Read a user's own file, step by step."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from lessons_lib.data.options import check_choice
from lessons_lib.data.reading import rows
from lessons_lib.data.reading.cells import Row
from lessons_lib.data.reading.columns import choose_columns
from lessons_lib.data.reading.date_columns import date_cells
from lessons_lib.data.reading.numbers import decimal_mark
from lessons_lib.data.reading.record import account, frequency
from lessons_lib.data.reading.source import Source, content_of, decode
from lessons_lib.data.reading.splitting import split
from lessons_lib.data.reading.table import find_table
from lessons_lib.data.reading.workbook import SIGNATURE, counts_from_1904, read_sheet


def read_series(
    path: Source,
    column: str | int | None = None,
    dayfirst: bool | None = None,
    *,
    decimal: Literal[".", ","] | None = None,
    duplicates: Literal["first", "last"] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    date_column: str | int | Literal[False] | None = None,
    date_format: str | None = None,
) -> pd.Series:
    r"""Read one series from a CSV, TSV, text, xlsx or xls file, as people save them.

    Give the file alone at first. Where it can be read in two ways, the error names the argument
    that settles it. ``docs/reading.md`` has the rules.

    Parameters
    ----------
    path : path, open file, bytes, or an upload widget's value or one entry of it
        At most 300 MB (a workbook unpacked) and 10 million rows.
    column : str or int, optional
        A name, a ticker or a position from 0. By default the (adjusted) close, or the only series.
    dayfirst : bool, optional
        Whether 01/02/2020 is 1 February.
    decimal : {".", ","}, optional
        The decimal mark.
    duplicates : {"first", "last"}, optional
        Which row of the file to keep, where one date has different values.
    sheet : str or int, optional
        A workbook's sheet, by name or position from 0.
    encoding : str, optional
        For text that is neither Unicode nor Western European.
    date_column : str, int or False, optional
        The column of dates. False keeps the file's order, and numbers the rows.
    date_format : str, optional
        The codes of `datetime.strptime`, for a spelling that the reader does not know.

    Returns
    -------
    Series
        Floats named after their column, oldest first, without missing values.
        ``attrs["reading"]`` says how the file was read, and which rows were dropped.

    Raises
    ------
    ValueError
        If the file is ambiguous, damaged or too large.

    Examples
    --------
    >>> file = b"Datum;Schluss\n14.01.2020;1.210,5\n13.01.2020;#NV\n10.01.2020;1.205,0\n"
    >>> prices = read_series(file)
    >>> prices.name, prices.tolist(), str(prices.index[0].date())
    ('Schluss', [1205.0, 1210.5], '2020-01-10')
    >>> prices.attrs["reading"]["why dropped"]
    "1 with no value, marked '#NV' (row 3)"
    """
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst must be True, False or None, not {dayfirst!r}.")
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    if duplicates is not None:
        check_choice("duplicates", duplicates, ("first", "last"))

    lines, layout = _open(path, sheet, encoding, decimal)
    separator = layout.get("separator")
    try:
        table = find_table(lines)
        position, dating = choose_columns(table, column, date_column)
        name, cells = table.names[position], table.column(position)
        rows.check_formulas(table, [*dating, position])
        stamps, form, zone, european = None, "no dates", None, separator == "semicolon"
        if dating:
            texts = date_cells(table, dating)
            kept, (stamps, form, zone) = rows.dated_rows(table, texts, cells, dayfirst, date_format)
            if form == "spreadsheet days" and "epoch" in layout:
                stamps = stamps + np.timedelta64(1462, "D")  # From 30 December 1899 to 1904.
            european |= bool(re.match(r"\d\d?\.\d\d?\.", texts[kept[0]]))
        else:
            kept = rows.undated_rows(table, cells)
        if separator:
            rows.check_widths(table, kept, spaced=separator in ("gaps", "space"))
        rows.check_padding(table, kept, position)

        dropped, cells = rows.other_rows(table, kept, cells), [cells[i] for i in kept.tolist()]
        others = (table.samples[j] for j, kind in enumerate(table.kinds) if kind == "number")
        mark = decimal or decimal_mark(cells, others, european, lambda i: table.quote(kept[i]))
        values = rows.read_values(table, kept, cells, mark)
    except ValueError as error:
        if "note" in layout:  # A wrong encoding can be behind any of these errors.
            raise ValueError(f"{error} {layout['note']}") from None
        raise
    missing = np.isnan(values)
    if missing.all():
        raise ValueError(f"The column {name!r} has no values. Choose another with column=.")
    marks = list(dict.fromkeys(repr(cells[i][:20]) for i in np.flatnonzero(missing)))
    dropped[f"with no value, marked {' or '.join(marks[:5])}"] = kept[missing]

    kept, values = kept[~missing], values[~missing]
    if stamps is None:
        series = pd.Series(values, name=name)
    else:
        stamps = stamps[~missing]
        order = rows.one_per_date(table, kept, stamps, values, duplicates)
        dropped[f"with a repeated date, the {duplicates or 'first'} kept"] = np.delete(kept, order)
        series = pd.Series(values[order], pd.DatetimeIndex(stamps[order], name="date"), name=name)
        series = series.tz_localize("UTC").tz_convert(zone) if zone else series
    series.attrs["reading"] = {
        "column": name,
        "date column": " + ".join(table.names[j] for j in dating) or "none",
        "date format": form,
        "frequency": frequency(series.index),
        "decimal mark": mark,
        **layout,
        **account(table, len(series), dropped),
    }
    return series


def _open(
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
