"""The two figures of a fitted model. They take plain series, so they serve any model."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lessons_lib.plots.statistics import band, correlogram, fan, qq
from lessons_lib.plots.style import BLUE, RED, WIDTH, finish, styled
from lessons_lib.stats.correlation import acf


class ShownOnce(Figure):
    """A pyplot figure that a notebook does not show twice when it is also a cell's value."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        plt.close(self)
        return {}


def on_time_axis(y: pd.Series) -> tuple[pd.Series, str]:
    """Give a series an index that can be drawn, and name that axis."""
    xlabel = "date" if isinstance(y.index, pd.DatetimeIndex | pd.PeriodIndex) else "observation"
    if isinstance(y.index, pd.PeriodIndex):
        y = y.to_timestamp()
    elif not isinstance(y.index, pd.DatetimeIndex) and y.index.dtype.kind not in "iuf":
        y = y.reset_index(drop=True)  # text labels would each get a tick
    return y, xlabel


def fit_figure(
    name: str, y: pd.Series, mean: pd.Series, volatility: pd.Series, z: pd.Series, scores: pd.Series
) -> Figure:
    """Draw the returns in their band, above two checks of the standardised residuals."""
    sizes = pd.Series(np.abs(y.to_numpy() - mean.to_numpy()) / volatility.to_numpy()).dropna()
    z = z.dropna().reset_index(drop=True)
    outside = f"{(sizes > 2).mean():.1%} of returns fall outside the band"
    of = "" if y.name is None else f" on {y.name}"
    y, xlabel = on_time_axis(y)
    with styled():
        figure = plt.figure(figsize=(WIDTH, 5.4), layout="constrained", FigureClass=ShownOnce)
        axes = figure.subplot_mosaic("aa;bc")
        title = f"{name}{of}: {outside}"
        band(y, volatility, mean, axes["a"], title=title, xlabel=xlabel, ylabel="return")
        squares = acf(z**2, min(30, len(z) // 2))
        correlogram(
            squares, axes["b"], title="Is any clustering left?", ylabel="autocorrelation of z²"
        )
        qq(scores.dropna(), axes["c"], title="Are the tails as assumed?", standardise=False)
    return figure


def forecast_figure(
    name: str, past: pd.Series, forecast: pd.Series, quantiles: pd.DataFrame
) -> Figure:
    """Draw the latest volatility, and after it the forecast inside its fan."""
    recent = past.dropna().to_numpy()[-2 * max(len(forecast), 20) :]
    with styled():
        figure = plt.figure(figsize=(WIDTH, 3.3), layout="constrained", FigureClass=ShownOnce)
        ax = figure.subplots()
        joined = [*recent, forecast.iloc[0]]
        ax.plot(range(1 - len(recent), 2), joined, color=BLUE, label="so far")
        fan(quantiles, ax)
        ax.plot(forecast.index, forecast, color=RED, label="forecast")
        first, last = forecast.iloc[0], forecast.iloc[-1]
        title = f"{name}: volatility {first:.3g} next step, and {last:.3g} in {len(forecast)} steps"
        xlabel = "steps after the last observation"
        finish(
            ax,
            title=title,
            xlabel=xlabel,
            ylabel="volatility, in the returns' unit",
            ylim=(0, None),
        )
    return figure


def rules_figure(rules: pd.DataFrame, weights: pd.DataFrame) -> Figure:
    """Draw each fuzzy rule's centres with a spread to each side, beside when it takes over."""
    centres, spreads = rules.filter(like="centre"), rules.filter(like="spread")
    lags = np.arange(1, centres.shape[1] + 1)
    with styled():
        figure = plt.figure(figsize=(WIDTH, 3.8), layout="constrained", FigureClass=ShownOnce)
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        for i, share in enumerate(rules["share"]):
            shift = 0.6 * ((i + 0.5) / len(rules) - 0.5)
            left.errorbar(
                lags + shift, centres.iloc[i], spreads.iloc[i], linestyle="", linewidth=1,
                marker="osD^v"[i % 5], label=f"rule {i + 1}: {share:.0%}",
            )  # fmt: skip
        left.set_xticks(lags)
        left.margins(y=0.3)
        left.legend(ncols=3, loc="upper center")
        title = "What each rule waits for, and its share"
        finish(left, title=title, xlabel="days ago", ylabel="return: centre ± spread")
        right.plot(weights)
        title, xlabel = "Weights after a steady run", "the return on every day of the run"
        finish(right, title=title, xlabel=xlabel, ylabel="weight")
    return figure
