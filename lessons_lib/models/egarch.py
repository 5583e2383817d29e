"""Nelson's exponential GARCH: a recursion for the logarithm of the variance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, ClassVar, Self

import numpy as np
import scipy

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.long_run import LongRun, half_life
from lessons_lib.core.mean import autoregress
from lessons_lib.core.notes import Note
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.paths import PATHS, check_paths
from lessons_lib.core.shocks.base import Distribution
from lessons_lib.core.shocks.normal import Normal
from lessons_lib.core.units import Units
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.filters.garch_state import GarchState
from lessons_lib.models.lagged import Lagged

MEAN_SIZE = math.sqrt(2 / math.pi)  # of a standard normal


@dataclass(frozen=True)
class EGARCH(Lagged):
    r"""The log variance reacts to the size of the standardised shock, and to its sign.

    .. math:: \ln h_t = \omega + \sum_i \big(\alpha_i (|z_{t-i}| - \sqrt{2/\pi})
              + \gamma_i z_{t-i}\big) + \sum_j \beta_j \ln h_{t-j}

    Any parameters give a positive variance. If falls matter more, gamma is *negative*. The
    persistence is :math:`\sum \beta_j`, and a fit keeps each beta at or above 0. It also keeps
    the filter invertible, which means that a wrong first variance is forgotten. With one lag, the
    mean of :math:`\ln |\beta - (\alpha |z_t| + \gamma z_t) / 2|` may not be positive. If the
    highest peak is not like that, it takes a lower one or keeps :math:`\alpha \ge |\gamma|`,
    whichever fits better. A note says if it is on that bound.

    With normal or GED shocks the forecasts are exact. With a t, skewed or not, the expected
    variance is infinite from two steps on, as its tails outweigh any exponential; the forecast is
    then the mean of seeded simulations in which shocks are cut off at ±10, as they are in every
    simulation of the future. The centring is the normal's for every distribution, as in
    ``arch``. Regressors are added to :math:`\ln h_t`.

    Parameters
    ----------
    arch_lags : int
        The number of alphas, and of gammas.
    garch_lags, mean, ar_lags, dist, ma_lags, in_mean, mean_x, variance_x, fixed
        As for `GARCH`.
    presample : {"sample", "unconditional"} or float
        The variance before the first observation; the shock terms are zero there. "unconditional"
        sets its logarithm to :math:`\omega / (1 - \sum \beta_j)`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> fit = EGARCH().fit(ll.log_returns(ll.load_dataset("us_indices")["sp500"]))
    >>> fit.params.round(2).to_dict()
    {'mu': 0.02, 'omega': 0.0, 'alpha1': 0.13, 'gamma1': -0.15, 'beta1': 0.97}
    """

    state_names = ("log_h",)
    variance_parameters = (
        Parameter("omega", span=(-1.0, 1.0)),
        Parameter("alpha", span=(-0.5, 1.5)),
        Parameter("gamma", span=(-1.0, 1.0)),
        Parameter("beta", search=(0.0, math.inf), span=(0.0, 1.0)),
    )
    guess = ((0.0, 0.15, 0.0, 0.97), (0.0, 0.2, 0.0, 0.7))
    _family, _logarithmic = "EGARCH", True
    _symbols: ClassVar = {
        "alpha": "(|z[t-{0}]|-0.798)",
        "gamma": "z[t-{0}]",
        "beta": "ln(h[t-{0}])",
    }
    _usual_shock = MEAN_SIZE  # at which the shock terms, averaged over its two signs, are zero
    _largest_shock = 10.0  # the exponential of a larger one could decide a simulated mean alone

    @staticmethod
    def step(e: Any, log_h: Any, omega: Any, alpha: Any, gamma: Any, beta: Any) -> Any:
        """Compute tomorrow's log variance. With more lags, the older ones take omega's place."""
        z = e * math.exp(-log_h / 2)
        return omega + alpha * (abs(z) - MEAN_SIZE) + gamma * z + beta * log_h

    @property
    def constraints(self) -> Sequence[Constraint]:
        """The persistence is at most 1."""
        return (Constraint("persistence = 1", self._room_below_one),)

    def _persistence(self, p: Mapping[str, Any], fall_share: Any) -> Any:
        return self._total(p, "beta")

    @property
    def _more_traits(self) -> dict[str, Any]:
        """To stay invertible, no shock may lower the variance by being larger: alpha >= |gamma|."""

        def slope(lag: int, sign: str, p: dict[str, float]) -> float:
            return p[f"alpha{lag}"] + float(f"{sign}1") * p[f"gamma{lag}"]

        label = "alpha{0} {1} gamma{0} = 0, to keep the filter invertible"
        sides = product(range(1, self.arch_lags + 1), "+-")
        return {
            "invertible": tuple(Constraint(label.format(*s), partial(slope, *s)) for s in sides)
        }

    def rescaled(self, sample: Sample, scale: float) -> tuple[Self, Sample, Units]:
        """A change of unit shifts every log variance: omega gains (1 - the betas) * ln(scale²)."""
        model, z, units = super().rescaled(sample, scale)
        omega, shift = self.parts.names.index("omega"), 2 * math.log(scale)
        units.offset[omega] = shift
        betas = [self.parts.names.index(name) for name, kind, _ in self.terms if kind == "beta"]
        units.matrix[omega, betas] = -shift
        return model, z, units

    def _expected_variances(
        self, state: GarchState, horizon: int, seed: int, x: Floats | None
    ) -> Floats:
        """Take the path without news, and multiply by what each future shock adds on average."""
        factors = _log_mean_factors(self.lag_weights(state.theta)[1], horizon - 1, state.shocks)
        if np.isfinite(factors).all():
            growth: Floats = np.exp(np.append(0.0, factors.cumsum()))
            return state.without_news(horizon, fall_share=0.5, x=x) * growth
        check_paths(horizon, PATHS)
        z = state.shocks.draw(np.random.default_rng(seed), (horizon, PATHS))
        return state.mean_variances(z.T, x)

    def long_run(self, theta: Floats) -> LongRun | None:
        """Work out the long-run properties. The half-life is that of the log variance."""
        (omega, weights), shocks = self.lag_weights(theta), self._shocks_at(theta)
        persistence, life = float(weights[2].sum()), half_life(weights[2])
        if math.isnan(life) or self.variance_x or shocks.shocks.power_tails:
            return LongRun(persistence, life)
        terms = int(min(30 * life, 1e6)) + weights.shape[1]
        first = _log_mean_factors(weights, terms, shocks).sum()
        second = _log_mean_factors(weights * [[2], [2], [1]], terms, shocks).sum()  # for h squared
        with np.errstate(invalid="ignore"):  # either may be infinite
            log_kurtosis = math.log(shocks.kurtosis) + second - 2 * first
        logs = np.array([omega / (1 - persistence) + first, log_kurtosis])
        return LongRun(persistence, life, *np.exp(np.where(logs < 700, logs, np.nan)).tolist())

    def notes(self, theta: Floats, sample: Sample) -> list[Note]:
        """Warn of a recursion that amplifies its own errors."""
        text = (
            "Alpha is negative, so that large shocks lower the variance. The recursion can then be "
            "unstable and its likelihood erratic: use a longer sample, or GJR."
        )
        alpha = self._total(dict(zip(self.parts.names, theta, strict=True)), "alpha")
        return super().notes(theta, sample) + ([Note("unstable", text)] if alpha < 0 else [])


def _log_mean_factors(weights: Floats, count: int, shocks: Distribution) -> Floats:
    r"""Find the log of the mean factor by which a shock moves h, 1 to `count` steps later.

    After k steps it has moved the log variance by :math:`a_k (|z| - \sqrt{2/\pi}) + b_k z`, and

    .. math:: E[e^{a |z| + b z}] = E[e^{(a + b) z}; z > 0] + E[e^{-(a - b) z}; z < 0]
    """
    inputs = np.hstack([weights[:2], np.zeros((2, count))])[:, :count].copy()
    a, b = autoregress(0.0, weights[2], np.zeros(weights.shape[1]), inputs)
    rises, falls = _log_half_means(a + b, 1, shocks), _log_half_means(a - b, -1, shocks)
    return np.asarray(np.logaddexp(rises, falls) - a * MEAN_SIZE)


def _log_half_means(c: Floats, side: int, shocks: Distribution) -> Floats:
    """Compute the log of the mean of exp(c |z|) over one side of zero; it may be infinite."""
    if isinstance(shocks.shocks, Normal):
        return np.asarray(c**2 / 2 + scipy.special.log_ndtr(c))
    if shocks.shocks.power_tails:
        return np.full(len(c), math.inf)
    return shocks.quadrature.log_exponential_means(c, side)
