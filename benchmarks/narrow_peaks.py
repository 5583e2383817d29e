"""How often the genetic algorithms end more than 0.1 below Newton's best peak, and their time.

Run it with ``uv run python benchmarks/narrow_peaks.py``. Add a number to replace the 60 seeds.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import lessons_lib as ll
from lessons_lib.studies import budget
from lessons_lib.studies.budget.design import MODEL, optimum

DEFAULTS = {"RealGA()": ll.RealGA(), "BinaryGA()": ll.BinaryGA()}
PLAIN = {
    "plain real": ll.RealGA(100, 200, crowding=None, scale="linear"),
    "paper": ll.BinaryGA.paper(),
}
NEAR_ENOUGH = 0.1
Run = tuple[ll.Model, pd.Series, float]  # a model, a series, and the height of the best peak


def returns_of(name: str) -> dict[str, pd.Series]:
    """Turn each column of a bundled table of prices into returns."""
    return {str(key): ll.log_returns(p.dropna()) for key, p in ll.load_dataset(name).items()}


def repeated(models: list[ll.Model], series: list[pd.Series], seeds: int) -> list[Run]:
    """List each model on each series, once for each seed."""
    return [(model, y, model.fit(y).loglik) for model in models for y in series] * seeds


def cases(seeds: int) -> Iterator[tuple[str, list[Run]]]:
    """Give the runs of each row of the table."""
    rates, indices = returns_of("usd_rates_1980s"), returns_of("us_indices")
    for name, y in rates.items():
        yield name, repeated([ll.GARCH()], [y], seeds)
        yield f"{name}, last 500", repeated([ll.GARCH()], [y[-500:]], seeds)
    yield "S&P 500", repeated([ll.GARCH()], [indices["sp500"]], seeds)
    for process in budget.PROCESSES:
        series = [budget.simulate(process, number) for number in range(2 * seeds)]
        yield f"process {process}", [(MODEL, y, optimum(y)) for y in series]

    # None of these series had any part in the choice of the defaults.
    others = [*returns_of("wti").values(), indices["nasdaq"]]
    others += [*returns_of("ecb_euro_rates").values(), ll.load_dataset("dem_gbp")["return_pct"]]
    windows = [y[first : first + 500] for y in others for first in range(0, len(y) - 499, 500)]
    yield "other series", repeated([ll.GARCH()], others, max(seeds // 20, 1))
    yield "their windows of 500", repeated([ll.GARCH()], windows, max(seeds // 50, 1))
    yield "GJR on those", repeated([ll.GJR()], windows, max(seeds // 50, 1))
    for model in (ll.GARCH(dist="t"), ll.SV()):
        yield f"{model.name} on every fourth", repeated([model], windows[::4], 1)


def measure(ga: ll.RealGA | ll.BinaryGA, runs: list[Run]) -> str:
    """Count the misses, and those of them that say ``converged``. Give the CPU time of a fit."""
    began = time.process_time()
    fits = [model.fit(y, replace(ga, seed=seed)) for seed, (model, y, _) in enumerate(runs)]
    each = (time.process_time() - began) / len(runs)
    missed = (
        np.array([top - f.loglik for f, (*_, top) in zip(fits, runs, strict=True)]) > NEAR_ENOUGH
    )
    unnoticed = (missed & [fit.converged for fit in fits]).sum()
    return f"{missed.sum():4} ({unnoticed}) {1000 * each:5.0f} ms"


def main(seeds: int = 60) -> None:
    """Print a row for each case. The plain algorithms run only on the hardest ones."""
    searches = DEFAULTS | PLAIN
    print("Misses (of them, called converged), and the time of one fit")
    print(f"{'':32}runs", *(f"{name:>17}" for name in searches))
    for ga in searches.values():  # compile before any timing
        measure(ga, repeated([ll.GARCH(), MODEL], [budget.simulate("A", 0)], 3))
    for name, runs in cases(seeds):
        is_hard = name in ("gbp, last 500", "cad, last 500", "S&P 500", "process D")
        cells = [measure(ga, runs) for ga in (searches if is_hard else DEFAULTS).values()]
        print(f"{name:32}{len(runs):4}", *cells, flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
