r"""Log squared residuals, which make stochastic volatility linear, and the cure for their inliers.

.. math:: \ln e_t^2 = x_t + \ln z_t^2

The last term is the Kalman filter's observation noise. A residual near zero, an *inlier*, makes it
hugely negative.
"""

import math

import numpy as np

from lessons_lib.estimation.shocks.student import log_constant
from lessons_lib.runtime.compiling import compiled
from lessons_lib.runtime.jets import polygammas_from
from lessons_lib.series.arrays import Floats

OFFSET = 0.02  # Fuller's c, as a share of the residuals' variance


def log_squares(e: Floats, fuller: bool, mean_square: float | None = None) -> Floats:
    r"""Take :math:`\ln e^2`, or Fuller's :math:`\ln(e^2 + c) - c / (e^2 + c)`.

    The second is the tangent of the logarithm at :math:`e^2 + c`, followed back to :math:`e^2`. It
    is nearly the same for a large residual, and has a floor for a small one. The offset is a
    share of `mean_square`, by default that of `e`.

    Examples
    --------
    >>> log_squares(np.array([0.0, 1.0, -1.0, 1.4142]), fuller=True).round(2).tolist()
    [-4.91, 0.0, 0.0, 0.69]
    """
    if not fuller:
        return 2 * np.log(np.abs(e))
    c = OFFSET * (mean_square or float(np.mean(e**2)))
    return np.log(e**2 + c) - c / (e**2 + c)


def has_inliers(e: Floats) -> bool:
    """Tell whether the tiniest residuals add far more noise than chance would have them add.

    The measure is the mean square of the log squares that lie more than 8 below that of a typical
    residual. Without inliers it is about 2 for daily returns, with variance 260 / n.
    """
    if not e.all():
        return True
    sizes = np.abs(e)
    typical = math.sqrt(math.pi / 2) * sizes.mean()  # as a standard deviation, but deaf to outliers
    deep = 2 * np.log(sizes[sizes < math.exp(-4) * typical] / typical)
    return bool(deep @ deep / len(e) > 2 + 3.5 * math.sqrt(260 / len(e)))


@compiled
def noise_moments(nu: float, fuller: bool) -> tuple[float, float]:
    r"""Compute the mean and variance of the observation noise.

    For normal shocks they are -1.2704 and :math:`\pi^2 / 2`. A t shock is a normal one divided by
    the root of a scaled chi-square, whose log adds a digamma and a trigamma. Fuller's transform has
    no formula, so it is integrated numerically, for a day of average variance.

    Examples
    --------
    >>> [round(moment, 2) for fuller in (False, True) for moment in noise_moments(math.inf, fuller)]
    [-1.27, 4.93, -1.09, 3.13]
    """
    if not fuller:
        mean, variance = -np.euler_gamma - math.log(2), math.pi**2 / 2
        if nu == math.inf:
            return mean, variance
        digamma, trigamma = polygammas_from(nu / 2, math.log(nu / 2 + 16))
        return mean - digamma + math.log((nu - 2) / 2), variance + trigamma
    first, second, constant = 0.0, 0.0, log_constant(nu)
    for node in range(-150, 100):  # over s = ln z^2, in steps of 0.4
        square = math.exp(0.4 * node)
        misfit = square if nu == math.inf else (nu + 1) * math.log1p(square / (nu - 2))
        weight = 0.4 * math.exp(constant + 0.5 * (0.4 * node - misfit))
        value = math.log(square + OFFSET) - OFFSET / (square + OFFSET)
        first, second = first + weight * value, second + weight * value**2
    return first, second - first**2
