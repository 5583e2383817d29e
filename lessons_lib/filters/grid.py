r"""The exact likelihood of stochastic volatility, by a filter on a grid of log variances.

The residuals are observed, so the leverage term moves the log variance by known amounts. Split it
into that known part and the rest:

.. math:: x_t = m_t + s_t, \qquad
          m_{t+1} = \text{level} + \phi (m_t - \text{level}) + \delta e_t, \qquad
          s_{t+1} = \phi s_t + \sigma \eta_t

One fixed grid for :math:`s_t` then serves every variant. A `point` is (level, phi, sigma, delta,
nu). A residual of NaN is a missing reading: it changes no belief, and is not scored.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lessons_lib.core.shocks.student import log_constant
from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.arithmetic import decay
from lessons_lib.runtime.compiling import compiled
from lessons_lib.runtime.elementary import log

SPACING = 0.8  # in sigmas. The error of a step is about exp(-2 pi^2 / SPACING^2), or 4e-14
REACH, FARTHEST = 6.2, 30.0  # to each side: in standard deviations of s, and at first at most
BAND = 9.0  # in sigmas: a longer step than this is taken as impossible
LEAK = 1e-8  # the most probability that an outermost node may ever hold
MOST_NODES = 6000


class GridRun(NamedTuple):
    """The nodes of s, the known part m, each day's log density, and any beliefs that were kept.

    `predicted` and `filtered` have a row of probabilities for each day. `predicted` and `centres`
    run one day further. If the beliefs are not kept, `predicted` has that last day alone.
    """

    nodes: Floats
    centres: Floats
    terms: Floats
    predicted: Floats
    filtered: Floats


def grid_filter(
    point: Floats, e: Floats, keep: bool = False, shifts: Floats | None = None
) -> GridRun:
    """Filter on nodes that suit the parameters, and widen them if the data press on their edge.

    Any `shifts` are what regressors add to m, as `kalman.carried` gives them.

    Examples
    --------
    >>> e = np.array([0.5, -2.0, 1.0])
    >>> [len(grid_filter(np.array([0, phi, 0.2, 0, np.inf]), e).nodes) for phi in (0.9, 0.999)]
    [40, 352]
    """
    for nodes, allowed in widening_grids(point):
        run, leak = filter_on(nodes, point, e, keep, shifts)
        if leak < allowed:
            return run
    return run._replace(terms=np.full(len(e), np.nan))  # these parameters all but rule the data out


def widening_grids(point: Floats) -> Iterator[tuple[Floats, float]]:
    """Yield ever more nodes, each time with the most probability that an outermost one may hold."""
    phi, sigma = point[1], abs(point[2])
    # For a large sigma it is the density of a return, and above all of an outlier, that is sharp.
    spacing = SPACING * min(sigma, 0.125 + 0.375 * sigma, 0.44)
    reach = min(REACH * sigma / math.sqrt(1 - phi**2), FARTHEST)
    allowed, half = LEAK, 0
    while 3 * half <= MOST_NODES:
        half = 4 * math.ceil((reach / spacing + 0.5) / 4)  # whole vector instructions of 8 nodes
        yield spacing * (np.arange(-half, half) + 0.5), allowed
        # Data that surprise the model can multiply a small leak later on, so now allow far less.
        reach, allowed = 1.5 * reach, LEAK**2


def filter_on(
    nodes: Floats, point: Floats, e: Floats, keep: bool = False, shifts: Floats | None = None
) -> tuple[GridRun, float]:
    """Filter on given, evenly spaced nodes. Also return the most that an outermost one held."""
    centres = known_part(point, e) + (0.0 if shifts is None else shifts)
    days = len(e) if keep else 0
    predicted, filtered = np.zeros((days + 1, len(nodes))), np.zeros((days, len(nodes)))
    terms, leak = forward(nodes, *band(nodes, point), point, e, centres, predicted, filtered)
    return GridRun(nodes, centres, terms, predicted, filtered), leak


def grid_smoother(point: Floats, run: GridRun) -> Floats:
    """Walk back, and reweight each day's nodes by how hindsight changed the nodes they lead to."""
    smoothed, (moves, first) = run.filtered.copy(), band(run.nodes, point)
    origins = (first.astype(int)[:, np.newaxis] + np.arange(moves.shape[1])).ravel()
    for t in reversed(range(len(smoothed) - 1)):
        change = smoothed[t + 1] / np.maximum(run.predicted[t + 1], 1e-300)
        smoothed[t] *= np.bincount(origins, (moves * change[:, np.newaxis]).ravel(), len(change))
    return smoothed


