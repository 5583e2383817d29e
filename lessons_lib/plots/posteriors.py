"""The three figures of a posterior. They take plain arrays and tables."""

from collections.abc import Callable, Mapping
from typing import cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lessons_lib.data.arrays import Floats
from lessons_lib.data.years import Scale
from lessons_lib.plots.fits import new_figure, on_time_axis
from lessons_lib.plots.statistics import interval
from lessons_lib.plots.style import BLUE, GREY, RED, finish, styled


def band_figure(
    name: str, sizes: Floats, table: pd.DataFrame, coverage: float, scale: Scale, given: Axes | None
) -> Figure | Axes:
    """Draw the ``volatility`` between ``lower`` and ``upper``, over the residuals' sizes."""
    volatility, xlabel = on_time_axis(table["volatility"])
    lower, upper = (table[end].set_axis(volatility.index) for end in ("lower", "upper"))
    with styled():
        ax = given or new_figure(3.3).subplots()
        ax.plot(volatility.index, sizes, ".", color=GREY, ms=1.5, zorder=0.9, label="|residual|")
        interval(volatility, lower, upper, ax)
        title = f"{name}: the volatility with hindsight, in its {100 * coverage:g}% band"
        ylabel = f"volatility ({scale.unit()})"
        finish(ax, title=title, xlabel=xlabel, ylabel=ylabel, ylim=(0, 1.3 * upper.max()))
    return given or cast(Figure, ax.figure)


def trace_figure(chains: Mapping[str, Floats], convergence: pd.DataFrame) -> Figure:
    """Draw each parameter's chains, under its ``ess`` and ``r_hat``."""
    with styled():
        figure = new_figure(0.5 + 1.4 * len(chains))
        axes = figure.subplots(len(chains), sharex=True)
        for ax, (name, draws) in zip(axes, chains.items(), strict=True):
            ax.plot(draws.T, linewidth=0.4, alpha=0.7)
            ess, r_hat = convergence["ess"][name], convergence["r_hat"][name]
            finish(ax, title=f"{name}: {ess:,.0f} effective draws, R-hat {r_hat:.3f}", ylabel=name)
        finish(axes[-1], xlabel="draw")
    return figure


def prior_figure(draws: pd.DataFrame, prior: Callable[[str, Floats], Floats]) -> Figure:
    """Draw a histogram of each column, and over it the density that `prior` gives for its name."""
    with styled():
        figure = new_figure(2.8)
        axes = figure.subplots(1, draws.shape[1])
        for ax, name in zip(axes, draws.columns, strict=True):
            low, high = draws[name].quantile([0.001, 0.999])
            ax.hist(draws[name], 40, range=(low, high), density=True, color=BLUE, alpha=0.6)
            values = np.linspace(low, high, 200)
            ax.plot(values, prior(name, values), color=RED)
            ax.locator_params(axis="x", nbins=4)
            finish(ax, title=name, ylim=(0, 1.25 * ax.get_ylim()[1]))
        finish(axes[0], ylabel="density")
        key = [axes[0].patches[0], axes[0].lines[0]]
        figure.legend(key, ["posterior", "prior"], loc="outside lower center", ncols=2)
    return figure
