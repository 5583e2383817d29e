"""Name the columns, from a header of any number of rows."""

from itertools import product

from lessons_lib.data.reading import words
from lessons_lib.data.reading.cells import Row, kind


def is_header(row: Row) -> bool:
    """Tell whether a row holds words only. After "Date", a name may be a number too."""
    kinds = list(map(kind, row))
    dated = kinds[:1] == ["text"] and words.is_date_name(row[0]) and "date" not in kinds[1:2]
    numbered = len(row) > 1 and row == ("", *map(str, range(len(row) - 1)))  # As pandas does.
    return dated or numbered or ("text" in kinds and "number" not in kinds and "date" not in kinds)


def read_header(
    rows: list[Row], start: int, key: int, values: list[int], width: int
) -> tuple[int, list[Row], list[str], list[list[str]]]:
    """Give the first row below the header, the header's rows, the names and all the labels.

    `start` is the first sound row of data, `key` the column of its date, `values` those of its
    numbers, and `width` the length of most rows.
    """
    first, header = _header_rows(rows, start, key, width)
    lines = [aligned(row, rows[start : start + 2]) for row in header]
    width = max(map(len, lines), default=width)
    grid = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in lines]

    def merit(row: list[str]) -> tuple[bool, ...]:
        cells = [row[j] for j in values if j < width and (j != key or len(values) == 1)]
        prices = any(words.PRICES.intersection(words.words(cell)) for cell in cells)
        return all(cells), prices, len(set(cells)) == len(cells), any(map(words.is_date_name, row))

    # The last header row loses ties to those above it, which hold the name over a unit or a code.
    best = max(grid, key=merit, default=[""] * width)
    names = []
    for j, name in enumerate(best):
        stack = [row[j] for row in grid if row[j]]
        if j == key and len(values) > (key in values):
            name = next(filter(words.is_date_name, reversed(stack)), name)
        elif best.count(name) > 1 or not name:
            name = " ".join(stack)
        names.append(name or f"column {j}")
    # A ticker in an upper row may be a merged cell, which also stands over the close to its right.
    for row, j in product(grid[:-1], range(width)):
        if words.PRICES.intersection(words.words(grid[-1][j])):
            row[j] = next(filter(None, row[j::-1]), "")
    return first, header, names, [[row[j] for row in grid if row[j]] for j in range(width)]


def _header_rows(rows: list[Row], start: int, key: int, width: int) -> tuple[int, list[Row]]:
    """Walk up from the data, past rows with a broken date or no value, to the rows of words."""

    def spans(row: Row) -> bool:  # A title has one cell, or a comma that happens to split it.
        filled = [j for j, cell in enumerate(row) if cell.strip()]
        if width > 3 and len(row) < width - 1 and not any(map(words.is_date_name, row)):
            return False
        return is_header(row) and (width == 1 or filled != [0] or len(row) == width - 1 == 1)

    found = [i for i in range(start) if spans(rows[i])]
    if not found:
        while start and key < len(rows[start - 1]) and kind(rows[start - 1][key]) == "date":
            start -= 1
        return start, []
    top = bottom = found[-1]
    if len(rows[bottom]) == 1 < width and len(found) > 1 and len(rows[found[-2]]) > 1:
        top = bottom = found[-2]  # A line of its own under the real header.
    while top - 1 in found and bottom - top < 5 and len(rows[top - 1]) > 1:
        top -= 1
    for i in range(bottom + 1, start):  # A last row may name the dates alone.
        if is_header(rows[i]) and words.is_date_name(rows[i][0]):
            bottom = i
    return bottom + 1, [row for row in rows[top : bottom + 1] if is_header(row)]


def aligned(row: Row, data: list[Row]) -> Row:
    """Move a header to the right if it leaves out the column of row labels, as R's does."""
    first = data[0]
    if len(row) != len(first) - 1 or not first[-1].strip():
        return row
    counts = [line[:1] for line in data] == [("1",), ("2",)]
    dates = kind(first[0]) == "date" and not words.names_dates(row[0])
    # A whole number next may be half of 1,5 or of 1,234.5, which is why the row is too long.
    whole = len(first) > 2 and first[1].strip().lstrip("-").isdecimal()
    return ("", *row) if (counts or dates) and not whole else row
