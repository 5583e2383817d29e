"""A pass through the data: the recursion, the density and the chain rule, some days at a time.

Nothing here knows the model, whose loops come by their addresses. So one compiled copy serves every
model, and a compiled search can call it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.filters.garch_density import BLOCK, day_rows
from lessons_lib.filters.presample import Parabola, parabola_at
from lessons_lib.runtime.addresses import call
from lessons_lib.runtime.blocks import gradient_blocks, hessian_blocks, width_for
from lessons_lib.runtime.compiling import helper
from lessons_lib.runtime.jet_tables import row_length, triangle
from lessons_lib.runtime.staging import PASSES, staged

# If the squared slope of the log variance, or the likelihood's curvature, is beyond this per day,
# the recursion magnifies its own rounding errors. A climb must not go into that noise.
CHAOTIC = 1e14
KEPT_BLOCKS = 40  # for the way back; earlier ones are computed again, so that memory stays small
NO_TABLES = np.empty((1, 0, 0))  # in place of a table for each block


class Loops(NamedTuple):
    """The addresses of a model's loops. One that is not needed is zero.

    A model has either the two of `garch_loop`, or the three of `garch_adjoint`.
    """

    density: int = 0
    recursion: int = 0
    recursion_on_jets: int = 0
    opening: int = 0
    forward: int = 0
    backward: int = 0


class Layout(NamedTuple):
    """Where the loops' numbers are.

    Attributes
    ----------
    inputs, shape : ndarray
        The places of the recursion's inputs among ``theta`` and the constants, and of the shocks'
        parameters.
    blocks : ndarray
        A row for each pass on jets: how many slots it uses, how many parameters it differentiates
        by, and their places. Those beyond the slots are the shocks'.
    slots : ndarray
        For each pass on jets, the slot of each input.
    triangle : ndarray
        The place in a jet's row of each entry of its Hessian.
    length : int
        The number of floats in a jet's row.
    """

    inputs: Ints
    shape: Ints
    blocks: Ints
    slots: Ints
    triangle: Ints
    length: int


class Pass(NamedTuple):
    """All that one run through the data needs, besides the parameters.

    `reach` is half the width of the interval over which a density with a cusp is averaged.
    """

    loops: Loops
    layout: Layout
    y: Floats
    design: Floats
    variance_x: Floats
    constants: Floats
    state_rows: int
    ma_rows: int
    logarithmic: bool
    reach: float = 0.0


class Start(NamedTuple):
    """How to find the state before the sample.

    If `held_variance` is positive, a pass of its own adds up the squared residuals at that
    variance. Otherwise the `parabola` has their mean. The state is that, or its logarithm.
    """

    parabola: Parabola
    takes_log: bool
    held_variance: float = 0.0


@lru_cache(maxsize=256)
def make_layout(
    inputs: tuple[int, ...], shape: tuple[int, ...], variables: int, with_hessian: bool
) -> Layout:
    """Lay out the passes whose jets carry the first so many parameters."""
    groups = hessian_blocks(variables) if with_hessian else gradient_blocks(variables)
    aside, width = [place for place in shape if place >= variables], width_for(variables)
    blocks = np.zeros((len(groups), 2 + width + len(aside)), np.intp)
    for row, group in zip(blocks, groups, strict=True):
        row[: 2 + len(group) + len(aside)] = len(group), len(group) + len(aside), *group, *aside
    slots = [[group.index(i) if i in group else -1 for i in inputs] for group in groups]
    return Layout(
        np.array(inputs, np.intp), np.array(shape, np.intp), blocks, np.array(slots, np.intp),
        triangle(width), row_length(width),
    )  # fmt: skip


@helper
def gathered(theta: Floats, constants: Floats, places: Ints) -> Floats:
    """Pick some places out of `theta` followed by the `constants`."""
    chosen = np.empty(len(places))
    for i in range(len(places)):
        chosen[i] = (
            theta[places[i]] if places[i] < len(theta) else constants[places[i] - len(theta)]
        )
    return chosen


@helper
def sum_over_days(
    run: Pass, theta: Floats, before: float, d_before: Floats, dd_before: Floats, derived: Floats,
    scores: Floats, gradient: Floats, hessian: Floats,
) -> float:  # fmt: skip
    """Add up the days' log densities, from a state `before` them that has these derivatives.

    `derived` and `scores` have a table for each block of parameters, or one table without rows.
    """
    inputs = gathered(theta, run.constants, run.layout.inputs)
    shape = gathered(theta, run.constants, run.layout.shape)
    if run.loops.forward:
        total, sensitivity = _by_adjoint(
            run, inputs, shape, before, d_before, dd_before, scores[0], gradient, hessian
        )
    else:
        total, sensitivity = _on_jets(
            run, inputs, shape, before, d_before, dd_before, derived, scores, gradient, hessian
        )
    for i in range(len(gradient) if run.logarithmic else 0):
        if not sensitivity + abs(hessian[i, i]) < CHAOTIC * len(run.y):
            return math.nan
    return total


@helper
def _on_jets(
    run: Pass, inputs: Floats, shape: Floats, before: float, d_before: Floats, dd_before: Floats,
    derived: Floats, scores: Floats, gradient: Floats, hessian: Floats,
) -> tuple[float, float]:  # fmt: skip
    """Steer `garch_loop` through the days, once for each block of parameters."""
    loops, layout, size = run.loops, run.layout, len(gradient)
    days, total, sensitivity = np.empty((day_rows(len(shape)), BLOCK)), 0.0, 0.0
    flat = days.ravel()
    for b in range(len(layout.blocks) if size else 1):
        block, slots, length = layout.blocks[b], layout.slots[b], layout.length if size else 0
        chosen, filled = block[2 : 2 + block[0]], block[2 : 2 + block[1]]
        state, ma_state = np.zeros((run.state_rows, 1)), np.zeros((run.ma_rows, 1))
        jets, ma_jets = np.zeros((run.state_rows, length)), np.zeros((run.ma_rows, length))
        for row in range(len(state)):
            state[row, 0] = before
        for row in range(len(jets) if size else 0):
            jets[row, 0] = before
            for i in range(len(chosen)):
                jets[row, 1 + i] = d_before[chosen[i]]
                for j in range(i + 1):
                    jets[row, layout.triangle[i, j]] = dd_before[chosen[i], chosen[j]]

        total, slopes, bends = 0.0, np.zeros(size), np.zeros((size, size))
        sums, weights = np.zeros((1 + len(shape), length)), derived[b % len(derived)]
        for first in range(0, len(run.y), BLOCK):
            end, fresh = first + BLOCK, first == 0
            y, design, x = run.y[first:end], run.design[first:end], run.variance_x[first:end]
            given, kept = (inputs, slots, weights, y, design, x), scores[b % len(scores)][first:end]
            call(loops.recursion, (*given, state, ma_state, fresh, days, sums, kept))
            rows = shape, layout.shape, run.reach, flat, len(y), slopes, bends
            total += call(loops.density, rows)
            if size:
                rest = jets, ma_jets, fresh, days, sums, kept
                sensitivity += call(loops.recursion_on_jets, (*given, *rest))

        for i in range(len(chosen) if size else 0):
            slopes[chosen[i]] += sums[0, 1 + i]
            for j in range(len(chosen)):
                bends[chosen[i], chosen[j]] += sums[0, layout.triangle[i, j]]
            for k in range(len(shape)):
                bends[chosen[i], layout.shape[k]] += sums[1 + k, i]
                bends[layout.shape[k], chosen[i]] += sums[1 + k, i]
        for i in range(len(filled) if size else 0):
            gradient[filled[i]] = slopes[filled[i]]
            for j in range(len(filled)):
                hessian[filled[i], filled[j]] = bends[filled[i], filled[j]]
    return total, sensitivity


@helper
def _by_adjoint(
    run: Pass, inputs: Floats, shape: Floats, before: float, d_before: Floats, dd_before: Floats,
    scores: Floats, gradient: Floats, hessian: Floats,
) -> tuple[float, float]:  # fmt: skip
    """Steer `garch_adjoint` forwards through the blocks of days, and then backwards."""
    loops, places, size = run.loops, run.layout.slots[0], len(gradient)
    states, blocks = run.state_rows + run.ma_rows - 1, (len(run.y) + BLOCK - 1) // BLOCK
    width = states + len(inputs)
    length = (width + 1) * (width + 2) // 2  # a jet's value, gradient and triangle of the Hessian

    start = np.zeros(length)
    start[0] = before
    for i in range(len(inputs) if size else 0):
        if places[i] >= 0:
            start[1 + states + i] = d_before[places[i]]
            for j in range(i + 1):
                if places[j] >= 0:
                    start[_pair(width, states + i, states + j)] = dd_before[places[i], places[j]]
    first, ends = first_state(run, inputs, start, blocks)

    kept = np.empty((min(blocks, KEPT_BLOCKS), len(ends) + 1, BLOCK + 1))
    total, sensitivity = 0.0, 0.0
    for b in range(blocks):
        y, design = run.y[b * BLOCK : (b + 1) * BLOCK], run.design[b * BLOCK : (b + 1) * BLOCK]
        sensitivity += call(loops.forward, (inputs, y, design, ends, b, kept[b % len(kept)]))

    for i in range(size):
        gradient[i] = 0.0
        for j in range(size):
            hessian[i, j] = 0.0
    density = loops.density, shape, run.layout.shape, run.reach
    days, adjoint = np.empty(day_rows(len(shape)) * BLOCK), np.zeros((states, BLOCK + 1))
    sums = np.zeros((1 + len(shape), length))
    for b in range(blocks - 1, -1, -1):
        y, design = run.y[b * BLOCK : (b + 1) * BLOCK], run.design[b * BLOCK : (b + 1) * BLOCK]
        if b < blocks - len(kept):
            call(loops.forward, (inputs, y, design, ends, b, kept[b % len(kept)]))
        block = inputs, places, y, design, kept[b % len(kept)]
        results = adjoint, sums, scores[b * BLOCK : (b + 1) * BLOCK], gradient, hessian
        total += call(loops.backward, (*block, *density, days, *results))

    for i in range(len(inputs) if size else 0):
        if places[i] < 0:
            continue
        gradient[places[i]] += sums[0, 1 + states + i]
        for j in range(len(inputs)):
            if places[j] >= 0:
                pair = _pair(width, states + max(i, j), states + min(i, j))
                hessian[places[i], places[j]] += sums[0, pair]
                for s in range(run.state_rows):
                    hessian[places[i], places[j]] += adjoint[s, 0] * first[s, pair]
        for k in range(len(shape)):
            hessian[places[i], run.layout.shape[k]] += sums[1 + k, 1 + states + i]
            hessian[run.layout.shape[k], places[i]] += sums[1 + k, 1 + states + i]
    return total, sensitivity


@helper
def first_state(run: Pass, inputs: Floats, start: Floats, blocks: int) -> tuple[Floats, Floats]:
    """Turn the pre-sample value's jet into those of the first day's state, one in each row.

    Also make the table for the state at the ends of the blocks, and fill its first column.
    """
    states, length = run.state_rows + run.ma_rows - 1, len(start)
    rows = 1 + states + len(inputs)
    sides, first = np.empty((run.state_rows * length, 3)), np.empty((run.state_rows, length))
    for row in range(len(sides)):
        sides[row, 0] = start[row % length]
    call(run.loops.opening, (inputs, sides))
    ends = np.zeros((states * rows, blocks + 1))
    for s in range(run.state_rows):
        for i in range(length):
            first[s, i] = (sides[s * length + i, 1] + sides[s * length + i, 2]) / 2
        for i in range(rows):
            ends[s * rows + i, 0] = first[s, i]
    return first, ends


@helper
def _pair(width: int, i: int, j: int) -> int:
    """Find the second derivative by variables i and j <= i among a scalar jet's entries."""
    return 1 + width + i * (i + 1) // 2 + j


