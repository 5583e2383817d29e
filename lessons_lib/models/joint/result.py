"""The numbers of a fit of several series: the margins' shocks, and the second step on them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.long_run import ROUNDING, half_life
from lessons_lib.core.shocks import normal_or_t
from lessons_lib.core.shocks.base import Distribution
from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.filters.correlations import (
    MOST_JOINTLY,
    WEIGHTS,
    Dynamics,
    correlation_of,
    second_step,
)
from lessons_lib.models.joint.covariances import Covariances
from lessons_lib.models.joint.margins import Fits, stacked
from lessons_lib.models.joint.specification import JointSpecification


@dataclass(frozen=True, eq=False, repr=False)
class JointResult(Covariances):
    """`JointFit` documents the attributes, and adds errors, forecasts and reports."""

    model: JointSpecification
    returns: pd.DataFrame
    margins: Fits
    own: Floats
    _given_target: Floats | None
    converged: bool
    estimated: bool
    waiting: pd.DataFrame  # the rows after the last day on which every series had a return
    origin: "JointResult | None" = None

    @property
    def params(self) -> pd.Series:
        """The second step's parameters, then each margin's, then the target's correlations."""
        values = [self.own, *(margin.theta for margin in self.margins.values())]
        if self.model.has_target:
            values.append(self.dynamics.target[np.triu_indices(len(self.margins), 1)])
        names = self.model.parameter_names(self.returns.columns)
        return pd.Series(np.concatenate(values), names, name="params")

    @cached_property
    def loglik(self) -> float:
        r"""The returns' joint log-likelihood, :math:`\sum_t \ln f(z_t) - \ln |D_t|`."""
        joint = self.likelihood_of_groups(np.arange(len(self.margins))[np.newaxis])
        return joint.value(self.own) - float(np.log(self._variances).sum()) / 2

    @property
    def nobs(self) -> int:
        """The number of days that the likelihood scores: those that every margin does."""
        return len(self.z)

    @property
    def aic(self) -> float:
        """Akaike's criterion, which charges for the margins and the target too."""
        return -2 * self.loglik + 2 * self._parameter_count

    @property
    def bic(self) -> float:
        """The Bayesian criterion, likewise."""
        return -2 * self.loglik + math.log(self.nobs) * self._parameter_count

    @property
    def mean(self) -> pd.DataFrame:
        """Each series' mean; NaN on the first days, if they only serve as lags."""
        return self._by_series(stacked(self.margins, lambda fit: fit.mean))

    @property
    def variance(self) -> pd.DataFrame:
        """Each series' variance."""
        return self._by_series(self._variances)

    @property
    def std_resid(self) -> pd.DataFrame:
        """The margins' standardised residuals, which are still correlated."""
        return self._by_series(self.z)

    @property
    def target(self) -> pd.DataFrame:
        """The correlation matrix from which the recursion starts, and to which DCC returns."""
        columns = self.returns.columns
        return pd.DataFrame(self.dynamics.target.copy(), columns, columns)

    @property
    def persistence(self) -> float:
        """The share of a surprise in the correlations that lasts one more day, a + b."""
        return self.dynamics.a + self.dynamics.b

    @property
    def half_life(self) -> float:
        """The number of days over which such a surprise halves; NaN if there is no such number."""
        return half_life(self.persistence, ROUNDING) if self.dynamics.a > 0 else math.nan

    # What the errors, the notes and the forecasts build on.

    @property
    def estimation(self) -> "JointResult":
        """The fit that gave the parameters and their errors: this one, unless it is updated."""
        return self.origin or self

    @cached_property
    def z(self) -> Floats:
        """The standardised residuals of the scored days."""
        return stacked(self.margins, lambda fit: fit.resid) / np.sqrt(self._variances)

    @property
    def shock_distribution(self) -> Distribution:
        """That of any one series' shock, or of any portfolio's."""
        return normal_or_t(self.model.weights_at(self.own)[2])

    @cached_property
    def dynamics(self) -> Dynamics:
        """The recursion, with this sample's news."""
        news, target = self.news(self.z, self._variances), self._given_target
        a, b, _ = self.model.weights_at(self.own).tolist()
        return Dynamics(a, b, correlation_of(news) if target is None else target, news)

    @cached_property
    def groups(self) -> Ints:
        """The series that the second step scores together, in rows: all at once, or each pair."""
        count = len(self.margins)
        if count <= MOST_JOINTLY or self.model.held_weights:
            return np.arange(count)[np.newaxis]
        return np.column_stack(np.triu_indices(count, 1))

    @property
    def second_step(self) -> Likelihood:
        """What the estimate of `own` maximises, with the margins and the target held."""
        return self.likelihood_of_groups(self.groups)

    def likelihood_of_groups(self, groups: Ints) -> Likelihood:
        """Build the likelihood of `own` from the series in each row of `groups`."""
        free = [WEIGHTS.index(p.name) for p in self.model.parameters]
        news, target = self.dynamics.news, self.dynamics.target
        return second_step(self.z, news, target, self.model.weights_at(self.own), free, groups)

    def if_constant(self, own: Floats) -> float:
        """Give DCC's `second_step` at a = b = 0, with any nu as in `own`."""
        return self.second_step.value(np.append([0.0, 0.0], own[2:]))

    @cached_property
    def gain_over_constant(self) -> float:
        """How far DCC's `second_step` lies above that of constant correlations."""
        return self.second_step.value(self.own) - self.if_constant(self.own)

    def news(self, z: Floats, variances: Floats) -> Floats:
        """Give what drives Q: the shocks, or for EWMA the returns in first-day volatilities."""
        return z if self.model.has_target else z * np.sqrt(variances / self._variances[0])

    def correlation_rows(self, i: int, others: slice) -> Floats:
        """Run the recursion for some entries of one row."""
        return self._padded(self.dynamics.correlations(i, others)[:-1])

    def __repr__(self) -> str:
        size = f"{len(self.margins)} series, {self.nobs} observations"
        return f"<Fit of {self.model.name}: {size}, loglik {self.loglik:.2f}>"

    @cached_property
    def _variances(self) -> Floats:
        return stacked(self.margins, lambda fit: fit.variance)

    @property
    def _parameter_count(self) -> int:
        return len(self.params) - sum(len(f.model.traits.fixed) for f in self.margins.values())

    def _padded(self, rows: Floats) -> Floats:
        return np.vstack([np.full((len(self.returns) - len(rows), rows.shape[1]), np.nan), rows])

    def _by_series(self, rows: Floats) -> pd.DataFrame:
        return pd.DataFrame(self._padded(rows), self.returns.index, self.returns.columns)
