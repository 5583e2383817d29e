"""Realised variance: a day's variance, measured by adding up its squared intraday returns."""

import datetime as dt
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Bools, Floats
from lessons_lib.data.options import check_count, check_flag
from lessons_lib.data.realised.sessions import DAY
from lessons_lib.data.realised.ticks import Ticks, read_interval, read_ticks

MOST_GRIDS = 1_000
SHORT_DAY = 0.75  # of the usual time from the first tick to the last
LONG_NIGHT = 5  # days: more than a weekend with two holidays
MOST_WEIGHT = 2  # of a pair of returns in the bipower variation


def realised_variance(
    prices: pd.Series,
    every: str | dt.timedelta = "5min",
    *,
    bipower: bool = False,
    subsamples: int = 1,
    overnight: bool = False,
    hours: Sequence[str] | None = None,
    tz: str | None = None,
    min_returns: int = 10,
    percent: bool = True,
    clean: bool = True,
) -> pd.Series:
    r"""Measure each day's variance from its intraday prices.

    Take the day's first price, the latest price at each point of a grid (*previous-tick*
    sampling), and its last price. With :math:`r_1, \dots, r_n` for the log returns between them,

    .. math:: RV = \sum_{i=1}^n r_i^2, \qquad
              BV = \frac{\pi}{2} \frac{n}{n - 1} \sum_{i=2}^n |r_i| |r_{i-1}|

    A gap in the ticks is spanned by one return. Of several prices with one stamp, the last counts.
    A price that repeats the one before is taken for a gap. In :math:`BV`, neighbouring returns
    that span the unequal times :math:`a` and :math:`b` get the weight
    :math:`(a + b) / (2 \sqrt{ab})`, up to 2, without which their product would be too small.

    Parameters
    ----------
    prices : Series
        Positive prices on a DatetimeIndex, oldest first.
    every : str or timedelta
        The grid's spacing. A finer grid has less sampling error, and more bias from the bounce
        between bid and ask.
    bipower : bool
        Give the bipower variation :math:`BV`, which leaves out most of a jump.
    subsamples : int
        Average over this many grids, each shifted by ``every / subsamples`` from the last. That
        lowers the sampling error, and not the bias.
    overnight : bool
        Add the squared return from the last price of the day before. The first day is then NaN.
    hours : (str, str), optional
        The open and the close, as ``("09:30", "16:00")``. Other prices are dropped, and the grid
        starts at the open. A session that runs through midnight, as ``("17:00", "17:00")``, has
        the date of its close. By default the days are cut in the market's longest regular pause,
        and have the date of their middle. A market that never closes is cut at midnight.
    tz : str, optional
        The exchange's time zone, in which the hours and the dates are read. By default the stamps'.
    min_returns : int
        A day with fewer returns than this, not counting zeros, is NaN.
    percent : bool
        As for `log_returns`: the result is in squared per cent, or else in squared decimals.
    clean : bool
        Drop false ticks: up to three prices in a row that leap away by ten times the usual move,
        and come straight back. A jump that lasts is always kept.

    Returns
    -------
    Series
        Named ``"rv"`` or ``"bv"``, with a row for each day that has a price, on dates without a
        time zone. ``attrs["notes"]`` names the false ticks, and the days that are NaN or short.

    Examples
    --------
    A simulated day whose true variance is 1:

    >>> stamps = pd.date_range("2024-03-01 09:30", "2024-03-01 16:00", freq="s")
    >>> steps = np.random.default_rng(0).normal(0, 0.01 / len(stamps) ** 0.5, len(stamps))
    >>> prices = pd.Series(100 * np.exp(steps.cumsum()), stamps)
    >>> realised_variance(prices, every="1s").round(1).tolist()
    [1.0]
    """
    interval = read_interval(every)
    check_count("subsamples", subsamples, most=MOST_GRIDS)
    check_count("min_returns", min_returns, least=2 if bipower else 1)
    flags = {"bipower": bipower, "overnight": overnight, "percent": percent, "clean": clean}
    for name, flag in flags.items():
        check_flag(name, flag)
    ticks = read_ticks(prices, hours, tz, clean)

    variance, moves = _on_grid(ticks, interval, 0, bipower)
    for k in range(1, subsamples):
        variance += _on_grid(ticks, interval, k * interval // subsamples, bipower)[0]
    variance /= subsamples
    is_thin = moves < min_returns
    if is_thin.all():
        raise ValueError(
            f"No day has min_returns={min_returns} returns that are not zero: with every="
            f"{every!r} the most is {moves.max():.0f}. Check that the prices are intraday ones, "
            "and then shorten every, or lower min_returns."
        )
    variance[is_thin] = np.nan
    if overnight:
        nights = ticks.log_price[ticks.first[1:]] - ticks.log_price[ticks.last[:-1]]
        variance += np.append(np.nan, nights**2)

    result = pd.Series(variance * (100**2 if percent else 1), ticks.dates)
    result.name = "bv" if bipower else "rv"
    result.attrs["notes"] = _notes(ticks, is_thin, min_returns, overnight)
    return result


def _on_grid(ticks: Ticks, interval: int, shift: int, bipower: bool) -> tuple[Floats, Floats]:
    """Give each day's measure on one grid, and its number of returns that are not zero."""
    # The grid itself is never built, so its fineness costs nothing: a tick is sampled if it is the
    # last before some grid point.
    next_point = -((shift - ticks.elapsed) // interval)
    sampled = np.append(next_point[1:] != next_point[:-1], True)
    sampled[ticks.first] = sampled[ticks.last] = True
    day, days = ticks.day[sampled], len(ticks.dates)
    within = day[1:] == day[:-1]
    r, day = np.diff(ticks.log_price[sampled])[within], day[1:][within]

    def by_day(terms: Floats | Bools) -> Floats:
        return np.bincount(day, terms, days).astype(float)

    if not bipower:
        return by_day(r**2), by_day(r != 0)
    before = np.where(np.diff(day, prepend=-1) == 0, np.roll(r, 1), 0.0)
    span = np.diff(ticks.elapsed[sampled])[within].astype(float)
    span_before = np.roll(span, 1)
    weight = np.minimum((span + span_before) / (2 * np.sqrt(span * span_before)), MOST_WEIGHT)
    n = np.bincount(day, minlength=days)
    products = by_day(weight * np.abs(r * before))
    return math.pi / 2 * n / np.maximum(n - 1, 1) * products, by_day(r != 0)


def _notes(ticks: Ticks, is_thin: Bools, min_returns: int, overnight: bool) -> list[str]:
    span = (ticks.elapsed[ticks.last] - ticks.elapsed[ticks.first]) / DAY * 24
    usual = np.median(span[~is_thin])
    doubts = {
        f"Fewer than {min_returns} returns that are not zero, so the result is NaN": is_thin,
        f"The prices span far less than the usual {usual:.1f} hours. That is right for a half day, "
        "but if ticks are missing, the result is too low": ~is_thin & (span < SHORT_DAY * usual),
    }
    if overnight:
        apart = np.diff(ticks.dates.to_numpy()) / np.timedelta64(1, "D")
        doubts["No earlier close, so the result is NaN"] = np.arange(len(span)) == 0
        doubts[f"The overnight return spans more than {LONG_NIGHT} days"] = np.append(
            False, apart > LONG_NIGHT
        )
    notes = [f"{doubt}: {_listed(ticks.dates[on])}." for doubt, on in doubts.items() if on.any()]
    if len(ticks.dropped):
        stamps = _listed(ticks.dropped, "%Y-%m-%d %H:%M:%S")
        notes.append(f"False ticks were dropped, which clean=False would keep: {stamps}.")
    return notes


def _listed(dates: pd.DatetimeIndex, form: str = "%Y-%m-%d") -> str:
    shown = ", ".join(dates[:5].strftime(form))
    return shown if len(dates) <= 5 else f"{shown} and {len(dates) - 5} more"
