"""The variance before the first observation, as a function of the parameters."""

from typing import NamedTuple

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.compiling import compiled_in_order, helper


class Parabola(NamedTuple):
    """A function of the first few parameters, by its value and derivatives at one `point`.

    A regression's mean squared residual is such a parabola everywhere, and a given number is one
    without parameters. Any other pre-sample value is one at the point where it was computed.
    """

    point: Floats
    value: float
    slopes: Floats
    curvature: Floats

    @classmethod
    def flat(cls, value: float) -> "Parabola":
        """Make a constant."""
        return cls(np.empty(0), float(value), np.empty(0), np.empty((0, 0)))

    @classmethod
    def mean_square(cls, y: Floats, design: Floats, has_constant: bool) -> "Parabola":
        """Make the mean squared residual of a regression. Moving along it then needs no data."""
        n, point = len(y), np.zeros(design.shape[1])
        if has_constant:  # from the mean, so that a large one cancels no digits
            point[0] = y.sum() / n
        e, rows = y - design.dot(point), design.T
        return cls(point, float(e @ e) / n, rows @ e * (-2 / n), rows @ design * (2 / n))


@helper
def parabola_at(parabola: Parabola, theta: Floats, gradient: Floats, hessian: Floats) -> float:
    """Give the value at `theta`. Unless `gradient` is empty, add the derivatives."""
    point, value, slopes, curvature = parabola
    for i in range(len(point)):
        turn = 0.0
        for j in range(len(point)):
            turn += curvature[i, j] * (theta[j] - point[j])
            if len(gradient):
                hessian[i, j] += curvature[i, j]
        value += (slopes[i] + turn / 2) * (theta[i] - point[i])
        if len(gradient):
            gradient[i] += slopes[i] + turn
    return value


@compiled_in_order
def parabola_at_each(parabola: Parabola, points: Floats) -> Floats:
    """Give the value at each row of `points`."""
    values, gradient, hessian = np.empty(len(points)), np.empty(0), np.empty((0, 0))
    for i in range(len(points)):
        values[i] = parabola_at(parabola, points[i], gradient, hessian)
    return values
