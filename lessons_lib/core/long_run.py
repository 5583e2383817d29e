"""The numbers that sum up how a model behaves over long spans."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

ROUNDING = 1e-12  # 0.1 + 0.2 + 0.7 must count as persistence 1


class LongRun(NamedTuple):
    """What a model's ``long_run`` returns. A property that is undefined is NaN.

    Attributes
    ----------
    persistence : float
        How much of a surprise in the variance is expected to last until the next step.
    half_life : float
        The number of steps over which such a surprise halves.
    unconditional_variance : float
        The variance of the residuals, to which forecasts return, with any regressors at zero.
    kurtosis : float
        The kurtosis of the residuals; 3 for a normal distribution.
    multiplier : float
        How much the unconditional variance rises if regressors add 1 to the variance on every day.

    Examples
    --------
    >>> LongRun(1.0).half_life
    nan
    """

    persistence: float
    half_life: float = math.nan
    unconditional_variance: float = math.nan
    kurtosis: float = math.nan
    multiplier: float = math.nan


def half_life(weights: ArrayLike, tolerance: float = ROUNDING / 2) -> float:
    r"""Find the half-life of an autoregression with these weights; NaN if shocks never fade.

    It is :math:`\ln 0.5 / \ln |r|` for the largest root :math:`r`. One weight is its own root.

    Examples
    --------
    >>> round(half_life(0.9), 2), round(half_life([0.0, 0.25]), 2), half_life(1.0)
    (6.58, 1.0, nan)
    """
    listed = np.atleast_1d(weights)
    roots = np.roots(np.append(1.0, -listed)) if len(listed) > 1 else listed
    slowest = float(np.abs(roots).max(initial=0.0))
    if not slowest < 1 - tolerance / len(listed):
        return math.nan
    return math.log(0.5) / math.log(slowest) if slowest > 0 else 0.0
