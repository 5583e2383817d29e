"""What a distribution of shocks is: a log density, from which all the rest can be worked out."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lessons_lib.core.parameters import Parameter
from lessons_lib.core.shocks.quadrature import Quadrature, density_on_arrays, quadrature
from lessons_lib.data.arrays import Floats

Size = int | tuple[int, int]


def no_constants(*shape: Any) -> tuple[Any, ...]:
    """Give none."""
    return ()


@dataclass(frozen=True)
class Shocks(ABC):
    r"""The base of a distribution for the standardised shocks :math:`z_t = e_t / \sqrt{h_t}`.

    A subclass writes `log_density`, which must have mean 0 and variance 1, and is checked for it.
    Probabilities, quantiles, draws and moments then come from numerical integration. Replace any of
    them by its formula for speed; it is checked against the density.

    Attributes
    ----------
    parameters : sequence of Parameter
        The shape parameters, if there are any. The methods take their values as ``*shape``.
    guess : sequence of float
        Where a fit starts them.
    constants : function, optional
        ``constants(*shape)`` gives a tuple of numbers that are the same on every day, and which
        `log_density` then takes after the shape.
    symmetric : bool
        True promises that a fall is as likely as the same rise, which saves some integrals.
    smooth : bool
        True promises that the log density has no kink.
    power_tails : bool
        True says that the tails fall off as a power, so that no exponential of a shock has a mean.

    Examples
    --------
    >>> import math
    >>> import lessons_lib as ll
    >>> class Laplace(Shocks):
    ...     @staticmethod
    ...     def log_density(z):
    ...         return -math.sqrt(2) * abs(z) - math.log(2) / 2
    >>> round(Laplace().at().kurtosis, 6), round(Laplace().at().quantile(0.01), 4)
    (6.0, -2.7662)
    >>> ll.GARCH(dist=Laplace()).name
    'GARCH(1,1)-Laplace'
    """

    parameters: ClassVar[Sequence[Parameter]] = ()
    guess: ClassVar[Sequence[float]] = ()
    symmetric: ClassVar[bool] = False
    smooth: ClassVar[bool] = False
    power_tails: ClassVar[bool] = False
    constants: ClassVar[Callable[..., tuple[Any, ...]]] = staticmethod(no_constants)

    @staticmethod
    @abstractmethod
    def log_density(*args: Any, **kwargs: Any) -> Any:
        """Compute ``log_density(z, *shape, *constants)`` on plain numbers. numba compiles it."""

    @property
    def name(self) -> str:
        """What follows the dash in a model's name."""
        return type(self).__name__

    def at(self, *shape: float) -> Distribution:
        """Give the shape parameters their values."""
        return Distribution(self, tuple(map(float, shape)))

    def at_end_of(self, theta: Floats) -> Distribution:
        """Give them the last values of a model's parameters."""
        return self.at(*theta[len(theta) - len(self.parameters) :])

    def describe(self, *shape: Any, **_: Any) -> str:
        """Name the distribution, for a summary."""
        values = ", ".join(f"{value:.3g}" for value in shape)
        return f"{self.name}({values}) of variance 1" if shape else f"{self.name} of variance 1"

    def cdf(self, z: Floats, *shape: Any, **_: Any) -> Floats:
        """Compute the chance of a shock below each `z`."""
        return self.partial_moment(0, z, *shape)

    def quantile(self, probability: float, *shape: Any, **_: Any) -> float:
        """Find the value below which a shock falls with this probability."""
        return quadrature(type(self), shape).quantile(probability)

    def draw(self, rng: np.random.Generator, size: Size, *shape: Any, **_: Any) -> Floats:
        """Draw shocks."""
        return quadrature(type(self), shape).rough_quantiles(rng.random(size))

    def partial_moment(self, order: int, z: Floats, *shape: Any, **_: Any) -> Floats:
        r"""Compute :math:`\int_{-\infty}^z u^n f(u)\,du` for the `order` n; it may be infinite."""
        return quadrature(type(self), shape).below(order, z)

    def upper_moment(self, order: int, z: Floats, *shape: Any, **_: Any) -> Floats:
        """Compute the same integral from `z` upwards."""
        if self.symmetric:
            return (-1.0) ** order * self.partial_moment(order, -z, *shape)
        return quadrature(type(self), shape).above(order, z)


class Distribution(NamedTuple):
    """Shocks together with the values of their shape parameters."""

    shocks: Shocks
    shape: tuple[float, ...]

    def __str__(self) -> str:
        return self.shocks.describe(*self.shape)

    @property
    def fall_share(self) -> float:
        r"""The share of the variance that comes from falls, :math:`E[z^2; z < 0]`."""
        return 0.5 if self.shocks.symmetric else float(self.partial_moment(2, 0.0))

    @property
    def skewness(self) -> float:
        """The mean of the third power."""
        upper = self.shocks.upper_moment(3, np.zeros(()), *self.shape)
        return float(self.partial_moment(3, 0.0) + upper)

    @property
    def kurtosis(self) -> float:
        """The mean of the fourth power, which may be infinite."""
        upper = self.shocks.upper_moment(4, np.zeros(()), *self.shape)
        return float(self.partial_moment(4, 0.0) + upper)

    @property
    def quadrature(self) -> Quadrature:
        """Nodes and weights with which to take any other mean."""
        return quadrature(type(self.shocks), self.shape)

    def log_densities(self, e: Floats, h: ArrayLike) -> Floats:
        r"""Compute each residual's log density, :math:`\ln f(e / \sqrt h) - \tfrac12 \ln h`."""
        standard = density_on_arrays(type(self.shocks), e / np.sqrt(h), self.shape)
        return np.asarray(standard - np.log(h) / 2)

    def cdf(self, z: ArrayLike) -> Floats:
        """Compute the chance of a shock below each `z`."""
        return self.shocks.cdf(np.asarray(z, dtype=float), *self.shape)

    def quantile(self, probability: float) -> float:
        """Find the value below which a shock falls with this probability."""
        return float(self.shocks.quantile(probability, *self.shape))

    def draw(self, rng: np.random.Generator, size: Size) -> Floats:
        """Draw shocks."""
        return self.shocks.draw(rng, size, *self.shape)

    def partial_moment(self, order: int, z: ArrayLike) -> Floats:
        """Integrate a power of the shock times its density, up to each `z`."""
        return self.shocks.partial_moment(order, np.asarray(z, dtype=float), *self.shape)

    def tails(self, z: Floats) -> Floats:
        """Compute the chance of a shock beyond each `z`, on its side of zero."""
        if self.shocks.symmetric:
            return self.cdf(-np.abs(z))
        return np.where(z < 0, self.cdf(z), self.shocks.upper_moment(0, z, *self.shape))