def transition(to: Floats, origin: Floats, spacing: float, point: Floats) -> Floats:
    """Find the chance of a move between nodes: the normal density times the spacing."""
    steps, sigma = (to - point[1] * origin) / point[2], abs(point[2])
    return np.asarray(np.exp(-0.5 * steps**2) * spacing / (sigma * math.sqrt(2 * math.pi)))


def band(nodes: Floats, point: Floats) -> tuple[Floats, NDArray[np.uint64]]:
    """Keep only the moves that can happen: node j is reached from a few nodes from ``first[j]``."""
    spacing, phi = nodes[1] - nodes[0], math.copysign(max(abs(point[1]), 1e-9), point[1])
    width = min(8 * math.ceil(2 * BAND * abs(point[2] / phi) / spacing / 8), len(nodes))
    middle = (nodes / phi - nodes[0]) / spacing
    first = np.rint(middle - (width - 1) / 2).clip(0, len(nodes) - width).astype(np.uint64)
    origins = nodes[first][:, np.newaxis] + spacing * np.arange(width)
    return transition(nodes[:, np.newaxis], origins, spacing, point), first


@compiled
def known_part(point: Floats, e: Floats) -> Floats:
    """Compute m for each day, and for the day after the last."""
    level, phi, delta = point[0], point[1], point[3]
    m = np.full(len(e) + 1, level)
    for t in range(len(e)):
        m[t + 1] = level + phi * (m[t] - level) + (0.0 if math.isnan(e[t]) else delta * e[t])
    return m


@compiled
def update(before: Floats, shrink: Floats, square: float, nu: float, after: Floats) -> float:
    """Apply Bayes' rule, and return the sum that it divides by. `shrink` is exp(-s / 2)."""
    for j in range(len(after)):
        after[j] = 0.5 * square * shrink[j] * shrink[j]
    if nu != math.inf:
        for j in range(len(after)):
            after[j] = 0.5 * (nu + 1) * log(1 + after[j] * (2 / (nu - 2)))
    total = 0.0
    for j in range(len(after)):
        after[j] = before[j] * shrink[j] * decay(after[j])
        total += after[j]
    scale = 1 / total
    for j in range(len(after)):
        after[j] = after[j] * scale if after[j] > 1e-100 * total else 0.0
    return total


@compiled
def predict(after: Floats, moves: Floats, first: NDArray[np.uint64], before: Floats) -> None:
    """Add up, for each node, the probability that moves to it."""
    for j in range(len(before)):
        total = 0.0
        for k in range(moves.shape[1]):  # an unsigned index needs no check for a negative one
            total += moves[j, k] * after[first[j] + np.uint64(k)]
        before[j] = total


@compiled
def forward(
    nodes: Floats, moves: Floats, first: NDArray[np.uint64], point: Floats,
    e: Floats, centres: Floats, predicted: Floats, filtered: Floats,
) -> tuple[Floats, float]:  # fmt: skip
    """Alternate the two steps, and fill the two tables as far as they have rows."""
    size, spread = len(nodes), abs(point[2]) / math.sqrt(1 - point[1] ** 2)
    before, after, shrink = np.empty(size), np.empty(size), np.empty(size)
    for j in range(size):
        density = math.exp(-0.5 * (nodes[j] / spread) ** 2) / (spread * math.sqrt(2 * math.pi))
        before[j], shrink[j] = density * (nodes[1] - nodes[0]), math.exp(-0.5 * nodes[j])
    terms, leak, constant = np.empty(len(e)), 0.0, log_constant(point[4])
    for t in range(len(e)):
        if math.isnan(e[t]):
            for j in range(size):
                after[j] = before[j]
            terms[t] = 0.0
        else:
            total = update(before, shrink, e[t] * e[t] * math.exp(-centres[t]), point[4], after)
            if not total > 0.0:
                return np.full(len(e), np.nan), 1.0
            terms[t] = constant - 0.5 * centres[t] + math.log(total)
            leak = max(leak, after[0], after[-1])
        for j in range(size if len(filtered) else 0):
            predicted[t, j], filtered[t, j] = before[j], after[j]
        predict(after, moves, first, before)
    for j in range(size):
        predicted[-1, j] = before[j]
    return terms, leak
