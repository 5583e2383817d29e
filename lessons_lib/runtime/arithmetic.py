"""Functions in plain arithmetic: a call to a C library keeps a loop from vectorising."""

import math

import numpy as np
from numpy.typing import NDArray

from lessons_lib.runtime.compiling import compiled, compiled_inside

LOG_2PI = math.log(2 * math.pi)
WIDTH = 8  # the lanes of the widest vector instruction


@compiled_inside
def add_log(total: float, product: float, factor: float) -> tuple[float, float]:
    """Add ``log(factor)`` to a sum that is kept as ``total + log(product)``.

    A logarithm costs more than the rest of a GARCH step together. So multiply instead, and take the
    logarithm only when the product is about to leave the range of floating point.
    """
    grown = product * factor
    if 1e-150 < grown < 1e150:
        return total, grown
    return total + math.log(product) + math.log(factor), 1.0


@compiled_inside
def dot(a: NDArray[np.float64], b: NDArray[np.float64]) -> float:
    """Multiply two vectors."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@compiled_inside
def total(values: NDArray[np.float64], first: int, count: int) -> float:
    """Add up `count` values from the `first` on."""
    result, some = 0.0, values[first : first + count]
    for i in range(len(some)):
        result += some[i]
    return result


@compiled
def decay(a: float) -> float:
    """Compute exp(-a) for a >= 0.

    The series is exact for a / 512, and nine squarings undo the division. Past 200 the result is
    0, which keeps later products clear of the slow numbers just above underflow.
    """
    r = -min(a, 200.0) / 512
    power = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r / 362880))))
    power = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * power)))
    for _ in range(9):
        power *= power
    return power if a < 200.0 else 0.0
