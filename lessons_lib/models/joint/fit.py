"""What a model of several series returns: a `JointResult`, with errors, forecasts and a summary."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from lessons_lib.core.notes import Note, with_notes
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.predictive import Predictive
from lessons_lib.data.arrays import Floats
from lessons_lib.data.continuing import later_days
from lessons_lib.data.future import Dates
from lessons_lib.data.options import MOST_STEPS, check_count
from lessons_lib.data.regressors import Table
from lessons_lib.data.sample import Sample
from lessons_lib.data.years import Scale, scale_of
from lessons_lib.filters.correlations import as_correlations
from lessons_lib.models.joint.covariances import JointForecast
from lessons_lib.models.joint.errors import standard_errors
from lessons_lib.models.joint.keeping import joint_record, new_rows
from lessons_lib.models.joint.margins import Fits, naming
from lessons_lib.models.joint.notes import WEAK, joint_notes
from lessons_lib.models.joint.result import JointResult
from lessons_lib.models.joint.specification import JointSpecification
from lessons_lib.models.joint.table import Returns, Weights, read_weights
from lessons_lib.models.model import x_for
from lessons_lib.report.records import save_record
from lessons_lib.report.summary import Text, carried_on, criteria, date_range, report
from lessons_lib.stats.intervals import interval_table, normal_reach

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_DRAWN = 4  # series
MOST_SHOWN = 6  # series. With more, only the second step's parameters are listed


class JointFit(JointResult):
    """What `DCC`, `CCC` and `EWMACovariance` return from ``fit`` and ``filter``.

    A day's mean, variance and correlation are those given the days before it. In a notebook it
    shows its summary.

    Attributes
    ----------
    model : DCC, CCC or EWMACovariance
    returns : DataFrame
        The fit's own copy of the table.
    margins : dict
        Each column's `Fit`.
    own : ndarray
        The second step's parameters as a plain vector.
    converged : bool
        False if the second step stopped short of a peak. A margin has its own.
    estimated : bool
        False if the parameters were given, or if the fit has been updated.
    origin : JointFit or None
        For an updated fit, the one that ``fit`` or ``filter`` returned.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> returns = ll.load_dataset("ecb_euro_rates")[["usd", "gbp", "jpy"]].apply(ll.log_returns)
    >>> fit = ll.DCC().fit(returns)
    >>> fit.std_errors()[["a", "b"]].round(4).tolist()
    [0.0036, 0.0051]
    >>> list(fit.params.index[[2, -1]])
    ['mu[usd]', 'rho[gbp, jpy]']
    >>> fit.hedge_ratio("usd", "gbp").shape
    (7141,)
    """

    @property
    def notes(self) -> list[Note]:
        """Every reason to doubt this fit, the margins' included. Empty if there is none."""
        return list(self._notes)

    def std_errors(self, kind: str = "two-step") -> pd.Series:
        """Estimate the standard errors of `params`.

        Parameters
        ----------
        kind : {"two-step", "naive", "hessian"}
            The first allows for the errors in the margins and in the target. "naive" is the
            sandwich of the second step alone, as if the residuals were data. "hessian" also takes
            the assumed distribution for the true one. The last two give the target no errors.
            A composite likelihood has no errors of the last kind.

        Returns
        -------
        Series
            NaN for a parameter that has none, as in `Fit.std_errors`.
        """
        return pd.Series(standard_errors(self.estimation, kind), self.params.index, name=kind)

    def conf_int(self, level: float = 0.95, kind: str = "two-step") -> pd.DataFrame:
        """Give ``lower`` and ``upper`` ends, as `Fit.conf_int` does."""
        reach, params = normal_reach(level) * self.std_errors(kind), self.params
        estimate = self.estimation
        has_weights = estimate.estimated and not self.model.held_weights
        if has_weights and estimate.gain_over_constant < WEAK:
            reach["b"] = math.inf  # if the correlations are constant, any b fits
        known = [
            *self.model.parameters,
            *(p for m in self.margins.values() for p in m.model.parameters),
        ]
        correlations = [Parameter("rho", -1, 1)] * (len(params) - len(known))
        return with_notes(interval_table(params, reach, known + correlations), self.notes)

    def forecast(
        self, horizon: int = 10, seed: int = 0, *, x: Table | None = None, dates: Dates = None
    ) -> JointForecast:
        """Forecast the days after the last. The arguments are those of `Fit.forecast`.

        The result has ``mean``, ``variance``, ``correlation``, ``covariance``, ``hedge_ratio`` and
        ``portfolio_variance``, as a fit does, with a row for each step.
        """
        check_count("horizon", horizon, most=MOST_STEPS)
        tables = []
        for name, fit in self.margins.items():
            with naming(name):
                tables.append(fit.forecast(horizon, seed, dates=dates, x=x_for(fit.model, x)))
        columns, q = self.returns.columns, self.dynamics.last_q()
        mean, variance = (
            pd.DataFrame(np.column_stack([t[part] for t in tables]), tables[0].index, columns)
            for part in ("mean", "variance")
        )
        fading = self.dynamics.target, self.persistence
        return JointForecast(mean, variance, as_correlations(q), *fading, self.notes)

    def predictive(self, weights: Weights, *, x: Table | None = None) -> Predictive:
        """Give the distribution of a portfolio's next return. ``.risk(0.01)`` is its VaR and ES.

        A weighted sum of jointly normal returns is normal, and one of joint t returns is t.
        """
        vector, ahead = read_weights(weights, self.returns.columns), self.forecast(1, x=x)
        mean, variance = ahead.mean.to_numpy()[0] @ vector, ahead.portfolio_variance(vector)
        return Predictive(float(mean), variance.to_numpy(), self.shock_distribution)

    def summary(self, kind: str = "two-step") -> Text:
        """Write out the equations, the estimates with errors of this `kind`, and any notes."""
        equations = self.model.equations(self.dynamics.a, self.dynamics.b)
        equations.append(f"z[t] ~ jointly {self.shock_distribution}")
        scores = criteria(self.loglik, self.aic, self.bic)
        if not math.isnan(self.half_life):
            scores |= {"a + b": f"{self.persistence:.4f}", "half-life": f"{self.half_life:.1f}"}
        estimate, scale = self.estimation, scale_of(_first_sample(self))
        heading = _heading(estimate) + carried_on(_first_sample(estimate), _first_sample(self))
        estimates = _estimates(estimate, self.std_errors(kind))
        return report(heading, equations, estimates, scores, self.notes, _annual(self, scale))

    def plot(self, ax: Axes | None = None) -> Figure | Axes:
        """Draw the volatilities above the correlations. Given `ax`, only the latter, on it.

        With more than four series, each panel has the highest, the median and the lowest.
        """
        from lessons_lib.plots.fits import joint_figure  # matplotlib loads only when it is needed

        volatility, columns = self.volatility, self.returns.columns
        pairs = [self.correlation_rows(i, slice(i + 1, None)) for i in range(len(columns) - 1)]
        names = [f"{first} and {second}" for first, second in combinations(columns, 2)]
        correlations = pd.DataFrame(np.hstack(pairs), volatility.index, names)
        if len(columns) > MOST_DRAWN:
            volatility, correlations = _spread(volatility), _spread(correlations)
        scale = scale_of(_first_sample(self))
        return joint_figure(self.model.name, volatility, correlations, scale, ax)

    def update(self, new_returns: Returns, *, x: Table | None = None) -> Self:
        """Carry the fit on through later days, as `Fit.update` does. The target stays too.

        The table needs the fit's columns, and any others are passed over. A day on which only some
        series have a return is kept, and added to the next day that all of them have.
        """
        rows, waiting = new_rows(self, new_returns)
        margins = {}
        for name, margin in self.margins.items():
            with naming(name):
                later = later_days(margin.sample, rows[name])
                margins[name] = margin.taking_in(later, x_for(margin.model, x))
        return self.with_margins(margins, waiting)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit and its data as JSON, as `Fit.save` does."""
        save_record("joint fit", joint_record(self), path)

    # What `update` and `load_fit` build on.

    @classmethod
    def of(
        cls, model: JointSpecification, columns: pd.Index, margins: Fits, own: Floats,
        target: Floats | None, converged: bool, estimated: bool,
    ) -> Self:  # fmt: skip
        """Put a fit together from its margins, which hold the returns."""
        samples = [margin.sample for margin in margins.values()]
        returns = pd.DataFrame(np.column_stack([s.y for s in samples]), samples[0].index, columns)
        return cls(model, returns, margins, own, target, converged, estimated, returns.iloc[:0])

    def with_margins(self, margins: Fits, waiting: pd.DataFrame) -> Self:
        """Put in margins that have been carried on."""
        if len(next(iter(margins.values())).sample.y) == len(self.returns):
            return replace(self, waiting=waiting)
        columns, target = self.returns.columns, self.dynamics.target
        longer = self.of(self.model, columns, margins, self.own, target, self.converged, False)
        return replace(longer, waiting=waiting, origin=self.estimation)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self.summary())

    @cached_property
    def _notes(self) -> list[Note]:
        return joint_notes(self)


def _first_sample(fit: JointResult) -> Sample:
    return next(iter(fit.margins.values())).sample


def _spread(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"highest": table.max(axis=1), "median": table.median(axis=1), "lowest": table.min(axis=1)}
    )


def _annual(fit: JointResult, scale: Scale) -> list[str]:
    if scale.per_year is None or len(fit.margins) > MOST_SHOWN:
        return []
    each = [f"{name} {scale.annualised(h)}" for name, h in fit.variance.iloc[-1].items()]
    return [f"Volatility for {scale.year}, in the last {scale.period}: {', '.join(each)}."]


def _heading(fit: JointResult) -> list[str]:
    how = "in two steps" if fit.model.has_target else "at a chosen decay"
    if len(fit.groups) > 1:
        how += ", the second on all pairs"
    is_mixed = len({margin.model.name for margin in fit.margins.values()}) > 1
    names = [f"{n} by {m.model.name}" if is_mixed else str(n) for n, m in fit.margins.items()]
    series = ", ".join(names) if len(names) <= MOST_SHOWN else f"{len(names)} series"
    dates = date_range(_first_sample(fit), -fit.nobs)
    return [
        f"{fit.model.name}, {how if fit.estimated else 'at given parameters'}",
        f"{fit.nobs:,} observations of {series}{dates}",
    ]


def _estimates(fit: JointResult, errors: pd.Series) -> list[str]:
    table = pd.DataFrame({"estimate": fit.params, f"{errors.name} s.e.": errors})
    table = table if fit.estimated else table[["estimate"]].set_axis(["value"], axis=1)
    shown = table if len(fit.margins) <= MOST_SHOWN else table[: len(fit.own)]
    formats = ["{:.4g}".format, "{:.3g}".format][: table.shape[1]]
    text = shown.to_string(formatters=formats, na_rep="none", col_space=14)
    lines = text.splitlines() if len(shown) else []
    if len(shown) < len(table):
        lines.append(f"The other {len(table) - len(shown):,} parameters are in .params.")
    return lines
