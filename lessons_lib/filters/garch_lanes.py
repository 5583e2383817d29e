"""Score a population from a model's own ``step`` and ``log_density``, many candidates at once.

One recursion cannot use vector instructions, as each day waits for the day before. But the
candidates do not wait for each other. So they are the inner loop, and the compiler puts one into
each *lane* of a vector. Lesson 35 builds such a loop step by step.

All the numbers of up to `LANES` candidates stand in one table, with a column for each candidate.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numba.core.errors import NumbaError

from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.shocks.base import Shocks
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.filters.garch_loop import Variance, cache_name, can_be_cached, data_loop
from lessons_lib.runtime.addresses import address_of, call
from lessons_lib.runtime.arithmetic import WIDTH
from lessons_lib.runtime.compiling import (
    TABLE,
    VECTOR,
    WHOLE,
    compiled_equation,
    compiled_in_order,
    compiled_variant,
    is_own,
)
from lessons_lib.runtime.elementary import log
from lessons_lib.runtime.jet_tables import as_tuple, value, variables
from lessons_lib.runtime.parallel import on_threads
from lessons_lib.runtime.scalar_jets import scalar_variable, scalar_variables

LANES = 64  # a constant, which lets the compiler see that the rows do not overlap
# The rows. After the state come the weights, the shape of the shocks, and their constants.
TOTAL, PRODUCT, RESIDUAL, STATE = range(4)
SHARED = 8  # days whose variances share one logarithm: safe from 1e-38 to 1e38
WORTH_A_THREAD = 200_000  # candidates times days


def with_lanes(likelihood: Likelihood, run: GarchFilter) -> Likelihood:
    """Score populations in lanes, for a model with one lag and a mean that is a regression."""
    parts, one_by_one = run.parts, likelihood.scorer()
    if parts.variance.nested or parts.variance_columns or not parts.mean.is_regression:
        return likelihood

    def population(points: Floats, *_: Floats) -> Floats:
        loop = lane_loop(parts.variance, type(parts.shocks))
        if loop is None or not len(points):
            return one_by_one(points)
        size = LANES if len(points) * len(run.y) < WORTH_A_THREAD else LANES // 2
        pieces = [points[first : first + size] for first in range(0, len(points), size)]
        with np.errstate(all="ignore"):
            tasks = [_arguments(run, piece) for piece in pieces]
        if size == LANES:
            for task in tasks:
                loop(*task)
        else:
            on_threads(lambda task: loop(*task), tasks)
        values = np.concatenate([task[0][TOTAL, :size] for task in tasks])[: len(points)]
        if (lost := np.isinf(values)).any():  # a product may have left the range
            values[lost] = one_by_one(points[lost])
        return values

    return likelihood._replace(population=population)


def _arguments(run: GarchFilter, points: Floats) -> tuple[Floats, int, Floats, Floats, Floats]:
    """Lay some candidates out for the loop."""
    parts, means, count = run.parts, run.design.shape[1], len(points)
    constants = np.broadcast_to(parts.fixed_inputs, (count, len(parts.fixed_inputs)))
    inputs = np.hstack([points, constants]).take(parts.input_places, axis=1)
    recursion = address_of(data_loop(parts.variance, False, None, 0))
    states = _first_states(recursion, inputs, run.presamples(points), means, parts.variance.states)
    shape = points[:, len(parts.names) - len(parts.shocks.parameters) :]
    given = np.hstack([states, inputs[:, means:], shape, points[:, :means]])
    lanes = WIDTH * math.ceil(count / WIDTH)  # spare ones repeat the last candidate
    given = given[np.minimum(np.arange(LANES), count - 1)].T
    table = np.zeros((STATE + len(given) - means + _count_constants(type(parts.shocks)), LANES))
    table[STATE : STATE + len(given) - means] = given[: len(given) - means]
    table[PRODUCT] = 1.0
    return table, lanes, np.ascontiguousarray(given[len(given) - means :]), run.y, run.design


@compiled_in_order
def _first_states(recursion: int, inputs: Floats, before: Floats, means: int, rows: int) -> Floats:
    """Let the plain loop, on a series of no days, turn each pre-sample value into a first state."""
    states, slots = np.empty((len(inputs), rows)), np.zeros(inputs.shape[1], np.intp)
    state, ma_state, none = np.empty((rows, 1)), np.zeros((1, 1)), np.empty((0, 0))
    no_days = np.empty(0), np.empty((0, means)), none
    for i in range(len(inputs)):
        for row in range(rows):
            state[row, 0] = before[i]
        rest = state, ma_state, True, none, none, none
        call(recursion, (inputs[i], slots, none, *no_days, *rest))
        for row in range(rows):
            states[i, row] = state[row, 0]
    return states


@cache
def lane_loop(variance: Variance, kind: type[Shocks]) -> Callable[..., None] | None:
    """Compile the loop that scores many candidates. Give None if jets cannot follow the model."""
    step, log_density = map(compiled_equation, (variance.step, kind.log_density))
    constants, shapes = compiled_equation(kind.constants), len(kind.parameters)
    states, logarithmic, known = variance.states, variance.logarithmic, _count_constants(kind)
    at_weights = STATE + states
    at_shape = at_weights + variance.weights
    state_at, weights_at, known_at = (
        scalar_variables(0, count, LANES) for count in (states, variance.weights, shapes + known)
    )
    plain, shape_in, as_floats = scalar_variable(0), variables(0, shapes), as_tuple(0, 1 + known)
    as_state = as_tuple(0, states, is_scalar=True)

    def score(table: Floats, lanes: int, slopes: Floats, y: Floats, design: Floats) -> None:
        """Add up each lane's log-likelihood. `slopes` has the coefficients of the mean."""
        flat, lanes = table.ravel(), min(lanes, LANES)
        for i in range(lanes):
            shape = shape_in(table[at_shape:, i], None, 0)
            worked_out = as_floats((0.0, *constants(*shape)))
            for k in range(known):
                table[at_shape + shapes + k, i] = worked_out[1 + k]
        for t in range(len(y)):
            for i in range(lanes):
                flat[RESIDUAL * LANES + i] = y[t]
            for j in range(len(slopes)):
                for i in range(lanes):
                    flat[RESIDUAL * LANES + i] -= slopes[j, i] * design[t, j]
            for i in range(lanes):
                e, now = plain(flat[RESIDUAL * LANES + i]), state_at(flat, STATE * LANES + i)
                z = e * math.exp(-now[0] / 2) if logarithmic else e / math.sqrt(now[0])
                flat[RESIDUAL * LANES + i] = value(z)
                if logarithmic:
                    flat[TOTAL * LANES + i] -= value(now[0]) / 2
                else:
                    flat[PRODUCT * LANES + i] *= value(now[0])
                tomorrow = as_state(step(e, *now, *weights_at(flat, at_weights * LANES + i)))
                for k in range(states):  # an unsigned index needs no check for a negative one
                    flat[np.uint64((STATE + k) * LANES + i)] = value(tomorrow[k])
            for i in range(lanes):  # in a short loop, the processor overlaps more of the rounds
                z = plain(flat[RESIDUAL * LANES + i])
                density = log_density(z, *known_at(flat, at_shape * LANES + i))
                flat[TOTAL * LANES + i] += value(density)
            for i in range(lanes if t % SHARED == 0 or t == len(y) - 1 else 0):
                flat[TOTAL * LANES + i] -= log(flat[PRODUCT * LANES + i]) / 2
                flat[PRODUCT * LANES + i] = 1.0

    variant = f"{cache_name(variance)}_{kind.__name__}"
    keep = can_be_cached(variance) and is_own(kind)
    try:
        return compiled_variant(score, variant, keep, (TABLE, WHOLE, TABLE, VECTOR, TABLE))
    except NumbaError:
        return None


@cache
def _count_constants(kind: type[Shocks]) -> int:
    return len(kind.constants(*kind.guess))
