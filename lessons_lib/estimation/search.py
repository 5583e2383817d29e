"""The search for the highest peak of a likelihood: where it starts, and when it is done."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import cast

import numpy as np

from lessons_lib.core.constraints import make_region
from lessons_lib.core.likelihood import SMALL_GAIN, Likelihood
from lessons_lib.core.parameters import PASTED
from lessons_lib.core.region import Region
from lessons_lib.core.specification import SHORT_SERIES
from lessons_lib.data.arrays import Floats
from lessons_lib.estimation.accelerators import AnyOptimizer, Starts
from lessons_lib.estimation.definition import checked_starts, run_checked
from lessons_lib.estimation.standardised import Standardised
from lessons_lib.optimise.bundle import look_across
from lessons_lib.optimise.evolution import solve_by_evolution
from lessons_lib.optimise.genetic.algorithm import GeneticAlgorithm
from lessons_lib.optimise.newton import Newton, can_stop_early
from lessons_lib.optimise.problem import Optimum, Problem
from lessons_lib.runtime.compiling import is_own

NEARBY = (0.1, 0.03)  # in standard errors of a mean: how far apart the peaks that kinks make lie
NESTED_STARTS = 3  # and any others that are as near


def find_peak(
    task: Standardised, optimizer: AnyOptimizer, start: Floats | None,
    near: Mapping[str, float] | None = None,
) -> Optimum:  # fmt: skip
    """Maximise the likelihood, from the user's `start` or else from the model's own starts.

    Given `near`, only the starts that are nearest to those values are tried.
    """
    solve = partial(_solve, task, optimizer, start is None)
    is_default = start is None and optimizer == Newton()
    if is_default and (best := _by_shortcut(task, solve)):
        return best

    starts = default_starts(task, near) if start is None else _given(task, start)
    problem = Problem(task.likelihood, task.region, *starts)
    invertibility, is_local = task.invertibility, not isinstance(optimizer, GeneticAlgorithm)

    def solve_invertibly(problem: Problem) -> Optimum:
        return invertibility.solve(solve, problem, is_local) if invertibility else solve(problem)

    best, floor = solve_invertibly(problem), task.variance_floor
    if any(constraint.slack(best.theta) < 0 for constraint in floor):
        problem = problem._replace(region=problem.region.adding(*floor))
        best = solve_invertibly(problem)

    # A short series has many peaks, so make sure that no simpler model inside this one is better.
    if is_default and len(task.sample.y) < SHORT_SERIES:
        region = problem.region
        inside = region.adding(invertibility.constraint) if invertibility else region
        for peak in _nested_peaks(task):
            if task.likelihood.value(peak) > best.value + SMALL_GAIN and not region.broken(peak):
                best = solve(Problem(task.likelihood, inside, peak[np.newaxis]))
    return best


def chosen_optimizer(task: Standardised, optimizer: object, has_start: bool) -> AnyOptimizer:
    """Check the user's optimiser, or pick the default."""
    if optimizer is None:
        choose = task.accelerator.optimizer
        return choose(task.model) if choose and not has_start else Newton()
    if isinstance(optimizer, GeneticAlgorithm):
        if has_start:
            raise ValueError(
                "A genetic algorithm draws its own starts. Leave out start=, or leave out "
                "optimizer= to climb from there by Newton's method."
            )
    elif isinstance(optimizer, type) or not hasattr(optimizer, "solve"):
        raise ValueError(
            f"optimizer={optimizer!r} is unknown: pass an object like Newton() or RealGA()."
        )
    return cast(AnyOptimizer, optimizer)


def _solve(
    task: Standardised, optimizer: AnyOptimizer, look_around: bool, problem: Problem
) -> Optimum:
    """Run the optimiser once. After Newton's method, also look beyond any kinks near its peak."""
    if isinstance(optimizer, GeneticAlgorithm):
        return solve_by_evolution(optimizer, problem, task.map.parameters)
    best = optimizer.solve(problem)
    kinked = [p.name in task.whole.kinked for p in task.map.parameters]
    if not (any(kinked) and look_around and best.converged and isinstance(optimizer, Newton)):
        return best
    error, directions = 1 / math.sqrt(len(task.sample.y)), np.eye(len(kinked))[kinked]
    moves = np.vstack([share * error * directions for share in NEARBY])
    return look_across(optimizer, problem, best, moves)


