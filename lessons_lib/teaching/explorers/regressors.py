"""The explorer of lesson 29: what a regressor seems to gain, at each lag."""

from functools import cache

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from lessons_lib import plots
from lessons_lib.data.bundled import load_dataset
from lessons_lib.evaluation.losses import range_variance
from lessons_lib.models.fit import Fit
from lessons_lib.models.gjr import GJR
from lessons_lib.plots.style import BLUE, GREY, INK, RED
from lessons_lib.teaching.controls import menu, slider
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout, market_returns

LAGS = range(-2, 6)
SAMPLE = slice("2014-01-15", "2018-12-20")  # the VIX reaches far enough both ways for every lag
VOLATILE = slice("2018-01-22", "2018-02-23")
REGRESSORS = ("the VIX", "the day's range", "a week's mean square")


@cache
def regressor_fit(regressor: str | None, lag: int = 1) -> Fit:
    """Fit GJR to the S&P 500, with one of `REGRESSORS` as measured `lag` days earlier."""
    y = market_returns("S&P 500")
    if regressor is None:
        return GJR().fit(y[SAMPLE])
    prices = load_dataset("sp500_range")
    candidates = (
        load_dataset("vix")["vix"] ** 2 / 252,
        range_variance(prices["high"], prices["low"]),
        (y**2).rolling(5).mean(),
    )
    x = pd.DataFrame({"x": candidates[REGRESSORS.index(regressor)].shift(lag)})
    return GJR(variance_x=["x"]).fit(y[SAMPLE], x=x)


def regressor_lag() -> Explorer:
    """Draw the log-likelihood that a regressor adds to GJR at each lag, and one volatile month.

    At a lag of 1 or more, the regressor is known on the evening before. At 0 or less it is not,
    and the gain is one that no forecaster could have had.

    Examples
    --------
    >>> regressor_lag().set(lag=0).values
    {'regressor': 'the VIX', 'lag': 0}
    """

    def paint(figure: Figure, regressor: str, lag: int) -> None:
        plain, fit = regressor_fit(None), regressor_fit(regressor, lag)
        gains = [regressor_fit(regressor, k).loglik - plain.loglik for k in LAGS]
        left, right = layout(figure, "ab", width_ratios=[4, 5])
        bars = left.bar(LAGS, gains, color=[BLUE if k > 0 else RED for k in LAGS])
        bars[LAGS.index(lag)].set(edgecolor=INK, linewidth=2)
        left.bar_label(bars, [f"{gain:z.0f}" for gain in gains], padding=2, size=8.5)
        left.set_xticks(LAGS)
        title = f"At lag {lag} it {'forecasts' if lag > 0 else 'sees the future'}"
        plots.finish(left, title=title, xlabel="lag (days)", ylabel="gain in log-likelihood")
        left.set_ylim(0, 1.35 * max(gains))
        kinds = [Patch(color=RED, label="not yet known"), Patch(color=BLUE, label="known")]
        left.legend(handles=kinds, loc="upper right", ncols=2, columnspacing=0.8, handlelength=1)

        sizes = market_returns("S&P 500")[VOLATILE].abs()
        days = range(len(sizes))
        right.bar(days, sizes, color=GREY, alpha=0.5, label="size of the return")
        right.plot(days, plain.volatility[VOLATILE], "--", color=INK, linewidth=1.2, label="GJR")
        colour = BLUE if lag > 0 else RED
        right.plot(days, fit.volatility[VOLATILE], "o-", color=colour, ms=3, label="GJR-X")
        right.set_xticks(days[::5], [f"{day.day} {day:%b}" for day in sizes.index[::5]])
        title = "Volatility in February 2018"
        plots.finish(right, title=title, xlabel="trading day", ylabel="% a day", ylim=(0, 6))

    controls = {
        "regressor": menu("regressor", REGRESSORS),
        "lag": slider("lag (days)", LAGS[0], LAGS[-1], 1, 1),
    }
    return Explorer("a regressor's lag against its apparent gain", paint, controls)
