"""Newton's method from several starts. It knows nothing of volatility."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lessons_lib.core.likelihood import SMALL_GAIN
from lessons_lib.core.region import TOUCHING
from lessons_lib.data.arrays import Bools, Floats
from lessons_lib.data.options import check_count
from lessons_lib.optimise.bundle import bundle_method
from lessons_lib.optimise.newton_step import dot, is_known, newton_step
from lessons_lib.optimise.nonlinear import maximise_within_nonlinear
from lessons_lib.optimise.problem import Optimum, Problem
from lessons_lib.runtime.addresses import call
from lessons_lib.runtime.compiling import compiled_in_order, same_when_compiled
from lessons_lib.runtime.parallel import on_threads
from lessons_lib.runtime.staging import WORK

SEARCH = 200  # what a search adds to `WORK` besides its steps: by the third, fits are repeating
WORTH_A_THREAD = 15_000  # starts times `Likelihood.cost`: about a millisecond
MANY_STARTS = 24
SHORTENING = 0.3  # of a step that goes too far


@dataclass(frozen=True)
class Newton:
    r"""The default optimiser: Newton's method, kept inside the parameters' limits.

    .. math:: \theta \leftarrow \theta - H(\theta)^{-1} g(\theta)

    A likelihood can have several peaks, so it climbs from each start that the model suggests and
    keeps the highest. It stops after the first if that peak is clearly the highest.

    Parameters
    ----------
    max_iterations : int
        The most steps from one start.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> ll.GARCH().fit(y, optimizer=Newton(max_iterations=2)).converged
    False
    """

    max_iterations: int = 200

    def __post_init__(self) -> None:
        check_count("max_iterations", self.max_iterations)

    def solve(self, problem: Problem) -> Optimum:
        """Find the highest peak that the problem's starts lead to."""
        best = self._highest(problem)
        WORK.add(SEARCH)
        return best

    def _highest(self, problem: Problem) -> Optimum:
        if problem.threshold == np.inf or len(problem.starts) == 1:
            return self.maximise_from(problem, problem.starts)
        first = self.maximise_from(problem, problem.starts[:1])
        if can_stop_early(problem, first):
            return first
        other = self.maximise_from(problem, problem.starts[1:])
        return other if other.value > first.value - SMALL_GAIN else first

    def maximise_from(self, problem: Problem, starts: Floats) -> Optimum:
        """Climb from each of these starts, and keep the highest peak."""
        likelihood, region, points = problem.likelihood, problem.region, starts.copy()
        if not region.nonlinear:
            heights, converged = self._within_linear(problem, points)
        elif likelihood.compiled and all(
            constraint.rarely_active for constraint in region.nonlinear
        ):
            heights, converged = self._mostly_within_linear(problem, points)
        else:
            heights, converged = maximise_within_nonlinear(problem, points, self.max_iterations)
        # Of two climbs that reach the same height but for rounding, prefer one that converged.
        best = (heights + SMALL_GAIN * converged).argmax()
        if not likelihood.smooth and not converged[best] and np.isfinite(heights[best]):
            return bundle_method(problem, points[best], self.max_iterations)
        return Optimum(points[best], float(heights[best]), bool(converged[best]))

    def _mostly_within_linear(self, problem: Problem, points: Floats) -> tuple[Floats, Bools]:
        """Ignore the nonlinear constraints, which only Python can keep. Repeat what leaves them."""
        starts = points.copy()
        heights, converged = self._within_linear(problem, points)
        repeat = ~np.array([problem.region.keeps_nonlinear(end) for end in points])
        if repeat.any():
            repeat |= ~converged  # such a climb may have been heading for a peak outside
            again = starts[repeat]
            ends = maximise_within_nonlinear(problem, again, self.max_iterations)
            points[repeat], (heights[repeat], converged[repeat]) = again, ends
        return heights, converged

    def _within_linear(self, problem: Problem, points: Floats) -> tuple[Floats, Bools]:
        """Run `maximise`: compiled once that pays, and then on threads if the climbs are dear."""
        likelihood, region = problem.likelihood, problem.region
        kernel = likelihood.compiled() if likelihood.compiled and WORK.is_heavy else None

        def climb(some: Floats) -> tuple[Floats, Bools]:
            with np.errstate(all="ignore"):
                return (_compiled_maximise if kernel else maximise)(
                    kernel or likelihood, likelihood.smooth, likelihood.small_gain, some,
                    region.lower, region.upper, region.normals, region.limits, self.max_iterations,
                )  # fmt: skip

        # A climb stops early near a peak that its own group has found. So the groups must not
        # depend on the machine, or the last digits would.
        if len(points) < 2 or len(points) * likelihood.cost < WORTH_A_THREAD:
            return climb(points)
        groups = np.array_split(points, 2 if len(points) < MANY_STARTS else 4)
        ends = on_threads(climb, groups) if kernel else [climb(group) for group in groups]
        heights, converged = map(np.concatenate, zip(*ends, strict=True))
        return heights, converged


