r"""From the derivatives of each day's density, and of its variance, to those of the likelihood.

`garch_density` differentiates each day's log density by its residual and its variance. The way on
to the parameters is the same for every model whose mean is a regression, and is written out here.
"""

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.filters.garch_density import (
    BLOCK,
    EE,
    EH,
    HH,
    RESIDUAL,
    SHAPE,
    STATE,
    E,
    H,
    day_rows,
)
from lessons_lib.runtime.addresses import call
from lessons_lib.runtime.arithmetic import dot
from lessons_lib.runtime.compiling import compiled, compiled_inside


@compiled_inside
def copy(source: Floats, target: Floats) -> None:
    """Copy the start of one vector to the start of another."""
    for t in range(min(len(source), len(target))):
        target[t] = source[t]


@compiled
def densities(
    loop: int, e: Floats, h: Floats, shape: Floats, days: Floats, gradient: Floats, hessian: Floats
) -> float:
    """Give the log-likelihood, and fill in the derivatives in `days` as far as it has rows.

    `loop` is the address of a `density_loop`, which adds the derivatives by the shape alone.
    """
    places, total = np.empty(len(shape), np.intp), 0.0
    for k in range(len(shape)):
        places[k] = len(gradient) - len(shape) + k
    block = np.empty((day_rows(len(shape)), BLOCK))
    for first in range(0, len(e), BLOCK):
        copy(e[first:], block[RESIDUAL])
        copy(h[first:], block[STATE])
        total += call(
            loop, (shape, places, 0.0, block.ravel(), min(BLOCK, len(e) - first), gradient, hessian)
        )
        for row in range(E, len(days)):
            copy(block[row], days[row, first:])
    return total


def scores_from(days: Floats, dh: Floats, design: Floats) -> Floats:
    """Give each day's gradient, from the slopes of its variance and its mean's regressors."""
    rows = np.vstack([dh * days[H], days[SHAPE::3]])
    rows[: len(design)] -= design * days[E]
    return rows


@compiled
def add_chain_rule(
    days: Floats, design: Floats, first: int, dh: Floats, start: int, count: int,
    gradient: Floats, hessian: Floats,
) -> None:  # fmt: skip
    """Add `count` days from `first` on, whose slopes of h are in `dh` from column `start` on.

    The Hessian then still lacks the part that comes from the second derivatives of h.
    """
    size, means, end, stop = len(dh), len(design), first + count, start + count
    by_h, by_e = np.empty(count), np.empty(count)  # how dl/dh and dl/de move with parameter i
    hh, eh, ee = days[HH, first:end], days[EH, first:end], days[EE, first:end]
    for i in range(size):  # a loop either stores or adds up: see `compiled_in_order` for why
        slope, x = dh[i, start:stop], design[i, first:end] if i < means else by_h[:0]
        gradient[i] += dot(slope, days[H, first:end]) - dot(x, days[E, first:end])
        for t in range(count):
            by_h[t], by_e[t] = hh[t] * slope[t], eh[t] * slope[t]
        for t in range(len(x)):
            by_h[t] -= eh[t] * x[t]
            by_e[t] -= ee[t] * x[t]
        for j in range(i + 1):
            hessian[i, j] += dot(by_h, dh[j, start:stop])
            if j < means:
                hessian[i, j] -= dot(by_e, design[j, first:end])
            hessian[j, i] = hessian[i, j]
        for k in range(size, len(gradient)):
            row = SHAPE + 3 * (k - size)
            hessian[i, k] += dot(slope, days[row + 2, first:end]) - dot(x, days[row + 1, first:end])
            hessian[k, i] = hessian[i, k]
