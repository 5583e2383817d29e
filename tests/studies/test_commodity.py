import numpy as np
import pandas as pd
import pytest
from scipy import linalg, optimize, signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.arima.model import ARIMA

import lessons_lib as ll
from lessons_lib.studies import commodity
from lessons_lib.studies.commodity import printed


@pytest.fixture
def coffee():
    return ll.load_dataset("commodities")["coffee_arabica"]["1993":"1999"]


def test_the_papers_table_6_scores():
    scores = commodity.forecast_scores(printed.table_6())
    assert scores.loc["SV"].tolist() == pytest.approx([265_330, 394.64, 54.61], rel=1e-4)
    np.testing.assert_allclose(
        scores[["MSPE", "MAE"]], printed.scores()[["MSPE", "MAE"]], rtol=1e-4
    )
    assert (scores["MAPE"] - printed.scores()["MAPE"]).round(1).tolist() == [0.1, 0.0]


def test_the_papers_table_4_has_five_wrong_p_values():
    table = printed.table_4()
    right = pd.Series(stats.chi2.sf(table["Q"], table.index), table.index)
    wrong = right[(right - table["printed p"]).abs() > 0.001].round(3)
    assert wrong.to_dict() == {5: 0.044, 14: 0.017, 15: 0.024, 16: 0.035, 17: 0.049}


def twin_errors(params, o):
    level, phi, sigma2 = params
    x, P, errors = level, sigma2 / (1 - phi**2), []
    for value in o:
        errors.append(value - x)
        gain = P / (P + np.pi**2 / 2)
        x, P = level + phi * (x + gain * errors[-1] - level), phi**2 * (1 - gain) * P + sigma2
    return np.array(errors)


def test_the_ga_finds_the_least_squares_of_a_plain_filter(coffee):
    o = 2 * np.log(coffee.to_numpy())
    fitted = commodity.LevelSV.fit(o)
    np.testing.assert_allclose(o - fitted.predict(o)[0], twin_errors(fitted.params, o), atol=1e-10)
    best = optimize.least_squares(
        twin_errors, [2, 0.9, 5], args=(o,), bounds=([-9, -1, 0], [9, 0.9999, 10])
    )
    assert np.sum(twin_errors(fitted.params, o) ** 2) == pytest.approx(2 * best.cost, abs=1e-4)


def test_the_bootstrap_reshuffles_the_prediction_errors(coffee):
    o = 2 * np.log(coffee.to_numpy())
    fitted = commodity.LevelSV.fit(o)
    new, scale = fitted.resampled(o, np.random.default_rng(0)), np.sqrt(fitted.predict(o)[1])
    pool = twin_errors(fitted.params, o) / scale
    drawn = (twin_errors(fitted.params, new) / scale)[1:]
    assert np.abs(drawn[:, None] - (pool - pool.mean())).min(axis=1).max() < 1e-10


def test_bootstrap_errors_match_the_spread_of_estimates_from_the_truth():
    model, truth = ll.SV(mean="zero"), {"level": 2.0, "phi": 0.9, "sigma": 0.6}
    paths = [model.simulate(truth, 800, seed)["returns"] for seed in range(60)]
    spread = pd.DataFrame([model.fit(y).params for y in paths]).std()
    table = commodity.Study(np.exp(paths[0].cumsum() / 100)).sound.bootstrap_errors(60)
    np.testing.assert_allclose(table["std_error"], spread, rtol=0.5)
    assert (table["note"] == "").all()


def test_a_bootstrap_error_that_does_not_hold_is_withheld_with_its_reason(coffee):
    study = commodity.Study(coffee)
    for track, name, words in [(study.published, "sigma2", "bound"), (study.sound, "level", "phi")]:
        table = track.bootstrap_errors(10)
        assert table.index[table["std_error"].isna()].tolist() == [name]
        assert words in table.loc[name, "note"]
        assert table.loc["phi", "std_error"] == track.bootstrap(10)["phi"].std()


