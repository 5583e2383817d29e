r"""The base of every GARCH-type model, be it the library's or your own.

.. math:: y_t = m_t + e_t, \qquad e_t = \sqrt{h_t}\, z_t, \qquad
          h_t = \mathrm{step}(e_{t-1}, h_{t-1}, \dots) + \delta^\top x_t

`filters.garch_loop` runs these three equations through the data.
"""

import math
import re
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, ClassVar, Self

import numpy as np

from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.mean import Mean
from lessons_lib.core.notes import Note, linear_terms
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.predictive import Moments
from lessons_lib.core.shocks import shocks_of
from lessons_lib.core.shocks.base import Distribution, Shocks
from lessons_lib.core.specification import CLUSTERING, Reduction, Traits
from lessons_lib.core.units import Units, typical_size
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.filters.garch_likelihood import garch_likelihood
from lessons_lib.filters.garch_loop import Variance
from lessons_lib.filters.garch_parts import Parts, Presample, Term
from lessons_lib.filters.garch_state import GarchState
from lessons_lib.models.model import Fixable
from lessons_lib.models.options import (
    Lags,
    arma_name,
    checked_options,
    each_lag,
    regressors_name,
    require_identified,
)
from lessons_lib.models.step_checks import checked_function, examined

SETTLING = 5000  # steps that a simulation's first variance may take to find its level


# What a class may state about its own step. A subclass with another step does not inherit these.
FORMULAS = (
    "long_run", "_variance_text", "_usual_state", "_unconditional_state", "_presample_rules",
    "_presample_term", "_first_step", "_expected_variances", "_always_invertible",
)  # fmt: skip


