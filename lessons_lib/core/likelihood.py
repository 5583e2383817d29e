"""A log-likelihood as an optimiser sees it: a function of a vector, with derivatives."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numba import typeof

from lessons_lib.data.arrays import Bools, Floats, Ints
from lessons_lib.runtime.addresses import address_of
from lessons_lib.runtime.compiling import TABLE, VECTOR

SMALL_GAIN = 1e-8  # in log-likelihood
RETURNS = "the returns"  # what a likelihood is usually a density of

# kernel(theta, data, settings, gradient, hessian) returns the value, and fills in the last two
# unless `gradient` is empty. Most likelihoods are three plain functions: see `from_functions`.
Kernel: TypeAlias = Callable[[Floats, Floats, Floats, Floats, Floats], float]
Derivatives: TypeAlias = tuple[float, Floats, Floats]  # the value, the gradient and the Hessian


class CompiledKernel(NamedTuple):
    """A kernel as a compiled search calls it: ``kernel(theta, *arguments, gradient, hessian)``.

    If some parameters are fixed, `whole` has their values, and `free` the places of the others.
    """

    address: int
    arguments: tuple[Any, ...]
    whole: Floats = np.empty(0)
    free: Ints = np.empty(0, np.intp)

    @classmethod
    def of(cls, kernel: Any, *arguments: Any) -> Self:
        """Compile a kernel for these arguments, whose types must be the same at every call."""
        if (address := _KERNELS.get(kernel)) is None:
            signature = (VECTOR, *map(typeof, arguments), VECTOR, TABLE)
            address = _KERNELS[kernel] = address_of(kernel, signature)
        return cls(address, arguments)


_KERNELS: dict[Any, int] = {}  # finding the arguments' types would take a tenth of a short fit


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
    kinked : tuple of str
        The parameters that move the surface across its kinks. A fit looks for peaks beyond them.
    of : str
        What it is a density of. Only likelihoods of the same thing can be compared.
    missing : ndarray, optional
        Marks the days that it takes as gaps, and does not score.
    for_errors : callable, optional
        Turns this likelihood into the one whose derivatives give the standard errors.
    lyapunov_exponent : callable, optional
        Maps ``theta`` to the daily log growth of an error in the filter's state, if such an error
        can grow. A fit keeps it at or below zero.
    compiled : callable, optional
        Gives the same kernel as a `CompiledKernel`, or None for now. Python steers without one.
    cost : int
        A rough size of one pass: observations times parameters. Large searches go on threads.
    """

    kernel: Kernel
    score_kernel: Callable[[Floats, Floats, Floats], Floats]
    data: Floats
    settings: Floats
    smooth: bool = True
    small_gain: float = SMALL_GAIN
    population: Callable[[Floats, Floats, Floats], Floats] | None = None
    roughness: float = 0.0
    kinked: tuple[str, ...] = ()
    of: str = RETURNS
    missing: Bools | None = None
    for_errors: Callable[["Likelihood"], "Likelihood"] | None = None
    lyapunov_exponent: Callable[[Floats], float] | None = None
    compiled: Callable[[], CompiledKernel | None] | None = None
    cost: int = 0

    def with_kernels(self, other: "Likelihood") -> "Likelihood":
        """Compute the values and derivatives by the functions of `other`, and keep the rest."""
        return self._replace(
            kernel=other.kernel, score_kernel=other.score_kernel, data=other.data,
            settings=other.settings, population=other.population, compiled=other.compiled,
        )  # fmt: skip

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


def from_kernels(
    kernel: Kernel, score_kernel: Callable[[Floats, Floats, Floats], Floats], data: Floats,
    settings: Floats,
) -> Likelihood:  # fmt: skip
    """Make a `Likelihood` of a compiled kernel."""
    compiled = partial(CompiledKernel.of, kernel, data, settings)
    return Likelihood(kernel, score_kernel, data, settings, compiled=compiled)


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
