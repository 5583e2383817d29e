"""The state of several series after their latest day."""

from typing import cast

import numpy as np

from lessons_lib.core.paths import require_finite_paths
from lessons_lib.core.predictive import Predictive
from lessons_lib.core.state import ObservedState
from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.data.options import MOST_DRAWS, check_count
from lessons_lib.filters.correlations import as_correlations, faded, step
from lessons_lib.models.joint.result import JointResult
from lessons_lib.models.joint.simulation import Recurrence, correlate, uncorrelated_shocks
from lessons_lib.models.model import all_regressors


class JointState:
    """Each margin's own `State`, and the matrix Q that the correlations follow.

    Its `x` has a column for every regressor that any margin names, as `all_regressors` lists them.
    """

    def __init__(self, fit: JointResult) -> None:
        margins = list(fit.margins.values())
        names = all_regressors(margin.model for margin in margins)
        self.fit, self.shocks, self.q = fit, fit.shock_distribution, fit.dynamics.last_q()
        self.states = [cast(ObservedState, margin.state()) for margin in margins]
        self._columns = [list(map(names.index, m.model.traits.regressors)) for m in margins]
        self._margins_tomorrow: Floats | None = None

    def update(self, y: Floats, x: Floats | None = None) -> None:
        """Take in one more day's returns: their shocks move Q, and each moves its own margin."""
        mean, h = self._of_margins(None if x is None else np.atleast_2d(x))
        news, dynamics = self.fit.news((y - mean) / np.sqrt(h), h), self.fit.dynamics
        self.q = step(self.q, np.outer(news, news), dynamics.target, dynamics.a, dynamics.b)
        self._margins_tomorrow = None
        for i, state in enumerate(self.states):
            state.update(y[i], self.own_x(i, x))

    def tomorrow(self, x: Floats | None = None) -> tuple[Floats, Floats]:
        """Give the next day's means, and its covariance matrix."""
        mean, h = self._of_margins(x)
        scales = np.sqrt(h / self.q.diagonal())
        return mean, self.q * np.outer(scales, scales)

    def own_x(self, i: int, x: Floats | None) -> Floats | None:
        """Pick out the regressors of margin `i`."""
        return x[..., self._columns[i]] if self._columns[i] and x is not None else None

    def _of_margins(self, x: Floats | None) -> Floats:
        """Forecast a row of means and one of variances, once for each day."""
        if self._margins_tomorrow is None:
            forecasts = [s.forecast(1, 0, self.own_x(i, x)) for i, s in enumerate(self.states)]
            mean, h = np.reshape(forecasts, (-1, 2)).T
            require_finite_paths(mean[:, np.newaxis], h[:, np.newaxis])
            self._margins_tomorrow = np.array([mean, h])
        return self._margins_tomorrow


class PortfolioState:
    """The state of a weighted sum of the series. Those without a weight are never simulated.

    With `keeps_past`, it remembers each day's shocks with that day's correlations taken out, so
    that they can be drawn again.
    """

    def __init__(self, fit: JointResult, weights: Floats, keeps_past: bool = False) -> None:
        self.series, self.weights = JointState(fit), weights
        self.held: list[int] = np.flatnonzero(weights).tolist()
        self._block = np.ix_(self.held, self.held)
        self._past: list[Floats] | None = None
        if keeps_past:
            rows = [fit.correlation_rows(i, slice(None))[-fit.nobs :, self.held] for i in self.held]
            self._past = list(_uncorrelated(fit.z[:, self.held], np.stack(rows, axis=1)))

    def update(self, y: Floats, x: Floats | None = None) -> None:
        """Take in the returns of all the series."""
        if self._past is not None:
            mean, covariance = self.series.tomorrow(None if x is None else np.atleast_2d(x))
            self._past.append(_uncorrelated((y - mean)[self.held], covariance[self._block]))
        self.series.update(y, x)

    def predictive(self, x: Floats | None = None) -> Predictive:
        """Give the next return's distribution. A sum of joint normal or t returns is one too."""
        mean, covariance = self.series.tomorrow(x)
        variance = self.weights @ covariance @ self.weights
        return Predictive(float(mean @ self.weights), variance, self.series.shocks)

    def forecast(self, horizon: int, seed: int, x: Floats | None = None) -> tuple[Floats, Floats]:
        """Give the mean and the variance of each of the next returns, as `JointForecast` does."""
        series, weights = self.series, self.weights[self.held]
        each = [series.states[i].forecast(horizon, seed, series.own_x(i, x)) for i in self.held]
        means, variances = np.transpose(each, (1, 2, 0))
        risks, fit = np.sqrt(variances) * weights, series.fit
        tomorrow, target = as_correlations(series.q)[self._block], fit.dynamics.target[self._block]
        correlations = faded(tomorrow, target, fit.persistence, horizon)
        return means @ weights, np.einsum("ti,tij,tj->t", risks, correlations, risks)

    def sums(self, steps: int, paths: int, rng: np.random.Generator, x: Floats | None) -> Floats:
        """Simulate the sum of the next returns, with shocks from the model's distribution."""
        self._check_size(paths, steps)
        nu = self.series.fit.model.weights_at(self.series.fit.own)[2]
        return self._sums_after(uncorrelated_shocks(nu, rng, (paths, steps, len(self.held))), x)

    def resampled_sums(self, days: Ints, factors: Floats, x: Floats | None) -> Floats:
        """Do the same with the shocks of these past `days`, counted back from the latest as -1."""
        self._check_size(*days.shape)
        return self._sums_after(np.array(self._past)[days] * factors[..., np.newaxis], x)

    def _check_size(self, paths: int, steps: int) -> None:
        draws = paths * steps * len(self.held)
        check_count(f"{paths:,} paths times their steps and series", draws, most=MOST_DRAWS)

    def _sums_after(self, z: Floats, x: Floats | None) -> Floats:
        series, dynamics, total = self.series, self.series.fit.dynamics, np.zeros(len(z))
        has_target = series.fit.model.has_target
        recurrence = Recurrence(dynamics.target[self._block], dynamics.a, dynamics.b, has_target)
        correlate(z, series.q[self._block], recurrence)
        for k, i in enumerate(self.held):
            returns, h = series.states[i].driven_by(z[:, :, k].copy(), series.own_x(i, x))
            require_finite_paths(returns, h)
            total += self.weights[i] * returns.sum(axis=1)
        return total


def portfolio_residuals(fit: JointResult, weights: Floats) -> Floats:
    """Compute a portfolio's own standardised residuals, on the days that are scored."""
    e = (fit.returns - fit.mean) @ weights
    return np.asarray((e / fit.portfolio_variance(weights) ** 0.5).to_numpy()[-fit.nobs :])


def _uncorrelated(e: Floats, covariances: Floats) -> Floats:
    """Undo Cholesky's root of a day's covariance matrix, or of each day's."""
    return np.asarray(np.linalg.solve(np.linalg.cholesky(covariances), e[..., np.newaxis])[..., 0])
