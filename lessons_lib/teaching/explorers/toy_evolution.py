"""The explorer of lesson 11: the learner's genetic algorithm on a function of one number."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.plots.style import GREY, RED
from lessons_lib.teaching.controls import notches, slider
from lessons_lib.teaching.exercise import Function
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout
from lessons_lib.teaching.tasks.originals import course_version

BITS, GENERATIONS = 10, 40
PLACES = 2.0 ** np.arange(BITS)[::-1] / (2**BITS - 1)


def five_hills(x: Any) -> Any:
    """Give the lesson's function on the range from 0 to 1. Its highest hill is near 0.7."""
    return np.sin(5 * np.pi * x) ** 2 * np.exp(-4 * (x - 0.7) ** 2) + 0.01


def toy_evolution(evolve: Function | None = None) -> Explorer:
    """Show a population on five hills, and its best and mean fitness through the generations.

    Examples
    --------
    >>> toy_evolution().values
    {'size': 30, 'mutation': 0.01, 'generation': 40, 'seed': 0}
    """
    run, grid = evolve or course_version("evolve"), np.linspace(0, 1, 400)

    @lru_cache(maxsize=8)
    def places(size: int, mutation: float, seed: int) -> Any:
        rng = np.random.default_rng(seed)
        first = rng.integers(0, 2, (size, BITS))
        history = run(
            lambda bits: five_hills(bits @ PLACES), first, GENERATIONS, 0.7, mutation, rng
        )
        return history @ PLACES

    def paint(figure: Figure, size: int, mutation: float, generation: int, seed: int) -> None:
        x = places(size, mutation, seed)
        fitness, (left, right) = five_hills(x), layout(figure, "ab")
        left.plot(grid, five_hills(grid), color=GREY, linewidth=1)
        left.plot(x[generation], fitness[generation], "o", color=RED, alpha=0.5)
        title = f"Generation {generation}: {len(set(x[generation]))} different strings"
        plots.finish(left, title=title, xlabel="x", ylabel="fitness", ylim=(0, 1.1))
        title = f"Best {fitness[generation].max():.3f}, mean {fitness[generation].mean():.2f}"
        curves = pd.DataFrame({"best": fitness.max(axis=1), "mean": fitness.mean(axis=1)})
        plots.lines(curves, right, title=title, xlabel="generation", ylim=(0, 1.1))
        plots.mark(right, x=generation).set_ylabel("fitness")

    controls = {
        "size": notches("population", [4, 10, 30], 30),
        "mutation": notches("mutation rate", [0.0, 0.01, 0.05, 0.5], 0.01),
        "generation": slider("generation", 0, GENERATIONS, 1, GENERATIONS),
        "seed": slider("another run", 0, 20, 1, 0),
    }
    return Explorer("a genetic algorithm on five hills", paint, controls)
