r"""The lower tail of some past outcomes: as they are, or as a generalised Pareto distribution.

VaR and ES are positive for a loss, and a `tail` is the probability of a breach.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from lessons_lib.data.arrays import Floats, Ints

TAIL_SHARE = 0.1  # of the outcomes, to which a Pareto tail is fitted
FEWEST_EXCESSES = 25


def sample_risk(outcomes: Floats, tail: float) -> tuple[float, float]:
    """Read VaR and ES off a sample.

    A new draw falls below the k-th worst of n with probability k / (n + 1), so that is the rank to
    interpolate at. NumPy's default quantile would be breached too often.
    """
    if (len(outcomes) + 1) * tail < 1:
        raise ValueError(
            f"A level of {tail:g} cannot be read off {len(outcomes)} residuals: it needs "
            f"{math.ceil(1 / tail) - 1}. Use more data, or method='model'."
        )
    quantile = float(np.quantile(outcomes, tail, method="weibull"))
    return -quantile, -float(outcomes[outcomes <= quantile].mean())


class ParetoTail(NamedTuple):
    r"""The losses :math:`L` beyond a `threshold` :math:`u`, which are this `share` of all.

    .. math:: P(L > u + v \mid L > u) = (1 + \xi v / \beta)^{-1 / \xi}

    Here :math:`\xi` is the `shape`, and :math:`\beta` the `scale`.
    """

    threshold: float
    share: float
    shape: float
    scale: float

    def loss(self, rarity: Floats | float) -> Floats:
        """Find the loss that this share of the losses beyond the threshold exceed."""
        # This is (rarity ** -shape - 1) / shape, in a form that also holds for a shape of zero.
        excess = -scipy.special.boxcox(rarity, -self.shape)
        return np.asarray(self.threshold + self.scale * excess)

    def risk(self, tail: float) -> tuple[float, float]:
        """Compute VaR and ES."""
        if tail > TAIL_SHARE:
            raise ValueError(
                f"The Pareto tail describes the worst {TAIL_SHARE:.0%} of the days, and a level of "
                f"{tail:g} lies outside it. Use the method 'historical'."
            )
        var = float(self.loss(tail / self.share))
        return var, var + (self.scale + self.shape * (var - self.threshold)) / (1 - self.shape)


def fit_tail(outcomes: Floats) -> ParetoTail:
    r"""Fit a generalised Pareto distribution to the worst tenth, by maximum likelihood.

    For a given ratio :math:`\tau = \xi / \beta` the best shape is the mean of
    :math:`\ln(1 + \tau v)` over the excesses :math:`v`. So the search is over that ratio alone.

    Examples
    --------
    >>> losses = np.random.default_rng(0).pareto(5.0, 200_000)  # the shape is 1 / 5
    >>> round(fit_tail(-losses).shape, 1)
    0.2
    """
    threshold = -float(np.sort(outcomes)[int(TAIL_SHARE * len(outcomes))])
    excesses = -outcomes[-outcomes > threshold] - threshold
    if len(excesses) < FEWEST_EXCESSES:
        raise ValueError(
            f"A Pareto tail needs {FEWEST_EXCESSES} losses beyond its threshold, which takes "
            f"{FEWEST_EXCESSES / TAIL_SHARE:.0f} observations, and there are {len(excesses)}. Use "
            "more data, or the method 'model'."
        )
    largest = float(excesses.max())

    def best_at(stretch: float) -> tuple[float, float]:
        """Give the shape and the scale for the ratio at which ln(1 + ratio * largest) is this."""
        ratio = math.expm1(stretch or 1e-12) / largest
        shape = float(np.log1p(ratio * excesses).mean())
        return shape, shape / ratio

    def minus_loglik(stretch: float) -> float:
        shape, scale = best_at(stretch)
        return math.log(scale) + shape

    # Far below these bounds the likelihood rises without limit, as the tail ends at `largest`.
    options = {"xatol": 1e-8}
    best = scipy.optimize.minimize_scalar(minus_loglik, bounds=(-6, 15), options=options)  # type: ignore[call-overload]
    shape, scale = best_at(best.x)
    if shape >= 1:
        raise ValueError(
            f"The Pareto tail's shape is {shape:.2f}, and from 1 on the expected shortfall is "
            "infinite. Look for false values among the worst returns."
        )
    return ParetoTail(threshold, len(excesses) / len(outcomes), shape, scale)


def resample(
    z: Floats, with_tail: bool, rng: np.random.Generator, size: tuple[int, int]
) -> tuple[Ints, Floats]:
    """Pick past days at random. Give them, and the factors by which to multiply their shocks `z`.

    Those are 1. But `with_tail`, each of the worst days becomes a new draw from the Pareto tail.
    """
    days, factors = rng.integers(len(z), size=size, dtype=np.intp), np.ones(size)
    if with_tail:
        pareto, losses = fit_tail(z), -z[days]
        beyond = losses > max(pareto.threshold, 0.0)
        factors[beyond] = pareto.loss(1 - rng.random(np.count_nonzero(beyond))) / losses[beyond]
    return days, factors
