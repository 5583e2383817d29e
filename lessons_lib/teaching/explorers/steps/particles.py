"""The step-through of lesson 20: a particle filter meets the fall of 27 February 2007."""

from functools import cache
from typing import NamedTuple, Unpack

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.grid import filter_on
from lessons_lib.models.sv import SV
from lessons_lib.plots.style import BLUE, GREEN, GREY, INK, RED, Labels
from lessons_lib.teaching.controls import slider
from lessons_lib.teaching.explorers.common import layout, market_returns
from lessons_lib.teaching.step_through import Caption, StepThrough, number

COUNT, FIRST, LAST = 50, "2007-02-22", "2007-03-02"
PHASES = ("weight", "resample", "move")
DOT = 16  # the area of a particle of average weight, in square points


class Week(NamedTuple):
    """The shocks, the model, and each day's exact probabilities of the log variances `nodes`."""

    e: pd.Series
    params: tuple[float, float, float]
    nodes: Floats
    priors: Floats  # with one more row, for the day after
    posteriors: Floats


class Day(NamedTuple):
    """The cloud in the morning, its weights, who was drawn, and the cloud after the move."""

    cloud: Floats
    weights: Floats
    parents: NDArray[np.int64]
    moved: Floats

    @property
    def effective(self) -> float:
        """The effective number of particles."""
        return float(1 / np.sum(self.weights**2))


@cache
def exact_week() -> Week:
    """Run the grid filter up to these days, at the Kalman estimates for the whole sample."""
    y = market_returns("S&P 500")
    level, phi, sigma = SV().fit(y).params
    e = (y - y.mean()).loc[:LAST]
    point, offsets = np.array([level, phi, sigma, 0.0, np.inf]), np.linspace(-7, 7, 351)
    run = filter_on(offsets, point, e.to_numpy(), keep=True)[0]
    e = e.loc[FIRST:]
    beliefs = run.predicted[-len(e) - 1 :].copy(), run.filtered[-len(e) :].copy()
    return Week(e, (level, phi, sigma), level + offsets, *beliefs)


def particle_days(week: Week, count: int, seed: int) -> list[Day]:
    """Draw a cloud from the first morning's exact prior, and take it through the days."""
    rng, (level, phi, sigma), days = np.random.default_rng(seed), week.params, []
    x = rng.choice(week.nodes, count, p=week.priors[0] / week.priors[0].sum())
    for shock in week.e:
        weights = _likelihood(shock, x) / _likelihood(shock, x).sum()
        parents = np.sort(rng.choice(count, count, p=weights))  # so that copies are neighbours
        moved = level + phi * (x[parents] - level) + sigma * rng.standard_normal(count)
        days.append(Day(x, weights, parents, moved))
        x = moved
    return days


