"""Newton's method inside nonlinear constraints: step along their tangents, then come back in."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from lessons_lib.core.region import Region
from lessons_lib.data.arrays import Bools, Floats
from lessons_lib.optimise.newton_step import is_known, newton_step
from lessons_lib.optimise.problem import Optimum, Problem

# A search that gains so little, by so small a share of Newton's step, is wedged in a corner.
TINY_STEP, TINY_GAIN = 1e-4, 1e-6


def maximise_within_nonlinear(
    problem: Problem, points: Floats, iterations: int
) -> tuple[Floats, Bools]:
    """Move each row of `points` to the top of its hill; return the heights, and which converged."""
    heights, converged = np.empty(len(points)), np.zeros(len(points), np.bool_)
    for row, theta in enumerate(points):
        earlier = partial(is_known, points[:row], heights, converged)
        points[row], heights[row], converged[row], _ = _maximise(
            problem, theta, iterations, earlier
        )
    return heights, converged


def step_inside(region: Region, theta: Floats, gradient: Floats, hessian: Floats) -> Floats:
    """Find Newton's step. Tangents of nonlinear constraints are slow, and seldom needed."""
    step = newton_step(theta, gradient, hessian, region.normals, region.limits)
    if region.keeps_nonlinear(theta + step):
        return step
    linear = region.tangents(theta)
    return newton_step(theta, gradient, hessian, linear.normals, linear.limits)


def _maximise(
    problem: Problem, theta: Floats, iterations: int, heads_for_known: Callable[..., bool]
) -> Optimum:
    likelihood, region = problem.likelihood, problem.region
    height, gradient, hessian = likelihood.derivatives(theta)
    if not math.isfinite(height):
        return Optimum(theta, -math.inf, False)
    for _ in range(iterations):
        step = step_inside(region, theta, gradient, hessian)
        promised = float(gradient @ step)
        if heads_for_known(theta, step, height + promised / 2):
            break
        converged = promised < likelihood.small_gain
        for length in 0.3 ** np.arange(20):
            trial = region.pulled_inside(theta + length * step)
            needed = height + 1e-4 * length * promised - 1e-13 * abs(height)
            # Once a step has gone too far, the value alone says whether a shorter one will do.
            if trial is None or (length < 1 and not likelihood.value(trial) >= needed):
                continue
            there = likelihood.derivatives(trial)
            if there[0] >= needed:
                is_stuck = length < TINY_STEP and there[0] - height < TINY_GAIN
                theta, (height, gradient, hessian) = trial, there
                break
        else:
            return Optimum(theta, height, converged)
        if converged or is_stuck:
            return Optimum(theta, height, converged)
    return Optimum(theta, height, False)
