r"""GARCH and GJR of any order, at a cost that grows with the number of lags and not its square.

.. math:: h_t = \omega + \sum_i (\alpha_i + \gamma_i [e_{t-i} < 0]) e_{t-i}^2
                + \sum_j \beta_j h_{t-j}

Each weight multiplies a lag of one of three *sources*: the squared residuals, the squares of the
falls alone, or the variances. Before the first observation a square or a variance equals the
pre-sample value `start`, and a fall's square half of it.

`own` holds omega and the weights, and `terms` each weight's source and lag. `design` has a row for
each of the mean's regressors. The derivatives of the density come from jets; those of the variance
use that its recursion is linear.
"""

import numpy as np

from lessons_lib.estimation.shocks.densities import SHAPE, E, H
from lessons_lib.runtime.arithmetic import dot
from lessons_lib.runtime.compiling import compiled, compiled_inside
from lessons_lib.series.arrays import Floats, Ints

SQUARES, FALLS, VARIANCES = range(3)
SHARES = (1.0, 0.5, 1.0)  # each source before the sample, as a share of the variance
Slopes = tuple[Floats, Floats]


@compiled_inside
def add_lagged(total: Floats, weight: float, x: Floats, lag: int, before: float) -> None:
    """Add ``weight * x[t - lag]`` to ``total[t]``, where x equals `before` until it starts."""
    for t in range(min(lag, len(total))):
        total[t] += weight * before
    late = total[lag:]
    for t in range(len(late)):
        late[t] += weight * x[t]


@compiled_inside
def feed_back(x: Floats, beta: Floats, before: float) -> None:
    """Run ``x[t] += sum of beta[j] * x[t - 1 - j]`` in place.

    This is the only loop in which a step must wait for the one before. The latest value stays in a
    local variable, since reading it back from memory would double the wait.
    """
    if len(beta) == 0:
        return
    latest, first = before, beta[0]
    for t in range(len(x)):
        older = x[t]
        for j in range(1, len(beta)):
            older += beta[j] * (x[t - 1 - j] if t > j else before)
        latest = older + first * latest
        x[t] = latest


@compiled_inside
def betas_of(own: Floats, terms: Ints) -> Floats:
    """Pick out the weights of the variances, which come last."""
    count = terms[-1, 1] if terms[-1, 0] == VARIANCES else 0
    return own[len(own) - count :]


@compiled
def sources_of(e: Floats, own: Floats, terms: Ints, start: float) -> Floats:
    """Run the recursion, and return the three sources."""
    sources, beta = np.empty((3, len(e))), betas_of(own, terms)
    for t in range(len(e)):
        sources[SQUARES, t] = e[t] * e[t]
        sources[FALLS, t] = e[t] * e[t] if e[t] < 0.0 else 0.0
        sources[VARIANCES, t] = own[0]
    for k in range(len(terms) - len(beta)):
        kind, lag = terms[k, 0], terms[k, 1]
        add_lagged(sources[VARIANCES], own[1 + k], sources[kind], lag, SHARES[kind] * start)
    feed_back(sources[VARIANCES], beta, start)
    return sources


@compiled
def slopes_of(
    e: Floats, design: Floats, own: Floats, terms: Ints, sources: Floats, start: float,
    d_start: Floats,
) -> Slopes:  # fmt: skip
    """Differentiate the first two sources by the mean's parameters, and the variances by all.

    A derivative of h obeys the recursion of h itself. Only the input differs: 1 for omega, and for
    a weight the lagged source that it multiplies.
    """
    size, means, n = len(d_start), len(design), len(e)
    d_shocks, dh = np.empty((2 * means, n)), np.zeros((size, n))  # the squares', then the falls'
    for i in range(means):
        for t in range(n):
            d_shocks[i, t] = -2.0 * e[t] * design[i, t]
            d_shocks[means + i, t] = d_shocks[i, t] if e[t] < 0.0 else 0.0
    for t in range(n):
        dh[means, t] = 1.0
    for k in range(len(terms)):
        kind, lag = terms[k, 0], terms[k, 1]
        add_lagged(dh[means + 1 + k], 1.0, sources[kind], lag, SHARES[kind] * start)
        if kind == VARIANCES:
            continue
        for i in range(means):
            add_lagged(
                dh[i], own[1 + k], d_shocks[kind * means + i], lag, SHARES[kind] * d_start[i]
            )
        for i in range(means, size):  # these reach the squares only through the pre-sample value
            for t in range(min(lag, n)):
                dh[i, t] += own[1 + k] * SHARES[kind] * d_start[i]
    for i in range(size):
        feed_back(dh[i], betas_of(own, terms), d_start[i])
    return d_shocks, dh


