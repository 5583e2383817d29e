"""How the benchmarks take their times."""

import os
import platform
import re
import statistics
import time
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

from lessons_lib.runtime.staging import compile_from_now_on

ROUNDS = 15
Input = TypeVar("Input")


def seconds(work: Callable[[], object]) -> float:
    """Time one call."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def milliseconds(
    sides: Sequence[Callable[[Input], object]], series: list[Input], rounds: int = ROUNDS
) -> list[float]:
    """Give each side's median time for one series, warm.

    The sides take turns, so that a busy moment slows all of them.
    """

    def one_pass(work: Callable[[Input], object]) -> float:
        start = time.perf_counter()
        for y in series:
            work(y)
        return 1e3 * (time.perf_counter() - start) / len(series)

    compile_from_now_on()  # as it is after a second's work, or once the code is on disk
    passes = [[one_pass(work) for work in sides] for _ in range(1 + rounds)]
    return [statistics.median(times) for times in zip(*passes[1:], strict=True)]


def versions(*peers: str) -> str:
    """Name the machine and the software."""
    cpu, info = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    if info.exists() and (named := re.search(r"model name\s*: (.*)", info.read_text("utf-8"))):
        cpu = named[1]
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "scipy", *peers))
    return f"{cpu}, {os.cpu_count()} cores; Python {platform.python_version()}, {packages}"
