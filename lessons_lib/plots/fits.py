"""The figures of a fitted model. They take plain series, so they serve any model."""

from typing import cast

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lessons_lib.data.dates import as_stamps, dates_of
from lessons_lib.data.years import Scale
from lessons_lib.plots.charts import lines
from lessons_lib.plots.statistics import band, correlogram, fan, qq
from lessons_lib.plots.style import BLUE, RED, WIDTH, ShownOnce, finish, styled
from lessons_lib.stats.correlation import acf


def on_time_axis(y: pd.Series) -> tuple[pd.Series, str]:
    """Give a series an index that can be drawn, and name that axis."""
    if (dates := dates_of(y.index)) is not None:
        return y.set_axis(as_stamps(dates)), "date"
    # Text labels would each get a tick.
    return y if y.index.dtype.kind in "iuf" else y.reset_index(drop=True), "observation"


def new_figure(height: float) -> Figure:
    """Make a figure as wide as the page. Call it within `styled`."""
    return plt.figure(figsize=(WIDTH, height), layout="constrained", FigureClass=ShownOnce)


def draw_band(
    ax: Axes, name: str, y: pd.Series, mean: pd.Series, volatility: pd.Series, scale: Scale
) -> Axes:
    """Draw the returns in their band."""
    sizes = pd.Series(np.abs(y.to_numpy() - mean.to_numpy()) / volatility.to_numpy()).dropna()
    of = "" if y.name is None else f" on {y.name}"
    title = f"{name}{of}: {(sizes > 2).mean():.1%} of returns fall outside the band"
    y, xlabel = on_time_axis(y)
    ylabel = f"return ({scale.unit()})"
    return band(y, volatility, mean, ax, title=title, xlabel=xlabel, ylabel=ylabel)


def fit_figure(
    name: str, y: pd.Series, mean: pd.Series, volatility: pd.Series, scale: Scale, z: pd.Series,
    scores: pd.Series,
) -> Figure:  # fmt: skip
    """Draw that, above two checks of the standardised residuals."""
    z = z.dropna().reset_index(drop=True)
    with styled():
        figure = new_figure(5.4)
        axes = figure.subplot_mosaic("aa;bc")
        draw_band(axes["a"], name, y, mean, volatility, scale)
        squares = acf(z**2, min(30, len(z) // 2))
        correlogram(
            squares, axes["b"], title="Is any clustering left?", ylabel="autocorrelation of z²"
        )
        qq(scores.dropna(), axes["c"], title="Are the tails as assumed?", standardise=False)
    return figure


def forecast_figure(
    name: str, past: pd.Series, forecast: pd.Series, quantiles: pd.DataFrame, scale: Scale,
    is_bounded: bool, given: Axes | None,
) -> Figure | Axes:  # fmt: skip
    """Draw the latest volatility, and after it the forecast inside its fan."""
    recent = on_time_axis(past.dropna().iloc[-2 * max(len(forecast), 20) :])[0]
    forecast, xlabel = on_time_axis(forecast)
    if xlabel != "date":
        recent.index, xlabel = pd.RangeIndex(1 - len(recent), 1), "steps after the last observation"
    first, last = (scale.annualised(forecast.iloc[i] ** 2) for i in (0, -1))
    title = (
        f"{name}: {first}{' a year' * bool(scale.per_year)} in the next {scale.period}, and {last} "
        f"in {len(forecast)} {scale.period}s"
    )
    factor = (scale.per_year or 1) ** 0.5
    with styled():
        ax = given or new_figure(3.3).subplots()
        ax.plot(factor * pd.concat([recent, forecast.iloc[:1]]), color=BLUE, label="so far")
        fan(factor * quantiles.set_axis(forecast.index), ax)
        ax.plot(factor * forecast, color=RED, label="forecast")
        if not is_bounded:
            doubt = "The data do not bound the level to which this forecast tends."
            ax.text(0.99, 0.03, doubt, color=RED, ha="right", transform=ax.transAxes)
        ylabel = f"volatility ({scale.unit(annual=True)})"
        finish(ax, title=title, xlabel=xlabel, ylabel=ylabel, ylim=(0, None))
    return given or cast(Figure, ax.figure)


def joint_figure(
    name: str, volatility: pd.DataFrame, correlations: pd.DataFrame, scale: Scale,
    given: Axes | None,
) -> Figure | Axes:  # fmt: skip
    """Draw the columns of both tables over time. On `given` axes, only the correlations."""
    days, xlabel = on_time_axis(volatility.iloc[:, 0])
    with styled():
        if (ax := given) is None:
            top, ax = new_figure(5.4).subplots(2, sharex=True)
            annual = volatility.set_axis(days.index) * (scale.per_year or 1) ** 0.5
            ylabel = f"volatility ({scale.unit(annual=True)})"
            lines(annual, top, title=f"{name}: the volatilities", ylabel=ylabel, ylim=(0, None))
        low, high = np.nanmin(correlations), np.nanmax(correlations)
        title = f"The correlations run from {low:.2f} to {high:.2f}"
        lines(correlations.set_axis(days.index), ax, title=title, xlabel=xlabel)
        ax.margins(y=0.2)  # room for the legend
        finish(ax, ylabel="correlation", legend_on_top=True)
    return given or cast(Figure, ax.figure)


def rules_figure(rules: pd.DataFrame, weights: pd.DataFrame) -> Figure:
    """Draw each fuzzy rule's centres with a spread to each side, beside when it takes over."""
    centres, spreads = rules.filter(like="centre"), rules.filter(like="spread")
    lags = np.arange(1, centres.shape[1] + 1)
    with styled():
        figure = new_figure(3.8)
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
        finish(left, title=title, xlabel="steps ago", ylabel="return: centre ± spread")
        right.plot(weights)
        title, xlabel = "Weights after a steady run", "the return in every step of the run"
        finish(right, title=title, xlabel=xlabel, ylabel="weight")
    return figure
