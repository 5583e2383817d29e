"""Hand a model's problem to a genetic algorithm, which needs a box and no derivatives."""

import numpy as np

from lessons_lib.core.parameters import Parameter
from lessons_lib.core.region import Region
from lessons_lib.data.arrays import Floats
from lessons_lib.optimise.genetic.algorithm import GeneticAlgorithm
from lessons_lib.optimise.genetic.space import LINEAR, LOGARITHMIC, LOGIT, Space, make_space
from lessons_lib.optimise.newton import Newton
from lessons_lib.optimise.nonlinear import step_inside
from lessons_lib.optimise.problem import Optimum, Problem

REACH = 2.0  # beyond the starts, for a parameter that has neither a limit nor a span
NEAR_ENOUGH = 0.1  # in log-likelihood: far less than any test could notice


def search_space(
    parameters: tuple[Parameter, ...], region: Region, starts: Floats, scale: str
) -> Space:
    """Box the parameters in. Joint constraints cut the box, as do limits that are not allowed.

    A likelihood's narrow peaks lie next to the model's limits, so a `scale` of "logit" applies to
    the parameters that have a limit, alone or jointly.
    """
    lower = np.where(np.isfinite(region.lower), region.lower, starts.min(axis=0) - REACH)
    upper = np.where(np.isfinite(region.upper), region.upper, starts.max(axis=0) + REACH)
    for i, p in enumerate(parameters):
        if p.span:
            lower[i], upper[i] = np.clip(p.span, region.lower[i], region.upper[i])
    excluded = np.array([p.strict and not p.search for p in parameters])
    involved = region.normals != 0
    joint = involved.sum(axis=1) > 1
    cutting = joint | (involved & excluded).any(axis=1)

    scales = np.full(len(parameters), LINEAR)
    if scale == "logit":
        own_limit = np.isfinite([(p.lower, p.upper) for p in parameters]).any(axis=1)
        scales[own_limit | involved[joint].any(axis=0)] = LOGIT
    scales[[p.logarithmic for p in parameters]] = LOGARITHMIC
    return make_space(
        np.array([lower, upper, scales]), region.normals[cutting], region.limits[cutting]
    )


def solve_by_evolution(
    algorithm: GeneticAlgorithm, problem: Problem, parameters: tuple[Parameter, ...]
) -> Optimum:
    """Search, and then judge the result. The estimate is always the algorithm's own best point."""
    likelihood, region = problem.likelihood, problem.region
    space = search_space(parameters, region, problem.starts, algorithm.scale)
    score = likelihood.scorer()

    def inside(point: Floats) -> Floats:
        moved = region.pulled_inside(point)
        return np.full_like(point, np.nan) if moved is None else moved

    def score_inside(points: Floats) -> Floats:
        """Let a candidate beyond a nonlinear constraint stand for the nearest point on it."""
        moved, values = np.array([inside(point) for point in points]), np.full(len(points), np.nan)
        usable = ~np.isnan(moved[:, 0])
        if usable.any():
            values[usable] = score(moved[usable])
        return values

    found = algorithm.search(score_inside if region.nonlinear else score, space)
    best = inside(found.x) if region.nonlinear else found.x
    return Optimum(best, found.value, _is_at_the_top(problem, best, found.value), found.history)


def _is_at_the_top(problem: Problem, point: Floats, value: float) -> bool:
    """Tell whether Newton's method gains next to nothing, from this point or from the starts.

    A genetic algorithm cannot tell when it is done. A climb from its point shows whether it stopped
    short of a peak, and climbs from the model's starts show whether it is on a lower hill.
    """
    _, gradient, hessian = problem.likelihood.derivatives(point)
    promised = gradient @ step_inside(problem.region, point, gradient, hessian) / 2
    if not promised < NEAR_ENOUGH:
        return False  # one step settles it, which spares a large model the climbs
    highest = Newton().maximise_from(problem, np.vstack([point, problem.starts]))
    return highest.value - value < NEAR_ENOUGH