@compiled
def chain_rule(jets: Floats, second: Ints, dh: Floats, design: Floats) -> tuple[Floats, Floats]:
    """Carry each day's derivatives by e, h and the shape over to the parameters.

    `jets` has the first derivatives from row 1 on, and `second` says where the others are. The
    Hessian still lacks the part that comes from the second derivatives of h.
    """
    (size, n), means, shapes = dh.shape, len(design), len(second) - SHAPE
    gradient, hessian = np.zeros(size + shapes), np.zeros((size + shapes, size + shapes))
    by_h, by_e = np.empty(n), np.empty(n)  # how dl/dh and dl/de move with parameter i
    hh, he, ee = jets[second[H, H]], jets[second[H, E]], jets[second[E, E]]
    for i in range(size):  # a loop either stores or adds up: see `compiled_in_order` for why
        gradient[i] = dot(jets[1 + H], dh[i])
        for t in range(n):
            by_h[t], by_e[t] = hh[t] * dh[i, t], he[t] * dh[i, t]
        if i < means:
            gradient[i] -= dot(jets[1 + E], design[i])
            for t in range(n):
                by_h[t] -= he[t] * design[i, t]
                by_e[t] -= ee[t] * design[i, t]
        for j in range(i + 1):
            total = dot(by_h, dh[j]) - (dot(by_e, design[j]) if j < means else 0.0)
            hessian[i, j] = hessian[j, i] = total
        for k in range(shapes):
            total = dot(jets[second[SHAPE + k, H]], dh[i])
            total -= dot(jets[second[SHAPE + k, E]], design[i]) if i < means else 0.0
            hessian[i, size + k] = hessian[size + k, i] = total
    for k in range(shapes):
        for t in range(n):
            gradient[size + k] += jets[1 + SHAPE + k, t]
        for m in range(shapes):
            for t in range(n):
                hessian[size + k, size + m] += jets[second[SHAPE + k, SHAPE + m], t]
    return gradient, hessian


@compiled
def add_curvature(
    e: Floats, design: Floats, own: Floats, terms: Ints, d_shocks: Floats, dh: Floats,
    by_h: Floats, d_start: Floats, dd_start: Floats, hessian: Floats,
) -> None:  # fmt: skip
    """Add the Hessian's last part: the sum over t of ``by_h[t]`` times the curvature of h_t.

    Each pair of parameters would need a recursion of its own. Instead run `by_h` once through the
    recursion *backwards*. That gives the whole effect on the likelihood of an input at time t, and
    each pair then costs one dot product with its input.
    """
    size, means, n = len(dh), len(design), len(e)
    backwards, effect = np.empty(n), np.empty(n)
    for t in range(n):
        backwards[t] = by_h[n - 1 - t]
    feed_back(backwards, betas_of(own, terms), 0.0)
    for t in range(n):
        effect[t] = backwards[n - 1 - t]

    start_effect, square_effect = 0.0, np.zeros(n)  # of the pre-sample value, and of each square
    for k in range(len(terms)):
        kind, lag, early = terms[k, 0], terms[k, 1], 0.0
        for t in range(min(lag, n)):
            early += SHARES[kind] * effect[t]
        start_effect, later = start_effect + own[1 + k] * early, effect[lag:]
        for j in range(size):  # weight k multiplies a source that moves with parameter j
            cross = early * d_start[j]
            if kind == VARIANCES:
                cross += dot(later, dh[j])
            elif j < means:
                cross += dot(later, d_shocks[kind * means + j])
            hessian[means + 1 + k, j] += cross
            hessian[j, means + 1 + k] += cross
        if means and kind != VARIANCES:
            for t in range(len(later)):
                square_effect[t] += own[1 + k] * later[t] if kind == SQUARES or e[t] < 0.0 else 0.0
    for i in range(size):
        for j in range(size):
            total = start_effect * dd_start[i, j]
            if i < means and j < means:  # a square is a parabola in these
                for t in range(n):
                    total += 2.0 * square_effect[t] * design[i, t] * design[j, t]
            hessian[i, j] += total
