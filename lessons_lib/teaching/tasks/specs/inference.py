"""The tasks of lessons 28 to 30."""

import numpy as np
from numpy.random import default_rng

from lessons_lib.teaching.tasks.specs.spec import Spec, numbers

SHOCKS = default_rng(28).standard_t(6, 2000) / 1.5**0.5
SLOPES = default_rng(29).uniform(0.5, 3, (2000, 3))
ONES = numbers(1, 1, 1, 1).reshape(4, 1)
TWO_COLUMNS = numbers(1, 2, 1, 0, 1, 1, 1, 3).reshape(4, 2)

SPECS = {
    "qmle_errors": Spec(
        [(numbers(2, 0, 0, 0), ONES), (numbers(0.5, -2, 0.3, 0.1), TWO_COLUMNS), (SHOCKS, SLOPES)],
        {
            "The factor is K - 1, the variance of the squared shock.": ("(K - 1)", "K"),
            "(K - 1) / 2 is the ratio to the Hessian's variance. (28.3) has K - 1 itself.": (
                "(K - 1)",
                "(K - 1) / 2",
            ),
            "(28.3) is for sqrt(T) times the error, so divide its variance by T.": (
                "inv(J) / T",
                "inv(J)",
            ),
            "J is an average over the days, so divide d.T @ d by T.": ("@ d / T", "@ d"),
            "Invert the whole matrix with np.linalg.inv, and not entry by entry.": (
                "np.linalg.inv(J)",
                "(1 / J)",
            ),
            "Those are the variances. Take their square roots.": ("np.sqrt(", "("),
        },
        calls=2,
    ),
    "lm_statistic": Spec(
        [
            (numbers(3, -1, 2, 0), ONES),
            (numbers(3, -1, 2, 0), TWO_COLUMNS),
            (SHOCKS**2 - 1, SLOPES),
        ],
        {
            "G is half the sum of the u times d.": ("u @ d / 2", "u @ d"),
            "A is half of d.T @ d.": ("d.T @ d / 2", "d.T @ d"),
            "Both G and A have the factor 1/2, and the two do not cancel.": (" / 2", ""),
            "Use the inverse of A, with np.linalg.solve(A, G).": ("np.linalg.solve(A, G)", "A @ G"),
        },
        calls=600,
    ),
    "nyblom_statistic": Spec(
        [
            (numbers(1, 1, -1, -1).reshape(4, 1),),
            (numbers(1, 2, 1, -1, -3, 0, 1, -1).reshape(4, 2),),
            (SLOPES - SLOPES.mean(axis=0),),
        ],
        {
            "Use the running sums of the scores, and not the scores themselves.": (
                "np.cumsum(scores, axis=0)",
                "scores",
            ),
            "Divide the total by the number of days. And B is a sum, not an average.": (
                "total / len(scores)",
                "total",
            ),
            "Use the inverse of B.": ("np.linalg.inv(", "("),
        },
        calls=4,
    ),
    "seasonal_residuals": Spec(
        [
            (numbers(1, 10, 3, 20), np.array([1, 2, 1, 2])),
            (numbers(4, 1, 7, 2, 9, 5), np.array([12, 0, 12, 0, 12, 5])),
            (SHOCKS[:400], np.arange(400) % 12 + 1),
        ],
        {
            "Subtract the mean of that season alone, and not of all the observations.": (
                "np.mean(y[chosen])",
                "np.mean(y)",
            ),
            "Those are the seasons' means. Subtract them from the observations.": (
                "y[chosen] - ",
                "",
            ),
            "Subtract the season's mean, and not its sum.": ("np.mean(", "np.sum("),
        },
        calls=1000,
    ),
    "garch_m_filter": Spec(
        [
            (numbers(3, 0, 1), 0.0, 0.5, 0.1, 0.2, 0.7, 2.0),
            (SHOCKS, 0.03, 0.04, 0.02, 0.1, 0.88, 1.5),
        ],
        {
            "The premium multiplies the variance, and not the volatility.": (
                "premium * h[t]",
                "premium * np.sqrt(h[t])",
            ),
            "The shock is the return less the whole mean m[t], with its premium.": (
                "y[t] - m[t]",
                "y[t] - mu",
            ),
            "Give garch_step the shock, and not the return.": ("y[t] - m[t]", "y[t]"),
            "The mean also has the constant mu.": ("mu + premium", "premium"),
            "Store the next day's variance in `variance`, or it never moves.": (
                "variance = garch_step",
                "_ = garch_step",
            ),
        },
        calls=3,
    ),
    "gjr_x_variances": Spec(
        [
            (numbers(-2, 1, 0), numbers(1, 2, 4), 0.1, 0.1, 0.2, 0.5, 0.25, 1.0),
            (SHOCKS, SLOPES[:, 0], 0.01, 0.02, 0.3, 0.6, 0.15, 0.5),
        ],
        {
            "x is already shifted, so h[t] uses x[t].": ("xi * x[t]", "xi * x[t - 1]"),
            "Add the regressor's term, xi * x[t].": (" + xi * x[t]", ""),
            "h[t] is made on the evening before, so it uses the shock e[t - 1].": (
                "e[t - 1]",
                "e[t]",
            ),
            "The first variance is `first` itself, with nothing added.": (
                "h[0] = first",
                "h[0] = first + xi * x[0]",
            ),
        },
        calls=1,
    ),
    "ged_density": Spec(
        [(0.0, 2.0), (1.0, 1.0), (numbers(-2, -0.5, 0, 1), 1.0), (SHOCKS, 1.4)],
        {
            "(30.2) gives the square of c. Take its square root.": ("np.sqrt(", "("),
            "Take the absolute value of z / c before you raise it to the power.": (
                "np.abs(z / c)",
                "(z / c)",
            ),
            "Divide z by the scale c inside the power.": ("np.abs(z / c)", "np.abs(z)"),
            "The exponent has a minus sign.": ("-exponent", "exponent"),
            "The first factor has a 2 in its denominator, for the two halves.": ("2 * c", "c"),
        },
    ),
    "skewed_t_density": Spec(
        [(0.0, 5.0, 0.0), (numbers(-2, 0, 0.2, 1), 8.0, -0.5), (SHOCKS, 4.5, 0.3)],
        {
            "Multiply the density by b, or its area is not 1.": ("b * g(", "g("),
            "The sign in the stretch is that of b * z + a, and not that of z.": (
                "np.sign(w)",
                "np.sign(z)",
            ),
            "The right half is stretched by 1 + skew, and the left by 1 - skew.": (
                "1 + skew * np",
                "1 - skew * np",
            ),
            "To stretch a curve, divide its argument by the stretch.": (
                "w / stretch",
                "w * stretch",
            ),
            "b is a standard deviation, so take the square root.": ("np.sqrt(", "("),
            "The variance is the mean square less a**2.": (" - a**2", ""),
            "Go back from z to w, which is b * z + a.": ("b * z + a", "(z - a) / b"),
        },
        calls=600,
    ),
    "aparch_step": Spec(
        [
            (-2.0, 4.0, 0.1, 0.1, 0.5, 0.8, 1.0),
            (2.0, 4.0, 0.1, 0.1, 0.5, 0.8, 2.0),
            (-1.3, 0.7, 0.02, 0.09, 0.8, 0.9, 1.3),
        ],
        {
            "That is the volatility to the power delta. Raise it to 2 / delta.": (
                "powered ** (2 / delta)",
                "powered",
            ),
            "That is the volatility. Return the variance.": ("(2 / delta)", "(1 / delta)"),
            "h is a variance, so its power is delta / 2.": ("(delta / 2)", "delta"),
            "A fall counts for more than a rise, so subtract gamma * e.": ("- gamma", "+ gamma"),
            "Raise the whole bracket to the power delta.": ("e) ** delta", "e)"),
        },
        calls=6000,
    ),
}
