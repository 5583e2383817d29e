"""Find the table among titles, notes and further tables."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from lessons_lib.data.reading.cells import HEAD, Kind, Row, has_digit, kind, usual_shape
from lessons_lib.data.reading.header import is_header, read_header
from lessons_lib.data.reading.words import WHEN, is_date_name, names_dates, words


@dataclass
class Table:
    """The rows below the header, the first of which is row `start` + 1 of the file."""

    rows: list[Row]
    start: int
    names: list[str]
    labels: list[list[str]]  # All that stands above each column, from the top: a name, a unit.
    header: list[Row]
    rows_below: int

    def column(self, position: int) -> list[str]:
        """Give a column's cells, with empty ones where a row ends early."""
        return [row[position].strip() if position < len(row) else "" for row in self.rows]

    @cached_property
    def samples(self) -> list[list[str]]:
        """A few hundred filled cells of each column, from its whole length."""
        rows = [row for row in self.rows[:: 1 + len(self.rows) // 300] if not is_header(row)]
        return [
            [row[j].strip() for row in rows if j < len(row) and kind(row[j]) != "missing"]
            for j in range(len(self.names))
        ]

    @cached_property
    def kinds(self) -> list[Kind]:
        """What most of each column's filled cells are."""
        counts = (Counter(map(kind, sample)) for sample in self.samples)
        return [count.most_common(1)[0][0] if count else "missing" for count in counts]

    def quote(self, position: int) -> str:
        """Show a row, numbered as a spreadsheet would."""
        text = " | ".join(cell.strip() for cell in self.rows[position])
        return f"row {self.start + position + 1} ({text[:150]}{'…' * (len(text) > 150)})"


def find_table(rows: list[Row]) -> Table:
    """Find the rows that look like the most common row of numbers, and the header above them."""
    shapes = [tuple(map(kind, row)) for row in rows[:HEAD]]
    data = [i for i, shape in enumerate(shapes) if "number" in shape and not is_header(rows[i])]
    if not data:
        first = next((" | ".join(row) for row in rows if any(row)), "")
        raise ValueError(
            f"Found no row of numbers in the first {HEAD:,} rows. The file begins {first[:150]!r}. "
            "It needs a column of plain numbers, and may have dates beside them."
        )
    if any(shape.count("date") > max(5, len(data)) for shape in shapes[: data[0]]):
        raise ValueError("The dates run along a row. Transpose the table, so that they run down.")
    model = usual_shape([shapes[i] for i in data])
    key = model.index("date" if "date" in model else "number")
    values = [j for j, cell_kind in enumerate(model) if cell_kind == "number"]
    keyed = [i for i in data if shapes[i][key : key + 1] == (model[key],)]
    fitting = [i for i in keyed if ("text", "number") not in zip(shapes[i], model, strict=False)]
    start = next((i for i in fitting if not _is_fact(rows, i, values)), fitting[0])
    start, header, names, labels = read_header(rows, start, key, values, len(model))
    end = _end(rows, start, key, header)
    return Table(rows[start:end], start, names, labels, header, sum(map(any, rows[end:])))


def _is_fact(rows: list[Row], i: int, values: list[int]) -> bool:
    """Tell whether a row such as "Count, 96" stands just above the real header."""
    above = {row for row in rows[:i] if is_header(row)}
    below = [row for row in rows[i + 1 : i + 8] if any(row)]
    for after, row in enumerate(below[:-1]):
        full = len(row) > values[-1] and all(kind(row[j]) == "text" for j in values)
        if is_header(row) and full and row not in above and not is_header(below[after + 1]):
            narrow = len(rows[i]) < len(row) or kind(rows[i][0]) == "text"
            return narrow or (not above and any(map(names_dates, row)))
    return False


def _end(rows: list[Row], start: int, key: int, header: list[Row]) -> int:
    """Find the header of a further table. A note, or a header that is repeated, begins none."""
    own = [_plain(row) for row in header]
    keys = [row[key].strip() if key < len(row) else "" for row in rows]
    seen: set[str] = set()
    checked = start
    for i in [i for i, c in enumerate(keys) if not (c[:1].isdigit() or has_digit(c) or i <= start)]:
        after = next(filter(has_digit, keys[i : i + 5]), "")
        if not after or not is_header(rows[i]) or not (any(rows[i][1:]) or len(rows[start]) == 1):
            continue
        seen.update(keys[checked:i])
        checked = i
        # The same dates again, or years below months.
        restarts = after in seen or (after.isdecimal() and len(after) + 2 == len(keys[start]))
        titled = any(is_header(row) and _plain(row) not in own for row in rows[i - 2 : i])
        if _plain(rows[i]) in own:
            further = titled and restarts
        elif titled or not _plain(rows[i - 1]):
            further = restarts or not keys[i] or len(rows[i]) == 1 or is_date_name(keys[i])
        else:
            further = is_date_name(keys[i]) and WHEN.issuperset(words(keys[i]))
        if further:
            return i
    return len(rows)


def _plain(row: Row) -> list[str]:
    return [cell.strip().casefold() for cell in row if cell.strip()]
