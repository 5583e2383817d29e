"""A model, its parameters and a series, with the residuals and standard errors that follow."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from lessons_lib.core.likelihood import RETURNS
from lessons_lib.core.long_run import LongRun
from lessons_lib.core.notes import Note
from lessons_lib.core.parameters import Fixed, Params, name_index
from lessons_lib.core.predictive import Moments
from lessons_lib.core.region import Region
from lessons_lib.core.specification import Specification, count_parameters, read_theta
from lessons_lib.core.state import State
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.estimation.accelerators import AnyOptimizer
from lessons_lib.estimation.covariance import covariance
from lessons_lib.estimation.definition import (
    require_agreeing_state,
    require_right_units,
    require_same_likelihood,
)
from lessons_lib.estimation.notes import collect_notes
from lessons_lib.estimation.search import chosen_optimizer, find_peak
from lessons_lib.estimation.standardised import Standardised
from lessons_lib.runtime.compiling import is_own

OBSERVATIONS_PER_PARAMETER = 5  # fewer are refused; a sample that is merely short gets a note


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The numbers of a fit. `Fit` documents the attributes, and adds forecasts and reports."""

    model: Specification
    sample: Sample
    theta: Floats
    loglik: float
    converged: bool
    estimated: bool
    history: pd.Series | None = None
    fast: bool = True
    origin: Result | None = None

    @classmethod
    def by_search(
        cls, model: Specification, sample: Sample, optimizer: AnyOptimizer | None = None,
        start: Params | None = None, fast: bool = True, also_fixed: Mapping[str, float] = Fixed({}),
    ) -> Self:  # fmt: skip
        """Estimate: standardise the series, find the peak, and convert it to the user's units."""
        free = len(model.parameters) - len({**model.traits.fixed, **also_fixed})
        least = OBSERVATIONS_PER_PARAMETER * max(free, 1)
        sample.require_length(model.traits.lags + least, f"a fit of {model.name}")
        sample.require_variation()
        model.check(None, sample)
        task = Standardised(model, sample, fast, also_fixed)
        optimizer = chosen_optimizer(task, optimizer, start is not None)
        if (scored := np.count_nonzero(task.scored)) < least:
            raise ValueError(
                f"The price moves on only {scored} of the {len(sample.y):,} days, and a fit of "
                f"{model.name} needs {least}. Use a longer series, or one that is traded more."
            )
        if not free:
            return cls.at(model, read_theta(model, also_fixed), sample, fast)
        best = find_peak(task, optimizer, None if start is None else read_theta(model, start))
        theta, loglik = task.map.to_user(best.theta), task.in_user_units(best.value)
        history = None if best.history is None else (best.history - best.value + loglik)
        return cls(model, sample, theta, loglik, best.converged, True, history, fast)._from(task)

    @classmethod
    def at(cls, model: Specification, theta: Floats, sample: Sample, fast: bool = True) -> Self:
        """Run a model at given parameters."""
        task = Standardised(model, sample, fast)
        if not is_own(type(model)):
            require_right_units(model, theta, sample)
        loglik = task.in_user_units(task.whole.value(task.map.units.to_standard(theta)))
        return cls(model, sample, theta, loglik, True, False, None, fast)._from(task)

    def carried_through(self, later: Sample) -> Self:
        """Append some days. The parameters stay, and so does the filter's start."""
        if not len(later.y):
            return self
        origin, whole = self.estimation, self.sample.followed_by(later)
        model = self.model._keeping_start(self.theta, origin.sample)
        model.check(self.theta.copy(), whole)
        run = self.at(model, self.theta, whole, self.fast)
        return replace(run, model=self.model, converged=self.converged, origin=origin)

    @property
    def params(self) -> pd.Series:
        """The parameters by name, in the units of the series."""
        return self._by_parameter(self.theta.copy(), "params")

    @property
    def nobs(self) -> int:
        """The number of observations that the likelihood scores."""
        return int(np.count_nonzero(self.standardised.scored))

    @property
    def aic(self) -> float:
        r"""Akaike's criterion, :math:`-2\ell + 2m` for :math:`m` parameters. Lower is better."""
        return -2 * self.loglik + 2 * count_parameters(self.model)

    @property
    def bic(self) -> float:
        r"""The Bayesian criterion, :math:`-2\ell + m \ln T`. Lower is better."""
        return -2 * self.loglik + math.log(self.nobs) * count_parameters(self.model)

    @property
    def notes(self) -> list[Note]:
        """Every reason to doubt this fit, each a sentence with a ``code``. Empty if none."""
        return collect_notes(self)

    @property
    def mean(self) -> pd.Series:
        """The mean of each return given the ones before it; NaN for those that are only lags."""
        return self.sample.labelled(self.moments.mean, "mean")

    @property
    def variance(self) -> pd.Series:
        """The variance of each return given the ones before it."""
        return self.sample.labelled(self.moments.variance, "variance")

    @property
    def volatility(self) -> pd.Series:
        """The square root of `variance`."""
        return self.sample.labelled(np.sqrt(self.moments.variance), "volatility")

    @property
    def resid(self) -> pd.Series:
        r"""The residuals :math:`e_t`: each return less its `mean`."""
        return self.sample.labelled(self.moments.residuals(self.sample.y), "resid")

    @property
    def std_resid(self) -> pd.Series:
        r"""The standardised residuals :math:`z_t = e_t / \sqrt{h_t}`, the ones to test."""
        return self.sample.labelled(self.moments.std_residuals(self.sample.y), "std_resid")

    @property
    def normal_scores(self) -> pd.Series:
        r"""Each return's rank in its own forecast, as a normal value: :math:`\Phi^{-1}(F_t(y_t))`.

        They are standard normal if the model is right, whatever distribution it assumes. With
        normal shocks they equal `std_resid`.
        """
        return self.sample.labelled(self.moments.normal_scores(self.sample.y), "normal_scores")

    @property
    def likelihood_of(self) -> str:
        """What `loglik` is the log density of: "the returns", unless it is a quasi-likelihood."""
        return self.standardised.whole.of

    @property
    def returns_loglik(self) -> float:
        """The log-likelihood of the returns alone: `loglik`, less any realised measure's part."""
        if self.likelihood_of == RETURNS:
            return self.loglik
        if not self.model.traits.models_x:
            raise ValueError(f"The likelihood is of {self.likelihood_of}. Use likelihood='exact'.")
        return float(self.moments.log_densities(self.sample.y).sum())

    @property
    def persistence(self) -> float:
        """The share of a surprise in the variance that is expected to last one more step."""
        return self._long_run.persistence

    @property
    def half_life(self) -> float:
        """The number of steps over which such a surprise halves; NaN if it never does."""
        return self._long_run.half_life

    @property
    def unconditional_variance(self) -> float:
        """The long-run variance of the residuals; NaN if it is undefined."""
        return self._long_run.unconditional_variance

    @property
    def kurtosis(self) -> float:
        """The kurtosis of the residuals that the model implies; NaN if it is undefined."""
        return self._long_run.kurtosis

    def covariance(self, kind: str = "robust") -> pd.DataFrame:
        """Estimate the covariance matrix of the estimates. `kind` is as in `std_errors`."""
        names = name_index(*self.model.parameters)
        return pd.DataFrame(self._covariance(kind), index=names, columns=names)

    def std_errors(self, kind: str = "robust") -> pd.Series:
        r"""Estimate the standard errors of the estimates.

        Parameters
        ----------
        kind : {"robust", "hessian", "opg"}
            With :math:`A` for minus the Hessian and :math:`B` for the outer product of the scores:
            :math:`A^{-1} B A^{-1}`, :math:`A^{-1}` or :math:`B^{-1}`. Only the first allows for
            shocks that do not follow the assumed distribution.

        Returns
        -------
        Series
            NaN for a parameter that has none, because it is held by a bound, not identified,
            or fixed.
        """
        variances = self._covariance(kind).diagonal()
        return self._by_parameter(np.sqrt(np.where(variances > 0, variances, np.nan)), kind)

    def state(self) -> State:
        """Run the filter through the sample, and give the `State` in which it ends."""
        return self.running_model.run(self.theta, self.sample)[1]

    # What the tests and the reports build on.

    @property
    def estimation(self) -> Result:
        """The fit that gave the parameters and their errors: this one, unless it is updated."""
        return self.origin or self

    @cached_property
    def running_model(self) -> Specification:
        """The model, with its start held where it was before any update."""
        if self.origin is None:
            return self.model
        return self.model._keeping_start(self.theta, self.origin.sample)

    @cached_property
    def moments(self) -> Moments:
        """The distribution of each scored day, given the days before it."""
        return self.running_model.run(self.theta, self.sample)[0]

    @cached_property
    def standardised(self) -> Standardised:
        """The model and the series as the search saw them."""
        return Standardised(self.running_model, self.sample, self.fast)

    @property
    def point(self) -> Floats:
        """The estimate in the search's own units, without the fixed parameters."""
        return self.standardised.map.to_free(self.theta)

    @cached_property
    def search_region(self) -> Region:
        """All the constraints that may be holding `point`."""
        task, region = self.standardised, self.standardised.region
        if task.invertibility:
            region = task.invertibility.region_at(self.point, region)
        return region.adding(*task.variance_floor)

    def bounds_touched(self) -> list[str]:
        """Name the constraints on which the estimate lies."""
        return self.search_region.touched(self.point)

    @property
    def for_residual_tests(self) -> Result:
        """The run whose standardised residuals should be free of clustering: mostly this one."""
        return self

    def long_run_at(self, theta: Floats) -> LongRun | None:
        """Work out the long-run properties, with any regressors in the variance at their means."""
        long_run, traits = self.model.long_run(theta), self.model.traits
        if long_run is None or self.sample.x is None or not traits.variance_x:
            return long_run
        params = dict(zip(name_index(*self.model.parameters), theta, strict=True))
        means = dict(zip(traits.regressors, self.sample.x.mean(axis=0), strict=True))
        added = sum(params[f"variance_{name}"] * means[name] for name in traits.variance_x)
        variance = float(long_run.unconditional_variance + long_run.multiplier * added)
        # The fourth moment would depend on how the regressors vary, which is unknown.
        return long_run._replace(unconditional_variance=variance, kurtosis=math.nan)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # no caches

    def __repr__(self) -> str:
        return f"<Fit of {self.model.name}: {self.nobs} observations, loglik {self.loglik:.2f}>"

    def _from(self, task: Standardised) -> Self:
        """Check a user's model, and keep the likelihood, which the standard errors need again."""
        if not is_own(type(self.model)):
            require_right_units(self.model, self.theta, self.sample)
            standard = task.map.units.to_standard(self.theta)
            require_same_likelihood(task.model, standard, task.sample, task.whole)
            require_agreeing_state(self.model, self.theta, self.sample)
        if task.fixed == dict(self.model.traits.fixed):
            self.__dict__["standardised"] = task
        return self

    @cached_property
    def _long_run(self) -> LongRun:
        if (long_run := self.long_run_at(self.theta)) is None:
            raise ValueError(f"{self.model.name} has no formulas for its long-run properties.")
        return long_run

    def _covariance(self, kind: str) -> Floats:
        if self.origin:
            return self.origin._covariance(kind)
        task, point = self.standardised, self.point
        inside = covariance(task.likelihood_for_errors, self.search_region, point, kind)
        slopes = task.map.jacobian(point)
        return slopes @ inside @ slopes.T

    def _by_parameter(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, name_index(*self.model.parameters).view(), name=name, copy=False)
