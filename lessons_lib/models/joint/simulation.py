"""Simulate several series: correlated shocks first, which each margin then turns into returns."""

import math
from collections.abc import Hashable, Mapping
from functools import partial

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
from lessons_lib.runtime.compiling import compiled_in_order

SINGULAR = 1e-12  # the least share of its variance that the earlier series may leave to a shock


def simulate_table(
    margins: Mapping[Hashable, tuple[Model, Params]], weights: Floats, target: Floats,
    has_target: bool, n: int, seed: int, burn_in: int, x: Table | None,
) -> pd.DataFrame:  # fmt: skip
    """Do the work of `JointModel.simulate`."""
    (a, b, nu), rng = weights, np.random.default_rng(seed)
    z = rng.standard_normal((burn_in + n, len(target)))
    if nu < math.inf:  # one scale a day for all series, so that their wild days come together
        z *= np.sqrt((nu - 2) / rng.chisquare(nu, (len(z), 1)))
    with_first = np.empty_like(z)
    done = _correlate(z, with_first, target, a, b, has_target)
    if done < len(z):
        raise ValueError(
            f"The correlation matrix became singular at step {done + 1}. With no weight on a "
            "target, as in EWMA, simulated series end up moving as one. Ask for fewer steps."
        )
    paths = []
    for i, (name, (model, params)) in enumerate(margins.items()):
        with naming(name):
            theta, drive = read_theta(model, params), partial(_driven, z[np.newaxis, :, i])
            paths.append(path_from_scratch(model, theta, n, burn_in, x_for(model, x), drive))
    blocks = [np.column_stack([path[part] for path in paths]) for part in ("returns", "variance")]
    index = next((p.index for p in paths if not isinstance(p.index, pd.RangeIndex)), paths[0].index)
    columns = pd.MultiIndex.from_product([["returns", "variance", "correlation"], list(margins)])
    return pd.DataFrame(np.hstack([*blocks, with_first[burn_in:]]), index, columns)


def _driven(z: Floats, state: ObservedState, x: Floats | None) -> Paths:
    return state.driven_by(z, x)


@compiled_in_order
def _correlate(
    z: Floats, with_first: Floats, target: Floats, a: float, b: float, has_target: bool
) -> int:
    """Turn uncorrelated shocks into correlated ones, in place. Count the days that were done."""
    n = len(target)
    q, root, news = target.copy(), np.zeros((n, n)), np.empty(n)
    for t in range(len(z)):
        for i in range(n):  # Cholesky's root of Q, and the root times the shocks
            news[i] = 0.0
            for j in range(i + 1):
                left = q[i, j]
                for k in range(j):
                    left -= root[i, k] * root[j, k]
                if i == j and not left > SINGULAR * q[i, i]:
                    return t
                root[i, j] = math.sqrt(left) if i == j else left / root[j, j]
                news[i] += root[i, j] * z[t, j]
        for i in range(n):
            z[t, i] = news[i] / math.sqrt(q[i, i])
            with_first[t, i] = q[i, 0] / math.sqrt(q[i, i]) / math.sqrt(q[0, 0])
            if has_target:
                news[i] = z[t, i]
        for i in range(n):
            for j in range(i + 1):
                q[i, j] = step(q[i, j], news[i] * news[j], target[i, j], a, b)
    return len(z)
