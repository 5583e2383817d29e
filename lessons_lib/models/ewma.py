"""The exponentially weighted moving average of squared returns."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from lessons_lib.core.long_run import LongRun
from lessons_lib.core.shocks.base import Shocks
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_fraction
from lessons_lib.models.options import Lags
from lessons_lib.models.recursion import Recursion


@dataclass(frozen=True)
class _Decay:
    """A base of its own makes this the first argument, as in ``EWMA(0.97)``."""

    decay: float = 0.94


@dataclass(frozen=True)
class EWMA(Recursion, _Decay):
    r"""A GARCH(1,1) with no constant and persistence 1, whose weight is chosen and not estimated.

    .. math:: h_t = (1 - \lambda) e_{t-1}^2 + \lambda h_{t-1}

    By default it has a zero mean and normal shocks. Its ``fit`` then only runs the recursion, and
    where other models take ``params`` it takes ``{}``.

    Parameters
    ----------
    decay : float
        The weight :math:`\lambda` of yesterday's variance.
    presample : "sample" or float
        The first variance: the mean squared residual, or a number. A simulation has no sample, and
        starts from 1 unless a number is given.
    mean, ar_lags, ma_lags, in_mean, mean_x, variance_x, dist, fixed
        As for `GARCH`, by keyword.

    Examples
    --------
    >>> run = EWMA(decay=0.9, presample=1.0).filter({}, [3.0, 0.0])
    >>> run.variance.round(2).tolist(), run.forecast(2)["variance"].round(2).tolist()
    ([1.0, 1.8], [1.62, 1.62])
    """

    mean: str = field(default="zero", kw_only=True)
    ar_lags: Lags = field(default=0, kw_only=True)
    dist: str | Shocks = field(default="normal", kw_only=True)

    variance_parameters, guess = (), ()  # the decay is chosen, not estimated
    _always_invertible = True
    _more_traits: ClassVar = {"integrated": True}

    @staticmethod
    def step(e: Any, h: Any, decay: Any) -> Any:
        """Compute tomorrow's variance."""
        return (1 - decay) * e**2 + decay * h

    def __post_init__(self) -> None:
        check_fraction("decay", self.decay)
        super().__post_init__()

    def long_run(self, theta: Floats) -> LongRun | None:
        """Report persistence 1, at which the rest is undefined."""
        return LongRun(1.0)

    def equations(self, theta: Floats) -> list[str]:
        """Write out the model: in one line if the residual is the return, and its shocks normal."""
        lines = super().equations(theta)
        return lines if len(theta) or self.dist != "normal" else [lines[-1].replace("e[t", "y[t")]

    @property
    def _variance_name(self) -> str:
        return f"EWMA({self.decay:g})"

    @property
    def _constants(self) -> dict[str, float]:
        return {"decay": self.decay}

    def _variance_text(self, theta: Floats) -> str:
        return f"h[t] = {1 - self.decay:.4g} e[t-1]^2 + {self.decay:.4g} h[t-1]"
