r"""GARCH and GJR of any order, at a cost that grows with the number of lags and not its square.

.. math:: h_t = \omega + \sum_i (\alpha_i + \gamma_i [e_{t-i} < 0]) e_{t-i}^2
                + \sum_j \beta_j h_{t-j}

Each weight multiplies a lag of one of three *sources*: the squared residuals, the squares of the
falls alone, or the variances. Before the first observation a square or a variance equals the
pre-sample value `start`, and a fall's square half of it. A table of sources or of their slopes
begins with as many earlier days as there are lags, so that no loop needs to ask where it is.

`own` holds omega and the weights, and `terms` each weight's source and lag. `design` has a row for
each of the mean's regressors. The derivatives of the variance use that its recursion is linear.
"""

from typing import NamedTuple

import numpy as np

from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.fast.chain_rule import add_chain_rule, copy, densities
from lessons_lib.filters.garch_density import SHAPE, H
from lessons_lib.filters.presample import Parabola, parabola_at
from lessons_lib.runtime.arithmetic import dot
from lessons_lib.runtime.compiling import compiled, compiled_inside

SQUARES, FALLS, VARIANCES = range(3)
SHARES = (1.0, 0.5, 1.0)  # each source before the sample, as a share of the variance
BLOCK = 1024  # days whose slopes are kept at a time, so that they stay in the processor's cache


class Linear(NamedTuple):
    """A model and a series. `density` is the address of a `density_loop`."""

    y: Floats
    design: Floats
    terms: Ints
    lags: int
    density: int


@compiled
def loglik(
    theta: Floats, model: Linear, start: Parabola, kept: Floats, room: Floats, days: Floats,
    gradient: Floats, hessian: Floats,
) -> float:  # fmt: skip
    """Compute the log-likelihood and, unless `gradient` is empty, its exact derivatives.

    If `kept` has rows, it gets the slopes of h. If `days` has, it gets the density's derivatives.
    `room` is for the sources and the residuals, and is made here if it has no rows.
    """
    y, design, terms, lags = model.y, model.design, model.terms, model.lags
    size, means = len(gradient), len(design)
    own, shape = theta[means : means + 1 + len(terms)], theta[means + 1 + len(terms) :]
    d_start, dd_start = np.zeros(size), np.zeros((size, size))
    room = room if len(room) else np.empty((4, lags + len(y)))
    sources, e = room[:3], room[3, lags:]
    copy(y, e)
    for i in range(means):
        add_scaled(e, -theta[i], design[i])
    fill_sources(sources, e, own, terms, parabola_at(start, theta, d_start, dd_start))
    for i in range(size):
        gradient[i] = 0.0
        for j in range(size):
            hessian[i, j] = 0.0
    if size and not len(days):
        days = np.empty((SHAPE + 3 * len(shape), len(y)))
    total = densities(model.density, e, sources[VARIANCES, lags:], shape, days, gradient, hessian)
    if size:
        slopes = d_start[: size - len(shape)]
        add_derivatives(
            e, design, own, terms, sources, days, slopes, dd_start, gradient, hessian, kept
        )
    return total


@compiled_inside
def add_scaled(total: Floats, weight: float, x: Floats) -> None:
    """Add ``weight * x[t]`` to each ``total[t]``."""
    for t in range(len(total)):
        total[t] += weight * x[t]


@compiled_inside
def feed_back(x: Floats, other: Floats, beta: Floats, lags: int) -> None:
    """Run ``x[t] += sum of beta[j] * x[t - 1 - j]`` in place, and the same in `other`.

    This is the only loop in which a step must wait for the one before, so two rows cost no more
    than one. They may be the same row. The latest values stay in local variables, since reading
    them back from memory would double the wait.
    """
    if len(beta) == 0:
        return
    first, second = beta[0], beta[1] if len(beta) > 1 else 0.0
    a1, a2, b1, b2 = x[lags - 1], x[max(lags - 2, 0)], other[lags - 1], other[max(lags - 2, 0)]
    x_now, other_now = x[lags:], other[lags:]
    for t in range(len(x_now)):
        a, b = x_now[t] + second * a2, other_now[t] + second * b2
        for j in range(2, len(beta)):
            a, b = a + beta[j] * x[lags + t - 1 - j], b + beta[j] * other[lags + t - 1 - j]
        a1, a2, b1, b2 = a + first * a1, a1, b + first * b1, b1
        x_now[t], other_now[t] = a1, b1


