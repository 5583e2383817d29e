"""Explorers of real returns, before any model: lessons 00 and 01."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.stats.correlation import acf
from lessons_lib.teaching.controls import menu, notches, slider
from lessons_lib.teaching.exercise import Function
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import MARKETS, layout, market_returns
from lessons_lib.teaching.tasks.originals import course_version


def market_volatility() -> Explorer:
    """Show a market's volatility through time, measured over a moving window.

    Examples
    --------
    >>> market_volatility().values
    {'market': 'S&P 500', 'window': 21}
    """

    def paint(figure: Figure, market: str, window: int) -> None:
        y = market_returns(market)
        volatility = (y**2).rolling(window).mean() ** 0.5
        top, bottom = layout(figure, "a;b", sharex=True)
        plots.lines(
            y, top, title=f"{market}: standard deviation {y.std():.2f}%", ylabel="return (%)"
        )
        title = f"Over {window} days, volatility ranges from {volatility.min():.2f}%"
        title += f" to {volatility.max():.2f}% a day"
        plots.lines(volatility, bottom, title=title, xlabel="date", ylim=(0, None))
        bottom.set_ylabel("volatility (% a day)")

    controls = {
        "market": menu("market", list(MARKETS)),
        "window": notches("window (days)", [2, 5, 10, 21, 42, 63, 126, 252, 504], 21),
    }
    return Explorer("a market's volatility through time", paint, controls, height=4.4)


def shuffled_returns(kurtosis: Function | None = None) -> Explorer:
    """Cut real returns into blocks, shuffle the blocks, and see what survives.

    Examples
    --------
    >>> shuffled_returns().set(block=20).values["block"]
    20
    """
    measure = kurtosis or course_version("kurtosis")

    def paint(figure: Figure, market: str, block: int, seed: int) -> None:
        y = market_returns(market).to_numpy()
        rank = np.random.default_rng(seed).permutation(len(y) // block + 1)
        shuffled = y[np.argsort(rank[np.arange(len(y)) // block], kind="stable")]
        real_ax, memory_ax, shuffled_ax = layout(figure, "ac;bc", width_ratios=[3, 2])
        plots.lines(
            y, real_ax, title=f"As it happened: kurtosis {measure(y):.1f}", ylabel="return (%)"
        )
        title = f"Shuffled in blocks of {block}: kurtosis {measure(shuffled):.1f}"
        plots.lines(shuffled, shuffled_ax, title=title, xlabel="day", ylabel="return (%)")
        sizes = {"real": np.abs(y), "shuffled": np.abs(shuffled)}
        memory = pd.DataFrame({name: acf(size, 100)["acf"] for name, size in sizes.items()})
        plots.lines(
            memory, memory_ax, title="Memory in the size of returns", xlabel="lag (days)",
            ylabel="autocorrelation of |return|", ylim=(-0.08, 0.45),
        )  # fmt: skip

    controls = {
        "market": menu("market", list(MARKETS)),
        "block": notches("block (days)", [1, 2, 5, 10, 20, 50, 100, 250, 500], 1),
        "seed": slider("another shuffle", 0, 20, 1, 0),
    }
    return Explorer("real returns against shuffled ones", paint, controls, height=4.2)