def daily_growth(run: Pass, theta: Floats, before: float) -> tuple[Floats, float]:
    """Differentiate each day's state, of one number, by the day before's. Give the last state."""
    inputs = gathered(theta, run.constants, run.layout.inputs)
    start = np.zeros(math.comb(len(inputs) + 3, 2))
    start[:2] = before, 1.0
    ends = first_state(run, inputs, start, 1)[1]
    kept = np.empty((len(ends) + 1, len(run.y) + 1))
    call(run.loops.forward, (inputs, run.y, run.design, ends, 0, kept))
    return kept[1], float(kept[0, -1])


def python_time(run: Pass) -> float:
    """Guess the milliseconds that Python takes to steer a pass."""
    return len(run.layout.blocks) * (0.1 + 0.02 * (len(run.y) / BLOCK + run.state_rows))


@staged(
    PASSES,
    work=lambda theta, start, adding, *_: python_time(adding) if start.held_variance else 0.0,
)
def state_before(
    theta: Floats, start: Start, adding: Pass, gradient: Floats, hessian: Floats
) -> float:
    """Find the state before the sample. Its derivatives go into arrays of zeros, unless empty."""
    size, n = len(gradient), len(adding.y)
    if start.held_variance:
        no_slopes, flat, none = np.zeros(size), np.zeros((size, size)), np.empty((1, 0, 0))
        total = sum_over_days(
            adding, theta, start.held_variance, no_slopes, flat, none, none, gradient, hessian
        )
        # As if it were a likelihood, the pass took half the log of the variance off each day.
        variance = (total / n + math.log(start.held_variance) / 2) * start.held_variance
        _rescale(gradient, hessian, start.held_variance / n, 0.0)
    else:
        variance = parabola_at(start.parabola, theta, gradient, hessian)
    if not start.takes_log:
        return variance
    if not variance > 0:
        return math.nan
    _rescale(gradient, hessian, 1 / variance, -1 / (variance * variance))
    return math.log(variance)


@helper
def _rescale(gradient: Floats, hessian: Floats, slope: float, curvature: float) -> None:
    """Apply a function that has these two derivatives, as `Jet.chain` does."""
    for i in range(len(gradient)):
        for j in range(len(gradient)):
            hessian[i, j] = slope * hessian[i, j] + curvature * gradient[i] * gradient[j]
    for i in range(len(gradient)):
        gradient[i] *= slope


@staged(PASSES, work=lambda theta, start, adding, scoring, *_: python_time(scoring))
def loglik(
    theta: Floats, start: Start, adding: Pass, scoring: Pass, derived: Floats, scores: Floats,
    gradient: Floats, hessian: Floats,
) -> float:  # fmt: skip
    """Compute the log-likelihood and, unless `gradient` is empty, its exact derivatives."""
    d_before, dd_before = np.zeros(len(gradient)), np.zeros((len(gradient), len(gradient)))
    before = state_before(theta, start, adding, d_before, dd_before)
    return sum_over_days(
        scoring, theta, before, d_before, dd_before, derived, scores, gradient, hessian
    )
