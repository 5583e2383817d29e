r"""What GARCH and GJR imply over long spans, all from the ARMA form of the squared residuals.

With the surprise :math:`v_t = e_t^2 - h_t`, which has mean zero and no autocorrelation, GARCH is

.. math:: e_t^2 = \omega + \sum_i (\alpha_i + \beta_i) e_{t-i}^2 + v_t - \sum_j \beta_j v_{t-j}

Let falls supply the share :math:`s` of the shocks' variance, and the part :math:`k^-` of their
kurtosis :math:`k`. GJR then adds :math:`s \gamma_i` to each :math:`\alpha_i`, and a second noise
:math:`\sum_i \gamma_i u_{t-i}` with :math:`u_t = ([e_t < 0] - s)\, e_t^2`. Per unit of
:math:`E[h^2]`, the two noises have the variances :math:`k - 1` and :math:`(1 - 2s) k^- + s^2 k`,
and the covariance :math:`k^- - s k`, which is zero for symmetric shocks.

``weights`` has three rows of equal length: the alphas, the gammas and the betas.
"""

import math

import numpy as np
import scipy

from lessons_lib.core.long_run import ROUNDING, LongRun, half_life
from lessons_lib.core.shocks.base import Distribution
from lessons_lib.data.arrays import Floats


def long_run(omega: float, weights: Floats, shocks: Distribution) -> LongRun:
    r"""Compute persistence, half-life, unconditional variance and kurtosis.

    With :math:`S` for the variance of :math:`e_t^2` per unit of :math:`E[h^2]`, the kurtosis is
    :math:`k / (k - S)`.

    Examples
    --------
    >>> from lessons_lib.core.shocks import NORMAL
    >>> [round(x, 2) for x in long_run(0.1, np.array([[0.1], [0.0], [0.8]]), NORMAL)]
    [0.9, 6.58, 1.0, 3.35, 10.0]
    """
    alpha, gamma, beta = weights
    carried = alpha + shocks.fall_share * gamma + beta
    persistence = float(carried.sum())
    if persistence >= 1 - ROUNDING:
        return LongRun(persistence)
    k, kurtosis, gap = shocks.kurtosis, math.nan, 1 - persistence
    if k < math.inf:
        room = k - float(_autocovariances(weights, shocks, 0)[0])
        kurtosis = k / room if room > 0 else math.nan
    return LongRun(persistence, half_life(carried), omega / gap, kurtosis, 1 / gap)


def acf_of_squares(weights: Floats, shocks: Distribution, lags: int) -> Floats:
    """Compute the autocorrelations of the squares from lag 1 on; NaN if the kurtosis is."""
    if math.isnan(long_run(1.0, weights, shocks).kurtosis):
        return np.full(lags, np.nan)
    covariances = _autocovariances(weights, shocks, lags)
    return covariances[1:] / float(covariances[0])


def arch_weights(alpha: Floats, beta: Floats, lags: int) -> Floats:
    r"""Compute the weights of the ARCH(∞) form, :math:`w_k = \alpha_k + \sum_j \beta_j w_{k-j}`."""
    news = np.append(alpha, np.zeros(lags))[:lags]
    return np.asarray(scipy.signal.lfilter([1.0], np.append(1.0, -beta), news))


def _companion(carried: Floats) -> Floats:
    """Write an autoregression as ``state = matrix @ state``, with the series itself on top."""
    matrix = np.eye(len(carried), k=1)
    matrix[:, 0] = carried
    return matrix


def _autocovariances(weights: Floats, shocks: Distribution, lags: int) -> Floats:
    """Compute the squares' autocovariances from lag 0 on, per unit of E[h^2]."""
    alpha, gamma, beta = weights
    k, s, k_falls = shocks.kurtosis, shocks.fall_share, float(shocks.partial_moment(4, 0.0))
    transition = _companion(np.append(alpha + s * gamma + beta, 0.0))
    v, u = np.append(1.0, -beta), np.append(0.0, gamma)  # how each noise enters the state
    total = (k - 1) * np.outer(v, v) + ((1 - 2 * s) * k_falls + s**2 * k) * np.outer(u, u)
    total += (k_falls - s * k) * (np.outer(u, v) + np.outer(v, u))
    # The state's covariance S stays the same from day to day: S = T S T' + total.
    column = scipy.linalg.solve_discrete_lyapunov(transition, total)[:, 0]
    covariances = np.empty(lags + 1)
    for lag in range(lags + 1):
        covariances[lag], column = column[0], transition @ column
    return covariances
