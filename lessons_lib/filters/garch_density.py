r"""Each day's log density, and its derivatives by the residual, the variance and the shape.

.. math:: \ell = g(z) - \tfrac12 \ln h, \qquad z = e / \sqrt h

Jets give the derivatives of the model's own :math:`g`. Once the recursion has run, no day waits for
another, so a vector instruction takes several at once.

The table ``days`` has a column for each day of one block. Its length is a constant, which lets the
compiler see that the rows do not overlap.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from lessons_lib.core.shocks.base import Shocks
from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.runtime.arithmetic import total
from lessons_lib.runtime.compiling import (
    INDICES,
    NUMBER,
    TABLE,
    VECTOR,
    WHOLE,
    compiled_equation,
    compiled_variant,
    helper,
    is_own,
)
from lessons_lib.runtime.elementary import exp, log
from lessons_lib.runtime.jet_tables import value
from lessons_lib.runtime.scalar_jets import entries, scalar_variable, scalar_variables

BLOCK = 256  # days, whose numbers stay in the processor's cache

# The rows of `days`. The recursion fills the first three; its state is h, or for EGARCH ln h. Then
# come the log density, and its derivatives by e and by that state. From SHAPE on, each parameter s
# of the shocks has three rows: by s, by s and e, and by s and h. Last come their pairs.
RESIDUAL, STATE, MEAN, DENSITY, E, H, EE, EH, HH, SHAPE = range(10)


@helper
def day_rows(shapes: int) -> int:
    """Count the rows of ``days``, for shocks with so many parameters."""
    return SHAPE + 3 * shapes + shapes * (shapes + 1) // 2


@cache
def density_loop(kind: type[Shocks], logarithmic: bool, blurred: bool) -> Callable[..., float]:
    """Compile the loop that scores a block of days by these shocks, and differentiates each day.

    With `blurred`, a density that has a cusp is averaged over a short interval, to give it a
    curvature.
    """
    log_density, constants = map(compiled_equation, (kind.log_density, kind.constants))
    shapes = len(kind.parameters)
    width = 1 + shapes  # z comes first
    shock, shape_at = scalar_variable(width), scalar_variables(width, shapes)
    across, listed, pairs = _blurred(log_density, kind.__name__), entries(width), SHAPE + 3 * shapes

    def densities(
        shape: Floats, places: Ints, reach: float, days: Floats, count: int, gradient: Floats,
        hessian: Floats,
    ) -> float:  # fmt: skip
        """Fill the first `count` days of the flattened table, and return their log-likelihood.

        Unless `gradient` is empty, add the derivatives by the shape alone, at its `places`.
        """
        given = shape_at(shape, 0)
        known = given + constants(*given)
        for t in range(count if count < BLOCK else BLOCK):
            state = days[STATE * BLOCK + t]
            log_h = state if logarithmic else log(state)
            r = exp(-state / 2) if logarithmic else 1 / math.sqrt(state)
            z = days[RESIDUAL * BLOCK + t] * r
            g = listed(across(shock(z), known, reach) if blurred else log_density(shock(z), *known))
            days[DENSITY * BLOCK + t] = g[0] - log_h / 2
            # By ln h, a derivative by z is multiplied by -z / 2. By h, it is divided by h too.
            slope, bend, by_state = g[1], g[1 + width], 1.0 if logarithmic else r * r
            by_log, turn = -(slope * z + 1) / 2, bend * z + slope
            days[E * BLOCK + t], days[H * BLOCK + t] = slope * r, by_log * by_state
            days[EE * BLOCK + t], days[EH * BLOCK + t] = bend * r * r, -turn * r * by_state / 2
            twice = turn * z / 4 - (0.0 if logarithmic else by_log)
            days[HH * BLOCK + t] = twice * by_state * by_state
            for k in range(shapes):
                row, with_z = (SHAPE + 3 * k) * BLOCK + t, 1 + width + (k + 1) * (k + 2) // 2
                days[row], days[row + BLOCK] = g[2 + k], g[with_z] * r
                days[row + 2 * BLOCK] = -g[with_z] * z * by_state / 2
                for j in range(k + 1):
                    days[(pairs + k * (k + 1) // 2 + j) * BLOCK + t] = g[with_z + 1 + j]
        for k in range(shapes if len(gradient) else 0):
            gradient[places[k]] += total(days, (SHAPE + 3 * k) * BLOCK, count)
            for j in range(k + 1):
                added = total(days, (pairs + k * (k + 1) // 2 + j) * BLOCK, count)
                hessian[places[k], places[j]] += added
                hessian[places[j], places[k]] += added if j < k else 0.0
        return total(days, DENSITY * BLOCK, count)

    signature = (VECTOR, INDICES, NUMBER, VECTOR, WHOLE, VECTOR, TABLE)
    variant = f"{kind.__name__}_{logarithmic}_{blurred}"
    return compiled_variant(densities, variant, is_own(kind), signature)


def _blurred(log_density: Callable[..., Any], label: str) -> Callable[..., Any]:
    """Make a log density whose slope and curvature in z are averages over the neighbourhood.

    Near a kink, as the GED has at zero, one day's curvature can be anything from zero to infinity,
    and say nothing of the sample's.
    """

    def across(z: Any, known: Any, reach: float) -> Any:
        here = value(z) + 0.0 * z  # the same z, but as a constant
        low, high = log_density(here - reach, *known), log_density(here + reach, *known)
        middle, way = log_density(here, *known), (z - here) / reach
        return middle + (high - low) / 2 * way + (high - 2 * middle + low) / 2 * way**2

    across.__qualname__ = f"across.{label}"
    return compiled_equation(across)
