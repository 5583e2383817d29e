"""GARCH, and ARCH as its special case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.long_run import LongRun
from lessons_lib.core.parameters import Parameter
from lessons_lib.data.arrays import Floats
from lessons_lib.models import arma_form
from lessons_lib.models.lagged import Quadratic


@dataclass(frozen=True)
class GARCH(Quadratic):
    r"""Today's variance is a weighted sum of a constant, past squared shocks and past variances.

    .. math:: h_t = \omega + \sum_i \alpha_i e_{t-i}^2 + \sum_j \beta_j h_{t-j}

    It needs :math:`\omega > 0` and no negative weight. A fit also keeps the persistence
    :math:`\sum \alpha_i + \sum \beta_j` at or below 1; given parameters may exceed it.

    Parameters
    ----------
    arch_lags, garch_lags : int
        The numbers of alphas and of betas.
    mean : {"constant", "zero"}
        Whether the mean equation has the intercept ``mu``.
    ar_lags : int or list of int
        The number of past returns in the mean, or the lags themselves. As many first observations
        as the longest lag are not scored.
    dist : {"normal", "t", "skewt", "ged"} or Shocks
        The distribution of the standardised shocks, which has variance 1. The t and the GED add the
        parameter ``nu``, and Hansen's skewed t adds ``nu`` and ``skew``.
    presample : {"sample", "unconditional"} or float
        The value of every squared residual and variance before the first observation: the mean
        squared residual at the current mean parameters, the unconditional variance, or a number.
    ma_lags : int or list of int
        The past residuals in the mean. Those before the sample count as zero.
    in_mean : {None, "variance", "volatility", "log"}
        Add :math:`h_t`, :math:`\sqrt{h_t}` or :math:`\ln h_t` to the mean, times ``in_mean``.
    mean_x, variance_x : list of str
        The columns of ``x`` that are added to the mean, and to the variance equation. Their
        coefficients are called ``NAME`` and ``variance_NAME``.
    fixed : mapping, optional
        Values at which to hold parameters, in the units of the returns. AIC and BIC do not count
        them.

    Examples
    --------
    >>> model, params = GARCH(mean="zero"), {"omega": 0.1, "alpha1": 0.1, "beta1": 0.8}
    >>> y = model.simulate(params, n=50_000, seed=1)["returns"]
    >>> model.fit(y).params.round(1).to_dict()
    {'omega': 0.1, 'alpha1': 0.1, 'beta1': 0.8}
    >>> round(model.unconditional_variance(params), 6), round(model.half_life(params), 1)
    (1.0, 6.6)
    >>> model.arch_weights(params, lags=3).round(3).tolist()
    [0.1, 0.08, 0.064]
    >>> model.acf_of_squares(params, lags=2).round(3).tolist()
    [0.14, 0.126]
    """

    # A span is where a genetic algorithm looks, on a series of variance 1.
    variance_parameters = (
        Parameter("omega", lower=0, strict=True, unit=2, span=(0.0, 1.0)),
        Parameter("alpha", lower=0, span=(0.0, 1.0)),
        Parameter("beta", lower=0, span=(0.0, 1.0)),
    )
    # The search starts from a long memory, from weak clustering and from a short memory.
    guess = ((0.02, 0.1, 0.88), (0.3, 0.02, 0.68), (0.8, 0.1, 0.1))
    _family = "GARCH"

    @staticmethod
    def step(e: Any, h: Any, omega: Any, alpha: Any, beta: Any) -> Any:
        """Compute tomorrow's variance. With more lags, the older ones take the place of omega."""
        return omega + alpha * e**2 + beta * h

    @property
    def constraints(self) -> Sequence[Constraint]:
        """The persistence is at most 1. The label is shown if an estimate ends on that limit."""
        return (Constraint("persistence = 1", self._room_below_one),)

    def _persistence(self, p: Mapping[str, Any], fall_share: Any) -> Any:
        # Falls and rises have the same weight here, so `fall_share` matters only to GJR.
        return self._total(p, "alpha") + self._total(p, "beta")

    def long_run(self, theta: Floats) -> LongRun | None:
        """Work out the long run. The unconditional variance is omega / (1 - persistence)."""
        omega, weights = self.lag_weights(theta)
        return arma_form.long_run(omega, weights, self._shocks_at(theta))


@dataclass(frozen=True)
class ARCH(GARCH):
    r"""GARCH without betas: today's variance depends on a few past squared shocks alone.

    .. math:: h_t = \omega + \sum_{i=1}^q \alpha_i e_{t-i}^2

    Parameters
    ----------
    arch_lags : int
        The order :math:`q`.
    mean, ar_lags, dist, presample, ma_lags, in_mean, mean_x, variance_x, fixed
        As for `GARCH`.

    Examples
    --------
    >>> round(ARCH(mean="zero").kurtosis({"omega": 1.0, "alpha1": 0.5}), 6)
    9.0
    """

    garch_lags: int = field(default=0, init=False, repr=False)
