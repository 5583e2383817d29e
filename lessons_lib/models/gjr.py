"""The model of Glosten, Jagannathan and Runkle: GARCH with a second slope for falls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.long_run import LongRun
from lessons_lib.core.parameters import PASTED, Parameter
from lessons_lib.core.region import TOUCHING
from lessons_lib.core.shocks.base import Distribution
from lessons_lib.data.arrays import Floats
from lessons_lib.models import arma_form
from lessons_lib.models.lagged import Quadratic


@dataclass(frozen=True)
class GJR(Quadratic):
    r"""A rise enters the variance with the weight alpha, and a fall with alpha plus gamma.

    .. math:: h_t = \omega + \sum_i (\alpha_i + \gamma_i [e_{t-i} < 0])\, e_{t-i}^2
                    + \sum_j \beta_j h_{t-j}

    A gamma may be negative, as long as :math:`\alpha_i + \gamma_i \ge 0`. The persistence is
    :math:`\sum \alpha_i + s \sum \gamma_i + \sum \beta_j`, where :math:`s = E[z^2; z < 0]` is the
    share of the variance that comes from falls: a half, unless the shocks are skewed.

    Parameters
    ----------
    arch_lags : int
        The number of alphas, and of gammas.
    garch_lags, mean, ar_lags, dist, presample, ma_lags, in_mean, mean_x, variance_x, fixed
        As for `GARCH`.

    Examples
    --------
    >>> params = {"omega": 0.1, "alpha1": 0.0, "gamma1": 0.2, "beta1": 0.8}
    >>> run = GJR(mean="zero", presample=1.0).filter(params, [1.0, -1.0])
    >>> round(run.persistence, 6), run.news_impact([-2, 2]).round(6).tolist()
    (0.9, [1.7, 0.9])
    """

    variance_parameters = (
        Parameter("omega", lower=0, strict=True, unit=2, span=(0.0, 1.0)),
        Parameter("alpha", lower=0, span=(0.0, 1.0)),
        Parameter("gamma", span=(-1.0, 1.0)),
        Parameter("beta", lower=0, span=(0.0, 1.0)),
    )
    guess = ((0.02, 0.1, 0.0, 0.88), (0.3, 0.02, 0.0, 0.68), (0.8, 0.1, 0.0, 0.1))
    _family = "GJR"

    @staticmethod
    def step(e: Any, h: Any, omega: Any, alpha: Any, gamma: Any, beta: Any) -> Any:
        """Compute tomorrow's variance. With more lags, the older ones take the place of omega."""
        return omega + (alpha + gamma * (e < 0)) * e**2 + beta * h

    @property
    def constraints(self) -> Sequence[Constraint]:
        """The persistence is at most 1, and alpha + gamma >= 0 for each lag."""
        shocks = self.parts.shocks

        def room_below_one(p: dict[str, float]) -> float:
            shape = (p[each.name] for each in shocks.parameters)
            return self._room_below_one(p, _fall_share(shocks.at(*shape)))

        def weight_of_a_fall(lag: int, p: dict[str, float]) -> float:
            return p[f"alpha{lag}"] + p[f"gamma{lag}"]

        lags = range(1, self.arch_lags + 1)
        falls = [Constraint(f"alpha{k} + gamma{k} = 0", partial(weight_of_a_fall, k)) for k in lags]
        return (Constraint("persistence = 1", room_below_one), *falls)

    def _persistence(self, p: Mapping[str, Any], fall_share: Any) -> Any:
        alpha, gamma, beta = (self._total(p, kind) for kind in ("alpha", "gamma", "beta"))
        return alpha + gamma * fall_share + beta

    def long_run(self, theta: Floats) -> LongRun | None:
        """Work out the long run. The unconditional variance is omega / (1 - persistence)."""
        omega, weights = self.lag_weights(theta)
        return arma_form.long_run(omega, weights, self._shocks_at(theta))

    def _check_weights(self, theta: Floats) -> None:
        for lag in range(1, self.arch_lags + 1):
            alpha, gamma = (self.parts.names.index(f"{kind}{lag}") for kind in ("alpha", "gamma"))
            if (weight := theta[alpha] + theta[gamma]) < -PASTED:
                raise ValueError(
                    f"alpha{lag} + gamma{lag} = {weight:g} is impossible in {self.name}: it is the "
                    "weight of a fall, and must be at least 0."
                )
            if weight < -TOUCHING:  # a rounding error, which could still make a variance negative
                theta[gamma] = -theta[alpha]


@lru_cache(maxsize=16)  # a search asks again for each weight that it nudges
def _fall_share(shocks: Distribution) -> float:
    return shocks.fall_share
