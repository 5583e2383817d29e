"""Time each fast path beside the general loop, which it must beat to earn its place.

Run it with ``uv run python benchmarks/fast_paths.py``. It prints the table that docs/performance.md
holds, and exits with 1 if a fast path is not at least 1.5 times as fast.
"""

import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from timing import milliseconds, versions

import lessons_lib as ll
from lessons_lib.core.constraints import make_region
from lessons_lib.core.likelihood import Likelihood
from lessons_lib.data.sample import as_sample
from lessons_lib.estimation.search import default_starts
from lessons_lib.estimation.standardised import Standardised
from lessons_lib.fast.grid_lanes import nearby_terms
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.filters.grid import grid_filter
from lessons_lib.optimise.problem import Problem

LEAST, POPULATION = 1.5, 96
Case = tuple[str, list[Callable[[Any], object]], Any]


def both_ways(model: ll.Model, z: np.ndarray) -> list[Likelihood]:
    """Give the likelihood with its accelerator, and without."""
    return [model.objective(z), model.build_likelihood(as_sample(z))]


def starts(model: ll.Model, z: np.ndarray) -> np.ndarray:
    """Give the points from which a fit would set out."""
    return default_starts(Standardised(model, as_sample(z))).points


def cases(y: pd.Series) -> Iterator[Case]:
    """Give each piece of work, its fast and its plain way, and their input."""
    z = (y / y.std()).to_numpy()
    passes = {
        "kernel11": [ll.GARCH()],
        "linear": [ll.ARCH(5), ll.ARCH(20), ll.GJR(2, 2, ar_lags=2, dist="t")],
        "convolution": [ll.FIGARCH()],
    }
    for path, models in passes.items():
        for model in models:
            ways = [each.derivatives for each in both_ways(model, z)]
            yield f"`{path}` | a pass of {model.name} with its Hessian", ways, starts(model, z)[0]
    for model in (ll.GJR(dist="t"), ll.EGARCH(), ll.ComponentGARCH()):
        by_adjoint, on_jets = (GarchFilter(model.parts, z, None) for _ in range(2))
        on_jets.one_lag = None
        ways, point = [by_adjoint.derivatives, on_jets.derivatives], starts(model, z)[0]
        yield f"`garch_adjoint` | a pass of {model.name} with its Hessian", ways, point
    for model in (ll.GARCH(), ll.GJR()):
        points = np.resize(starts(model, z), (POPULATION, len(model.parameters)))
        ways = [each.scorer() for each in both_ways(model, z)]
        yield f"`lanes` | a population of {POPULATION} of {model.name}", ways, points
    for model in (ll.GARCH(dist="t"), ll.EGARCH()):
        points = np.resize(starts(model, z), (POPULATION, len(model.parameters)))
        likelihood = model.objective(z)
        ways = [likelihood.scorer(), likelihood._replace(population=None).scorer()]
        yield f"`garch_lanes` | a population of {POPULATION} of {model.name}", ways, points

    points = np.array([-0.6, 0.98, 0.18, 0, np.inf]) + np.linspace(0, 1e-4, 13)[:, np.newaxis]
    ways = [lambda at: nearby_terms(at, z), lambda at: [grid_filter(point, z) for point in at]]
    yield "`grid_lanes` | the 13 points of a Hessian of exact SV", ways, points

    model, short = ll.GARCH(dist="t"), z[:500] / z[:500].std()
    problem = Problem(
        model.objective(short),
        make_region(model.parameters, model.constraints),
        starts(model, short),
    )
    from_python = problem._replace(likelihood=problem.likelihood._replace(compiled=None))
    ways = [lambda _, p=p: ll.Newton().solve(p) for p in (problem, from_python)]
    yield "compiled `maximise` | the search for GARCH(1,1)-t, n = 500", ways, None


def main() -> int:
    """Print the table."""
    missed = False
    print("| fast path | work | with it | without | ratio |\n" + "| --- " * 5 + "|")
    for work, ways, given in cases(ll.log_returns(ll.load_dataset("us_indices")["sp500"])):
        # Five different inputs, as a likelihood remembers its last points.
        inputs = [None if given is None else given * (1 - 1e-9 * k) for k in range(5)]
        fast, plain = milliseconds(ways, inputs)
        missed |= plain / fast < LEAST
        print(f"| {work} | {fast:.3g} ms | {plain:.3g} ms | {plain / fast:.2g}× |", flush=True)
    print(f"\n{versions()}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