def particle_steps() -> StepThrough:
    r"""Step through a particle filter on the S&P 500, from 22 February to 2 March 2007.

    Fifty particles are weighted by the density of the day's shock, resampled, and moved by
    :math:`x \leftarrow \bar x + \phi (x - \bar x) + \sigma \eta`. Behind them is the grid filter's
    exact belief. With weights that add up to 1, the effective number is :math:`1 / \sum w_i^2`.

    Examples
    --------
    >>> particle_steps().set(step=10).figure.axes[1].get_title("left")
    'Shock: −3.55%'
    """
    week = exact_week()

    def paint(figure: Figure, step: int, seed: int) -> Caption:
        days = particle_days(week, COUNT, seed)
        t, phase = ((step - 1) // 3, PHASES[(step - 1) % 3]) if step else (0, "start")
        left, upper, lower = layout(figure, "ab;ac", hspace=0.55, width_ratios=[5, 2])
        _beliefs(left, week, t, phase)
        _cloud(left, days[t], phase)
        seen = t + 1 if step else 0
        e, effective = week.e.to_numpy()[:seen], [day.effective for day in days[:seen]]
        title = f"Shock: {number(e[-1])}%" if seen else "No shock yet"
        _bars(upper, week, e, title=title, ylabel="shock (%)", ylim=(-4, 1))
        title = f"Effective: {effective[-1] if seen else COUNT:.1f} of {COUNT}"
        _bars(
            lower, week, np.array(effective), title=title, ylabel="particles", ylim=(0, COUNT + 2)
        )
        lower.set_xlabel("February to March")
        date = week.e.index[t]
        words = _words(week, days[t], t, phase)
        return Caption(f"{date.day} {date:%B %Y}", words, PHASES, phase)

    frames, controls = 1 + 3 * len(week.e), {"seed": slider("other particles", 0, 20, 1, 0)}
    return StepThrough("a particle filter, step by step", paint, frames, 1, controls, height=3.85)


def _likelihood(shock: float, x: Floats) -> Floats:
    return np.asarray(np.exp(-0.5 * (np.log(2 * np.pi) + x + shock**2 * np.exp(-x))))


def _words(week: Week, day: Day, t: int, phase: str) -> str:
    if phase == "start":
        return (
            f"Each of the {COUNT} particles is one guess at today's log variance, and has a row to "
            "itself. They are drawn from the exact prior, the curve behind them, which the "
            "particle filter never sees again."
        )
    if phase == "weight":
        ours, exact = (
            day.weights @ np.exp(day.cloud / 2),
            week.posteriors[t] @ np.exp(week.nodes / 2),
        )
        return (
            f"A particle's weight is the likelihood that it gives to the day's shock of "
            f"{number(week.e.iloc[t])}%: the best gets {day.weights.max():.0%} of all the "
            f"weight, and the effective number is {day.effective:.1f}. The cloud puts the "
            f"volatility at {ours:.2f}%, and the exact posterior at {exact:.2f}%."
        )
    if phase == "resample":
        copies = np.bincount(day.parents, minlength=COUNT)
        return (
            f"We resample: {COUNT} draws from the old cloud, in proportion to the weights, leave "
            f"{np.sum(copies == 0)} particles with no copy (×) and the most copied with "
            f"{copies.max()}. Copies stand above one another, and all weights are equal again."
        )
    _, phi, sigma = week.params
    return (
        f"Each particle moves by the model: {1 - phi:.0%} of the way to the long-run level, plus "
        f"its own random step with σ~=~{sigma:.2f}. The copies separate, and the cloud, whose "
        f"standard deviation goes from {day.cloud[day.parents].std():.2f} to "
        f"{day.moved.std():.2f}, is now the prior for the next day."
    )


def _beliefs(ax: Axes, week: Week, t: int, phase: str) -> None:
    """Draw the exact densities, all on one scale, at which the tallest fills the rows."""
    scale = COUNT / week.posteriors.max()
    if phase in ("start", "move"):
        filled, colour = week.priors[t + (phase == "move")], GREEN
        name = "exact prior" if phase == "start" else "the next day's exact prior"
    else:
        filled, colour, name = week.posteriors[t], BLUE, "exact posterior"
    if phase == "weight":
        ax.plot(week.nodes, scale * week.priors[t], "--", color=GREEN, lw=1, label="exact prior")
        likelihood = _likelihood(week.e.iloc[t], week.nodes)
        curve = COUNT * likelihood / likelihood.max()
        ax.plot(week.nodes, curve, ":", color=INK, linewidth=1, label="likelihood")
    ax.fill_between(week.nodes, scale * filled, color=colour, alpha=0.2, linewidth=0, label=name)
    ax.legend(loc="upper left", ncols=3, borderaxespad=0.2, columnspacing=1.2)
    ax.set(xlim=(-4, 2), xlabel="log variance", yticks=[1, 10, 20, 30, 40, 50])
    plots.finish(ax, ylabel="particle (curves: their own scale)", ylim=(0, 1.16 * COUNT))


def _cloud(ax: Axes, day: Day, phase: str) -> None:
    rows, drawn = np.arange(1, COUNT + 1), day.cloud[day.parents]
    x, areas, title = day.cloud, np.full(COUNT, float(DOT)), "A cloud of guesses"
    if phase == "weight":
        areas, title = np.maximum(DOT * COUNT * day.weights, 3), "A dot's area is its weight"
    elif phase == "resample":
        x, title = drawn, "Particles with large weights are copied"
        dead = np.setdiff1d(np.arange(COUNT), day.parents)
        ax.plot(day.cloud[dead], rows[dead], "x", color=GREY, markersize=4)
    elif phase == "move":
        x, title = day.moved, "Each copy takes its own step"
        ax.hlines(rows, drawn, day.moved, color=INK, linewidth=0.7)
    rims = [0.8 if area > 3 * DOT else 0 for area in areas]  # large dots may overlap
    ax.scatter(x, rows, areas, color=RED, alpha=0.85, edgecolors="white", linewidths=rims, zorder=3)
    plots.finish(ax, title=title)


def _bars(ax: Axes, week: Week, heights: Floats, **labels: Unpack[Labels]) -> None:
    for t, height in enumerate(heights):
        ax.bar(t, height, color=RED if t == len(heights) - 1 else GREY)
    ax.set_xticks(range(len(week.e)), [str(date.day) for date in week.e.index])
    ax.set_xlim(-0.6, len(week.e) - 0.4)
    plots.finish(ax, **labels)
