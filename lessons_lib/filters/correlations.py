r"""The recursion behind every correlation here, and the likelihood of its weights.

.. math:: Q_{t+1} = (1 - a - b) \bar R + a z_t z_t^\top + b Q_t, \qquad Q_1 = \bar R, \qquad
          \rho_{ij,t} = q_{ij,t} / \sqrt{q_{ii,t}\, q_{jj,t}}

An entry needs only its own past, so one pair's path costs no more among fifty series than alone.

The second step of a fit maximises the likelihood of the standardised residuals:

.. math:: \ln f(z_t) = g(z_t^\top R_t^{-1} z_t) - \tfrac12 \ln |R_t|

One loop serves floats and jets, so its gradient and Hessian by a, b and nu are exact. It keeps one
day's matrix at a time.

With many series, the inverse of :math:`R_t` magnifies the errors in the estimated target, and that
biases a and b by several standard errors. A *composite* likelihood has no large matrix: it adds up
the log-likelihoods of all the pairs of series.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from lessons_lib.core.likelihood import Derivatives, Likelihood, from_functions
from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.runtime.arithmetic import LOG_2PI
from lessons_lib.runtime.compiling import (
    INDICES,
    TABLE,
    VECTOR,
    compiled_in_order,
    compiled_variant,
    helper,
)
from lessons_lib.runtime.jet_tables import numbers, row_length, triangle

WEIGHTS = ("a", "b", "nu")  # the loop's inputs; an infinite nu stands for normal shocks
MOST_JOINTLY = 5  # series. With more, a fit maximises the composite likelihood
FLOATS, JETS = (0, 0), (2, 3)  # the widths of Q's numbers, and of the density's, which has nu too


@helper
def step(q: Any, product: Any, target: Any, a: Any, b: Any) -> Any:
    """Compute tomorrow's entry of Q, from today's and from the product of today's two shocks."""
    return (1 - a - b) * target + a * product + b * q


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The weights, the `target` matrix, and the `news` that drives Q, with a row for each day.

    A path has one row more than the news: the last is that of the day to come.
    """

    a: float
    b: float
    target: Floats
    news: Floats

    @cached_property
    def roots(self) -> Floats:
        """The square roots of Q's diagonal."""
        return np.sqrt(self._paths(self.news**2, self.target.diagonal()))

    def correlations(self, i: int, others: slice) -> Floats:
        """Trace the correlations of series `i` with some others."""
        q = self._paths(self.news[:, [i]] * self.news[:, others], self.target[i, others])
        return np.clip(q / (self.roots[:, [i]] * self.roots[:, others]), -1, 1)

    def last_q(self) -> Floats:
        """Give the whole matrix Q of the day to come."""
        rows = enumerate(self.target)
        return np.array([self._paths(self.news[:, [i]] * self.news, row)[-1] for i, row in rows])

    def _paths(self, products: Floats, targets: Floats) -> Floats:
        return _entries(np.ascontiguousarray(products), targets.copy(), self.a, self.b)


@compiled_in_order
def _entries(products: Floats, targets: Floats, a: float, b: float) -> Floats:
    q = np.empty((len(products) + 1, len(targets)))
    for k in range(len(targets)):
        q[0, k] = targets[k]
    for t in range(len(products)):
        for k in range(len(targets)):
            q[t + 1, k] = step(q[t, k], products[t, k], targets[k], a, b)
    return q


def correlation_of(z: Floats) -> Floats:
    """Compute the correlation matrix of some columns whose means are taken to be zero."""
    products = z.T @ z
    sizes = np.sqrt(products.diagonal())
    matrix: Floats = products / np.outer(sizes, sizes)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def as_correlations(q: Floats) -> Floats:
    """Scale Q to a diagonal of ones."""
    return np.asarray(np.clip(q / np.sqrt(np.outer(q.diagonal(), q.diagonal())), -1, 1))


def faded(tomorrow: Floats, target: Floats, persistence: float, steps: int) -> Floats:
    """Forecast correlations for each of some steps: tomorrow's close their gap to the target."""
    kept = persistence ** np.arange(steps)
    return np.asarray(np.multiply.outer(kept, tomorrow) + np.multiply.outer(1 - kept, target))


