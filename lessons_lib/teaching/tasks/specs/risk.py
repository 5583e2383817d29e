"""The tasks of the risk desk: lesson 36."""

import numpy as np
from numpy.random import default_rng

from lessons_lib.teaching.tasks.specs.spec import Spec, numbers

PRICES = numbers(100, 50, 110, np.nan, 121, 55, 99, 44).reshape(4, 2)
LATE = numbers(np.nan, 2, 7, 10, 3, 8, 12, np.nan, 9, 11, 4, 6, 13, 5, 7).reshape(5, 3)
SHOCKS = default_rng(0).standard_t(4, 1999)
GJR = (0.05, 0.1, 0.03, 0.2, 0.8)

SPECS = {
    "common_returns": Spec(
        [(PRICES,), (LATE,)],
        {
            "Drop the rows with a hole before you take differences, or a move is lost.": (
                lambda prices: (returns := 100 * np.diff(np.log(prices), axis=0))[
                    ~np.isnan(returns).any(axis=1)
                ]
            ),
            "Take the differences down the columns, with axis=0.": (", axis=0)", ")"),
            "The returns are in per cent, so multiply by 100.": ("100 * ", ""),
        },
        calls=1,
    ),
    "sample_risk": Spec(
        [(numbers(3, -4, 1, -2, 0, 2, -1, 5, 4), 0.2), (SHOCKS[:9], 0.27), (SHOCKS, 0.01)],
        {
            "Both are positive for a loss, so each needs a minus sign.": (
                "-worst[-1], -np.mean(worst)",
                "worst[-1], np.mean(worst)",
            ),
            "Python counts from 0, so the k-th worst is at the position k - 1.": (
                "-worst[-1]",
                "-np.sort(outcomes)[k]",
            ),
            "k is (n + 1) times p, rounded to the nearest whole number. int would cut it off.": (
                "round(",
                "int(",
            ),
            "Sort the outcomes first, so that the worst come first.": (
                "np.sort(outcomes)",
                "outcomes",
            ),
        },
        calls=2000,
    ),
    "filtered_sums": Spec(
        [
            (numbers(-3, -1, 3, 1).reshape(2, 2), 1.0, 0.0, 0.1, 0.0, 0.2, 0.8),
            (SHOCKS[:6].reshape(2, 3), 2.0, *GJR),
            (SHOCKS[:1990].reshape(199, 10), 0.5, *GJR),
        ],
        {
            "A shock is z times the square root of the variance.": ("np.sqrt(h)", "h"),
            "Add the mean mu on each day.": ("total + mu + e", "total + e"),
            "Add each day's return to the total so far.": ("total + mu + e", "mu + e"),
            "The extra weight gamma is for falls, where e < 0.": ("(e < 0)", "(e > 0)"),
            "The variance must move on after each day. Store the new one in h.": (
                "h = omega",
                "_ = omega",
            ),
        },
        calls=20_000,
    ),
    "pareto_loglik": Spec(
        [(numbers(1, 2), 0.5, 2.0), (numbers(0.2, 1.5, 0.7), -0.2, 0.6), (abs(SHOCKS), 0.2, 0.7)],
        {
            "The term -ln(scale) counts once for each excess.": (
                "np.sum(log_densities)",
                "np.sum(log_densities) + (len(excesses) - 1) * np.log(scale)",
            ),
            "The factor is 1 + 1 / shape. That of (36.3) is for the chance, not the density.": (
                "(1 + 1 / shape)",
                "(1 / shape)",
            ),
            "Return the sum over the excesses.": ("np.sum(log_densities)", "log_densities"),
        },
        calls=10_000,
    ),
    "fit_tail": Spec(
        [(SHOCKS[:500],), (2 * SHOCKS,)],
        {
            "An excess is the loss less the threshold.": ("losses[:k] - threshold", "losses[:k]"),
            "Your maximise finds the shape first, and then the scale.": (
                "shape, scale = maximise",
                "scale, shape = maximise",
            ),
        },
        calls=200,
        tolerance=1e-3,
    ),
    "tail_loss": Spec(
        [(0.25, 1.0, 0.5, 2.0), (0.1, 1.2, -0.1, 0.6), (numbers(0.9, 0.5, 0.001), 1.3, 0.2, 0.5)],
        {
            "That is the excess. Add the threshold.": ("threshold + ", ""),
            "q is already a fraction of the tail, so use it as it is.": ("q ** ", "(q / 0.1) ** "),
            "The power is minus the shape.": ("(-shape)", "shape"),
        },
        calls=3000,
    ),
}
