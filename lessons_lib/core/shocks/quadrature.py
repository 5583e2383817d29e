"""A density on arrays, and its integrals by Gauss-Legendre where they have no formulas."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np
import scipy

from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.runtime.compiling import (
    INDICES,
    VECTOR,
    compiled_equation,
    compiled_variant,
    is_own,
)
from lessons_lib.runtime.jet_tables import variables

if TYPE_CHECKING:
    from lessons_lib.core.shocks.base import Shocks

# Narrow cells in the middle, with an edge at zero where a kink is likeliest, and wide ones to 1e17.
_RIGHT = np.sinh(np.append(np.arange(1, 400) / 100, np.arange(40, 401) / 10))
EDGES = np.concatenate([-_RIGHT[::-1], [0.0], _RIGHT])
RULE = np.polynomial.legendre.leggauss(5)  # nodes and weights within a cell
FAR = 50.0  # standard deviations
DIVERGES = 1e-4  # an integral is taken as infinite if an outermost cell adds this much


def _between(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Place the rule's nodes in each cell, and give the width that each stands for."""
    half = (high - low)[..., np.newaxis] / 2
    return low[..., np.newaxis] + half * (1 + RULE[0]), half * RULE[1]


NODES, WIDTHS = _between(EDGES[:-1], EDGES[1:])


class Quadrature:
    """A density as ``nodes`` and their probabilities, ``weights``, with a row for each cell."""

    def __init__(self, kind: type[Shocks], shape: tuple[float, ...]) -> None:
        self._kind, self._shape = kind, shape
        self.nodes, self.weights = NODES, WIDTHS * self._density(NODES)

    def below(self, order: int, z: Floats) -> Floats:
        """Integrate a power of the shock times its density, up to each `z`."""
        cells, (z, cell) = self._cells(order), _located(z)
        if abs(cells[0]) > DIVERGES:
            return np.full_like(z, math.copysign(math.inf, cells[0]))
        whole = np.append(0.0, cells.cumsum())[cell]
        return np.asarray(whole + self._integral(order, EDGES[cell], z))

    def above(self, order: int, z: Floats) -> Floats:
        """Integrate the same from each `z` upwards."""
        cells, (z, cell) = self._cells(order), _located(z)
        if cells[-1] > DIVERGES:
            return np.full_like(z, math.inf)
        whole = np.append(cells[::-1].cumsum()[::-1], 0.0)[cell + 1]
        return np.asarray(whole + self._integral(order, z, EDGES[cell + 1]))

    def log_exponential_means(self, c: Floats, side: int) -> Floats:
        """Compute the log of the mean of exp(c |z|), over the z of one sign, for each `c`.

        It is infinite if shocks beyond `FAR` matter. Otherwise it is so smooth in c that a
        polynomial through a few values serves for any number of them.
        """
        sizes = side * self.nodes
        used = (sizes > 0) & (self.weights > 0)
        sizes, logs = sizes[used], np.log(self.weights[used])

        def exact(c: Floats) -> Floats:
            return np.asarray(scipy.special.logsumexp(logs + np.outer(c, sizes), axis=1))

        low, high = min(c.min(), 0.0), max(c.max(), 1e-6)
        far = (logs + high * sizes)[sizes > FAR]
        if not high < FAR or (len(far) and far.max() > -25):
            return np.full(len(c), math.inf)
        return np.asarray(np.polynomial.Chebyshev.interpolate(exact, 24, (low, high))(c))

    def rough_quantiles(self, probabilities: Floats) -> Floats:
        """Interpolate between the cells' edges, which is near enough for random draws."""
        below = np.append(0.0, self._cells(0).cumsum())
        return np.asarray(np.interp(probabilities * below[-1], below, EDGES))

    def quantile(self, probability: float) -> float:
        """Refine a rough quantile by Newton's method."""
        z = self.rough_quantiles(np.array(probability))
        for _ in range(4):
            z = z - (self.below(0, z) - probability) / self._density(z)
        return float(z)

    def _density(self, z: Floats) -> Floats:
        with np.errstate(over="ignore"):  # far out, a light tail's log density overflows
            return np.exp(density_on_arrays(self._kind, z, self._shape))

    def _integral(self, order: int, low: Floats, high: Floats) -> Floats:
        nodes, widths = _between(low, high)
        return np.asarray((nodes**order * (widths * self._density(nodes))).sum(axis=-1))

    def _cells(self, order: int) -> Floats:
        return np.asarray((self.nodes**order * self.weights).sum(axis=1))


@lru_cache(maxsize=32)
def quadrature(kind: type[Shocks], shape: tuple[float, ...]) -> Quadrature:
    """Tabulate a density, or find it among the latest."""
    return Quadrature(kind, shape)


def _located(z: Floats) -> tuple[Floats, np.ndarray]:
    z = np.asarray(np.clip(z, EDGES[0], EDGES[-1]))
    return z, np.minimum(np.searchsorted(EDGES, z, "right") - 1, len(EDGES) - 2)


def density_on_arrays(kind: type[Shocks], z: Floats, shape: tuple[float, ...]) -> Floats:
    """Compute the log density of each shock; NaN if a search has nudged the shape past a limit."""
    if not all(p.allows(value) for p, value in zip(kind.parameters, shape, strict=True)):
        return np.full(np.shape(z), np.nan)
    if is_own(kind.log_density):  # the library's are spelled so that NumPy can run them
        return np.asarray(kind.log_density(z, *shape, *kind.constants(*shape)))
    flat = np.array(z, dtype=float).ravel()
    _loop(kind)(flat, np.array(shape, dtype=float), np.full(len(shape), -1, np.intp))
    return flat.reshape(np.shape(z))


@cache
def _loop(kind: type[Shocks]) -> Callable[..., None]:
    log_density, constants = compiled_equation(kind.log_density), compiled_equation(kind.constants)
    shape_at = variables(0, len(kind.parameters))

    def densities(z: Floats, inputs: Floats, slots: Ints) -> None:
        shape = shape_at(inputs, slots, 0)
        known = shape + constants(*shape)
        for t in range(len(z)):
            z[t] = log_density(z[t], *known)

    return compiled_variant(densities, kind.__name__, is_own(kind), (VECTOR, VECTOR, INDICES))
