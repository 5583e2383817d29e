"""The checks of lesson 25."""

from itertools import pairwise

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.checks.cases import noise
from lessons_lib.teaching.exercise import Check


def _suspects(y: Floats, k: float, same_sign_too: bool = False) -> list[int]:
    limit = k * np.median(np.abs(y))
    pairs = enumerate(pairwise(y))
    return [
        t for t, (a, b) in pairs if min(abs(a), abs(b)) > limit and (same_sign_too or a * b < 0)
    ]


_SLIPS = noise(40, 53)
_SLIPS[[5, 6, 20, 21, 30, 35, 36]] = 230.0, -231.0, 40.0, 35.0, -69.0, -25.0, 24.0

suspects = Check(
    _suspects,
    [
        (_SLIPS, 10),
        (_SLIPS, 100),
        (np.array([0.5, -9.0, 8.5, 0.1, -0.4, 0.3, -0.2]), 5),
        (np.array([1.0, -1.2, 0.01, 0.8, -0.9, 30.0, -29.0]), 10),
    ],
    {
        "Two large moves the same way are a crash or a rally, not a slip.": (
            lambda y, k: _suspects(y, k, same_sign_too=True)
        ),
        "One large move is not enough: the next must be large too, and the other way.": (
            lambda y, k: np.flatnonzero(np.abs(y) > k * np.median(np.abs(y)))
        ),
        "Use the median size. The slips themselves inflate the mean.": (
            lambda y, k: _suspects(y, k * np.abs(y).mean() / np.median(np.abs(y)))
        ),
        "Take the sizes first, and then their median.": (
            lambda y, k: _suspects(y, k * abs(np.median(y)) / np.median(np.abs(y)))
        ),
        "Give the position of the first of the two.": lambda y, k: np.add(_suspects(y, k), 1),
    },
    hidden=[(np.roll(_SLIPS, 2), 10), (np.roll(_SLIPS, -3), 100), (_SLIPS[15:], 5)],
)


def _steps(days: Floats, extra: int = 0) -> float:
    return float(365.25 * (len(days) - 1 + extra) / (days[-1] - days[0]))


by_the_year = Check(
    lambda days, volatility: volatility * _steps(days) ** 0.5,
    [
        (np.array([0, 31, 59, 90, 120]), 4.0),
        (np.arange(100, 130), 3.5),
        (np.array([0, 1, 2, 3, 4, 7]), 1.2),
    ],
    {
        "There is one step fewer than there are prices.": lambda d, v: v * _steps(d, 1) ** 0.5,
        "The median gap overlooks weekends and holidays. Use the whole span.": (
            lambda d, v: v * (365.25 / np.median(np.diff(d))) ** 0.5
        ),
        "Not every series has 252 steps a year: count them from `days`.": lambda d, v: v * 252**0.5,
        "Variances add up, so a volatility grows with the root.": lambda d, v: v * _steps(d),
    },
)
