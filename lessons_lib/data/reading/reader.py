"""Read one series from a user's own file."""

from typing import Literal

import numpy as np
import pandas as pd

from lessons_lib.data.reading import rows
from lessons_lib.data.reading.columns import choose_columns
from lessons_lib.data.reading.record import account, frequency
from lessons_lib.data.reading.source import Source
from lessons_lib.data.reading.steps import Options, opened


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
    with opened(path, sheet, encoding, Options(dayfirst, decimal, duplicates, date_format)) as file:
        table = file.table
        position, dating = choose_columns(table, column, date_column)
        dated = file.dated(dating, position)
        values, mark = file.values(dated, position)
    name, cells, missing = table.names[position], table.column(position), np.isnan(values)
    if missing.all():
        raise ValueError(f"The column {name!r} has no values. Choose another with column=.")
    dropped = rows.other_rows(table, dated.rows, cells)
    marks = list(dict.fromkeys(repr(cells[i][:20]) for i in dated.rows[missing]))
    dropped[f"with no value, marked {' or '.join(marks[:5])}"] = dated.rows[missing]

    kept, values = dated.rows[~missing], values[~missing]
    if dated.stamps is None:
        series = pd.Series(values, name=name)
    else:
        stamps = dated.stamps[~missing]
        order = rows.one_per_date(table, kept, stamps, values, duplicates)
        dropped[f"with a repeated date, the {duplicates or 'first'} kept"] = np.delete(kept, order)
        series = pd.Series(values[order], dated.as_index(stamps[order]), name=name)
    series.attrs["reading"] = {
        "column": name,
        "date column": " + ".join(table.names[j] for j in dating) or "none",
        "date format": dated.form,
        "frequency": frequency(series.index),
        "decimal mark": mark,
        **file.layout,
        **account(table, len(series), dropped),
    }
    return series
