"""What a cell looks like, judged by itself."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Literal, TypeAlias

from lessons_lib.data.reading.numbers import is_number
from lessons_lib.data.reading.spellings import is_date, read_clock

Row: TypeAlias = tuple[str, ...]
Kind: TypeAlias = Literal["missing", "number", "date", "time", "text"]
Shape: TypeAlias = tuple[Kind, ...]  # The kinds of a row's cells.

# The table must begin within this many rows, which are all that the search for it looks at.
HEAD = 1000
MISSING = re.compile(r"[\W_]*|null|none|na[nt]?|n[./]?[ad]\.?|#\S+( n/a)?", re.IGNORECASE)
UNSAVED = "#FORMULA!"  # Stands for a workbook's formula that has no saved value.
has_digit = re.compile(r"\d").search


def kind(cell: str) -> Kind:
    """Classify a cell. A date written as one number, such as 20200131, counts as a number."""
    cell = cell.strip()
    if MISSING.fullmatch(cell):
        return "number" if cell == UNSAVED else "missing"
    if len(cell) > 80 or not has_digit(cell):
        return "text"
    if is_number(cell):
        return "number"
    if read_clock(cell):
        return "time"
    return "date" if is_date(cell) else "text"


def count_data(rows: Sequence[Row]) -> tuple[int, int]:
    """Count the rows that hold a date and a number, and all those that hold a number."""
    numbered = [kinds for row in rows if "number" in (kinds := set(map(kind, row)))]
    return sum("date" in kinds for kinds in numbered), len(numbered)


def usual_shape(shapes: Sequence[Shape]) -> Shape:
    """Give the commonest shape with a number. Ties go to the later: facts stand above a table."""
    counts = Counter(shape for shape in reversed(shapes) if "number" in shape)
    return max(counts, key=counts.__getitem__, default=())
