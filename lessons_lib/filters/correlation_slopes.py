r"""How the second step's log-likelihood moves with the first step's results.

There are too many of those for jets: 1,425 with fifty series. But each reaches a day's density
only through :math:`z_t` and :math:`Q_t`, so one inverse a day serves them all. With
:math:`u_i = z_i \sqrt{q_{ii}}` and :math:`v = Q^{-1} u`,

.. math:: \frac{\partial \ell}{\partial z_i} = -w v_i \sqrt{q_{ii}}, \qquad
          2 \frac{\partial \ell}{\partial Q} = w v v^\top - Q^{-1}
          + \mathrm{diag}\left(\frac{1 - w v_i u_i}{q_{ii}}\right)

where :math:`w` is 1 for normal shocks, and :math:`(\nu + N) / (\nu - 2 + u^\top v)` for t shocks.
"""

import math

import numpy as np

from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.filters.correlations import step
from lessons_lib.runtime.compiling import compiled_in_order, helper


@compiled_in_order
def first_step_slopes(
    a: float, b: float, nu: float, z: Floats, target: Floats, moves: Floats, owners: Ints
) -> tuple[Floats, Floats]:
    """Differentiate by the margins' parameters, and by each correlation in the target.

    Column p of `moves` is the slope of series ``owners[p]``'s residuals by parameter p.
    """
    n = len(target)
    q, inverse, by_q = target.copy(), np.empty((n, n)), np.empty((n, n))
    roots, u, v = np.empty(n), np.empty(n), np.empty(n)
    q_moves = np.zeros((len(owners), n))  # a parameter moves only its own series' row and column
    by_margins, by_target, targets_share = np.zeros(len(owners)), np.zeros((n, n)), 1.0
    for t in range(len(z)):
        _invert(q, inverse)
        for i in range(n):
            roots[i] = math.sqrt(q[i, i])
            u[i] = z[t, i] * roots[i]
        distance = 0.0
        for i in range(n):
            v[i] = 0.0
            for j in range(n):
                v[i] += inverse[i, j] * u[j]
            distance += u[i] * v[i]
        w = 1.0 if math.isinf(nu) else (nu + n) / (nu - 2 + distance)

        for i in range(n):
            for j in range(n):
                by_q[i, j] = w * v[i] * v[j] - inverse[i, j]  # twice, as Q has each entry twice
                by_target[i, j] += targets_share * by_q[i, j]
            by_q[i, i] += (1 - w * v[i] * u[i]) / q[i, i]
        for p in range(len(owners)):
            i = owners[p]
            slope = -w * v[i] * roots[i] * moves[t, p]
            for j in range(n):
                slope += by_q[i, j] * q_moves[p, j]
                q_moves[p, j] = step(q_moves[p, j], moves[t, p] * z[t, j], 0.0, a, b)
            by_margins[p] += slope

        targets_share = step(targets_share, 0.0, 1.0, a, b)
        for i in range(n):
            for j in range(n):
                q[i, j] = step(q[i, j], z[t, i] * z[t, j], target[i, j], a, b)
    return by_margins, by_target


@helper
def _invert(matrix: Floats, inverse: Floats) -> None:
    """Invert by Gauss and Jordan's method. A positive definite matrix needs no pivoting."""
    n = len(matrix)
    for i in range(n):
        for j in range(n):
            inverse[i, j] = matrix[i, j]
    for k in range(n):
        scale, inverse[k, k] = 1 / inverse[k, k], 1.0
        for j in range(n):
            inverse[k, j] *= scale
        for i in range(n):
            if i != k:
                factor, inverse[i, k] = inverse[i, k], 0.0
                for j in range(n):
                    inverse[i, j] -= factor * inverse[k, j]
