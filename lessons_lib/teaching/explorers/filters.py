"""Explorers of filters that track something hidden: lessons 13 to 15, and 20."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.filters.grid import filter_on, grid_filter
from lessons_lib.models.sv import SV
from lessons_lib.plots.style import GREY, RED
from lessons_lib.teaching.controls import menu, notches, slider
from lessons_lib.teaching.exercise import Function
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import in_years, layout, market_returns
from lessons_lib.teaching.tasks.originals import course_version


def kalman_gain(kalman_filter: Function | None = None) -> Explorer:
    """Track a simulated random walk, with a signal-to-noise ratio that may be wrong.

    Examples
    --------
    >>> kalman_gain().values
    {'ratio': 1, 'gap': 0}
    """
    run, rng = kalman_filter or course_version("kalman_filter"), np.random.default_rng(7)
    truth = np.cumsum(math.sqrt(0.03) * rng.standard_normal(200))
    observations = truth + rng.standard_normal(200)

    def paint(figure: Figure, ratio: float, gap: int) -> None:
        y = observations.copy()
        y[100 : 100 + gap] = np.nan
        _, filtered = run(y, 0.0, 1.0, ratio, 1.0, 0.0, 10.0)
        x, sd = filtered[:, 0], np.sqrt(filtered[:, 1])
        top, bottom = layout(figure, "a;b", sharex=True, height_ratios=[5, 2])
        top.plot(y, ".", color=GREY, markersize=3, label="observations")
        inside = _track(top, truth, x, x - 2 * sd, x + 2 * sd)
        title = f"Error {np.sqrt(np.mean((x - truth) ** 2)):.3f}, truth in the band on {inside:.0%}"
        plots.finish(top, title=f"{title} of days", ylabel="level", legend_on_top=True)
        gains = np.where(np.isnan(y), 0, sd**2)  # the filtered variance is the gain times R = 1
        title = f"The gain settles at {gains[-1]:.2f}"
        plots.lines(gains, bottom, title=title, xlabel="simulated day", ylabel="gain", ylim=(0, 1))

    controls = {
        "ratio": notches("assumed Q / R", [0.0001, 0.001, 0.03, 0.3, 1, 10], 1),
        "gap": slider("missing days", 0, 60, 10, 0),
    }
    return Explorer("signal-to-noise against the gain and the band", paint, controls, height=4.6)


def drifting_beta(matrix_filter: Function | None = None) -> Explorer:
    """Track the slope of the NASDAQ's weekly returns on the S&P 500's, for any state variance.

    Examples
    --------
    >>> drifting_beta().values
    {'step': 0.03}
    """
    run = matrix_filter or course_version("matrix_filter")
    y, market = (market_returns(name).resample("W").sum() for name in ("NASDAQ", "S&P 500"))
    design = np.column_stack([np.ones(len(y)), market])

    def paint(figure: Figure, step: float) -> None:
        Q, start = np.diag([0.0, step**2]), (np.array([0.0, 1.0]), np.eye(2))
        states, loglik = run(y.to_numpy(), design, np.eye(2), Q, 1.9, *start)
        (ax,) = layout(figure, "a")
        title = f"Log-likelihood {loglik:.0f}; the last slope is {states[-1, 1]:.2f}"
        slope = pd.Series(states[:, 1], in_years(y))
        plots.lines(slope, ax, title=title, xlabel="year", ylabel="filtered slope", ylim=(0, 3))
        ax.set_xticks(range(2000, 2020, 4))

    controls = {"step": notches("weekly step (s.d.)", [0, 0.003, 0.01, 0.03, 0.1, 0.3, 1], 0.03)}
    return Explorer("the state's noise against a drifting slope", paint, controls)


def sv_filter() -> Explorer:
    """Simulate stochastic volatility, and let the Kalman filter find it from the returns.

    Examples
    --------
    >>> sv_filter().set(estimate="smoothed").values["phi"]
    0.98
    """

    def paint(figure: Figure, phi: float, sigma: float, estimate: str, seed: int) -> None:
        model, params = SV(inliers="none", mean="zero"), {"level": 0.0, "phi": phi, "sigma": sigma}
        path = model.simulate(params, 750, seed)
        table = getattr(model.filter(params, path["returns"]), f"{estimate}_volatility")()
        top, bottom = layout(figure, "a;b", sharex=True, height_ratios=[2, 5])
        top.plot(np.log(path["returns"] ** 2), ".", color=GREY, markersize=2)
        plots.finish(top, title="What the filter sees: log squared shocks", ylabel="ln e²")
        truth = np.sqrt(path["variance"])
        inside = _track(bottom, truth, table["volatility"], table["lower"], table["upper"])
        known = 1 - table["log_variance_sd"].iloc[375] ** 2 * (1 - phi**2) / sigma**2
        title = f"In the long run it explains {known:.0%}; here its band holds on {inside:.0%}"
        plots.finish(bottom, title=f"{title} of days", xlabel="simulated day", logy=True)
        plots.finish(bottom, ylabel="volatility (%)", legend_on_top=True)

    controls = {
        "phi": notches("φ", [0.0, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99], 0.98),
        "sigma": slider("σ", 0.05, 0.5, 0.05, 0.2),
        "estimate": menu("estimate", ["filtered", "predicted", "smoothed"]),
        "seed": slider("another sample", 0, 20, 1, 0),
    }
    return Explorer("true against filtered volatility", paint, controls, height=4.6)


def filter_error() -> Explorer:
    """Show the error of a grid or a particle filter, day by day through 2018.

    Examples
    --------
    >>> filter_error().values
    {'days': 15, 'method': 'particles', 'count': 128, 'phi': 0.98, 'seed': 0}
    """
    y = market_returns("S&P 500").loc["2018"]
    e = (y - y.mean()).to_numpy()

    def paint(figure: Figure, days: int, method: str, count: int, phi: float, seed: int) -> None:
        sigma = math.sqrt(1 - phi**2)  # so that the log variance always has standard deviation 1
        point = np.array([-0.2, phi, sigma, 0.0, np.inf])
        if method == "grid":
            terms = filter_on(np.linspace(-6, 6, count), point, e)[0].terms
            what = f"{count} nodes, {12 / (count - 1) / sigma:.2g} σ apart"
        else:
            params = {"level": -0.2, "phi": phi, "sigma": sigma}
            terms = SV().particle_filter(params, y, count, seed).loglik_terms.to_numpy()
            what = f"{count} particles"
        error = pd.Series(np.cumsum(terms - grid_filter(point, e).terms), y.index).iloc[:days]
        top, bottom = layout(figure, "a;b", sharex=True, height_ratios=[2, 4])
        plots.lines(y, top, title="The S&P 500 in 2018", ylabel="return (%)")
        title = f"{what}: the log-likelihood is off by {round(error.iloc[-1], 6) + 0.0:.6f}"
        reach = max(1.0, 1.1 * float(error.abs().max()))
        plots.lines(error, bottom, title=title, xlabel="date", ylim=(-reach, reach))
        bottom.set(ylabel="error so far", xlim=(y.index[0], y.index[-1]))

    controls = {
        "days": notches("days filtered", [15, 60, 125, len(y)], 15),
        "method": menu("method", ["particles", "grid"]),
        "count": notches("nodes or particles", [16, 32, 64, 128, 256, 512, 1024, 2048], 128),
        "phi": notches("φ", [0.9, 0.95, 0.98, 0.99, 0.995, 0.999], 0.98),
        "seed": slider("other particles", 0, 20, 1, 0),
    }
    return Explorer("nodes or particles against the error", paint, controls, height=4.2)


def _track(ax: Axes, truth: Any, estimate: Any, lower: Any, upper: Any) -> float:
    """Draw an estimate in its band, with the truth; return how often the band holds the truth."""
    plots.interval(estimate, lower, upper, ax, "estimate")
    ax.plot(np.asarray(truth), color=RED, linewidth=1, label="truth")
    ax.margins(y=0.18)
    return float(np.mean((lower <= truth) & (truth <= upper)))
