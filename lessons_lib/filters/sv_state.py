"""What stochastic volatility believes about tomorrow, and the futures that start there.

A `point` is (level, phi, sigma, delta, nu). The mean that is removed, and the rules for ties and
inliers, stay as they were when the state was made.
"""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np

from lessons_lib.core.paths import PATHS, check_paths, mean_of_paths
from lessons_lib.core.predictive import Predictive
from lessons_lib.core.shocks import normal_or_t
from lessons_lib.core.state import Paths, State
from lessons_lib.data.arrays import Floats
from lessons_lib.filters import grid, kalman
from lessons_lib.filters.beliefs import Beliefs, GridBeliefs, NormalBeliefs
from lessons_lib.filters.readings import LogSquares, Readings, floored_log_squares, log_squares
from lessons_lib.runtime.compiling import compiled

EXPLODED = 40.0  # a path is lost once leverage moves its log variance this far in one step


class SVState(State):
    """A belief about tomorrow's log variance. Before any data, it is the stationary one.

    The belief lacks what tomorrow's regressors will add, at their `slopes`. What earlier ones have
    left in it is `shift`.
    """

    ceiling = math.inf  # of a simulated log variance

    def __init__(self, point: Floats, centre: float, slopes: Floats, shift: float = 0.0) -> None:
        self.point, self.centre, self.shocks = point, centre, normal_or_t(point[4])
        self.slopes, self.shift = slopes, shift

    @cached_property
    def tomorrow(self) -> Beliefs:
        """The belief, in its last row."""
        level, phi, sigma = self.point[:3]
        return NormalBeliefs(np.array([level + self.shift]), np.array([sigma**2 / (1 - phi**2)]))

    def inputs(self, x: Floats | None, days: int) -> Floats:
        """Compute what the regressors add to the state equation on each of the next days."""
        if not len(self.slopes):
            return np.zeros(days)
        if x is None or len(rows := np.atleast_2d(x)) < days:
            raise ValueError("This model needs a row of x for every day that it runs through.")
        return rows[:days] @ self.slopes

    def update(self, y: float, x: Floats | None = None) -> None:
        """Refuse: how a return is read depends on the ties and inliers of a sample."""
        raise ValueError("Filter a series first. Its state can then take in more returns.")

    def predictive(self, x: Floats | None = None) -> Predictive:
        """Mix the shocks over the whole belief about tomorrow's variance."""
        (log_h,), (weights,) = self.tomorrow.support(slice(-1, None))
        h = np.exp(log_h + self.inputs(x, 1))
        return Predictive(self.centre, h, self.shocks, weights / weights.sum())

    def simulate(
        self, steps: int, paths: int, rng: np.random.Generator, x: Floats | None = None
    ) -> Paths:
        """Draw tomorrow's log variance from the belief, and run the model on."""
        inputs = self.inputs(x, steps)
        first = self.tomorrow.draw_last(paths, rng) + inputs[0]
        e, h = simulate_paths(self.point, first, steps, self.ceiling, rng, inputs[1:])
        return self.centre + e, h

    def forecast(self, horizon: int, seed: int, x: Floats | None = None) -> tuple[Floats, Floats]:
        r"""Forecast by formula, except with leverage from the second step on.

        After k more steps the gap to the level has shrunk by :math:`\phi^k`, and normal noise of
        variance :math:`\sigma^2 (1 - \phi^{2k}) / (1 - \phi^2)` has been added.
        """
        (level, phi, sigma), ((log_h,), (weights,)) = (
            self.point[:3],
            self.tomorrow.support(slice(-1, None)),
        )
        shrink = phi ** np.arange(horizon)
        noise = sigma**2 * (1 - shrink**2) / (1 - phi**2)
        shifts = kalman.carried(self.inputs(x, horizon), phi, 0.0)[:-1]
        h = np.exp(level + shifts + noise / 2) * (np.exp(np.outer(shrink, log_h - level)) @ weights)
        if self.ceiling < math.inf and horizon > 1:
            check_paths(horizon, PATHS)
            paths = self.simulate(horizon, PATHS, np.random.default_rng(seed), x)[1]
            h[1:] = mean_of_paths(paths, "The forecast")[1:]
        return np.full(horizon, self.centre), h


class FilterState(SVState):
    """The state after some `readings`. With `leverage`, simulations get a ceiling."""

    def __init__(
        self, point: Floats, centre: float, slopes: Floats, shifts: Floats | None,
        readings: Readings, leverage: bool,
    ) -> None:  # fmt: skip
        super().__init__(point, centre, slopes)
        self.shifts = shifts
        self.readings, self.catches_up = readings, readings.spans.max() > 1
        self.days_idle = int(readings.stale[::-1].argmin())
        if leverage:
            largest = max(float(np.abs(readings.y - centre).max()), 5 * math.exp(point[0] / 2))
            self.ceiling = 2 * math.log(largest)

    def update(self, y: float, x: Floats | None = None) -> None:
        """Take one step of the filter."""
        if self.shifts is not None:
            (added,) = self.inputs(x, 1)
            self.tomorrow, today = self.tomorrow.shifted(added), self.shifts[-1] + added
            self.shifts = np.append(self.shifts[:-1], [today, self.point[1] * today])
        if abs(y - self.centre) > math.exp(self.ceiling / 2):
            self.ceiling = 2 * math.log(abs(y - self.centre))
        if self.readings.is_stale(y):
            self.days_idle += 1
            self._take_in(math.nan)
        else:
            span, self.days_idle = 1 + self.days_idle if self.catches_up else 1, 0
            self._take_in((y - span * self.centre) / math.sqrt(span))

    @abstractmethod
    def _take_in(self, e: float) -> None:
        """Update the belief by a residual, unless it is NaN, and predict the next day's."""