def second_step(
    z: Floats, news: Floats, target: Floats, weights: Floats, free: list[int], groups: Ints
) -> Likelihood:
    """Build the likelihood of the `weights` whose places are `free`. The others stay as given.

    Each row of `groups` names some series, whose joint log-likelihood is added to the others'. The
    sum is scaled so that each series counts once.
    """
    size, slots = groups.shape[1], np.arange(len(WEIGHTS))
    rows, columns = np.tril_indices(size)

    def run(point: Floats, widths: tuple[int, int]) -> Floats:
        inputs = weights.copy()
        inputs[free] = point
        matrices = np.empty((2, len(rows) + size, row_length(widths[0])))
        days, total = np.zeros((2, len(z), row_length(widths[1])))
        for group in groups:
            own_z, own_news = z.take(group, axis=1), news.take(group, axis=1)
            entries = target[group[rows], group[columns]]
            _loop(widths)(inputs, slots, own_z, own_news, entries, *matrices, days)
            total += days
        return np.asarray(total * (len(target) / groups.size))

    def derivatives(point: Floats) -> Derivatives:
        jet = np.ones(len(z)) @ run(point, JETS)
        return float(jet[0]), jet[1:][free], jet[triangle(JETS[1])][np.ix_(free, free)]

    return from_functions(
        lambda point: float(run(point, FLOATS).sum()),
        derivatives,
        lambda point: run(point, JETS).T[1:][free],
    )


@helper
def at(i: int, j: int) -> int:
    """Find entry (i, j) of a lower triangle that is stored row by row."""
    return i * (i + 1) // 2 + j


@cache
def _loop(widths: tuple[int, int]) -> Callable[..., None]:
    variable, load, store, *_ = numbers(widths[0])
    wide_variable, _, store_day, *_ = numbers(widths[1])

    def run(
        inputs: Floats, slots: Ints, z: Floats, news: Floats, target: Floats,
        q: Floats, left: Floats, days: Floats,
    ) -> None:  # fmt: skip
        """Put each day's log density into `days`. `q` and `left` are room to work in."""
        a, b = variable(inputs, slots, 0), variable(inputs, slots, 1)
        nu, is_normal, n = wide_variable(inputs, slots, 2), math.isinf(inputs[2]), z.shape[1]
        peak = math.lgamma((nu + n) / 2) - math.lgamma(nu / 2) - n / 2 * np.log(math.pi * (nu - 2))
        for k in range(len(target)):
            store(target[k], q, k)

        for t in range(len(z)):
            # Q, with the shocks on its scale as one more row.
            for k in range(len(target)):
                store(load(q, k), left, k)
            for i in range(n):
                store(z[t, i] * math.sqrt(load(q, at(i, i))), left, at(n, i))

            # Regress the later series on each series in turn (Cholesky's method). The variances
            # that are left multiply to the determinant, and the shocks that are left are unrelated.
            log_determinant: Any = 0.0
            distance: Any = 0.0
            for k in range(n):
                variance, shock = load(left, at(k, k)), load(left, at(n, k))
                precision = 1 / variance
                log_determinant += np.log(variance / load(q, at(k, k)))
                distance += shock * shock * precision
                for i in range(k + 1, n + 1):
                    slope = load(left, at(i, k)) * precision
                    for j in range(k + 1, min(i + 1, n)):
                        store(load(left, at(i, j)) - slope * load(left, at(j, k)), left, at(i, j))

            if is_normal:
                density = -(n * LOG_2PI + distance) / 2
            else:
                density = peak - (nu + n) / 2 * np.log1p(distance / (nu - 2))
            store_day(density - log_determinant / 2, days, t)

            for i in range(n):
                for j in range(i + 1):
                    k = at(i, j)
                    store(step(load(q, k), news[t, i] * news[t, j], target[k], a, b), q, k)

    signature = (VECTOR, INDICES, TABLE, TABLE, VECTOR, TABLE, TABLE, TABLE)
    return compiled_variant(run, f"correlations_{widths[0]}", True, signature)
