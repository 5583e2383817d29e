"""Tell which columns or rows of a table belong to which asset."""

import re

from lessons_lib.data.reading import words
from lessons_lib.data.reading.columns import PREFERRED, rank
from lessons_lib.data.reading.header import aligned
from lessons_lib.data.reading.table import Table

FIELDS = words.PRICES | words.BESIDE  # the words that say what a column holds of its asset
EDGES = " _.-:,;/|()[]'"
IDENTIFIERS = frozenset(
    words.words("ticker tic symbol symbole ric isin cusip sedol permno gvkey code id 代码")
)


def columns_by_asset(table: Table, among: list[int], wanted: str | None) -> dict[str, int]:
    """Give each asset of a wide table its one column: the `wanted` field, or the adjusted close."""
    named = _in_two_rows(table, among) or _in_one_row(table, among, wanted)
    chosen: dict[str, int] = {}
    for asset in dict.fromkeys(asset for asset, _ in named.values()):
        fields = {j: field for j, (owner, field) in named.items() if owner == asset}
        if wanted is not None:
            fields = {j: f for j, f in fields.items() if words.words(f) == words.words(wanted)}
        best = [j for j in fields if rank(fields[j]) == min(map(rank, fields.values()))]
        if len(best) > 1:
            raise ValueError(
                f"The columns {[table.names[j] for j in best]}, at the positions {best}, could "
                f"each be the series of {asset!r}. Rename them, or name a field with column=."
            )
        if best:
            chosen[asset] = best[0]
    if not chosen:
        fields_found = list(dict.fromkeys(field for _, field in named.values() if field))
        raise ValueError(
            f"No asset has a column {wanted!r}. The fields are {fields_found}. To pick some of the "
            "assets, leave column= out and select them from the result."
        )
    return chosen


def asset_column(table: Table, among: list[int], dates: list[str]) -> int | None:
    """Find the column that names each row's asset in a stacked table. None if it is not one."""
    rows = [i for i, date in enumerate(dates) if date]
    days = len({dates[i] for i in rows})
    candidates = []
    for j in among:
        is_named = not IDENTIFIERS.isdisjoint(words.words(table.names[j]))
        if not (is_named or (table.kinds[j] == "text" and days < 0.75 * len(rows))):
            continue
        cells = table.column(j)
        pairs, assets = len({(dates[i], cells[i]) for i in rows}), len({cells[i] for i in rows})
        # It must tell the rows of one date apart, and come again on other dates.
        if pairs > 0.9 * len(rows) and assets <= len(rows) / 2:
            candidates.append((-pairs, not is_named, table.kinds[j] != "text", j))
    if not candidates or (days == len(rows) and table.kinds[min(candidates)[-1]] != "text"):
        return None
    return min(candidates)[-1]


def _in_two_rows(table: Table, among: list[int]) -> dict[int, tuple[str, str]] | None:
    """Read a header that has a row of assets and a row of fields, in either order."""
    lines: list[list[str]] = []
    for line in table.header:
        cells = [cell.strip() for cell in aligned(line, table.rows[:2])]
        cells += [""] * (len(table.names) - len(cells))
        for j in range(1, len(cells)):  # a merged cell stands over the empty ones to its right
            cells[j] = cells[j] or cells[j - 1]
        lines.append(cells)
    of_fields = [line for line in lines if sum(_is_field(line[j]) for j in among) > len(among) / 2]
    others = [line for line in lines if line not in of_fields[:1]]
    if not (of_fields and others):
        return None
    assets = max(others, key=lambda line: len({line[j] for j in among}))
    if not all(assets[j] for j in among):
        return None
    return {j: (assets[j], of_fields[0][j]) for j in among}


def _in_one_row(table: Table, among: list[int], wanted: str | None) -> dict[int, tuple[str, str]]:
    """Part names such as "AAPL Close" and "AAPL Volume". Any other column is an asset by itself.

    A ticker can be LOW or NAV, so a word counts as a field only beside a price of the same asset.
    """
    names = {j: table.names[j] for j in among}
    best = min(names.values(), key=rank)
    if all(map(_is_field, names.values())) and rank(best) < len(PREFERRED):  # one nameless asset
        return {j: (wanted or best, name) for j, name in names.items()}
    asked = frozenset(words.words(wanted or ""))
    assets = [rest for name in names.values() if (rest := _owner(name, asked))]
    parted = {}
    for j, name in names.items():
        fields = [(a, name.replace(a, " ", 1).strip(EDGES)) for a in assets if a in name]
        fitting = [(a, field) for a, field in fields if _is_field(field) or field == wanted]
        parted[j] = max(fitting, key=lambda pair: len(pair[0]), default=(name, ""))
    owners, fields_found = zip(*parted.values(), strict=True)
    if not all(fields_found) and len(set(owners)) == len(names):
        return {j: (name, "") for j, name in names.items()}  # as in "Small Value", "Small Growth"
    return parted


def _owner(name: str, asked: frozenset[str]) -> str:
    """Give the asset whose price, or whose `asked` field, a column holds. Empty if neither."""
    of_price = _without(name, words.PRICES)
    is_ticker = of_price.isalpha() and of_price.isupper()  # "LOW Close", but not "Prev Close"
    if of_price != name and (is_ticker or rank(name) < len(PREFERRED)):
        return of_price
    of_field = _without(name, asked)
    return of_field if of_field != name else ""


def _is_field(name: str) -> bool:
    said = set(words.words(name))
    return bool(said & FIELDS) and said <= FIELDS | {"stock", "capital", "gains"}


def _without(name: str, unwanted: frozenset[str]) -> str:
    """Take some words out of a name, and tidy its ends."""

    def kept(match: re.Match[str]) -> str:
        return "" if unwanted.issuperset(words.words(match[0])) else match[0]

    return re.sub(r"[^\W_]+", kept, name).strip(EDGES)
