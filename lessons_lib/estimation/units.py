"""Between the user's units and the standard ones, in which the series has unit variance."""

import math
from typing import NamedTuple

import numpy as np

from lessons_lib.series.arrays import Floats


class Units(NamedTuple):
    """The parameters for ``y`` are ``matrix @ theta + offset``, if `theta` fits ``y / scale``."""

    scale: float
    matrix: Floats
    offset: Floats

    @property
    def powers(self) -> tuple[tuple[int, int], ...]:
        """See `PowerUnits`."""
        return ()

    def to_user(self, theta: Floats) -> Floats:
        """Convert parameters from standard units to the user's."""
        return self.matrix @ theta + self.offset

    def to_standard(self, theta: Floats) -> Floats:
        """Convert parameters from the user's units to standard ones."""
        diagonal = self.matrix.diagonal()
        if np.count_nonzero(self.matrix) == len(diagonal):  # as it mostly is, and far quicker
            return (theta - self.offset) / diagonal
        return np.asarray(np.linalg.solve(self.matrix, theta - self.offset), dtype=np.float64)

    def jacobian(self, theta: Floats) -> Floats:
        """Differentiate `to_user`, with a row for each of the user's parameters."""
        return self.matrix


class PowerUnits(Units):
    """Estimated units: for each pair (i, j), parameter i also carries ``scale**theta[j]``."""

    _powers: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, linear: Units, powers: tuple[tuple[int, int], ...]) -> "PowerUnits":
        """Add such pairs to linear units."""
        units = cls(*linear)
        units._powers = powers
        return units

    @property
    def powers(self) -> tuple[tuple[int, int], ...]:
        """The pairs."""
        return self._powers

    def to_user(self, theta: Floats) -> Floats:
        """Convert parameters from standard units to the user's."""
        return super().to_user(theta) * self._factors(theta)

    def to_standard(self, theta: Floats) -> Floats:
        """Convert parameters from the user's units to standard ones."""
        return super().to_standard(theta / self._factors(theta))

    def jacobian(self, theta: Floats) -> Floats:
        """Differentiate `to_user`, with a row for each of the user's parameters."""
        slopes = self._factors(theta)[:, np.newaxis] * self.matrix
        for i, j in self.powers:
            slopes[i, j] += self.to_user(theta)[i] * math.log(self.scale)
        return slopes

    def _factors(self, theta: Floats) -> Floats:
        factors = np.ones(len(theta))
        for i, j in self.powers:  # a power has no unit, so `theta` may be in either
            factors[i] = self.scale ** theta[j]
        return factors


def typical_size(y: Floats) -> float:
    """Find the standard deviation, or for a constant series another size to divide it by."""
    largest = float(np.abs(y).max())
    if largest and not 1e-70 < largest < 1e70:  # the variance of omega is in its fourth power
        raise ValueError(
            f"The series is of size {largest:.0e}, too extreme for floating point to hold its "
            "powers. Rescale it, and check that no value stands for a missing one."
        )
    centred = y - y.sum() / len(y)
    deviation = math.sqrt(centred @ centred / len(y))
    return deviation if deviation > 1e-12 * largest else largest or 1.0