@dataclass(frozen=True)
class Recursion(Fixable):
    r"""The base of a model in which tomorrow's variance follows from today's shock and variance.

    .. math:: h_{t+1} = \mathrm{step}(e_t, h_t, \dots)

    A subclass writes the three attributes below. It gets any mean and shocks, exact derivatives,
    both kinds of optimiser, standard errors, simulation, forecasts, a news impact curve and
    backtests from here. Forecasts beyond one step are exact if ``step`` is linear in the squared
    shock and the variance, and otherwise the mean of seeded simulations.

    Parameters
    ----------
    mean, ar_lags, dist, ma_lags, in_mean, mean_x, variance_x, fixed
        As for `GARCH`.
    presample : "sample" or float
        The variance before the first observation. The shock of that day is one volatility, as
        likely up as down.

    Attributes
    ----------
    variance_parameters : sequence of Parameter
    guess : sequence of float
        Where the search starts, for a series of variance 1. A list of such rows gives several.
    step : function
        ``step(e, h, ...)``, with the parameters' names in their order, on plain numbers.
        It is compiled by numba.
    constraints : tuple of Constraint, optional
        Limits that involve several parameters.
    state_names : tuple of str, optional
        For a state of several numbers, such as ``("h", "q")``. The first is the variance. ``step``
        then takes them all after ``e``, and returns them all.
    first_state : function, optional
        ``first_state(h, ...)`` gives them all before the sample, from the pre-sample variance and
        the parameters. By default each equals that variance.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> class MyARCH(Recursion):
    ...     variance_parameters = (
    ...         ll.Parameter("omega", lower=0, strict=True, unit=2),
    ...         ll.Parameter("alpha", lower=0, upper=1),
    ...     )
    ...     guess = (0.8, 0.2)
    ...
    ...     @staticmethod
    ...     def step(e, h, omega, alpha):
    ...         return omega + alpha * e**2
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> round(MyARCH().fit(y).loglik, 3) == round(ll.ARCH().fit(y).loglik, 3)
    True
    """

    mean: str = "constant"
    ar_lags: Lags = 0
    dist: str | Shocks = "normal"
    presample: str | float = "sample"
    ma_lags: Lags = field(default=0, kw_only=True)
    in_mean: str | None = field(default=None, kw_only=True)
    mean_x: Sequence[str] = field(default=(), kw_only=True)
    variance_x: Sequence[str] = field(default=(), kw_only=True)

    variance_parameters: ClassVar[Sequence[Parameter]]
    guess: ClassVar[Sequence[float] | Sequence[Sequence[float]]]
    state_names: ClassVar[tuple[str, ...]] = ("h",)

    @staticmethod
    @abstractmethod
    def step(*args: Any, **kwargs: Any) -> Any:
        """Compute tomorrow's variance from today's shock, today's variance and the parameters."""

    def __init_subclass__(cls) -> None:
        parents = [
            base for base in cls.__mro__[1:] if "step" in vars(base) and base is not Recursion
        ]
        for name in FORMULAS if parents and "step" in vars(cls) else ():
            setattr(cls, name, vars(cls).get(name, getattr(Recursion, name)))

    def __post_init__(self) -> None:
        _require_declarations(type(self))
        self.__dict__.update(checked_options(self, self._presample_rules))
        names = [p.name for p in self.parameters]
        if len(set(names)) < len(names) or "nu" in (p.name for p in self.variance_parameters):
            raise ValueError(
                f"The parameters of {self.name} are {', '.join(names)}. Give each a name of its "
                "own: mu, ar1, ma1, in_mean, nu and skew belong to the mean and the shocks."
            )
        super().__post_init__()

    # The members of a `Specification`.

    @cached_property
    def name(self) -> str:
        """The name of the variance, with what the options add. -M is in-mean, and -X regressors."""
        words = [arma_name(self._mean) + self._variance_name]
        if self.in_mean:
            words.append(f"M({self.in_mean})")
        if self.mean_x or self.variance_x:
            words.append(regressors_name(self.mean_x, self.variance_x))
        if self.dist != "normal":
            words.append(shocks_of(self.dist).name)
        return self._name_with_fixed("-".join(words))

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """The mean's parameters, the variance's, those of its regressors, and the shocks'."""
        own, unit = list(self._own_parameters), 0 if self._logarithmic else 2
        if self.variance_x and self._adds_omega:  # `rescaled` says why it may be negative
            own[0] = Parameter("omega", unit=own[0].unit, span=(-0.5, 1.0))
        slopes = [Parameter(f"variance_{x}", unit=unit, span=(-0.5, 1.0)) for x in self.variance_x]
        return (*self._mean.parameters, *own, *slopes, *shocks_of(self.dist).parameters)

    @cached_property
    def traits(self) -> Traits:
        """The lags, the regressors, and the models without a premium for risk or MA terms."""
        ar, ma = [f"ar{k}" for k in self._mean.ar_lags], [f"ma{k}" for k in self._mean.ma_lags]
        nested = [{"in_mean": 0.0} if self.in_mean else {}, dict.fromkeys(ma, 0.0)]
        return Traits(
            lags=self._mean.skipped, arma_terms=sum(name not in self._fixed for name in ar + ma),
            regressors=tuple(dict.fromkeys([*self.mean_x, *self.variance_x])),
            variance_x=tuple(self.variance_x), fixed=self._fixed,
            nested=tuple(filter(None, nested)), reductions=self._reductions, **self._more_traits,
        )  # fmt: skip

    def starts(self, sample: Sample) -> Floats:
        """Start the mean at least squares, and the variance and the shocks at their guesses."""
        return self.parts.whole_starts(self.parts.least_squares(sample)[0], self._own_guesses)

    def run(self, theta: Floats, sample: Sample) -> tuple[Moments, GarchState]:
        """Run the mean and ``step`` through the data."""
        parts, y = self.parts, sample.y
        if not len(y):
            if isinstance(self.presample, str):
                before = self._usual_state(theta, parts.mean_exogenous(theta, sample.x))
            else:
                before = parts.as_state(self.presample)
            return Moments(y, y), GarchState.steady(parts, theta, before)
        (mean, h), memory = GarchFilter(parts, y, sample.x).filter(theta)
        recent, is_possible = y[len(y) - self.traits.lags :], bool(h.min(initial=1.0) > 0)
        state = GarchState(parts, theta, memory, recent, is_possible)
        state.largest_shock, state.formula = self._largest_shock, self._expected_variances
        return Moments(mean, h, state.shocks), state

    def build_likelihood(self, sample: Sample) -> Likelihood:
        """Build the log-likelihood on the same loop, which gives exact derivatives on jets."""
        return garch_likelihood(self.parts, sample, self._always_invertible)

    def rescaled(self, sample: Sample, scale: float) -> tuple[Self, Sample, Units]:
        """Convert a numerical pre-sample value too, and give each regressor a mean square of 1."""
        model, z, units = super().rescaled(sample, scale)
        if not isinstance(self.presample, str):
            model = self._with(presample=self.presample / scale**2)
        if self.in_mean == "log":  # every log variance shifts, and the constant takes that up
            units.matrix[0, self._mean.size - 1] = -scale * math.log(scale**2)
        if sample.x is None:
            return model, z, units
        columns = dict(zip(self.traits.regressors, sample.x.T, strict=True))
        sizes = {name: math.hypot(typical_size(x), x.mean()) for name, x in columns.items()}
        for prefix, names in (("", self.mean_x), ("variance_", self.variance_x)):
            for name in names:
                units.matrix[self.parts.names.index(prefix + name)] /= sizes[name]
        # Beside a dummy, omega is the constant of only the days without it, and its sign depends on
        # which dummy is left out. Beside other regressors it must stay positive, for the future
        # days on which they are unusually low.
        if (
            self.variance_x
            and self._adds_omega
            and not any(_is_dummy(columns[x]) for x in self.variance_x)
        ):
            parameters = list(self.parameters)
            parameters[self._mean.size] = self._own_parameters[0]
            model = model._with(parameters=tuple(parameters))
        return model, z.with_values(z.y, sample.x / list(sizes.values())), units

    def equations(self, theta: Floats) -> list[str]:
        """Write out the mean, the shock and the variance."""
        shocks, text = self._shocks_at(theta), self._variance_text(theta)
        lines = [self._mean.equation(theta), f"e[t] = sqrt(h[t]) z[t], with z[t] {shocks}"]
        if self.variance_x:
            slopes, symbols = (
                self.parts.variance_slopes(theta),
                [f"{x}[t]" for x in self.variance_x],
            )
            terms = linear_terms(list(zip(slopes, symbols, strict=True)))
            text = f"{text or 'h[t] = step(e[t-1], h[t-1])'} + {terms}".replace("+ -", "- ")
        return [*lines, text] if text else lines

    def notes(self, theta: Floats, sample: Sample) -> list[Note]:
        """Warn of MA terms whose residuals never forget how they started."""
        if not self._mean.ma_lags or self._mean.is_invertible(theta):
            return []
        text = (
            "The MA terms are not invertible, so the residuals depend on the zeros before the "
            "sample. The series may have been differenced once too often."
        )
        return [Note("ma-not-invertible", text)]

    def check(self, theta: Floats | None, sample: Sample) -> None:
        """Refuse collinear regressors, and an unconditional start that does not exist."""
        if theta is None:
            require_identified(self.parts, sample, self._fixed)
            return
        self._check_weights(theta)
        long_run = self.long_run(theta) if self.presample == "unconditional" else None
        if long_run and math.isnan(long_run.half_life):
            raise ValueError(
                "presample='unconditional' needs persistence below 1, and it is "
                f"{long_run.persistence:g}. Use presample='sample', or a number."
            )

    def news_impact(self, theta: Floats, e: Floats, variance: float, x: Floats | None) -> Floats:
        """Compute tomorrow's variance after each shock `e`, if it has long stood at `variance`."""
        parts, today = self.parts, self.parts.as_state(variance)
        state, first_state = GarchState.steady(parts, theta, today), parts.variance.first_state
        now = first_state(today, *parts.step_weights(theta)) if first_state else today
        state.memory.state[: parts.variance.states, 0] = now
        z = np.column_stack([e / math.sqrt(variance), np.zeros(len(e))])
        return state.variances(z, np.array([0.0, parts.mean_exogenous(theta, x)]))[:, 1]

    @cached_property
    def parts(self) -> Parts:
        """The mean, the variance equation and the shocks, as the loop takes them."""
        presample = Presample(self.presample, self._unconditional_state, self._presample_term)
        guess = (*np.array(self.guess, ndmin=2)[0].tolist(), *self._constants.values())
        variance = self._variance()
        variance = examined(variance, guess[: variance.weights], type(self).__name__)
        return Parts(
            self._mean, variance, shocks_of(self.dist), presample,
            tuple(p.name for p in self.parameters),
            tuple(map(self.traits.regressors.index, self.variance_x)),
            self._step_places, tuple(self._constants.values()), self._fractional_lags,
        )  # fmt: skip

    # What the library's own equations add. A new model needs none of it.

    _logarithmic: ClassVar[bool] = False  # whether the state is the log of the variance
    _adds_omega: ClassVar[bool] = False  # whether a positive omega comes first, and adds as x does
    _always_invertible: ClassVar[bool] = False  # whether the limits see to that already
    _usual_shock: ClassVar[float] = 1.0  # see `Variance`
    _largest_shock: ClassVar[float] = math.inf  # see `GarchState`
    _presample_rules: ClassVar[tuple[str, ...]] = ("sample",)  # what it may be besides a number
    _presample_term: ClassVar[type[Term] | None] = None  # see `Presample`
    _first_step: ClassVar[Any] = None  # see `Variance`
    _expected_variances: ClassVar[Any] = None  # see `GarchState`

    @property
    def _variance_name(self) -> str:
        return type(self).__name__

    @property
    def _own_parameters(self) -> Sequence[Parameter]:
        return self.variance_parameters

    @property
    def _own_guesses(self) -> Floats:
        return np.array(self.guess, dtype=np.float64, ndmin=2)

    @property
    def _constants(self) -> dict[str, float]:
        """Options that ``step`` takes after the parameters."""
        return {}

    @property
    def _step_places(self) -> list[list[int]]:
        return [list(range(len(self.variance_parameters) + len(self._constants)))]

    @property
    def _fractional_lags(self) -> int:
        return 0

    @property
    def _more_traits(self) -> dict[str, Any]:
        return {}

    def _variance(self) -> Variance:
        """Fetch ``step``, and say how the loop is to run it."""
        kind, states = type(self), self.state_names
        weights = [*(p.name for p in self.variance_parameters), *self._constants]
        step, first_state = checked_function(kind, "step", ["e", *states, *weights]), None
        if len(states) > 1 and hasattr(kind, "first_state"):
            first_state = checked_function(kind, "first_state", [states[0], *weights])
        return Variance(
            step, len(weights), len(states), first_state, nested=len(self._step_places) > 1,
            logarithmic=self._logarithmic, usual_shock=self._usual_shock,
            first_step=kind._first_step,
        )  # fmt: skip

    def _keeping_start(self, theta: Floats, sample: Sample) -> Self:
        if self.presample != "sample":
            return self
        before = GarchFilter(self.parts, sample.y, sample.x).presample(theta)
        return self._with(presample=math.exp(before) if self._logarithmic else before)

    def _variance_text(self, theta: Floats) -> str | None:
        """Write out the variance equation with its numbers, less any regressors."""
        return None

    def _check_weights(self, theta: Floats) -> None:
        """Refuse given parameters that could make a variance negative."""

    def _usual_state(self, theta: Floats, exogenous: float) -> float:
        """Find where a simulation starts: the state at which usual days settle."""
        h = 1.0
        for _ in range(SETTLING):
            steady = GarchState.steady(self.parts, theta, self.parts.as_state(h))
            last, h = h, float(steady.memory.state[0, 0])
            h = math.exp(min(h, 700)) if self._logarithmic else h
            if not 0 < h < math.inf or math.isclose(h, last, rel_tol=1e-6):
                break
        has_settled = math.isclose(h, last, rel_tol=1e-6) or 0 < h < 1  # or it is still falling
        return self.parts.as_state(last if has_settled else 1.0)

    def _unconditional_state(self, theta: Any, fall_share: Any) -> Any:
        """Compute the pre-sample state that is called "unconditional", on numbers or jets."""
        return math.nan

    def _constant_variance(self) -> tuple[dict[str, float], dict[str, float]]:
        """The values that switch the clustering off, and those of the parameters left idle.

        By default they go by name: alphas and gammas carry the shocks, and betas pass them on.
        """
        names = [p.name for p in self._own_parameters if p.allows(0.0)]
        off = {name: 0.0 for name in names if re.fullmatch(r"(alpha|gamma)\d*", name)}
        return off, {name: 0.0 for name in names if re.fullmatch(r"beta\d*", name)}

    def _reductions(self) -> tuple[Reduction, ...]:
        """List a constant variance, and a mean without AR and MA terms that cancel."""
        off, idle = self._constant_variance()
        if not off:
            return self._mean.reductions
        off |= {f"variance_{name}": 0.0 for name in self.variance_x}
        if self.in_mean and self.mean == "constant":  # a constant premium is one with mu
            idle["in_mean"] = 0.0
        return (Reduction(CLUSTERING, off, idle), *self._mean.reductions)

    @cached_property
    def _mean(self) -> Mean:
        ar, ma = each_lag(self.ar_lags), each_lag(self.ma_lags)
        return Mean(self.mean == "constant", ar, ma, tuple(self.mean_x), self.in_mean)

    def _own(self, theta: Any) -> Any:
        """Pick out the variance's own parameters, be they numbers or jets."""
        return theta[self.parts.own]

    def _shocks_at(self, theta: Floats) -> Distribution:
        return self.parts.shocks.at_end_of(theta)


@cache
def _require_declarations(kind: Any) -> None:
    """Check what a subclass must write besides ``step``."""
    for needed in ("variance_parameters", "guess"):
        if not hasattr(kind, needed):
            raise ValueError(f"{kind.__name__} must define {needed}: see Recursion.")
    if not all(isinstance(p, Parameter) for p in kind.variance_parameters):
        raise ValueError(
            f"{kind.__name__}.variance_parameters must be a tuple of Parameter. A tuple of one "
            "needs a comma: (Parameter(...),)."
        )
    if np.array(kind.guess, dtype=np.float64, ndmin=2).shape[1] != len(kind.variance_parameters):
        own = ", ".join(p.name for p in kind.variance_parameters)
        raise ValueError(f"{kind.__name__}.guess needs one number for each of {own}.")


def _is_dummy(column: Floats) -> bool:
    return bool(((column == column.min()) | (column == column.max())).all())
