r"""FIGARCH's weights: those of :math:`1 - (1 - \phi L)(1 - L)^d / (1 - \beta L)`, lag by lag."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.runtime.compiling import (
    INDICES,
    TABLE,
    VECTOR,
    compiled_equation,
    compiled_in_order,
    compiled_variant,
    helper,
)
from lessons_lib.runtime.jet_tables import numbers, row_length, variables

SLIGHT = 1e-6  # added where a log of zero threatens


@helper
def next_weights(k: int, delta: Any, weight: Any, phi: Any, d: Any, beta: Any) -> tuple[Any, Any]:
    """Go from lag `k` to the next, in the weights of 1 - (1 - L)^d and in FIGARCH's own.

    Both are -1 at lag zero.
    """
    following = delta * (k - d) / (k + 1)
    return following, beta * weight + following - phi * delta


def weight_table(own: Floats, slots: Ints, width: int, lags: int) -> Floats:
    """Tabulate the constant and the weight of each lag in turn, as jets of this `width`.

    `own` holds omega, phi, d and beta.
    """
    table = np.empty((2 * lags, row_length(width)))
    _filler(width)(np.array(own, dtype=float), np.array(slots, dtype=np.intp), table)
    return table


def arch_weights(phi: float, d: float, beta: float, lags: int) -> Floats:
    """Compute the weights alone."""
    return weight_table(np.array([0.0, phi, d, beta]), np.full(4, -1), 0, lags)[1::2, 0]


@compiled_in_order
def room_for_weights(phi: float, d: float, beta: float, lags: int, even: bool) -> float:
    r"""Measure how far the weights of the even lags, or of the odd ones, are from turning negative.

    Unrolled, :math:`\lambda_k / \beta^{k-1}` is :math:`\lambda_1` plus a running sum of each lag's
    input over :math:`\beta^{j-1}`. The negative inputs come first, so :math:`\lambda_1` has to
    outweigh just them (Conrad and Haag). The result is the log of that ratio, as a small beta makes
    the sum huge.

    A peak often lies where two neighbouring weights are both zero. One constraint for all the lags
    would have a kink there, on which Newton's method sticks. These two are smooth.
    """
    order, shrink = min(max(d, 0.0), 1.0), max(beta, SLIGHT)  # a search nudges d too far
    negative = int(min((phi + order) / max(1 - phi, SLIGHT), lags))  # so many, from lag 2 on
    delta, _ = next_weights(0, -1.0, -1.0, phi, order, 0.0)
    running, loss = 0.0, -math.inf  # the sum is kept times beta ** k, and so stays in range
    for k in range(1, min(negative + 2, lags) if negative > 0 else 0):
        delta, lags_input = next_weights(k, delta, 0.0, phi, order, 0.0)
        if lags_input == 0 and delta == 0:  # at d = 0, only one input counts
            break
        running = shrink * running - lags_input
        if running > 0 and (k % 2 == 1) == even:
            loss = max(loss, math.log(running) - k * math.log(shrink))
    return math.log(max(phi + d - beta, 0.0) + SLIGHT) - float(
        np.logaddexp(loss, math.log(SLIGHT / 2))
    )


@cache
def _filler(width: int) -> Callable[..., None]:
    store, own_at, advance = (
        numbers(width).store,
        variables(width, 4),
        compiled_equation(next_weights),
    )

    def fill(own: Floats, slots: Ints, table: Floats) -> None:
        omega, phi, d, beta = own_at(own, slots, 0)
        constant, delta = omega / (1 - beta), 0.0 * d - 1
        weight = delta
        for k in range(len(table) // 2):
            delta, weight = advance(k, delta, weight, phi, d, beta)
            store(constant, table, 2 * k)
            store(weight, table, 2 * k + 1)

    return compiled_variant(fill, str(width), True, (VECTOR, INDICES, TABLE))
