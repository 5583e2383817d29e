r"""Value at risk and expected shortfall.

One convention holds throughout. Both are **positive for a loss**, in the units of the returns, and
a `level` is the small probability :math:`p` of the tail:

.. math:: P(y < -\mathrm{VaR}) = p, \qquad \mathrm{ES} = -E[y \mid y < -\mathrm{VaR}]
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lessons_lib.core.paths import mean_of_paths, require_finite_paths
from lessons_lib.core.state import ObservedState, draw_paths
from lessons_lib.core.tails import fit_tail, resample, sample_risk
from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.options import check_choice, check_count, check_level
from lessons_lib.data.sample import side_by_side
from lessons_lib.models.joint.state import PortfolioState

METHODS = ("model", "historical", "evt")
FEWEST_PATHS, IN_THE_TAIL = 10_000, 100  # behind the risk over several steps


class Request(NamedTuple):
    """Which VaR and ES are wanted: at these `tails`, of the sum of `horizon` returns."""

    tails: Sequence[float] = ()
    method: str = "model"
    horizon: int = 1

    @property
    def needs_past(self) -> bool:
        """Whether the shocks come from past standardised residuals."""
        return bool(self.tails) and self.method != "model"

    @property
    def fewest_paths(self) -> int:
        """So many that enough of them reach the tail."""
        return max(FEWEST_PATHS, math.ceil(IN_THE_TAIL / min(self.tails)))

    def of_tomorrow(self, state: Any, z: Floats, x: Floats | None) -> list[tuple[float, float]]:
        """Compute both for the next return. `z` holds the standardised residuals so far."""
        tomorrow = state.predictive(x)
        if self.method == "model":
            return [tomorrow.risk(tail) for tail in self.tails]
        pareto = fit_tail(z) if self.method == "evt" else None
        of_shock = [pareto.risk(tail) if pareto else sample_risk(z, tail) for tail in self.tails]
        mean, volatility = tomorrow.mean, math.sqrt(tomorrow.variance)
        return [(volatility * var - mean, volatility * es - mean) for var, es in of_shock]

    def of_sum(
        self, state: Any, z: Floats, x: Floats | None, paths: int, rng: np.random.Generator,
        name: str,
    ) -> list[tuple[float, float]]:  # fmt: skip
        """Read both off simulated sums, for the model of this `name`."""
        sums, risks = self._sums(state, z, x, paths, rng, name), []
        for tail in self.tails:
            var = sample_risk(sums, tail)[0]
            mean = mean_of_paths(sums[sums <= -var], f"{name}'s expected shortfall")
            risks.append((var, -float(mean)))
        return risks

    def _sums(
        self, state: Any, z: Floats, x: Floats | None, paths: int, rng: np.random.Generator,
        name: str,
    ) -> Floats:  # fmt: skip
        if self.method == "model":
            if isinstance(state, PortfolioState):
                return state.sums(self.horizon, paths, rng, x)
            returns, variances = draw_paths(state, self.horizon, paths, rng, x)
        else:
            require_observed(state, name)
            sample_risk(z, min(self.tails))  # it refuses a past that is too short for the level
            days, factors = resample(z, self.method == "evt", rng, (paths, self.horizon))
            if isinstance(state, PortfolioState):
                return state.resampled_sums(days - len(z), factors, x)
            returns, variances = state.driven_by(z[days] * factors, x)
        require_finite_paths(returns, variances)
        return np.asarray(returns.sum(axis=1))


def read_request(risk: float | Iterable[float], method: str, horizon: int) -> Request:
    """Check the arguments ``risk``, ``risk_method`` and ``risk_horizon`` of a walk forward."""
    tails = list(risk) if isinstance(risk, Iterable) else [risk]
    for tail in tails:
        check_level(tail)
    check_choice("risk_method", method, METHODS)
    check_count("risk_horizon", horizon)
    if horizon > 1 and not tails:
        raise ValueError(f"risk_horizon={horizon} needs a level as well, such as risk=0.01.")
    return Request(tails, method, horizon)


def require_observed(state: object, name: str) -> None:
    """Refuse to resample over several steps where the returns alone do not move the variance."""
    if not isinstance(state, ObservedState | PortfolioState):
        raise ValueError(
            f"In {name} the variance has news of its own, which past residuals do not hold. So "
            "they serve for one step only. For a sum over several, use the method 'model'."
        )


def risk_columns(tail: float) -> list[str]:
    """Name the columns of a table of forecasts that hold VaR and ES."""
    return [f"VaR {tail:g}", f"ES {tail:g}"]


def breaches(returns: SeriesLike, var: SeriesLike) -> NDArray[np.int64]:
    """Mark with 1 each day whose return is below minus its VaR."""
    y, limit = side_by_side(returns=returns, var=var)
    require_losses(limit)
    return (y < -limit).astype(np.int64)


def require_losses(var: Floats) -> None:
    """Refuse a VaR with the other sign."""
    if (var < 0).all():
        raise ValueError("Every VaR is negative. Here a VaR is a loss, so pass minus the quantile.")


def require_deeper(es: Floats, var: Floats) -> None:
    """Refuse an ES that cannot be the mean beyond its VaR."""
    if (es < var).any():
        raise ValueError("Each ES must be at least its VaR. Are the two swapped?")
