r"""The Kalman filter for one hidden state, as stochastic volatility has.

.. math:: o_t = x_t + \text{noise}, \qquad
          x_{t+1} = \text{level} + \phi (x_t - \text{level}) + \delta e_t + \sigma \eta_t

A *belief* about :math:`x_t` is a normal curve with the mean `x` and the variance `P`. Each day the
filter calls `update` and then `predict`. `matrix_kalman` has the same filter in matrix form.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types

from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.arithmetic import LOG_2PI
from lessons_lib.runtime.compiling import (
    TABLE,
    VECTOR,
    as_vector,
    compiled,
    compiled_equation,
    compiled_variant,
    helper,
    is_own,
)


@helper
def update(x: Any, P: Any, reading: Any, noise: Any) -> tuple[Any, Any]:
    """Move a belief towards a reading whose error has the variance `noise`.

    Examples
    --------
    >>> update(x=0.0, P=1.0, reading=4.0, noise=3.0)
    (1.0, 0.75)
    """
    gain = P / (P + noise)
    return x + gain * (reading - x), (1 - gain) * P


@helper
def predict(x: Any, P: Any, level: Any, phi: Any, sigma: Any) -> tuple[Any, Any]:
    """Carry a belief on by one day: it shrinks towards the level, and the new shock widens it.

    Examples
    --------
    >>> predict(x=1.0, P=0.75, level=0.0, phi=0.5, sigma=1.0)
    (0.5, 1.1875)
    """
    return level + phi * (x - level), phi**2 * P + sigma**2


def run(point: Floats, readings: Floats, e: Floats, noise: float) -> tuple[Floats, Floats, Floats]:
    """Filter. Return the predicted beliefs, the filtered ones, and each reading's log density.

    `point` begins with level, phi, sigma and delta. `readings` has NaN for a missing one, and `e`
    holds the residuals that delta multiplies. Beliefs come as a row of means over a row of
    variances, and the predicted ones run one day further.
    """
    predicted, filtered = np.empty((2, len(e) + 1)), np.empty((2, len(e)))
    terms = np.zeros(len(e))
    given = map(as_vector, (point, readings, e))
    _compiled_loop(update, predict)(*given, noise, predicted, filtered, terms)
    return predicted, filtered, terms


@cache
def _compiled_loop(update: Callable[..., Any], predict: Callable[..., Any]) -> Callable[..., None]:
    """Compile the loop around the two steps, and so afresh if a reader replaces one of them."""
    is_unchanged = is_own(update) and is_own(predict)
    update, predict = compiled_equation(update), compiled_equation(predict)

    def loop(
        point: Floats, readings: Floats, e: Floats, noise: float,
        predicted: Floats, filtered: Floats, terms: Floats,
    ) -> None:  # fmt: skip
        level, phi, sigma, delta = point[0], point[1], point[2], point[3]
        x, P = level, sigma**2 / (1 - phi**2)  # the stationary distribution
        F = log_F = 0.0
        for t in range(len(readings)):
            predicted[0, t], predicted[1, t] = x, P
            if not math.isnan(readings[t]):
                if P + noise != F:  # the error's variance soon settles, and a logarithm is slow
                    F, log_F = P + noise, math.log(P + noise)
                terms[t] = -(LOG_2PI + log_F + (readings[t] - x) ** 2 / F) / 2
                x, P = update(x, P, readings[t], noise)
            filtered[0, t], filtered[1, t] = x, P
            x, P = predict(x, P, level, phi, sigma)
            if not math.isnan(readings[t]):
                x += delta * e[t]
        predicted[0, -1], predicted[1, -1] = x, P

    signature = (VECTOR, VECTOR, VECTOR, types.float64, TABLE, TABLE, VECTOR)
    return compiled_variant(loop, "kalman", is_unchanged, signature)


@compiled
def carried(inputs: Floats, phi: float, usual: float) -> Floats:
    """Add up what known `inputs` have left in the state on each day, and on the day after the last.

    The state equation is linear, so a filter can leave them out and add this to its beliefs. Before
    the first day they were at their `usual` value. That of the day after the last is still to come.
    """
    shifts, total = np.empty(len(inputs) + 1), usual / (1 - phi)
    for t in range(len(inputs)):
        shifts[t] = total = phi * total + inputs[t]
    shifts[-1] = phi * total
    return shifts


@compiled
def smooth(phi: float, predicted: Floats, filtered: Floats) -> Floats:
    """Walk back, and pass on to each day a share of what hindsight changed about the next."""
    smoothed = filtered.copy()
    for t in range(filtered.shape[1] - 2, -1, -1):
        share = phi * filtered[1, t] / predicted[1, t + 1]
        smoothed[0, t] += share * (smoothed[0, t + 1] - predicted[0, t + 1])
        smoothed[1, t] += share * share * (smoothed[1, t + 1] - predicted[1, t + 1])
    return smoothed
