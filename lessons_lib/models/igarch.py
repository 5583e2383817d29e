"""The integrated GARCH of Engle and Bollerslev: a shock to the forecast never fades."""

from dataclasses import dataclass
from typing import Any, ClassVar

from lessons_lib.core.long_run import LongRun
from lessons_lib.core.notes import Note
from lessons_lib.core.parameters import Parameter
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.models.recursion import Recursion


@dataclass(frozen=True)
class IGARCH(Recursion):
    r"""A GARCH(1,1) whose persistence is exactly 1.

    .. math:: h_t = \omega + \alpha e_{t-1}^2 + (1 - \alpha) h_{t-1}

    Its forecasts rise by omega a day for ever, so it has no half-life and no unconditional
    variance. With ``fixed={"omega": 0}`` it is an `EWMA` whose decay is estimated.

    Parameters
    ----------
    mean, ar_lags, dist, ma_lags, in_mean, mean_x, variance_x, fixed
        As for `GARCH`.
    presample : "sample" or float
        The variance, and the squared residual, before the first observation.

    Examples
    --------
    >>> run = IGARCH(mean="zero", presample=1.0).filter({"omega": 0.1, "alpha1": 0.2}, [3.0])
    >>> run.forecast(3)["variance"].round(2).tolist()
    [2.78, 2.88, 2.98]
    """

    variance_parameters = (
        Parameter("omega", lower=0, unit=2, span=(0.0, 0.5)),
        Parameter("alpha1", lower=0, upper=1),
    )
    guess = ((0.01, 0.1), (0.001, 0.02), (0.3, 0.6))

    _variance_name = "IGARCH(1,1)"
    _always_invertible = _adds_omega = True
    _more_traits: ClassVar = {"integrated": True}

    @staticmethod
    def step(e: Any, h: Any, omega: Any, alpha1: Any) -> Any:
        """Compute tomorrow's variance."""
        return omega + alpha1 * e**2 + (1 - alpha1) * h

    def long_run(self, theta: Floats) -> LongRun | None:
        """Report persistence 1, at which the rest is undefined."""
        return LongRun(1.0)

    def notes(self, theta: Floats, sample: Sample) -> list[Note]:
        """Warn of a variance that only drifts."""
        text = "With alpha1 at zero the variance ignores the returns: no clustering."
        drifts = self._own(theta)[1] <= 1e-12 and not self.variance_x
        return super().notes(theta, sample) + ([Note("no-clustering", text)] if drifts else [])

    def _usual_state(self, theta: Floats, exogenous: float) -> float:
        """Start a simulation at the least variance that it can settle on, or from 1 if at zero."""
        omega, alpha = self._own(theta)
        omega += exogenous
        return float(omega / alpha) if omega > 0 and alpha else 1.0

    def _variance_text(self, theta: Floats) -> str:
        omega, alpha = self._own(theta)
        return f"h[t] = {omega:.4g} + {alpha:.4g} e[t-1]^2 + {1 - alpha:.4g} h[t-1]"
