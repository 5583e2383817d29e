"""Parameters that the data do not identify. benchmarks/sizes.py has the full record."""

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll
from lessons_lib.stats.identification import evidence

GARCH = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}


def noise(seed, days=500):
    return np.random.default_rng(seed).standard_t(6, days)


def clustered(seed, days=1000, **changes):
    return ll.GARCH().simulate(GARCH | changes, days, seed)["returns"]


@pytest.mark.parametrize(
    ("model", "draw", "name", "count"),
    [
        (ll.GARCH(), noise, "beta1", 100),
        (ll.SV(), noise, "phi", 100),
        (ll.GARCH(ar_lags=1, ma_lags=1), clustered, "ar1", 50),
        (ll.FIGARCH(), lambda seed: clustered(seed, omega=0.02, alpha1=0.08, beta1=0.9), "d", 25),
    ],
    ids=["beta", "phi", "arma", "d"],
)
def test_a_meaningless_estimate_is_seldom_significant_though_its_t_ratio_often_is(
    model, draw, name, count
):
    fits = [model.fit(draw(seed)) for seed in range(count)]
    assert np.mean([abs(fit.params[name]) > 1.96 * fit.std_errors()[name] for fit in fits]) > 0.2
    assert np.mean([fit.pvalues()[name] < 0.05 for fit in fits]) <= 0.08


def test_every_report_withholds_it_and_says_why():
    fit = ll.GARCH().fit(noise(3))
    reason = "no volatility clustering beyond chance"
    assert fit.pvalues().isna().to_dict() == dict(mu=False, omega=True, alpha1=True, beta1=True)  # noqa: C408
    assert fit.conf_int().loc["beta1"].tolist() == [0, np.inf]
    assert fit.long_run().loc["half-life", ["lower", "upper"]].tolist() == [0, np.inf]
    table = ll.coefficient_table(fit, stars=True)
    assert table.loc[["beta1 p-value", "half-life"]].isna().all(axis=None)
    for result in (fit.pvalues(), fit.conf_int(), fit.long_run(), table):
        assert " ".join(result.attrs["notes"]).count(reason) == 1

    constant = ll.GARCH(fixed={"alpha1": 0, "beta1": 0}).fit(noise(3))
    for test in (ll.wald_test(fit, {"beta1": 0}), ll.lr_test(constant, fit)):
        assert np.isnan(test.pvalue)
        assert reason in test.notes[0]
    lines = {line.split()[0]: line.split()[-1] for line in fit.summary().splitlines()[::-1] if line}
    assert (lines["beta1"], lines["half-life"]) == ("none", "unidentified")
    assert reason in " ".join(fit.summary().split())


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (ll.GARCH(), ["alpha1", "beta1"]),
        (ll.EGARCH(), ["alpha1", "gamma1", "beta1"]),
        (ll.FIGARCH(), ["d"]),
        (ll.SV(), ["phi"]),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_an_effect_that_is_there_keeps_its_p_values(model, names, sp500):
    assert (model.fit(sp500).pvalues()[names] < 0.02).all()


def test_a_true_arma_keeps_its_p_values():
    model = ll.GARCH(ar_lags=1, ma_lags=1)
    y = model.simulate(GARCH | {"ar1": 0.7, "ma1": -0.4}, 1000)["returns"]
    assert (model.fit(y).pvalues()[["ar1", "ma1"]] < 0.001).all()


@pytest.mark.parametrize(
    "model", [ll.ARCH(), ll.GARCH(fixed={"beta1": 0.8}), ll.GARCH(fixed={"alpha1": 0.05})]
)
def test_nothing_is_withheld_where_no_free_parameter_could_be_idle(model):
    fit = model.fit(noise(3))
    assert evidence(fit) == []
    assert "identify" not in " ".join(fit.pvalues().attrs["notes"])


def test_the_verdict_does_not_depend_on_the_unit():
    pvalues = [evidence(ll.GJR(dist="t").fit(k * clustered(1, 250)))[0].pvalue for k in (1, 1e-3)]
    assert pvalues[0] == pytest.approx(pvalues[1], rel=1e-4)
    assert pd.notna(pvalues[0])
