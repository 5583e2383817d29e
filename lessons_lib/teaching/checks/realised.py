"""The checks of lesson 32."""

from collections.abc import Callable

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.exercise import Check

two_scales = Check(
    lambda fine, n_fine, coarse, n_coarse: np.polyfit([n_fine, n_coarse], [fine, coarse], 1)[1],
    [(5.9, 23_400, 1.3, 78), (2.4, 390, 1.5, 78), (0.9, 780, 0.6, 260)],
    {
        "The fine RV holds the day's variance too, so not all of it is noise.": (
            lambda fine, n_fine, coarse, n_coarse: coarse - n_coarse * fine / n_fine
        ),
        "That is the noise in the coarse RV. Take it away from that RV.": (
            lambda fine, n_fine, coarse, n_coarse: n_coarse * (fine - coarse) / (n_fine - n_coarse)
        ),
    },
)


def _iterated(
    s: Floats, b: Floats, days: int, pool: Callable[[Floats], float] = np.mean, skip: int = 0
) -> Floats:
    """Forecast HAR. With `skip`, the week and the month leave out the latest day."""
    for _ in range(days):
        older = s[: len(s) - skip]
        s = np.append(s, np.dot(b, [1, s[-1], pool(older[-5:]), pool(older[-22:])]))
    return s[-days:]


har_forecast = Check(
    _iterated,
    [
        (1.2 + np.sin(np.arange(30.0)), np.array([0.1, 0.2, 0.5, 0.2]), 4),
        (np.linspace(0.5, 2, 25) ** 2, np.array([0.05, 0.4, 0.25, 0.3]), 7),
    ],
    {
        "Each forecast must join the series, and stand in for its day in the next one.": (
            lambda s, b, days: np.repeat(_iterated(s, b, 1), days)
        ),
        "The week and the month enter as means, and not as sums.": (
            lambda s, b, days: _iterated(s, b, days, pool=np.sum)
        ),
        "The latest day belongs to the week and to the month as well.": (
            lambda s, b, days: _iterated(s, b, days, skip=1)
        ),
    },
)
