"""The checks of lessons 11, 12, 17 and 18."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.checks.cases import FEW, TOO_EARLY, noise
from lessons_lib.teaching.exercise import Check


def _plain(bits: Sequence[int]) -> int:
    return sum(int(bit) << place for place, bit in enumerate(bits))


def _gray(bits: Sequence[int]) -> int:
    return _plain([sum(bits[place:]) % 2 for place in range(len(bits))])


gray_level = Check(
    _gray,
    [([1, 1, 0],), ([0, 0, 1],), ([0, 0, 0, 0, 0, 1, 1],), ([1, 0, 1, 1, 0, 1, 0],)],
    {
        "That reads them as ordinary bits. Undo the Gray code first.": _plain,
        "The most significant bit is the last one, so start there.": lambda b: _gray(b[::-1]),
        "XOR with the ordinary bit above, which you have just worked out, not the Gray bit.": (
            lambda bits: _plain(bits) ^ (_plain(bits) >> 1)
        ),
    },
    hidden=[([1, 0, 1, 1],), ([0, 1, 1, 0, 1],), ([1, 1, 0, 1, 0, 0, 1],)],
)


def _swapped(mother: Floats, father: Floats, places: ArrayLike) -> tuple[Floats, Floats]:
    return np.where(places, father, mother), np.where(places, mother, father)


def _between(start: int, stop: int, length: int) -> list[bool]:
    return [start <= place < stop for place in range(length)]


ONES, ZEROS = np.ones(6, dtype=int), np.zeros(6, dtype=int)
MIXED = np.array([1, 0, 1, 1, 0, 0, 1, 0]), np.array([0, 1, 1, 0, 1, 1, 0, 1])

two_point = Check(
    lambda m, f, start, stop: _swapped(m, f, _between(start, stop, len(m))),
    [(ONES, ZEROS, 2, 4), (*MIXED, 1, 5), (*MIXED, 0, 3)],
    {
        "The bit at position `stop` is not swapped.": (
            lambda m, f, start, stop: _swapped(m, f, _between(start, stop + 1, len(m)))
        ),
        "That is one-point crossover. After `stop`, each child returns to its first parent.": (
            lambda m, f, start, stop: _swapped(m, f, _between(start, len(m), len(m)))
        ),
        "The first child begins with the mother's bits.": (
            lambda m, f, start, stop: _swapped(f, m, _between(start, stop, len(m)))
        ),
    },
    hidden=[(*MIXED, 3, 7), (ZEROS, ONES, 1, 2)],
)

uniform_crossover = Check(
    lambda m, f, u: _swapped(m, f, u < 0.5),
    [(ONES, ZEROS, np.array([0.1, 0.9, 0.6, 0.3, 0.4, 0.7])), (*MIXED, np.linspace(0.95, 0.25, 8))],
    {
        "The first child takes the father's bit where u is below 0.5.": (
            lambda m, f, u: _swapped(f, m, u < 0.5)
        ),
        "Both children are the same. Does the second use a parent that you have changed?": (
            lambda m, f, u: (_swapped(m, f, u < 0.5)[0],) * 2
        ),
    },
    hidden=[(*MIXED, np.linspace(0.05, 0.8, 8)), (*MIXED, np.tile([0.2, 0.7], 4))],
)


def _at_most(size: int, entrants: int) -> Floats:
    return np.asarray(np.linspace(0, 1, size + 1) ** entrants)


tournament_odds = Check(
    lambda size, entrants: np.diff(_at_most(size, entrants)),
    [(2, 2), (5, 1), (4, 3), (50, 2)],
    {
        "That is the chance that the winner is this one or a worse one. Take differences.": (
            lambda size, entrants: _at_most(size, entrants)[1:]
        ),
        "The entrants are drawn with replacement, so even the worst can win.": (
            lambda n, k: [math.comb(worse, k - 1) / math.comb(n, k) for worse in range(n)]
        ),
        "List them from the worst to the best.": lambda n, k: np.diff(_at_most(n, k))[::-1],
    },
    hidden=[(3, 2), (7, 4), (20, 3)],
)

best_so_far = Check(
    lambda runs: np.maximum.accumulate(runs.max(axis=0)),
    [(np.array([[-9.0, -5, -7, -6], [-8, -8, -6, -2]]),), (noise(60, 31).reshape(3, 20) - 50,)],
    {
        "That is each generation's best. Remember the earlier ones too.": lambda r: r.max(axis=0),
        "A row is a restart, and a column is a generation.": (
            lambda runs: np.maximum.accumulate(runs.max(axis=1))
        ),
        "These are log-likelihoods, so the best is the highest.": (
            lambda runs: np.minimum.accumulate(runs.min(axis=0))
        ),
    },
    hidden=[(noise(40, 37).reshape(4, 10) - 20,), (noise(30, 38).reshape(2, 15) - 70,)],
)


def _needed(variance: float, a: Floats, b: Floats, factor: int = 4) -> int:
    return math.ceil(factor * variance / float((a - b).mean()) ** 2)


series_needed = Check(
    lambda a, b: _needed((a - b).var(ddof=1), a, b),
    [
        (FEW + 4, np.array([4.5, 2.0, 4.0, 5.0, 3.3])),
        (noise(30, 32), noise(30, 32) + noise(30, 34) / 3),
    ],
    {
        "The runs are paired: use the variance of the differences.": (
            lambda a, b: _needed(a.var(ddof=1) + b.var(ddof=1), a, b)
        ),
        "A standard error falls with the root of the number of series: square the ratio.": (
            lambda a, b: math.ceil(2 * (a - b).std(ddof=1) / abs((a - b).mean()))
        ),
        "Use ddof=1: NumPy's default divides by n.": lambda a, b: _needed((a - b).var(), a, b),
        "The error must be half of the difference, not equal to it.": (
            lambda a, b: _needed((a - b).var(ddof=1), a, b, factor=1)
        ),
    },
    hidden=[
        (FEW + 4, np.array([4.9, 1.6, 3.7, 6.4, 2.9])),
        (noise(30, 35), noise(30, 35) + noise(30, 36) / 2),
    ],
)


def _distances(recent: Floats, centres: Floats, spreads: Floats) -> Floats:
    return np.asarray(0.5 * (((recent - centres) / spreads) ** 2).sum(axis=1))


_RULES = np.array([[-1.0, -1.0], [0.0, 0.5], [1.0, 1.0]]), np.array([[1.0, 2], [0.5, 1], [1, 1.5]])

day_weights = Check(
    lambda *args: softmax(-_distances(*args)),
    [
        (np.array([-0.5, 0.3]), *_RULES),
        (np.array([2.0, -1.0]), *_RULES),
        (np.array([-60.0, 0.0]), *_RULES),
    ],
    {
        "After the crash every membership underflows. Subtract the smallest distance first.": (
            lambda *args: np.exp(-_distances(*args)) / np.exp(-_distances(*args)).sum()
        ),
        "Those are the memberships. Scale them so that they add up to 1.": (
            lambda *args: np.exp(-_distances(*args))
        ),
        "The factor one half is missing.": lambda *args: softmax(-2 * _distances(*args)),
        "The nearest rule should get the most weight.": lambda *args: softmax(_distances(*args)),
    },
    hidden=[(np.array([0.7, -0.2]), *_RULES), (np.array([-1.1, 0.9]), *_RULES)],
)


def _blended(
    y: Floats, g: Floats, omega: Floats, alpha: Floats, beta: Floats, first: float
) -> list[float]:
    h = [first]
    for today, square in zip(g[1:], y**2, strict=False):
        h.append(today @ omega + today @ alpha * square + today @ beta * h[-1])
    return h


_GARCHES = np.array([0.1, 0.3]), np.array([0.2, 0.05]), np.array([0.7, 0.9])

blended_variances = Check(
    _blended,
    [
        (y, softmax(noise(2 * len(y), 35).reshape(-1, 2), axis=1), *_GARCHES, 1.5)
        for y in (FEW, noise(40, 36))
    ],
    {
        TOO_EARLY: lambda y, *rest: _blended(y[1:], *rest),
        "Row t of g is for day t: it was made from the days before already.": (
            lambda y, g, *rest: _blended(y, np.roll(g, 1, axis=0), *rest)
        ),
    },
)
