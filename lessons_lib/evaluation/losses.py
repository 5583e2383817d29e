"""Losses that score a forecast of the variance or of the risk, and a test of their difference."""

import math

import numpy as np
import pandas as pd
import scipy

from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.options import check_count, check_level
from lessons_lib.data.sample import as_sample, side_by_side
from lessons_lib.evaluation.risk import require_deeper, require_losses
from lessons_lib.stats.result import HypothesisTest


def qlike(proxy: SeriesLike, variance: SeriesLike) -> pd.Series:
    r"""Compute each day's QLIKE loss, :math:`\ln h_t + s_t / h_t`. Lower is better.

    It is minus twice the normal log density, less a constant. This form is defined where the proxy
    is zero, and a difference of two such losses does not depend on the unit.

    Parameters
    ----------
    proxy : Series, array or list
        An unbiased measure :math:`s_t` of each day's variance, such as the squared return.
    variance : Series, array or list
        The forecasts :math:`h_t` for the same days.

    Returns
    -------
    Series

    Examples
    --------
    >>> qlike([4.0, 4.0, 4.0], [2.0, 4.0, 8.0]).round(2).tolist()
    [2.69, 2.39, 2.58]
    """
    s, h = checked_variances(proxy, variance)
    return as_sample(variance).labelled(np.log(h) + s / h, "qlike")


def mse(proxy: SeriesLike, variance: SeriesLike) -> pd.Series:
    r"""Compute each day's squared error, :math:`(s_t - h_t)^2`. The arguments are `qlike`'s.

    Examples
    --------
    >>> mse([4.0, 4.0, 4.0], [2.0, 4.0, 8.0]).tolist()
    [4.0, 0.0, 16.0]
    """
    s, h = checked_variances(proxy, variance)
    return as_sample(variance).labelled((s - h) ** 2, "mse")


def range_variance(high: SeriesLike, low: SeriesLike, percent: bool = True) -> pd.Series:
    r"""Estimate each day's variance from its highest and lowest price, as Parkinson did.

    .. math:: s_t = \big(100 \ln (H_t / L_t)\big)^2 / (4 \ln 2)

    It is far less noisy than a squared return, but it misses what happens overnight. Before you
    use it as a proxy, scale it to the mean squared return of the training days.

    Parameters
    ----------
    high, low : Series, array or list
    percent : bool
        As for `log_returns`.

    Returns
    -------
    Series

    Examples
    --------
    >>> range_variance([101.0], [99.0]).round(2).tolist()
    [1.44]
    """
    top, bottom = side_by_side(high=high, low=low)
    days, bad = as_sample(high), (bottom <= 0) | (top < bottom)
    if bad.any():
        raise ValueError(
            f"At {days.place(int(bad.argmax()))} the low is above the high, or not positive. "
            "Check the order of the arguments, and that row."
        )
    width = np.log(top / bottom) * (100 if percent else 1)
    return days.labelled(width**2 / (4 * math.log(2)), "range variance")


