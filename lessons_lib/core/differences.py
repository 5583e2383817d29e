"""Derivatives by central differences, for a likelihood that has no analytic ones."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from lessons_lib.core.likelihood import Derivatives, Likelihood, from_functions
from lessons_lib.data.arrays import Floats

STEP = 2e-4  # of a parameter's size: small enough for the gradient, large enough for the Hessian
SMALL_GAIN = 1e-5  # the step that promises less lands as near the peak as differences can tell


def own_sizes(theta: Floats) -> Floats:
    """Take each parameter's size for the distance over which it matters, unless it is tiny."""
    return np.maximum(np.abs(theta), 0.05)


def numerical_likelihood(
    terms: Callable[[Floats], Floats], sizes: Callable[[Floats], Floats] = own_sizes
) -> Likelihood:
    """Give derivatives to a log-likelihood.

    Parameters
    ----------
    terms : callable
        Maps a parameter vector to the log density of each observation.
    sizes : callable, optional
        Maps it to the distance over which each parameter changes the model markedly.

    Returns
    -------
    Likelihood

    Examples
    --------
    >>> bowl = numerical_likelihood(lambda theta: -((theta - 3.0) ** 2))
    >>> value, gradient, hessian = bowl.derivatives(np.array([1.0]))
    >>> value, gradient.round(4).tolist(), hessian.round(4).tolist()
    (-4.0, [4.0], [[-2.0]])
    """

    @lru_cache(maxsize=32)  # the scores need the same points as the Hessian before them
    def terms_at(point: bytes) -> Floats:
        return terms(np.frombuffer(point).copy())

    def one_by_one(points: Floats) -> Floats:
        return np.array([terms_at(point.tobytes()).sum() for point in points])

    def scores(theta: Floats) -> Floats:
        return daily_slopes(lambda at: np.array([terms_at(p.tobytes()) for p in at]), theta, sizes)

    return _by_totals(one_by_one, sizes, scores)._replace(small_gain=SMALL_GAIN)


def daily_slopes(
    terms: Callable[[Floats], Floats], theta: Floats, sizes: Callable[[Floats], Floats]
) -> Floats:
    """Compute each day's score. `terms` gives a row of log densities for each row of points."""
    steps = STEP * sizes(theta)
    table = terms(theta + np.vstack([np.diag(steps), -np.diag(steps)]))
    return np.asarray((table[: len(theta)] - table[len(theta) :]) / (2 * steps[:, np.newaxis]))


def with_totals(
    likelihood: Likelihood, totals: Callable[[Floats], Floats], sizes: Callable[[Floats], Floats]
) -> Likelihood:
    """Take a numerical likelihood's values from `totals`, which scores many rows in one call."""
    return likelihood.with_kernels(_by_totals(totals, sizes, likelihood.scores))


def _by_totals(
    totals: Callable[[Floats], Floats], sizes: Callable[[Floats], Floats],
    scores: Callable[[Floats], Floats],
) -> Likelihood:  # fmt: skip
    return from_functions(
        lambda theta: float(totals(theta[np.newaxis])[0]),
        lambda theta: central_differences(totals, theta, STEP * sizes(theta)),
        scores, totals,
    )  # fmt: skip


def with_stencils(
    likelihood: Likelihood,
    nearby_terms: Callable[[Floats], Floats | None],
    sizes: Callable[[Floats], Floats],
) -> Likelihood:
    """Take a numerical likelihood's derivatives from one call for all the points that they need.

    `nearby_terms` gives a row of log densities for each point, or None if it cannot.
    """

    @lru_cache(maxsize=1)  # robust errors need the scores and the Hessian at one point
    def around(point: bytes) -> tuple[Floats | None, Floats]:
        theta = np.frombuffer(point)
        steps = STEP * sizes(theta)
        return nearby_terms(theta + _stencil(len(theta))[0] * steps), steps

    def derivatives(theta: Floats) -> Derivatives:
        table, steps = around(theta.tobytes())
        if table is None:
            return likelihood.derivatives(theta)
        return central_differences(lambda _: table.sum(axis=1), theta, steps)

    def scores(theta: Floats) -> Floats:
        table, steps = around(theta.tobytes())
        if table is None:
            return likelihood.scores(theta)
        up, down = table[1:].reshape(2, -1, table.shape[1])[:, : len(theta)]
        return np.asarray((up - down) / (2 * steps[:, np.newaxis]))

    together = from_functions(likelihood.value, derivatives, scores, likelihood.scorer())
    return likelihood.with_kernels(together)


def across_cusps(
    exact: Likelihood, terms: Callable[[Floats], Floats], count: int, step: float
) -> Likelihood:
    """Replace the derivatives by the first `count` parameters with differences over a wide `step`.

    At a cusp the exact ones are infinite, and near it they say nothing of the sample as a whole.
    `terms` is as in `numerical_likelihood`.
    """

    def slopes(function: Callable[[Floats], Floats], theta: Floats) -> Floats:
        moves = step * np.eye(len(theta))[:count]
        return np.array([(function(theta + d) - function(theta - d)) / (2 * step) for d in moves])

    def derivatives(theta: Floats) -> Derivatives:
        def values(points: Floats) -> Floats:
            return np.array([exact.value(np.append(point, theta[count:])) for point in points])

        value, gradient, hessian = exact.derivatives(theta)
        hessian[:count] = slopes(lambda point: exact.derivatives(point)[1], theta)
        hessian[:, :count] = hessian[:count].T
        _, gradient[:count], hessian[:count, :count] = central_differences(
            values, theta[:count], np.full(count, step)
        )
        return value, gradient, hessian

    def scores(theta: Floats) -> Floats:
        return np.vstack([slopes(terms, theta), exact.scores(theta)[count:]])

    return from_functions(exact.value, derivatives, scores)


def central_differences(
    function: Callable[[Floats], Floats], point: Floats, steps: Floats
) -> Derivatives:
    """Differentiate a function twice. It takes many points at once, one in each row."""
    size = len(point)
    moves, rows, columns = _stencil(size)
    values = function(point + moves * steps)
    up, down = (values[1:] - values[0]).reshape(2, -1)
    bend = up + down  # the second difference along each move
    hessian = np.diag(bend[:size])
    # Along i and j together it is that of i, that of j, and twice their cross term.
    hessian[rows, columns] = hessian[columns, rows] = (bend[size:] - bend[rows] - bend[columns]) / 2
    return float(values[0]), (up - down)[:size] / (2 * steps), hessian / np.outer(steps, steps)


@cache
def _stencil(size: int) -> tuple[Floats, NDArray[np.intp], NDArray[np.intp]]:
    """List the moves: none, then each parameter and each pair upwards, then the same downwards."""
    rows, columns = np.triu_indices(size, 1)
    ups = np.vstack([np.eye(size), np.eye(size)[rows] + np.eye(size)[columns]])
    return np.vstack([np.zeros(size), ups, -ups]), rows, columns