def test_the_arima_table_is_statsmodels_on_the_levels(coffee):
    orders = commodity.Study(coffee).arima_orders
    peer = ARIMA(coffee.to_numpy()[:79], order=(2, 1, 0), trend="t").fit()
    assert orders.loc[(2, 0), ["aic", "bic"]].tolist() == pytest.approx(
        [peer.aic, peer.bic], abs=0.01
    )


def ma1_log_densities(params, changes):
    """Each change's density given the earlier ones, from the covariance matrix of them all."""
    drift, ma, variance = params
    first_row = np.r_[1 + ma**2, ma, np.zeros(len(changes) - 2)]
    root = np.linalg.cholesky(variance * linalg.toeplitz(first_row))
    return stats.norm.logpdf(np.linalg.solve(root, changes - drift)) - np.log(root.diagonal())


def slopes(function, point):
    steps = np.diag(1e-3 * np.abs(point))
    return np.array([(function(point + h) - function(point - h)) / (2 * h.sum()) for h in steps])


def test_the_arima_errors_are_those_of_a_likelihood_by_hand():
    prices = ll.load_dataset("commodities")["sugar_world"][:84]
    table, changes = commodity.Study(prices).arima, np.diff(prices[:79])

    def scores(point):
        return slopes(lambda params: ma1_log_densities(params, changes), point)

    variance = optimize.minimize_scalar(
        lambda v: -ma1_log_densities([*table["estimate"], v], changes).sum(), bounds=(1e-5, 1e-3),
        options={"xatol": 1e-12},
    ).x  # fmt: skip
    peak = np.array([*table["estimate"], variance])
    inverse = np.linalg.inv(-slopes(lambda point: scores(point).sum(axis=1), peak))
    sandwich = inverse @ scores(peak) @ scores(peak).T @ inverse
    assert list(table.index) == ["drift", "ma.L1"]
    np.testing.assert_allclose(table["Hessian s.e."], inverse.diagonal()[:2] ** 0.5, rtol=1e-3)
    np.testing.assert_allclose(table["robust s.e."], sandwich.diagonal()[:2] ** 0.5, rtol=1e-3)
    assert table["std_error"].equals(table["robust s.e."])


def test_an_ma_term_on_its_bound_has_no_error():
    table = commodity.Study(ll.load_dataset("commodities")["tea_kolkata"][576:660]).arima
    assert table.loc["ma.L1", "estimate"] == pytest.approx(-1, abs=0.01)
    assert table.loc["ma.L1"].drop("estimate").isna().all()
    assert (table.drop(index="ma.L1", columns="estimate") > 0).all(axis=None)


def test_an_arima_that_broke_down_is_not_chosen(coffee, monkeypatch):
    def fit(model, search=ARIMA.fit):
        return model.filter([0.0, 0.0, 1e-13]) if model.order == (1, 0, 0) else search(model)

    monkeypatch.setattr(ARIMA, "fit", fit)
    study = commodity.Study(coffee)
    study._arimas[1, 0].mle_retvals = {"converged": False}
    assert list(study.arima.index) == ["drift"]
    assert study.arima_orders.index[study.arima_orders["bic"].isna()].tolist() == [(1, 0)]


@pytest.mark.parametrize("name", ["published", "sound"])
@pytest.mark.parametrize("model", ["GARCH", "SV"])
def test_ljung_box_allows_for_the_two_coefficients_as_statsmodels_does(coffee, name, model):
    track = getattr(commodity.Study(coffee), name)
    z, table = track.std_resid[model].dropna(), track.residual_tables(model)
    for part, x, fitted in [("z", z, 2), ("z²", z**2, 0)]:
        peer = acorr_ljungbox(x, 20, model_df=fitted)
        np.testing.assert_allclose(table[part][["Q", "pvalue"]], peer, rtol=1e-8)


