"""The state in which a filter ends. Every forecast and every simulation sets out from one."""

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

import numpy as np

from lessons_lib.core.paths import PATHS, check_paths, mean_of_paths
from lessons_lib.core.predictive import Predictive
from lessons_lib.core.shocks.base import Distribution
from lessons_lib.data.arrays import Floats

Paths: TypeAlias = tuple[Floats, Floats]  # returns and their variances, with a path in each row


class State(ABC):
    """All that a model with given parameters remembers of the days so far.

    A model's ``run`` returns one. In its methods, `x` is None unless the model has regressors. It
    then holds their values on the day that is taken in, or a row for each day to come.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> run = ll.ARCH(mean="zero", presample=1.0).filter({"omega": 1.0, "alpha1": 0.5}, [2.0])
    >>> state = run.state()
    >>> state.predictive().variance
    3.0
    >>> state.update(4.0)
    >>> state.predictive().variance
    9.0
    """

    @abstractmethod
    def update(self, y: Any, x: Floats | None = None) -> None:
        """Take in one more return, and so move on by a day."""

    @abstractmethod
    def predictive(self, x: Floats | None = None) -> Predictive:
        """Give the distribution of the next return."""

    @abstractmethod
    def simulate(
        self, steps: int, paths: int, rng: np.random.Generator, x: Floats | None = None
    ) -> Paths:
        """Draw future returns and their variances, a path in each row. The state stays as it is."""

    def forecast(self, horizon: int, seed: int, x: Floats | None = None) -> tuple[Floats, Floats]:
        """Give the mean and the variance of each of the next returns.

        By default the first step comes from `predictive`, and later ones from simulated paths.
        """
        tomorrow, mean, variance = self.predictive(x), np.empty(horizon), np.empty(horizon)
        if horizon > 1:
            check_paths(horizon, PATHS)
            returns, _ = draw_paths(self, horizon, PATHS, np.random.default_rng(seed), x)
            mean = returns.mean(axis=0)
            variance = mean_of_paths((returns - mean) ** 2, "The forecast")
        mean[0], variance[0] = tomorrow.mean, tomorrow.variance
        return mean, variance


def draw_paths(
    state: State, steps: int, paths: int, rng: np.random.Generator, x: Floats | None = None
) -> Paths:
    """Call ``state.simulate``, which a user may have written, and check what it returns."""
    returns, variances = state.simulate(steps, paths, rng, x)
    if (shape := np.shape(returns))[:2] != (paths, steps):
        raise ValueError(
            f"{type(state).__name__}.simulate must return arrays with a row for each path and a "
            f"column for each step, of the shape {(paths, steps)}, and not {shape}."
        )
    return returns, variances


class ObservedState(State):
    """The state of a model whose variance follows from past returns alone, as GARCH's does.

    Its future depends only on the standardised shocks, which may also be given from outside. That
    is how DCC makes several series move together.
    """

    shocks: Distribution

    @abstractmethod
    def driven_by(self, z: Floats, x: Floats | None = None) -> Paths:
        """Turn standardised shocks into returns and variances, a path in each row."""

    def simulate(
        self, steps: int, paths: int, rng: np.random.Generator, x: Floats | None = None
    ) -> Paths:
        """Draw the shocks, and run the equations on."""
        return self.driven_by(self.shocks.draw(rng, (paths, steps)), x)
