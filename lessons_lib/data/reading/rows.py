"""Decide row by row: keep it, drop it and say so, or refuse the file."""

import re
from itertools import compress, takewhile

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.data.reading.cells import UNSAVED, has_digit, kind
from lessons_lib.data.reading.dates import Dates, Stamps, read_dates
from lessons_lib.data.reading.header import is_header
from lessons_lib.data.reading.numbers import is_missing_code, is_number, read_numbers
from lessons_lib.data.reading.table import Table
from lessons_lib.data.reading.words import names_dates

OTHER_DATES = "date_column= names another column of dates, and date_column=False reads none."
HALVES = re.compile(r"\s*\W?\d{1,3} +\d[\d.,]*\s*")  # Two cells that may be one number.


def dated_rows(
    table: Table, cells: list[str], values: list[str], dayfirst: bool | None, form: str | None
) -> tuple[np.ndarray, Dates]:
    """Give the positions of the rows that have a date, and their dates."""
    digits = [cell[:1].isdecimal() or bool(has_digit(cell)) for cell in cells]
    rows = np.flatnonzero(digits)
    if not len(rows):
        raise ValueError(f"The date column holds no dates, as in {table.quote(0)}. {OTHER_DATES}")
    texts = list(compress(cells, digits))
    stamps, used, zone = read_dates(texts, dayfirst, form, lambda i: table.quote(rows[i]))
    read = ~np.isnat(stamps)
    first, last = rows[read][[0, -1]] if read.any() else (-1, len(cells))
    for i in rows[~read]:
        # Any one of these signs may be found in a note. Two of them mean a row of data.
        date_like = kind(cells[i]) == "date" or not re.search(r"[^\W\d]{4}", cells[i])
        if date_like + is_number(values[i]) + int(first < i < last) >= 2 or not read.any():
            hint = f" It was read with dayfirst={dayfirst}." * (dayfirst is not None)
            raise ValueError(
                f"Cannot read the date {cells[i][:60]!r} in {table.quote(i)}.{hint} Mend the row, "
                f"or state the format, as in date_format='%d/%m/%Y'. {OTHER_DATES}"
            )
    lost = [i for i, cell in enumerate(cells) if not cell and has_digit(values[i])]
    if len(lost) > max(5, len(rows) / 4):
        raise ValueError(
            f"{len(lost):,} rows have a value but no date, such as {table.quote(lost[0])}. Fill "
            f"in their dates. {OTHER_DATES}"
        )
    return rows[read], (stamps[read], used, zone)


def undated_rows(table: Table, values: list[str]) -> np.ndarray:
    """Give the positions of the rows of data in a table without dates: no notes, no totals."""
    firsts = table.column(0) if table.kinds[0] == "number" else []
    notes = {i for i, cell in enumerate(firsts) if not is_number(cell) and kind(cell) == "text"}
    rows = [i for i, row in enumerate(table.rows) if any(row) and i not in notes]
    # Amid the numbers, text with digits in it is more likely a mistyped value than a note.
    last = rows[-1] if rows else 0
    typos = [i for i in notes if i < last and has_digit(values[i]) and values[i] == firsts[i]]
    return np.array(sorted(rows + typos), dtype=int)


def other_rows(table: Table, kept: np.ndarray, values: list[str]) -> dict[str, np.ndarray]:
    """Sort the rows that are not data by the reason. Empty ones are passed over."""
    others = np.delete(np.arange(len(table.rows)), kept)
    rows = np.array([i for i in others if "".join(table.rows[i]).strip()], int)
    lost = np.array([is_number(values[i]) and not is_header(table.rows[i]) for i in rows], bool)
    return {"with a value but no date": rows[lost], "with a note or a repeated header": rows[~lost]}


def check_formulas(table: Table, columns: list[int]) -> None:
    """Refuse a formula without a value in the columns that are read."""
    for cells in filter(lambda cells: UNSAVED in cells, map(table.column, columns)):
        raise ValueError(
            f"A formula in {table.quote(cells.index(UNSAVED))} has no saved value. Open the "
            "workbook in a spreadsheet program, and save it again."
        )


