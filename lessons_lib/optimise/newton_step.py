"""One step of Newton's method inside constraints: a few small pieces of linear algebra.

They are written as loops, because the matrices are so small that a call to LAPACK would cost more
than the arithmetic.
"""

import numpy as np

from lessons_lib.core.region import TOUCHING
from lessons_lib.data.arrays import Bools, Floats
from lessons_lib.runtime.compiling import helper
from lessons_lib.runtime.staging import WORK, staged

SAME_PEAK = 0.005  # in log-likelihood, and in each parameter


@helper
def dot(a: Floats, b: Floats) -> float:
    """Multiply two vectors, adding from left to right as Python and the compiler both can."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@helper
def is_known(
    peaks: Floats, heights: Floats, converged: Bools, theta: Floats, step: Floats, expected: float
) -> bool:
    """Tell whether a step heads for the place and the height of an earlier climb's peak."""
    for row in range(len(peaks)):
        if converged[row] and abs(expected - heights[row]) < SAME_PEAK:
            distance = 0.0
            for i in range(len(theta)):
                distance = max(distance, abs(theta[i] + step[i] - peaks[row, i]))
            if distance < SAME_PEAK:
                return True
    return False


@helper
def solve_uphill(matrix: Floats, vector: Floats) -> None:
    """Overwrite `vector` with the solution of ``matrix @ x = vector``; `matrix` is used up.

    This is Gaussian elimination with one change: every pivot is made positive. A positive definite
    matrix is not affected. For any other, the surface curves upwards along some direction, Newton's
    formula would head for the bottom, and the change of sign turns it uphill again.
    """
    size = len(vector)
    floor = np.empty(size)
    for j in range(size):
        floor[j] = 1e-12 * (1.0 + abs(matrix[j, j]))
    for j in range(size):
        matrix[j, j] = max(abs(matrix[j, j]), floor[j])
        for i in range(j + 1, size):
            factor = matrix[i, j] / matrix[j, j]
            vector[i] -= factor * vector[j]
            for k in range(j + 1, size):
                matrix[i, k] -= factor * matrix[j, k]
    for j in range(size - 1, -1, -1):
        for k in range(j + 1, size):
            vector[j] -= matrix[j, k] * vector[k]
        vector[j] /= matrix[j, j]


@helper
def multipliers(gradient: Floats, normals: Floats, slack: Floats) -> Floats:
    """Find how hard the gradient presses on each constraint that the point touches.

    These are the Lagrange multipliers: the least-squares solution of
    ``gradient + pressure @ normals = 0``. A negative one means that the gradient leads inside.
    """
    count = len(slack)
    overlap, pressure = np.zeros((count, count)), np.zeros(count)
    for i in range(count):
        if slack[i] <= TOUCHING:
            pressure[i] = -dot(normals[i], gradient)
            for j in range(count):
                if slack[j] <= TOUCHING:
                    overlap[i, j] = dot(normals[i], normals[j])
    solve_uphill(overlap, pressure)
    return pressure


@helper
def hold_constraint(free: Floats, normal: Floats) -> None:
    """Take a constraint's normal out of `free`, the projection onto the allowed directions."""
    size = len(normal)
    across = np.empty(size)
    for i in range(size):
        across[i] = dot(free[i], normal)
    length = dot(across, across)
    if length > 1e-12:  # otherwise the constraints already held imply this one
        for i in range(size):
            for j in range(size):
                free[i, j] -= across[i] * across[j] / length


@helper
def free_direction(slope: Floats, hessian: Floats, free: Floats) -> Floats:
    """Solve ``-hessian @ direction = slope`` among the allowed directions only.

    With P for `free`, the matrix is P (-H) P + (I - P). The second term only keeps it invertible.
    """
    size = len(slope)
    matrix, bent, direction = np.empty((size, size)), np.empty(size), np.empty(size)
    for j in range(size):
        direction[j] = dot(free[j], slope)
        for i in range(size):
            bent[i] = dot(hessian[i], free[j])
        for i in range(size):
            matrix[i, j] = (i == j) - free[i, j] - dot(free[i], bent)
    solve_uphill(matrix, direction)
    for i in range(size):
        bent[i] = dot(free[i], direction)  # rounding must not carry it off a constraint
    return bent


@staged(WORK, work=lambda theta, *_: max(1.0, (len(theta) / 8) ** 3))
def newton_step(
    theta: Floats, gradient: Floats, hessian: Floats, normals: Floats, limits: Floats
) -> Floats:
    """Climb the local quadratic as far as the constraints ``normals @ theta >= limits`` allow.

    Hold the constraints that the gradient presses on, and head for the top of the quadratic along
    them. If another constraint is in the way, stop at it, hold it too, and head for the top of what
    is left.
    """
    size, count = len(theta), len(limits)
    step, slope, free = np.zeros(size), np.empty(size), np.zeros((size, size))
    for i in range(size):
        free[i, i] = 1.0
    slack = np.empty(count)
    for w in range(count):
        slack[w] = max(dot(normals[w], theta) - limits[w], 0.0)
    held = multipliers(gradient, normals, slack)
    for w in range(count):
        if held[w] > 0.0:
            hold_constraint(free, normals[w])

    for _ in range(count + 1):
        for i in range(size):
            slope[i] = gradient[i] + dot(hessian[i], step)
        direction = free_direction(slope, hessian, free)
        if not dot(gradient, direction) > 0.0:  # a shortened step must still lead uphill
            break
        length, obstacle = 1.0, -1
        for w in range(count):
            approach = -dot(normals[w], direction)
            if held[w] <= 0.0 and approach > 0.0 and slack[w] < length * approach:
                length, obstacle = slack[w] / approach, w
        for i in range(size):
            step[i] += length * direction[i]
        if obstacle < 0:
            break
        for w in range(count):
            slack[w] = max(slack[w] + length * dot(normals[w], direction), 0.0)
        held[obstacle] = 1.0
        hold_constraint(free, normals[obstacle])
    return step
