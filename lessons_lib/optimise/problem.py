"""What a model hands to an optimiser, and what it gets back."""

import math
from typing import NamedTuple, Protocol

import pandas as pd

from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.region import Region
from lessons_lib.data.arrays import Floats


class Problem(NamedTuple):
    """A function to maximise.

    Attributes
    ----------
    likelihood : Likelihood
    region : Region
        Where the search may go.
    starts : ndarray
        Promising points in the region, one in each row, the most promising first.
    threshold : float
        For early stopping: if the first start leads to a peak above this value, and inside the
        region, the other starts are not tried.
    usual_bounds : tuple of str
        Constraints that may be active at an ordinary optimum, such as a zero weight on one of
        several lags. A peak on them counts as inside.
    """

    likelihood: Likelihood
    region: Region
    starts: Floats
    threshold: float = math.inf
    usual_bounds: tuple[str, ...] = ()


class Optimum(NamedTuple):
    """The best point that an optimiser found, its value, and whether it is a true peak.

    A genetic algorithm adds its `history`: the best value by the evaluations spent.
    """

    theta: Floats
    value: float
    converged: bool
    history: pd.Series | None = None


class Optimizer(Protocol):
    """Anything that can be passed to a model's ``fit`` as ``optimizer``."""

    def solve(self, problem: Problem) -> Optimum:
        """Search the problem's region for its highest point."""
        ...
