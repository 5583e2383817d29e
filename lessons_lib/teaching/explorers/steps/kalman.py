"""The step-through of lesson 13: the Kalman filter, month by month."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lessons_lib import plots
from lessons_lib.data.bundled import load_dataset
from lessons_lib.data.returns import log_returns
from lessons_lib.plots.style import BLUE, GREEN, GREY, INK, RED
from lessons_lib.teaching.explorers.common import layout
from lessons_lib.teaching.step_through import Caption, StepThrough, number

Q, R, FIRST_MEAN, FIRST_VARIANCE, MONTHS = 0.1, 1.0, 4.0, 4.0, 24
PHASES = ("predict", "observe", "update")
NEWEST = {"predict": "prior", "observe": "observation", "update": "posterior"}  # the bell to shade
LEVELS = np.linspace(-0.5, 11, 400)


def kalman_table() -> pd.DataFrame:
    """Filter the first months of US core inflation, and keep every number on the way."""
    y = 12 * log_returns(load_dataset("us_core_cpi")["index"]).loc["1984":].iloc[:MONTHS]
    x, P, rows = FIRST_MEAN, FIRST_VARIANCE, []
    for observation in y:
        innovation, gain = observation - x, P / (P + R)
        posterior = x + gain * innovation, (1 - gain) * P
        rows.append((x, P, observation, innovation, gain, *posterior))
        x, P = posterior[0], posterior[1] + Q
    names = ["prior", "P_prior", "observation", "innovation", "gain", "posterior", "P_posterior"]
    return pd.DataFrame(rows, y.index, names)


def kalman_steps() -> StepThrough:
    r"""Step through the Kalman filter on US core inflation in 1984 and 1985.

    The model is the local level, with :math:`Q = 0.1` and :math:`R = 1`, and the first prior has
    mean 4 and variance 4. Each month has three steps: predict, the observation, and the update

    .. math:: K = \frac{P}{P + R}, \qquad \hat x \leftarrow \hat x + K (y - \hat x), \qquad
              P \leftarrow (1 - K) P

    Examples
    --------
    >>> kalman_steps().set(step=2).figure.axes[0].get_title("left")
    'Posterior: mean 7.38, variance 0.800'
    """
    table = kalman_table()

    def paint(figure: Figure, step: int) -> Caption:
        month, phase = step // 3, PHASES[step % 3]
        left, right = layout(figure, "ab")
        _bells(left, table.iloc[month], phase, is_first=month == 0)
        _track(right, table, month, phase)
        heading = f"Month {month + 1}: {table.index[month]:%B %Y}"
        return Caption(heading, _words(table.iloc[month], phase, month == 0), PHASES, phase)

    return StepThrough("the Kalman filter, step by step", paint, 3 * MONTHS, still=5)


def _words(now: Any, phase: str, is_first: bool) -> str:
    prior, P, gain = number(now.prior), number(now.P_prior, 3), number(now.gain, 3)
    if phase == "predict" and is_first:
        return (
            f"Before any observation we guess that the trend is {now.prior:g}%, with the large "
            f"variance {now.P_prior:g}. That wide curve is our first prior."
        )
    if phase == "predict":
        return (
            f"A month passes, and the trend may have moved either way. The mean stays at {prior}, "
            f"but the variance grows by Q, to {now.P_prior - Q:.3f}~+~{Q:g}~=~{P}: last month's "
            "posterior widens into this month's prior."
        )
    if phase == "observe":
        return (
            f"The observation arrives: {now.observation:.2f}, with the noise variance R~=~{R:g}. "
            f"We expected {prior}, so the innovation is "
            f"{now.observation:.2f}~−~{prior}~=~{number(now.innovation)}."
        )
    sign = "+" if now.innovation >= 0 else "−"
    return (
        f"The gain is {P}~/~({P}~+~{R:g})~=~{gain}, so we move {now.gain:.0%} of the way to the "
        f"observation: {prior}~{sign}~{gain}~×~{abs(now.innovation):.2f}~=~{now.posterior:.2f}. "
        f"The posterior is narrower than both curves, with the variance "
        f"(1~−~{gain})~×~{P}~=~{now.P_posterior:.3f}."
    )


def _bells(ax: Axes, now: Any, phase: str, is_first: bool) -> None:
    def bell(name: str, mean: float, variance: float, colour: str, dashes: str) -> None:
        density = np.exp(-0.5 * (LEVELS - mean) ** 2 / variance) / np.sqrt(2 * np.pi * variance)
        ax.plot(LEVELS, density, color=colour, linestyle=dashes, label=name)
        if name == NEWEST[phase]:
            ax.fill_between(LEVELS, density, color=colour, alpha=0.18, linewidth=0)

    def arrow(name: str, to: float, colour: str, height: float) -> None:
        ax.annotate("", (to, height), (now.prior, height), arrowprops={
            "arrowstyle": "->", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.5,
        })  # fmt: skip
        left = min(now.prior, now.observation) - 0.15
        ax.text(left, height, name, color=colour, ha="right", va="center", size=8.5)
        ax.vlines([now.prior, to], 0, height, color=GREY, linewidth=0.6)

    if phase == "predict" and not is_first:
        bell("last posterior", now.prior, now.P_prior - Q, BLUE, "-")
    bell("prior", now.prior, now.P_prior, GREEN, "--")
    title = f"Prior: mean {now.prior:.2f}, variance {now.P_prior:.3f}"
    if phase != "predict":
        bell("observation", now.observation, R, RED, ":")
        arrow("innovation", now.observation, RED, 0.88)
        title = f"Innovation: {number(now.innovation)}"
    if phase == "update":
        bell("posterior", now.posterior, now.P_posterior, BLUE, "-")
        arrow("our move", now.posterior, BLUE, 0.81)
        title = f"Posterior: mean {now.posterior:.2f}, variance {now.P_posterior:.3f}"
    ax.legend(loc="upper left", ncols=3, columnspacing=1, handlelength=1.6)
    ax.set(xlim=(LEVELS[0], LEVELS[-1]), xlabel="trend inflation (% a year)")
    plots.finish(ax, title=title, ylabel="density", ylim=(0, 1.08))


def _track(ax: Axes, table: pd.DataFrame, month: int, phase: str) -> None:
    numbered = table.set_axis(range(1, len(table) + 1))
    done, now = numbered.iloc[: month + (phase == "update")], numbered.iloc[month]
    reach = 2 * np.sqrt(done["P_posterior"])
    plots.interval(done["posterior"], done["posterior"] - reach, done["posterior"] + reach, ax)
    ax.plot(done["posterior"], ".", color=BLUE, markersize=4)
    ax.plot(numbered["observation"].iloc[:month], "o", color=GREY, markersize=3.5)
    name, colour = ("posterior", BLUE) if phase == "update" else ("prior", GREEN)
    ax.errorbar(month + 1, now[name], 2 * now[f"P_{name}"] ** 0.5, fmt="s", color=colour, ms=4)
    if phase != "predict":
        ax.plot(month + 1, now["observation"], "o", color=RED, markeredgecolor=INK, zorder=3)
    ax.set(xlim=(0, MONTHS + 1), xticks=[1, 6, 12, 18, 24], xlabel="month")
    plots.finish(ax, title="The track so far (±2 s.d.)", ylabel="inflation (% a year)")
    ax.set_ylim(LEVELS[0], LEVELS[-1])
    key = [Line2D([], [], color=BLUE), Line2D([], [], color=GREY, marker="o", ms=3.5, ls="")]
    ax.legend(key, ["posterior mean", "observations"], loc="upper right", ncols=2)
