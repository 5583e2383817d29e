"""Simulate several series: correlated shocks first, which each margin then turns into returns."""

import math
from collections.abc import Hashable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from lessons_lib.core.parameters import Params
from lessons_lib.core.specification import read_theta
from lessons_lib.core.state import ObservedState, Paths
from lessons_lib.data.arrays import Floats
from lessons_lib.data.regressors import Table
from lessons_lib.filters.correlations import step
from lessons_lib.models.joint.margins import naming
from lessons_lib.models.model import Model, path_from_scratch, x_for
from lessons_lib.runtime.compiling import compiled_in_order, compiled_inside
from lessons_lib.runtime.parallel import on_threads

SINGULAR = 1e-12  # the least share of its variance that the earlier series may leave to a shock


class Recurrence(NamedTuple):
    """How Q moves. Without a target, the returns drive it, and not the standardised shocks."""

    target: Floats
    a: float
    b: float
    has_target: bool


def simulate_table(
    margins: Mapping[Hashable, tuple[Model, Params]], weights: Floats, target: Floats,
    has_target: bool, n: int, seed: int, burn_in: int, x: Table | None,
) -> pd.DataFrame:  # fmt: skip
    """Do the work of `JointModel.simulate`."""
    (a, b, nu), rng = weights, np.random.default_rng(seed)
    z = uncorrelated_shocks(nu, rng, (1, burn_in + n, len(target)))
    with_first = np.empty(z.shape[1:])
    correlate(z, target, Recurrence(target, a, b, has_target), with_first)
    paths = []
    for i, (name, (model, params)) in enumerate(margins.items()):
        with naming(name):
            theta, drive = read_theta(model, params), partial(_driven, z[:, :, i])
            paths.append(path_from_scratch(model, theta, n, burn_in, x_for(model, x), drive))
    blocks = [np.column_stack([path[part] for path in paths]) for part in ("returns", "variance")]
    index = next((p.index for p in paths if not isinstance(p.index, pd.RangeIndex)), paths[0].index)
    columns = pd.MultiIndex.from_product([["returns", "variance", "correlation"], list(margins)])
    return pd.DataFrame(np.hstack([*blocks, with_first[burn_in:]]), index, columns)


def uncorrelated_shocks(nu: float, rng: np.random.Generator, size: tuple[int, int, int]) -> Floats:
    """Draw jointly normal or t shocks of variance 1, by path, day and series."""
    z = rng.standard_normal(size)
    if nu < math.inf:  # one scale a day for all series, so that their wild days come together
        z *= np.sqrt((nu - 2) / rng.chisquare(nu, (*size[:2], 1)))
    return z


def correlate(
    z: Floats, q: Floats, recurrence: Recurrence, with_first: Floats | None = None
) -> None:
    """Turn uncorrelated shocks into correlated ones, in place. Each path begins at the matrix `q`.

    For a single path, `with_first` may take each day's correlations with the first series.
    """
    kept = np.empty((0, 0)) if with_first is None else with_first
    given = np.ascontiguousarray(q), np.ascontiguousarray(recurrence.target), *recurrence[1:]
    halves = np.array_split(z, min(len(z), 2))
    done = min(on_threads(lambda paths: _correlate(paths, kept, *given), halves))
    if done < z.shape[1]:
        raise ValueError(
            f"The correlation matrix became singular at step {done + 1}. With no weight on a "
            "target, as in EWMA, simulated series end up moving as one. Ask for fewer steps."
        )


def _driven(z: Floats, state: ObservedState, x: Floats | None) -> Paths:
    return state.driven_by(z, x)


@compiled_in_order
def _correlate(
    z: Floats, with_first: Floats, first: Floats, target: Floats, a: float, b: float,
    has_target: bool,
) -> int:  # fmt: skip
    """Count the days that were done."""
    n = len(target)
    q, root, news = np.empty((n, n)), np.zeros((n, n)), np.empty(n)
    for path in range(len(z)):
        for t in range(z.shape[1]):
            for i in range(n):
                for j in range(i + 1):
                    product = news[i] * news[j]
                    q[i, j] = step(q[i, j], product, target[i, j], a, b) if t else first[i, j]
            for i in range(n):  # Cholesky's root of Q, and the root times the shocks
                news[i] = 0.0
                for j in range(i + 1):
                    left = q[i, j] - _row_product(root, i, j)
                    if i == j and not left > SINGULAR * q[i, i]:
                        return t
                    root[i, j] = math.sqrt(left) if i == j else left / root[j, j]
                    news[i] += root[i, j] * z[path, t, j]
            for i in range(n):
                z[path, t, i] = news[i] / math.sqrt(q[i, i])
                if len(with_first):
                    with_first[t, i] = q[i, 0] / math.sqrt(q[i, i]) / math.sqrt(q[0, 0])
                if has_target:
                    news[i] = z[path, t, i]
    return int(z.shape[1])


@compiled_inside
def _row_product(root: Floats, i: int, j: int) -> float:
    """Multiply rows i and j as far as column j."""
    total = 0.0
    for k in range(j):
        total += root[i, k] * root[j, k]
    return total
