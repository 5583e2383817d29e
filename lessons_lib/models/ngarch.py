"""Engle and Ng's nonlinear GARCH: the news impact curve is moved sideways."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.long_run import LongRun, half_life
from lessons_lib.core.parameters import Parameter
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.garch_state import GarchState
from lessons_lib.models.recursion import Recursion


@dataclass(frozen=True)
class NGARCH(Recursion):
    r"""The variance rises least after a shock of gamma volatilities, and not after one of zero.

    .. math:: h_t = \omega + \alpha \big(e_{t-1} - \gamma \sqrt{h_{t-1}}\big)^2 + \beta h_{t-1}

    If falls matter more, gamma is positive. The persistence is :math:`\alpha (1 + \gamma^2) +
    \beta` under any shocks, a fit keeps it at or below 1, and forecasts are exact. Other programs
    call the model NAGARCH, or call gamma theta.

    Parameters
    ----------
    mean, ar_lags, dist, presample, ma_lags, in_mean, mean_x, variance_x, fixed
        As for `GARCH`.

    Examples
    --------
    >>> params = {"omega": 0.1, "alpha1": 0.05, "gamma1": 1.0, "beta1": 0.8}
    >>> run = NGARCH(mean="zero", presample=1.0).filter(params, [1.0, -1.0])
    >>> round(run.persistence, 6), run.news_impact([-1, 1], 1.0).round(6).tolist()
    (0.9, [1.1, 0.9])
    """

    variance_parameters = (
        Parameter("omega", lower=0, strict=True, unit=2, span=(0.0, 1.0)),
        Parameter("alpha1", lower=0, span=(0.0, 1.0)),
        Parameter("gamma1", search=(-10.0, 10.0), span=(-3.0, 3.0)),
        Parameter("beta1", lower=0, span=(0.0, 1.0)),
    )
    guess = ((0.02, 0.1, 0.0, 0.88), (0.03, 0.06, 1.2, 0.82), (0.8, 0.1, 0.0, 0.1))

    _variance_name = "NGARCH(1,1)"
    _presample_rules, _adds_omega = ("sample", "unconditional"), True

    @staticmethod
    def step(e: Any, h: Any, omega: Any, alpha1: Any, gamma1: Any, beta1: Any) -> Any:
        """Compute tomorrow's variance."""
        return omega + alpha1 * (e - gamma1 * math.sqrt(h)) ** 2 + beta1 * h

    @property
    def constraints(self) -> Sequence[Constraint]:
        """The persistence is at most 1. An unconditional start needs it strictly below."""
        most = 1 - 1e-6 if self.presample == "unconditional" else 1.0

        def room(p: dict[str, float]) -> float:
            return float(most - _persistence(p["alpha1"], p["gamma1"], p["beta1"]))

        return (Constraint("persistence = 1", room),)

    def long_run(self, theta: Floats) -> LongRun | None:
        """Work out the long run. Each day multiplies h by alpha (z - gamma)^2 + beta."""
        omega, alpha, gamma, beta = self._own(theta).tolist()
        shocks, persistence = self._shocks_at(theta), _persistence(alpha, gamma, beta)
        if math.isnan(life := half_life(persistence)):
            return LongRun(persistence)
        kurtosis = math.nan
        if shocks.kurtosis < math.inf:
            # The variance of that factor, from the variance of z^2 - 2 gamma z.
            spread = alpha**2 * (shocks.kurtosis - 1 - 4 * gamma * shocks.skewness + 4 * gamma**2)
            if (room := 1 - persistence**2 - spread) > 0:
                kurtosis = shocks.kurtosis * (1 - persistence**2) / room
        multiplier = 1 / (1 - persistence)
        return LongRun(persistence, life, omega * multiplier, kurtosis, multiplier)

    def _expected_variances(
        self, state: GarchState, horizon: int, seed: int, x: Floats | None
    ) -> Floats:
        """Only the shock's mean and variance count, and a coin toss of ±1 has the right ones."""
        return state.without_news(horizon, fall_share=0.5, x=x)

    def _unconditional_state(self, theta: Any, fall_share: Any) -> Any:
        omega, *weights = self._own(theta)
        gap = 1 - _persistence(*weights)
        return omega / gap if getattr(gap, "value", gap) > 0 else math.nan

    def _usual_state(self, theta: Floats, exogenous: float) -> float:
        """Take the long-run level, or where there is none, the constant."""
        omega, *weights = self._own(theta)
        gap = 1 - _persistence(*weights)
        return float((omega + exogenous) / (gap if gap > 1e-12 else 1.0))

    def _constant_variance(self) -> tuple[dict[str, float], dict[str, float]]:
        """Without alpha, gamma has no shock to move."""
        return {"alpha1": 0.0}, {"gamma1": 0.0, "beta1": 0.0}

    def _variance_text(self, theta: Floats) -> str:
        omega, alpha, gamma, beta = self._own(theta)
        news = f"(e[t-1] {'-' if gamma >= 0 else '+'} {abs(gamma):.4g} sqrt(h[t-1]))^2"
        return f"h[t] = {omega:.4g} + {alpha:.4g} {news} + {beta:.4g} h[t-1]"


def _persistence(alpha: Any, gamma: Any, beta: Any) -> Any:
    return alpha * (1 + gamma * gamma) + beta
