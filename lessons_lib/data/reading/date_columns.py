"""Choose the column of dates, or the columns that make up a date between them."""

import re
from collections.abc import Sequence

import numpy as np

from lessons_lib.data.reading import words
from lessons_lib.data.reading.cells import has_digit
from lessons_lib.data.reading.dates import is_sorted, number_format, read_number_dates
from lessons_lib.data.reading.spellings import split_clock
from lessons_lib.data.reading.table import Table


def date_candidates(table: Table) -> list[int]:
    """List the columns that hold dates, the likeliest first."""

    def merit(j: int) -> tuple[bool, ...]:
        said, sample = set(words.words(table.names[j])), table.samples[j]
        varies = len(set(sample)) > len(sample) / 2 or j in _parts(table)[:1]
        return varies, said <= words.DATE - {"timestamp"}, table.kinds[j] == "date"

    found = [j for j in range(len(table.names)) if _holds_dates(table, j)]
    if not found:  # Dates that cannot be read must raise an error, not leave the series undated.
        texts = [j for j, kind in enumerate(table.kinds) if kind in ("text", "time")]
        named = [j for j in texts if j == 0 or words.names_dates(table.names[j])]
        varied = {j: set(filter(has_digit, table.samples[j])) for j in named}
        found = [j for j in named if len(varied[j]) > len(table.samples[j]) / 2]
    secondary = {j for i in found for j in companions(table, i)[1:]}
    return sorted([j for j in found if j not in secondary], key=merit, reverse=True)


def _holds_dates(table: Table, j: int) -> bool:
    name, sample = table.names[j], table.samples[j]
    if table.kinds[j] != "number":
        return table.kinds[j] == "date"
    date_format = number_format(sample)
    if words.is_date_name(name) and set(words.words(name)) <= words.WHEN - {"data"}:
        # Small whole numbers count the days. Anything else must be read as dates, or refused.
        counts = sum(bool(re.fullmatch(r"\d{1,5}([.,]0)?", cell)) for cell in sample)
        return bool(date_format) or counts <= len(sample) / 2
    # A price or a volume can be as large as a date, but it does not run one way for long.
    leads = j == 0 or words.names_dates(name)
    if date_format and table.header and not leads:  # The dates of a table beside the first.
        leads = _are_twins(table, 0, j) and date_format == number_format(table.samples[0])
    if not date_format or not leads or table.kinds.count("number") < 2:
        return False
    stamps = read_number_dates(sample, date_format)
    whole = words.names_dates(name) or sum(cell.isdecimal() for cell in sample) > len(sample) / 2
    nearly_sorted = len(stamps) > 20 and abs(np.sign(np.diff(stamps).astype(float)).mean()) > 0.8
    ordered = is_sorted(stamps) or nearly_sorted or date_format.startswith("yyyymmdd")
    return bool(whole and ordered and np.isnat(stamps).mean() < 0.2)


def _named(table: Table, groups: Sequence[frozenset[str]]) -> list[int | None]:
    """Find for each group of words the first column that has one of them as its whole name."""
    names = [" ".join(words.words(name)) for name in table.names]
    return [next((j for j, name in enumerate(names) if name in group), None) for group in groups]


def _parts(table: Table) -> list[int]:
    """Find the columns of a year, a month or quarter, and a day, if the date is split up so."""
    year, month, day = _named(table, (words.YEAR, words.MONTH | words.QUARTER, words.DAY))
    if year is None or "date" in table.kinds:
        return []
    if month is None and day in (year - 2, year + 2):  # What stands between them is the month.
        month = (year + day) // 2
    return [] if month is None else [j for j in (year, month, day) if j is not None]


def own_dates(table: Table, candidates: list[int], column: int) -> int:
    """Give a column's dates: where tables stand side by side, those that begin its own."""
    twins = [j for j in candidates if j <= column and _are_twins(table, candidates[0], j)]
    beside = [j for j in twins if j == min(twins) or "number" in table.kinds[min(twins) + 1 : j]]
    return max(beside, default=candidates[0])


def _are_twins(table: Table, one: int, other: int) -> bool:
    """Tell whether two columns begin tables side by side: a gap parts them, or names repeat."""

    def title(j: int) -> set[str]:
        name = "".join(table.labels[j][-1:]) if j < len(table.labels) else ""
        return {word for word in words.words(name) if not word.isdecimal()}

    gap = other > 0 and table.kinds[other - 1] == "missing" and not title(other - 1)
    same_dates = title(one) - title(one + 1) == title(other) - title(other + 1)
    return gap or same_dates or title(one + 1) == title(other + 1)


def companions(table: Table, first: int) -> list[int]:
    """Give a date column with those that complete it: month and day, or the time of day."""
    columns = _parts(table) if first in _parts(table) else [first]
    if any(split_clock(cell)[1] for cell in table.samples[first][:5]):
        return columns
    hour, *finer = _named(table, words.CLOCK_PARTS)
    if hour is not None and table.kinds[hour] == "number" and finer[0] is not None:
        return [*columns, hour, *(j for j in finer if j is not None)]
    for j, kind in enumerate(table.kinds):
        named = words.TIME.issuperset(words.words(table.names[j]))
        packed = all(len(cell) == 6 and cell.isdecimal() for cell in table.samples[j])
        clock = (named or j == columns[-1] + 1) if kind == "time" else named and packed
        if clock and j not in columns and kind != "missing":
            return [*columns, j]
    return columns


def date_cells(table: Table, columns: list[int]) -> list[str]:
    """Join those columns into one text for each row."""
    cells, (_, *finer) = table.column(columns[0]), _named(table, words.CLOCK_PARTS)
    for j in columns[1:]:
        more = table.column(j)
        if words.QUARTER.intersection(words.words(table.names[j])):
            more = ["Q" + cell.lstrip("Qq") for cell in more]
        more = [f":{cell:0>2}" if j in finer else f" {cell}" for cell in more]
        cells = [(a + b).strip() if has_digit(a) else a for a, b in zip(cells, more, strict=True)]
    return cells
