"""Between the user's units and the standard ones, in which the series has unit variance."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lessons_lib.core.parameters import Parameter
from lessons_lib.data.arrays import Floats


class Units(NamedTuple):
    """How to convert parameters that fit ``y / scale`` into those that fit ``y``.

    They become ``matrix @ theta + offset``. A pair (i, j) in `powers` says that parameter i is also
    multiplied by ``scale ** theta[j]``, as APARCH's omega is by its power delta.
    """

    scale: float
    matrix: Floats
    offset: Floats
    powers: tuple[tuple[int, int], ...] = ()

    def to_user(self, theta: Floats) -> Floats:
        """Convert parameters from standard units to the user's."""
        return (self.matrix @ theta + self.offset) * self._factors(theta)

    def to_standard(self, theta: Floats) -> Floats:
        """Convert parameters from the user's units to standard ones."""
        shifted, diagonal = theta / self._factors(theta) - self.offset, self.matrix.diagonal()
        if np.count_nonzero(self.matrix) == len(diagonal):  # as it mostly is, and far quicker
            return shifted / diagonal
        return np.asarray(np.linalg.solve(self.matrix, shifted), dtype=np.float64)

    def jacobian(self, theta: Floats) -> Floats:
        """Differentiate `to_user`, with a row for each of the user's parameters."""
        slopes = (self.matrix.T * self._factors(theta)).T
        for i, j in self.powers:
            slopes[i, j] += self.to_user(theta)[i] * math.log(self.scale)
        return slopes

    def _factors(self, theta: Floats) -> Floats | float:
        if not self.powers:
            return 1.0
        factors = np.ones(len(theta))
        for i, j in self.powers:  # a power has no unit, so `theta` may be in either
            factors[i] = self.scale ** theta[j]
        return factors


def declared_units(parameters: Sequence[Parameter], scale: float) -> Units:
    """Work out the conversion from each parameter's ``unit``."""
    factors, powers = np.ones(len(parameters)), []
    for i, p in enumerate(parameters):
        if not isinstance(p.unit, str):
            factors[i] = scale**p.unit
            continue
        named = [j for j, other in enumerate(parameters) if other.name == p.unit and not other.unit]
        if not named:
            raise ValueError(
                f"{p.name} has unit={p.unit!r}, but the model has no parameter of that name that "
                "is a pure number."
            )
        powers.append((i, named[0]))
    return Units(scale, np.diag(factors), np.zeros(len(factors)), tuple(powers))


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
