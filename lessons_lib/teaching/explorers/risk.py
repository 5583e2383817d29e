"""The explorer of the risk desk: lesson 36."""

from functools import cache

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.core.tails import sample_risk
from lessons_lib.data.arrays import Floats
from lessons_lib.data.bundled import load_dataset
from lessons_lib.data.returns import log_returns
from lessons_lib.models.gjr import GJR
from lessons_lib.plots.style import BLUE, GREY, RED
from lessons_lib.teaching.controls import menu, notches
from lessons_lib.teaching.exercise import Function
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout
from lessons_lib.teaching.tasks.originals import course_version

EVENINGS = ["2018-02-02", "2008-10-15", "2017-10-20"]
DAYS, PATHS, LEVEL = [1, 2, 5, 10, 20], 19_999, 0.01


def simulated_futures(filtered_sums: Function | None = None) -> Explorer:
    """Show a portfolio's futures by plain and by filtered historical simulation.

    Examples
    --------
    >>> simulated_futures().values
    {'evening': '2018-02-02', 'days': 10}
    """
    drive = filtered_sums or course_version("filtered_sums")

    @cache
    def futures(evening: str) -> dict[str, dict[int, Floats]]:
        known, rng = _fund()[:evening], np.random.default_rng(0)
        fit, size = GJR().fit(known), (PATHS, DAYS[-1])
        returns, z = rng.choice(known[-999:], size), rng.choice(fit.std_resid, size)
        h = fit.predictive().variance
        return {
            "plain": {n: returns[:, :n].sum(axis=1) for n in DAYS},
            "filtered": {n: drive(z[:, :n], h, *fit.theta) for n in DAYS},
        }

    def paint(figure: Figure, evening: str, days: int) -> None:
        sums, (left, right) = futures(evening), layout(figure, "ab")
        var = pd.DataFrame(
            {name: [sample_risk(each[n], LEVEL)[0] for n in DAYS] for name, each in sums.items()},
            DAYS,
        )
        today = var.iloc[DAYS.index(days)]
        edges = np.linspace(-1.5, 1.5, 61) * today.max()
        for name, colour in (("plain", BLUE), ("filtered", RED)):
            shares = 100 * np.histogram(sums[name][days], edges)[0] / PATHS
            left.stairs(shares, edges, color=colour, label=name)
            left.axvline(-today[name], color=colour, linestyle="--", linewidth=1)
            right.plot(DAYS, var[name], "o-", color=colour, markersize=3, label=name)
        title = f"VaR: plain {today['plain']:.1f}%, filtered {today['filtered']:.1f}%"
        plots.finish(left, title=title, xlabel="sum of the returns (%)", ylabel="% of the paths")
        first, line = var["filtered"].iloc[0], np.linspace(1, DAYS[-1], 40)
        right.plot(line, first * np.sqrt(line), ":", color=GREY, label="square root")
        title = f"The square root gives {first * days**0.5:.1f}%"
        plots.finish(right, title=title, xlabel="days", ylabel="VaR (%)", ylim=(0, None))
        plots.mark(right, x=days).set_xticks(DAYS)

    controls = {"evening": menu("evening", EVENINGS), "days": notches("days", DAYS, 10)}
    return Explorer("the futures of a portfolio", paint, controls)


@cache
def _fund() -> pd.Series:
    """Give the returns of the lesson's portfolio."""
    shares, euro = load_dataset("us_indices")["sp500"], load_dataset("ecb_euro_rates")["usd"]
    prices = pd.concat([shares, load_dataset("wti"), euro], axis=1, join="inner")
    return pd.Series(log_returns(prices).dot(np.array([0.5, 0.2, 0.3])))
