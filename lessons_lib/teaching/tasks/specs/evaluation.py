"""The tasks of lessons 22 to 24."""

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers

SERIES = clustered(300, 0)
LOSSES = clustered(3500, 1) ** 2


def mean_plus_last(theta: float, known: Floats) -> float:
    """Stand in for a forecast, which depends on both the fit and the latest observation."""
    return float(theta + known[-1])


SPECS = {
    "rolling_forecasts": Spec(
        [
            (numbers(1, 3, 8, 4, 6), np.mean, mean_plus_last, 2, 2, 2),
            (SERIES[:12], np.mean, mean_plus_last, 5, 4, 3),
            (SERIES, np.mean, mean_plus_last, 110, 100, 25),
        ],
        {
            "The forecast for day t must not see y[t]. Stop the slice at t.": (
                "y[t - window : t]",
                "y[t - window + 1 : t + 1]",
            ),
            "The window rolls, so it starts at t - window.": ("y[t - window : t]", "y[:t]"),
            "Fit on the known days only. The whole of y holds the future.": (
                "fit(known)",
                "fit(y)",
            ),
            "Refit only when t - start is a multiple of refit_every.": (
                "(t - start) % refit_every == 0",
                "True",
            ),
            "Fit again after every refit_every days, and not only on the first.": (
                "(t - start) % refit_every == 0",
                "t == start",
            ),
            "Give forecast the known days only. The whole of y holds the future.": (
                "forecast(theta, known)",
                "forecast(theta, y)",
            ),
        },
        calls=2,
    ),
    "newey_west_error": Spec(
        [(numbers(1, 1, 3, 3), 1), (numbers(2, 0, 1, 5, 4, 6), 2), (LOSSES, 16)],
        {
            "Each lag counts twice, once for each order of its two days.": (
                "2 * weight",
                "weight",
            ),
            "Multiply each autocorrelation by its weight, 1 - k / (lags + 1).": (
                "1 - k / (lags + 1)",
                "1",
            ),
            "The weight divides by lags + 1, and the last lag is `lags` itself.": (
                "range(1, lags + 1)",
                "range(1, lags)",
            ),
            "Start at lag 1. Lag 0 is the 1 with which the factor begins.": (
                "range(1, lags + 1)",
                "range(lags + 1)",
            ),
            "The variance of a mean is divided by the number of days.": (" / len(d)", ""),
            "That is the variance. The standard error is its square root.": ("np.sqrt(", "("),
        },
        calls=50,
    ),
    "diebold_mariano": Spec(
        [
            (numbers(2, 3, 5, 4), numbers(1, 2, 2, 1), 1),
            (LOSSES[:8], LOSSES[8:16], 2),
            (LOSSES[:1750], LOSSES[1750:], 13),
        ],
        {
            "Subtract the second loss from the first, so that negative favours the first.": (
                "first - second",
                "second - first",
            ),
            "Use your newey_west_error with these lags, since the days are not independent.": (
                "newey_west_error(d, lags)",
                "newey_west_error(d, 0)",
            ),
            "The standard error is already that of the mean, so divide the mean by it.": (
                "np.mean(d)",
                "np.sum(d)",
            ),
        },
        calls=20,
    ),
}
