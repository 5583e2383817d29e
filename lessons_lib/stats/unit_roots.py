"""Must the series be differenced? Two tests with opposite nulls, both from statsmodels."""

import inspect
import warnings
from typing import Any

from lessons_lib.data.arrays import SeriesLike
from lessons_lib.data.options import check_count
from lessons_lib.data.sample import as_sample
from lessons_lib.stats.result import HypothesisTest


def adf(x: SeriesLike, trend: bool = False, lags: int | None = None) -> HypothesisTest:
    r"""Run the augmented Dickey-Fuller test, whose null is a unit root.

    The statistic is the t ratio of :math:`\pi`, which is zero under the null, in

    .. math:: \Delta x_t = c + \pi x_{t-1} + \sum_{j=1}^k b_j \Delta x_{t-j} + e_t

    Parameters
    ----------
    x : Series, array or list
    trend : bool
        Add a linear trend to the regression.
    lags : int, optional
        The number :math:`k` of lagged differences. By default AIC chooses.

    Returns
    -------
    HypothesisTest
        A small p-value says that the series need not be differenced.

    Examples
    --------
    >>> import numpy as np
    >>> steps = np.random.default_rng(1).standard_normal(500)
    >>> adf(steps).pvalue < 0.01, adf(steps.cumsum()).pvalue < 0.01
    (True, False)
    """
    options = {} if lags is None else {"maxlag": lags, "autolag": None}
    statistic, pvalue, used = _run("adfuller", x, trend, lags, options)
    return HypothesisTest("ADF", "unit root", statistic, pvalue, used)


def kpss(x: SeriesLike, trend: bool = False, lags: int | None = None) -> HypothesisTest:
    r"""Run the test of Kwiatkowski, Phillips, Schmidt and Shin, whose null is stationarity.

    With :math:`S_t` the running sum of the demeaned series and :math:`s^2` its long-run variance,
    the statistic is :math:`\sum_t S_t^2 / (T^2 s^2)`.

    Parameters
    ----------
    x : Series, array or list
    trend : bool
        Test for stationarity around a linear trend.
    lags : int, optional
        The number of autocovariances in :math:`s^2`. By default the data choose.

    Returns
    -------
    HypothesisTest
        A small p-value says that the series should be differenced. The test's table runs from
        0.01 to 0.10 only; beyond it, the p-value is a bound and prints as one.

    Examples
    --------
    >>> import numpy as np
    >>> walk = np.random.default_rng(1).standard_normal(500).cumsum()
    >>> result = kpss(walk)
    >>> result.pvalue_is, result.pvalue
    ('<', 0.01)
    """
    options = {"nlags": "auto" if lags is None else lags}
    statistic, pvalue, used = _run("kpss", x, trend, lags, options)
    relation = "<" if pvalue <= 0.01 else ">" if pvalue >= 0.1 else "="
    return HypothesisTest("KPSS", "stationary", statistic, pvalue, used, relation)


def _run(
    name: str, x: SeriesLike, trend: bool, lags: int | None, options: dict[str, Any]
) -> tuple[float, float, int]:
    # Imported late: statsmodels takes longer to load than the rest of the library together.
    from statsmodels.tools.sm_exceptions import InterpolationWarning
    from statsmodels.tsa import stattools

    if lags is not None:
        check_count("lags", lags, least=0)
    sample = as_sample(x)
    sample.require_length(2 * (lags or 0) + 10, "a unit-root test")
    sample.require_variation()
    values = (sample.y - sample.y.mean()) / sample.y.std()
    test = getattr(stattools, name)
    if "result_object" in inspect.signature(test).parameters:  # statsmodels 0.15 and later
        options = {**options, "result_object": False}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InterpolationWarning)  # `pvalue_is` says the same
        statistic, pvalue, used, *_ = test(values, regression="ct" if trend else "c", **options)
    return float(statistic), float(pvalue), int(used)
