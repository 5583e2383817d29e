"""The tasks of lessons 00 to 03."""

import numpy as np

from lessons_lib.teaching import checks
from lessons_lib.teaching.checks.cases import FEW, TOO_EARLY, noise
from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers

SPECS = {
    "annualise": Spec.like(checks.annualise),
    "log_returns": Spec(
        [(numbers(100, 150, 100),), (50 * np.exp(noise(500, 1).cumsum() / 100),)],
        {
            "The returns are in per cent: multiply by 100.": ("100 * ", ""),
            "That is the simple return. Take the logarithm of the ratio of the prices.": (
                "np.log(prices[t] / prices[t - 1])",
                "(prices[t] / prices[t - 1] - 1)",
            ),
            "Use the natural logarithm, np.log.": ("np.log(", "np.log10("),
        },
    ),
    "kurtosis": Spec(
        [(numbers(-1, 1),), (FEW,), (noise(500, 2),)],
        {
            "Subtract the mean first.": ("x - np.mean(x)", "x"),
            "Divide by the square of the variance.": ("variance**2", "variance"),
            "That is the excess kurtosis. Do not subtract 3.": ("variance**2", "variance**2 - 3"),
            "Both expectations are means, and not sums.": (
                "np.mean(deviations",
                "np.sum(deviations",
            ),
            "Divide by the number of values in both means, and not by one less.": (
                "np.mean(deviations**2)",
                "np.var(deviations, ddof=1)",
            ),
        },
    ),
    "autocorrelation": Spec(
        [(numbers(1, -1, 1, -1), 1), (FEW, 2), (noise(500, 3), 5)],
        {
            "Subtract the mean from every value first.": ("x - np.mean(x)", "x"),
            "Start the loop at t = lag. A negative index wraps round to the end of the array.": (
                "range(lag, len(x))",
                "range(len(x))",
            ),
            "The first pair is t = lag with t = 0, since Python counts from zero.": (
                "range(lag, len(x))",
                "range(lag + 1, len(x))",
            ),
            "The sum in the denominator runs over all the days.": ("d**2", "d[lag:] ** 2"),
            "Divide by the sum of the squares, and not by their mean.": ("np.sum(", "np.mean("),
        },
        calls=2000,
    ),
    "lag_matrix": Spec(
        [(numbers(10, 20, 30, 40, 50), 2), (FEW, 1), (FEW, 0), (noise(250, 4), 4)],
        {
            "Lag 1 must be the day before, and not the day itself.": (
                "lags - k : len(x) - k",
                "lags - k + 1 : len(x) - k + 1",
            ),
            "The columns are in the reverse order: lag 1 comes first.": (
                "table[:, k]",
                "table[:, lags + 1 - k]",
            ),
            "Column 0 must hold ones, for the intercept.": ("np.ones", "np.zeros"),
            "The last lag is missing: range(1, lags + 1) includes `lags`.": (
                "range(1, lags + 1)",
                "range(1, lags)",
            ),
        },
        calls=10_000,
    ),
    "fit_ar": Spec(
        [(FEW, 1), (FEW, 0), (noise(250, 5), 4)],
        {
            "The targets are the last values, x[lags:], and not the first.": (
                "x[lags:]",
                "x[: len(x) - lags]",
            ),
            "Those are the fitted values. Subtract them from the targets.": ("target - ", ""),
        },
        calls=10_000,
    ),
    "ljung_box": Spec(
        [(FEW, 1), (FEW, 3), (noise(250, 6), 10)],
        {
            "Square each autocorrelation.": (" ** 2", ""),
            "Each term is divided by T - k.": ("(T - k)", "T"),
            "The last lag is missing: range(1, lags + 1) includes `lags`.": (
                "range(1, lags + 1)",
                "range(1, lags)",
            ),
        },
    ),
    "arch_lm": Spec(
        [(clustered(30, 7), 1), (clustered(250, 8), 4)],
        {
            "The regression is on the squares of the residuals.": ("e**2", "e"),
            "Multiply by the number of rows of the regression, which is len(e) - lags.": (
                "len(residuals)",
                "len(e)",
            ),
            "R squared uses the variance of the targets, squares[lags:], and not of all squares.": (
                "np.var(squares[lags:])",
                "np.var(squares)",
            ),
            "That is R squared. Multiply it by the number of rows.": ("len(residuals) * ", ""),
            "That ratio is the part that is not explained. Subtract it from 1.": ("1 - np", "np"),
        },
        calls=5000,
    ),
    "arch_variances": Spec(
        [
            (np.array([3, -1, 0]), 0.5, 0.5, 1.0),
            (np.array([1, 2, 3]), 0.2, 0.3, 1.0),
            (FEW, 0.2, 0.3, 2.0),
            (noise(500, 9), 0.7, 0.4, 1.5),
        ],
        {
            "If e holds whole numbers, so does an array like it. Use np.empty(len(e)).": (
                "np.empty(len(e))",
                "np.zeros_like(e)",
            ),
            TOO_EARLY: ("e[t - 1]", "e[t]"),
            "Square yesterday's shock.": ("e[t - 1] ** 2", "e[t - 1]"),
            "The variance of day 0 is `first`, so start the loop at day 1.": (
                "range(1, ",
                "range(",
            ),
        },
    ),
    "simulate_arch": Spec(
        [(numbers(3, -1, 0), 0.5, 0.5, 1.0), (FEW, 0.2, 0.3, 2.0), (noise(500, 10), 0.7, 0.2, 1.5)],
        {
            "The shock is z times the square root of the variance.": ("np.sqrt(h[t])", "h[t]"),
            "It is the shock e that moves the next variance, and not z.": (
                "e[t] ** 2",
                "z[t] ** 2",
            ),
            "Return the shocks first, and then the variances.": ("return e, h", "return h, e"),
        },
        calls=1000,
    ),
    "fit_arch": Spec(
        [(clustered(30, 11), 1), (clustered(250, 12), 3)],
        {
            "The autoregression is of the squared shocks.": ("e**2", "e"),
            "The alphas are all the coefficients after the first: coefficients[1:].": (
                "coefficients[1:]",
                "coefficients[1]",
            ),
        },
    ),
}
