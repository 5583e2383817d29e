"""Plain historical simulation: tomorrow's return is like one of the latest ones."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lessons_lib.core.parameters import Parameter
from lessons_lib.core.predictive import Moments, Predictive
from lessons_lib.core.shocks import NORMAL
from lessons_lib.core.state import ObservedState, Paths
from lessons_lib.core.tails import sample_risk
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_count, check_fraction
from lessons_lib.data.sample import Sample
from lessons_lib.models.model import Model


@dataclass(frozen=True)
class HistoricalSimulation(Model):
    r"""Each of the latest `window` returns is equally likely to come again tomorrow.

    .. math:: P(y_{t+1} \le c) = \frac{1}{n} \sum_{k=0}^{n-1} [y_{t-k} \le c]

    It has no parameters, and its VaR is a quantile of the window. Over several days, returns are
    drawn from the window independently. For *filtered* historical simulation, fit a model of the
    variance, and ask `value_at_risk` for ``method="historical"``.

    A fit's mean and variance are those of the window before each day, or of the first window for
    the days inside it. A set of points has no density, so the likelihood is that of a normal return
    with those two.

    Parameters
    ----------
    window : int

    Examples
    --------
    >>> import lessons_lib as ll
    >>> fit = HistoricalSimulation(window=9).fit([-50.0, -4, -2, 0, 1, 1, 2, 2, 3, 3])
    >>> ll.value_at_risk(fit, level=0.2).to_dict()
    {'VaR': 2.0, 'ES': 3.0}
    """

    window: int = 250

    def __post_init__(self) -> None:
        check_count("window", self.window, least=2)

    @property
    def name(self) -> str:
        """The name, with the length of the window."""
        return f"Historical({self.window})"

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """None."""
        return ()

    def starts(self, sample: Sample) -> Floats:
        """Give the one start of a search for nothing."""
        return np.empty((1, 0))

    def run(self, theta: Floats, sample: Sample) -> tuple[Moments, "WindowState"]:
        """Slide the window through the returns."""
        sample.require_length(self.window, self.name)
        windows = pd.Series(sample.y).rolling(self.window)
        before = np.maximum(np.arange(len(sample.y)) - 1, self.window - 1)
        mean, variance = windows.mean().to_numpy(), windows.var(ddof=0).to_numpy()
        return Moments(mean[before], variance[before]), WindowState(sample.y[-self.window :])

    def equations(self, theta: Floats) -> list[str]:
        """Say what it does."""
        return [f"y[t] is any one of y[t-1] to y[t-{self.window}]"]


@dataclass(eq=False)
class WindowState(ObservedState):
    """The latest returns."""

    returns: Floats
    shocks = NORMAL

    def update(self, y: float, x: Floats | None = None) -> None:
        """Drop the oldest return, and add the new one."""
        self.returns = np.append(self.returns[1:], y)

    def predictive(self, x: Floats | None = None) -> Predictive:
        """Give the window's own distribution."""
        return Empirical(self.returns)

    def forecast(self, horizon: int, seed: int, x: Floats | None = None) -> tuple[Floats, Floats]:
        """Give the window's mean and variance for every step."""
        return np.full(horizon, self.returns.mean()), np.full(horizon, self.returns.var())

    def simulate(
        self, steps: int, paths: int, rng: np.random.Generator, x: Floats | None = None
    ) -> Paths:
        """Draw from the window, with replacement."""
        return rng.choice(self.returns, (paths, steps)), np.full((paths, steps), self.returns.var())

    def driven_by(self, z: Floats, x: Floats | None = None) -> Paths:
        """Give other shocks the window's mean and variance."""
        return self.returns.mean() + self.returns.std() * z, np.full(z.shape, self.returns.var())


class Empirical(Predictive):
    """The distribution that gives each of some `outcomes` the same chance."""

    def __init__(self, outcomes: Floats) -> None:
        super().__init__(float(outcomes.mean()), outcomes.var())
        self.outcomes = np.sort(outcomes)

    def __repr__(self) -> str:
        return f"<Predictive: one of {len(self.outcomes):,} past returns>"

    def cdf(self, y: ArrayLike) -> Floats:
        """Give the share of the outcomes that are at most each `y`."""
        return np.asarray(np.searchsorted(self.outcomes, y, side="right") / len(self.outcomes))

    def log_density(self, y: ArrayLike) -> Floats:
        """Refuse, as single points have none."""
        raise ValueError("Historical simulation gives single returns, which have no density.")

    def quantile(self, probability: float) -> float:
        """Interpolate between the outcomes, as `sample_risk` does."""
        check_fraction("probability", probability)
        return float(np.quantile(self.outcomes, probability, method="weibull"))

    def risk(self, level: float) -> tuple[float, float]:
        """Read VaR and ES off the outcomes."""
        check_fraction("probability", level)
        if (len(self.outcomes) + 1) * level < 1:
            raise ValueError(
                f"A level of {level:g} needs a window of {math.ceil(1 / level) - 1} returns, and "
                f"this one has {len(self.outcomes)}. Widen it."
            )
        return sample_risk(self.outcomes, level)
