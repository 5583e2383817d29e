"""The tasks of lessons 22 to 24."""

import numpy as np
from numpy.typing import NDArray

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers

SERIES = clustered(300, 0)
LOSSES = clustered(3500, 1) ** 2
HITS = np.random.default_rng(0).random(4000) < 0.05


def breaches(*days: int) -> NDArray[np.bool_]:
    """Write a short record of breaches."""
    return np.array(days, dtype=bool)


def mean_plus_last(theta: float, known: Floats) -> float:
    """Stand in for a forecast, which depends on both the fit and the latest observation."""
    return float(theta + known[-1])


SPECS = {
    "point_scores": Spec(
        [(numbers(10, 20), numbers(11, 16)), (5 + LOSSES[:40], 5 + LOSSES[40:80])],
        {
            "The MSPE is the mean of the squares, and not the square of the mean.": (
                "np.mean(d**2)",
                "np.mean(d) ** 2",
            ),
            "Take np.abs of the errors, or those of opposite sign cancel.": ("np.abs(d)", "d"),
            "The MAPE is in per cent, so multiply by 100.": ("100 * ", ""),
            "Divide each error by the actual value, and not by the forecast.": (
                "/ actual",
                "/ forecast",
            ),
        },
        calls=5,
    ),
    "level_filter": Spec(
        [
            (numbers(4, 2), 2.0, 0.5, 0.75, 1.0),
            (numbers(1, 3, 2, 5), -1.0, 0.9, 2.0, 0.5),
            (SERIES[:79], 0.8, 0.99, 10.0, 4.9),
        ],
        {
            "The constant c is (1 - phi) times the level.": ("(1 - phi) * level", "level"),
            "Start from the state's unconditional variance, sigma2 / (1 - phi**2).": (
                "sigma2 / (1 - phi**2)",
                "sigma2",
            ),
            "Use the predicted table, which comes first. The filtered one has seen its month.": (
                "predicted, _ =",
                "_, predicted =",
            ),
            "The error's variance F is the state's variance plus R.": (" + R", ""),
        },
        calls=10_000,
    ),
    "rebuild_series": Spec(
        [
            (4.0, numbers(0, 1, -1), 2.0, 0.5, 0.75, 1.0),
            (0.8, SERIES[:79], 0.9, 0.99, 10.0, 4.9),
        ],
        {
            "The new observation is the prediction x plus the error.": ("x + error", "error"),
            "Multiply z by the standard deviation, which is the square root of P + R.": (
                "np.sqrt(P + R)",
                "(P + R)",
            ),
            "The error's variance is P + R, and not P alone.": ("np.sqrt(P + R)", "np.sqrt(P)"),
            "Store the results of update in x and P, so that the filter learns from the month.": (
                "x, P = update(x,",
                "_ = update(x,",
            ),
        },
        calls=60,
    ),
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
            "Here the variance divides by T, so use np.var without ddof.": (
                "np.var(d)",
                "np.var(d, ddof=1)",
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
    "filtered_risk": Spec(
        [
            (0.5, 4.0, numbers(1, -3, 0, 2, -1, 0.5, -2, 1.5, 1), 0.2),
            (-0.1, 0.6, SERIES[:50], 0.1),
            (0.05, 2.0, SERIES, 0.025),
        ],
        {
            "Multiply by the volatility, which is the square root of the variance.": (
                "np.sqrt(variance)",
                "variance",
            ),
            "Both are positive for a loss, so each needs a minus sign.": ("-(mean", "(mean"),
            "The minus sign is for the mean too: a positive mean lowers the risk.": (
                "(mean +",
                "(-mean +",
            ),
            "Ask np.quantile for method='weibull'.": (', method="weibull"', ""),
            "The tail includes a residual that equals the quantile, so use <=.": (
                "z <= q",
                "z < q",
            ),
            "The tail is the residuals at or below the quantile.": ("z <= q", "z >= q"),
        },
        calls=5,
    ),
    "kupiec_statistic": Spec(
        [(breaches(1, 0, 0, 0), 0.1), (breaches(0, 0, 0, 0, 0), 0.2), (HITS, 0.04)],
        {
            "The statistic is twice the difference of the log-likelihoods.": ("2 * (", "("),
            "Subtract the log-likelihood at p from the one at the observed rate.": (
                "best - nominal",
                "nominal - best",
            ),
            "The second term counts the days without a breach, which are T - x.": (
                "(T - x,",
                "(T,",
            ),
            "With no breach, 0 * np.log(0) is nan. Use special.xlogy.": (
                "special.xlogy(x, rate)",
                "x * np.log(rate)",
            ),
        },
        calls=1000,
        hidden=[(HITS[:500], 0.03), (breaches(1, 1, 1), 0.4)],
    ),
    "christoffersen_statistic": Spec(
        [(breaches(0, 0, 1, 1, 1, 0, 0, 0),), (breaches(1, 0, 0, 1, 0, 0, 0),), (HITS,)],
        {
            "Choose the days by yesterday, and take their values from today.": (
                "today[yesterday]",
                "today[today]",
            ),
            "Add the statistic of the days that follow a day without a breach.": (
                " + kupiec_statistic(after_none, rate)",
                "",
            ),
            "The common rate is the mean of today, which leaves out the first day.": (
                "np.mean(today)",
                "np.mean(hits)",
            ),
        },
        calls=5,
        hidden=[(HITS[:500],), (HITS[500:900],)],
    ),
}
