"""The tasks of lessons 25 to 27."""

import numpy as np
from numpy.random import default_rng

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.tasks.specs.spec import Spec, numbers

SHORT = numbers(1, 3, 2, 5, 4, 4, 7, 5, 9, 6)
WALK = np.cumsum(default_rng(0).standard_normal(700))


def three_maxima(theta: Floats) -> float:
    """Give a function with maxima near -6, 0 and 6, of which the middle one is the highest."""
    return float(np.cos(theta[0] - 0.5) - 0.01 * theta[0] ** 2)


def parabola(x: float) -> float:
    """Give a log-likelihood whose standard error is 1/2."""
    return 3 - 2 * x**2


def linear_step(e: float, h: float, alpha: float, beta: float) -> float:
    """Give GARCH's next variance, with the intercept 1."""
    return 1 + alpha * e**2 + beta * h


SPECS = {
    "impossible_dates": Spec(
        [
            (np.array([4, 13, 28, 12]), np.array([1, 1, 2, 12])),
            (np.array([1, 12, 12]), np.array([12, 13, 5])),
            (np.array([1, 1, 1]), np.array([1, 2, 3])),
        ],
        {
            "There is a month 12, so only a number above 12 is impossible.": ("> 12", ">= 12"),
            "If the month comes first, the first number is the one that cannot be above 12.": (
                "return against_month_first, against_day_first",
                "return against_day_first, against_month_first",
            ),
            "Return the counts of the dates, and not their fractions.": ("np.sum", "np.mean"),
        },
        calls=1,
    ),
    "family_error_rate": Spec(
        [
            (numbers(0.01, 0.03, 0.5, 0.02, 0.3, 0.9, 0.2, 0.6).reshape(4, 2), 0.05),
            (numbers(0.01, 0.3, 0.08, 0.5, 0.2, 0.07, 0.4, 0.9, 0.6).reshape(3, 3), 0.1),
            (default_rng(1).random((300, 12)), 0.05),
        ],
        {
            "One small p-value is enough, so look at the smallest of each row.": (
                "np.min(row)",
                "np.max(row)",
            ),
            "Count a row only once, however many of its tests reject.": (
                "count += 1",
                "count += np.sum(row < level)",
            ),
            "Divide the count by the number of rows.": (" / len(pvalues)", ""),
            "Use the argument `level`, which is not always 0.05.": ("< level", "< 0.05"),
        },
        calls=12,
    ),
    "partial_autocorrelations": Spec(
        [(SHORT, 1), (SHORT, 2), (WALK, 24)],
        {
            "Keep the last coefficient of each regression, which is that of lag k.": (
                "coefficients[-1]",
                "coefficients[1]",
            ),
            "The first coefficient is the intercept. Keep the last one.": (
                "coefficients[-1]",
                "coefficients[0]",
            ),
            "Each k needs its own regression, with only k lags.": (
                "coefficients, _ = fit_ar(x, k)",
                "coefficients = fit_ar(x, lags)[0][: k + 1]",
            ),
        },
        calls=1,
    ),
    "dickey_fuller": Spec(
        [(numbers(0, 2, 1, 3, 2),), (SHORT,), (WALK,)],
        {
            "Take the level before each change, x[:-1], and not the one after it.": (
                "x[:-1] - np.mean(x[:-1])",
                "x[1:] - np.mean(x[1:])",
            ),
            "Subtract from the levels their own mean, which is that of x[:-1].": (
                "np.mean(x[:-1])",
                "np.mean(x)",
            ),
            "Subtract the mean from the levels too.": (" - np.mean(x[:-1])", ""),
            "Subtract the mean from the changes too.": (" - np.mean(np.diff(x))", ""),
            "Divide by n - 2, where n is the number of changes.": ("len(change) - 2", "len(x) - 2"),
            "Two coefficients were estimated, so divide by n - 2 and not by n.": (
                "(len(change) - 2)",
                "len(change)",
            ),
            "That is the slope. Divide it by its standard error.": (
                " / np.sqrt(variance / np.sum(level**2))",
                "",
            ),
        },
        calls=4000,
    ),
    "best_of_starts": Spec(
        [
            (three_maxima, [numbers(1), numbers(6)]),
            (three_maxima, [numbers(-6), numbers(2)]),
            (three_maxima, [numbers(6.5), numbers(2.5), numbers(-5.5)]),
        ],
        {
            "Keep the result at which f is highest, and not lowest.": ("> f(best)", "< f(best)"),
            "Compare the values of f at the two points, and not the points themselves.": (
                "f(found) > f(best)",
                "found[0] > best[0]",
            ),
            "Return the point, and not the value of f there.": ("return best", "return f(best)"),
            "Keep the point that the search found, and not its start.": (
                "best = found",
                "best = start",
            ),
            "Return after the loop, so that every start is tried.": ("starts[1:]", "starts[1:1]"),
        },
        calls=2,
        tolerance=1e-4,
    ),
    "error_from_curvature": Spec(
        [(parabola, 0.0, 1.0), (parabola, 1.0, 0.5), (np.exp, 0.3, 0.01)],
        {
            "Divide the difference by the square of the width.": ("/ width**2", "/ width"),
            "That is the variance. Take its square root.": (
                "np.sqrt(abs(curvature))",
                "abs(curvature)",
            ),
            "A larger curvature means a smaller standard error, so divide 1 by it.": (
                "1 / np.sqrt",
                "np.sqrt",
            ),
            "The value in the middle counts twice.": ("2 * f(x)", "f(x)"),
        },
        calls=200,
    ),
    "filter_gap": Spec(
        [
            (linear_step, numbers(1, 0, 2), numbers(1, 0.5), 4.0, 2.0),
            (linear_step, numbers(1, 0, 2), numbers(1, 0.5), 1.0, 3.0),
            (linear_step, np.diff(WALK[:250]), numbers(0.01, 0.98), 1.5, 9.0),
        ],
        {
            "Take the logarithm of each variance before you subtract.": (
                "np.log(from_first) - np.log(from_other)",
                "from_first - from_other",
            ),
            "Return the absolute difference, whichever run is higher.": ("np.abs(", "("),
            "The second run must start from `other`.": ("params, other)\n", "params, first)\n"),
        },
        calls=5,
    ),
}
