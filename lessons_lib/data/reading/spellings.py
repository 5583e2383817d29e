"""The ways to write one date, and one time of day."""

import re
from datetime import date
from functools import lru_cache

from lessons_lib.data.reading.words import FILLERS, MONTHS, words

# A date's shape has a letter for each part: Y is four digits, n one or two, b a month's name.
# Each shape maps to the meaning of its parts; "-" is the M of 2002M04 or the Q of 2002Q1.
SHAPES = {
    "Ynn": "ymd", "nbY": "dmy", "nbn": "dmy", "bnY": "mdy", "bnn": "mdy", "Ybn": "ymd",
    "Yn": "ym", "nY": "my", "Yb": "ym", "bY": "my", "bn": "my", "Ymn": "y-m", "Ywn": "y-w",
    "Yqn": "y-q", "qnY": "-qy", "nqY": "q-y", "qnn": "-qy", "nqn": "q-y",
}  # fmt: skip
OPEN_SHAPES = ("nnY", "nnn")  # Only the whole column can tell what these mean.
MARKERS = {"m": "m", "w": "w", "q": "q", "t": "q", "qtr": "q"}
PARTS = {"y": "year", "m": "month", "d": "day", "q": "quarter", "w": "week"}
CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*([a-z]{1,4})?\s*(?:([+-])(\d\d?):?(\d\d)?)?",
    re.IGNORECASE,
)
PACKED = re.compile(r"(.{6,})[ T_]([0-2]\d)([0-5]\d)([0-5]\d)")  # As in 20210614 231500.


def split_clock(cell: str) -> tuple[str, str]:
    """Split a cell into its day and its time of day, which may be empty."""
    if ":" not in cell and (packed := PACKED.fullmatch(cell)):
        return packed[1], ":".join(packed.groups()[1:])
    colon = cell.find(":")
    if colon < 6:  # Too early for a day to stand before it, as in 2002:Q1.
        return cell, ""
    start = colon - 2 if cell[colon - 2].isdigit() else colon - 1
    return cell[:start].rstrip("T ,_"), cell[start:]


def read_clock(text: str) -> tuple[float, int] | None:
    """Give the seconds since midnight, and the seconds by which the zone is ahead of UTC."""
    match = CLOCK.fullmatch(text.strip())
    if not match or int(match[1]) > (12 if match[4] else 24):
        return None
    hour, minute, second, half, _, sign, zone_hours, zone_minutes = match.groups("0")
    hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half.lower() == "p")
    seconds = 3600 * hours + 60 * int(minute) + float(second.replace(",", "."))
    return seconds, (3600 * int(zone_hours) + 60 * int(zone_minutes)) * (-1 if sign == "-" else 1)


@lru_cache(maxsize=4096)
def shape_of(day: str) -> tuple[str, tuple[int, ...]]:
    """Give a day's shape and its parts as numbers. The shape is empty if this is no date."""
    if len(day) > 60:
        return "", ()
    if re.fullmatch(r"\d{8}", day):
        day = f"{day[:4]}-{day[4:6]}-{day[6:]}"
    shape, parts = "", []
    for word in words(day):
        if word.isdecimal():
            shape += {1: "n", 2: "n", 4: "Y"}.get(len(word), "?")
            parts.append(int(word))
        elif word not in FILLERS:
            shape += "b" if word in MONTHS else MARKERS.get(word, "?")
            parts.append(MONTHS.get(word, 0))
    # A separator between two digits means several cells, not one date.
    known = shape in SHAPES or shape in OPEN_SHAPES
    several = re.search(r"[;|\t]", day) or ("b" not in shape and re.search(r"\d,", day))
    return (shape, tuple(parts)) if known and not several else ("", ())


def is_date(cell: str) -> bool:
    """Tell whether a cell is written like a date, be it one that no calendar has."""
    day, clock = split_clock(cell)
    return bool(shape_of(day)[0]) and (not clock or read_clock(clock) is not None)


def _meaning(shape: str, order: str) -> str:
    return "ymd" if (shape, order) == ("nbn", "ymd") else SHAPES.get(shape, order)


def read_day(shape: str, parts: tuple[int, ...], order: str) -> date | None:
    """Give the day, or the first day of the period. `order` is for shapes that leave it open."""
    value = dict(zip(_meaning(shape, order), parts, strict=False))
    if not shape or (shape == "nnY" and order == "ymd"):
        return None
    year = value["y"]
    if "Y" not in shape:  # The latest year with these two digits, up to next year.
        latest = date.today().year + 1
        year = latest - (latest - year) % 100
    try:
        if "w" in value:
            return date.fromisocalendar(year, value["w"], 1)
        return date(year, 3 * value["q"] - 2 if "q" in value else value["m"], value.get("d", 1))
    except ValueError:
        return None


def describe(shape: str, order: str) -> str:
    """Name a shape's parts, as in "day, month, two-digit year"."""
    text = ", ".join(PARTS[part] for part in _meaning(shape, order) if part in PARTS)
    return text if "Y" in shape else text.replace("year", "two-digit year")
