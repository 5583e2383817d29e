"""The fractionally integrated GARCH of Baillie, Bollerslev and Mikkelsen: long memory."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.long_run import LongRun
from lessons_lib.core.parameters import PASTED, Parameter, Params
from lessons_lib.core.specification import Reduction, read_theta
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_STEPS, check_choice, check_count
from lessons_lib.filters import fractional
from lessons_lib.filters.garch_loop import Variance
from lessons_lib.models import arma_form
from lessons_lib.models.lagged import by_lag
from lessons_lib.models.recursion import Recursion
from lessons_lib.models.step_checks import checked_function

USUAL_TRUNCATION, LONGEST_TRUNCATION = 1000, 20_000


@dataclass(frozen=True)
class FIGARCH(Recursion):
    r"""Past squared shocks get weights that fall like a power of the lag, and not geometrically.

    .. math:: h_t = \frac{\omega}{1 - \beta} + \sum_{k=1}^K \lambda_k e_{t-k}^2, \qquad
              \lambda(L) = 1 - \frac{(1 - \phi L)(1 - L)^d}{1 - \beta L}

    At :math:`d = 0` it is a GARCH(1,1) with :math:`\alpha = \phi - \beta`. For any larger d the
    weights of all lags add up to 1, so that there is no half-life and no unconditional variance.
    Those up to K add up to less, and omega makes up for the rest: it depends on the `truncation`.

    Parameters
    ----------
    mean, ar_lags, dist, ma_lags, in_mean, mean_x, variance_x, fixed
        As for `GARCH`. Regressors are added to :math:`h_t` in the form above, so beta does not
        carry them on. MA terms and a premium make a fit far slower.
    presample : "sample" or float
        Every squared residual before the first observation.
    truncation : int
        The number of lags :math:`K`, by keyword; at most 20,000.
    limits : {"exact", "usual"}
        How a fit keeps the weights from turning negative, by keyword. The exact limits ask no more
        than that. The usual ones are those of ``arch``: :math:`\beta - d \le \phi` and
        :math:`0 \le \phi \le (1 - d) / 2`. They shut out a persistent GARCH, and so find a long
        memory where there is none. Use them only to repeat another program's results.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> params = {"mu": 0.0, "omega": 0.1, "phi": 0.0, "d": 0.5, "beta": 0.0}
    >>> FIGARCH().arch_weights(params, lags=4).round(4).tolist()
    [0.5, 0.125, 0.0625, 0.0391]
    >>> y = ll.log_returns(ll.load_dataset("us_indices")["sp500"])
    >>> round(float(FIGARCH().fit(y).params["d"]), 2)
    0.55
    """

    truncation: int = field(default=USUAL_TRUNCATION, kw_only=True)
    limits: str = field(default="exact", kw_only=True)

    variance_parameters = (
        Parameter("omega", lower=0, strict=True, unit=2, span=(1e-4, 1.0), logarithmic=True),
        Parameter("phi", lower=-1, upper=1),
        Parameter("d", lower=0, upper=1),
        Parameter("beta", lower=0, upper=1, search=(0.0, 0.999)),
    )
    guess = (0.02, 0.2, 0.45, 0.55)
    _variance_name = "FIGARCH(1,d,1)"
    _always_invertible = _adds_omega = True
    _more_traits: ClassVar = {"integrated": True}
    _step_places: ClassVar = []  # no weight is a parameter: `fractional` works them out

    @staticmethod
    def step(e: Any, h: Any, older: Any, weight: Any) -> Any:
        """Add one lag to the older ones. The oldest is added to the constant."""
        return older + weight * e**2

    def __post_init__(self) -> None:
        check_count("truncation", self.truncation, least=2, most=LONGEST_TRUNCATION)
        check_choice("limits", self.limits, ("usual", "exact"))
        super().__post_init__()

    def arch_weights(self, params: Params, lags: int = 50) -> pd.Series:
        """Compute the weights of past squared shocks, also beyond the truncation."""
        check_count("lags", lags, most=MOST_STEPS)
        _, phi, d, beta = self._own(read_theta(self, params))
        return by_lag(fractional.arch_weights(phi, d, beta, lags), "weight")

    @property
    def constraints(self) -> Sequence[Constraint]:
        """No weight is negative. That of the first lag is phi + d - beta."""
        first = Constraint("phi + d = beta", lambda p: p["phi"] + p["d"] - p["beta"])
        if self.limits == "usual":
            return first, Constraint("phi = (1 - d) / 2", lambda p: (1 - p["d"]) / 2 - p["phi"])

        def room(even: bool, p: dict[str, float]) -> float:
            return fractional.room_for_weights(p["phi"], p["d"], p["beta"], self.truncation, even)

        even = Constraint("an even lag's weight = 0", partial(room, True))
        return first, even, Constraint("an odd lag's weight = 0", partial(room, False))

    def long_run(self, theta: Floats) -> LongRun | None:
        """Report persistence 1, at which the rest is undefined; or GARCH's figures if d is zero."""
        omega, phi, d, beta = self._own(theta)
        if d > 0:
            return LongRun(1.0)
        weights = np.array([[phi - beta], [0], [beta]])
        garch = arma_form.long_run(omega, weights, self._shocks_at(theta))
        return garch._replace(multiplier=(1 - beta) * garch.multiplier)  # beta does not carry x on

    @property
    def _own_parameters(self) -> Sequence[Parameter]:
        omega, phi, d, beta = self.variance_parameters
        return omega, phi._replace(search=(0, 1)) if self.limits == "usual" else phi, d, beta

    @property
    def _fractional_lags(self) -> int:
        return self.truncation

    def _variance(self) -> Variance:
        step = checked_function(type(self), "step", ["e", "h", "older", "weight"])
        return Variance(step, 2, nested=True, derived=True)

    def _constant_variance(self) -> tuple[dict[str, float], dict[str, float]]:
        """No weight on any lag."""
        return {"d": 0.0, "phi": 0.0}, {"beta": 0.0}

    def _reductions(self) -> tuple[Reduction, ...]:
        """A middling d can imitate a persistent GARCH; and equal values of phi and beta cancel."""
        short = Reduction("long memory", {"d": 0.0}, {}, ("phi", "d", "beta"))
        pair = Reduction("gain from phi and beta", {"phi": 0.0}, {"beta": 0.0}, ("phi", "beta"))
        return (*super()._reductions(), short, pair)

    def _check_weights(self, theta: Floats) -> None:
        _, phi, d, beta = self._own(theta)
        if beta == 1:
            raise ValueError(f"beta = 1 is impossible in {self.name}: it must be less than 1.")
        if self._weights(theta).min() < -PASTED:
            lag = 1 + int(np.argmin(self._weights(theta)))
            raise ValueError(
                f"With phi = {phi:g}, d = {d:g} and beta = {beta:g}, the weight of lag {lag} is "
                "negative, so the variance could be too. None is if beta - d <= phi <= (1 - d) / 2."
            )

    def _usual_state(self, theta: Floats, exogenous: float) -> float:
        """Take the level that the truncated weights keep up, or if there is none, the constant."""
        room = 1 - float(self._weights(theta).sum())
        return (self._constant(theta) + exogenous) / (room if room > 1e-9 else 1.0)

    def _variance_text(self, theta: Floats) -> str:
        first, second = self._weights(theta)[:2]
        return (
            f"h[t] = {self._constant(theta):.4g} + {first:.4g} e[t-1]^2 + {second:.4g} e[t-2]^2 "
            f"+ ... (to lag {self.truncation})"
        )

    def _constant(self, theta: Floats) -> float:
        omega, _, _, beta = self._own(theta)
        return float(omega / (1 - beta))

    def _weights(self, theta: Floats) -> Floats:
        _, phi, d, beta = self._own(theta)
        return fractional.arch_weights(phi, d, beta, self.truncation)
