"""The model confidence set, and the Mincer-Zarnowitz regression."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.bootstrap import MCS
from scipy import signal

import lessons_lib as ll

TRUTH = {"omega": 0.02, "alpha1": 0.08, "beta1": 0.90, "nu": 8.0}


def persistent_losses(means, days, seed):
    noise = np.random.default_rng(seed).standard_normal((days, len(means)))
    return pd.DataFrame(signal.lfilter([1], [1, -0.3], noise, axis=0) + means)


def true_forecasts(days):
    path = ll.GARCH(mean="zero", dist="t").simulate(TRUTH, days)
    return pd.DataFrame({"actual": path["returns"], "variance": path["variance"]})


def test_the_confidence_set_is_archs():
    losses = persistent_losses([0, 0.05, 0.1, 0.15, 0.2, 0.5], 1000, seed=1)
    ours = ll.model_confidence_set(losses).sort_index()
    default, circular = MCS(losses, 0.1, seed=0), MCS(losses, 0.1, 2000, bootstrap="cbb", seed=0)
    for theirs in (default, circular):
        theirs.compute()
        assert ours.index[ours["in set"]].tolist() == theirs.included
    assert ours["pvalue"].nunique() > 3
    np.testing.assert_allclose(ours["pvalue"], circular.pvalues["Pvalue"].sort_index())


def test_the_set_keeps_all_the_best_and_drops_the_poor():
    runs = (persistent_losses([0, 0, 0, 0.2], 4000, seed) for seed in range(200))
    kept = pd.DataFrame(ll.model_confidence_set(run, draws=200)["in set"] for run in runs)
    assert kept[[0, 1, 2]].all(axis=1).mean() == pytest.approx(0.9, abs=0.05)
    assert kept[3].mean() < 0.01


@pytest.mark.parametrize("unit", [1e-9, 1.0])
def test_a_copy_shares_its_pvalue_and_a_constant_handicap_is_dropped(unit):
    losses = unit * persistent_losses([0], 200, seed=0)
    result = ll.model_confidence_set(losses.assign(copy=losses[0], worse=losses[0] + unit / 100))
    assert result["pvalue"].to_dict() == {0: 1.0, "copy": 1.0, "worse": 0.0}


@pytest.mark.parametrize(("weighted", "horizon"), [(False, 1), (True, 1), (True, 5)])
def test_the_regression_is_statsmodels(weighted, horizon):
    table = true_forecasts(2500)
    s, h = table["actual"] ** 2, table["variance"]
    theirs = sm.WLS(s.to_numpy(), sm.add_constant(h.to_numpy()), h**-2 if weighted else 1).fit(
        cov_type="HAC",
        cov_kwds={"maxlags": horizon - 1, "kernel": "uniform", "use_correction": False},
    )
    ours = ll.mincer_zarnowitz(h, s, horizon=horizon, weighted=weighted)
    np.testing.assert_allclose(ours[["intercept", "slope"]], theirs.params)
    np.testing.assert_allclose(ours[["intercept error", "slope error"]], theirs.bse)
    scores = (theirs.model.exog.T * theirs.model.weights * (s - h).to_numpy()).T
    variance = sm.stats.sandwich_covariance.S_hac_simple(scores, nlags=2 * (horizon - 1))
    total = scores.sum(axis=0)
    assert ours["statistic"] == pytest.approx(total @ np.linalg.solve(variance, total))
    assert ours["R²"] == pytest.approx(sm.OLS(s, sm.add_constant(h)).fit().rsquared)


def test_the_regression_has_its_size_and_power():
    path = true_forecasts(300_000)
    tables = [path[first : first + 2000] for first in range(0, len(path), 2000)]

    def rejections(tables, **options):
        return np.mean([ll.mincer_zarnowitz(t, **options)["pvalue"] < 0.05 for t in tables])

    assert rejections(tables) == pytest.approx(0.05, abs=0.035)
    assert rejections([t.assign(variance=0.8 * t["variance"]) for t in tables[:20]]) > 0.9


def test_the_confidence_sets_memory_grows_with_the_models_and_not_with_their_pairs():
    losses = pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 100)))
    tracemalloc.start()
    ll.model_confidence_set(losses)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda t: ll.model_confidence_set({"a": t}), "daily_losses"),
        (lambda t: ll.model_confidence_set(t.shift(1)), "losses of actual: .* missing"),
        (lambda t: ll.model_confidence_set(t, 0.9), "90% set has 0.1"),
        (lambda t: ll.model_confidence_set(t, block=50), "too few"),
        (lambda t: ll.model_confidence_set(ll.league_table({"a": t})), "table of results"),
        (lambda t: ll.mincer_zarnowitz(t.assign(variance=1.0)), "constant"),
        (lambda t: ll.mincer_zarnowitz(t[:5]), "too few"),
        (lambda t: ll.mincer_zarnowitz(t["variance"]), "'actual'"),
        (lambda t: ll.mincer_zarnowitz(t, t["actual"]), "not returns"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call(true_forecasts(100))
