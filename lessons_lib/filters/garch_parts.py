"""A GARCH-type model taken apart for the loop: a mean, a variance equation and shocks.

``theta`` holds the mean's parameters, then the variance's own, then those of its regressors, and
last the shape of the shocks.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from lessons_lib.core.mean import Mean
from lessons_lib.core.shocks.base import Shocks
from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.data.sample import Sample
from lessons_lib.filters.fractional import weight_table
from lessons_lib.filters.garch_loop import Variance


class Term(Shocks):
    """No density: with a variance that stands still, the loop adds up this function of the shocks.

    Its ``parameters`` are those of the model that have the same names.
    """

    amended_by: ClassVar[tuple[str, ...]] = ()  # the parameters that `amend` takes

    @staticmethod
    def amend(*arguments: Any, **_: Any) -> Any:
        """Give the pre-sample variance from the mean square, this term's mean, and parameters."""
        raise NotImplementedError


class Presample(NamedTuple):
    """How the variance before the first observation is found.

    Attributes
    ----------
    rule : "sample", "unconditional" or float
    unconditional : callable
        ``unconditional(theta, fall_share)`` gives that level, on numbers or on jets.
    term : Term, optional
        For "sample", its mean over the residuals amends their mean square.
    """

    rule: str | float
    unconditional: Callable[[Any, Any], Any]
    term: type[Term] | None


@dataclass(frozen=True, eq=False)
class Parts:
    """All that the loop needs to know of a model. `Recursion` builds it.

    Attributes
    ----------
    names : tuple of str
        Those of all the parameters.
    variance_columns : tuple of int
        The columns of x that enter the variance. Those of the mean are the first ones.
    step_places : list of lists
        For each lag, what ``step`` takes: places among the variance's own parameters, followed by
        the `constants` and by a zero.
    constants : tuple of float
        Numbers that ``step`` takes besides parameters.
    fractional_lags : int
        For FIGARCH, whose weights are not parameters but follow from them: how many there are.
    """

    mean: Mean
    variance: Variance
    shocks: Shocks
    presample: Presample
    names: tuple[str, ...]
    variance_columns: tuple[int, ...]
    step_places: list[list[int]]
    constants: tuple[float, ...] = ()
    fractional_lags: int = 0

    @cached_property
    def own(self) -> slice:
        """Where the variance's own parameters are in ``theta``."""
        others = len(self.variance_columns) + len(self.shocks.parameters)
        return slice(self.mean.size, len(self.names) - others)

    @property
    def state_rows(self) -> int:
        """How many numbers the variance carries from day to day."""
        return self.fractional_lags or self.variance.states + len(self.step_places) - 1

    @property
    def presample_needs_shape(self) -> bool:
        """Whether the shape of the shocks can reach the pre-sample value, by the falls' share."""
        return self.presample.rule == "unconditional" and not self.shocks.symmetric

    def as_state(self, variance: float) -> float:
        """Give a variance as the state holds it: for EGARCH, as its logarithm."""
        return math.log(variance) if self.variance.logarithmic else float(variance)

    # Regressors.

    def regressors(self, x: Floats | None, days: int) -> tuple[Floats, Floats]:
        """Split the first rows of x into the regressors of the mean and those of the variance."""
        means = len(self.mean.columns)
        if not (days and (means or self.variance_columns)):
            return np.empty((days, means)), np.empty((days, len(self.variance_columns)))
        if x is None or len(x) < days:
            raise ValueError("This model needs a row of x for every day that it runs through.")
        return x[:days, :means], np.ascontiguousarray(x[:days, list(self.variance_columns)])

    def variance_slopes(self, theta: Floats) -> Floats:
        """Pick out the coefficients of the variance's regressors."""
        return theta[self.own.stop : self.own.stop + len(self.variance_columns)]

    def exogenous(self, theta: Floats, x: Floats | None, days: int) -> Floats:
        """Compute what the regressors add to the variance equation on each day."""
        return self.regressors(x, days)[1] @ self.variance_slopes(theta)

    def mean_exogenous(self, theta: Floats, x: Floats | None) -> float:
        """Compute what they add on average."""
        return 0.0 if x is None else float(self.exogenous(theta, x, len(x)).mean())

    # Starts.

    def least_squares(self, sample: Sample) -> tuple[Floats, Floats]:
        """Estimate the mean at a constant variance. Give its parameters and its residuals."""
        lags = self.mean.skipped
        x = None if sample.x is None else sample.x[lags:]
        return self.mean.least_squares(sample.y, self.regressors(x, len(sample.y) - lags)[0])

    def whole_starts(self, of_mean: Floats, of_variance: Floats) -> Floats:
        """Complete each start of the variance with that of the mean and the shocks' guess."""
        starts = np.zeros((len(of_variance), len(self.names)))
        starts[:, : self.mean.size], starts[:, self.own] = of_mean, of_variance
        starts[:, len(self.names) - len(self.shocks.guess) :] = self.shocks.guess
        others = self.mean.along_the_ridge(starts[0])
        return np.vstack([starts, *others]) if others else starts

    # The loop's inputs.

    def with_constants(self, theta: Floats) -> Floats:
        """Append the `constants`, and a zero for the lags that are left out."""
        return np.concatenate([theta, self.fixed_inputs])

    @cached_property
    def fixed_inputs(self) -> Floats:
        """What `with_constants` appends."""
        return np.array([*self.constants, 0.0])

    def step_weights(self, theta: Floats) -> Floats:
        """List what ``step`` takes after the state, lag after lag."""
        if self.fractional_lags:
            return self.fractional_weights(theta, [], 0).ravel()
        return self.with_constants(theta)[self._weight_places]

    def fractional_weights(self, theta: Floats, chosen: Iterable[int], width: int) -> Floats:
        """Tabulate FIGARCH's weights as jets of this `width`, by the `chosen` parameters."""
        slots = {int(place): slot for slot, place in enumerate(chosen)}
        own_slots = np.array([slots.get(i, -1) for i in range(self.own.start, self.own.stop)])
        return weight_table(theta[self.own], own_slots, width, self.fractional_lags)

    @cached_property
    def input_places(self) -> tuple[int, ...]:
        """Where in `with_constants` each of the loop's inputs is."""
        mean, zero = self.mean, len(self.names) + len(self.constants)
        ma = [mean.ma_places.get(lag + 1, zero) for lag in range(max(mean.ma_lags, default=0))]
        premium = [mean.size - 1] if mean.in_mean else []
        slopes = range(self.own.stop, self.own.stop + len(self.variance_columns))
        return (*mean.design_places, *ma, *premium, *self._weight_places.tolist(), *slopes)

    @cached_property
    def _weight_places(self) -> Ints:
        size, own = len(self.names), range(self.own.start, self.own.stop)
        places = np.array([*own, *range(size, size + len(self.constants) + 1)], dtype=np.intp)
        return places[np.array(self.step_places, dtype=np.intp).ravel()]
