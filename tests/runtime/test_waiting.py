"""The notice of a long compilation, and the process that compiles ahead."""

import io
import os
import subprocess
import sys

import nbformat
import pytest
from course.helpers import execute
from nbformat.v4 import new_code_cell, new_notebook, new_output
from numba import njit

from lessons_lib.course import warming
from lessons_lib.runtime import progress

LONG = """
import os, numba
from lessons_lib.runtime import progress

progress.PATIENCE, shown = 0, []
os.environ.pop("TQDM_DISABLE")
get_ipython().display_pub.register_hook(lambda m: shown.append(m["content"]["data"]) or m)
print(numba.njit(lambda: 1)())
print(shown[0], shown[1]["text/plain"][:9], shown[-1])
"""


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_is_told_and_the_line_is_wiped(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.delenv("TQDM_DISABLE")
    monkeypatch.setattr(progress, "PATIENCE", 0)
    assert njit(lambda: 1)() == 1
    lines = [line for line in stream.getvalue().split("\r") if line]
    assert bool(lines) == is_terminal
    if is_terminal:
        assert lines[0].startswith("Compiling")
        assert lines[-1] == " " * len(lines[-2])


def test_a_notebook_is_told_and_nbval_sees_nothing_of_it(tmp_path):
    printed = new_output("stream", text="1\n{} Compiling {}\n")
    cell = new_code_cell(LONG, outputs=[printed], execution_count=1)
    nbformat.write(new_notebook(cells=[cell]), tmp_path / "long.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "long.ipynb"]
    assert "1 passed" in execute(command, cwd=tmp_path)


def test_the_warming_process_ends_with_jupyter_and_can_be_turned_off(monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[0]
    )
    with warming.warming():
        assert os.environ[warming.SWITCH]
        assert started == []
    monkeypatch.delenv(warming.SWITCH)
    with warming.warming():
        assert started[0].poll() is None
    assert started[0].poll() is not None


def test_each_chore_runs_and_leaves_its_code_on_disk():
    from lessons_lib.fast import kernel11

    for chore in warming.chores():
        chore()
    kernels = [one for one in vars(kernel11).values() if getattr(one, "signatures", None)]
    assert kernels
    assert all(one._cache._cache_file._load_index() for one in kernels)