class KalmanState(FilterState):
    """The belief is a normal curve."""

    @cached_property
    def tomorrow(self) -> NormalBeliefs:
        """The belief after the last reading."""
        return NormalBeliefs(*kalman_filter(self.point, self._past, self.shifts)[0][:, -1:])

    @cached_property
    def _past(self) -> LogSquares:
        return self.readings.for_kalman()

    def _take_in(self, e: float) -> None:
        level, phi, sigma, delta, nu = self.point
        (x, P), o = self.tomorrow, self._log_square(e)
        if math.isfinite(o):
            noise_mean, noise = self._past.noise(nu)
            x, P = kalman.update(x, P, o - noise_mean, noise)
        x, P = kalman.predict(x, P, level, phi, sigma)
        self.tomorrow = NormalBeliefs(x + (0.0 if math.isnan(e) else delta * e), P)

    def _log_square(self, e: float) -> float:
        """Read a residual as the others were read. Without a floor, a zero is no reading."""
        if self.readings.fuller:
            return float(log_squares(np.array([e]), True, float(np.mean(self._past.e**2)))[0])
        with np.errstate(divide="ignore"):
            return float(floored_log_squares(np.array([e]), self.readings.floors[-1:])[0])


class GridState(FilterState):
    """The belief is a weight on each node."""

    @cached_property
    def tomorrow(self) -> GridBeliefs:
        """The belief after all the residuals so far."""
        run = grid.grid_filter(self.point, np.array(self._seen), shifts=self.shifts)
        self._moves = grid.band(run.nodes, self.point)
        return GridBeliefs(run.centres[-1:], run.nodes, run.predicted[-1:].copy())

    @cached_property
    def _seen(self) -> list[float]:
        return list(self.readings.for_grid(self.centre).tolist())

    def _take_in(self, e: float) -> None:
        (level, phi, _, delta, nu), (centres, nodes, (before,)) = self.point, self.tomorrow
        if abs(e) < self.readings.floors[-1]:
            e = self.readings.floors[-1] / math.sqrt(3)
        self._seen.append(e)
        after, total, leverage = before.copy(), 1.0, 0.0
        if not math.isnan(e):
            square, leverage = e * e * math.exp(-centres[0]), delta * e
            total = grid.update(before, np.exp(-nodes / 2), square, nu, after)
        if not (total > 0 and max(after[0], after[-1]) < grid.LEAK):
            del self.tomorrow  # this return presses on the grid's edge, so filter on a wider one
            return
        predicted = np.empty((1, len(nodes)))
        grid.predict(after, *self._moves, predicted[0])
        self.tomorrow = GridBeliefs(level + phi * (centres - level) + leverage, nodes, predicted)


def kalman_filter(
    point: Floats, squares: LogSquares, shifts: Floats | None = None
) -> tuple[Floats, Floats, Floats]:
    """Run `kalman` on log squares, less the mean of their noise and any regressors' `shifts`."""
    noise_mean, noise = squares.noise(point[4])
    if shifts is None:
        return kalman.run(point, squares.o - noise_mean, squares.e, noise)
    readings = squares.o - noise_mean - shifts[:-1]
    predicted, filtered, terms = kalman.run(point, readings, squares.e, noise)
    predicted[0] += shifts
    filtered[0] += shifts[:-1]
    return predicted, filtered, terms


def simulate_paths(
    point: Floats, first: Floats, steps: int, ceiling: float, rng: np.random.Generator,
    inputs: Floats | None = None,
) -> tuple[Floats, Floats]:  # fmt: skip
    """Simulate residuals and variances, one path from each of the log variances `first`.

    Any `inputs` are added to the later log variances, none of which rises above `ceiling`.
    """
    z = normal_or_t(point[4]).draw(rng, (steps, len(first)))
    news = point[2] * rng.standard_normal(z.shape)
    if inputs is not None:
        news[:-1] += inputs[:, np.newaxis]
    h = _run(point, first, z, news, ceiling)
    return (np.sqrt(h) * z).T, h.T


@compiled
def _run(point: Floats, first: Floats, z: Floats, news: Floats, ceiling: float) -> Floats:
    """Run the recursion, with a row for each step; NaN from where a path explodes.

    An explosion need not overflow: one huge rise can as well throw the variance to zero.
    """
    level, phi, delta = point[0], point[1], point[3]
    h, x = np.empty_like(z), first.copy()
    for t in range(len(z)):
        for path in range(len(x)):
            h[t, path] = math.exp(x[path])
            leverage = delta * math.sqrt(h[t, path]) * z[t, path]
            moved = level + phi * (x[path] - level) + leverage + news[t, path]
            lost = ceiling == math.inf and not abs(leverage) < EXPLODED
            x[path] = np.nan if lost else min(moved, ceiling)
    return h