def _by_shortcut(task: Standardised, solve: Callable[[Problem], Optimum]) -> Optimum | None:
    """Search from an accelerator's pilot estimate. Keep the peak only if it is clearly the top."""
    offer = task.accelerator.shortcut
    starts = offer(task.model, task.sample) if offer and not task.fixed else None
    if starts is None or any(task.region.broken(point) for point in starts.points):
        return None
    problem = Problem(task.likelihood, task.region, *starts)
    best = solve(problem._replace(threshold=math.inf))  # every one of these starts is needed
    if not can_stop_early(problem, best):
        return None
    return best if not task.invertibility or task.invertibility.holds(best.theta) else None


def default_starts(task: Standardised, near: Mapping[str, float] | None = None) -> Starts:
    """Give the accelerator's starts or the model's, moved into the region that is left to them."""
    model, region = task.model, task.region
    if task.accelerator.starts:
        starts = task.accelerator.starts(model, task.sample)
        if not (task.fixed or region.nonlinear):
            return starts
    else:
        starts = Starts(checked_starts(model, model.starts(task.sample)))
        if not is_own(type(model)):
            _require_inside(make_region(model.parameters, ()), starts.points)
            with np.errstate(all="ignore"):
                run_checked(model, starts.points[0], task.sample)
    points = task.map.free_part(_nearest(task, starts.points, near) if near else starts.points)
    inside = [moved for point in points if (moved := region.nearest_inside(point)) is not None]
    if not inside:
        raise ValueError(
            f"A fit of {model.name} has nowhere to search: no values of its free parameters keep "
            f"within the bound {region.broken(points[0])[0]}. Fix other values, or run the model "
            "at given parameters with filter()."
        )
    return starts._replace(points=np.array(inside))


def _nearest(task: Standardised, points: Floats, values: Mapping[str, float]) -> Floats:
    """Keep the starts that suit a simpler model, if several were made for it.

    A long memory less its beta, say, is a poor start for ARCH, and costs a long climb.
    """
    names = [p.name for p in task.model.parameters]
    held = points[:, [names.index(name) for name in values]]
    distances = np.abs(held - list(values.values())).sum(axis=1)
    if np.count_nonzero(distances == 0) < 2:
        return points
    return np.asarray(points[distances <= np.sort(distances)[:NESTED_STARTS].max()])


def _given(task: Standardised, theta: Floats) -> Starts:
    points = task.map.to_free(theta)[np.newaxis]
    return Starts(_require_inside(task.region, points))


def _require_inside(region: Region, points: Floats) -> Floats:
    """Refuse a start beyond a bound, unless only by a rounding error, as a pasted one may be."""
    for point in points:
        is_near = -PASTED < region.slack(point).min(initial=0) < 0
        if is_near and (moved := region.nearest_inside(point)) is not None:
            point[:] = moved
        for label in region.broken(point):
            raise ValueError(f"A start or guess lies beyond the bound {label}: choose one inside.")
    return points


def _nested_peaks(task: Standardised) -> Iterator[Floats]:
    """Fit the simpler models inside this one, and give their estimates as points of its search."""
    more = task.accelerator.nested(task.model) if task.accelerator.nested else []
    for values in (*task.model.traits.nested, *more):
        if values.keys() & task.fixed.keys():
            continue
        simpler = task.fixing(values)
        with suppress(ValueError):  # the user's own fixed values or constraints may rule it out
            is_free = len(simpler.map.parameters) > 0
            point = find_peak(simpler, Newton(), None, values).theta if is_free else np.empty(0)
            yield task.map.free_part(simpler.map.to_standard(point))


def newton_peak(
    likelihood: Likelihood, region: Region, starts: Floats,
    threshold: Callable[[Floats], float] | None = None,
) -> Optimum:  # fmt: skip
    """Maximise a likelihood that belongs to no `Model`, as DCC's second step does.

    With a `threshold`, the first start is enough if its peak is higher than ``threshold(peak)``.
    """
    problem = Problem(likelihood, region, starts)
    if threshold is None or len(starts) == 1:
        return Newton().solve(problem)
    first = Newton().solve(problem._replace(starts=starts[:1]))
    if can_stop_early(problem._replace(threshold=threshold(first.theta)), first):
        return first
    return Newton().solve(problem._replace(starts=np.vstack([first.theta, starts[1:]])))
