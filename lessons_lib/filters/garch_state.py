"""The state of a GARCH-type model after its latest return, and the futures that start there."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from lessons_lib.core.paths import PATHS, check_paths, mean_of_paths
from lessons_lib.core.predictive import Moments, Predictive
from lessons_lib.core.state import ObservedState, Paths
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.garch_filter import GarchFilter, Memory
from lessons_lib.filters.garch_loop import path_loop
from lessons_lib.filters.garch_parts import Parts


@dataclass(eq=False)
class GarchState(ObservedState):
    """The loop's `memory`, and the `recent` returns that the mean needs.

    Attributes
    ----------
    largest_shock : float
        In a simulated future, the variance takes any larger shock as one of this size.
    formula : callable, optional
        A model's own way to `expected_variances`, which takes this state first.
    """

    parts: Parts
    theta: Floats
    memory: Memory
    recent: Floats
    is_possible: bool = True
    largest_shock: float = math.inf
    formula: Callable[["GarchState", int, int, Floats | None], Floats] | None = None

    def __post_init__(self) -> None:
        self.shocks = self.parts.shocks.at_end_of(self.theta)

    @classmethod
    def steady(cls, parts: Parts, theta: Floats, before: float) -> Self:
        """Make up a past in which the state has stood at `before`."""
        no_days = GarchFilter(parts, np.zeros(parts.mean.skipped), None)
        return cls(parts, theta, no_days.opening(theta, before), parts.mean.usual_past(theta))

    def update(self, y: float, x: Floats | None = None) -> None:
        """Run the loop for one day."""
        self.run_through(np.array([y], dtype=float), None if x is None else np.atleast_2d(x))

    def run_through(self, y: Floats, x: Floats | None) -> Moments:
        """Take in several days. Give the distribution that each had on the evening before it."""
        days = np.append(self.recent, y)
        (mean, h), _ = GarchFilter(self.parts, days, x).filter(self.theta, self.memory)
        self.recent, self.is_possible = days[len(y) :], self.is_possible and bool(h.min() > 0)
        return Moments(mean, h, self.shocks)

    def predictive(self, x: Floats | None = None) -> Predictive:
        """Put tomorrow's mean and variance together with the shocks."""
        mean, h = self.forecast(1, 0, x)
        return Predictive(mean[0], h, self.shocks)

    def driven_by(self, z: Floats, x: Floats | None = None) -> Paths:
        """Run the variance and then the mean on these shocks."""
        h = self.variances(z, self.parts.exogenous(self.theta, x, z.shape[1]))
        with np.errstate(all="ignore"):  # the caller reports a variance that is not positive
            return self._returns(np.sqrt(h) * z, self.parts.mean.premiums(self.theta, h), x), h

    def forecast(self, horizon: int, seed: int, x: Floats | None = None) -> tuple[Floats, Floats]:
        """Forecast the variance of the shocks, and pass it through the mean equation."""
        theta, mean = self.theta, self.parts.mean
        with np.errstate(all="ignore"):  # the caller reports an explosion
            h = self.expected_variances(horizon, seed, x)
            premiums, spread = mean.premiums(theta, h), mean.spread(theta, h)
            if mean.in_mean and horizon > 1:
                premiums, added = self._uncertain_premiums(h, seed, x)
                spread = spread + added
            return self._returns(np.zeros((1, horizon)), premiums, x)[0], spread

    def expected_variances(self, horizon: int, seed: int, x: Floats | None) -> Floats:
        """Forecast h. That is exact if ``step`` is linear, and otherwise a mean of simulations."""
        if horizon == 1:
            known = self._first_rows()[0] + self.parts.exogenous(self.theta, x, 1)
            return np.asarray(np.exp(known) if self.parts.variance.logarithmic else known)
        if self.formula:
            return self.formula(self, horizon, seed, x)
        if self.parts.variance.linear:
            return self.without_news(horizon, self.shocks.fall_share, x)
        return self.mean_variances(self._drawn(horizon, seed), x)

    def without_news(self, horizon: int, fall_share: float, x: Floats | None) -> Floats:
        """Run ``step`` on with shocks of the usual size: each day, a blend of a fall and a rise.

        For a linear equation this replaces each future square by its expectation.
        """
        sizes = np.full((1, horizon), self.parts.variance.usual_shock)
        exogenous = self.parts.exogenous(self.theta, x, horizon)
        return np.asarray(self.variances(sizes, exogenous, fall_share)[0])

    def mean_variances(self, z: Floats, x: Floats | None) -> Floats:
        """Average the variances that follow from paths of shocks, one in each row."""
        h = self.variances(z, self.parts.exogenous(self.theta, x, z.shape[1]))
        if not (h > 0).all():
            return np.asarray(h.min(axis=0))  # the caller reports it
        return mean_of_paths(h, "The forecast")

    def variances(self, z: Floats, exogenous: Floats, fall_share: float = -1.0) -> Floats:
        """Turn standardised shocks into variances, a path in each row. See `path_loop`."""
        if self.largest_shock < math.inf:
            z = z.clip(-self.largest_shock, self.largest_shock)
        first, h, weights = (
            self._first_rows(),
            np.empty(z.shape),
            self.parts.step_weights(self.theta),
        )
        loop = path_loop(self.parts.variance)
        loop(weights, exogenous, first, np.ascontiguousarray(z), fall_share, first.copy(), h)
        return h

    def _first_rows(self) -> Floats:
        if not self.is_possible:
            raise ValueError(
                "At these parameters, the variance of an earlier day is negative or has left the "
                "range of floating point. Check that day's return, and any regressor in the "
                "variance."
            )
        return self.memory.state

    def _drawn(self, horizon: int, seed: int) -> Floats:
        check_paths(horizon, PATHS)
        return self.shocks.draw(np.random.default_rng(seed), (PATHS, horizon))

    def _returns(self, e: Floats, premiums: Floats, x: Floats | None) -> Floats:
        mean, steps = self.parts.mean, e.shape[1]
        known = self.parts.regressors(x, steps)[0] @ self.theta[mean.slope_places]
        from_ma = self.memory.ma_state[:steps, 0]
        known[: len(from_ma)] += from_ma
        return mean.returns(self.theta, self.recent, known + premiums, e)

    def _uncertain_premiums(self, expected: Floats, seed: int, x: Floats | None) -> Paths:
        """Simulate the mean premium of each step, and what its swings add to the variance."""
        mean, theta, z = self.parts.mean, self.theta, self._drawn(len(expected), seed)
        h = self.variances(z, self.parts.exogenous(theta, x, len(expected)))
        e, premiums = np.sqrt(h) * z, mean.premiums(theta, h)
        is_linear = mean.in_mean == "variance"
        usual = mean.premiums(theta, expected) if is_linear else premiums.mean(axis=0)
        # The same shocks with and without the swings, so that most of their noise cancels.
        added = self._returns(e, premiums, x).var(axis=0) - self._returns(e, usual, x).var(axis=0)
        return usual, added
