"""The tasks on the Kalman filter and on stochastic volatility: lessons 13 to 16."""

import numpy as np

from lessons_lib.teaching import checks
from lessons_lib.teaching.checks.cases import FEW, noise
from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers

FILTERS = [
    (numbers(4, 7), 0.0, 1.0, 1.0, 2.0, 0.0, 2.0),
    (numbers(4, np.nan, 7), 0.0, 1.0, 1.0, 2.0, 0.0, 2.0),
    (noise(2000, 25), 0.1, 0.9, 0.2, 1.5, 1.0, 5.0),
]
P, PHI = np.array([[1.5, 1.0], [1.0, 1.2]]), np.array([[0.9, 0.5], [0.1, 0.3]])
SV = numbers(-0.3, 0.9, 0.4)

SPECS = {
    "update": Spec(
        [(2.0, 0.25, 4.0, 1.0), (10.0, 3.0, 14.0, 1.0), (-1.0, 0.5, 0.3, 4.9)],
        {
            "The gain has the prior's variance P above the line.": ("P / (P + R)", "R / (P + R)"),
            "The gain multiplies the innovation, y - x.": ("(y - x)", "y"),
            "The new variance is (1 - gain) * P.": ("(1 - gain) * P", "gain * P"),
        },
        calls=1_000_000,
    ),
    "predict": Spec(
        [(2.4, 0.2, 0.0, 1.0, 0.1), (1.0, 0.75, 0.3, 0.5, 2.0)],
        {
            "A factor is squared in a variance.": ("phi**2", "phi"),
            "The old variance shrinks too, by phi squared.": ("phi**2 * ", ""),
            "Q is a variance already: do not square it.": ("+ Q", "+ Q**2"),
        },
        calls=1_000_000,
    ),
    "kalman_filter": Spec(
        FILTERS,
        {
            "Skip the update if the observation is missing: test it with np.isnan.": (
                "not np.isnan(y[t])",
                "True",
            ),
            "Time passes even if the observation is missing. Always predict.": (
                "        x, P = predict(x, P, c, phi, Q)",
                "        x, P = (x, P) if np.isnan(y[t]) else predict(x, P, c, phi, Q)",
            ),
            "x and P are the prior of day 0 already. Update first, and then predict.": (
                "    for t in",
                "    x, P = predict(x, P, c, phi, Q)\n    for t in",
            ),
            "Store the filtered belief before the predict step.": (
                "filtered[t] = x, P",
                "filtered[t] = predict(x, P, c, phi, Q)",
            ),
        },
        calls=1000,
    ),
    "kalman_loglik": Spec(
        FILTERS,
        {
            "The innovation's variance is the predicted P plus R.": (" + R\n", "\n"),
            "Use the predicted beliefs. The filtered ones have seen the observation.": (
                "predicted, _ =",
                "_, predicted =",
            ),
            "A missing observation adds no term: use np.nansum.": ("np.nansum", "np.sum"),
        },
        calls=1000,
    ),
    "smooth": Spec(
        [
            (1.0, np.array([[1.0, 1.0], [2.0, 0.4]]), np.array([[2.0, 0.3], [2.8, 0.1]])),
            (
                0.8,
                np.array([[0.0, 2.0], [0.8, 0.9], [0.1, 0.7], [1.2, 0.6]]),
                np.array([[1.0, 1.0], [0.1, 0.5], [1.5, 0.4], [0.9, 0.35]]),
            ),
        ],
        {
            "The gain has the factor phi.": ("phi * ", ""),
            "The gain is squared in the variance.": ("J**2", "J"),
            "The correction uses the next day's smoothed belief, and not its filtered one.": (
                "smoothed[t + 1",
                "filtered[t + 1",
            ),
            "The predicted belief is that of the next period, predicted[t + 1].": (
                "predicted[t + 1",
                "predicted[t",
            ),
        },
    ),
    "matrix_update": Spec(
        [
            (numbers(102, 2), P, 105.0, numbers(1, 0), 0.5),
            (numbers(0.3, -1), P, 0.7, numbers(1, 2.5), 0.2),
        ],
        {
            "The innovation's variance includes R.": (" + R", ""),
            "For two vectors, @ gives one number. np.outer gives the matrix.": (
                "np.outer(K, z @ P)",
                "K @ (z @ P)",
            ),
            "The sign * multiplies entry by entry. np.outer gives the matrix.": (
                "np.outer(K, z @ P)",
                "K * (z @ P)",
            ),
        },
        calls=100_000,
    ),
    "matrix_filter": Spec(
        [
            (FEW, np.tile(numbers(1, 0), (5, 1)), PHI, P / 4, 0.5, numbers(1, 2), P),
            (noise(200, 26), noise(400, 27).reshape(200, 2), PHI, P / 4, 1.5, numbers(0, 0), P),
        ],
        {
            "The predicted covariance is Phi @ P @ Phi.T + Q, with a transpose on the right.": (
                "Phi.T",
                "Phi",
            ),
            "Store the state after the update, and before the predict step.": (
                "states[t] = x",
                "states[t] = Phi @ x",
            ),
            "The design is Z[t]: it may change from day to day.": ("z = Z[t]", "z = Z[0]"),
            "The innovation's variance includes R.": ("z @ P @ z + R)", "z @ P @ z)"),
        },
        calls=500,
    ),
    "ar2_form": Spec(
        [(0.5, 0.3, 2.0), (1.2, -0.4, 0.7)],
        {
            "The second state is yesterday's first, so the second row of Phi is (1, 0).": (
                "[1.0, 0.0]])",
                "[0.0, 1.0]])",
            ),
            "Only the first state gets a new shock.": ("[0.0, 0.0]", "[0.0, variance]"),
        },
    ),
    "ma1_form": Spec(
        [(0.5, 2.0), (-0.8, 0.7)],
        {
            "Today's shock is new, so the first row of Phi is zero.": (
                "[[0.0, 0.0], [1.0, 0.0]]",
                "[[theta, 0.0], [1.0, 0.0]]",
            ),
            "The second state is yesterday's first, so the 1 belongs in the second row.": (
                "[[0.0, 0.0], [1.0, 0.0]]",
                "[[0.0, 1.0], [0.0, 0.0]]",
            ),
            "The observation is today's shock plus theta times yesterday's.": (
                "1.0, theta",
                "1.0, 0.0",
            ),
        },
    ),
    "simulate_sv": Spec(
        [
            (numbers(1, -2), numbers(0, 1), 0.0, 0.9, 0.5),
            (noise(500, 28), noise(500, 29), -0.3, 0.95, 0.2),
        ],
        {
            "x is the log variance, so the volatility is exp(x / 2).": ("x / 2", "x"),
            "Phi multiplies the distance from the level.": ("(x[t - 1] - level)", "x[t - 1]"),
            "The state of day t gets the noise eta[t].": ("eta[t]", "eta[t - 1]"),
        },
    ),
    "sv_observations": Spec(
        [(numbers(1, -2),), (numbers(0.5, 0, -3),), (noise(2000, 30),)],
        {
            "1.27 is rounded. Subtract the exact `noise_mean` that is given.": (
                "- noise_mean",
                "+ 1.27",
            ),
            "Subtract the noise's mean. It is negative, so the result goes up.": (
                "- noise_mean",
                "+ noise_mean",
            ),
            "Subtract the noise's mean.": (" - noise_mean", ""),
            "Square the shocks before you take the logarithm.": ("e**2", "np.abs(e)"),
        },
        calls=2000,
    ),
    "sv_filter": Spec(
        [(FEW, 0.0, 0.9, 0.5), (noise(2000, 31), -0.3, 0.95, 0.2)],
        {
            "The intercept c is (1 - phi) * level.": ("(1 - phi) * level", "level"),
            "Q is a variance: sigma squared.": ("Q = sigma**2", "Q = sigma"),
            "The first prior has the stationary variance, sigma**2 / (1 - phi**2).": (
                " / (1 - phi**2)",
                "",
            ),
            "R is pi**2 / 2.": ("np.pi**2 / 2", "4.93"),
        },
        calls=1000,
    ),
    "sv_loglik": Spec(
        [
            (SV, FEW),
            (numbers(0, 1.1, 0.2), FEW),
            (numbers(0, -1.1, 0.2), FEW),
            (numbers(0, 0.9, -0.2), FEW),
            (SV, numbers(0.5, 0, -3)),
            (SV, noise(2000, 32)),
        ],
        {
            "Sigma must be above zero.": (" or sigma <= 0", ""),
            "The innovation's variance is the predicted P plus pi**2 / 2.": (" + np.pi**2 / 2", ""),
            "Use the predicted beliefs. The filtered ones have seen the observation.": (
                "predicted, _ =",
                "_, predicted =",
            ),
            "A missing observation adds no term: use np.nansum.": ("np.nansum", "np.sum"),
        },
        calls=1000,
    ),
    "fit_sv": Spec(
        [(2 * (clustered(200, 33) - 0.3),)],
        {"Return the result of the search.": ("maximise(loglik, start)", "start")},
        calls=10,
        tolerance=2e-3,
    ),
    "lognormal_means": Spec.like(checks.lognormal_means, calls=10_000),
    "sv_forecasts": Spec(
        [(SV, FEW, 3), (numbers(0.2, 0.97, 0.15), noise(300, 34), 20)],
        {
            "That is the median. The expected variance is exp(x + P / 2).": (" + P / 2", ""),
            "Start from the last filtered belief, which has seen the last shock.": (
                "_, filtered =",
                "filtered, _ =",
            ),
            "The intercept c is (1 - phi) * level.": ("(1 - phi) * level", "level"),
        },
    ),
}
