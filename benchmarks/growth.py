"""See how each model's time and memory grow from 100,000 to a million simulated observations.

Run it with ``uv run python benchmarks/growth.py``, on Linux. Each fit has a process of its own, so
that its peak memory can be read off.
"""

import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from timing import versions

import lessons_lib as ll
from lessons_lib.runtime.staging import compile_from_now_on

SIZES = (100_000, 1_000_000)
MODELS = [
    ll.EWMA(), ll.ARCH(5), ll.ARCH(50), ll.GARCH(), ll.GARCH(2, 2, ar_lags=1, dist="t"),
    ll.GJR(dist="t"), ll.EGARCH(), ll.APARCH(), ll.ComponentGARCH(), ll.FIGARCH(),
    ll.FuzzyGARCH(3, 2), ll.SV(), ll.SV(likelihood="exact"),
]  # fmt: skip


def megabytes(field: str) -> float:
    """Read the process's present (VmRSS) or peak (VmHWM) memory."""
    return (
        int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text("ascii"))[1]) / 1e3
    )


def one_fit(model: ll.Model, walks: bool, n: int) -> tuple[float, float]:
    """Give the least seconds of up to five fits or walks, and the memory that it adds."""
    if isinstance(model, ll.SV):
        y = model.simulate({"level": 0.0, "phi": 0.97, "sigma": 0.2}, n)["returns"].to_numpy()
    else:
        truth = {"mu": 0.05, "omega": 0.05, "alpha1": 0.03, "gamma1": 0.06, "beta1": 0.89}
        y = ll.GJR(dist="t").simulate({**truth, "nu": 12.0}, n)["returns"].to_numpy()
    # Any budget grows alike, and the default one would take ten minutes.
    optimizer = ll.RealGA(20, 10, progress=False) if isinstance(model, ll.FuzzyGARCH) else None

    def work(y: np.ndarray) -> object:
        if walks:
            return ll.walk_forward(model, y, 1000, 1000, 1000, risk=0.01, progress=False)
        return model.fit(y, optimizer)

    compile_from_now_on()
    work(y[:2000])
    Path("/proc/self/clear_refs").write_text("5", "ascii")  # forget the peak so far
    before, times = megabytes("VmRSS"), []
    while len(times) < 5 and sum(times) < 5:
        start = time.perf_counter()
        work(y)
        times.append(time.perf_counter() - start)
    return min(times), megabytes("VmHWM") - before


def main() -> int:
    """Print the table that docs/performance.md holds."""
    print("| model | 100,000 | a million | time grows by | memory added |\n" + "| --- " * 5 + "|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for model, walks in [*((model, False) for model in MODELS), (ll.GARCH(), True)]:
            (short, little), (long, much) = pool.map(one_fit, [model] * 2, [walks] * 2, SIZES)
            times = f"{short:.2g} s | {long:.2g} s | {long / short:.0f}×"
            name = f"a walk of {model.name}, refitted every 1,000" if walks else model.name
            print(f"| {name} | {times} | {little:.0f} and {much:.0f} MB |", flush=True)
    print(f"\n{versions()}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
