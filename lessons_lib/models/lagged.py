"""What GARCH, GJR and EGARCH have in common: any number of lags.

Each writes its ``step`` for one lag. The step adds omega to the rest, so for more lags the loop can
put what the older ones add up to in omega's place.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from lessons_lib.core.long_run import LongRun
from lessons_lib.core.notes import Note, linear_terms
from lessons_lib.core.parameters import Parameter, Params, read_params
from lessons_lib.core.specification import Reduction
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_LAGS, MOST_STEPS, check_count
from lessons_lib.data.sample import Sample
from lessons_lib.models import arma_form
from lessons_lib.models.recursion import Recursion

KINDS = ("alpha", "gamma", "beta")  # the rows of a table of weights


@dataclass(frozen=True)
class _Orders:
    """A base of its own makes these two the first arguments, as in ``GARCH(2, 1)``."""

    arch_lags: int = 1
    garch_lags: int = 1


@dataclass(frozen=True)
class Lagged(Recursion, _Orders):
    """A recursion with a beta for each GARCH lag, and its other weights for each ARCH lag."""

    _family: ClassVar[str]
    _symbols: ClassVar[dict[str, str]]  # what each kind of weight multiplies, at lag {0}
    _presample_rules = ("sample", "unconditional")

    def __post_init__(self) -> None:
        check_count("arch_lags", self.arch_lags, most=MOST_LAGS)
        check_count("garch_lags", self.garch_lags, least=0, most=MOST_LAGS)
        super().__post_init__()

    def persistence(self, params: Params) -> float:
        r"""Compute the persistence :math:`\kappa`; for GARCH, the sum of the alphas and betas."""
        return self._long_run_of(params)[1].persistence

    def unconditional_variance(self, params: Params) -> float:
        r"""Compute it: for GARCH, :math:`\omega / (1 - \kappa)`. NaN stands for undefined."""
        if self.variance_x:
            raise ValueError(
                f"The unconditional variance of {self.name} depends on its regressors. Ask a fit: "
                "model.filter(params, y, x=x).unconditional_variance."
            )
        return self._long_run_of(params)[1].unconditional_variance

    def half_life(self, params: Params) -> float:
        r"""Compute the half-life of a shock: :math:`\ln 0.5 / \ln \kappa` for one lag; or NaN."""
        return self._long_run_of(params)[1].half_life

    def kurtosis(self, params: Params) -> float:
        """Compute the kurtosis of the residuals; NaN if they have no fourth moment."""
        return math.nan if self.variance_x else self._long_run_of(params)[1].kurtosis

    @cached_property
    def terms(self) -> tuple[tuple[str, str, int], ...]:
        """Each weight's name, its kind and its lag, as in ``("alpha2", "alpha", 2)``."""
        return self._layout.terms

    def lag_weights(self, theta: Floats) -> tuple[float, Floats]:
        """Pick out omega, and a table with rows of alphas, gammas and betas, padded with zeros."""
        (omega, *values), weights = self._own(theta), np.zeros((3, len(self._step_places)))
        for (_, kind, lag), value in zip(self.terms, values, strict=True):
            weights[KINDS.index(kind), lag - 1] = value
        return float(omega), weights

    @abstractmethod
    def _persistence(self, p: Mapping[str, Any], fall_share: Any) -> Any:
        """Add up the weights that carry a shock on, be they numbers or jets."""

    def _total(self, p: Mapping[str, Any], kind: str) -> Any:
        """Add up the weights of one kind over their lags."""
        return sum(p[name] for name, its_kind, _ in self.terms if its_kind == kind)

    def _room_below_one(self, p: Mapping[str, float], fall_share: float = 0.5) -> float:
        """Give the slack of the persistence. An unconditional start needs it strictly below 1."""
        most = 1 - 1e-6 if self.presample == "unconditional" else 1.0
        return float(most - self._persistence(p, fall_share))

    def _long_run_of(self, params: Params) -> tuple[Floats, LongRun]:
        theta = read_params(params, self.parameters, self.name, self._fixed)
        self._check_weights(theta)
        if (long_run := self.long_run(theta)) is None:
            raise ValueError(f"{type(self).__name__} has its own step, and no formulas for it.")
        return theta, long_run

    @property
    def _variance_name(self) -> str:
        """The family and its orders. Unequal ones are spelled out: books disagree on p and q."""
        q, p, family = self.arch_lags, self.garch_lags, self._family
        if family == "GARCH" and not p:
            return f"ARCH({q})"
        return f"{family}({q},{p})" if q == p else f"{family}(arch={q}, garch={p})"

    @cached_property
    def _layout(self) -> "_Layout":
        return _lay_out(tuple(self.variance_parameters), self.arch_lags, self.garch_lags)

    @property
    def _own_parameters(self) -> Sequence[Parameter]:
        return self._layout.parameters

    @property
    def _own_guesses(self) -> Floats:
        """Spread the shocks' weights evenly over their lags. Give beta to each lag in turn."""
        rows, kinds = [], [p.name for p in self.variance_parameters]
        for lag, row in product(range(1, max(self.garch_lags, 1) + 1), super()._own_guesses):
            guess = dict(zip(kinds, row, strict=True))
            shares = [
                k == lag if kind == "beta" else 1 / self.arch_lags for _, kind, k in self.terms
            ]
            rows.append([row[0], *np.multiply(shares, [guess[kind] for _, kind, _ in self.terms])])
        return np.array(rows)

    @property
    def _step_places(self) -> list[list[int]]:
        return self._layout.step_places

    def _reductions(self) -> tuple[Reduction, ...]:
        """With several lags of each kind, the last ones can cancel as AR and MA terms do."""
        q, p = self.arch_lags, self.garch_lags
        if min(q, p) < 2:
            return super()._reductions()
        off = {name: 0.0 for name, kind, lag in self.terms if kind != "beta" and lag == q}
        moving = tuple(name for name, kind, lag in self.terms if kind == "beta" or lag > 1)
        last = Reduction(f"gain from adding alpha{q} and beta{p}", off, {f"beta{p}": 0.0}, moving)
        return (*super()._reductions(), last)

    def _unconditional_state(self, theta: Any, fall_share: Any) -> Any:
        """Divide omega by what the persistence leaves; NaN if it leaves nothing."""
        p = dict(zip(self.parts.names, theta, strict=True))
        gap = 1 - self._persistence(p, fall_share)
        return p["omega"] / gap if getattr(gap, "value", gap) > 0 else math.nan

    def _usual_state(self, theta: Floats, exogenous: float) -> float:
        """Take the long-run level, or where there is none, the constant."""
        long_run, constant = self.long_run(theta), float(self._own(theta)[0] + exogenous)
        if long_run is None or math.isnan(long_run.half_life):
            return constant
        return constant / (1 - long_run.persistence)

    def _variance_text(self, theta: Floats) -> str:
        symbols = ["", *(self._symbols[kind].format(lag) for _, kind, lag in self.terms)]
        terms = linear_terms(list(zip(self._own(theta), symbols, strict=True)))
        return f"{'ln(h[t])' if self._logarithmic else 'h[t]'} = {terms}"


