"""From text to rows of cells: which separator, and what the quotes enclose."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise

from lessons_lib.data.reading.cells import HEAD, Row, Shape, count_data, kind, usual_shape
from lessons_lib.data.reading.header import aligned
from lessons_lib.data.reading.source import check_size
from lessons_lib.data.reading.words import DATE_PARTS, words

# Commas and spaces also occur inside numbers, so they come last.
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "gaps": "\t", "space": " "}
DATA = {"number", "date"}
NOTE = re.compile(r"=| - |^\(")  # As in "2015 = 100", "1990 - 2020" and "(1) 2020".
OPEN_QUOTE = 'Row {} opens a quote (") that it does not close, or has a cell that is far too long.'


def split(text: str, decimal: str | None) -> tuple[list[Row], str]:
    """Give the rows, and the name of the separator."""
    check_size(rows=text.count("\n"))
    lines = text.split("\n")
    # A spreadsheet that took a whole line for one cell saves it in quotes.
    if sum(map(_is_wrapped, lines[:HEAD])) > len(lines[:HEAD]) / 2:
        lines = [line[1:-1].replace('""', '"') if _is_wrapped(line) else line for line in lines]
    separator = _separator(lines[:HEAD], decimal)
    rows: list[Row] = []
    try:
        rows.extend(_rows(lines, separator))
    except csv.Error:
        raise ValueError(f"{OPEN_QUOTE.format(len(rows) + 1)} Mend that row.") from None
    if len(rows) < len(lines):
        _check_quotes(rows, SEPARATORS[separator])
    _split_strays(rows, SEPARATORS[separator])
    return rows, separator


def _is_wrapped(line: str) -> bool:
    return bool(re.fullmatch(r'"(?:[^"]|"")*"', line)) and kind(line[1:-1]) == "text"


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == "gaps":  # Columns aligned with spaces, whose cells may hold single ones.
        lines = (re.sub(r"\s{2,}|\t", "\t", line.strip()) for line in lines)
    elif separator == "space":
        lines = (line.strip().replace("\t", " ") for line in lines)
    ended = (line + "\n" for line in lines)
    return map(tuple, csv.reader(ended, delimiter=SEPARATORS[separator], skipinitialspace=True))


def _cuts(lines: list[str]) -> dict[str, list[Row]]:
    """Give the rows under each separator, and none where the quotes rule it out."""
    cuts: dict[str, list[Row]] = {name: [] for name in SEPARATORS}
    for name in SEPARATORS:
        with suppress(csv.Error):
            cuts[name] = list(_rows(lines, name))
    return cuts


def _separator(lines: list[str], decimal: str | None) -> str:
    """Choose the first separator that yields about as many rows of data as any other."""
    cuts = _cuts(lines)
    counts = {name: count_data(rows) for name, rows in cuts.items()}
    dated, numbered = ({name: count[i] for name, count in counts.items()} for i in (0, 1))
    score = dated if max(dated.values()) > max(numbered.values()) / 2 else numbered
    best = next(name for name in score if score[name] >= 0.8 * max(score.values()))
    if score is numbered and best == "tab" and max(map(len, cuts[best]), default=0) == 1:
        return "comma" if decimal != "," and _commas_separate(cuts[best]) else best
    return "space" if best in ("tab", "gaps") and _spaces_separate(cuts[best]) else best


def _head(rows: list[Row]) -> tuple[Shape, int, int]:
    """Give the shape of the data, the place of its first row, and that of the header or -1."""
    shapes = [tuple(map(kind, row)) for row in rows[:HEAD]]
    first = shapes.index(usual) if (usual := usual_shape(shapes)) else 0
    plain = [i for i in range(first) if not re.search(r"\b\d+\b", " ".join(rows[i]))]
    return usual, first, max((i for i in plain if "text" in shapes[i]), default=-1)


def _spaces_separate(rows: list[Row]) -> bool:
    """Tell whether it takes a cut at every space to give each cell a name in the header."""
    usual, first, top = _head(rows)
    if top < 0:
        return False
    has_parts = any(
        len(said) > 1 and said <= DATE_PARTS for said in map(set, map(words, rows[top]))
    )
    if len(aligned(rows[top], rows[first : first + 2])) == len(usual) and not has_parts:
        return False
    names, cells = " ".join(rows[top]).split(), " ".join(rows[first]).split()
    # Where the header is the longer, a space may lie inside a name or before a time of day.
    return len(names) == len(cells) and (len(rows[top]) < len(usual) or {*map(kind, cells)} <= DATA)


def _split_strays(rows: list[Row], delimiter: str) -> None:
    """Split again the rows of data that were typed with another separator, or refuse them."""
    usual, _, top = _head(rows)
    filled = len(usual) - usual.count("missing")
    for i in [i for i, row in enumerate(rows) if len(row) - row.count("") < filled and i > top]:
        line = delimiter.join(rows[i])
        if _fits(rows[i], usual) or set(map(kind, rows[i])) >= DATA or NOTE.search(line):
            continue
        cuts = [cut[0] for cut in _cuts([line]).values() if cut]
        cuts.append(tuple(line.rsplit(maxsplit=len(usual) - 1)))  # A date may hold spaces.
        data = [cut for cut in cuts if _fits(cut, usual) and sum(kind(c) in DATA for c in cut) > 1]
        if whole := [cut for cut in data if filled <= len(cut) <= len(usual)]:
            rows[i] = whole[0]
        elif data or (kind(line) == "text" and DATA in [set(map(kind, cut)) for cut in cuts]):
            raise ValueError(
                f"Row {i + 1} ({line[:150]}) has another separator than the table, and does not "
                f"match its {filled} columns. Write that row like the others."
            )


def _fits(row: Row, shape: Shape) -> bool:
    return all(kind(cell) in (usual, "missing") for cell, usual in zip(row, shape, strict=False))


def _commas_separate(rows: list[Row]) -> bool:
    """Tell whether lines such as 12,5 are two columns: so says the header, or a running count."""
    lines = [row[0] for row in rows if "".join(row).strip()]
    numbers = [line for line in lines if kind(line) == "number"]
    if not numbers or not all("," in line for line in numbers):
        return False
    firsts = [line.partition(",")[0].strip() for line in numbers]
    counted = len(firsts) >= 10 and all(first.isdecimal() for first in firsts)
    steps = [int(after) - int(before) for before, after in pairwise(firsts)] if counted else [0]
    named = lines[0] != numbers[0] and re.search(r",\S", lines[lines.index(numbers[0]) - 1])
    return bool(named) or min(steps) > 0 or max(steps) < 0


def _check_quotes(rows: list[Row], delimiter: str) -> None:
    """Refuse a cell that has swallowed rows of numbers. A name or a note may span lines."""
    for number, row in enumerate(rows):
        for line in [line for cell in row if "\n" in cell for line in cell.split("\n")[1:]]:
            kinds = [kind(part.strip('"')) for part in line.split(delimiter)]
            if "number" in kinds and (len(kinds) > 1 or len(row) == 1):
                raise ValueError(f"{OPEN_QUOTE.format(number + 1)} Mend that row.")
