"""The last steps to a peak that lies on a kink, or *crease*, as EGARCH's |z| can make one."""

import numpy as np

from lessons_lib.estimation.optimisers.newton_step import newton_step
from lessons_lib.estimation.optimisers.problem import Optimum, Problem
from lessons_lib.series.arrays import Floats


def follow_crease(problem: Problem, theta: Floats, iterations: int) -> Optimum:
    """Go on climbing where Newton's steps keep overshooting.

    On the ridge of a roof the slope is nowhere zero, and the Hessian on either side knows nothing
    of the ridge. But a step across it shows a jump in the gradient, and the jump points across the
    ridge. So after each failed step, add the curvature that would explain the jump. Later steps are
    then short across the crease, and keep their full length along it.
    """
    likelihood, region = problem.likelihood, problem.region
    value, gradient, hessian = likelihood.derivatives(theta)
    learnt = np.zeros_like(hessian)

    def step_with(curvature: Floats) -> Floats:
        walls = region.tangents(theta)
        return newton_step(theta, gradient, curvature, walls.normals, walls.limits)

    def plain_gain() -> float:
        """Compute what Newton's step from here promises, with none of the learnt curvature."""
        return float(gradient @ step_with(hessian))

    for _ in range(iterations):
        if likelihood.roughness and plain_gain() < likelihood.roughness:
            return Optimum(theta, value, True)
        step = step_with(hessian + learnt)
        if gradient @ step < likelihood.small_gain:
            # Far from any peak, enough added curvature would make a step small too.
            return Optimum(theta, value, plain_gain() < 1)
        trial = region.pulled_inside(theta + step)
        if trial is None:
            break
        there = likelihood.derivatives(trial)
        if there[0] > value:
            theta, (value, gradient, hessian) = trial, there
            continue
        with np.errstate(all="ignore"):
            jump = there[1] - gradient - hessian @ step
            explained = np.outer(jump, jump) / (jump @ step)
        if not (np.isfinite(explained).all() and explained.trace() < 0):
            break
        learnt += explained
    return Optimum(theta, value, False)
