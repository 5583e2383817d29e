"""Compile the course's main models while the learner is still reading lesson 00."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import lessons_lib as ll
from lessons_lib.runtime.staging import compile_from_now_on

SWITCH = "LESSONS_NO_WARMING"


@contextmanager
def warming() -> Iterator[None]:
    """Run this module in a process of low priority, and end it on the way out."""
    if os.environ.get(SWITCH):
        yield
        return
    # If it fails, a lesson will meet the same error, and show it where it means something.
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
    )  # fmt: skip
    try:
        yield
    finally:
        process.terminate()
        process.wait()


def chores() -> list[Callable[[], object]]:
    """List calls that compile what the lessons need, in the order of the lessons."""
    y = ll.log_returns(ll.load_dataset("us_indices")["sp500"])

    def use(*models: ll.Model) -> Callable[[], object]:
        def chore() -> None:
            for model in models:
                fit = model.fit(y)
                fit.summary(), fit.forecast(5), model.loglik(fit.params, y)
                model.simulate(fit.params, 50)

        return chore

    return [
        use(ll.GARCH(), ll.GARCH(mean="zero")),
        use(ll.ARCH(), ll.ARCH(mean="zero"), ll.ARCH(arch_lags=11)),
        use(ll.GARCH(arch_lags=2, garch_lags=2), ll.EWMA()),
        use(ll.GJR(), ll.EGARCH(), ll.GARCH(dist="t"), ll.GJR(dist="t"), ll.EGARCH(dist="t")),
        lambda: ll.GARCH(mean="zero").fit(y[-250:], ll.BinaryGA(generations=2)),
        lambda: ll.GARCH(mean="zero").fit(y[-250:], ll.RealGA(generations=2)),
        use(ll.SV(), ll.SV(likelihood="exact")),
    ]


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)
    compile_from_now_on()
    for chore in chores():
        chore()
