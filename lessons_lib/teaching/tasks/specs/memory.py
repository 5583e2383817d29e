"""The tasks of lessons 31 and 32."""

from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers

SPECS: dict[str, Spec] = {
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
}
