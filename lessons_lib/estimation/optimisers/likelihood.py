"""A log-likelihood as an optimiser sees it: a function of a vector, with derivatives."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from lessons_lib.series.arrays import Floats

SMALL_GAIN = 1e-8  # in log-likelihood
RETURNS = "the returns"  # what a likelihood is usually a density of

# kernel(theta, data, settings, gradient, hessian) returns the value, and fills in the last two
# unless `gradient` is empty. That is the form in which compiled Newton can call a compiled kernel
# through a pointer. Anything else is written as three plain functions: see `from_functions`.
Kernel: TypeAlias = Callable[[Floats, Floats, Floats, Floats, Floats], float]
Derivatives: TypeAlias = tuple[float, Floats, Floats]  # the value, the gradient and the Hessian


class Likelihood(NamedTuple):
    """One model's log-likelihood on one series.

    Attributes
    ----------
    kernel : callable
        Computes the value, and the gradient and Hessian on request.
    score_kernel : callable
        ``score_kernel(theta, data, settings)`` gives the gradient of each observation's term, with
        one row for each parameter.
    data, settings : ndarray
        A table and a vector that the two kernels understand, and no one else need.
    smooth : bool
        False if the surface has kinks, across which the gradient jumps.
    small_gain : float
        A search has converged when its step promises less. It takes that step, and stops.
    population : callable, optional
        ``population(points, data, settings)`` gives the value of each row of `points`, for a model
        that can score many faster together than one at a time.
    roughness : float
        For derivatives that average over many kinks: the gain below which they cannot be trusted
        to lead uphill. A search that stalls there has converged.
    """

    kernel: Kernel
    score_kernel: Callable[[Floats, Floats, Floats], Floats]
    data: Floats
    settings: Floats
    smooth: bool = True
    small_gain: float = SMALL_GAIN
    population: Callable[[Floats, Floats, Floats], Floats] | None = None
    roughness: float = 0.0

    def value(self, theta: Floats) -> float:
        """Compute the log-likelihood alone."""
        return self.kernel(theta, self.data, self.settings, np.empty(0), np.empty((0, 0)))

    def derivatives(self, theta: Floats) -> Derivatives:
        """Compute the log-likelihood, its gradient and its Hessian."""
        gradient, hessian = np.empty(len(theta)), np.empty((len(theta), len(theta)))
        return self.kernel(theta, self.data, self.settings, gradient, hessian), gradient, hessian

    def scores(self, theta: Floats) -> Floats:
        """Compute each observation's share of the gradient, one column for each."""
        return self.score_kernel(theta, self.data, self.settings)

    def scorer(self) -> Callable[[Floats], Floats]:
        """Make the function that scores a population, one candidate in each row, in one call."""
        population = self.population
        if population is None:
            return lambda points: np.array([self.value(point) for point in points])
        return lambda points: population(points, self.data, self.settings)


def from_functions(
    value: Callable[[Floats], float],
    derivatives: Callable[[Floats], Derivatives],
    scores: Callable[[Floats], Floats],
    values: Callable[[Floats], Floats] | None = None,
) -> Likelihood:
    """Make a `Likelihood` of functions of ``theta``. `values` scores many, one in each row."""

    def kernel(theta: Floats, _: Floats, __: Floats, gradient: Floats, hessian: Floats) -> float:
        with np.errstate(all="ignore"):  # an optimiser's wilder tries may overflow
            if not len(gradient):
                return value(theta)
            height, gradient[:], hessian[:] = derivatives(theta)
            return height

    def population(points: Floats, *_: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return values(points) if values else np.array([value(point) for point in points])

    nothing = np.empty((0, 0)), np.empty(0)
    return Likelihood(kernel, lambda theta, *_: scores(theta), *nothing, population=population)
