"""From a column of text to dates. A cell that is no date becomes NaT."""

import re
from collections.abc import Callable
from typing import TypeAlias
from zoneinfo import available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lessons_lib.data.reading import spellings
from lessons_lib.data.reading.numbers import read_numbers

UNIT = "datetime64[us]"
ISO = ("%Y-%m-%d", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M")
Quote = Callable[[int], str]
Stamps: TypeAlias = NDArray[np.datetime64]
Dates = tuple[Stamps, str, str | None]  # With their format, and a time zone if they are in UTC.

ENOUGH = 6  # Fewer dates than this may be in order, or evenly spaced, by chance.
# name: the range of the numbers, and their format.
DIGITS = {
    "year": (1200, 2200, "%Y"),
    "yyyymm": (1200e2, 2200e2, "%Y%m"),
    "yyyymmdd": (1200e4, 2200e4, "%Y%m%d"),
    "yyyymmddHHMM": (1900e8, 2200e8, "%Y%m%d%H%M"),
    "yyyymmddHHMMSS": (1900e10, 2200e10, "%Y%m%d%H%M%S"),
}
# name: the range of the numbers, the microseconds in one unit, and the day from which they count.
COUNTS = {
    "spreadsheet days": (10_000, 80_000, 86_400e6, "1899-12-30"),
    "seconds since 1970, UTC": (1e8, 5e9, 1e6, "1970-01-01"),
    "milliseconds since 1970, UTC": (1e11, 5e12, 1e3, "1970-01-01"),
    "microseconds since 1970, UTC": (1e14, 5e15, 1, "1970-01-01"),
    "nanoseconds since 1970, UTC": (1e17, 5e18, 1e-3, "1970-01-01"),
}


def read_dates(cells: list[str], dayfirst: bool | None, form: str | None, quote: Quote) -> Dates:
    """Read the cells, by the format `form` if there is one. `quote` shows a cell's row."""
    if form:
        local = _by_format(cells, re.sub(r"\s*%[zZ]$", "", form), exact=form[-2:].lower() != "%z")
        return _as_written(local, _by_format(cells, form), form)
    if name := number_format(cells[:: 1 + len(cells) // 200]):
        return read_number_dates(cells, name), name, None
    # The usual form of a long file goes through pandas, which is several times faster.
    for iso in ISO:
        if not np.isnat(_by_format([cells[len(cells) // 2]], iso)[0]):
            stamps = _by_format(cells, iso)
            if not any(spellings.is_date(cells[i]) for i in np.flatnonzero(np.isnat(stamps))):
                return stamps, "year, month, day", None
    return _spelled(cells, dayfirst, quote)


def _by_format(cells: list[str], date_format: str, exact: bool = True) -> Stamps:
    texts = np.array(cells, dtype=object)
    try:
        index = pd.to_datetime(
            texts, "coerce", utc=True, format=date_format, exact=exact, cache=False
        )
    except ValueError as error:
        raise ValueError(f"date_format={date_format!r} cannot be used: {error}.") from None
    return index.tz_localize(None).to_numpy().astype(UNIT)


def _spelled(cells: list[str], dayfirst: bool | None, quote: Quote) -> Dates:
    """Read each distinct day once, however many rows share it."""
    pairs = np.array(list(map(spellings.split_clock, cells)), dtype=object)
    codes, texts = pd.factorize(pairs[:, 0])
    parsed = [spellings.shape_of(text) for text in texts]
    shapes = list(dict.fromkeys(shape for shape, _ in parsed if shape))

    def days(order: str) -> Stamps:
        return np.array([spellings.read_day(*day, order) for day in parsed], "datetime64[D]")

    order = "dmy"
    if shapes == ["nbn"] and not is_sorted(days("dmy")) and is_sorted(days("ymd")):
        order = "ymd"  # 20-Jan-31 is day first by custom, unless only this puts it in order.
    if unsettled := [i for i, (shape, _) in enumerate(parsed) if shape in spellings.OPEN_SHAPES]:
        example = next((i for i in unsettled if len(set(parsed[i][1][:2])) > 1), unsettled[0])
        readings = {order: days(order) for order in ("dmy", "mdy", "ymd")}
        order = choose_order(readings, dayfirst, quote(int((codes == example).argmax())))
    stamps = days(order)[codes].astype(UNIT)
    formats = list(dict.fromkeys(spellings.describe(shape, order) for shape in shapes))
    _check_plausible(stamps, formats, quote)
    codes, texts = pd.factorize(pairs[:, 1])
    clocks = [(spellings.read_clock(text) or (np.nan, 0)) if text else (0, 0) for text in texts]
    time, offset = np.round(1e6 * np.array(clocks, dtype=float))[codes].T.astype("timedelta64[us]")
    return _as_written(stamps + time, stamps + time - offset, " and ".join(formats))


def _check_plausible(stamps: Stamps, formats: list[str], quote: Quote) -> None:
    """Refuse dates out of order where that suggests a misreading, not a shuffled file."""
    if is_sorted(stamps):
        return
    rows = np.flatnonzero(~np.isnat(stamps))
    days = np.diff(stamps[rows]) / np.timedelta64(1, "D")
    against = int((days * np.sign(days).sum()).argmin())
    if len(formats) > 1:
        cause = "are written in several ways, as when a spreadsheet has swapped days and months"
    elif formats == ["month, two-digit year"]:
        cause = "may be months and years, or days without a year"
    elif "two-digit" in formats[0] and abs(days[against]) > 90 * 365:
        cause = "have two-digit years that leave the century open"
    else:
        return
    raise ValueError(
        f"The dates {cause}, and they fall out of order at {quote(int(rows[against + 1]))}. "
        "Write them all as 2020-01-31, or state their format, as in date_format='%b-%y'."
    )


def _as_written(local: Stamps, utc: Stamps, form: str) -> Dates:
    """Keep the file's clock. If an hour comes twice on it, find a time zone that shows it."""
    known = ~np.isnat(utc)
    clock, true = pd.DatetimeIndex(local[known]), pd.DatetimeIndex(utc[known], tz="UTC")
    if np.array_equal(np.sign(np.diff(clock.asi8)), np.sign(np.diff(true.asi8))):
        return local, form, None
    changes = np.flatnonzero(np.diff(clock.asi8 - true.asi8))
    rows = np.r_[0, changes, changes + 1, -1]
    zones = sorted(available_timezones())
    fitting = (z for z in zones if true[rows].tz_convert(z).tz_localize(None).equals(clock[rows]))
    return utc, form, next(fitting, "UTC")


def is_sorted(stamps: Stamps) -> bool:
    """Tell whether the dates run one way, oldest or newest first."""
    known = stamps[~np.isnat(stamps)]
    return bool((known[1:] >= known[:-1]).all() or (known[1:] <= known[:-1]).all())


def choose_order(readings: dict[str, Stamps], dayfirst: bool | None, quote: str) -> str:
    """Choose among the column's readings as "dmy", "mdy" and "ymd", or ask."""
    failures = {order: int(np.isnat(stamps).sum()) for order, stamps in readings.items()}
    orders = ["dmy", "mdy"] if dayfirst is None else ["dmy" if dayfirst else "mdy"]
    # Nearly any day-first date is a valid year-first one too, so that needs more proof.
    if is_sorted(readings["ymd"]) and (dayfirst is None or (not dayfirst and failures["mdy"])):
        orders.append("ymd")
    fewest = min(failures[order] for order in orders)
    orders = [order for order in orders if failures[order] == fewest]
    first = readings[orders[0]]
    if all(np.array_equal(first, readings[order], equal_nan=True) for order in orders):
        return orders[0]
    if len(first) - fewest >= ENOUGH:
        orders = [order for order in orders if is_sorted(readings[order])] or orders
        if min(_sparseness(readings[order]) for order in orders) < 2:
            orders = [order for order in orders if _sparseness(readings[order]) < 5]
    if len(orders) > 1:
        year_first = " If the year is first, pass date_format=, as in '%y/%m/%d'."
        raise ValueError(
            f"The dates are ambiguous: they can be read day first or month first, as in {quote}. "
            "Pass dayfirst=True if 01/02 is 1 February, or dayfirst=False if it is 2 January."
            + (year_first if "ymd" in orders else "")
        )
    return orders[0]


def _sparseness(stamps: Stamps) -> float:
    """Give the mean gap over the median gap, which is near 1 for evenly spaced dates.

    Monthly dates read the wrong way round are twelve days of each January, and give about 30.
    """
    gaps = np.diff(np.unique(stamps[~np.isnat(stamps)])).astype(float)
    return float(gaps.mean() / np.median(gaps)) if len(gaps) else 1.0


def number_format(cells: list[str]) -> str | None:
    """Name the kind of date that most of these cells could be, if they are numbers."""
    numbers = _numbers(cells)
    if np.isfinite(numbers).sum() <= len(cells) / 2:
        return None
    middle = np.nanquantile(numbers, 0.5, method="lower")
    fitting = [name for name, (low, high, *_) in (DIGITS | COUNTS).items() if low <= middle < high]
    if len(fitting) > 1:  # 200001310000 is also a count of milliseconds, in 1976.
        valid = ~np.isnat(read_number_dates(cells, fitting[0]))
        return fitting[0] if valid.mean() > 0.9 else fitting[1]
    return fitting[0] if fitting else None


def read_number_dates(cells: list[str], name: str) -> Stamps:
    """Read the cells as the named kind of date."""
    numbers = _numbers(cells)
    if name in DIGITS:
        low, high, date_format = DIGITS[name]
        sound = (low <= numbers) & (numbers < high) & (np.floor(numbers) == numbers)
        digits = np.where(sound, numbers, 0).astype(np.int64).astype(str)
        dates = pd.to_datetime(digits, format=date_format, errors="coerce")
        return dates.to_numpy().astype("datetime64[us]")
    low, high, unit, origin = COUNTS[name]
    spreadsheet = name == "spreadsheet days"
    # Counts from 1970 may be zero or negative. Spreadsheets disagree on days before March 1900.
    sound = (numbers > (60 if spreadsheet else -high)) & (numbers < high)
    step = 1e6 if spreadsheet else 1  # A fraction of a day is rarely an exact second.
    elapsed = np.round(np.where(sound, numbers, np.nan) * unit / step) * step
    stamps: Stamps = np.datetime64(origin, "us") + elapsed.astype("timedelta64[us]")
    return stamps


def _numbers(cells: list[str]) -> np.ndarray:
    with_point, with_comma = read_numbers(cells, "."), read_numbers(cells, ",")
    return np.where(np.isnan(with_point), with_comma, with_point)
