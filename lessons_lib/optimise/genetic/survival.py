"""Who breeds and who survives: selection, elitism, and three cures for premature convergence.

Restarts run side by side. Each is an *island* of `size` consecutive rows, and no gene ever passes
from one island to another.
"""

import math

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.optimise.genetic.random_state import RandomState, below, uniform
from lessons_lib.optimise.genetic.space import draw_genes
from lessons_lib.runtime.compiling import compiled

SMALL_WHEEL = 500  # up to here, counting the slots beats bisection: it has no branch to guess


@compiled
def beats(a: float, b: float) -> bool:
    """Tell whether a is higher by more than rounding, which differs between processors."""
    return a - b > 1e-12 * abs(a)


@compiled
def copy_row(to: Floats, row: int, source: Floats, origin: int) -> None:
    """Copy one chromosome."""
    for j in range(to.shape[1]):
        to[row, j] = source[origin, j]


@compiled
def roulette(
    genes: Floats, values: Floats, size: int, temperature: float, rng: RandomState
) -> Floats:
    """Choose parents with chances in proportion to ``exp(value / temperature)``.

    Subtracting the island's best value changes no chance, and nothing can overflow.
    """
    parents, wheel = np.empty_like(genes), np.empty(size)
    for first in range(0, len(genes), size):
        best, total = -math.inf, 0.0
        for i in range(size):
            best = max(best, values[first + i])
        for i in range(size):
            total += math.exp((values[first + i] - best) / temperature) if best > -math.inf else 1.0
            wheel[i] = total
        for row in range(first, first + size):
            ball, slot = uniform(rng) * total, 0
            if size > SMALL_WHEEL:
                slot = int(np.searchsorted(wheel[:-1], ball, side="right"))
            else:
                for i in range(size - 1):
                    slot += wheel[i] <= ball
            copy_row(parents, row, genes, first + slot)
    return parents


@compiled
def tournament(genes: Floats, values: Floats, size: int, entrants: int, rng: RandomState) -> Floats:
    """Choose each parent as the best of a few drawn at random, with replacement."""
    parents = np.empty_like(genes)
    for row in range(len(genes)):
        first = row - row % size
        winner = first + below(size, rng)
        for _ in range(entrants - 1):
            rival = first + below(size, rng)
            if beats(values[rival], values[winner]):
                winner = rival
        copy_row(parents, row, genes, winner)
    return parents


@compiled
def keep_elites(genes: Floats, points: Floats, values: Floats, elites: Floats) -> float:
    """If an island has not beaten its best so far, put that one in place of its worst.

    A row of `elites` holds an island's best genes, their point and its value, end to end. A value
    that is not finite becomes minus infinity, so that it can never win. Returns the best of all.
    """
    size, width, record = len(genes) // len(elites), genes.shape[1], -math.inf
    for island in range(len(elites)):
        best = worst = island * size
        for row in range(island * size, (island + 1) * size):
            if not math.isfinite(values[row]):
                values[row] = -math.inf
            if beats(values[row], values[best]):
                best = row
            if beats(values[worst], values[row]):
                worst = row
        if beats(values[best], elites[island, -1]):
            elites[island, -1] = values[best]
            for j in range(width):
                elites[island, j], elites[island, width + j] = genes[best, j], points[best, j]
        elif elites[island, -1] > -math.inf:
            values[worst] = elites[island, -1]
            for j in range(width):
                genes[worst, j], points[worst, j] = elites[island, j], elites[island, width + j]
        record = max(record, elites[island, -1])
    return record


@compiled
def immigrate(genes: Floats, size: int, count: int, top: int, rng: RandomState) -> None:
    """Replace each island's last `count` children by random ones. Children come in no order."""
    for end in range(size, len(genes) + 1, size):
        for row in range(end - count, end):
            draw_genes(genes, row, top, rng)


class Stalls:
    """Counts, for each island, the generations since it last gained more than `margin`."""

    def __init__(self, islands: int, limit: float, margin: float) -> None:
        self.limit, self.margin = limit, margin
        self.marks, self.waits = [-math.inf] * islands, [0] * islands

    def due(self, bests: Floats) -> list[int]:
        """Take in each island's best so far. List those to restart, and forget their past."""
        stalled = []
        for island, best in enumerate(bests.tolist()):
            self.waits[island] += 1
            if best - self.marks[island] > self.margin:  # small gains add up until they count
                self.marks[island], self.waits[island] = best, 0
            elif self.waits[island] >= self.limit:
                self.marks[island], self.waits[island] = -math.inf, 0
                stalled.append(island)
        return stalled


@compiled
def crowd(
    adults: Floats, adult_values: Floats, children: Floats, values: Floats,
    size: int, window: int, rng: RandomState,
) -> None:  # fmt: skip
    """Let each child replace the nearest of `window` adults drawn at random, if it beats that one.

    This is restricted tournament selection. An adult whose value is minus infinity is an empty
    place, as all are at the start of a run, and the child in its row simply moves in.
    """
    for row in range(len(children)):
        empty = adult_values[row] == -math.inf
        rival = row if empty else nearest(adults, children, row, size, window, rng)
        if empty or beats(values[row], adult_values[rival]):
            copy_row(adults, rival, children, row)
            adult_values[rival] = values[row]


@compiled
def nearest(
    adults: Floats, children: Floats, row: int, size: int, window: int, rng: RandomState
) -> int:
    """Draw adults from a child's island, with replacement, and find the nearest in genes."""
    first = row - row % size
    winner, least = first, math.inf
    for _ in range(window):
        adult, distance = first + below(size, rng), 0.0
        for j in range(adults.shape[1]):
            distance += (adults[adult, j] - children[row, j]) ** 2
        if distance < least:
            winner, least = adult, distance
    return winner