@pytest.mark.parametrize("name", ["published", "sound"])
def test_the_table_and_the_fits_diagnostics_give_one_p_value(coffee, name):
    track = getattr(commodity.Study(coffee), name)
    ours = track.residual_tables("GARCH").xs("pvalue", axis=1, level=1).loc[10]
    assert ours.tolist() == pytest.approx(track.garch.diagnostics()["pvalue"][:2].tolist())


def test_the_p_values_of_a_true_ar2_are_uniform():
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(100):
        y = signal.lfilter([1], [1, -0.4, 0.2], rng.standard_normal(150))
        table = commodity.Study(np.exp(y.cumsum() / 100)).sound.residual_tables("GARCH")
        pvalues.append(table.loc[6, ("z", "pvalue")])
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


@pytest.mark.parametrize("name", ["published", "sound"])
def test_a_held_out_month_reaches_no_earlier_forecast(coffee, name):
    changed = coffee.copy()
    changed.iloc[-3:] *= 3
    one, other = (getattr(commodity.Study(x), name) for x in (coffee, changed))
    forecasts = [track.forecasts[["naive", "GARCH", "SV"]] for track in (one, other)]
    np.testing.assert_allclose(forecasts[0][:3], forecasts[1][:3], rtol=1e-12)
    assert (forecasts[1].iloc[3] > 1.5 * forecasts[0].iloc[3]).all()
    if name == "sound":
        np.testing.assert_allclose(one.intervals()[:3], other.intervals()[:3], rtol=1e-12)


@pytest.mark.parametrize("name", ["published", "sound"])
def test_the_unit_does_not_matter(coffee, name):
    one, other = (getattr(commodity.Study(coffee * unit), name) for unit in (1, 1e4))
    np.testing.assert_allclose(other.forecasts, 1e4 * one.forecasts, rtol=1e-4)


def test_rolling_intervals_cover_simulated_prices_as_promised():
    path = ll.GARCH().simulate({"mu": 0.0, "omega": 2.0, "alpha1": 0.15, "beta1": 0.8}, 2000)
    tracks = commodity.Study(np.exp(path["returns"].cumsum() / 100)).sound.rolling(500, 400)
    actual, bands = (
        pd.concat(t.forecasts for t in tracks)["actual"],
        pd.concat(t.intervals() for t in tracks),
    )
    assert actual.index.tolist() == list(range(500, 2000))
    for name in ("GARCH", "SV"):
        assert actual.between(bands[name, "lower"], bands[name, "upper"]).mean() == pytest.approx(
            0.9, abs=0.02
        )


def run_everything(study):
    tables = [
        study.correlations,
        study.unit_roots,
        study.arima,
        study.squared_residuals,
        study.arch_tests,
    ]
    for track in (study.published, study.sound):
        assert track.bootstrap(3).equals(track.bootstrap(3))
        tables += [track.scores, track.fit_measures.drop(columns="likelihood of")]
        for table in map(track.residual_tables, ["SV", "GARCH"]):
            assert table.loc[:2, ("z", "pvalue")].isna().all()  # no degrees of freedom are left
            tables += [table.loc[3:], table.drop(columns=[("z", "pvalue")])]
    assert all(np.isfinite(table.to_numpy(float)).all() for table in tables)


@pytest.mark.parametrize("column", ["tea_kolkata", "coffee_robustas", "sugar_world"])
def test_every_table_is_finite_on_any_commodity(column):
    run_everything(commodity.Study(ll.load_dataset("commodities")[column][:84].tolist()))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: x[:40], "too short"),
        (lambda x: x - 2, "1993-01-01"),
        (lambda x: x * 0 + 1, "constant"),
        (lambda x: pd.concat([x, x[-1:]]), "twice"),
        (lambda x: x.drop(x.index[9]), "1993-11-01 is not the month after"),
    ],
)
def test_bad_input_is_named(coffee, change, words):
    with pytest.raises(ValueError, match=words):
        commodity.Study(change(coffee))
