"""The checks of lesson 35."""

import math

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.checks.asymmetry import gjr, gjr_variances
from lessons_lib.teaching.checks.cases import FEW, noise
from lessons_lib.teaching.exercise import Check


def _logs(h: Floats, last: bool = True, small_too: bool = True) -> tuple[float, int]:
    total, running, count = 0.0, 0.0, 1
    for power in np.log10(h):
        running += power
        if (abs(running) if small_too else running) >= 150:
            total, running, count = total + running, 0.0, count + 1
    if running < -324:  # where a product would have become zero
        running = -math.inf
    return math.log(10) * (total + (running if last else 0.0)), count


sum_of_logs = Check(
    _logs,
    [(FEW**2,), (1e-4 * (1 + noise(300, 51) ** 2),), (1e70 * (1 + noise(10, 52) ** 2),)],
    {
        "Add the logarithm of what is left in the product at the end.": (
            lambda h: _logs(h, last=False)
        ),
        "What is left in the product at the end needs a logarithm too, and it counts.": (
            lambda h: (_logs(h, last=False)[0], _logs(h)[1] - 1)
        ),
        "The sum is right, but it takes a logarithm a day. Multiply the variances.": (
            lambda h: (_logs(h)[0], len(h))
        ),
        "One product of all the days leaves the range. Watch it as it grows.": (
            lambda h: (np.log(np.prod(h)), 1)
        ),
        "A product can also become too small.": lambda h: _logs(h, small_too=False),
        "Count the last logarithm too.": lambda h: (_logs(h)[0], _logs(h)[1] - 1),
    },
)

gjr_by_filter = Check(
    gjr,
    gjr_variances.cases,
    {
        **gjr_variances.mistakes,
        "lfilter has the past outputs on the left of its equation, so give it minus beta.": (
            lambda e, w, a, g, b, first: gjr(e, w, a, g, -b, first)
        ),
        "The first input is `first`, and each later one is made of the day before's shock.": (
            lambda e, w, a, g, b, first: gjr(np.append(e, 0), w, a, g, b, 0.0)[1:]
        ),
    },
    loop_free=True,
)
