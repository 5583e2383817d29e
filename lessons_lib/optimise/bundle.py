r"""The last steps to a peak that lies on a kink, as EGARCH's |z| can make one.

On the ridge of a roof the slope is nowhere zero, and the derivatives on one side know nothing of
the other, so Newton's steps keep overshooting. But each overshoot shows the plane of the far side.
This is a bundle method: it keeps those planes, and climbs the roof that they make together,

.. math:: \max_d\; \min_j\, (c_j + g_j^\top d) + \tfrac12 d^\top H d
"""

import math
from typing import NamedTuple

import numpy as np

from lessons_lib.core.region import Region
from lessons_lib.data.arrays import Floats
from lessons_lib.optimise.newton_step import newton_step
from lessons_lib.optimise.nonlinear import step_inside
from lessons_lib.optimise.problem import Optimizer, Optimum, Problem

WORTH_A_CLIMB = 1e-6  # in log-likelihood
DISTRUST = 0.01  # of the curvature between here and where a plane was seen


class Point(NamedTuple):
    """A place that the search has tried, with the likelihood's value and derivatives there."""

    theta: Floats
    value: float
    gradient: Floats
    hessian: Floats


def bundle_method(problem: Problem, theta: Floats, iterations: int) -> Optimum:
    """Go on climbing where Newton's steps keep overshooting."""
    likelihood, region = problem.likelihood, problem.region
    here = Point(theta, *likelihood.derivatives(theta))
    others: list[Point] = []
    caution = 1.0  # shortens the steps where more planes do not help
    for _ in range(iterations):
        if not np.isfinite(here.hessian).all():
            break
        linear = region.tangents(here.theta)
        plain = newton_step(here.theta, here.gradient, here.hessian, linear.normals, linear.limits)
        if likelihood.roughness and here.gradient @ plain < likelihood.roughness:
            return Optimum(here.theta, here.value, True)
        dome = _dome(here.hessian)
        heights, slopes = _planes(here, [here, *others], dome)
        step = _top_of_roof(here.theta, heights, slopes, caution * dome, linear)
        promised = float((heights + slopes @ step).min())
        if promised < likelihood.small_gain:
            # Far from any peak, enough caution would make a step small too.
            return Optimum(here.theta, here.value, bool(here.gradient @ plain < 1))

        trial = region.pulled_inside(here.theta + step)
        there = None if trial is None else Point(trial, *likelihood.derivatives(trial))
        if there is None or not (math.isfinite(there.value) and np.isfinite(there.gradient).all()):
            caution *= 4
            continue
        if there.value > here.value:
            here, there, caution = there, here, max(caution / 2, 1.0)
        else:
            height, slope = _planes(here, [there], dome)
            if (height + slope @ step)[0] > promised / 2:  # its plane would allow that step again
                caution *= 4
        others = [there, *others[: 2 * len(theta)]]
    return Optimum(here.theta, here.value, False)


def look_across(optimizer: Optimizer, problem: Problem, best: Optimum, moves: Floats) -> Optimum:
    """Look for a higher peak just beyond a kink that is a valley, and not a ridge.

    Go a little way along each of `moves`, to both sides. Newton's step from there usually leads
    back. Where it promises a higher peak on its own side, climb that.
    """
    likelihood, region = problem.likelihood, problem.region
    for move in np.vstack([moves, -moves]):
        probe = best.theta + move
        if region.broken(probe):
            continue
        value, gradient, hessian = likelihood.derivatives(probe)
        step = step_inside(region, probe, gradient, hessian)
        if (move + step) @ move > 0 and value + gradient @ step / 2 > best.value + WORTH_A_CLIMB:
            other = optimizer.solve(problem._replace(starts=probe[np.newaxis]))
            best = other if other.converged and other.value > best.value else best
    return best


def _dome(hessian: Floats) -> Floats:
    """Turn downwards any direction in which the surface curves upwards."""
    sizes = np.sqrt(np.abs(hessian.diagonal())) + 1e-8
    values, vectors = np.linalg.eigh(hessian / np.outer(sizes, sizes))
    turned = -(vectors * np.maximum(np.abs(values), 1e-10)) @ vectors.T
    return np.asarray(turned * np.outer(sizes, sizes))


def _planes(here: Point, points: list[Point], dome: Floats) -> tuple[Floats, Floats]:
    """Extend each point's smooth piece to `here`. Give its height above ours, and its slope."""
    ways = here.theta - np.array([point.theta for point in points])
    gradients, bends = np.array([point.gradient for point in points]), ways @ here.hessian
    values = np.array([point.value for point in points]) + ((gradients + bends / 2) * ways).sum(1)
    margins = -DISTRUST * (ways @ dome * ways).sum(axis=1)
    return np.maximum(np.abs(values - here.value), margins), gradients + bends


def _top_of_roof(
    theta: Floats, heights: Floats, slopes: Floats, dome: Floats, linear: Region
) -> Floats:
    """Find the best step, with its gain as one more coordinate that must stay below each plane."""
    size, count = len(theta), len(linear.limits)
    sizes = np.sqrt(-dome.diagonal())  # in these units the planes are not all but parallel
    normals = np.zeros((count + len(heights), size + 1))
    normals[:count, :size], normals[count:, :size] = linear.normals / sizes, slopes / sizes
    normals[count:, size] = -1.0
    limits = np.append(-linear.slack(theta), -heights)
    lengths = np.linalg.norm(normals, axis=1) + 1e-300
    hessian, point = np.zeros((size + 1, size + 1)), np.zeros(size + 1)
    hessian[:size, :size] = dome / np.outer(sizes, sizes)
    normals, limits = normals / lengths[:, np.newaxis], limits / lengths
    for _ in range(
        len(heights) + 2
    ):  # a step may take hold of a constraint, and only the next lets go
        gradient = np.append(hessian[:size] @ point, 1.0)
        step = newton_step(point, gradient, hessian, normals, limits)
        if not gradient @ step > 1e-13:
            break
        point = point + step
    return np.asarray(point[:size] / sizes)
