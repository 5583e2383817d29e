r"""Where a genetic algorithm searches, and how genes are decoded into a point there.

A gene is a number from 0 to `top`, and says how far along its range a coordinate lies:

.. math:: x = a + (b - a) \, \text{gene} / \text{top}

A constraint such as :math:`x_1 + x_2 \le 1` narrows the range of each coordinate to what the
earlier ones have left: :math:`x_2` runs from 0 to :math:`1 - x_1`. So no child is ever born
outside.

A coordinate may also move on a log scale, or on a logit scale. On a logit scale, the step from 0.99
to 0.999 of the range takes about as much of the gene as the step from 0.5 to 0.9. A narrow peak
next to an end of the range is then as wide, in genes, as a peak in the middle.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import is_between
from lessons_lib.optimise.genetic.random_state import RandomState, below, uniform
from lessons_lib.runtime.compiling import compiled

LOWER, UPPER, SCALE = range(3)  # the rows of a box
LINEAR, LOGARITHMIC, LOGIT = range(3)  # the scales
WIDEST_LOGIT = 7.0  # the genes run from minus this to plus this
ON_THE_WALL = 1e-12
MOST_REDRAWS = 10_000


class Space(NamedTuple):
    """A box, cut by constraints ``normals @ x >= limit``.

    Attributes
    ----------
    box : ndarray
        Three rows: the lower ends, the upper ends, and the scale on which each gene moves.
    normals : ndarray
        One row for each constraint.
    needs : ndarray
        ``needs[w, j]`` is what coordinates 0 to j must add to constraint w, if all later ones do
        their best. Its last column is the constraints' limits.
    """

    box: Floats
    normals: Floats
    needs: Floats


def make_space(box: Floats, normals: Floats, limits: Floats) -> Space:
    """Work out how the constraints narrow each coordinate."""
    best = np.maximum(normals * box[LOWER], normals * box[UPPER])
    later = best[:, ::-1].cumsum(axis=1)[:, ::-1] - best
    return Space(*map(np.ascontiguousarray, (box, normals, limits[:, np.newaxis] - later)))


def plain_box(bounds: Sequence[tuple[float, float]]) -> Space:
    """Check a user's bounds, and make a space without constraints."""
    form = "a list with one (low, high) pair for each coordinate"
    try:
        pairs = [(low, high) for low, high in bounds]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        raise ValueError(f"bounds must be {form}, such as [(0, 1)], not {bounds!r}.")
    for i, (low, high) in enumerate(pairs):
        if not (is_between(low) and is_between(high, low)):
            raise ValueError(f"bounds[{i}] is {(low, high)}: give two finite numbers, low first.")
    box = np.array([*zip(*pairs, strict=True), [LINEAR] * len(pairs)], dtype=float)
    return make_space(box, np.empty((0, len(pairs))), np.empty(0))


@compiled
def draw_genes(genes: Floats, row: int, top: int, rng: RandomState) -> None:
    """Fill one chromosome at random: with whole numbers up to `top`, or fractions if that is 0."""
    for j in range(genes.shape[1]):
        genes[row, j] = below(top + 1, rng) if top else uniform(rng)


@compiled
def from_logit(share: float) -> float:
    """Apply the logistic curve, stretched a little so that 0 stays 0 and 1 stays 1."""
    end = 1 / (1 + math.exp(WIDEST_LOGIT))
    return (1 / (1 + math.exp(WIDEST_LOGIT * (1 - 2 * share))) - end) / (1 - 2 * end)


@compiled
def decode(
    genes: Floats, top: int, box: Floats, normals: Floats, needs: Floats, rng: RandomState
) -> Floats:
    """Turn each row of genes into a point. One that is not allowed is redrawn, free of charge.

    A coarse grid of whole genes often lands exactly on a constraint, and that counts as not
    allowed.
    """
    points, used = np.empty_like(genes), np.empty(len(normals))
    step, room = (1 / top, ON_THE_WALL) if top else (1.0, -ON_THE_WALL)
    row = redraws = 0
    while row < len(genes):
        allowed = True
        for w in range(len(used)):
            used[w] = 0.0
        for j in range(genes.shape[1]):
            low, high, share = box[LOWER, j], box[UPPER, j], genes[row, j] * step
            for w in range(len(used)):
                if normals[w, j] > 0:
                    low = max(low, (needs[w, j] - used[w]) / normals[w, j])
                elif normals[w, j] < 0:
                    high = min(high, (needs[w, j] - used[w]) / normals[w, j])
            if box[SCALE, j] == LOGIT:
                share = from_logit(share)
            if box[SCALE, j] == LOGARITHMIC:
                x = low * math.exp(share * math.log(high / low))
            else:
                x = low + share * (high - low)
            points[row, j] = x = min(max(x, box[LOWER, j]), box[UPPER, j])
            for w in range(len(used)):
                used[w] += normals[w, j] * x
        for w in range(len(used)):
            allowed &= used[w] > needs[w, -1] + room
        if allowed:
            row, redraws = row + 1, 0
        elif redraws < MOST_REDRAWS:
            draw_genes(genes, row, top, rng)
            redraws += 1
        else:
            raise ValueError("No chromosome decodes to an allowed point: use more bits.")
    return points
