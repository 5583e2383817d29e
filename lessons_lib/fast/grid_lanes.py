r"""The grid filter for several nearby points at once, as a numerical derivative needs them.

Each point takes one *lane* of a vector instruction. A table of moves for each would not fit into
the processor's cache, but none is needed. The chance of a move from :math:`r` to :math:`s` has the
exponent

.. math:: (s - \phi r)^2 = (1 - \phi) s^2 + \phi (s - r)^2 - \phi (1 - \phi) r^2

over :math:`-2 \sigma^2`. So a step weights the old nodes, blurs them, and weights the new ones. If
each lane's spacing is in proportion to :math:`\sigma / \sqrt\phi`, one blur serves them all.

A table here has a row for each node and a column for each lane, and is kept flat. `grid` explains
the points and the residuals.
"""

import math

import numpy as np

from lessons_lib.core.shocks.student import log_constant
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.grid import widening_grids
from lessons_lib.runtime.arithmetic import WIDTH, decay
from lessons_lib.runtime.compiling import compiled, compiled_inside
from lessons_lib.runtime.elementary import log

ROWS = 8  # nodes in one inner loop, which must be long to be vectorised. It divides their number
BLUR = 8.5  # in sigmas: a longer step has a chance below rounding
LEAST_PHI = 0.5  # below it the blur is as wide as the grid
STEEPEST = 120.0  # the largest exponent of a weight, so that products stay within floating point


