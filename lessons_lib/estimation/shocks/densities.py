"""A `log_density`, written for one number, run over many: for its values, or its derivatives."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from lessons_lib.runtime.compiling import (
    INDICES,
    TABLE,
    VECTOR,
    compiled_equation,
    compiled_variant,
    is_own,
)
from lessons_lib.runtime.jet_tables import numbers, row_length, variables
from lessons_lib.series.arrays import Floats, Ints

if TYPE_CHECKING:
    from lessons_lib.estimation.shocks.base import Shocks

E, H, SHAPE = range(3)  # the variables of a day's log density, in the order of its derivatives


def density_on_arrays(kind: type[Shocks], z: Floats, shape: tuple[float, ...]) -> Floats:
    """Compute the log density of each shock; NaN if a search has nudged the shape past a limit."""
    if not all(p.allows(value) for p, value in zip(kind.parameters, shape, strict=True)):
        return np.full(np.shape(z), np.nan)
    if is_own(kind.log_density):  # the library's are spelled so that NumPy can run them
        return np.asarray(kind.log_density(z, *shape, *kind.constants(*shape)))
    flat = np.array(z, dtype=float).ravel()
    return _table(kind, 0, flat, np.ones(len(flat)), np.array(shape)).reshape(np.shape(z))


def density_jets(kind: type[Shocks], e: Floats, h: Floats, shape: Floats) -> Floats:
    """Differentiate each day's log density by e, h and the shape. Each day's jet is a column."""
    return np.ascontiguousarray(_table(kind, SHAPE + len(shape), e, h, shape).T)


def _table(kind: type[Shocks], width: int, e: Floats, h: Floats, shape: Floats) -> Floats:
    table, inputs = np.empty((len(e), row_length(width))), np.append([0.0, 0.0], shape)
    _loop(kind, width)(e, h, inputs, np.arange(len(inputs), dtype=np.intp), table)
    return table


@cache
def _loop(kind: type[Shocks], width: int) -> Callable[..., None]:
    log_density, constants = compiled_equation(kind.log_density), compiled_equation(kind.constants)
    variable, store = numbers(width).variable, numbers(width).store
    shape_at = variables(width, len(kind.parameters))

    def densities(e: Floats, h: Floats, inputs: Floats, lanes: Ints, table: Floats) -> None:
        shape = shape_at(inputs, lanes, SHAPE)
        known = shape + constants(*shape)
        zero_e, zero_h = variable(inputs, lanes, E), variable(inputs, lanes, H)
        for t in range(len(e)):
            variance = zero_h + h[t]
            z = (zero_e + e[t]) / math.sqrt(variance)
            store(log_density(z, *known) - math.log(variance) / 2, table, t)

    signature = (VECTOR, VECTOR, VECTOR, INDICES, TABLE)
    return compiled_variant(densities, f"{kind.__name__}_{width}", is_own(kind), signature)
