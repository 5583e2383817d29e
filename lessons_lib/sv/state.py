"""What stochastic volatility believes about tomorrow, and how one more return changes that.

The mean that is removed, and any offset of Fuller's, stay as they were when the state was made.
"""

from __future__ import annotations

import math
from abc import abstractmethod

import numpy as np

from lessons_lib.estimation.paths import PATHS
from lessons_lib.estimation.predictive import Predictive
from lessons_lib.estimation.shocks import normal_or_t
from lessons_lib.estimation.state import State
from lessons_lib.series.arrays import Floats
from lessons_lib.sv import grid, scalar_kalman
from lessons_lib.sv.beliefs import Beliefs, GridBeliefs, NormalBeliefs
from lessons_lib.sv.future import expected_variances, simulate_paths
from lessons_lib.sv.log_squares import log_squares, noise_moments


class SVState(State):
    """A `point` of (level, phi, sigma, delta, nu), and the residuals `e` around a `centre`."""

    tomorrow: Beliefs

    def __init__(self, point: Floats, leverage: bool, centre: float, e: Floats) -> None:
        self.point, self.leverage, self.centre = point, leverage, centre
        self.largest = max(float(np.abs(e).max()), 5 * math.exp(point[0] / 2))

    @abstractmethod
    def _take_in(self, e: float) -> None:
        """Update the belief by a residual, and predict the next day's."""

    def advance(self, value: float) -> None:
        """Take one step of the filter."""
        self.largest = max(self.largest, abs(value - self.centre))
        self._take_in(value - self.centre)

    def look_ahead(self, horizon: int, seed: int) -> tuple[Floats, Floats]:
        """Forecast by formula, except with leverage from the second step on."""
        (x,), (weights,) = self.tomorrow.support(slice(-1, None))
        h = expected_variances(self.point, x, weights, horizon)
        if self.leverage and horizon > 1:
            h[1:] = self.draw(horizon, PATHS, np.random.default_rng(seed))[1].mean(axis=0)[1:]
        return np.full(horizon, self.centre), h

    def draw(self, steps: int, paths: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw tomorrow's log variance from the belief, and run the model on."""
        first = self.tomorrow.draw_last(paths, rng)
        ceiling = 2 * math.log(self.largest) if self.leverage else math.inf
        e, h = simulate_paths(self.point, first, steps, ceiling, rng)
        return self.centre + e, h

    def predictive(self) -> Predictive:
        """Mix the shocks over the whole belief about tomorrow's variance."""
        (x,), (weights,) = self.tomorrow.support(slice(-1, None))
        *_, nu = self.point
        return Predictive(self.centre, np.exp(x), weights / weights.sum(), normal_or_t(nu))


class KalmanState(SVState):
    """The belief is a normal curve."""

    def __init__(
        self, point: Floats, leverage: bool, centre: float, e: Floats, fuller: bool
    ) -> None:
        super().__init__(point, leverage, centre, e)
        self.fuller, self.mean_square = fuller, float(np.mean(e**2))
        predicted = scalar_kalman.run(point, log_squares(e, fuller), e, fuller)[0]
        self.tomorrow = NormalBeliefs(*predicted[:, -1:])

    def _take_in(self, e: float) -> None:
        (level, phi, sigma, delta, nu), x, P = (
            self.point,
            self.tomorrow.mean,
            self.tomorrow.variance,
        )
        if e or self.fuller:  # a zero has no logarithm, and so is no reading
            noise_mean, noise = noise_moments(nu, self.fuller)
            error = log_squares(np.array([e]), self.fuller, self.mean_square) - noise_mean - x
            gain = P / (P + noise)
            x, P = x + gain * error, gain * noise
        self.tomorrow = NormalBeliefs(level + phi * (x - level) + delta * e, phi**2 * P + sigma**2)


class GridState(SVState):
    """The belief is a weight on each node."""

    tomorrow: GridBeliefs

    def __init__(self, point: Floats, leverage: bool, centre: float, e: Floats) -> None:
        super().__init__(point, leverage, centre, e)
        self.seen = e.tolist()
        self._filter_all()

    def _filter_all(self) -> None:
        run = grid.grid_filter(self.point, np.array(self.seen), keep=True)
        self.tomorrow = GridBeliefs(run.centres[-1:], run.nodes, run.predicted[-1:].copy())
        self.moves = grid.band(run.nodes, self.point)

    def _take_in(self, e: float) -> None:
        (level, phi, _, delta, nu), (centres, nodes, (before,)) = self.point, self.tomorrow
        self.seen.append(e)
        after, square = np.empty(len(nodes)), e * e * math.exp(-centres[0])
        total = grid.update(before, np.exp(-nodes / 2), square, nu, after)
        if not (total > 0 and max(after[0], after[-1]) < grid.LEAK):
            self._filter_all()  # this return presses on the grid's edge, so widen it
            return
        predicted = np.empty((1, len(nodes)))
        grid.predict(after, *self.moves, predicted[0])
        self.tomorrow = GridBeliefs(level + phi * (centres - level) + delta * e, nodes, predicted)
