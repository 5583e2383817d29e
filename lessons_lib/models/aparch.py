"""The asymmetric power ARCH of Ding, Granger and Engle: the power is estimated too."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, ClassVar

import numpy as np

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.differences import across_cusps
from lessons_lib.core.likelihood import Likelihood, from_functions
from lessons_lib.core.long_run import LongRun, half_life
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.shocks.base import Distribution
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.filters.garch_likelihood import log_densities
from lessons_lib.filters.garch_parts import Term
from lessons_lib.models.recursion import Recursion

STEEPEST = 0.9999  # at a gamma of 1 itself, the likelihood can have an infinite slope
LOW_POWER = 1.25  # below this, a residual near zero can rule the curvature in the mean
CUSP_ERRORS = 3.0  # the width of the differences there, in standard errors of a mean


class News(Term):
    """What alpha multiplies."""

    parameters = (Parameter("gamma1"), Parameter("delta"))
    amended_by = ("alpha1", "beta1", "delta")

    @staticmethod
    def log_density(z: Any, gamma1: Any, delta: Any) -> Any:
        """Weigh a shock by its sign, and raise it to the power."""
        return (abs(z) - gamma1 * z) ** delta

    @staticmethod
    def amend(variance: Any, news: Any, alpha1: Any, beta1: Any, delta: Any) -> Any:
        """Find the steady past that gives the same first day as `variance` and the mean `news`."""
        weight = alpha1 + beta1
        if not weight > 0:  # the past plays no part
            return variance
        return ((alpha1 * news + beta1 * variance ** (delta / 2)) / weight) ** (2 / delta)


@dataclass(frozen=True)
class APARCH(Recursion):
    r"""A power of the volatility :math:`s_t = \sqrt{h_t}` follows that power of the shock's size.

    .. math:: s_t^\delta = \omega + \alpha\, (|e_{t-1}| - \gamma e_{t-1})^\delta
              + \beta s_{t-1}^\delta

    If falls matter more, gamma is positive, and at 1 rises do not matter at all. The persistence is
    :math:`\alpha\, E[(|z| - \gamma z)^\delta] + \beta`, and the half-life is that of
    :math:`s^\delta`. The unconditional variance is computed only for the powers 1 and 2, which have
    a formula. Forecasts beyond one step are the mean of seeded simulations.

    ``fixed=`` gives the models that it nests: ``{"delta": 2}`` is GJR, ``{"delta": 1}`` threshold
    GARCH, and with ``"gamma1": 0`` as well they are GARCH and absolute-value GARCH.

    Parameters
    ----------
    mean, ar_lags, dist, ma_lags, in_mean, mean_x, variance_x, fixed
        As for `GARCH`. Regressors are added to :math:`h_t`.
    presample : "sample" or float
        The variance before the first observation. With "sample" it is the mean squared residual,
        and the shock's term there is its own mean over the sample, as in Laurent (2004). With a
        number, that shock is one volatility and gamma plays no part, as in ``arch``.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> APARCH().fit(y).params[["gamma1", "delta"]].round(2).to_dict()
    {'gamma1': 0.1, 'delta': 1.35}
    >>> round(APARCH(fixed={"gamma1": 0, "delta": 2}).fit(y).loglik, 3)  # GARCH's benchmark
    -1106.608
    """

    variance_parameters = (
        Parameter("omega", lower=0, strict=True, unit="delta", span=(1e-4, 1.0), logarithmic=True),
        Parameter("alpha1", lower=0, span=(0.0, 1.0)),
        Parameter("gamma1", lower=-1, upper=1, search=(-STEEPEST, STEEPEST)),
        Parameter("beta1", lower=0, span=(0.0, 1.0)),
        Parameter("delta", lower=0, strict=True, search=(0.3, 4.0)),
    )
    guess = (0.05, 0.1, 0.0, 0.85, 1.5)

    _variance_name = "APARCH(1,1)"
    _presample_term, _always_invertible = News, True
    _more_traits: ClassVar = {"missing_moment": "not computed"}

    @staticmethod
    def step(e: Any, h: Any, omega: Any, alpha1: Any, gamma1: Any, beta1: Any, delta: Any) -> Any:
        """Compute tomorrow's variance."""
        power = omega + alpha1 * (abs(e) - gamma1 * e) ** delta + beta1 * h ** (delta / 2)
        return power ** (2 / delta)

    @staticmethod
    def _first_step(e: Any, h: Any, omega: Any, alpha: Any, _: Any, beta: Any, delta: Any) -> Any:
        """Compute the first day's variance, after a shock of one volatility and of no sign."""
        return (omega + (alpha + beta) * h ** (delta / 2)) ** (2 / delta)

    @property
    def constraints(self) -> Sequence[Constraint]:
        """The persistence is at most 1."""

        def room_below_one(p: dict[str, float]) -> float:
            return 1 - self._persistence(np.array([p[name] for name in self.parts.names]))

        return (Constraint("persistence = 1", room_below_one),)

    def _persistence(self, theta: Floats) -> float:
        """Average the factor that carries the power of the volatility on by a day."""
        _, alpha, gamma, beta, delta = self._own(theta)
        return float(alpha * _mean_news(self._shocks_at(theta), gamma, delta) + beta)

    def long_run(self, theta: Floats) -> LongRun | None:
        """Work out the persistence and the half-life, and what moments have a formula."""
        omega, alpha, gamma, beta, delta = self._own(theta)
        shocks, persistence = self._shocks_at(theta), self._persistence(theta)
        life, variance, kurtosis = half_life(persistence), math.nan, math.nan
        if delta in (1, 2) and not (math.isnan(life) or self.variance_x):
            first = omega / (1 - persistence)  # the mean of the power, and then of its square
            squared_news = alpha**2 * _mean_news(shocks, gamma, 2 * delta)
            room = 1 - (squared_news + beta * (2 * persistence - beta))
            second = omega * (omega + 2 * persistence * first) / room if room > 0 else math.nan
            variance = second if delta == 1 else first
            if delta == 2 and shocks.kurtosis < math.inf:
                kurtosis = shocks.kurtosis * second / first**2
        return LongRun(persistence, life, variance, kurtosis)

    def build_likelihood(self, sample: Sample) -> Likelihood:
        """For the standard errors, look across the cusps that a low power makes at zero.

        The mean is drawn onto such a cusp, and so onto one observation.
        """
        plain, means = super().build_likelihood(sample), self._mean.size

        def for_errors(likelihood: Likelihood) -> Likelihood:
            exact = plain.for_errors(likelihood) if plain.for_errors else likelihood
            terms = partial(log_densities, GarchFilter(self.parts, sample.y, sample.x))
            wide = across_cusps(exact, terms, means, CUSP_ERRORS / math.sqrt(len(sample.y)))

            def chosen(theta: Floats) -> Likelihood:
                return wide if self._own(theta)[-1] < LOW_POWER else exact

            return from_functions(
                exact.value, lambda at: chosen(at).derivatives(at), lambda at: chosen(at).scores(at)
            )

        return plain._replace(for_errors=for_errors) if means else plain

    def _constant_variance(self) -> tuple[dict[str, float], dict[str, float]]:
        """Without alpha, the asymmetry and the power have no shock to shape either."""
        return {"alpha1": 0.0}, {"gamma1": 0.0, "beta1": 0.0, "delta": 2.0}

    def _usual_state(self, theta: Floats, exogenous: float) -> float:
        """Take the variance at which the power is at its mean, or if it has none, at omega."""
        omega, *_, delta = self._own(theta)
        room = 1 - self._persistence(theta)
        return float((omega / room if room > 1e-12 else omega) ** (2 / delta))

    def _variance_text(self, theta: Floats) -> str:
        omega, alpha, gamma, beta, delta = self._own(theta)
        news = f"(|e[t-1]| {'-' if gamma >= 0 else '+'} {abs(gamma):.4g} e[t-1])"
        terms = f"{omega:.4g} + {alpha:.4g} {news}^d + {beta:.4g} h[t-1]^(d/2)"
        return f"d = {delta:.4g}, and h[t] = ({terms})^(2/d)"


def _mean_news(shocks: Distribution, gamma: float, power: float) -> float:
    r"""Average a power of :math:`|z| - \gamma z` over the shocks."""
    of_falls, of_rises = _half_moments(shocks, power)
    # A search nudges gamma past its limit.
    return float(max(1 + gamma, 0.0) ** power * of_falls + max(1 - gamma, 0.0) ** power * of_rises)


@lru_cache(maxsize=32)  # a search asks again for each weight that it nudges
def _half_moments(shocks: Distribution, power: float) -> list[float]:
    """Integrate a power of the shock's size over the falls, and over the rises."""
    z, chances = shocks.quadrature.nodes.reshape(2, -1), shocks.quadrature.weights.reshape(2, -1)
    return [float(side) for side in (chances * np.abs(z) ** power).sum(axis=1)]