def nearby_terms(points: Floats, e: Floats, shifts: Floats | None = None) -> Floats | None:
    """Give a row of daily log densities for each point; None if they must be filtered one by one.

    Any `shifts` have a row for each point, with what the regressors add to each day.

    Examples
    --------
    >>> from lessons_lib.filters.grid import grid_filter
    >>> points, e = np.array([[0, 0.9, s, 0, np.inf] for s in (0.2, 0.201)]), np.array([0.5, -2])
    >>> bool(np.allclose(nearby_terms(points, e)[1], grid_filter(points[1], e).terms))
    True
    """
    if points[0, 1] < LEAST_PHI:
        return None
    level, phi, sigma, delta, nu = np.resize(points, (WIDTH * -(-len(points) // WIDTH), 5)).T.copy()
    added = np.empty((0, 0)) if shifts is None else np.resize(shifts, (len(phi), len(e) + 1))
    for first_nodes, allowed in widening_grids(points[0]):
        # In units of sigma / sqrt(phi), the nodes are the same in every lane.
        shared = first_nodes * math.sqrt(phi[0]) / sigma[0]
        step, exponents = shared[1] - shared[0], np.outer(shared**2 / 2, (1 - phi) / phi)
        if exponents.max() > STEEPEST:
            break
        reach = (BLUR + (1 - phi[0]) * shared[-1] / math.sqrt(phi[0])) / step / math.sqrt(phi[0])
        blur = np.exp(-0.5 * (step * np.arange(1 + 4 * math.ceil(reach / 4))) ** 2)
        nodes = np.outer(shared, sigma / np.sqrt(phi))
        arriving = np.exp(-exponents) * step / np.sqrt(2 * math.pi * phi)
        tables = (
            np.sqrt(1 - phi**2) * np.exp(-phi * exponents),  # times `arriving`, the first belief
            np.zeros((len(nodes) + 2 * (len(blur) - 1), len(phi))),
            arriving, arriving * np.exp(-nodes / 2), np.exp(-nodes) / 2, np.exp(phi * exponents),
        )  # fmt: skip
        terms = np.empty((len(phi), len(e)))
        leak = _forward(e, level, phi, delta, nu, added, blur, terms, *map(_aligned, tables))
        if leak < allowed:
            return terms[: len(points)]
    return None


def _aligned(table: Floats) -> Floats:
    """Copy a table to where no vector straddles two lines of the cache, which doubles its cost."""
    room = np.empty(table.size + WIDTH)
    flat = room[-room.ctypes.data // room.itemsize % WIDTH :][: table.size]
    flat[:] = table.ravel()
    return flat


@compiled
def _forward(
    e: Floats, level: Floats, phi: Floats, delta: Floats, nu: Floats, shifts: Floats, blur: Floats,
    terms: Floats, before: Floats, padded: Floats, arriving: Floats, seen: Floats,
    sharpness: Floats, leaving: Floats,
) -> float:  # fmt: skip
    """Fill `terms`, and return the most probability that an outermost node held."""
    lanes, size = len(level), len(before)
    after = padded[(len(blur) - 1) * lanes :][:size]
    squares, scales, sums = np.empty(ROWS * lanes), np.empty(ROWS * lanes), np.empty(ROWS * lanes)
    m, totals, constants, leak = np.empty(lanes), np.empty(lanes), np.empty(lanes), 0.0
    centres, is_t = np.empty(lanes), nu[0] < math.inf
    powers = np.empty(ROWS * lanes if is_t else 0)
    for k in range(lanes):
        m[k], totals[k], constants[k] = level[k], 1.0, log_constant(nu[k])
        for row in range(ROWS if is_t else 0):
            powers[row * lanes + k] = (nu[k] + 1) / 2
    for t in range(len(e)):
        missing = math.isnan(e[t])
        shock = 0.0 if missing else e[t]
        for k in range(lanes):
            centres[k] = m[k] + (shifts[k, t] if len(shifts) else 0.0)
            square, scale = shock * shock * math.exp(-centres[k]), 1 / totals[k]
            square *= 2 / (nu[k] - 2) if is_t else 1.0
            for row in range(ROWS):
                i = np.uint64(row * lanes + k)
                squares[i], scales[i], sums[i] = square, scale, 0.0
        weights = arriving if missing else seen
        _update(before, weights, sharpness, leaving, squares, powers, scales, sums, after)
        for k in range(lanes):
            total = 0.0
            for row in range(ROWS):
                total += sums[np.uint64(row * lanes + k)]
            if not total > 1e-80:  # so wild a day may owe something to what was rounded to zero
                return 1.0
            totals[k], terms[k, t] = (
                total,
                0.0 if missing else math.log(total) + constants[k] - centres[k] / 2,
            )
            m[k] = level[k] + phi[k] * (m[k] - level[k]) + delta[k] * shock
        edge = max(after[0] / leaving[0], after[size - lanes] / leaving[size - lanes])
        leak = max(leak, edge / totals[0])
        _blur(padded, blur, lanes, before)
    return leak


@compiled_inside
def _update(
    before: Floats, weights: Floats, sharpness: Floats, leaving: Floats,
    squares: Floats, powers: Floats, scales: Floats, sums: Floats, after: Floats,
) -> None:  # fmt: skip
    """Apply Bayes' rule. The division by its sum waits until the next day's `scales`.

    The shocks are normal if there are no `powers`.
    """
    for first in range(0, len(before), len(sums)):
        for k in range(len(sums)):
            i = np.uint64(first + k)
            misfit = squares[k] * sharpness[i]
            if len(powers):
                misfit = powers[k] * log(1 + misfit)
            chance = before[i] * weights[i] * scales[k] * decay(misfit)
            chance = chance if chance > 1e-100 else 0.0
            sums[k] += chance
            after[i] = chance * leaving[i]


@compiled_inside
def _blur(padded: Floats, blur: Floats, lanes: int, blurred: Floats) -> None:
    """Add each node's neighbours to it, eight in a pass. A loop over those would not vectorise."""
    reach = len(blur) - 1
    middle = padded[reach * lanes :]
    for i in range(len(blurred)):
        blurred[i] = middle[i]
    for k in range(1, reach + 1, 4):
        a, b, c, d = blur[k], blur[k + 1], blur[k + 2], blur[k + 3]
        a1, a2 = padded[(reach - k) * lanes :], padded[(reach + k) * lanes :]
        b1, b2 = padded[(reach - k - 1) * lanes :], a2[lanes:]
        c1, c2 = padded[(reach - k - 2) * lanes :], b2[lanes:]
        d1, d2 = padded[(reach - k - 3) * lanes :], c2[lanes:]
        for i in range(len(blurred)):
            near = a * (a1[i] + a2[i]) + b * (b1[i] + b2[i])
            blurred[i] += near + c * (c1[i] + c2[i]) + d * (d1[i] + d2[i])
