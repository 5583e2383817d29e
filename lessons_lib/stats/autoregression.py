"""Autoregressions by least squares: their residuals, and the choice of their order."""

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.options import check_count
from lessons_lib.data.sample import Sample, as_sample


def regress_on_lags(x: Floats, lags: int) -> Floats:
    """Regress ``x[lags:]`` on a constant and its own lags, and return the residuals."""
    # Without this, lstsq would take lags in very small or large units for collinear.
    scale = float(x.std())
    x = (x - x.mean()) / (scale or 1.0)
    past = [x[lags - k : len(x) - k] for k in range(1, lags + 1)]
    regressors = np.column_stack([np.ones(len(x) - lags), *past])
    coefficients = np.linalg.lstsq(regressors, x[lags:], rcond=None)[0]
    residuals: Floats = scale * (x[lags:] - regressors @ coefficients)
    return residuals


def regression_sample(x: SeriesLike, lags: int) -> Sample:
    """Check that a series can be regressed on this many of its own lags."""
    sample = as_sample(x)
    sample.require_length(2 * lags + 2, f"a regression on {lags} lags")
    sample.require_variation()
    return sample


def ar_residuals(y: SeriesLike, lags: int = 1) -> pd.Series:
    r"""Remove the predictable part of the mean by least squares.

    .. math:: e_t = y_t - \mu - \phi_1 y_{t-1} - \dots - \phi_k y_{t-k}

    Parameters
    ----------
    y : Series, array or list
    lags : int
        The order :math:`k`. With 0, only the mean is removed.

    Returns
    -------
    Series
        The residuals, on the index of `y` less its first `lags` rows.

    Examples
    --------
    >>> ar_residuals([1.0, 2.0, 6.0], lags=0).round(6).tolist()
    [-2.0, -1.0, 3.0]
    """
    check_count("lags", lags, least=0)
    sample = regression_sample(y, lags)
    return sample.labelled(regress_on_lags(sample.y, lags), sample.name).iloc[lags:]


def ar_order(y: SeriesLike, max_lags: int = 10) -> pd.DataFrame:
    r"""Score autoregressions of order 0 to `max_lags`, all on the same observations.

    .. math:: \mathrm{AIC} = -2\ell + 2m, \qquad \mathrm{BIC} = -2\ell + m \ln T

    Here :math:`\ell` is the Gaussian log-likelihood and :math:`m` counts the lags, the constant
    and the variance. Every order leaves out the first `max_lags` observations: a sum over fewer
    terms would otherwise win or lose by the units of `y` alone.

    Parameters
    ----------
    y : Series, array or list
    max_lags : int

    Returns
    -------
    DataFrame
        One row for each order, with ``aic`` and ``bic``. Its ``.idxmin()`` gives their choices.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(500)
    >>> int(ar_order(noise, max_lags=4)["bic"].idxmin())
    0
    """
    check_count("max_lags", max_lags)
    values = regression_sample(y, max_lags).y
    orders, nobs = np.arange(max_lags + 1), len(values) - max_lags
    variance = np.array([regress_on_lags(values[max_lags - k :], k).var() for k in orders.tolist()])
    if variance.min() <= 1e-24 * values.var():
        raise ValueError("The series follows its own lags exactly, so there is no noise to score.")
    deviance = nobs * (np.log(2 * np.pi * variance) + 1)
    count = orders + 2
    scores = {"aic": deviance + 2 * count, "bic": deviance + np.log(nobs) * count}
    return pd.DataFrame(scores, index=pd.RangeIndex(max_lags + 1, name="lags"))
