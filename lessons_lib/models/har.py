"""HAR: tomorrow's realised measure, regressed on its means over the last day, week and month."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np
import scipy

from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.long_run import LongRun, half_life
from lessons_lib.core.notes import Note, linear_terms
from lessons_lib.core.parameters import Parameter, Params
from lessons_lib.core.specification import Traits
from lessons_lib.core.two_steps import two_step_likelihood
from lessons_lib.core.units import Units
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice, check_count
from lessons_lib.data.regressors import require_independent
from lessons_lib.data.sample import Sample
from lessons_lib.estimation.accelerators import AnyOptimizer
from lessons_lib.estimation.result import OBSERVATIONS_PER_PARAMETER
from lessons_lib.models.fit import Fit
from lessons_lib.models.measured import HALF_LIFE_TOLERANCE, Measured, measure_of

LONGEST_LAG = 366
SCALE = Parameter("scale", lower=0, strict=True, span=(0.05, 10.0), logarithmic=True)


@dataclass(frozen=True)
class HAR(Measured):
    r"""Corsi's (2009) heterogeneous autoregression of a realised measure :math:`x_t`.

    Let :math:`v_t` be :math:`x_t` or its logarithm, and :math:`\bar v^{(k)}_t` its mean over the
    :math:`k` days up to :math:`t`. The regression is

    .. math:: f_t = \omega + \beta_1 \bar v^{(1)}_{t-1} + \beta_5 \bar v^{(5)}_{t-1}
              + \beta_{22} \bar v^{(22)}_{t-1}

    The expected measure :math:`m_t` is :math:`f_t` in levels. In logs it is
    :math:`\exp(f_t + \sigma^2 / 2)`, as :math:`\exp f_t` is only the median. A measure misses the
    night, so a ``scale`` :math:`c` takes it to the variance of the return:

    .. math:: y_t = \mu + \sqrt{c\, m_t}\, z_t, \qquad
              x_t = m_t \exp(\sigma u_t - \sigma^2 / 2), \quad u_t \sim N(0, 1)

    A fit finds :math:`\omega` and the betas by least squares, and then the rest by maximum
    likelihood. The standard errors allow for both steps.

    Parameters
    ----------
    measure : str
        The column of ``x`` with each day's variance, in the returns' unit squared. Its row t is
        about day t itself: the model lags it.
    form : {"levels", "logs"}
        In levels a negative coefficient can make :math:`f_t` negative. The mean over the longest
        lag then stands in, and the fit has a note.
    lags : sequence of int
        The lengths of the means. The longest is the number of first days that are not scored.
    dist, fixed
        As for `GARCH`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> days = ll.load_dataset("sp500_range")
    >>> x = ll.range_variance(days["high"], days["low"]).to_frame("range")
    >>> fit = HAR("range", form="logs").fit(ll.log_returns(days["close"]), x=x)
    >>> fit.params[["beta1", "beta5", "beta22", "scale"]].round(2).tolist()
    [0.09, 0.53, 0.31, 1.45]
    >>> fit.forecast(horizon=22).loc[[1, 5, 22], "volatility"].round(2).tolist()
    [1.8, 1.67, 1.7]
    """

    form: str = field(default="levels", kw_only=True)
    lags: Sequence[int] = field(default=(1, 5, 22), kw_only=True)

    def __post_init__(self) -> None:
        check_choice("form", self.form, ("levels", "logs"))
        lags = list(islice(self.lags, LONGEST_LAG + 1)) if isinstance(self.lags, Iterable) else []
        for lag in lags:
            check_count("Each of lags", lag, most=LONGEST_LAG)
        if not lags or len(set(lags)) < len(lags):
            raise ValueError(f"lags lists different lengths, such as (1, 5, 22), not {self.lags}.")
        self.__dict__["lags"] = tuple(sorted(map(int, lags)))
        super().__post_init__()

    @property
    def family_name(self) -> str:
        """As ``HAR(rv)``, ``log-HAR(rv)`` or ``HAR(rv; 1,7,30)``."""
        lags = "" if self.lags == (1, 5, 22) else f"; {','.join(map(str, self.lags))}"
        return f"{'log-HAR' if self._in_logs else 'HAR'}({self.measure}{lags})"

    @cached_property
    def own_parameters(self) -> tuple[Parameter, ...]:
        """The regression's coefficients, and the scale."""
        omega = Parameter("omega", unit=0 if self._in_logs else 2)
        return (omega, *(Parameter(f"beta{lag}") for lag in self.lags), SCALE)

    @property
    def traits(self) -> Traits:
        """The longest mean decides how many first days are not scored."""
        how = "least squares and then maximum likelihood"
        return super().traits._replace(lags=self.lags[-1], estimator=how)

    def rescaled(self, sample: Sample, scale: float) -> tuple[Self, Sample, Units]:
        """In logs a change of unit shifts both sides, and the intercept takes up the difference."""
        model, z, units = super().rescaled(sample, scale)
        if self._in_logs:
            units.offset[1] = math.log(scale**2)
            units.matrix[1, 2 : self._scale_place] = -math.log(scale**2)
        return model, z, units

    def equations(self, theta: Floats) -> list[str]:
        """Write out the return, its variance and the regression."""
        v = f"ln {self.measure}" if self._in_logs else self.measure
        symbols = ["", *(f"{v}[t-1]" if k == 1 else f"mean({v}, {k} days)" for k in self.lags)]
        f = linear_terms(list(zip(theta[1 : self._scale_place], symbols, strict=True)))
        m = f"exp(f[t] + {self.sigma(theta) ** 2 / 2:.4g})" if self._in_logs else "f[t]"
        scale = theta[self._scale_place]
        return [*super().equations(theta), f"h[t] = {scale:.4g} {m}", f"f[t] = {f}"]

    # The filter. Its memory is the last `v` over the longest lag.

    def filter_measure(self, theta: Floats, y: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Give each scored day's variance, the error in its log measure, and the last memory."""
        v, lag = self._modelled(x), self.lags[-1]
        m = self._expected(theta, self._guarded(self._regression(theta, v), v))[:-1]
        error = np.log(x[lag:] / m) + self.sigma(theta) ** 2 / 2
        return theta[self._scale_place] * m, error, v[-lag:]

    def long_run_memory(self, theta: Floats) -> Floats:
        """Put every past day at the regression's long-run level."""
        return np.full(self.lags[-1], theta[1] / (1 - self.persistence_at(theta)))

    def next_memory(self, theta: Floats, memory: Floats, x: float) -> Floats:
        """Drop the oldest day, and add the new one."""
        return np.append(memory[1:], self._modelled(np.array(x)))

    def notes(self, theta: Floats, sample: Sample) -> list[Note]:
        """Say so if the regression can give a negative variance, and how often it has."""
        notes = super().notes(theta, sample)
        if self._in_logs or (theta[1] >= 0 and self._weights(theta).min() >= 0):
            return notes
        count = (self._regression(theta, measure_of(sample)) <= 0).sum()
        text = (
            f"A negative coefficient lets the regression forecast a negative variance, as it does "
            f"on {count} of the days here. The mean of the last {self.lags[-1]} days then stands "
            "in. With form='logs' this cannot happen."
        )
        return [*notes, Note("negative-variance", text)]

    # Estimation.

    def _estimate(
        self, sample: Sample, optimizer: AnyOptimizer | None, start: Params | None, fast: bool
    ) -> Fit:
        """Run the regression, then estimate the rest, to which `optimizer` and `start` apply."""
        least = OBSERVATIONS_PER_PARAMETER * max(self.parameter_count, 1)
        sample.require_length(self.lags[-1] + least, f"a fit of {self.name}")
        self.check(None, sample)
        design, names = self._design(sample)[0], [p.name for p in self.own_parameters[:-1]]
        if free := [i for i, name in enumerate(names) if name not in self._fixed]:
            require_independent(design[:, free], [names[i] for i in free], "measure's")
        fit = Fit.by_search(
            self, sample, optimizer, start, fast, self._regress(sample, self._fixed)
        )
        return replace(fit, estimated=self.parameter_count > 0)

    def starts(self, sample: Sample) -> Floats:
        """Start from the regression, and from what would be the peak with normal shocks."""
        found, z = self._regress(sample, {}), sample.y
        theta = np.array([0.0, *found.values(), 1.0, 0.0, *self._shocks.guess])
        m, error, _ = self.filter_measure(theta, z, measure_of(sample))
        square = float(np.mean(error**2))
        # In levels the error's mean is tied to its variance, as the measure's mean is given.
        variance = square if self._in_logs else 2 * (math.sqrt(1 + square) - 1)
        m, z = m * math.exp(variance / 2 if self._in_logs else 0), z[self.lags[-1] :]
        theta[0] = np.average(z, weights=1 / m)
        theta[self._scale_place] = np.mean((z - theta[0]) ** 2 / m)
        theta[self._scale_place + 1] = math.sqrt(variance)
        return theta

    def build_likelihood(self, sample: Sample) -> Likelihood:
        """Take the standard errors from a surface that allows for both steps."""
        # The shape is left out: a wrong level of the forecasts is taken up by the scale.
        places = (0, self._scale_place, self._scale_place + 1)
        moved = [i for i in places if self.parameters[i].name not in self._fixed]
        first = list(range(1, self._scale_place))

        def for_errors(second: Likelihood) -> Likelihood:
            return two_step_likelihood(*self._design(sample), first, second, moved)

        return super().build_likelihood(sample)._replace(for_errors=for_errors)

    def _design(self, sample: Sample) -> tuple[Floats, Floats]:
        """Give the regression's right-hand side, with a row for each scored day, and its left."""
        v, longest = self._modelled(measure_of(sample)), self.lags[-1]
        means = [_means(v[longest - lag : -1], lag) for lag in self.lags]
        return np.column_stack([np.ones(len(v) - longest), *means]), v[longest:]

    def _regress(self, sample: Sample, fixed: Mapping[str, float]) -> dict[str, float]:
        """Find the regression's coefficients, given any that are fixed."""
        (design, target), names = self._design(sample), [p.name for p in self.own_parameters[:-1]]
        b = np.array([fixed.get(name, 0.0) for name in names])
        free = [i for i, name in enumerate(names) if name not in fixed]
        if free:
            sizes = np.linalg.norm(design[:, free], axis=0)  # so that no unit looks singular
            b[free] = np.linalg.lstsq(design[:, free] / sizes, target - design @ b, None)[0] / sizes
        return dict(zip(names, b.tolist(), strict=True))

    # The future.

    def expected_variances(self, theta: Floats, memory: Floats, horizon: int) -> Floats:
        """Iterate the regression, with its own forecasts in place of the measures to come."""
        lag, weights = self.lags[-1], self._weights(theta)
        v = np.append(memory, np.empty(horizon))
        for k in range(horizon):
            v[lag + k] = self._next(theta, weights, v[k : lag + k])
        if not self._in_logs:
            return np.asarray(theta[self._scale_place] * v[lag:])
        # Each error until then adds to the variance of the logarithm, and so to the mean.
        impulse = np.append(1.0, np.zeros(horizon - 1))
        response = scipy.signal.lfilter([1.0], np.append(1.0, -weights), impulse)
        spread = self.sigma(theta) ** 2 * np.cumsum(response**2)
        return np.asarray(theta[self._scale_place] * np.exp(v[lag:] + spread / 2))

    def paths(self, theta: Floats, memory: Floats, z: Floats, u: Floats) -> tuple[Floats, Floats]:
        """Draw each day's measure around its forecast, and feed it to the next."""
        lag, weights = self.lags[-1], self._weights(theta)
        v, m = np.empty((lag + len(u), u.shape[1])), np.empty_like(u)
        v[:lag] = memory[:, np.newaxis]
        errors = np.exp(u - self.sigma(theta) ** 2 / 2)
        for k in range(len(u)):
            f = self._next(theta, weights, v[k : lag + k])
            m[k] = self._expected(theta, f)
            v[lag + k] = f + u[k] if self._in_logs else f * errors[k]
        return theta[self._scale_place] * m, m * errors

    def persistence_at(self, theta: Floats) -> float:
        """Add up the betas."""
        return float(theta[2 : self._scale_place].sum())

    def long_run(self, theta: Floats) -> LongRun:
        """Work out the long run of the autoregression. Shocks fade by its largest root."""
        persistence, polynomial = self.persistence_at(theta), np.append(1.0, -self._weights(theta))
        life = half_life(self._weights(theta), HALF_LIFE_TOLERANCE * self.lags[-1])
        if math.isnan(life):
            return LongRun(persistence)
        level = theta[1] / (1 - persistence)
        if self._in_logs:
            step = np.vstack([-polynomial[1:], np.eye(self.lags[-1])[:-1]])
            noise = np.diag(np.append(self.sigma(theta) ** 2, np.zeros(len(step) - 1)))
            with np.errstate(over="ignore"):
                level = np.exp(level + scipy.linalg.solve_discrete_lyapunov(step, noise)[0, 0] / 2)
        variance = float(theta[self._scale_place] * level) if 0 < level < math.inf else math.nan
        return LongRun(persistence, life, variance)

    # The parts.

    @property
    def _in_logs(self) -> bool:
        return self.form == "logs"

    @property
    def _scale_place(self) -> int:
        return 2 + len(self.lags)

    def _modelled(self, x: Floats) -> Floats:
        return np.log(x) if self._in_logs else x

    def _weights(self, theta: Floats) -> Floats:
        """Spread each beta evenly over its days: HAR is an autoregression with these weights."""
        weights = np.zeros(self.lags[-1])
        for lag, beta in zip(self.lags, theta[2 : self._scale_place], strict=True):
            weights[:lag] += beta / lag
        return weights

    def _regression(self, theta: Floats, v: Floats) -> Floats:
        """Compute f for each scored day, and for the day after."""
        return np.asarray(theta[1] + np.convolve(v, self._weights(theta), "valid"))

    def _guarded(self, f: Floats, v: Floats) -> Floats:
        """Replace a variance that is not positive by the mean over the longest lag."""
        if self._in_logs or f.min() > 0:
            return f
        return np.where(f > 0, f, _means(v, self.lags[-1]))

    def _next(self, theta: Floats, weights: Floats, window: Floats) -> Floats:
        """Do the work of those two for one day, on one path or on a column for each."""
        f = theta[1] + weights[::-1] @ window
        return np.asarray(f if self._in_logs or f.min() > 0 else np.where(f > 0, f, window.mean(0)))

    def _expected(self, theta: Floats, f: Floats) -> Floats:
        return np.exp(f + self.sigma(theta) ** 2 / 2) if self._in_logs else f


def _means(v: Floats, days: int) -> Floats:
    return np.asarray(np.convolve(v, np.full(days, 1 / days), "valid"), dtype=float)
