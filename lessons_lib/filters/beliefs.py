"""What a filter believes about the log variance on each day: a normal curve, or grid weights."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from lessons_lib.core.predictive import Moments
from lessons_lib.core.shocks.base import Distribution
from lessons_lib.data.arrays import Floats

# Evenly spaced points with normal weights: enough to integrate any smooth function of a belief.
STANDARD_NODES = np.linspace(-8, 8, 49)
STANDARD_WEIGHTS = np.exp(-(STANDARD_NODES**2) / 2) / np.exp(-(STANDARD_NODES**2) / 2).sum()


class NormalBeliefs(NamedTuple):
    """The Kalman filter's: a mean and a variance for each day."""

    mean: Floats
    variance: Floats

    def shifted(self, amount: float) -> "NormalBeliefs":
        """Add a known amount to the log variance."""
        return self._replace(mean=self.mean + amount)

    def expected_power(self, power: float) -> Floats:
        r"""Compute :math:`E[h^p] = \exp(p \hat x + p^2 P / 2)`, the log-normal correction."""
        return np.exp(power * self.mean + power**2 * self.variance / 2)

    def quantile(self, probability: float) -> Floats:
        """Find a quantile of each day's log variance."""
        return self.mean + float(scipy.special.ndtri(probability)) * np.sqrt(self.variance)

    def support(self, days: slice) -> tuple[Floats, Floats]:
        """Give log variances and their weights, with a row for each of these days."""
        x = self.mean[days, np.newaxis] + np.sqrt(self.variance[days, np.newaxis]) * STANDARD_NODES
        return x, np.broadcast_to(STANDARD_WEIGHTS, x.shape)

    def draw_last(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw log variances for the last day."""
        return rng.normal(float(self.mean[-1]), float(self.variance[-1]) ** 0.5, count)


class GridBeliefs(NamedTuple):
    """The grid filter's: on day t, the log variance is ``centres[t] + nodes`` with `weights[t]`."""

    centres: Floats
    nodes: Floats
    weights: Floats

    @property
    def mean(self) -> Floats:
        """The mean of each day's log variance."""
        return self.centres + self.weights @ self.nodes

    @property
    def variance(self) -> Floats:
        """Its variance."""
        return self.weights @ self.nodes**2 - (self.weights @ self.nodes) ** 2

    def shifted(self, amount: float) -> "GridBeliefs":
        """Add a known amount to the log variance."""
        return self._replace(centres=self.centres + amount)

    def expected_power(self, power: float) -> Floats:
        """Compute the mean of a power of the variance."""
        return np.exp(power * self.centres) * (self.weights @ np.exp(power * self.nodes))

    def quantile(self, probability: float) -> Floats:
        """Find a quantile of each day's log variance, between the nodes.

        On the scale of normal quantiles the distribution function is nearly straight.
        """
        edges = self.nodes + (self.nodes[1] - self.nodes[0]) / 2
        # A running sum of weights is the integral up to the edges, less the midpoint rule's error.
        below = self.weights.cumsum(axis=1) + np.diff(self.weights, axis=1, append=0) / 24
        straightened = scipy.special.ndtri(below.clip(1e-15, 1 - 1e-15))
        found: Floats = np.array(
            [np.interp(scipy.special.ndtri(probability), row, edges) for row in straightened]
        )
        return self.centres + found

    def support(self, days: slice) -> tuple[Floats, Floats]:
        """Give log variances and their weights, with a row for each of these days."""
        return self.centres[days, np.newaxis] + self.nodes, self.weights[days]

    def draw_last(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw log variances for the last day, from its nodes."""
        weights = self.weights[-1] / self.weights[-1].sum()
        return np.asarray(self.centres[-1] + rng.choice(self.nodes, count, p=weights))


Beliefs = NormalBeliefs | GridBeliefs


class BelievedMoments(Moments):
    """Each day's return as a mixture over the belief that was held before it.

    The filter runs only when these are asked for, as a forecast needs none of them.
    """

    def __init__(
        self, mean: Floats, predicted: Callable[[], Beliefs], shocks: Distribution
    ) -> None:
        self.mean, self._predicted, self.shocks, self.is_mixture = mean, predicted, shocks, True

    @cached_property
    def variance(self) -> Floats:  # type: ignore[override]
        """The variance that the filter expected for each day."""
        return self._predicted().expected_power(1.0)[:-1]

    def mixture(self) -> tuple[Floats, Floats]:
        """Give the variances that each day may have, and their probabilities."""
        log_variances, weights = self._predicted().support(slice(-1))
        return np.exp(log_variances), weights
