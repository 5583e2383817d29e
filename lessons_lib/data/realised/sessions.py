"""Find where one trading day ends and the next begins, from the pauses between the ticks."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lessons_lib.data.arrays import Bools

Times: TypeAlias = NDArray[np.int64]  # in nanoseconds

HOUR = 3_600 * 10**9
DAY = 24 * HOUR
LONG_GAP = 4 * HOUR  # a pause, however seldom the market trades
CLOCK_CHANGE = HOUR + HOUR // 12  # the most by which daylight saving moves a pause, and a margin


class Pause(NamedTuple):
    """The market's regular pause: a time of day within it, and whether it comes every day."""

    cut: int
    is_daily: bool


def find_pauses(times: Times) -> Bools:
    """Mark the gaps that are ten times the usual one, and half an hour at least."""
    gaps = np.diff(times)
    usual = np.median(gaps[:: 1 + len(gaps) // 10_001]) if len(gaps) else 0
    return np.asarray(gaps >= np.clip(10 * usual, HOUR // 2, LONG_GAP))


def regular_pause(wall: Times, is_pause: Bools) -> Pause | None:
    """Find the pause that ends at about the same hour on most days, or in most weeks.

    Of several, such as lunch and the night, the longest is taken. None means that the market never
    closes. `wall` has the ticks' times on the clock, and `is_pause` marks the gaps between them.
    """
    length, resumes = np.diff(wall)[is_pause], wall[1:][is_pause] % DAY
    if not len(length):
        return None
    hour = HOUR * int(np.bincount(resumes // HOUR, np.minimum(length, DAY)).argmax())
    late = (resumes - hour + DAY // 2) % DAY - DAY // 2  # how long after that hour each one ends
    same = (late >= -HOUR) & (late < 2 * HOUR)
    nights, weekends = length[same & (length < DAY)], np.sum(same & (length >= DAY))
    days = (wall[-1] - wall[0]) / DAY
    if len(nights) + 7 * weekends < days / 2:
        return None
    opens = hour + int(np.quantile(late[same], 0.5, method="lower"))
    if len(nights) > days / 4:
        return Pause(opens - int(np.median(nights)) // 2, True)
    return Pause(opens - opens % (HOUR // 2), False)


def trading_dates(wall: Times, is_pause: Bools, pause: Pause | None) -> Times:
    """Give each tick the date, in days since 1970, on which the middle of its trading day falls."""
    if pause is None:
        return wall // DAY
    since_cut = wall - ((pause.cut + DAY // 2) % DAY - DAY // 2)
    # On another clock than the exchange's, a pause moves by an hour with daylight saving. A cut
    # that just misses a pause is therefore moved into it.
    dates, before = since_cut // DAY, np.flatnonzero(is_pause)
    earliest, latest = dates.copy(), np.full_like(dates, dates[-1] + 1)
    earliest[before + 1] = (since_cut[before + 1] + CLOCK_CHANGE) // DAY
    latest[before] = (since_cut[before] - CLOCK_CHANGE) // DAY
    latest = np.minimum.accumulate(latest[::-1])[::-1]
    return np.asarray(np.minimum(np.maximum.accumulate(earliest), latest))
