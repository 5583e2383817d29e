"""Learners' copies of the released lessons run on today's library."""

import subprocess
from pathlib import Path

import nbformat
import pytest
from course.helpers import code_cells
from release.records import RELEASE

from lessons_lib.course.refresh import run

ROOT = Path(__file__).parents[3]
NUMBERS = [f"{number:02}" for number in range(20)]


def pytest_generate_tests(metafunc):
    """Choose among the release's lessons, which need not be today's."""
    chosen = metafunc.config.getoption("lessons") or "all"
    numbers = NUMBERS if chosen == "all" else [part.zfill(2) for part in chosen.split(",")]
    if not set(numbers) <= set(NUMBERS):
        raise pytest.UsageError(f"--lessons={chosen}: the release has {','.join(NUMBERS)}.")
    metafunc.parametrize("number", numbers)


def git(*words):
    done = subprocess.run(["git", *words], cwd=ROOT, capture_output=True, encoding="utf-8")
    if done.returncode:
        pytest.fail(
            f"Cannot read the release, commit {RELEASE}, from git. In a shallow clone, run "
            f"`git fetch --unshallow` first.\n{done.stderr}",
            pytrace=False,
        )
    return done.stdout


def test_a_released_lesson_runs_without_an_error(number, tmp_path):
    files = git("ls-tree", "--name-only", f"{RELEASE}:notebooks").splitlines()
    (name,) = [name for name in files if name.startswith(f"{number}_")]
    lesson = nbformat.reads(git("show", f"{RELEASE}:notebooks/{name}"), 4)
    run(lesson, tmp_path / name)
    outputs = [output for cell in code_cells(lesson) for output in cell.outputs]
    assert outputs
    assert [output for output in outputs if output.output_type == "error"] == []
    assert "Not yet." not in str(outputs)  # a check never raises, and these are the solutions
