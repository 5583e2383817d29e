"""The state of several series after their latest day."""

from typing import NamedTuple

import numpy as np

from lessons_lib.core.paths import require_finite_paths
from lessons_lib.core.predictive import Predictive
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.correlations import step
from lessons_lib.models.joint.result import JointResult
from lessons_lib.models.model import all_regressors


class JointState:
    """Each margin's own `State`, and the matrix Q that the correlations follow.

    Its `x` has a column for every regressor that any margin names, as `all_regressors` lists them.
    """

    def __init__(self, fit: JointResult) -> None:
        margins = list(fit.margins.values())
        names = all_regressors(margin.model for margin in margins)
        self._fit, self.shocks, self.q = fit, fit.shock_distribution, fit.dynamics.last_q()
        self._states = [margin.state() for margin in margins]
        self._columns = [list(map(names.index, m.model.traits.regressors)) for m in margins]
        self._margins_tomorrow: Floats | None = None

    def update(self, y: Floats, x: Floats | None = None) -> None:
        """Take in one more day's returns: their shocks move Q, and each moves its own margin."""
        mean, h = self._of_margins(None if x is None else np.atleast_2d(x))
        news, dynamics = self._fit.news((y - mean) / np.sqrt(h), h), self._fit.dynamics
        self.q = step(self.q, np.outer(news, news), dynamics.target, dynamics.a, dynamics.b)
        self._margins_tomorrow = None
        for state, columns, value in zip(self._states, self._columns, y, strict=True):
            state.update(value, x[columns] if columns and x is not None else None)

    def tomorrow(self, x: Floats | None = None) -> tuple[Floats, Floats]:
        """Give the next day's means, and its covariance matrix."""
        mean, h = self._of_margins(x)
        scales = np.sqrt(h / self.q.diagonal())
        return mean, self.q * np.outer(scales, scales)

    def _of_margins(self, x: Floats | None) -> Floats:
        """Forecast a row of means and one of variances, once for each day."""
        if self._margins_tomorrow is None:
            forecasts = [
                state.forecast(1, 0, x[:, columns] if columns and x is not None else None)
                for state, columns in zip(self._states, self._columns, strict=True)
            ]
            mean, h = np.reshape(forecasts, (-1, 2)).T
            require_finite_paths(mean[:, np.newaxis], h[:, np.newaxis])
            self._margins_tomorrow = np.array([mean, h])
        return self._margins_tomorrow


class PortfolioState(NamedTuple):
    """The state of a weighted sum of the series, one day ahead."""

    series: JointState
    weights: Floats

    def update(self, y: Floats, x: Floats | None = None) -> None:
        """Take in the returns of all the series."""
        self.series.update(y, x)

    def predictive(self, x: Floats | None = None) -> Predictive:
        """Give the next return's distribution. A sum of joint normal or t returns is one too."""
        mean, covariance = self.series.tomorrow(x)
        variance = self.weights @ covariance @ self.weights
        return Predictive(float(mean @ self.weights), variance, self.series.shocks)
