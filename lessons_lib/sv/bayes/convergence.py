"""Effective sample size and R-hat, in the split and rank-normalised forms that ArviZ also uses.

Each function takes the draws of one parameter, with a row for each chain.
"""

import math

import numpy as np
import scipy

from lessons_lib.data.arrays import Floats


def bulk_ess(draws: Floats) -> float:
    """Count the independent draws that these are worth. Ranks make it safe for fat tails."""
    return _effective(_normal_ranks(_halves(draws)))


def monte_carlo_error(draws: Floats) -> float:
    """Estimate the standard error of the draws' mean."""
    return float(draws.std(ddof=1)) / math.sqrt(_effective(_halves(draws)))


def r_hat(draws: Floats) -> float:
    """Compare the spread of all the draws with that within each half of a chain; 1 is agreement.

    It is the worse of two: for the draws, and for their distances from the median.
    """
    halves = _halves(draws)
    both = (_variances(_normal_ranks(x)) for x in (halves, np.abs(halves - np.median(halves))))
    return max(math.sqrt(overall / within) if within else math.inf for within, overall in both)


def _halves(draws: Floats) -> Floats:
    """Split each chain, so that one that drifts disagrees with itself."""
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_ranks(draws: Floats) -> Floats:
    ranks = scipy.stats.rankdata(draws).reshape(draws.shape)
    return np.asarray(scipy.special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4)))


def _variances(draws: Floats) -> tuple[float, float]:
    """Estimate the variance from within the chains, and with the gaps between them added."""
    within, n = float(draws.var(axis=1, ddof=1).mean()), draws.shape[1]
    return within, within * (n - 1) / n + float(draws.mean(axis=1).var(ddof=1))


def _effective(draws: Floats) -> float:
    """Divide the number of draws by the sum of their autocorrelations at all lags, to both sides.

    In theory the sums of neighbouring pairs are positive and fall. Where they stop, noise begins.
    """
    (within, overall), n = _variances(draws), draws.shape[1]
    if not within:
        return 1.0
    spectrum = np.abs(np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), 2 * n)) ** 2
    covariances = np.fft.irfft(spectrum.mean(axis=0))[: n - n % 2] / n
    correlations = 1 - (within - covariances) / overall
    correlations[0] = 1
    pairs = np.minimum.accumulate(correlations.reshape(-1, 2).sum(axis=1)).clip(min=0)
    return draws.size / max(2 * float(pairs.sum()) - 1, 1 / math.log10(draws.size))
