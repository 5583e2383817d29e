"""Time what a learner waits for: the first compilation, each explorer, and each lesson.

Run it with ``uv run python benchmarks/waiting.py [cold] [explorers] [lessons]``; by default all.
"""

import os
import statistics
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory

import nbformat
import numpy as np
from timing import seconds, versions

import lessons_lib as ll
from lessons_lib.course.copying import lesson_files
from lessons_lib.course.refresh import run
from lessons_lib.teaching import explorers

FIRST_FIT = "import numpy as np; y = np.loadtxt({file!r}); {fit}"
# Each model, and arch's. It has no SV, for which its GARCH stands in.
FIRST_FITS = {
    "GARCH()": "",
    "GJR(dist='t')": "o=1, dist='t'",
    "EGARCH()": "vol='EGARCH', o=1",
    "SV()": "",
}
COLD_TARGET, ROUNDS = 2.0, 5


def process(fit: str, folder: str, cache: str) -> None:
    """Start Python, import a library, and fit the series in `folder` with robust errors."""
    code = FIRST_FIT.format(file=f"{folder}/y.txt", fit=fit)
    env = {**os.environ, "NUMBA_CACHE_DIR": f"{folder}/{cache}"}
    subprocess.run([sys.executable, "-c", code], env=env, check=True)


def cold() -> None:
    """Time a new process with an empty cache, a second one, and arch's, in turns."""
    print("| model | empty cache | second process | arch | ratio | target |\n" + "| --- " * 6 + "|")
    for model, options in FIRST_FITS.items():
        ours = f"import lessons_lib as ll; ll.{model}.fit(y).std_errors()"
        theirs = f"import arch; arch.arch_model(y, {options}).fit(disp='off').std_err"
        with TemporaryDirectory() as folder:
            np.savetxt(f"{folder}/y.txt", ll.log_returns(ll.load_dataset("us_indices")["sp500"]))
            rounds = [
                [seconds(partial(process, fit, folder, str(n))) for fit in (ours, ours, theirs)]
                for n in range(ROUNDS)
            ]
        times = np.median(rounds, axis=0)
        ratio, listed = times[0] / times[2], " | ".join(f"{t:.1f} s" for t in times)
        verdict = f"at most {COLD_TARGET:g}" + (", missed" if ratio > COLD_TARGET else "")
        print(f"| `{model}` | {listed} | {ratio:.2f} | {verdict} |", flush=True)


def redraws() -> None:
    """Move each control through up to five of its values."""
    for name in explorers.__all__:
        explorer, times = getattr(explorers, name)(), []
        for key, control in explorer.controls.items():
            ends = [control.min, control.max] if hasattr(control, "min") else []
            listed = [
                o[1] if isinstance(o, tuple) else o for o in getattr(control, "options", ends)
            ]
            times += [
                seconds(partial(explorer.set, **{key: v})) for v in [*listed[:4], control.value]
            ]
        middle, slowest = 1e3 * statistics.median(times), 1e3 * max(times)
        print(f"{name}: median {middle:.0f} ms, slowest {slowest:.0f} ms", flush=True)


def lessons() -> None:
    """Run each lesson in a new kernel. Run the tests first, so that everything is compiled."""
    os.environ["TQDM_DISABLE"] = "1"
    for path in lesson_files():
        print(
            f"{path.stem}: {seconds(partial(run, nbformat.read(path, 4), path)):.0f} s", flush=True
        )


if __name__ == "__main__":
    parts = {"cold": cold, "explorers": redraws, "lessons": lessons}
    for part in sys.argv[1:] or parts:
        parts[part]()
    print(versions("matplotlib"))
