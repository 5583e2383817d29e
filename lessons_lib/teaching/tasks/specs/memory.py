"""The tasks of lessons 31 and 32."""

import numpy as np

from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers

LOG_PRICES = np.cumsum(clustered(2341, 32) - 0.3) / 50

SPECS = {
    "component_variances": Spec(
        [
            (numbers(3, 0), 0.01, 0.99, 0.02, 0.1, 0.8, 1.0),
            (numbers(2, -1, 0.5, 3), 0.1, 0.9, 0.05, 0.2, 0.5, 2.0),
            (clustered(500, 31), 0.02, 0.98, 0.03, 0.08, 0.85, 1.5),
        ],
        {
            "Today's variance uses yesterday's shock, e[t - 1].": ("e[t - 1] ** 2", "e[t] ** 2"),
            "Square the shock.": ("e[t - 1] ** 2", "e[t - 1]"),
            "The surprise in (31.2) is the square minus yesterday's h, not yesterday's q.": (
                "phi * (square - h[t - 1])",
                "phi * (square - q[t - 1])",
            ),
            "In (31.3), subtract yesterday's q from the square, and not yesterday's h.": (
                "alpha * (square - q[t - 1])",
                "alpha * (square - h[t - 1])",
            ),
            "(31.3) begins with today's q[t].": ("h[t] = q[t] +", "h[t] = q[t - 1] +"),
            "Both brackets of (31.3) subtract yesterday's q[t - 1].": ("- q[t - 1])", "- q[t])"),
        },
        calls=20,
    ),
    "fractional_difference": Spec(
        [(0.4, 3), (1.0, 2), (0.25, 1000)],
        {
            "The factor in (31.6) is (k - 1 - d) / k. For k = 1 it is -d.": ("k - 1 - d", "k - d"),
            "The order d has a minus sign in (31.6).": ("k - 1 - d", "k - 1 + d"),
            "Multiply the factor by the coefficient before, c[k - 1].": ("c[k - 1] * ", ""),
            "The loop must reach the last lag, so use range(1, lags + 1).": (
                "range(1, lags + 1)",
                "range(1, lags)",
            ),
            "Keep the first coefficient, which is 1.": ("return c", "return c[1:]"),
        },
        calls=10,
    ),
    "cusum_of_squares": Spec(
        [(numbers(1, -1, 3, -3),), (numbers(2, 0, -1, 1, 3),), (clustered(5000, 31),)],
        {
            "Square the shocks first.": ("e**2", "e"),
            "Subtract the mean square before you sum.": (" - np.mean(squares)", ""),
            "S is the standard deviation of the squares, not of the shocks.": (
                "np.std(squares)",
                "np.std(e)",
            ),
            "Divide by the square root of T, and not by T.": ("np.sqrt(len(e))", "len(e)"),
            "Use np.std as it is, which divides by T and not by T - 1.": (
                "np.std(squares)",
                "np.std(squares, ddof=1)",
            ),
            "Return the whole path, and not only its largest value.": (
                "np.cumsum(deviations)",
                "np.max(np.abs(np.cumsum(deviations)))",
            ),
        },
        calls=1300,
    ),
    "realised_variance": Spec(
        [(numbers(0, 1, -1, 1, 0), 1), (numbers(0, 1, -1, 1, 0), 2), (LOG_PRICES, 30)],
        {
            "Use only one price in `every`: log_prices[::every].": ("[::every]", ""),
            "Square the returns first, and then add them.": (
                "np.sum(returns**2)",
                "np.sum(returns) ** 2",
            ),
            "The day's variance is the sum of the squares, and not their mean.": (
                "np.sum",
                "np.mean",
            ),
            "Pick the prices first, and then take differences, or most moves are lost.": (
                "np.diff(grid)",
                "np.diff(log_prices)[::every]",
            ),
        },
        calls=5000,
    ),
    "bipower_variation": Spec(
        [
            (numbers(0, 0.1, 0, 2, 2.1), 1),
            (numbers(0, 1, -1, 1, 2, 0, 3), 2),
            (LOG_PRICES, 30),
        ],
        {
            "Use only one price in `every`: log_prices[::every].": ("[::every]", ""),
            "Take the absolute values of the returns.": ("np.abs(", "("),
            "Multiply each absolute return by the one before it, and not by itself.": (
                "sizes[1:] * sizes[:-1]",
                "sizes * sizes",
            ),
            "The factor is pi / 2, which undoes the 2 / pi.": ("np.pi / 2", "2 / np.pi"),
            "There are only n - 1 pairs, so multiply by n / (n - 1).": (" * n / (n - 1)", ""),
            "n is the number of returns, and not of prices.": ("len(sizes)", "len(sizes) + 1"),
        },
        calls=2000,
    ),
    "realised_garch_variances": Spec(
        [
            (numbers(4, 1, 9), 0.0, 0.5, 0.5, 1.0),
            (numbers(0.5, 2, 1.5, 3), 0.1, 0.7, 0.2, 2.0),
            (np.exp(clustered(500, 32)), 0.14, 0.74, 0.21, 1.5),
        ],
        {
            "Today's variance uses yesterday's measure, s[t - 1].": ("s[t - 1]", "s[t]"),
            "Take the logarithm of the measure.": ("np.log(s[t - 1])", "s[t - 1]"),
            "`first` is a variance, so the recursion starts from its logarithm.": (
                "np.log(first)",
                "first",
            ),
            "Return the variances, and not their logarithms.": ("np.exp(log_h)", "log_h"),
        },
        calls=10,
    ),
}