def can_stop_early(problem: Problem, peak: Optimum) -> bool:
    """Tell whether a peak can be taken for the highest, without a climb from further starts."""
    is_high = peak.converged and peak.value > problem.threshold
    return is_high and set(problem.region.touched(peak.theta)) <= set(problem.usual_bounds)


def maximise(
    likelihood: Any, smooth: bool, small_gain: float, points: Floats,
    lower: Floats, upper: Floats, normals: Floats, limits: Floats, iterations: int,
) -> tuple[Floats, Bools]:  # fmt: skip
    """Move each row of `points` to the top of its hill; return the heights, and which converged.

    Each iteration proposes Newton's step, and shortens it until the log-likelihood really rises.
    Near the top of a surface that is not `smooth`, it soon gives up: `bundle_method` does better.
    Python runs this on a `Likelihood`, and compiled it takes a `CompiledKernel`.
    """
    count, size = points.shape
    heights, converged = np.empty(count), np.zeros(count, np.bool_)
    trial, gradient, hessian = np.empty(size), np.empty(size), np.empty((size, size))
    value_only = gradient[:0]  # see `Kernel`
    for row in range(count):
        theta = points[row]
        height = evaluate(likelihood, theta, gradient, hessian)
        if not math.isfinite(height):
            heights[row] = -math.inf
            continue
        overshot = False
        for _ in range(iterations):
            step = newton_step(theta, gradient, hessian, normals, limits)
            promised = dot(gradient, step)
            if is_known(points[:row], heights, converged, theta, step, height + promised / 2):
                break
            rounding = 1e-13 * abs(height)
            is_last = promised < small_gain
            length, rose = 1.0, False
            shortest = 1e-12 if smooth or promised > 0.1 else 0.5
            while length > shortest and not rose:
                for i in range(size):
                    trial[i] = theta[i] + length * step[i]
                    if trial[i] < lower[i] + TOUCHING:
                        trial[i] = lower[i]
                    if trial[i] > upper[i] - TOUCHING:
                        trial[i] = upper[i]
                # A trial brings its derivatives along, unless it is likely to fail: a whole step
                # after one that went too far, or a step that has been shortened twice.
                needed, reached = height + 1e-4 * length * promised - rounding, math.inf
                if is_last or (overshot and length == 1) or length < SHORTENING:
                    reached = evaluate(likelihood, trial, value_only, hessian)
                if reached >= needed and not is_last:
                    reached = evaluate(likelihood, trial, gradient, hessian)
                rose = reached >= needed
                overshot = length < 1 or not rose
                length *= SHORTENING
            if rose:
                height = reached
                for i in range(size):
                    theta[i] = trial[i]
            converged[row] = is_last
            if is_last or not rose:
                break
        heights[row] = height if math.isfinite(height) else -math.inf
    return heights, converged


_compiled_maximise = compiled_in_order(maximise)


def _by_address(kernel: Any, point: Floats, gradient: Floats, hessian: Floats) -> float:
    """Put the free parameters among the fixed ones, and pick out their derivatives."""
    address, arguments, whole, free = kernel
    if not len(free):
        return call(address, (point, *arguments, gradient, hessian))
    size = len(whole) if len(gradient) else 0
    theta, slopes, bends = whole.copy(), np.empty(size), np.empty((size, size))
    for i in range(len(free)):
        theta[free[i]] = point[i]
    height = call(address, (theta, *arguments, slopes, bends))
    for i in range(len(gradient)):
        gradient[i] = slopes[free[i]]
        for j in range(len(gradient)):
            hessian[i, j] = bends[free[i], free[j]]
    return height


@same_when_compiled(_by_address)
def evaluate(likelihood: Any, point: Floats, gradient: Floats, hessian: Floats) -> float:
    """Compute the log-likelihood and, unless `gradient` is empty, fill in its derivatives."""
    return float(likelihood.kernel(point, likelihood.data, likelihood.settings, gradient, hessian))