def diebold_mariano(
    first: SeriesLike, second: SeriesLike, horizon: int = 1, lags: int | None = None
) -> HypothesisTest:
    r"""Test whether two forecasts have the same expected loss. Negative favours the first.

    The daily differences :math:`d_t` are autocorrelated, so the variance of their mean comes from
    their autocovariances :math:`c_k`:

    .. math:: DM = \bar d \Big/ \sqrt{\frac1T \Big(c_0 + 2 \sum_{k=1}^L w_k c_k\Big)}, \qquad
              w_k = \min\Big(1, \frac{L + 1 - k}{L + 2 - H}\Big)

    Forecasts :math:`H` steps ahead overlap, so the lags up to :math:`H - 1` count in full. The
    later ones fade, with what at :math:`H = 1` are Newey and West's weights. Should the sum be
    negative, their weights are used throughout.

    The statistic has Harvey, Leybourne and Newbold's correction for small samples, and its
    two-sided p-value comes from Student's t.

    Parameters
    ----------
    first, second : Series, array or list
        The two forecasts' losses on the same days.
    horizon : int
        How far ahead they were made.
    lags : int, optional
        :math:`L`. By default ``horizon - 1`` plus the cube root of :math:`T`, rounded up.
        ``horizon - 1`` alone gives the test as Diebold and Mariano proposed it.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> diebold_mariano([1.0, 2.0, 1.0, 3.0], [2.0, 2.5, 3.0, 3.5], lags=0)
    Diebold-Mariano: statistic -2.83, p = 0.066 (null: equal expected loss)
    """
    a, b = side_by_side(first=first, second=second)
    check_count("horizon", horizon)
    as_sample(a).require_length(horizon + 1, f"a test at horizon {horizon}")
    d, n = a - b, len(a)
    lags = horizon - 1 + math.ceil(n ** (1 / 3)) if lags is None else lags
    check_count("lags", lags, least=0)
    total = sum_of_autocovariances((d - d.mean())[:, np.newaxis], horizon, lags).item()
    error = math.sqrt(max(total, 0.0)) / n
    ratio = d.mean() / error if error else math.copysign(math.inf, d[0]) if d[0] else 0.0
    statistic = float(ratio) * math.sqrt((n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n)
    pvalue = float(2 * scipy.special.stdtr(n - 1, -abs(statistic)))
    return HypothesisTest("Diebold-Mariano", "equal expected loss", statistic, pvalue, lags)


def sum_of_autocovariances(centred: Floats, horizon: int, lags: int) -> Floats:
    """Estimate the covariance matrix of the columns' sums, with Newey and West's weights.

    The lags at which forecasts overlap count in full, if that leaves a positive variance.
    """
    total = centred.T @ centred
    for k in range(1, min(lags + 1, len(centred))):
        products = centred[k:].T @ centred[:-k]
        total += min(1, (lags + 1 - k) / max(lags + 2 - horizon, 1)) * (products + products.T)
    if horizon > 1 and np.linalg.eigvalsh(total)[0] <= 0:
        return sum_of_autocovariances(centred, 1, lags)
    return total


def checked_variances(proxy: SeriesLike, variance: SeriesLike) -> tuple[Floats, Floats]:
    """Check that a proxy and a forecast can be variances of the same days."""
    s, h = side_by_side(proxy=proxy, variance=variance)
    if (s < 0).any():
        place = as_sample(proxy).place(int(s.argmin()))
        raise ValueError(f"The proxy at {place} is negative. Pass squared returns, not returns.")
    if (h <= 0).any():
        place = as_sample(variance).place(int(h.argmin()))
        raise ValueError(f"The variance at {place} is not positive. The proxy goes first.")
    return s, h


def quantile_loss(returns: SeriesLike, var: SeriesLike, level: float) -> pd.Series:
    r"""Compute each day's quantile (pinball) loss, whose mean is least at the true VaR.

    .. math:: L_t = \big(p - 1\{y_t < -\mathrm{VaR}_t\}\big)\, (y_t + \mathrm{VaR}_t)

    Parameters
    ----------
    returns, var : Series, array or list
        Each day's return, and the VaR that was forecast for that day, positive for a loss.
    level : float
        The probability :math:`p` of a breach.

    Returns
    -------
    Series

    Examples
    --------
    >>> quantile_loss([1.0, -3.0], [2.0, 2.0], 0.01).round(2).tolist()
    [0.03, 0.99]
    """
    check_level(level)
    y, limit = side_by_side(returns=returns, var=var)
    require_losses(limit)
    room = y + limit
    return as_sample(var).labelled((level - (room < 0)) * room, "quantile")


def fz0_loss(returns: SeriesLike, var: SeriesLike, es: SeriesLike, level: float) -> pd.Series:
    r"""Compute each day's FZ0 loss, whose mean is least at the true VaR and the true ES together.

    .. math:: L_t = \frac{\max(-y_t - \mathrm{VaR}_t,\, 0)}{p\, \mathrm{ES}_t}
              + \frac{\mathrm{VaR}_t}{\mathrm{ES}_t} + \ln \mathrm{ES}_t - 1

    It is that of Patton, Ziegel and Chen (2019), with VaR and ES positive for a loss. As with
    QLIKE, a difference of two such losses does not depend on the unit.

    Parameters
    ----------
    returns, var, es : Series, array or list
        As for `quantile_loss`, with each day's expected shortfall, which must be positive.
    level : float

    Returns
    -------
    Series

    Examples
    --------
    >>> fz0_loss([1.0, -3.0], [2.0, 2.0], [2.5, 2.5], 0.01).round(2).tolist()
    [0.72, 40.72]
    """
    check_level(level)
    y, limit, shortfall = side_by_side(returns=returns, var=var, es=es)
    require_losses(limit)
    require_deeper(shortfall, limit)
    if (shortfall <= 0).any():
        raise ValueError(
            f"The ES at {as_sample(es).place(int(shortfall.argmin()))} is not a loss, and FZ0 "
            "takes its logarithm. Use the quantile loss, or remove the series' mean first."
        )
    beyond = np.maximum(-y - limit, 0)
    loss = (beyond / level + limit) / shortfall + np.log(shortfall) - 1
    return as_sample(var).labelled(loss, "fz0")