@compiled_inside
def betas_of(own: Floats, terms: Ints) -> Floats:
    """Pick out the weights of the variances, which come last."""
    count = terms[-1, 1] if terms[-1, 0] == VARIANCES else 0
    return own[len(own) - count :]


@compiled_inside
def fill_sources(sources: Floats, e: Floats, own: Floats, terms: Ints, start: float) -> None:
    """Run the recursion."""
    lags, beta = sources.shape[1] - len(e), betas_of(own, terms)
    for kind in range(3):
        for t in range(lags):
            sources[kind, t] = SHARES[kind] * start
    squares, falls, h = sources[SQUARES, lags:], sources[FALLS, lags:], sources[VARIANCES, lags:]
    for t in range(len(e)):
        squares[t], falls[t], h[t] = e[t] * e[t], e[t] * e[t] if e[t] < 0.0 else 0.0, own[0]
    for k in range(len(terms) - len(beta)):
        add_scaled(h, own[1 + k], sources[terms[k, 0], lags - terms[k, 1] :])
    feed_back(sources[VARIANCES], sources[VARIANCES], beta, lags)


@compiled_inside
def add_derivatives(
    e: Floats, design: Floats, own: Floats, terms: Ints, sources: Floats, days: Floats,
    d_start: Floats, dd_start: Floats, gradient: Floats, hessian: Floats, kept: Floats,
) -> None:  # fmt: skip
    """Add to the gradient and the Hessian, and copy the slopes of h into `kept` if it has rows.

    The Hessian needs the sum over t of dl/dh times the curvature of h_t, and each pair of
    parameters would need a recursion of its own. Instead run dl/dh once through the recursion
    *backwards*. That gives the whole `effect` on the likelihood of an input on day t, and each pair
    then costs one dot product with its input.
    """
    size, means, n, lags = len(d_start), len(design), len(e), sources.shape[1] - len(e)
    effect = effects_of(days[H], betas_of(own, terms), lags)
    add_start(effect, own, terms, means, d_start, dd_start, hessian)
    # The slopes of the squares and then of the falls by the mean's parameters, and of h by all.
    d_shocks, dh = np.empty((2 * means, lags + BLOCK)), np.empty((size, lags + BLOCK))
    for t in range(BLOCK, BLOCK + lags):
        for i in range(size):
            dh[i, t] = d_start[i]
        for i in range(2 * means):
            d_shocks[i, t] = SHARES[i // means] * d_start[i % means]
    for first in range(0, n, BLOCK):
        count = min(BLOCK, n - first)
        next_slopes(e, design, own, terms, sources, d_start, first, count, d_shocks, dh)
        add_chain_rule(days, design, first, dh, lags, count, gradient, hessian)
        add_curvature(e, design, own, terms, effect, first, count, d_shocks, dh, hessian)
        for i in range(len(kept)):
            copy(dh[i, lags:], kept[i, first : first + count])


@compiled_inside
def effects_of(by_h: Floats, beta: Floats, lags: int) -> Floats:
    """Run `by_h` through the recursion from the last day to the first. Zeros follow the last."""
    backwards, effect = np.zeros(lags + len(by_h)), np.empty(lags + len(by_h))
    add_scaled(backwards[lags:], 1.0, by_h[::-1])
    feed_back(backwards, backwards, beta, lags)
    for t in range(len(effect)):
        effect[t] = backwards[len(effect) - 1 - t]
    return effect


@compiled_inside
def next_slopes(
    e: Floats, design: Floats, own: Floats, terms: Ints, sources: Floats, d_start: Floats,
    first: int, count: int, d_shocks: Floats, dh: Floats,
) -> None:  # fmt: skip
    """Move both tables on to the block that begins on day `first`.

    A derivative of h obeys the recursion of h itself. Only the input differs: 1 for omega, and for
    a weight the lagged source that it multiplies.
    """
    size, means, lags = len(dh), len(design), dh.shape[1] - BLOCK
    end, today = lags + count, e[first : first + count]
    for table in (d_shocks, dh):
        for i in range(len(table)):
            for t in range(lags):
                table[i, t] = table[i, BLOCK + t]
    for i in range(means):
        x, squares, falls = design[i, first:], d_shocks[i, lags:], d_shocks[means + i, lags:]
        for t in range(count):
            squares[t], falls[t] = -2.0 * today[t] * x[t], -2.0 * min(today[t], 0.0) * x[t]
    for i in range(size):
        row, constant = dh[i, lags:end], 1.0 if i == means else 0.0
        for t in range(count):
            row[t] = constant
    for k in range(len(terms)):
        kind, lag = terms[k, 0], terms[k, 1]
        add_scaled(dh[means + 1 + k, lags:end], 1.0, sources[kind, first + lags - lag :])
        if kind == VARIANCES:
            continue
        for i in range(means):
            add_scaled(dh[i, lags:end], own[1 + k], d_shocks[kind * means + i, lags - lag :])
        for i in range(means, size):  # these reach the squares only through the pre-sample value
            for t in range(min(lag - first, count)):
                dh[i, lags + t] += own[1 + k] * SHARES[kind] * d_start[i]
    for i in range(0, size, 2):
        feed_back(dh[i, :end], dh[min(i + 1, size - 1), :end], betas_of(own, terms), lags)


@compiled_inside
def add_curvature(
    e: Floats, design: Floats, own: Floats, terms: Ints, effect: Floats, first: int, count: int,
    d_shocks: Floats, dh: Floats, hessian: Floats,
) -> None:  # fmt: skip
    """Add the curvature of h that comes from one block's sources."""
    size, means, lags = len(dh), len(design), dh.shape[1] - BLOCK
    square_effect, weighted, today = np.zeros(count), np.empty(count), e[first:]
    for k in range(len(terms)):
        kind, later = terms[k, 0], effect[first + terms[k, 1] :][:count]
        for j in range(size if kind == VARIANCES else means):  # the source moves with parameter j
            cross = dot(later, (dh[j] if kind == VARIANCES else d_shocks[kind * means + j])[lags:])
            hessian[means + 1 + k, j] += cross
            hessian[j, means + 1 + k] += cross
        if means and kind != VARIANCES:
            of_fall, of_rise = own[1 + k], own[1 + k] if kind == SQUARES else 0.0
            for t in range(count):
                square_effect[t] += (of_fall if today[t] < 0.0 else of_rise) * later[t]
    for i in range(means):  # a square is a parabola in these
        x = design[i, first:]
        for t in range(count):
            weighted[t] = 2.0 * square_effect[t] * x[t]
        for j in range(means):
            hessian[i, j] += dot(weighted, design[j, first:])


@compiled_inside
def add_start(
    effect: Floats, own: Floats, terms: Ints, means: int, d_start: Floats, dd_start: Floats,
    hessian: Floats,
) -> None:  # fmt: skip
    """Add the curvature of h that comes from the days before the sample."""
    start_effect = 0.0
    for k in range(len(terms)):
        early = 0.0
        for t in range(terms[k, 1]):
            early += SHARES[terms[k, 0]] * effect[t]
        start_effect += own[1 + k] * early
        for j in range(len(d_start)):
            hessian[means + 1 + k, j] += early * d_start[j]
            hessian[j, means + 1 + k] += early * d_start[j]
    for i in range(len(d_start)):
        for j in range(len(d_start)):
            hessian[i, j] += start_effect * dd_start[i, j]