def check_widths(table: Table, rows: np.ndarray, spaced: bool) -> None:
    """Refuse a row whose cells have slid from under their names."""
    width, lengths = len(table.names), np.fromiter(map(len, table.rows), int)[rows]
    usual = np.bincount(lengths).argmax() if len(rows) else width
    for i in rows[lengths != width]:
        row = table.rows[i]
        # An empty last cell hides the surplus, but not the halves of a number such as 1,234.5.
        halved = len(row) > max(width, usual) and re.search(r",\d{1,3},\d{3}\b", ",".join(row))
        if halved or "".join(row[width:]).strip() or (spaced and len(row) > 1):
            raise ValueError(
                f"The table has {width} columns, but {table.quote(i)} has {len(row)} cells. A "
                "cell that holds the separator, such as 1,234.5, needs quotes around it, and "
                "between spaces no cell may be empty. Mend the row, or save the file with tabs."
            )


def check_padding(table: Table, rows: np.ndarray, position: int) -> None:
    """Refuse split numbers that a spreadsheet has hidden, by padding the header to their width."""
    named = max((j + 1 for j, labels in enumerate(table.labels) if labels), default=0)
    if not position < named < len(table.names) or "number" not in table.kinds[named:]:
        return
    # Only a split at or before the series moves it. The first column may count the rows.
    exposed = [j for j in range(position > 0, position + 1) if not names_dates(table.names[j])]
    surplus = np.array([len(list(takewhile(is_number, table.rows[i][named:]))) for i in rows])
    pairs = ([" ".join(table.rows[i][j : j + 2]) for j in exposed] for i in rows)
    halved = np.array([any(map(HALVES.fullmatch, row)) for row in pairs])
    # Columns without a name are no fault if sound rows fill them too.
    if len(slid := rows[halved & (surplus > surplus.max(where=~halved, initial=0))]):
        raise ValueError(
            f"The header names {named} columns, but {table.quote(slid[0])} has more values. "
            "Commas seem to have split numbers such as 1,234.5, so that cells slid sideways. Save "
            "the original again with quotes or tabs. If the row is right, name every column."
        )


def read_values(table: Table, rows: np.ndarray, cells: list[str], mark: str) -> Floats:
    """Read the cells of these rows. One without digits is missing, and becomes NaN."""
    values = read_numbers(cells, mark)
    for i in np.flatnonzero(np.isnan(values)):
        if has_digit(cells[i]) and kind(cells[i]) != "missing":
            raise ValueError(
                f"Cannot read {cells[i][:60]!r} in {table.quote(rows[i])} as a number with the "
                f"decimal mark {mark!r}. Mend or empty that cell, or pass another decimal= or "
                "column=."
            )
    values[is_missing_code(values)] = np.nan
    return values


def one_per_date(
    table: Table, rows: np.ndarray, stamps: Stamps, values: Floats, duplicates: str | None
) -> np.ndarray:
    """Give the indices into these arrays that leave each date once, oldest first."""
    order = np.argsort(stamps, kind="stable")
    repeats = stamps[order][1:] == stamps[order][:-1]
    conflicts = np.flatnonzero(repeats & (values[order][1:] != values[order][:-1]))
    if len(conflicts) and duplicates is None:
        one, other = order[conflicts[0] : conflicts[0] + 2]
        when = str(stamps[one].astype("datetime64[s]")).removesuffix("T00:00:00").replace("T", " ")
        cure = "To keep one row of each date, pass duplicates='first' or duplicates='last'."
        # Trades may share a second. Other rows that share so many dates are not corrections.
        distinct = np.unique(stamps)
        are_trades = (np.diff(distinct) < np.timedelta64(1, "m")).any()
        if len(conflicts) > max(1, len(rows) / 10) and not are_trades:
            cure = (
                f"Its {len(rows):,} rows have only {len(distinct):,} dates. If the file stacks "
                "several series, use read_table. If a part of the date or time was missed, "
                f"write it all in one column, as 2020-01-31 09:30:00. {OTHER_DATES}"
            )
        raise ValueError(
            f"The date {when} has conflicting duplicates: {table.quote(rows[one])} and "
            f"{table.quote(rows[other])}. {cure}"
        )
    return np.delete(order, np.flatnonzero(repeats) + (duplicates != "last"))
