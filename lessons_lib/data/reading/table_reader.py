"""Read many series from one file, whether they stand side by side or are stacked."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, cast

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_DRAWS, check_count
from lessons_lib.data.reading import rows
from lessons_lib.data.reading.assets import asset_column, columns_by_asset
from lessons_lib.data.reading.columns import choose_columns, date_columns, find_columns, is_index
from lessons_lib.data.reading.date_columns import companions, date_cells, own_dates
from lessons_lib.data.reading.dates import Stamps
from lessons_lib.data.reading.record import account, frequency
from lessons_lib.data.reading.source import Source
from lessons_lib.data.reading.steps import Dated, Options, Reader, opened

MOST_NAMED = 10  # columns, in the record of a reading


class Found(NamedTuple):
    """One asset's `values`, from the column at `position` and its `own` of the `dated` rows."""

    name: str
    position: int
    dated: Dated
    own: np.ndarray
    values: Floats


def read_table(
    path: Source,
    column: str | None = None,
    dayfirst: bool | None = None,
    *,
    by: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
    duplicates: Literal["first", "last"] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    date_column: str | int | Literal[False] | None = None,
    date_format: str | None = None,
) -> pd.DataFrame:
    r"""Read a table of series from a CSV, TSV, text, xlsx or xls file.

    The file may be *wide*, with one column or several for each asset, as under yfinance's header
    of two rows. Or it may be *stacked*, with a column that names each row's asset. Cells are read
    as `read_series` reads them.

    Parameters
    ----------
    path : path, open file, bytes, or an upload widget's value
    column : str, optional
        The field to take of each asset, such as "Volume". By default the (adjusted) close.
    by : str or int, optional
        In a stacked file, the column that names the assets, if the wrong one or none is found.
    dayfirst, decimal, duplicates, sheet, encoding, date_column, date_format
        As for `read_series`.

    Returns
    -------
    DataFrame
        A column for each asset, oldest first, with NaN where it has no value.
        ``attrs["reading"]`` says how the file was read, and which columns were left out.

    Raises
    ------
    ValueError
        If the file is ambiguous, damaged or too large.

    Examples
    --------
    >>> file = b"date,ticker,close\n2020-01-02,A,10\n2020-01-03,A,11\n2020-01-03,B,5\n"
    >>> read_table(file + b"2020-01-06,B,6\n").to_dict("list")
    {'A': [10.0, 11.0, nan], 'B': [nan, 5.0, 6.0]}
    """
    with opened(path, sheet, encoding, Options(dayfirst, decimal, duplicates, date_format)) as file:
        table = file.table
        dates = date_columns(table, date_column)
        dating = {j for i in dates for j in companions(table, i)}
        among = [j for j in range(len(table.names)) if j not in dating]
        key = _key(file, by, among, dates)
        if key is None:
            found = list(_side_by_side(file, column, among, dates))
        else:
            found = list(_stacked(file, column, date_column, key))
        result = _joined(file, found)
    used = {key, *(each.position for each in found)}
    left_out = [table.names[j] for j in among if j not in used and table.labels[j]]
    dated = found[0].dated
    dropped = rows.other_rows(table, dated.rows, table.column(found[0].position))
    result.attrs["reading"] = {
        "layout": "wide" if key is None else f"stacked by {table.names[key]}",
        "columns": _listed([table.names[each.position] for each in found]),
        "columns left out": _listed(left_out),
        "date format": dated.form,
        "frequency": frequency(result.index),
        **file.layout,
        **account(table, len(dated.rows), dropped),
    }
    return result


def _key(file: Reader, by: str | int | None, among: list[int], dates: list[int]) -> int | None:
    """Find the column that names the assets, if the table is stacked."""
    if by is None:
        days = date_cells(file.table, companions(file.table, dates[0])) if dates else []
        return asset_column(file.table, among, days) if dates else None
    if not dates:
        raise ValueError("Stacked series need dates, to be set side by side. Name date_column=.")
    return find_columns(file.table, by, "by")[0]


def _side_by_side(
    file: Reader, column: str | None, among: list[int], dates: list[int]
) -> Iterator[Found]:
    table, known = file.table, {}
    # A column of which the table's sample shows nothing may be an asset that was listed late.
    filled = [
        j
        for j in among
        if table.kinds[j] == "number" or (table.kinds[j] == "missing" and table.labels[j])
    ]
    series = [j for j in filled if dates or not is_index(table, j)]
    if not series:
        raise ValueError(f"Every column holds dates, row numbers or text, as in {table.quote(0)}.")
    for name, position in columns_by_asset(table, series, column).items():
        own = own_dates(table, dates, position) if dates else None
        if own not in known:
            known[own] = file.dated([] if own is None else companions(table, own), position)
        values = file.values(known[own], position)[0]
        yield Found(name, position, known[own], np.arange(len(values)), values)


def _stacked(
    file: Reader, column: str | None, date_column: str | int | None, key: int
) -> Iterator[Found]:
    position, dating = choose_columns(file.table, column, date_column, other=key)
    dated = file.dated(dating, position)
    values, names = file.values(dated, position)[0], np.array(file.table.column(key))[dated.rows]
    for row in dated.rows[(names == "") & ~np.isnan(values)][:1]:
        raise ValueError(f"No asset is named in {file.table.quote(row)}. Fill in its name.")
    for name, own in pd.Series(names).groupby(names, sort=False).indices.items():
        if name:
            yield Found(str(name), position, dated, np.asarray(own), values[own])


def _joined(file: Reader, found: list[Found]) -> pd.DataFrame:
    """Set the series side by side, on all the dates that any of them has."""
    names, columns = [each.name for each in found], []
    if found[0].dated.stamps is None:
        return pd.DataFrame(np.column_stack([each.values for each in found]), columns=names)
    for each in found:
        has_value = ~np.isnan(each.values)
        own, values = each.own[has_value], each.values[has_value]
        stamps = cast(Stamps, each.dated.stamps)[own]
        order = rows.one_per_date(
            file.table, each.dated.rows[own], stamps, values, file.options.duplicates
        )
        columns.append((stamps[order], values[order]))
    days = np.unique(np.concatenate([stamps for stamps, _ in columns]))
    if not len(days):
        raise ValueError("The series have no values. Choose another field with column=.")
    check_count("The number of dates times series", len(days) * len(names), most=MOST_DRAWS)
    table = np.full((len(days), len(names)), np.nan)
    for j, (stamps, values) in enumerate(columns):
        table[np.searchsorted(days, stamps), j] = values
    return pd.DataFrame(table, found[0].dated.as_index(days), names)


def _listed(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - MOST_NAMED:,} more" * (len(distinct) > MOST_NAMED)
    return ", ".join(distinct[:MOST_NAMED]) + more or "none"
