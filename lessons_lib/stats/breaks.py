"""A bootstrap likelihood-ratio test for a break in the level of volatility, at an unknown date."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lessons_lib.core.likelihood import RETURNS
from lessons_lib.core.paths import require_finite_paths
from lessons_lib.data.arrays import Floats
from lessons_lib.data.dates import label_text
from lessons_lib.data.options import MOST_MEMBERS, check_count
from lessons_lib.data.sample import NO_DATA
from lessons_lib.estimation.result import Result
from lessons_lib.runtime.progress import with_progress
from lessons_lib.stats.coordinates import require_estimated
from lessons_lib.stats.result import NotedTest

TRIM = 0.1  # the share of the days at each end in which no break is looked for
BURN_IN = 5000  # with a persistence near 1, a path's way from its start would look like a break
NO_LEVEL = 0.999  # the persistence from which a fit has no level to break away from


@dataclass(frozen=True, repr=False, kw_only=True)
class BreakTest(NotedTest):
    """The outcome of `variance_break`.

    Attributes
    ----------
    name, null, statistic, pvalue, notes
        As for any test on a fit.
    date
        The first day after the likeliest break. It means little unless the test rejects.
    factor : float
        The volatility from that day on, over the volatility before it.
    """

    date: Hashable = field(hash=False)
    factor: float

    @property
    def _finding(self) -> str:
        day = label_text(self.date)
        return f"; likeliest at {day}, by a factor of {self.factor:.2f}"


class Break(NamedTuple):
    """One series' likeliest break, and the fit with that break undone."""

    day: int
    factor: float
    statistic: float
    levelled: Result


def variance_break(
    fit: Result, *, replications: int = 199, seed: int = 0, progress: bool = True
) -> BreakTest:
    r"""Test whether the volatility was multiplied by some factor from some day on.

    Let :math:`a` and :math:`b` be the means of :math:`|y_t - \bar y|` before and after day
    :math:`k`. The likeliest day minimises :math:`k \ln a + (T - k) \ln b`, and its factor is
    :math:`c = b / a`. The model is fitted again with the later deviations divided by :math:`c`.
    With :math:`\ell_c` its log-likelihood and :math:`K` the kurtosis of its standardised residuals,
    the statistic is

    .. math:: \frac{2\, (\ell_c - (T - k) \ln c - \ell)}{(K - 1) / 2}

    The day was chosen by looking, so this has no :math:`\chi^2` law. The p-value comes from doing
    all of it again on series that are simulated from `fit`. Tests on the squares alone, such as
    Inclán and Tiao's, take clustering for breaks.

    A large break drives the fitted persistence to 1, and such a model wanders enough to explain any
    break. So from a persistence of 0.999 on, the simulations come from the fit with the break
    undone. Always using that one would reject too often.

    Parameters
    ----------
    fit : Fit
        Of a model without regressors. The test is against that model: where the truth has a longer
        memory, a slow swing can pass for a break.
    replications : int
        The number of simulated series. Each costs two fits, and the p-value is at least
        ``1 / (replications + 1)``.
    seed : int
    progress : bool
        Show a bar if it takes more than a few seconds.

    Returns
    -------
    BreakTest

    Examples
    --------
    >>> import lessons_lib as ll
    >>> params = {"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}
    >>> y = ll.GARCH().simulate(params, 3000, seed=1)["returns"]
    >>> y[2000:] *= 1.5
    >>> test = variance_break(ll.GARCH().fit(y), replications=99)
    >>> test.pvalue, abs(test.date - 2000) < 50, round(test.factor, 1)
    (0.01, True, 1.4)
    """
    require_estimated(fit, "variance_break")
    check_count("replications", replications, least=19, most=MOST_MEMBERS)
    check_count("seed", seed, least=0)
    model, days = fit.model, len(fit.sample.y)
    if (
        model.traits.regressors
        or fit.likelihood_of != RETURNS
        or fit.nobs < days - model.traits.lags
    ):
        raise ValueError(
            f"variance_break needs a model that scores every return and has no regressors, which "
            f"{model.name} is not. Give it the fit of a plain GARCH, say."
        )
    found, as_large = _likeliest(fit), 1
    long_run = None if model.traits.integrated else model.long_run(fit.theta)
    source = found.levelled if long_run and long_run.persistence >= NO_LEVEL else fit
    seeds = np.random.default_rng(seed).integers(2**62, size=replications).tolist()
    for own_seed in with_progress(seeds, replications, "simulated series", progress):
        start, rng = model.run(source.theta, NO_DATA)[1], np.random.default_rng(own_seed)
        returns, variance = start.simulate(BURN_IN + days, 1, rng)
        require_finite_paths(returns, variance)
        y = returns[0, BURN_IN:]
        as_large += _likeliest(_refit(fit, y)).statistic >= found.statistic
    return BreakTest(
        name="Break", null="one level of volatility", statistic=found.statistic,
        pvalue=as_large / (replications + 1), date=fit.sample.index[found.day],
        factor=found.factor, notes=fit.notes,
    )  # fmt: skip


def _likeliest(fit: Result) -> Break:
    y = fit.sample.y
    sizes, n = np.abs(y - y.mean()), len(y)
    k = np.arange(max(int(TRIM * n), fit.model.traits.lags, 1), n - int(TRIM * n))
    sums = np.cumsum(sizes)[k - 1]
    before, after = sums / k, (sizes.sum() - sums) / (n - k)
    day = int(k[np.argmin(before ** (k / n) * np.abs(after) ** (1 - k / n))])
    factor = float(sizes[day:].mean() / sizes[:day].mean())
    if not 1e-6 < factor < 1e6:
        raise ValueError(
            f"The series hardly moves on one side of {fit.sample.place(day)}. That is a break, and "
            "needs no test: fit the other side alone."
        )
    levelled = _refit(fit, y.mean() + (y - y.mean()) / np.where(np.arange(n) < day, 1.0, factor))
    gain = levelled.loglik - (n - day) * np.log(factor) - fit.loglik
    squares = levelled.std_resid.to_numpy() ** 2
    fat_tails = np.nanvar(squares) / np.nanmean(squares) ** 2 / 2
    return Break(day, factor, float(2 * gain / fat_tails), levelled)


def _refit(fit: Result, y: Floats) -> Result:
    return Result.by_search(fit.model, fit.sample.with_values(y), fast=fit.fast)
