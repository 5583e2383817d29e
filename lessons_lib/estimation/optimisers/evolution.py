"""Hand a model's problem to a genetic algorithm, which needs a box and no derivatives."""

import numpy as np

from lessons_lib.estimation.optimisers.newton_step import newton_step
from lessons_lib.estimation.optimisers.problem import Optimum, Problem
from lessons_lib.estimation.optimisers.region import Region
from lessons_lib.estimation.parameters import Parameter
from lessons_lib.genetic.algorithm import GeneticAlgorithm
from lessons_lib.genetic.space import Space, make_space
from lessons_lib.series.arrays import Floats

REACH = 2.0  # beyond the starts, for a parameter that has neither a limit nor a span
NEAR_ENOUGH = 0.1  # in log-likelihood: far less than any test could notice


def search_space(parameters: tuple[Parameter, ...], region: Region, starts: Floats) -> Space:
    """Box the parameters in. The walls are the joint ones, and limits that are not allowed."""
    lower = np.where(np.isfinite(region.lower), region.lower, starts.min(axis=0) - REACH)
    upper = np.where(np.isfinite(region.upper), region.upper, starts.max(axis=0) + REACH)
    for i, p in enumerate(parameters):
        if p.span:
            lower[i], upper[i] = np.clip(p.span, region.lower[i], region.upper[i])
    excluded = np.array([p.strict and not p.search for p in parameters])
    involved = region.normals != 0
    walls = (involved.sum(axis=1) > 1) | (involved & excluded).any(axis=1)
    box = np.array([lower, upper, [p.logarithmic for p in parameters]], dtype=float)
    return make_space(box, region.normals[walls], region.limits[walls])


def solve_by_evolution(
    algorithm: GeneticAlgorithm, problem: Problem, parameters: tuple[Parameter, ...]
) -> Optimum:
    """Search, and then judge the result, since a genetic algorithm cannot tell when it is done.

    It has converged if a Newton step from its best point promises next to nothing. The step is not
    taken: the estimate is the algorithm's own.
    """
    likelihood, region = problem.likelihood, problem.region
    space = search_space(parameters, region, problem.starts)
    score = likelihood.scorer()

    def score_within_curves(points: Floats) -> Floats:
        return np.where([region.is_within_curves(point) for point in points], score(points), np.nan)

    found = algorithm.search(score_within_curves if region.curves else score, space)
    walls = region.tangents(found.x)
    _, gradient, hessian = likelihood.derivatives(found.x)
    step = newton_step(found.x, gradient, hessian, walls.normals, walls.limits)
    return Optimum(found.x, found.value, bool(gradient @ step / 2 < NEAR_ENOUGH), found.history)
