"""Explorers of genetic algorithms and fuzzy rules: lessons 12, 17 and 18."""

from functools import cache, lru_cache
from itertools import islice

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.fuzzy import rule_weights
from lessons_lib.models.fuzzy import FuzzyGARCH
from lessons_lib.optimise.genetic.binary import BinaryGA
from lessons_lib.optimise.genetic.real import RealGA
from lessons_lib.optimise.genetic.space import make_space
from lessons_lib.plots.style import BLUE, GREY, INK, RED
from lessons_lib.studies import budget
from lessons_lib.teaching.controls import menu, notches, slider
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout
from lessons_lib.teaching.explorers.likelihood import LIMITS, NORMALS, SERIES, surface_of

ALGORITHMS = ("binary, as in the paper", "binary, sharper roulette", "real-coded")
GENERATIONS = 60


@lru_cache(maxsize=32)
def _evolution(
    series: str, algorithm: str, size: int, mutation: float
) -> list[tuple[Floats, Floats, float]]:
    temperature = 800 if algorithm == ALGORITHMS[0] else 5
    binary = BinaryGA.paper(size, mutation=mutation, temperature=temperature)
    real = RealGA(size, mutation=mutation, crowding=None)  # as lesson 12 builds it
    ga = real if algorithm == "real-coded" else binary
    space = make_space(np.array([[0.0, 0.0], [0.6, 1.0], [0.0, 0.0]]), NORMALS[:1], LIMITS[:1])
    return list(islice(ga.evolve(surface_of(series).heights, space), GENERATIONS + 1))


def population() -> Explorer:
    """Show a population moving over the likelihood surface of GARCH(1,1).

    Examples
    --------
    >>> population().set(algorithm="real-coded").values["generation"]
    10
    """

    def paint(
        figure: Figure, series: str, algorithm: str, size: int, mutation: float, generation: int
    ) -> None:
        surface, run = surface_of(series), _evolution(series, algorithm, size, mutation)
        points, values, _ = run[generation]
        left, right = layout(figure, "ab", width_ratios=[3, 2])
        plots.surface(surface.grid, left, title=f"Generation {generation}", xlabel="α", ylabel="β")
        left.plot(*points.T, "o", color=RED, markersize=4, alpha=0.6, clip_on=False)
        left.plot(*points[values.argmax()], "o", color=INK, markersize=10, fillstyle="none")
        left.plot(*surface.top, "*", color=INK, markersize=9, clip_on=False)
        surface.mark_lower_hill(left)
        heights = {
            "best": [best for _, _, best in run],
            "median": [np.median(v) for _, v, _ in run],
        }
        gaps = (surface.height(surface.top) - pd.DataFrame(heights)).clip(lower=1e-4)
        title = f"Best: {gaps['best'][generation]:.3f} below the top (★)"
        plots.lines(gaps, right, title=title, xlabel="generation", logy=True, ylim=(5e-5, 1e3))
        plots.mark(right, x=generation).set_ylabel("log-likelihood still to gain")

    controls = {
        "series": menu("series", SERIES[::-1]),
        "algorithm": menu("algorithm", ALGORITHMS),
        "size": notches("population", [4, 10, 20, 50, 100], 50),
        "mutation": notches("mutation", [0.0, 0.01, 0.03, 0.1, 0.5], 0.1),
        "generation": slider("generation", 0, GENERATIONS, 1, 10),
    }
    return Explorer("a population on the likelihood surface", paint, controls, height=4.0)


@cache
def _runs(unit: str, process: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    gaps = _stored().query("reading == @unit and process == @process")
    return gaps, gaps.groupby(["population", "restarts"]).mean()


_stored = cache(budget.stored_results)


def allocation() -> Explorer:
    """Show one allocation of the stored budget study among the other nineteen.

    Examples
    --------
    >>> allocation().values
    {'unit': 'chromosome', 'process': 'A', 'size': 50, 'restarts': 10}
    """

    def paint(figure: Figure, unit: str, process: str, size: int, restarts: int) -> None:
        gaps, means = _runs(unit, process)
        left, right = layout(figure, "ab")
        left.plot(means.T, color=GREY, linewidth=0.5, alpha=0.6)
        chosen = means.query("population == @size and restarts == @restarts").iloc[0]
        left.plot(chosen, color=RED, linewidth=2.2)
        title = f"Gap: {chosen[10_000]:.3f} at 10,000, {chosen[100_000]:.3f} at the end"
        plots.finish(
            left, title=title, xlabel="evaluations", ylabel="mean gap", logx=True, logy=True
        )
        paired = budget.paired_difference(gaps, (size, restarts), (50, 1)).loc[1000:]
        middle, reach = paired["difference"], 2 * paired["error"]
        plots.interval(
            middle, middle - reach, middle + reach, right, xlabel="evaluations", logx=True
        )
        plots.finish(
            right, title="Against N = 50, R = 1 (±2 s.e.)", ylabel="extra gap: lower is better"
        )
        plots.mark(right, y=0).set_xlim(900, 130_000)

    design = budget.Design()
    controls = {
        "unit": menu("mutation rate is per", design.readings[::-1]),
        "process": menu("process", design.processes),
        "size": notches("population N", design.populations, 50),
        "restarts": notches("restarts R", design.restarts, 10),
    }
    return Explorer("allocation against progress", paint, controls)


def fuzzy_blend() -> Explorer:
    """Show the weights of two fuzzy rules, and the news impact curve of their blend.

    Examples
    --------
    >>> fuzzy_blend().set(centre1=0.0).values["spread1"]
    4.0
    """
    model, returns = FuzzyGARCH(rules=2, lags=1), np.linspace(-6, 6, 241)

    def paint(
        figure: Figure, centre1: float, spread1: float, centre2: float, spread2: float
    ) -> None:
        rules = np.array(
            [[0.05, 0.2, 0.85, centre1, spread1], [0.05, 0.02, 0.85, centre2, spread2]]
        )
        weights = rule_weights(rules, returns)[:, 1:]
        blend = model.news_impact(rules.ravel(), returns, 1.0, None)
        left, right = layout(figure, "ab")
        for name, colour, rule, weight in zip(
            ("nervous", "placid"), (RED, BLUE), rules, weights, strict=True
        ):
            omega, alpha, beta, centre, spread = rule
            left.fill_between(
                returns,
                np.exp(-0.5 * ((returns - centre) / spread) ** 2),
                color=colour,
                alpha=0.15,
                linewidth=0,
            )
            left.plot(returns, weight, color=colour)
            right.plot(returns, omega + alpha * returns**2 + beta, ":", color=colour, label=name)
        right.plot(returns, blend, color=INK, label="blend")
        plots.finish(
            left,
            title="Memberships (shaded) and weights",
            xlabel="today's return (%)",
            ylabel="degree",
        )
        title = f"After −3%: {blend[60]:.2f}. After +3%: {blend[180]:.2f}"
        plots.finish(
            right,
            title=title,
            xlabel="today's return (%)",
            ylabel="tomorrow's variance (%²)",
            ylim=(0, 8.5),
        )

    controls = {
        "centre1": slider("nervous: centre", -4.0, 4.0, 0.5, -1.5),
        "spread1": slider("nervous: spread", 0.1, 4.0, 0.1, 4.0),
        "centre2": slider("placid: centre", -4.0, 4.0, 0.5, 1.5),
        "spread2": slider("placid: spread", 0.1, 4.0, 0.1, 4.0),
    }
    return Explorer("centres and spreads against the blended response", paint, controls)
