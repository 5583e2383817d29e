"""What differs on other people's machines, imitated here: Windows, a full disk, and settings."""

import errno
import os
import runpy
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core import caching

import lessons_lib as ll
from lessons_lib.runtime.compiling import INDICES, compiled_variant

LONGEST_PATH = 259  # on Windows


@pytest.fixture
def compile_anew(tmp_path, monkeypatch):
    """Compile a small loop with a long name, in a folder as deep as one under OneDrive."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    folder = tmp_path / ("x" * (190 - len(str(tmp_path)) - 1))
    folder.mkdir()
    (folder / "loop.py").write_text("def run(lanes):\n    return lanes[0] + 1\n", encoding="utf-8")

    def compile_anew():
        run = runpy.run_path(str(folder / "loop.py"), run_name="lessons_lib.filters.garch_loop")[
            "run"
        ]
        loop = compiled_variant(run, "GARCH_StudentT_" * 8, True, (INDICES,))
        assert loop(np.array([2], np.intp)) == 3
        return "loaded" if loop.stats.cache_hits else "compiled"

    return compile_anew


def test_the_cache_works_within_the_path_limit_of_windows(compile_anew, monkeypatch):
    def open_on_windows(path, *options):
        if len(path) > LONGEST_PATH:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory", path)
        return open(path, *options)  # noqa: PTH123

    monkeypatch.setattr(caching, "open", open_on_windows, raising=False)
    assert [compile_anew(), compile_anew()] == ["compiled", "loaded"]


@pytest.mark.parametrize("number", [errno.ENOENT, errno.ENOSPC, errno.EACCES])
def test_a_cache_that_cannot_be_opened_costs_only_time(compile_anew, monkeypatch, number):
    def fail(path, *options):
        if path.endswith(".py"):
            return open(path, *options)  # noqa: PTH123
        raise OSError(number, os.strerror(number), path)

    monkeypatch.setattr(caching, "open", fail, raising=False)
    assert [compile_anew(), compile_anew()] == ["compiled", "compiled"]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_cache_that_was_cut_short_is_written_again(compile_anew, tmp_path, pattern):
    compile_anew()
    [path] = tmp_path.rglob(pattern)
    path.write_bytes(path.read_bytes()[:40])
    assert [compile_anew(), compile_anew()] == ["compiled", "loaded"]


def test_fits_are_the_same_where_numpy_counts_in_32_bits(monkeypatch):
    prices = ll.load_dataset("us_indices").iloc[-400:]
    returns = 100 * np.log(prices[["sp500", "nasdaq"]]).diff().dropna()

    def logliks():
        return [ll.FIGARCH().fit(returns["sp500"]).loglik, ll.DCC().fit(returns).loglik]

    expected, arange = logliks(), np.arange

    def arange_on_windows(*limits, **options):
        numbers = arange(*limits, **options)
        return numbers.astype(np.int32) if numbers.dtype == np.int64 and not options else numbers

    monkeypatch.setattr(np, "arange", arange_on_windows)
    assert logliks() == pytest.approx(expected, abs=1e-6)


def test_without_the_compiler_the_import_names_the_cause():
    result = subprocess.run(
        [sys.executable, "-c", "import lessons_lib"], env={**os.environ, "NUMBA_DISABLE_JIT": "1"},
        capture_output=True, encoding="utf-8", check=False,
    )  # fmt: skip
    assert "ImportError: lessons_lib cannot run while NUMBA_DISABLE_JIT is set" in result.stderr
