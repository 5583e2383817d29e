import json
from dataclasses import asdict, replace

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from lessons_lib.data.bundled import bundled_folder
from lessons_lib.studies import budget
from lessons_lib.studies.budget import running
from lessons_lib.studies.budget.__main__ import main

SLICE = budget.Design(processes=("B", "D"), series=2, populations=(20, 70), restarts=(1, 20))
TINY = budget.Design(("bit",), ("A",), series=3, populations=(10, 20), restarts=(1,), budget=500)


@pytest.fixture(scope="module")
def stored():
    return budget.stored_results()


def assert_as_stored(gaps, stored):
    assert len(gaps) == 32
    pd.testing.assert_frame_equal(gaps, stored.loc[gaps.index], rtol=0, atol=1.01e-4)


def test_the_stored_study_is_the_full_one(stored):
    settings = (bundled_folder("data") / "budget_study" / "settings.json").read_text("utf-8")
    assert json.loads(settings) == json.loads(json.dumps({"format": 1, **asdict(budget.Design())}))
    assert stored.index.is_unique
    assert len(stored) == 2 * 4 * 20 * 50
    assert stored.min(axis=None) >= 0
    assert stored.diff(axis=1).max(axis=None) <= 0


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_recomputed_slice_gives_the_stored_numbers(stored, n_jobs):
    assert_as_stored(budget.run_study(SLICE, n_jobs=n_jobs), stored)


def test_a_local_dask_cluster_gives_the_same(stored):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config(backend="dask"),
        distributed.get_task_stream() as stream,
    ):
        gaps = budget.run_study(SLICE, n_jobs=-1)
    assert stream.data
    assert_as_stored(gaps, stored)


def test_table_1():
    published = [10000, 2000, 1000, 500, 5000, 1000, 500, 250, 2000, 400, 200, 100]
    published += [1429, 286, 143, 72, 1000, 200, 100, 50]
    assert budget.allocations()["generations"].tolist() == published


@pytest.mark.parametrize(("share", "left"), [(0.0, 3), (0.05, 3), (0.55, 2), (0.99, 1), (1.0, 0)])
def test_an_interrupted_run_resumes(tmp_path, monkeypatch, share, left):
    whole = budget.run_study(TINY, tmp_path)
    file, calls, run_task = tmp_path / "gaps.csv", [], running.run_task
    text = file.read_bytes()
    file.write_bytes(text[: int(share * len(text))])
    monkeypatch.setattr(running, "run_task", lambda *task: calls.append(task) or run_task(*task))
    pd.testing.assert_frame_equal(budget.run_study(TINY, tmp_path), whole)
    pd.testing.assert_frame_equal(budget.stored_results(tmp_path), whole)
    assert (len(calls), file.read_bytes()) == (left, text)


def test_other_results_are_never_overwritten(tmp_path, capsys):
    budget.run_study(TINY, tmp_path)
    before = (tmp_path / "gaps.csv").read_bytes()
    with pytest.raises(ValueError, match="other settings"):
        budget.run_study(replace(TINY, seed=1), tmp_path)
    (tmp_path / "settings.json").unlink()
    assert main([str(tmp_path)]) == 1
    assert "other settings" in capsys.readouterr().err
    assert (tmp_path / "gaps.csv").read_bytes() == before


def test_the_command(tmp_path, stored):
    assert main([str(tmp_path), "--reading", "bit", "--series", "1", "--n-jobs", "1"]) == 0
    gaps = budget.stored_results(tmp_path)
    assert len(gaps) == 80
    np.testing.assert_allclose(gaps, stored.loc[gaps.index], atol=1.01e-4)


def test_paired_differences_are_those_of_a_paired_t_test(stored):
    gaps = stored.loc["chromosome"]
    sides = [gaps[2000].xs(pair, level=["population", "restarts"]) for pair in [(50, 10), (50, 1)]]
    difference, error = budget.paired_difference(gaps, (50, 10), (50, 1)).loc[2000]
    assert difference / error == pytest.approx(stats.ttest_rel(*sides).statistic)


@pytest.mark.filterwarnings("ignore:Perfect separation")
def test_the_tables_recover_a_known_truth(stored):
    gaps = stored.loc["bit"].copy()
    size, runs = (
        gaps.index.get_level_values(k).to_numpy()[:, None] for k in ("population", "restarts")
    )
    logit = (
        0.5 * np.log(gaps.columns.to_numpy())
        + 2 * (size == 50)
        + 0.3 * (runs == 5)
        - 1 * ((size == 50) & (runs == 5))
    )
    gaps[:] = -800 * np.log(special.expit(logit))
    table = budget.logistic_regression(gaps)["A"]
    assert table[table.abs() > 1e-6].to_dict() == pytest.approx(
        {"log(t)": 0.5, "R = 5": 0.3, "N = 50": 2, "R = 5 × N = 50": -1}
    )
    assert set(budget.best_allocations(gaps).to_numpy().ravel()) == {(50, 1)}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: budget.Design(processes=("E",)), "process"),
        (lambda: budget.Design(populations=50), "populations"),
        (lambda: budget.Design(budget=100), "budget"),
        (lambda: budget.run_study(TINY, n_jobs=0), "n_jobs"),
        (lambda: budget.stored_results("nowhere"), "no gaps.csv"),
        (lambda: budget.best_allocations(budget.stored_results()), "two readings"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
