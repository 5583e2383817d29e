"""A question to ask before any test for ARCH: does the mean follow the calendar."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.dates import as_stamps, dates_of, days_between
from lessons_lib.data.dummies import MONTHS, WEEKDAYS
from lessons_lib.data.options import check_choice, check_count
from lessons_lib.data.sample import Sample, as_sample
from lessons_lib.stats.result import HypothesisTest

FEWEST = 3  # observations from which a season's variance is estimated
SIGNIFICANT = 0.05
NULL = "the same mean in every season"


@dataclass(frozen=True, repr=False)
class SeasonalityTest(HypothesisTest):
    """A `HypothesisTest` that also says what the seasons are.

    Attributes
    ----------
    means : Series
        The mean in each season.
    adjusted : Series
        The series with the differences between those means taken out. If no seasons were found,
        it is the series as it came.
    untested : str
        Why there was nothing to test, if so. The p-value is then NaN.
    """

    means: pd.Series = field(kw_only=True, compare=False)
    adjusted: pd.Series = field(kw_only=True, compare=False)
    untested: str = field(default="", kw_only=True)

    @property
    def found(self) -> bool:
        """Whether the p-value is below 0.05."""
        return self.pvalue < SIGNIFICANT

    @property
    def note(self) -> str:
        """A caution for the reader of an ARCH test; empty if no seasons were found."""
        if not self.found:
            return ""
        return (
            f"The mean has seasons: the average change is highest in {self.means.idxmax()} and "
            f"lowest in {self.means.idxmin()}. A test for ARCH can take such regular moves for "
            "volatility clustering, so put the seasons into the mean before you read one."
        )

    def __repr__(self) -> str:
        return f"{self.name}: not tested. {self.untested}" if self.untested else super().__repr__()


def seasonality(
    y: SeriesLike, *, by: str | int | None = None, lags: int | None = None
) -> SeasonalityTest:
    r"""Test whether the mean is the same in every month, or on every weekday.

    A regression on a dummy for each season and on `lags` past values gives the coefficients
    :math:`\phi_k`, and :math:`w_t = y_t - \sum_k \phi_k y_{t-k}` is then nearly free of
    autocorrelation. If season :math:`i` has :math:`n_i` of these, the share :math:`p_i`, with the
    mean :math:`\bar w_i` and the variance :math:`s_i^2`, the statistic is

    .. math:: F = \frac{\sum_i n_i (\bar w_i - \bar w)^2}{\sum_i (1 - p_i)\, s_i^2}

    The variance may cluster, and differ between the seasons. So both degrees of freedom of the F
    distribution are estimated, by matching the mean and the variance of each sum to a chi-square's.

    Parameters
    ----------
    y : Series, array or list
        Returns or changes, and not prices.
    by : {"month", "weekday"} or int, optional
        By default weekdays for daily data, and months for weekly, monthly and quarterly data. A
        number is the length of a cycle in rows, such as 12 for months without dates.
    lags : int, optional
        The order of the autoregression: by default :math:`\frac23 T^{1/3}`, and at least 2.

    Returns
    -------
    SeasonalityTest
        Without `by`, a series that has no dates, or too few in its seasons, is not refused. Its
        p-value is NaN, and the result prints the reason.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> tea = seasonality(ll.log_returns(ll.load_dataset("commodities")["tea_kolkata"]))
    >>> tea.name, tea.found
    ('Seasonality by month', True)
    >>> seasonality([0.3, -1.2, 0.8])
    Seasonality: not tested. The series has no dates. For a cycle of 12 rows, pass by=12.
    """
    if isinstance(by, str):
        check_choice("by", by, ("month", "weekday"))
    elif by is not None:
        check_count("by", by, least=2)
    sample = as_sample(y)
    sample.require_variation()
    lags = max(2, int(2 / 3 * len(sample.y) ** (1 / 3))) if lags is None else lags
    check_count("lags", lags, least=0)
    series = sample.labelled(sample.y, sample.name)
    try:
        seasons = _seasons(sample, by)
        _require_repeats(seasons, lags)
    except ValueError as reason:
        if by is not None:
            raise
        return SeasonalityTest(
            "Seasonality", NULL, math.nan, math.nan,
            means=pd.Series(dtype=float), adjusted=series, untested=str(reason),
        )  # fmt: skip
    statistic, pvalue = _compare_means(sample.y, seasons, lags)
    groups = series.groupby(seasons.array, observed=True)
    if pvalue < SIGNIFICANT:
        series = series - groups.transform("mean") + series.mean()
    name, means = f"Seasonality by {seasons.name}", groups.mean().rename(str)
    return SeasonalityTest(name, NULL, statistic, pvalue, lags, means=means, adjusted=series)


def _seasons(sample: Sample, by: str | int | None) -> pd.Series:
    """Name the season of each observation."""
    if by is not None and not isinstance(by, str):
        sample.require_length(by, f"a cycle of {by} rows")
        numbers, names = np.arange(len(sample.y)) % by, [f"season {k + 1}" for k in range(by)]
        return _named(numbers, names, f"a cycle of {by}")
    dates = dates_of(sample.index)
    if dates is None:
        raise ValueError("The series has no dates. For a cycle of 12 rows, pass by=12.")
    days, gap = as_stamps(dates), np.median(days_between(dates))
    if by == "weekday" or (by is None and gap < 5):
        return _named(days.day_of_week, WEEKDAYS, "weekday")
    if gap > 200:
        raise ValueError("The dates are a year or more apart, so there are no seasons to compare.")
    return _named(days.month - 1, MONTHS, "month")


def _named(numbers: ArrayLike, names: list[str], kind: str) -> pd.Series:
    if kind in ("weekday", "month"):
        names = [name.capitalize() for name in names]
    return pd.Series(pd.Categorical.from_codes(np.asarray(numbers), pd.Index(names)), name=kind)


def _require_repeats(seasons: pd.Series, lags: int) -> None:
    """Refuse seasons that are mostly too rare. A stray Sunday among weekdays does no harm."""
    counts = seasons.iloc[lags:].value_counts()
    usable = counts[counts >= FEWEST]
    if len(usable) < 2 or usable.sum() < 0.9 * counts.sum() or usable.sum() < 10 * lags:
        raise ValueError(
            f"A test by {seasons.name} needs two seasons or more, each seen {FEWEST} times after "
            f"the {lags} lags, and ten observations for each lag. Use a longer series."
        )


def _compare_means(y: Floats, seasons: pd.Series, lags: int) -> tuple[float, float]:
    """Give the statistic and its p-value."""
    z, codes = (y - y.mean()) / y.std(), seasons.cat.codes.to_numpy()[lags:]
    table = np.column_stack([z[lags - k : len(z) - k] for k in range(lags + 1)])
    groups = [table[codes == code] for code in np.flatnonzero(np.bincount(codes) >= FEWEST)]
    within = np.vstack([rows - rows.mean(axis=0) for rows in groups])
    phi = np.linalg.lstsq(within[:, 1:], within[:, 0], rcond=None)[0]
    filtered = [rows[:, 0] - rows[:, 1:] @ phi for rows in groups]
    n, means, variances = np.array([(len(w), w.mean(), w.var(ddof=1)) for w in filtered]).T
    if variances.max() < 1e-20:
        raise ValueError(
            "The series follows its seasons and lags exactly: it has no noise to test."
        )
    share, free = n / n.sum(), n.sum() - len(n)
    kept = 1 - lags / free  # the lags use up degrees of freedom too
    parts = (1 - share) * variances
    statistic = kept * (n @ (means - share @ means) ** 2) / parts.sum()
    above = parts.sum() ** 2 / ((1 - 2 * share) @ variances**2 + (share @ variances) ** 2)
    below = kept * parts.sum() ** 2 / np.sum(parts**2 / (n - 1))
    return float(statistic), float(scipy.special.fdtrc(above, below, statistic))
