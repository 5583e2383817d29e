"""Compiled code on disk is reused, and never outlives a change to any of its source."""

import shutil
import sys
from pathlib import Path

import pytest
from course.helpers import execute

import lessons_lib as ll

# The loop is in one file, and its density and that density's constant in two others.
FILTER = """
import lessons_lib as ll
{before}
print(ll.EWMA(presample=1.0).loglik({{}}, [0.0]))
"""
EDIT = """
from pathlib import Path
file = Path("lessons_lib/runtime/arithmetic.py")
file.write_text(file.read_text().replace("{old}", "{new}"))
"""
RIGHT, WRONG = "LOG_2PI = math.log(2 * math.pi)", "LOG_2PI = 8.0"


@pytest.fixture
def run(tmp_path):
    """Run code on a private copy of the library. Give what it printed last, and if it compiled."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(ll.__file__).parent, tmp_path / "lessons_lib", ignore=ignored)

    def run(code):
        env = {"NUMBA_DEBUG_CACHE": "1", "NUMBA_CACHE_DIR": "", "PYTHONDONTWRITEBYTECODE": "1"}
        printed = execute([sys.executable, "-c", code], tmp_path, env)
        return printed.splitlines()[-1], "data saved" in printed

    return run


def test_a_change_in_another_file_reaches_a_cached_caller(run, tmp_path):
    first, again = (run(FILTER.format(before="")) for _ in range(2))
    assert (float(first[0]), first[1]) == (pytest.approx(-0.9189385), True)
    assert again == (first[0], False)
    entries = len(list(tmp_path.rglob("*.nb[ic]")))
    exec(
        EDIT.format(old=RIGHT, new=WRONG).replace(
            "lessons_lib/", f"{tmp_path.as_posix()}/lessons_lib/"
        )
    )
    assert run(FILTER.format(before="")) == ("-4.0", True)
    assert len(list(tmp_path.rglob("*.nb[ic]"))) == entries


def test_a_process_that_was_running_during_an_update_saves_nothing(run):
    stale = run(FILTER.format(before=EDIT.format(old=RIGHT, new=WRONG)))
    assert (float(stale[0]), stale[1]) == (pytest.approx(-0.9189385), False)
    assert run(FILTER.format(before="")) == ("-4.0", True)


def test_newton_gives_the_same_bits_before_and_after_it_is_compiled():
    code = """
import lessons_lib as ll
from lessons_lib.runtime import staging
staging._was_on_disk = lambda function: False
y = ll.load_dataset("dem_gbp")["return_pct"][:450]
for model in (
    ll.GARCH(), ll.GJR(dist="t"), ll.SV(), ll.GARCH(2, 2), ll.APARCH(), ll.EGARCH(ma_lags=1),
    ll.GARCH(dist="t", in_mean="volatility", fixed={"nu": 6}),
):
    staging.WORK.left = staging.PASSES.left = 1e9
    in_python = model.fit(y).theta.tobytes()
    staging.compile_from_now_on()
    print(in_python == model.fit(y).theta.tobytes())
"""
    assert execute([sys.executable, "-c", code]).split() == ["True"] * 7


def test_a_first_fit_does_not_compile_newton_and_a_third_does():
    code = """
import lessons_lib as ll
from lessons_lib.optimise.newton import _compiled_maximise
for _ in range(3):
    ll.GARCH().fit(ll.load_dataset("dem_gbp")["return_pct"])
    print(len(_compiled_maximise.signatures))
"""
    assert execute([sys.executable, "-c", code]).split() == ["0", "0", "1"]
