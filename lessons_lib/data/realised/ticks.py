"""Intraday prices, checked and cut into trading days."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Bools, Floats, Ints
from lessons_lib.data.dates import place_in
from lessons_lib.data.frames import as_series
from lessons_lib.data.realised.false_ticks import find_false_ticks
from lessons_lib.data.realised.sessions import (
    DAY,
    HOUR,
    LONG_GAP,
    Times,
    find_pauses,
    regular_pause,
    trading_dates,
)

NEARLY_AN_HOUR = HOUR - HOUR // 12  # all times here are in nanoseconds
FEW_REPEATS = 0.05


class Ticks(NamedTuple):
    """The changes of the price within the trading hours, one for each stamp.

    Attributes
    ----------
    log_price : ndarray
    elapsed : ndarray
        The time since the day's open, or since midnight if there are no hours.
    day : ndarray
        The place of each tick's day in `dates`.
    first, last : ndarray
        The places of each day's first and last tick.
    dates : DatetimeIndex
    dropped : DatetimeIndex
        The stamps of the false ticks.
    """

    log_price: Floats
    elapsed: Times
    day: Ints
    first: Ints
    last: Ints
    dates: pd.DatetimeIndex
    dropped: pd.DatetimeIndex


def read_ticks(
    prices: pd.Series, hours: Sequence[str] | None, tz: str | None, clean: bool
) -> Ticks:
    """Check the prices, drop the false ones and those outside the hours, and date the others."""
    prices = as_series(prices)
    stamps = _stamps(prices, tz)
    log_price = np.log(_values(prices))
    # The wall clock says which day it is. Only true time can measure an interval, as the wall clock
    # jumps for daylight saving.
    true, wall = _nanoseconds(stamps), _nanoseconds(stamps.tz_localize(None))
    is_kept = np.append(true[1:] > true[:-1], True)  # a stamp's last price counts
    opens, closes = (0, DAY) if hours is None else _open_and_close(hours)
    if hours is not None:
        is_kept &= _within_hours(wall, opens, closes, hours)
    rows = np.flatnonzero(is_kept)
    rows = rows[~_is_filled(log_price[rows], true[rows])]
    is_false = np.zeros(len(rows), bool)
    if clean:
        is_false = find_false_ticks(log_price[rows], find_pauses(true[rows]))
    dropped, rows = stamps[rows[is_false]], rows[~is_false]
    log_price, true, wall = log_price[rows], true[rows], wall[rows]

    is_pause = find_pauses(true)
    pause = regular_pause(wall, is_pause)
    date = trading_dates(wall, is_pause, pause) if hours is None else _next_close(wall, closes)
    date = np.maximum.accumulate(date)  # an hour that comes twice must not reopen a closed day
    first = np.flatnonzero(np.append(True, date[1:] > date[:-1]))
    dates = pd.DatetimeIndex(date[first].astype("datetime64[D]"), name="date").as_unit(stamps.unit)
    origin = true[first] - (wall[first] - date[first] * DAY - opens)

    if closes - opens == DAY and not (pause and pause.is_daily):
        # The market trades on from one day into the next, so a day starts at the last one's close.
        joined = first[1:][true[first[1:]] - true[first[1:] - 1] < LONG_GAP]
        log_price, true = (np.insert(a, joined, a[joined - 1]) for a in (log_price, true))
        first = first + np.searchsorted(joined, first)
    last = np.append(first[1:], len(true)) - 1
    day = np.repeat(np.arange(len(first)), last - first + 1)
    return Ticks(log_price, true - origin[day], day, first, last, dates, dropped)


def _is_filled(log_price: Floats, times: Times) -> Bools:
    """Mark the bars that only repeat the last price, as those without a trade are made to."""
    repeats, is_pause = np.diff(log_price) == 0, find_pauses(times)
    # An open that repeats the last close would bring the night into the day. But if hardly any
    # other bar repeats, nothing was filled in, and it is a true price.
    if np.sum(repeats & ~is_pause) < FEW_REPEATS * len(repeats):
        repeats &= ~is_pause
    return np.append(False, repeats)


def _next_close(wall: Times, closes: int) -> Times:
    """Give the date of each tick's next close, in days since 1970."""
    return -((closes - wall) // DAY)


def _within_hours(wall: Times, opens: int, closes: int, hours: Sequence[str]) -> Bools:
    """Mark the ticks within the hours, and refuse hours that are plainly on another clock."""
    is_within = wall >= _next_close(wall, closes) * DAY + opens
    advice = (
        "If the stamps are not on the exchange's clock, name its time zone with tz=, after "
        "prices.tz_localize('UTC') if they have none. Otherwise change or omit the hours."
    )
    if not is_within.any():
        raise ValueError(f"No price lies within hours={hours!r}. {advice}")
    # On another clock, trading both starts and ends late, or both early, day after day.
    date = (wall - (opens + closes) // 2 + DAY // 2) // DAY
    first = np.flatnonzero(np.append(True, date[1:] > date[:-1]))
    last = np.append(first[1:], len(date)) - 1
    starts, ends = wall[first] - date[first] * DAY - opens, wall[last] - date[last] * DAY - closes
    is_late = (starts > NEARLY_AN_HOUR) & (ends > 0)
    is_early = (ends < -NEARLY_AN_HOUR) & (starts < 0)
    is_shifted = is_late | is_early
    if closes - opens < DAY and is_shifted.sum() > max(2, len(first) / 5):
        day = int(is_shifted.argmax())
        start, end = (pd.Timestamp(wall[row[day]]) for row in (first, last))
        raise ValueError(
            f"hours={hours!r} miss the trading on {is_shifted.sum():,} of {len(first):,} days: on "
            f"{start:%Y-%m-%d} the prices run from {start:%H:%M} to {end:%H:%M}. {advice}"
        )
    return is_within


def read_interval(every: str | dt.timedelta) -> int:
    """Check the sampling interval."""
    is_named = isinstance(every, str) and any(letter.isalpha() for letter in every)
    try:
        interval = pd.Timedelta(every) if is_named or isinstance(every, dt.timedelta) else None
    except (ValueError, OverflowError):
        interval = None
    if interval is None or not pd.Timedelta(0) < interval < pd.Timedelta(days=1):
        raise ValueError(
            f"every must be a time with its unit, and less than a day, such as '5min' or '30s', "
            f"not {every!r}."
        )
    return int(interval.as_unit("ns").value)


def _nanoseconds(stamps: pd.DatetimeIndex) -> Times:
    return stamps.to_numpy("datetime64[ns]").view(np.int64)


def _stamps(prices: pd.Series, tz: str | None) -> pd.DatetimeIndex:
    if not isinstance(prices, pd.Series) or not isinstance(prices.index, pd.DatetimeIndex):
        raise ValueError(
            "Intraday prices must be one Series on a DatetimeIndex, as "
            "table.set_index(pandas.to_datetime(table['time']))['price'] is."
        )
    stamps = prices.index
    if stamps.empty:
        raise ValueError("The series is empty. Check the dates or the filter that selected it.")
    if stamps.hasnans:
        raise ValueError(f"The stamp at position {stamps.isna().argmax()} is missing. Drop it.")
    if not stamps.is_monotonic_increasing:
        row = int((stamps[1:] < stamps[:-1]).argmax())
        raise ValueError(
            f"The stamps must run from oldest to newest, but {stamps[row + 1]} comes after "
            f"{stamps[row]}. Turn a series that is newest first round with .iloc[::-1], and sort "
            "any other with .sort_index(kind='stable'). If the clocks went back then, use "
            ".tz_localize(zone, ambiguous='infer') instead."
        )
    if tz is None:
        return stamps
    if stamps.tz is None:
        raise ValueError(
            f"The stamps have no time zone, so they cannot be converted to {tz!r}. If they are in "
            "that zone already, leave tz out. If not, name theirs: prices.tz_localize('UTC')."
        )
    try:
        return stamps.tz_convert(tz if isinstance(tz, str | dt.tzinfo) else "?")
    except (KeyError, ValueError, IndexError, OSError):
        raise ValueError(f"tz={tz!r} is not a time zone, as 'America/New_York' is.") from None


def _values(prices: pd.Series) -> Floats:
    if prices.infer_objects().dtype.kind not in "fiu":
        raise ValueError(f"The prices are {prices.dtype}, not numbers: use pandas.to_numeric.")
    values = prices.to_numpy(dtype=float, na_value=np.nan)
    sound = np.isfinite(values) & (values > 0)
    if not sound.all():
        row = int(sound.argmin())
        raise ValueError(
            f"The price at {place_in(prices.index, row)} is {values[row]:g}, and only "
            "a positive price has a logarithm. Pass prices, not returns. Gaps do no harm, so drop "
            "missing or false ticks with prices[prices > 0]."
        )
    return values


def _open_and_close(hours: Sequence[str]) -> tuple[int, int]:
    """Count both from midnight on the day of the close, so that an open may be negative."""
    try:
        times = [dt.time.fromisoformat(str(time).zfill(5)) for time in hours]
        opens, closes = (10**9 * (3600 * t.hour + 60 * t.minute + t.second) for t in times)
    except (TypeError, ValueError):
        raise ValueError(
            f"hours takes the open and the close, as in hours=('09:30', '16:00'), not {hours!r}."
        ) from None
    closes = closes or DAY  # a close at midnight ends a day, and does not begin one
    return opens if opens < closes else opens - DAY, closes