class Quadratic(Lagged):
    """GARCH and GJR, whose variance is a weighted sum of squares. `arma_form` has the formulas."""

    _symbols: ClassVar = {"alpha": "e[t-{0}]^2", "gamma": "min(e[t-{0}],0)^2", "beta": "h[t-{0}]"}
    _always_invertible = _adds_omega = True

    def arch_weights(self, params: Params, lags: int = 50) -> pd.Series:
        """Compute the ARCH(∞) weights of past squared shocks, averaged over falls and rises."""
        check_count("lags", lags, most=MOST_STEPS)
        theta = self._long_run_of(params)[0]
        alpha, gamma, beta = self.lag_weights(theta)[1]
        news = alpha + self._shocks_at(theta).fall_share * gamma
        return by_lag(arma_form.arch_weights(news, beta, lags), "weight")

    def acf_of_squares(self, params: Params, lags: int = 50) -> pd.Series:
        """Compute the autocorrelations of the squared residuals; NaN if the kurtosis is."""
        check_count("lags", lags, most=MOST_STEPS)
        theta = self._long_run_of(params)[0]
        rho = arma_form.acf_of_squares(self.lag_weights(theta)[1], self._shocks_at(theta), lags)
        # With regressors they would depend on how those vary, which is unknown.
        return by_lag(rho * math.nan if self.variance_x else rho, "acf")

    def notes(self, theta: Floats, sample: Sample) -> list[Note]:
        """Warn that the betas mean little when no shock enters the variance."""
        notes, own = (
            super().notes(theta, sample),
            zip(self.terms, self._own(theta)[1:], strict=True),
        )
        weighted = {kind for (_, kind, _), value in own if abs(value) > 1e-12}
        if self.variance_x or weighted != {"beta"}:
            return notes
        text = (
            "With every alpha at zero the variance ignores the returns: there is no clustering, "
            "and beta only sets how fast the variance drifts from its pre-sample value."
        )
        return [*notes, Note("no-clustering", text)]


class _Layout(NamedTuple):
    terms: tuple[tuple[str, str, int], ...]
    parameters: tuple[Parameter, ...]
    step_places: list[list[int]]  # see `Parts`


@lru_cache(maxsize=64)
def _lay_out(of_one_lag: tuple[Parameter, ...], arch_lags: int, garch_lags: int) -> _Layout:
    """Repeat the weights of one lag for all the lags: alpha becomes alpha1, alpha2 and so on."""
    omega, *weights = of_one_lag
    terms, parameters, places = [], [omega], {}
    for weight in weights:
        for lag in range(1, 1 + (garch_lags if weight.name == "beta" else arch_lags)):
            places[weight, lag] = len(parameters)
            terms.append((f"{weight.name}{lag}", weight.name, lag))
            parameters.append(weight._replace(name=f"{weight.name}{lag}"))
    zero, lags = len(parameters), range(1, max(arch_lags, garch_lags) + 1)
    step_places = [[0, *(places.get((weight, lag), zero) for weight in weights)] for lag in lags]
    return _Layout(tuple(terms), tuple(parameters), step_places)


def by_lag(values: Floats, name: str) -> pd.Series:
    """Label values by their lags, from 1 on."""
    return pd.Series(values, pd.RangeIndex(1, len(values) + 1, name="lag"), name=name)
