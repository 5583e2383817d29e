"""The step-through of lesson 07: Newton's method with a line search."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.plots.style import BLUE, GREY, INK, RED
from lessons_lib.teaching.explorers.common import backdrop, layout
from lessons_lib.teaching.explorers.likelihood import SERIES, Surface, surface_of
from lessons_lib.teaching.step_through import Caption, StepThrough, number

START, ENOUGH = (0.4, 0.1), 1e-4  # stop once the predicted gain is less than this
ALPHAS, BETAS = (0.08, 0.23), (0.68, 0.9)  # the close-up
PHASES = ("parabola", "line search", "gain")


class Iteration(NamedTuple):
    """What Newton's method knows at one point, and how often it had to halve its step."""

    point: Floats
    gradient: Floats
    hessian: Floats
    step: Floats
    halvings: int

    @property
    def predicted_gain(self) -> float:
        """How far the quadratic's top lies above the point."""
        return float(self.gradient @ self.step / 2)

    def trial(self, halvings: int) -> Floats:
        """Find where the step ends after so many halvings."""
        return np.asarray(self.point + self.step / 2**halvings)


def newton_iterations(surface: Surface) -> list[Iteration]:
    """Climb from `START`. The last iteration is the one that is not worth taking.

    The Hessian is negative definite all along this path, so that BHHH is never needed.
    """
    point = np.array(START)
    iterations: list[Iteration] = []
    while True:
        height, gradient, hessian = surface.derivatives(point)
        step = np.asarray(np.linalg.solve(-hessian, gradient), dtype=float)
        now = Iteration(point, gradient, hessian, step, 0)
        if now.predicted_gain < ENOUGH:
            return [*iterations, now]
        halvings = next(k for k in range(30) if _height(surface, now.trial(k)) > height)
        iterations.append(now._replace(halvings=halvings))
        point = now.trial(halvings)


def newton_steps() -> StepThrough:
    r"""Step through Newton's method on the likelihood of GARCH(1,1) for the mark/pound rate.

    The gradient :math:`G` and the Hessian :math:`H` give a quadratic approximation, whose top is
    the step :math:`d = -H^{-1} G` away. A line search halves it until it is allowed and leads up.

    Examples
    --------
    >>> newton_steps().set(step=3).figure.axes[0].get_title("left")
    'We stand at α = 0.377, β = 0.345'
    """
    surface = surface_of(SERIES[0])
    iterations = newton_iterations(surface)
    gaps = [surface.height(surface.top) - surface.height(each.point) for each in iterations]
    close_grid = surface.grid_over(np.linspace(*ALPHAS, 61), np.linspace(*BETAS, 91))
    frames = [(0, "start", 0)]
    for i, each in enumerate(iterations[:-1]):
        trials = [(i, "line search", k) for k in range(each.halvings + 1)]
        frames += [(i, "parabola", 0), *trials, (i, "gain", each.halvings)]
    frames.append((len(iterations) - 1, "stop", 0))

    def paint(figure: Figure, step: int) -> Caption:
        i, phase, halvings = frames[step]
        now, taken = iterations[i], i + (phase == "gain")
        whole, close = layout(figure, "ab", wspace=0.22)
        path = np.array([each.point for each in iterations[: taken + 1]])
        _maps(whole, close, surface, close_grid, path)
        for ax in (whole, close):
            if phase in ("parabola", "line search", "stop"):
                _quadratic(ax, now)
            if phase == "line search":
                _trials(ax, now, halvings)
        close.set_title(f"The grey box. Still to gain: {_size(gaps[taken])}", loc="left")
        whole.legend(handles=_key(), loc="upper right", fontsize=8.5, labelspacing=0.25)
        heading = {"start": "The start", "stop": "The top"}.get(phase, f"Iteration {i + 1}")
        return Caption(heading, _words(surface, now, phase, halvings), PHASES, phase)

    still = frames.index((1, "line search", iterations[1].halvings))
    return StepThrough("Newton's method, step by step", paint, len(frames), still, height=3.85)


def _height(surface: Surface, point: Floats) -> float:
    return surface.height(point) if point.min() >= 0 else np.nan


def _size(gain: float) -> str:
    return np.format_float_positional(gain, 3, fractional=False, trim="-")


def _place(point: Floats) -> str:
    return f"α~=~{number(point[0], 3)}, β~=~{number(point[1], 3)}"


