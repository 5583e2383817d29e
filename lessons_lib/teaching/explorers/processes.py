"""Explorers of simulated ARCH and GARCH processes: lessons 02 to 05."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import chdtri

from lessons_lib import plots
from lessons_lib.models.garch import ARCH, GARCH
from lessons_lib.plots.style import GREY, RED
from lessons_lib.stats.correlation import acf
from lessons_lib.teaching.controls import notches, slider
from lessons_lib.teaching.exercise import Function
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout, market_returns
from lessons_lib.teaching.tasks.originals import course_version

SAMPLES = 200  # behind the test explorer's histogram


def arch_test(arch_lm: Function | None = None) -> Explorer:
    """Show how often the ARCH-LM test finds clustering of a given strength.

    Examples
    --------
    >>> arch_test().values
    {'alpha': 0.2, 'n': 250, 'lags': 1, 'seed': 0}
    """
    statistic = arch_lm or course_version("arch_lm")

    def paint(figure: Figure, alpha: float, n: int, lags: int, seed: int) -> None:
        params = {"omega": 1 - alpha, "alpha1": alpha}
        samples = ARCH(mean="zero").simulate(params, SAMPLES * n, seed)["returns"].to_numpy()
        rows = samples.reshape(SAMPLES, n)
        statistics = np.array([statistic(row, lags) for row in rows])
        critical = float(chdtri(lags, 0.05))
        left, right = layout(figure, "ab")
        verdict = "ARCH found" if statistics[0] > critical else "nothing found"
        title = f"One sample: LM = {statistics[0]:.1f}, {verdict}"
        plots.lines(rows[0], left, title=title, xlabel="day", ylabel="simulated return (%)")
        title = f"Of {SAMPLES} samples, {np.mean(statistics > critical):.0%} reject"
        plots.histogram(statistics, bins=30, ax=right, title=title, xlabel="LM statistic")
        plots.mark(right, "5% critical value", x=critical)

    controls = {
        "alpha": slider("strength α", 0.0, 0.6, 0.05, 0.2),
        "n": notches("sample length", [50, 100, 250, 500, 1000], 250),
        "lags": notches("lags tested", [1, 2, 5, 10], 1),
        "seed": slider("other samples", 0, 20, 1, 0),
    }
    return Explorer("the strength of ARCH against the test's verdict", paint, controls)


def arch_path(simulate_arch: Function | None = None) -> Explorer:
    """Show an ARCH(1) path of variance 1, and its kurtosis as the sample grows.

    Examples
    --------
    >>> arch_path().values
    {'alpha': 0.3, 'seed': 0}
    """
    simulate = simulate_arch or course_version("simulate_arch")

    def paint(figure: Figure, alpha: float, seed: int) -> None:
        model, params = ARCH(mean="zero"), {"omega": 1 - alpha, "alpha1": alpha}
        e, _ = simulate(np.random.default_rng(seed).standard_normal(50_000), 1 - alpha, alpha, 1.0)
        days = np.arange(1, len(e) + 1)
        running = pd.Series(days * np.cumsum(e**4) / np.cumsum(e**2) ** 2, days / 1000).iloc[
            99::100
        ]
        left, right = layout(figure, "ab")
        title = f"The first 500 days: the largest is {np.abs(e[:500]).max():.1f}%"
        plots.lines(e[:500], left, title=title, xlabel="day", ylabel="simulated return (%)")
        _centre_on_zero(left)
        theory = model.kurtosis(params)
        title = (
            "No kurtosis to settle on" if math.isnan(theory) else f"Kurtosis {theory:.1f} in theory"
        )
        if not math.isnan(theory):
            plots.mark(right, y=theory)
        plots.lines(running, right, title=title, xlabel="days so far (thousands)")
        right.set(ylabel="sample kurtosis", ylim=(0, 1.1 * np.nanmax([6, running.max(), theory])))

    controls = {
        "alpha": slider("α", 0.0, 0.95, 0.05, 0.3),
        "seed": slider("another sample", 0, 20, 1, 0),
    }
    return Explorer("alpha against the path and its kurtosis", paint, controls)


def garch_path(simulate_garch: Function | None = None) -> Explorer:
    """Show a GARCH(1,1) path, and the autocorrelation of its squares beside the S&P 500's.

    Examples
    --------
    >>> garch_path().values
    {'alpha': 0.1, 'beta': 0.8, 'seed': 0}
    """
    real = acf(market_returns("S&P 500") ** 2, 100)["acf"]
    simulate = simulate_garch or course_version("simulate_garch")

    def paint(figure: Figure, alpha: float, beta: float, seed: int) -> None:
        model = GARCH(mean="zero", presample=1.0)
        params = {"omega": max(1 - alpha - beta, 0.005), "alpha1": alpha, "beta1": beta}
        z = np.random.default_rng(seed).standard_normal(1000)
        e, h = simulate(z, params["omega"], alpha, beta, 1.0)
        left, right = layout(figure, "ab", width_ratios=[4, 3])
        title = f"1,000 simulated days, α + β = {alpha + beta:.2f}"
        if (largest := np.abs(e).max()) > 1000:
            title = f"Explosive: returns reach {largest:.0e}%"
        plots.band(e, np.sqrt(h), ax=left, title=title, xlabel="day")
        _centre_on_zero(left)
        # A common factor would hide behind the title, so each tick has its own.
        left.yaxis.set_major_formatter(lambda x, _: f"{x:.0e}" if abs(x) >= 100 else f"{x:g}")
        left.yaxis.set_label_coords(-0.13, 0.5)
        right.plot(real.index, real, ".", color=GREY, markersize=4, label="S&P 500")
        theory = model.acf_of_squares(params, 100)
        title = "Undefined: no fourth moment"
        if theory.notna().all():
            title = f"Starts at {theory.iloc[0]:.2f}, halves in {model.half_life(params):.0f} days"
            right.plot(theory.index, theory, color=RED, label="this model")
        right.set(title=title, xlabel="lag (days)", ylabel="autocorrelation of squares")
        right.set_ylim(-0.03, 0.65)
        right.legend(loc="upper right")

    controls = {
        "alpha": slider("α (reaction)", 0.0, 0.4, 0.01, 0.1),
        "beta": slider("β (memory)", 0.0, 0.98, 0.01, 0.8),
        "seed": slider("another sample", 0, 20, 1, 0),
    }
    return Explorer("alpha and beta against the path and its memory", paint, controls)


def forecast_fan(forecast_variances: Function | None = None) -> Explorer:
    """Show the forecast and its fan as the persistence passes through 1, at omega = 0.02.

    Examples
    --------
    >>> forecast_fan().set(persistence=1.0).figure.axes[0].get_title("left")
    'Persistence 1: no long run, and the variance forecast rises in a straight line'
    """
    forecast = forecast_variances or course_version("forecast_variances")

    def paint(figure: Figure, persistence: float, alpha: float, tomorrow: float) -> None:
        params = {"omega": 0.02, "alpha1": alpha, "beta1": persistence - alpha}
        # One day whose shock and variance are both `level` leads to tomorrow's variance.
        level = (tomorrow**2 - 0.02) / persistence
        today = GARCH(mean="zero", presample=(level - 0.02) / persistence)
        run = today.filter(params, [math.sqrt(level)])
        (ax,) = layout(figure, "a")
        plots.fan(run.fan(250, paths=1000), ax)
        volatility = np.sqrt(forecast(tomorrow**2, 0.02, persistence, 250))
        ax.plot(np.arange(1, 251), volatility, color=RED, label="forecast")
        if math.isnan(run.half_life):
            shape = "in a straight line" if math.isclose(persistence, 1) else "ever faster"
            title = f"no long run, and the variance forecast rises {shape}"
        else:
            long_run = math.sqrt(run.unconditional_variance)
            title = f"half-life {run.half_life:.0f} days, long-run volatility {long_run:.2f}%"
            plots.mark(ax, "long run", y=long_run)
        ax.set(title=f"Persistence {persistence:g}: {title}", xlabel="days ahead")
        ax.set(ylabel="volatility (% a day)", ylim=(0, max(6.0, ax.get_ylim()[1])))
        ax.legend(loc="upper left", ncols=5)

    controls = {
        "persistence": slider("persistence α + β", 0.9, 1.02, 0.005, 0.98),
        "alpha": slider("α", 0.0, 0.3, 0.01, 0.1),
        "tomorrow": slider("tomorrow's volatility", 0.5, 4.0, 0.25, 3.0),
    }
    return Explorer("persistence against the forecast fan", paint, controls, height=3.6)


def _centre_on_zero(ax: Axes) -> None:
    """Keep one scale while the path fits it, so that a change of shape is not a change of axis."""
    reach = max(8.0, 1.15 * float(np.abs(ax.get_ylim()).max()))
    ax.set_ylim(-reach, reach)
