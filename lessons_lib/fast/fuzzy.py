"""Fuzzy GARCH's starts, its default optimiser, and a kernel that scores whole populations."""

import math
from itertools import product

import numpy as np

from lessons_lib.core.constraints import make_region
from lessons_lib.core.differences import with_totals
from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.shocks.student import log_constant
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.estimation.accelerators import AnyOptimizer, Starts
from lessons_lib.filters.fuzzy import CENTRES, blend, rule_weights
from lessons_lib.models.fuzzy import FuzzyGARCH
from lessons_lib.models.garch import GARCH
from lessons_lib.optimise.genetic.real import RealGA
from lessons_lib.optimise.newton import Newton
from lessons_lib.runtime.arithmetic import add_log
from lessons_lib.runtime.compiling import compiled

# With dozens of parameters no search covers all the hills, and crowding only slows the climb.
MEMBERSHIP_SEARCH = RealGA(100, 200, crowding=None, scale="linear")
# Starts for Newton's method, as omega, alpha and beta: a long memory, a short one, and none.
TYPICAL_RULES = ((0.02, 0.08, 0.9), (0.3, 0.2, 0.5), (0.8, 0.1, 0.1))


def optimizer(model: FuzzyGARCH) -> AnyOptimizer:
    """Choose Newton's method, or a genetic algorithm where the memberships are estimated."""
    return MEMBERSHIP_SEARCH if model.estimates_memberships else Newton()


def starts(model: FuzzyGARCH, sample: Sample) -> Starts:
    """Start from the fitted GARCH in every rule, and from typical rules for falls and rises."""
    garch = GARCH(mean="zero", dist=model.dist, presample=model.presample).fit(sample.y).theta
    fitted, shape = garch[:CENTRES], garch[CENTRES:]
    pairs = [(fitted, fitted), *product(np.array(TYPICAL_RULES), repeat=2)]
    is_slow = model.estimates_memberships and (model.lags or 1) > 1
    points = [
        model.blended_start(falls, rises, shape) for falls, rises in pairs[: 1 if is_slow else None]
    ]
    limits = make_region(model.parameters, ())
    return Starts(np.clip(points, limits.lower, limits.upper))


def likelihood(model: FuzzyGARCH, sample: Sample, plain: Likelihood) -> Likelihood:
    """Score many points in one compiled call, if its own densities agree with the model's."""
    y, shared = sample.y, model.memory == "blended"
    if model.dist not in ("normal", "t"):
        return plain

    def totals(thetas: Floats) -> Floats:
        nus = thetas[:, -1].copy() if model.dist == "t" else np.full(len(thetas), math.inf)
        return logliks(model.table(thetas), nus, y, model.start_value(y), shared)

    trial = model.starts(sample)
    if not math.isclose(totals(trial[np.newaxis])[0], plain.value(trial), rel_tol=1e-9):
        return plain
    return with_totals(plain, totals, model.step_sizes)


@compiled
def logliks(tables: Floats, nus: Floats, y: Floats, start: float, shared: bool) -> Floats:
    """Compute the log-likelihood of each of many tables of rules, for normal or t shocks.

    Their densities are spelled out here so that the days can share their logarithms, which would
    otherwise take longer than the rules themselves.
    """
    values = np.empty(len(tables))
    for i in range(len(tables)):
        h, nu = blend(tables[i], rule_weights(tables[i], y), y, start, shared)[0], nus[i]
        logs, product, misfit = 0.0, 1.0, 0.0
        for t in range(len(y)):
            logs, product = add_log(logs, product, h[t])
        logs += math.log(product)
        if nu == math.inf:
            for t in range(len(y)):
                misfit += y[t] * y[t] / h[t]
        else:
            product = 1.0
            for t in range(len(y)):
                misfit, product = add_log(misfit, product, 1.0 + y[t] * y[t] / ((nu - 2) * h[t]))
            misfit = (nu + 1) * (misfit + math.log(product))
        values[i] = len(y) * log_constant(nu) - 0.5 * (logs + misfit)
    return values
