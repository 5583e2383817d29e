"""A fit of stochastic volatility, with its three estimates of the hidden volatility."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_fraction
from lessons_lib.filters.beliefs import Beliefs
from lessons_lib.models.fit import Fit
from lessons_lib.stats.uncertainty import plausible_parameters

if TYPE_CHECKING:
    from lessons_lib.models.sv import SV

VALUES = 21  # of the parameters, behind a band
LONG_SERIES = 2000


class SVFit(Fit):
    r"""A `Fit` that can also say what the volatility was, with hindsight or without.

    Only the predicted estimate is a forecast, and only it stands behind ``variance``,
    ``volatility`` and ``std_resid``. Each of the three methods returns a table with the columns

    ``volatility``, ``variance``
        The means of :math:`\sqrt{h_t}` and of :math:`h_t`. For a normal belief they are
        :math:`\exp(\hat x / 2 + P / 8)` and :math:`\exp(\hat x + P / 2)`, so that the second is
        more than the square of the first.
    ``lower``, ``upper``
        A band that holds the volatility with probability `level`. With fewer than 2,000
        observations it is widened for the errors of the estimates; with more they add little.
    ``log_variance``, ``log_variance_sd``
        The mean :math:`\hat x` and the standard deviation :math:`\sqrt P` of :math:`\ln h_t`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> fit = ll.SV().fit(ll.log_returns(ll.load_dataset("us_indices")["sp500"]))
    >>> tables = fit.predicted_volatility(), fit.filtered_volatility(), fit.smoothed_volatility()
    >>> [round(float(table["log_variance_sd"].median()), 2) for table in tables]
    [0.54, 0.53, 0.41]
    """

    model: SV

    def predicted_volatility(self, level: float = 0.95) -> pd.DataFrame:
        """Estimate each day's volatility from the days *before* it: a forecast."""
        return self._table("predicted", level)

    def filtered_volatility(self, level: float = 0.95) -> pd.DataFrame:
        """Estimate each day's volatility from the days up to and *including* it."""
        return self._table("filtered", level)

    def smoothed_volatility(self, level: float = 0.95) -> pd.DataFrame:
        """Estimate each day's volatility from the *whole* sample, its future included."""
        return self._table("smoothed", level)

    @cached_property
    def for_residual_tests(self) -> Fit:
        """The same model under its exact likelihood.

        The Kalman filter is only the best *linear* one, and leaves clustering in the residuals even
        if the model is true. On a short series its rough estimates leave some too.
        """
        if self.model.likelihood == "exact":
            return self
        inliers = "none" if self.model.inliers == "none" else "auto"
        exact = replace(self.model, likelihood="exact", inliers=inliers)
        if self.estimated:
            return SVFit.by_search(exact, self.sample, fast=self.fast)
        return SVFit.at(exact, self.theta, self.sample, self.fast)

    def _table(self, kind: str, coverage: float) -> pd.DataFrame:
        check_fraction("level", coverage)
        beliefs = self._beliefs(self.theta, kind)
        widening = self._widening(kind, beliefs) if self.estimation.nobs < LONG_SERIES else 1.0
        lower, upper = (
            beliefs.mean + widening * (beliefs.quantile(probability) - beliefs.mean)
            for probability in ((1 - coverage) / 2, (1 + coverage) / 2)
        )
        columns = {
            "volatility": beliefs.expected_power(0.5),
            "variance": beliefs.expected_power(1.0),
            "lower": np.exp(lower / 2),
            "upper": np.exp(upper / 2),
            "log_variance": beliefs.mean,
            "log_variance_sd": np.sqrt(beliefs.variance),
        }
        days = self.sample.index
        table = pd.DataFrame(columns).iloc[: len(days)].set_index(days)
        return table.rename_axis(columns=kind)

    def _beliefs(self, theta: Floats, kind: str) -> Beliefs:
        return cast("SV", self.running_model).beliefs(theta, self.sample.y, kind, self.sample.x)

    def _widening(self, kind: str, beliefs: Beliefs) -> Floats:
        """Divide each day's error with uncertain parameters by that with known ones."""
        rng, errors = np.random.default_rng(0), []
        for theta in plausible_parameters(self, VALUES, rng, for_volatility=False)[1:]:
            other = self._beliefs(theta, kind)
            errors.append(other.variance + (other.mean - beliefs.mean) ** 2)
        total = np.mean(errors, axis=0) if errors else beliefs.variance
        return np.asarray(np.sqrt(np.maximum(total / beliefs.variance, 1.0)))
