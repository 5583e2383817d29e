"""A market's holidays, learnt from the days that are missing from its series.

Many rules are tried, such as "4 July, or the nearest weekday" and "two days before Easter". A rule
is kept if the market was closed on the latest days that it names.
"""

from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Days: TypeAlias = NDArray[np.datetime64]

YEARS = 15  # of the past: enough for every date to have fallen on a Saturday and on a Sunday
IN_A_ROW = 3  # closures that establish a rule. A short series need only never contradict it
MONDAY, THURSDAY = "1000000", "0001000"
FROM_EASTER = (-2, 1, -3, 39, 50, 60, -48, -47)  # Good Friday first, and Carnival last
# The days by which a holiday moves if it falls on a Saturday, and if it falls on a Sunday.
MOVES = ((0, 0), (0, 1), (-1, 1), (2, 1), (2, 2))


def coming_holidays(past: pd.DatetimeIndex, weekmask: str, years_ahead: int) -> Days:
    """List the holidays of a daily series, up to `years_ahead` years after its last.

    `weekmask` has a digit for each day from Monday to Sunday: 1 if the market is usually open.

    Examples
    --------
    >>> days = pd.bdate_range("2015", "2019-06-30")
    >>> days = days[days.strftime("%m-%d") != "07-04"]
    >>> coming_holidays(days, "1111100", 1).astype(str).tolist()
    ['2019-07-04', '2020-07-04']
    """
    traded = past.tz_localize(None).to_numpy().astype("datetime64[D]")
    last_year = past[-1].year
    named = _rules(np.arange(max(past[0].year, last_year - YEARS), last_year + years_ahead + 1))
    tested = (traded[0] < named) & (named < traded[-1]) & np.is_busday(named, weekmask)
    closed = tested & ~np.isin(named.view(np.int64), traded.view(np.int64))
    # Only the years since a rule last failed count for it, as markets add and drop holidays.
    failed = tested & ~closed
    closed &= ~np.logical_or.accumulate(failed[:, ::-1], axis=1)[:, ::-1]
    count = closed.sum(axis=1)
    holds = count >= np.where(failed.any(axis=1), IN_A_ROW, 1)

    # Several rules may fit one holiday. The one that explains the most closures takes them.
    explained: set[np.datetime64] = set()
    kept = []
    for rule in sorted(np.flatnonzero(holds), key=lambda rule: -count[rule]):
        closures = set(named[rule, closed[rule]])
        if len(closures - explained) > len(closures) / 2:
            explained |= closures
            kept.append(rule)
    holidays: Days = np.unique(named[kept][named[kept] > traded[-1]])
    return holidays


def _rules(years: NDArray[np.int_]) -> Days:
    """Give the day that each rule (a row) names in each year (a column), likelier rules first."""
    months = (years - 1970).astype("datetime64[Y]") + np.arange(13).astype("timedelta64[M]")[
        :, None
    ]
    firsts = months.astype("datetime64[D]")  # the thirteenth is that of the next January
    easter = np.array([pd.Timestamp(year, 1, 1) + pd.offsets.Easter() for year in years], "M8[D]")
    thanksgiving = np.busday_offset(firsts[10], 3, "forward", THURSDAY)
    new_year_and_christmas = np.array([firsts[0], firsts[11] + 24, firsts[11] + 25])
    common_year = pd.date_range("2001-01-01", "2001-12-31")
    every_date = firsts[common_year.month - 1] + (common_year.day.to_numpy() - 1)[:, None]
    return np.vstack(
        [
            *_with_moves(new_year_and_christmas),
            *(easter + days for days in FROM_EASTER),
            thanksgiving,
            thanksgiving + 1,
            np.busday_offset(firsts[1:], -1, "forward", MONDAY),  # the last Monday of each month
            *(np.busday_offset(firsts[:12], n, "forward", MONDAY) for n in range(4)),
            *_with_moves(every_date),
        ]
    )


def _with_moves(dates: Days) -> list[Days]:
    """Give fixed dates under each of the customs for a holiday that falls on a weekend."""
    saturday, sunday = np.is_busday(dates, "Sat"), np.is_busday(dates, "Sun")
    return [dates + on_saturday * saturday + on_sunday * sunday for on_saturday, on_sunday in MOVES]
