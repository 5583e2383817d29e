"""The losses of VaR and ES, forecasts made elsewhere, and the backtest of a contest."""

import io

import numpy as np
import pandas as pd
import pytest
from arch.univariate.backtest import traffic_light
from scipy import stats

import lessons_lib as ll

VAR, ES = "VaR 0.01", "ES 0.01"
TRUTH = {"omega": 0.02, "alpha1": 0.08, "beta1": 0.90}


@pytest.fixture(scope="module")
def y():
    return ll.log_returns(ll.load_dataset("us_indices")["sp500"])[:1600]


@pytest.fixture(scope="module")
def tables(y):
    return ll.contest([ll.GJR()], y, refit_every=600, risk=0.01, carry=True)


@pytest.fixture(scope="module")
def ten_days(y):
    return ll.contest([ll.GARCH()], y[:1040], refit_every=50, risk=0.01, risk_horizon=10)


def own(tables, columns):
    return tables["GJR(1,1)"].set_index("target")[columns]


@pytest.mark.parametrize("loss", ["quantile", "fz0"])
@pytest.mark.parametrize("level", [0.01, 0.05])
def test_each_loss_prefers_the_true_model(loss, level):
    path = ll.GARCH(mean="zero", dist="t").simulate({**TRUTH, "nu": 5.0}, 200_000)

    def forecast(law, volatility):
        q = law.ppf(level)
        risk = {f"VaR {level}": -q, f"ES {level}": -law.expect(ub=q) / level}
        return pd.DataFrame({k: v * volatility for k, v in risk.items()}).assign(
            actual=path["returns"]
        )

    law, volatility = stats.t(5, scale=0.6**0.5), path["variance"] ** 0.5
    true = forecast(law, volatility)
    field = {
        "true": true,
        "normal": forecast(stats.norm(), volatility),
        "constant": forecast(law, volatility * 0 + 1),
        "bold": forecast(law, 0.9 * volatility),
        "timid": forecast(law, 1.1 * volatility),
    }
    if loss == "fz0":
        for factor in (0.85, 1.2):
            field[f"ES {factor}"] = true.assign(**{f"ES {level}": factor * true[f"ES {level}"]})
    league = ll.league_table(field, loss, level=level)
    assert league.index[0] == "true"
    assert (league["statistic"][1:] > 2).all()


def test_the_losses_have_their_known_means_at_the_truth():
    z, q = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000), stats.norm.ppf(0.05)
    var, es = np.full(len(z), -q), np.full(len(z), stats.norm.pdf(q) / 0.05)
    assert ll.quantile_loss(z, var, 0.05).mean() == pytest.approx(stats.norm.pdf(q), 1e-4)
    assert ll.fz0_loss(z, var, es, 0.05).mean() == pytest.approx(np.log(es[0]), 1e-4)


def test_a_function_gets_the_columns_that_it_asks_for(tables):
    for loss, level, function in [
        ("mse", None, lambda s, h: (s - h) ** 2),
        ("quantile", 0.01, lambda y, var, p: np.maximum(p * (y + var), (p - 1) * (y + var))),
        ("fz0", 0.01, lambda y, var, es, p: ll.fz0_loss(y, var, es, p).to_numpy()),
    ]:
        mine = ll.league_table(tables, function, level=level).rename(columns={"loss": loss})
        pd.testing.assert_frame_equal(mine, ll.league_table(tables, loss))


def test_forecasts_from_elsewhere_score_as_the_librarys_do(tables, y):
    field = {"series": own(tables, "variance")[::-1], **tables}
    losses = ll.daily_losses(field, proxy=y**2)
    assert losses["series"].equals(losses["GJR(1,1)"])
    assert losses.index.is_monotonic_increasing
    text = tables["GJR(1,1)"].to_csv(float_format="%.8g")
    field = {
        **tables,
        "table": own(tables, [VAR, ES])[100:],
        "saved": pd.read_csv(io.StringIO(text), parse_dates=["target"]),
    }
    league = ll.league_table(field, "fz0")
    assert league["fz0"][["table", "saved"]].tolist() == pytest.approx(
        [league["fz0"]["GJR(1,1)"]] * 2
    )
    assert league["left out"][["table", "saved"]].tolist() == [0, 100]


