"""Time `fit_each` against a loop over arch, and measure how its memory grows with the table.

Run it with ``uv run --group benchmarks python benchmarks/many_series.py``. It takes a minute.
"""

import sys
import tracemalloc
import warnings

import numpy as np
import pandas as pd
from arch import arch_model
from timing import seconds, versions

import lessons_lib as ll
from lessons_lib.runtime.staging import compile_from_now_on

SERIES, DAYS, TARGET = 500, 1000, 25
MODEL = ll.GJR(dist="t")


def stocks() -> pd.DataFrame:
    """Simulate series that each have parameters of their own."""
    rng, columns = np.random.default_rng(0), {}
    for i in range(SERIES):
        alpha, gamma, persistence = rng.uniform([0.01, 0.02, 0.93], [0.08, 0.15, 0.99])
        params = {
            "mu": 0.03, "omega": rng.uniform(1, 6) * (1 - persistence), "alpha1": alpha,
            "gamma1": gamma, "beta1": persistence - alpha - gamma / 2, "nu": rng.uniform(4, 9),
        }  # fmt: skip
        columns[f"stock {i}"] = MODEL.simulate(params, DAYS, i)["returns"]
    return pd.DataFrame(columns)


def ours(table: pd.DataFrame, n_jobs: int) -> list[float]:
    """Fit every column."""
    return [fit.loglik for fit in ll.fit_each(MODEL, table, n_jobs, progress=False).values()]


def theirs(table: pd.DataFrame) -> list[float]:
    """Do the same in arch."""
    models = (arch_model(y, o=1, dist="t", rescale=False) for _, y in table.items())
    return [model.fit(disp="off").loglikelihood for model in models]


def peak_megabytes(table: pd.DataFrame) -> float:
    """Measure the most memory that the fits of a table take."""
    tracemalloc.start()
    ours(table, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> int:
    """Print the table, and return 1 if the best ratio misses the target."""
    warnings.simplefilter("ignore")
    compile_from_now_on()
    table = stocks()
    ours(table.iloc[:, :20], 1)
    peer = seconds(lambda: theirs(table))
    print("| n_jobs | ours | a loop over arch | ratio |\n" + "| --- " * 4 + "|")
    ratios = []
    for n_jobs in (1, 2):
        took = float(np.median([seconds(lambda k=n_jobs: ours(table, k)) for _ in range(3)]))
        ratios.append(peer / took)
        print(f"| {n_jobs} | {took:.2f} s | {peer:.1f} s | {ratios[-1]:.1f}× |")
    for count in (SERIES // 10, SERIES):
        part = table.iloc[:, :count]
        size = part.memory_usage().sum() / 1e6
        print(f"{count} series: a table of {size:.1f} MB, and {peak_megabytes(part):.1f} MB more")
    print(versions("arch"))
    return int(max(ratios) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