def _words(surface: Surface, now: Iteration, phase: str, halvings: int) -> str:
    if phase == "start":
        return (
            f"The blue contours are the true log-likelihood, numbered by their drop from the top "
            f"(★). Newton's method cannot see them: at {_place(now.point)} it knows only the "
            "height, the gradient (the slopes) and the Hessian (how the slopes change)."
        )
    slopes = f"({number(now.gradient[0], 1)},~{number(now.gradient[1], 1)})"
    if phase == "stop":
        return (
            f"The gradient is down to {slopes}. Another step would gain less than {ENOUGH:g}, so "
            "we stop. Near the top the parabola's inner ellipses lie close to the true contours, "
            "which is why the last steps were so accurate."
        )
    if phase == "parabola":
        return (
            f"The gradient here is {slopes}, and with the Hessian it gives a parabola: "
            f"the dashed ellipses. Its top (+) is at {_place(now.trial(0))}, and "
            f"predicts a gain of {_size(now.predicted_gain)}."
        )
    trial = now.trial(halvings)
    gain = _height(surface, trial) - surface.height(now.point)
    share = f"1/{2**halvings} of the step" if halvings else "the full step"
    if phase == "gain":
        predicted = now.predicted_gain * (2 - 0.5**halvings) * 0.5**halvings
        return (
            f"We move there, and the log-likelihood gains {_size(gain)}. For {share} the parabola "
            f"had predicted {_size(predicted)}, so we got {gain / predicted:.0%} of that."
        )
    if halvings == now.halvings:
        verdict = "That point is allowed and higher than ours, so we accept it."
    elif trial.sum() >= 1:
        verdict = f"There α~+~β~=~{trial.sum():.3f}, which is not allowed, so we halve the step."
    else:
        verdict = "That is no improvement, so we halve the step."
    return f"The line search tries {share}, to {_place(trial)}. {verdict}"


def _maps(whole: Axes, close: Axes, surface: Surface, grid: pd.DataFrame, path: Floats) -> None:
    whole.set(xlim=(0, 0.6), ylim=(0, 1.4))
    title = f"We stand at {_place(path[-1])}".replace("~", " ")
    backdrop(whole, surface.grid)
    plots.finish(whole, title=title, xlabel="α", ylabel="β")
    whole.text(0.59, 0.68, "not allowed:\nα + β ≥ 1", color=GREY, ha="right", va="top")
    whole.fill(np.repeat(ALPHAS, 2), [*BETAS, *BETAS[::-1]], fill=False, color=GREY, linewidth=0.8)
    close.set(xlim=ALPHAS, ylim=BETAS, xticks=[0.1, 0.15, 0.2], yticks=[0.7, 0.8, 0.9])
    backdrop(close, grid)
    plots.finish(close, xlabel="α", ylabel="β")
    for ax in (whole, close):
        ax.plot([0, 0.6], [1, 0.4], color=GREY, linewidth=0.8)
        ax.plot(*surface.top, "*", color=INK, markersize=10, markerfacecolor="white", zorder=4)
        ax.plot(*path.T, "o-", color=INK, markersize=3, linewidth=1)
        ax.plot(*path[-1], "o", color=INK, markersize=7)


def _quadratic(ax: Axes, now: Iteration) -> None:
    """Draw the contours 1, 3 and 10 below the quadratic's top, and the one through the point."""
    curvatures, directions = np.linalg.eigh(-now.hessian)
    angles = np.linspace(0, 2 * np.pi, 200)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    for drop in (1, 3, 10, now.predicted_gain):
        ellipse = now.trial(0) + circle * np.sqrt(2 * drop / curvatures) @ directions.T
        ax.plot(*ellipse.T, "--", color=RED, linewidth=0.9)
    ax.plot(*now.trial(0), "+", color=RED, markersize=9, markeredgewidth=1.6, zorder=5)


def _trials(ax: Axes, now: Iteration, halvings: int) -> None:
    ax.plot(*np.array([now.point, now.trial(0)]).T, color=RED, linewidth=1.5)
    for k in range(halvings + 1):
        mark = "o" if k == now.halvings else "X"
        ax.plot(*now.trial(k), mark, color=RED, markersize=9, markeredgecolor="white", zorder=6)


def _key() -> list[Line2D]:
    return [
        Line2D([], [], color=BLUE, label="true contours"),
        Line2D([], [], color=RED, linestyle="--", marker="+", label="parabola, and its top"),
        Line2D([], [], color=INK, marker="o", markersize=4, label="our path"),
        Line2D([], [], color=RED, linestyle="", marker="X", label="step refused"),
        Line2D([], [], color=RED, linestyle="", marker="o", label="step accepted"),
    ]
