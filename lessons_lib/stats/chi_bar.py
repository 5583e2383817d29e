r"""The chi-bar-squared law: that of a test whose null lies on a boundary.

An estimate that would have crossed a bound stays on it, and adds nothing to the statistic. So the
statistic is :math:`\chi^2(j)` with the chance :math:`w_j` that :math:`j` estimates are left free.
"""

import math

import numpy as np
import scipy

from lessons_lib.data.arrays import Floats

DRAWS = 20_000  # for more than three bounds; a weight's standard error is then at most 0.0035


def free_chances(covariance: Floats) -> Floats:
    """Find the chances that 0, 1, 2, ... of some normal estimates stay off their bounds at zero.

    Examples
    --------
    >>> free_chances(np.eye(2)).tolist()
    [0.25, 0.5, 0.25]
    """
    count = len(covariance)
    if count < 2:
        return np.full(count + 1, 1 / (count + 1))
    covariance = correlation(covariance)
    if count > 3:
        return _simulated(covariance)
    # The chances of the even counts add up to a half, and so do those of the odd ones.
    none = _all_positive(np.asarray(np.linalg.inv(covariance), dtype=float))
    every = _all_positive(covariance)
    return np.array([none, 0.5, every] if count == 2 else [none, 0.5 - every, 0.5 - none, every])


def mixture_pvalue(statistic: float, weights: dict[int, float]) -> float:
    """Compute the chance of a statistic at least so large. That of zero or more is 1.

    Examples
    --------
    >>> round(mixture_pvalue(2.706, {0: 0.5, 1: 0.5}), 3)
    0.05
    """
    if statistic <= 0:
        return 1.0
    return float(sum(w * scipy.special.chdtrc(df, statistic) for df, w in weights.items() if df))


def correlation(covariance: Floats) -> Floats:
    """Scale a covariance matrix to a diagonal of ones. A row of zeros stays as it is."""
    sizes = error_sizes(covariance)
    return covariance / np.outer(sizes, sizes)


def error_sizes(covariance: Floats) -> Floats:
    """Give the standard errors, with 1 in place of any that is missing."""
    return np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), 1.0))


def _all_positive(covariance: Floats) -> float:
    """Give the chance that two or three normal values of mean zero are all positive."""
    count = len(covariance)
    angles = np.arcsin(correlation(covariance)[np.triu_indices(count, 1)])
    return float(1 + 2 * angles.sum() / math.pi) / 2.0**count


def _simulated(covariance: Floats) -> Floats:
    """Move each draw to the nearest point with no negative value, and count the positive ones."""
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))
    draws = np.random.default_rng(0).standard_normal((DRAWS, len(covariance)))
    counts = [np.count_nonzero(scipy.optimize.nnls(whiten, draw)[0]) for draw in draws]
    return np.bincount(counts, minlength=len(covariance) + 1) / DRAWS
