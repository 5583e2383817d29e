"""The paper's three figures.

Its fitness ratios all lie within a hair of 1. These figures show ``-800 ln(ratio)`` on a log scale:
the same curves in the same order, in points of log-likelihood still to gain.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from lessons_lib import plots
from lessons_lib.studies.budget.design import TEMPERATURE
from lessons_lib.studies.budget.tables import fitness_ratios, random_fitness

GAP = "gap to the optimum"


def as_gap(ratio: Any) -> Any:
    """Turn a fitness ratio back into points of log-likelihood."""
    return -TEMPERATURE * np.log(ratio)


def plot_beta_estimates(estimates: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw the paper's Figure 1, from `beta_estimates`: how widely the estimates of beta spread.

    Examples
    --------
    >>> from lessons_lib.studies.budget import beta_estimates
    >>> plot_beta_estimates(beta_estimates(series=5)).get_ylabel()
    'series'
    """
    ax, edges = ax or plots.panels(), np.linspace(0, 1, 26)
    for name, filled in (("several starts", True), ("one start", False)):
        counts = np.histogram(estimates[name].clip(0, 1), edges)[0]
        ax.stairs(counts, edges, fill=filled, label=name, alpha=0.5 if filled else 1, linewidth=1.6)
    title = f"{(estimates['several starts'] < 0.5).mean():.1%} of the best estimates are below 0.5"
    return plots.finish(ax, title=title, xlabel="estimate of β", ylabel="series", logy=True)


def plot_best(gaps: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw the paper's Figure 2: the progress of the best allocation, for each process.

    Examples
    --------
    >>> from lessons_lib.studies.budget import stored_results
    >>> len(plot_best(stored_results().loc["bit"]).lines)
    4
    """
    best = as_gap(fitness_ratios(gaps).groupby("process").max().T)
    title = f"Process {best.iloc[-1].idxmax()} ends furthest from its optimum"
    return plots.lines(
        best, ax, title=title, xlabel="evaluations", ylabel=GAP, logx=True, logy=True
    )


def plot_restarts(gaps: pd.DataFrame, process: str = "A", up_to: int = 10_000) -> Axes:
    """Draw the paper's Figure 3: early progress by restarts, for the four largest populations.

    The dotted line is the paper's: 90% of the way from a random chromosome to the optimum.

    Examples
    --------
    >>> from lessons_lib.studies.budget import stored_results
    >>> len(plot_restarts(stored_results().loc["bit"]).figure.axes)
    4
    """
    curves = as_gap(fitness_ratios(gaps)).loc[process].loc[:, :up_to]
    line = as_gap(1 - 0.1 * (1 - random_fitness(process, len(gaps.index.unique("series")))))
    axes = plots.panels(2, 2, sharex=True, sharey=True).ravel()
    for ax, size in zip(axes, curves.index.unique("population")[-4:], strict=False):
        table = curves.loc[size].T.add_prefix("R = ")
        title = f"N = {size}: {table.iloc[-1].idxmin()} leads at {table.index[-1]:,}"
        plots.mark(plots.lines(table, ax, title=title, logx=True, logy=True), y=line)
        ax.set(xlabel="evaluations", ylabel=GAP)
        ax.label_outer()
        if ax is not axes[0]:
            ax.get_legend().remove()
    first: Axes = axes[0]
    return first
