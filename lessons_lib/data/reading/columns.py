"""Choose the column of values, and pair it with its dates."""

import re
from itertools import takewhile
from numbers import Integral

from lessons_lib.data.reading import words
from lessons_lib.data.reading.date_columns import companions, date_candidates, own_dates
from lessons_lib.data.reading.table import Table

PREFERRED = (words.ADJUSTED, words.CLOSE, words.LAST, words.PRICE)
KNOWN = words.BESIDE.union(words.UNITS, *PREFERRED)
WHOLE = re.compile(r"(\d{1,9})([.,]0)?")


def choose_columns(
    table: Table, column: str | int | None, date_column: str | int | None, other: int | None = None
) -> tuple[int, list[int]]:
    """Give the position of the values, and those of the columns that date them.

    Any `other` column is known not to be the series.
    """
    found = date_columns(table, date_column)
    taken = {other, *(j for i in found for j in companions(table, i))}
    among = (
        list(range(len(table.names))) if column is None else find_columns(table, column, "column")
    )
    asset = isinstance(column, str) and _subject(column) and not words.is_date_name(column)
    if asset and among[-1] in found:  # A name over dates is that of the series beside them.
        among += takewhile(lambda j: j not in found, range(among[-1] + 1, len(table.names)))
    named = column is not None and len(among) == 1
    position = among[0] if named else _choose(table, [j for j in among if j not in taken])
    dating = companions(table, own_dates(table, found, position)) if found else []
    if position in dating:
        raise ValueError(
            f"column={column!r} holds the dates, as in {table.quote(0)}. Positions count from 0. "
            "If it is the series, pass date_column=False."
        )
    return position, dating


def date_columns(table: Table, date_column: str | int | None) -> list[int]:
    """Find the column of dates that is named, or else all that hold dates, the likeliest first."""
    if date_column is None:
        return date_candidates(table)
    return [] if date_column is False else find_columns(table, date_column, "date_column")


def find_columns(table: Table, wanted: str | int, argument: str) -> list[int]:
    """Find a column by its position from 0 or its name, or else all the columns of one asset."""
    everything = list(range(len(table.names)))
    if isinstance(wanted, Integral) and not isinstance(wanted, bool):
        found = everything[wanted:][:1] if wanted >= -len(everything) else []
    else:
        loose, said = _letters(str(wanted)), set(words.words(str(wanted)))
        found = (
            [j for j in everything if table.names[j] == wanted]
            or [j for j in everything if loose and _letters(table.names[j]) == loose]
            or [j for j in everything if loose and loose in map(_letters, table.labels[j])]
            or [j for j in everything if loose and _subject(table.names[j]) == said]
            or [j for j in everything if str(j) == str(wanted).strip()]  # a position, as typed
        )
    if not found or (len(found) > 1 and argument == "date_column"):
        raise ValueError(
            f"{argument}={wanted!r} matches {'several columns' if found else 'no column'}. Give "
            f"the name or the position of one of these: {_listed(table, found or everything)}."
        )
    return found


def _choose(table: Table, among: list[int]) -> int:
    """Choose the one series among these columns, its adjusted close if it has one, or ask."""
    free = [j for j in among if table.kinds[j] != "missing"]
    # A close that cannot be read must raise an error, not give way to another column.
    candidates = [j for j in free if table.kinds[j] == "number" or _is_close(table.names[j])]
    series = [j for j in candidates if not is_index(table, j)]
    # Prices may happen to count up, if they have dates or stand alone.
    lone = [j for j in candidates if words.DATE_PARTS.isdisjoint(words.words(table.names[j]))]
    candidates = series or ([] if len(among) == len(table.names) > 1 else lone)
    if not candidates:
        raise ValueError(
            f"Every column holds dates, row numbers, text or nothing, as in {table.quote(0)}. If "
            "one of them is the series, name it with column=."
        )
    best = min(candidates, key=lambda j: rank(table.names[j]))
    empty = [table.names[j] for j in among if table.kinds[j] == "missing"]
    if empty and rank(table.names[best]) > len(PREFERRED) > rank(price := min(empty, key=rank)):
        raise ValueError(f"The column {price!r} has no values. Choose another with column=.")
    if any(_competes(table.names[j], table.names[best]) for j in candidates if j != best):
        example = table.names[best] if table.names.count(table.names[best]) == 1 else best
        raise ValueError(
            f"Several columns could be the series: {_listed(table, candidates)}. The table begins "
            f"with {table.quote(0)}. Choose one by name or position, as in "
            f"column={example if table.header else best!r}."
        )
    return best


def _letters(name: str) -> str:
    return "".join(words.words(name))


def rank(name: str) -> float:
    """Rank a name: the preferred ones first, then unknown ones, then volumes and the like."""
    said = set(words.words(name))
    if said & words.ADJUSTED and said & words.CLOSE:  # As in "Split-adjusted close".
        said -= {"split", "splits", "dividend", "dividends"}
    if said & words.BESIDE:
        return len(PREFERRED) + 1
    behind = 0.5 if said & words.DERIVED else 0
    return next((i + behind for i, group in enumerate(PREFERRED) if said & group), len(PREFERRED))


def _subject(name: str) -> set[str]:
    """Give what a name says about the asset: "gold", of "Gold Close (USD)"."""
    return set(words.words(name)) - KNOWN


def _is_close(name: str) -> bool:
    return rank(name) <= PREFERRED.index(words.CLOSE) and not _subject(name)


def _competes(other: str, best: str) -> bool:
    """Tell whether another column may be as good a choice, or a series of another asset."""
    if rank(other) == rank(best):
        return True
    if _is_close(re.sub(r"[(\[（].*", "", best)):  # noqa: RUF001
        return False  # "Close" speaks for the whole table, with or without a unit in brackets.
    # So does "Price". But "Value" may be a portfolio, with "Growth" beside it.
    if rank(best) < len(PREFERRED) and not _subject(best) and words.words(best) != ["value"]:
        return False
    return (_is_close(other) and bool(_subject(best))) or not _subject(other) <= _subject(best)


def is_index(table: Table, position: int) -> bool:
    """Tell whether a column only numbers the rows, or repeats a part of their dates."""
    name = table.names[position]
    part = words.DATE_PARTS.issuperset(words.words(name) or [name])
    cells = [row[position].strip() for row in table.rows[:50] if position < len(row)]
    counts = [int(match[1]) for match in map(WHOLE.fullmatch, cells) if match]
    if rank(name) < len(PREFERRED) or len(counts) <= max(1, len(cells) / 2):
        return False
    return part or counts == list(range(counts[0], counts[0] + len(counts)))


def _listed(table: Table, positions: list[int]) -> str:
    shown = ", ".join(f"{table.names[j][:60]!r} ({j})" for j in positions[:50])
    return shown + f" and {len(positions) - 50} more" * (len(positions) > 50)