@pytest.mark.parametrize("column", ["variance", VAR])
def test_a_slipped_day_or_unit_gets_a_warning(tables, column):
    loss = "qlike" if column == "variance" else "quantile"
    with pytest.warns(UserWarning, match="mine: .* seems to have seen"):
        ll.league_table({**tables, "mine": own(tables, column).shift(-1)}, loss)
    with pytest.warns(UserWarning, match="in their unit"):
        ll.league_table({**tables, "mine": own(tables, column) / 100}, loss)


def test_a_contests_backtest_has_each_tables_numbers(tables):
    result = ll.backtest({**tables, "no ES": own(tables, VAR), "short": tables["GJR(1,1)"][:99]})
    for name, table in tables.items():
        single = ll.backtest(table)
        assert (
            result.loc[name].drop(["traffic light", "notes"]).tolist()
            == single.drop("notes").tolist()
        )
        assert (result.loc[name, "notes"] == "none") == (single["notes"] == 0)
        assert result["p (joint)"][name] == single["joint"]
        assert result["traffic light"][name] == traffic_light(table["actual"], table[VAR]).zone
    assert result["p (kupiec)"]["no ES"] == result["p (kupiec)"]["GJR(1,1)"]
    assert np.isnan(result["p (shortfall)"]["no ES"])
    assert pd.isna(result["traffic light"]["short"])


def test_the_notes_travel_with_every_table(tables):
    losses, texts = ll.daily_losses(tables, "fz0"), tables["GJR(1,1)"]["notes"].unique().tolist()
    assert "bound" in texts[0]
    for result in (
        losses,
        ll.model_confidence_set(losses, draws=50),
        ll.league_table(tables, "quantile"),
        ll.backtest(tables),
        ll.mincer_zarnowitz(tables),
    ):
        assert result.attrs["notes"] == {"EWMA(0.94)": [], "GJR(1,1)": texts}
    assert ll.mincer_zarnowitz(tables["GJR(1,1)"]).attrs["notes"] == texts


@pytest.mark.parametrize(("level", "window"), [(0.01, 250), (0.05, 100), (0.001, 20)])
def test_the_traffic_light_is_archs(level, window):
    for count in range(18):
        returns, var = np.r_[[-3.0] * 9, np.zeros(window - count), [-3.0] * count], 2.0
        var = np.full(len(returns), var)
        ours, theirs = (f(returns, var, level, window) for f in (ll.traffic_light, traffic_light))
        assert (ours.zone, ours.breaches) == (theirs.zone, theirs.exceptions)
        assert ours.probability == pytest.approx(theirs.probability)


def test_ten_day_risk_is_that_of_the_sum(ten_days, y):
    rows = ten_days["GARCH(1,1)"].dropna()
    assert rows["horizon"].tolist() == [10] * 31
    np.testing.assert_allclose(rows["actual sum"], y.rolling(10).sum()[rows["target"]])
    params = ll.GARCH().fit(y[:1000]).params
    for _, row in rows[::15].iterrows():
        risk = ll.value_at_risk(ll.GARCH().filter(params, y[: row["origin"]]), horizon=10)
        assert row[[VAR, ES]].tolist() == pytest.approx(risk.tolist(), rel=0.07)
    losses = ll.daily_losses(ten_days, "quantile", horizon=10)["GARCH(1,1)"]
    np.testing.assert_allclose(losses, ll.quantile_loss(rows["actual sum"], rows[VAR], 0.01))
    assert "traffic light" not in ll.backtest(ten_days)


@pytest.mark.parametrize("model", [ll.GARCH(), ll.SV()], ids=lambda model: model.name)
@pytest.mark.parametrize("options", [{"window": 300}, {"carry": True, "horizon": [7]}])
def test_the_risk_of_a_sum_does_not_see_the_future(y, model, options):
    changed = y[:412].copy()
    changed.iloc[404:] *= 3
    first, second = (
        ll.walk_forward(model, series, 400, 50, risk=0.05, risk_horizon=5, **options).dropna()
        for series in (y[:412], changed)
    )
    same = (first["ES 0.05"] == second["ES 0.05"]).tolist()
    assert same == [True] * 5 + [False] * 3


