"""The explorers of lessons 06 and 07: a fit by hand, and three optimisers on a surface."""

from functools import cache, cached_property

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.data.bundled import load_dataset
from lessons_lib.models.garch import GARCH
from lessons_lib.optimise.newton_step import newton_step
from lessons_lib.plots.style import INK, RED
from lessons_lib.teaching.controls import menu, slider
from lessons_lib.teaching.exercise import Function
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout, market_returns
from lessons_lib.teaching.tasks.originals import course_version

SERIES = ("mark/pound, 1,974 days", "crude oil, 1989 only")
METHODS = ("Newton", "BHHH", "steepest ascent")
TIE = np.array([[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])  # how omega, alpha, beta move with the two
NORMALS, LIMITS = TIE, np.array([-0.999, 0.0, 0.0])


class Surface:
    """The log-likelihood over alpha and beta, with omega tied to the sample variance."""

    def __init__(self, y: Floats) -> None:
        self._likelihood = GARCH(mean="zero").objective((y - y.mean()) / y.std())

    def height(self, point: Floats) -> float:
        """Compute the log-likelihood at (alpha, beta); NaN past persistence 1."""
        return self._likelihood.value(self._theta(point)) if point.sum() < 1 else np.nan

    def heights(self, points: Floats) -> Floats:
        """Do the same for many points, one in each row."""
        omegas = 1 - points.sum(axis=1)
        values = self._likelihood.scorer()(np.column_stack([omegas, points]))
        return np.where(omegas > 1e-9, values, np.nan)

    def derivatives(self, point: Floats) -> tuple[float, Floats, Floats]:
        """Compute the log-likelihood, its gradient and its Hessian in (alpha, beta)."""
        height, gradient, hessian = self._likelihood.derivatives(self._theta(point))
        return height, gradient @ TIE, TIE.T @ hessian @ TIE

    @cached_property
    def top(self) -> Floats:
        """The highest point."""
        row, column = divmod(int(np.nanargmax(self.grid.to_numpy())), self.grid.shape[1])
        start = np.array([self.grid.columns[column], self.grid.index[row]])
        return np.array(self.path(start, "Newton", 10)[-1])

    @cached_property
    def grid(self) -> pd.DataFrame:
        """The heights, with alpha across and beta up."""
        return self.grid_over(np.linspace(0, 0.6, 97), np.linspace(0, 1, 161))

    def grid_over(self, alphas: Floats, betas: Floats) -> pd.DataFrame:
        """Compute the heights of any part of the map."""
        points = np.stack(np.meshgrid(alphas, betas), axis=-1).reshape(-1, 2)
        return pd.DataFrame(self.heights(points).reshape(len(betas), -1), betas, alphas)

    def path(self, start: Floats, method: str, steps: int) -> Floats:
        """Climb from `start`. The methods differ only in what they take for the curvature."""
        points = [start]
        for _ in range(steps):
            here, theta = points[-1], self._theta(points[-1])
            height, gradient, hessian = self.derivatives(here)
            if method == "BHHH":
                scores = TIE.T @ self._likelihood.scores(theta)
                hessian = -scores @ scores.T
            elif method == "steepest ascent":
                hessian = -np.eye(2) * (np.linalg.norm(gradient) / 0.2 + 1e-9)  # a step of 0.2
            step = newton_step(here, gradient, hessian, NORMALS, LIMITS)
            tries = (here + step / 2**halvings for halvings in range(40))
            points.append(next((p for p in tries if self.height(p) > height), here))
        return np.array(points)

    def mark_lower_hill(self, ax: Axes) -> None:
        """Draw a second hill, if there is one. It is too low for the usual contours to show it."""
        if np.abs(self._other_top - self.top).max() > 0.1:
            grid, rings = self.grid, self.height(self._other_top) - np.array([1.0, 0.3])
            ax.contour(
                grid.columns, grid.index, grid, rings, colors=INK, linewidths=0.5, linestyles="-"
            )
            ax.plot(*self._other_top, "*", color=INK, markersize=11, fillstyle="none", zorder=5)

    @cached_property
    def _other_top(self) -> Floats:
        return np.array(self.path(np.array([0.05, 0.9]), "Newton", 20)[-1])

    @staticmethod
    def _theta(point: Floats) -> Floats:
        return np.array([1 - point.sum(), *point])


@cache
def surface_of(series: str) -> Surface:
    """Build the surface of one of `SERIES`."""
    if series == SERIES[0]:
        return Surface(load_dataset("dem_gbp")["return_pct"].to_numpy())
    return Surface(market_returns("crude oil").loc["1989"].to_numpy())


def fit_by_hand(garch_terms: Function | None = None) -> Explorer:
    """Show the log-likelihood of any alpha and beta, and the days on which it is won or lost.

    Examples
    --------
    >>> fit_by_hand().values
    {'alpha': 0.4, 'beta': 0.3}
    """
    terms = garch_terms or course_version("garch_terms")
    y = load_dataset("dem_gbp")["return_pct"].to_numpy()
    constant = terms(np.array([y.mean(), y.var(), 0.0, 0.0]), y)

    def paint(figure: Figure, alpha: float, beta: float) -> None:
        omega = max(1 - alpha - beta, 0.001) * y.var()
        days = terms(np.array([y.mean(), omega, alpha, beta]), y)
        top, bottom = layout(figure, "a;b", sharex=True, height_ratios=[2, 3])
        plots.lines(y, top, title="The mark/pound rate", ylabel="return (%)")
        lead = np.cumsum(days - constant)
        title = f"Log-likelihood {days.sum():.1f}: {lead[-1]:.1f} more than a constant variance"
        plots.lines(lead, bottom, title=title, xlabel="day", ylim=(-60, 230))
        bottom.set_ylabel("lead so far")

    controls = {
        "alpha": slider("α", 0.0, 0.5, 0.02, 0.4),
        "beta": slider("β", 0.0, 0.98, 0.02, 0.3),
    }
    return Explorer("alpha and beta against the log-likelihood", paint, controls, height=4.0)


def likelihood_surface() -> Explorer:
    """Show an optimiser's path over the likelihood surface of GARCH(1,1).

    Examples
    --------
    >>> likelihood_surface().set(method="BHHH").values["steps"]
    10
    """

    def paint(
        figure: Figure, series: str, method: str, alpha: float, beta: float, steps: int
    ) -> None:
        surface = surface_of(series)
        path = surface.path(np.array([alpha, min(beta, 0.99 - alpha)]), method, steps)
        grid, top = surface.grid, surface.top
        gaps = np.array([max(surface.height(top) - surface.height(p), 1e-6) for p in path])
        left, right = layout(figure, "ab", width_ratios=[3, 2])
        title = f"{method} reaches α = {path[-1, 0]:.3f}, β = {path[-1, 1]:.3f}"
        plots.surface(grid, left, title=title, xlabel="α", ylabel="β")
        left.plot(*path.T, "o-", color=RED, markersize=3.5, linewidth=1.2, clip_on=False)
        left.plot(*top, "*", color=INK, markersize=9, clip_on=False)
        surface.mark_lower_hill(left)
        title = f"{gaps[-1]:.3f} below the top (★)"
        plots.points(gaps, ax=right, title=title, xlabel="step", logy=True, ylim=(5e-7, 1e3))
        right.set(ylabel="log-likelihood still to gain", xlim=(-0.5, max(steps, 10) + 0.5))

    controls = {
        "series": menu("series", SERIES),
        "method": menu("method", METHODS),
        "alpha": slider("starting α", 0.0, 0.45, 0.05, 0.4),
        "beta": slider("starting β", 0.0, 0.95, 0.05, 0.1),
        "steps": slider("steps", 0, 40, 1, 10),
    }
    return Explorer("an optimiser's path over the likelihood", paint, controls, height=4.0)
