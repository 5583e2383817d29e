"""From text to numbers: signs, currencies, grouping, and the decimal mark."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from lessons_lib.data.arrays import Floats

CURRENCY = (
    r"(?:[A-Z]{0,2}[$¢£¥₠-₿]|USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|PLN|BRL|SEK|NOK|DKK|CZK|HKD|"
    r"Rs\.?|Fr\.?|kr\.?|zł|Kč|元|円)"
)
DRESSED = re.compile(
    rf"(?P<before>[-+(]?\s?(?:{CURRENCY}\s*)?[-+(]?)(?P<digits>[.,]?\d[\d.,' ]*?)"
    rf"(?P<power>[eE][-+]?\d{{1,3}})?\s?(?P<scale>[kKMB])?(?P<after>[-)]?\s?(?:%|{CURRENCY})?\)?)"
)
# Typographic signs and invisible marks, and the full-width forms of East Asian keyboards.
LOOKALIKES = str.maketrans("−–\u2019\xa0\u202f\u2009", "--'   ", "\u200b\u200e\u200f")
LOOKALIKES |= {0xFEE0 + code: code for code in range(0x21, 0x7F)}
SCALES = {None: 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "B": 1e9}
# Digits come in groups of three, or in India of two before the last three.
DIGITS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{2,3})*[,' ]\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{2,3})*[.' ]\d{3})(,\d*)?"),
}
# A mark that cannot be grouping, or else one that can only be.
DECIMAL_PROOF = re.compile(
    r"[.,](?:\d\d?(?![\d.,])|\d{4}|\d+[eE]|(?<=\d{4}.)\d|(?<=\D0.)\d|(?<=[ ']\d{3}.)\d"
    r"|(?<=[\n-].)\d)|(?P<grouping>[.,])\d{2,3}[.,]\d"
)
MISSING_CODES = (-99.99, -999, -999.99, -9999, -99999)


def read_number(cell: str, mark: str) -> float:
    """Read one number with the given decimal mark; NaN if it is none."""
    try:
        if "_" not in cell and (mark == "." or "." not in cell):
            value = float(cell.replace(mark, "."))
            return value if math.isfinite(value) else math.nan
    except ValueError:
        pass
    match = len(cell) < 80 and DRESSED.fullmatch(cell.translate(LOOKALIKES).strip())
    if not match or not DIGITS[mark].fullmatch(match["digits"]):
        return math.nan
    signs = "".join(sign for sign in match["before"] + match["after"] if sign in "+-()")
    if signs not in ("", "+", "-", "()"):
        return math.nan
    digits = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(mark, ".")
    value = float(digits + (match["power"] or "")) * SCALES[match["scale"]]
    return math.nan if math.isinf(value) else -value if signs in ("-", "()") else value


def read_numbers(cells: list[str], mark: str) -> Floats:
    """Read a column. One of plain numbers needs no more than `float`, which is much faster."""
    with suppress(ValueError):
        if mark == "." and "_" not in "".join(cells):
            values = np.fromiter(map(float, cells), float)
            return np.where(np.isinf(values), np.nan, values)
    return np.array([read_number(cell, mark) for cell in cells], dtype=float)


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number with either decimal mark."""
    return not (math.isnan(read_number(cell, ".")) and math.isnan(read_number(cell, ",")))


def decimal_mark(
    cells: list[str], neighbours: Iterable[list[str]], european: bool, quote: Callable[[int], str]
) -> str:
    """Find a column's decimal mark, from itself or else from the other columns, or ask.

    `european` says that the file has the layout of places where 1.234 may be a whole number.
    """
    if mark := _proven_mark(cells):
        return mark
    # Every mark is now followed by three digits, as in 1,234.
    first = next((i for i, cell in enumerate(cells) if re.search(r"\d[.,]\d", cell)), None)
    if first is None:
        return "."
    seen, other = ".," if re.search(r"\d\.\d", cells[first]) else ",."
    # 998 beside 1,002 is a series that crosses a thousand, not one that falls to 1.
    text = "\n".join(["", *cells, ""])
    if re.search(r"\n[5-9]\d\d\n", text) and re.search(r"\n1[.,]\d{3}\n", text):
        return other
    marks = {mark for column in neighbours if (mark := _proven_mark(column))}
    if len(marks) == 1:
        return marks.pop()
    if seen == "." and not european and not marks:
        return "."
    raise ValueError(
        f"The numbers are ambiguous: in {quote(first)}, {seen!r} may be the decimal mark or may "
        f"group thousands. Pass decimal={seen!r} if 1{seen}234 is a little over one, or "
        f"decimal={other!r} if it is over a thousand."
    )


def _proven_mark(cells: list[str]) -> str | None:
    proof = DECIMAL_PROOF.search("\n".join(["", *cells]).translate(LOOKALIKES))
    if proof and proof["grouping"]:
        return "," if proof["grouping"] == "." else "."
    return proof[0][0] if proof else None


def is_missing_code(values: Floats) -> np.ndarray:
    """Mark codes such as -999, where no other value is negative enough for them to be real."""
    coded = np.isin(values, MISSING_CODES)
    return coded & (values < 2 * np.min(values, where=~coded & ~np.isnan(values), initial=0))
