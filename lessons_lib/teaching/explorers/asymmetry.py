"""Explorers of the response to falls and rises: lessons 10 and 21."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.sv_state import simulate_paths
from lessons_lib.models.egarch import EGARCH
from lessons_lib.models.gjr import GJR
from lessons_lib.teaching.controls import menu, slider
from lessons_lib.teaching.exercise import Function
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout, market_returns
from lessons_lib.teaching.tasks.originals import course_version


def news_impact(gjr_step: Function | None = None, egarch_step: Function | None = None) -> Explorer:
    """Show a news impact curve, and the trace that it leaves in simulated returns.

    Examples
    --------
    >>> news_impact().values
    {'model': 'GJR', 'asymmetry': 0.5, 'today': 1.0}
    """

    def echo(e: Floats) -> pd.Series:
        return pd.Series({k: np.corrcoef(e[:-k], np.abs(e[k:]))[0, 1] for k in range(1, 31)})

    steps = {
        "GJR": gjr_step or course_version("gjr_step"),
        "EGARCH": egarch_step or course_version("egarch_step"),
    }
    real = echo(market_returns("S&P 500").to_numpy())

    def params(model: str, asymmetry: float) -> dict[str, float]:
        if model == "EGARCH":
            return {"omega": 0.0, "alpha1": 0.13, "gamma1": -0.13 * asymmetry, "beta1": 0.975}
        tilt = min(asymmetry, 1.0)  # beyond that, alpha would be negative
        return {"omega": 0.025, "alpha1": 0.08 * (1 - tilt), "gamma1": 0.16 * tilt, "beta1": 0.895}

    def paint(figure: Figure, model: str, asymmetry: float, today: float) -> None:
        chosen, values = (GJR if model == "GJR" else EGARCH)(mean="zero"), params(model, asymmetry)
        shocks = np.linspace(-5, 5, 101)
        curves = {
            name: [steps[model](e, today**2, *params(model, a).values()) for e in shocks]
            for name, a in ((model, asymmetry), ("symmetric", 0.0))
        }
        left, right = layout(figure, "ab")
        title = f"α = {values['alpha1']:.3f}, γ = {values['gamma1'] + 0.0:.3f}"
        plots.lines(pd.DataFrame(curves, shocks), left, title=title, xlabel="today's shock (%)")
        left.set(ylabel="tomorrow's variance (%²)", ylim=(0, today**2 + 5))
        simulated = echo(chosen.simulate(values, 20_000)["returns"].to_numpy())
        plots.points({"S&P 500": real}, ax=right, title="A return and later absolute returns")
        plots.lines({"simulated": simulated}, right, xlabel="days later", ylabel="correlation")
        right.set_ylim(-0.2, 0.2)

    controls = {
        "model": menu("model", ["GJR", "EGARCH"]),
        "asymmetry": slider("asymmetry", -1.0, 1.5, 0.25, 0.5),
        "today": slider("today's volatility", 0.5, 3.0, 0.25, 1.0),
    }
    return Explorer("the news impact curve", paint, controls)


def leverage_response() -> Explorer:
    """Show what a fall does under Chirico's leverage term, and how often paths explode.

    Examples
    --------
    >>> leverage_response().values
    {'delta': -0.07, 'today': 1.0}
    """

    def paint(figure: Figure, delta: float, today: float) -> None:
        z = np.linspace(-4, 4, 81)
        factors = {
            "asymmetric SV": np.exp(delta * today * z / 2),
            "EGARCH": np.exp((0.13 * (np.abs(z) - math.sqrt(2 / math.pi)) - 0.15 * z) / 2),
        }
        left, right = layout(figure, "ab")
        title = f"ASV at z = −2: × {math.exp(-delta * today):.2f}"
        plots.lines(
            pd.DataFrame(factors, z), left, title=title, xlabel="today's standardised shock z"
        )
        left.set(ylabel="factor on tomorrow's volatility", ylim=(0, 3))
        point = np.array([-0.3, 0.985, 0.11, delta, np.inf])
        first = np.full(100, math.log(today**2))
        _, h = simulate_paths(point, first, 5040, math.inf, np.random.default_rng(0))
        lost = pd.Series(100 * np.isnan(h).mean(axis=0), np.arange(5040) / 252)
        title = f"{lost.iloc[-1]:.0f} of 100 paths explode"
        plots.lines(lost, right, title=title, xlabel="simulated years", ylim=(-2, 102))
        right.set_ylabel("exploded paths (%)")

    controls = {
        "delta": slider("leverage δ", -0.24, 0.0, 0.01, -0.07),
        "today": slider("today's volatility", 0.5, 5.0, 0.5, 1.0),
    }
    return Explorer("leverage against the response to a fall", paint, controls)