def test_overlapping_sums_keep_the_backtests_size():
    def rejections(runs, shrink):
        rng, q, pvalues = np.random.default_rng(0), stats.norm.ppf(0.05), []
        risk = {"VaR 0.05": -shrink * q, "ES 0.05": shrink * stats.norm.pdf(q) / 0.05}
        for _ in range(runs):
            sums = np.convolve(rng.normal(0, 0.1**0.5, 2509), np.ones(10), "valid")
            table = pd.DataFrame({"horizon": 10, "actual sum": sums, **risk})
            naive = ll.kupiec(sums, table["VaR 0.05"], 0.05).pvalue
            pvalues.append([naive, *ll.backtest(table, 0.05)["kupiec":"shortfall"]])
        return (np.array(pvalues) < 0.05).mean(axis=0)

    naive, *ours = rejections(150, shrink=1.0)
    assert naive > 0.3
    assert max(ours) < 0.05 + 2 * (0.05 * 0.95 / 150) ** 0.5
    assert rejections(20, shrink=0.75)[1] > 0.8


@pytest.mark.parametrize(
    ("mine", "loss", "words"),
    [
        (lambda t: own(t, "variance").to_numpy(), "qlike", "mine is of type ndarray"),
        (lambda t: own(t, ["mean"]), "qlike", "mine has no column 'variance'"),
        (lambda t: own(t, "variance"), "quantile", "to_frame"),
        (lambda t: own(t, [VAR]), "fz0", "mine has no column 'ES 0.01'"),
        (lambda t: own(t, "variance").astype(str), "qlike", "text"),
        (lambda t: own(t, "variance").reset_index(drop=True), "qlike", "no common target"),
        (lambda t: own(t, "variance").tz_localize("UTC"), "qlike", "time zone"),
        (lambda t: own(t, "variance").iloc[[0, 0]], "qlike", "twice"),
        (lambda t: own(t, ["variance", "actual"]).shift(1), "qlike", "slipped"),
        (lambda t: t["GJR(1,1)"].drop(columns="target"), "qlike", "no column 'target'"),
        (lambda t: -own(t, VAR), "quantile", "scoring mine: Every VaR is negative"),
        (lambda t: own(t, [VAR, ES]).set_axis([ES, VAR], axis=1), "fz0", "swapped"),
    ],
)
def test_a_bad_entry_is_named(tables, mine, loss, words):
    with pytest.raises(ValueError, match=words):
        ll.league_table({**tables, "mine": mine(tables)}, loss)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda t, y: ll.league_table(t, "fz0", level=0.05), "risk=0.05"),
        (lambda t, y: ll.league_table(t, level=0.01), "qlike does not suit"),
        (lambda t, y: ll.league_table(t, "fz0", y**2), "Leave proxy= out"),
        (lambda t, y: ll.league_table(t, lambda s, h: (s - h).mean()), "for each day"),
        (lambda t, y: ll.league_table({"mine": own(t, "variance")}), "'actual'"),
        (lambda t, y: ll.backtest(own(t, [VAR])), "'actual'"),
        (lambda t, y: ll.fz0_loss([0.0, 0.0], [1.0, -2.0], [2.0, -1.0], 0.01), "position 1"),
        (lambda t, y: ll.traffic_light(y[:99], y[:99].abs()), "window=99"),
        (lambda t, y: ll.walk_forward(ll.EWMA(), y, risk_horizon=10), "needs a level"),
        (lambda t, y: ll.walk_forward(ll.EWMA(), y, 1591, risk=0.01, risk_horizon=10), "earlier"),
        (
            lambda t, y: ll.value_at_risk(ll.SV().fit(y), method="historical", horizon=10),
            "one step",
        ),
    ],
)
def test_a_bad_call_is_named(tables, y, call, words):
    with pytest.raises(ValueError, match=words):
        call(tables, y)


def test_horizons_of_risk_are_never_mixed(tables, ten_days):
    with pytest.raises(ValueError, match="Pass horizon=10"):
        ll.league_table(ten_days, "quantile")
    with pytest.raises(ValueError, match="different horizons"):
        ll.backtest({**tables, **ten_days})
