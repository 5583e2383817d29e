"""Autocorrelations and partial autocorrelations, with the bands that chance alone would fill."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.options import check_choice, check_count, check_fraction
from lessons_lib.data.sample import as_sample


def acf(x: SeriesLike, lags: int = 20, level: float = 0.95, band: str = "iid") -> pd.DataFrame:
    r"""Estimate the autocorrelation function.

    .. math:: \hat\rho_k = \frac{\sum_{t>k} (x_t - \bar x)(x_{t-k} - \bar x)}
                                {\sum_t (x_t - \bar x)^2}

    Parameters
    ----------
    x : Series, array or list
    lags : int
        The last lag.
    level : float
        The probability that an estimate falls inside its band when the true value is zero.
    band : {"iid", "bartlett", "robust"}
        What the band assumes. "iid": independent observations, so the standard error is
        :math:`1/\sqrt T`. "bartlett": correlation up to the lag before, and none from this one on.
        "robust": no correlation, but a variance that may cluster, as that of returns does.

    Returns
    -------
    DataFrame
        Rows 1 to `lags`, with the estimate ``acf`` and the half-width ``band`` around zero.

    Examples
    --------
    >>> acf([1, -1] * 50, lags=2).round(2).to_dict("list")
    {'acf': [-0.99, 0.98], 'band': [0.2, 0.2]}
    """
    check_choice("band", band, ("iid", "bartlett", "robust"))
    centred = centre(x, lags)
    rho = lagged_products(centred, lags)
    if band == "robust":
        variance = lagged_products(centred**2, lags)
    elif band == "bartlett":
        variance = (1 + 2 * (np.cumsum(rho**2) - rho**2)) / len(centred)
    else:
        variance = np.full(lags, 1 / len(centred))
    return _table("acf", rho, variance, level)


def pacf(x: SeriesLike, lags: int = 20, level: float = 0.95) -> pd.DataFrame:
    r"""Estimate the partial autocorrelation function.

    The value at lag :math:`k` is the last coefficient of the best linear prediction from :math:`k`
    lags. The Durbin-Levinson recursion finds each prediction from the one before:

    .. math:: \phi_{kk} = \frac{\rho_k - \sum_{j<k} \phi_{k-1,j} \rho_{k-j}}
                               {1 - \sum_{j<k} \phi_{k-1,j} \rho_j}, \qquad
              \phi_{kj} = \phi_{k-1,j} - \phi_{kk} \phi_{k-1,k-j}

    Parameters
    ----------
    x : Series, array or list
    lags : int
        The last lag.
    level : float
        The band's probability, for independent observations.

    Returns
    -------
    DataFrame
        Rows 1 to `lags`, with the estimate ``pacf`` and the half-width ``band`` around zero.

    Examples
    --------
    >>> pacf([1, -1] * 50, lags=2)["pacf"].round(2).tolist()
    [-0.99, -0.01]
    """
    centred = centre(x, lags)
    rho = lagged_products(centred, lags)
    partial, phi = np.empty(lags), np.empty(0)
    for k in range(lags):
        partial[k] = (rho[k] - phi @ rho[:k][::-1]) / (1 - phi @ rho[:k])
        phi = np.append(phi - partial[k] * phi[::-1], partial[k])
    return _table("pacf", partial, np.full(lags, 1 / len(centred)), level)


def centre(x: SeriesLike, lags: int) -> Floats:
    """Check a series, remove its mean and scale it so that its squares add up to 1."""
    check_count("lags", lags)
    sample = as_sample(x)
    sample.require_length(lags + 1, f"a correlation at lag {lags}")
    sample.require_variation()
    centred: Floats = sample.y - sample.y.mean()
    return centred / float(np.linalg.norm(centred))


def lagged_products(x: Floats, lags: int) -> Floats:
    """Sum ``x[t] * x[t - k]`` over t, for k from 1 to `lags`."""
    return np.array([x[k:] @ x[:-k] for k in range(1, lags + 1)])


def _table(name: str, estimates: Floats, variance: Floats, coverage: float) -> pd.DataFrame:
    check_fraction("level", coverage)
    band = NormalDist().inv_cdf((1 + coverage) / 2) * np.sqrt(variance)
    index = pd.RangeIndex(1, len(estimates) + 1, name="lag")
    return pd.DataFrame({name: estimates, "band": band}, index=index)
