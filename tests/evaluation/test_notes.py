from functools import cache

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll

MODELS = [
    ll.EWMA(), ll.ARCH(5), ll.GARCH(), ll.GARCH(dist="t"), ll.GJR(dist="t"), ll.EGARCH(),
    ll.EGARCH(dist="t"), ll.APARCH(), ll.IGARCH(), ll.ComponentGARCH(), ll.FIGARCH(),
    ll.FuzzyGARCH(2, 1), ll.SV(), ll.SV(True), ll.SV(likelihood="exact"),
]  # fmt: skip
WINDOWS = [(index, days) for index in ("sp500", "nasdaq", "djia") for days in (250, 500, 1000)]


@cache
def awkward(case):
    """Give a series, and the terms on which to walk through it."""
    if case == "franc":
        franc = ll.log_returns(ll.load_dataset("ecb_euro_rates")["chf"].dropna())
        return franc["2012":"2015-06"], {"start": 500, "refit_every": 200}
    if case == "tea":
        tea = ll.log_returns(ll.load_dataset("commodities")["tea_kolkata"])
        return tea, {"start": 240, "refit_every": 260}
    if case == "oil":
        oil = ll.log_returns(ll.load_dataset("wti").iloc[:, 0].dropna())
        return oil["1988":"1991"], {"start": 500, "refit_every": 260}
    if case == "peg":
        peg = np.round(7.8 + 0.0003 * np.random.default_rng(1).standard_normal(800), 3)
        return ll.log_returns(peg), {"start": 500, "refit_every": 150}
    index, days = case
    y = ll.log_returns(ll.load_dataset("us_indices")[index])[-days - 500 :]
    return y, {"start": days, "window": days, "refit_every": 250}


@pytest.mark.parametrize("case", ["franc", "tea", "oil", "peg", *WINDOWS], ids=str)
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_no_forecast_is_missing_or_wild_in_silence(model, case):
    y, terms = awkward(case)
    search = ll.RealGA(20, 30) if isinstance(model, ll.FuzzyGARCH) else None
    table = ll.walk_forward(model, y, optimizer=search, **terms)
    ratio = table["variance"] / ll.walk_forward(ll.EWMA(), y, **terms)["variance"]
    assert table["variance"].notna().all()
    assert table["notes"][(ratio > 50) | (ratio < 1 / 50)].str.contains("EWMA has").all()


def test_a_refits_notes_reach_its_rows_the_league_and_the_backtest():
    y = ll.log_returns(ll.load_dataset("ecb_euro_rates")["chf"].dropna())["2012":"2015-03"]
    tables = ll.contest([ll.GARCH()], y, start=740, refit_every=50, risk=0.01)
    table = tables["GARCH(1,1)"]
    last = table.iloc[-1]
    notes = ll.GARCH().fit(y[: last["fitted_on"]]).notes
    assert any("2015-01-15 is an outlier" in note for note in notes)
    assert last["notes"].endswith(" ".join(notes))

    table.loc[:2, ["variance", "VaR 0.01"]] = np.nan
    league, tests = ll.league_table(tables), ll.backtest(table)
    counts = {"days": len(table) - 3, "left out": 3, "notes": table["notes"].ne("").sum()}
    assert league.loc["GARCH(1,1)", ["days", "left out"]].tolist() == [len(table) - 3, 3]
    with_outlier = table["notes"].str.contains("is an outlier").sum()
    assert f"outlier ({with_outlier})" in league.loc["GARCH(1,1)", "notes"].split(", ")
    uncoded = ll.league_table(
        {name: rows.drop(columns="note_codes") for name, rows in tables.items()}
    )
    assert uncoded.loc["GARCH(1,1)", "notes"] == f"other ({counts['notes']})"
    assert tests[list(counts)].to_dict() == counts
    assert league["left out"].tolist() == [3, 3]
    assert last["notes"] in league.attrs["notes"]["GARCH(1,1)"]
    assert last["notes"] in tests.attrs["notes"]


def test_clean_returns_have_no_notes_and_old_tables_still_count(sp500):
    tables = ll.contest([ll.GARCH()], sp500, start=4500, refit_every=600, risk=0.01)
    assert ll.league_table(tables)["notes"].tolist() == ["none", "none"]
    old = {name: table.drop(columns=["notes", "note_codes"]) for name, table in tables.items()}
    pd.testing.assert_frame_equal(ll.league_table(old), ll.league_table(tables))
    assert ll.backtest(old["GARCH(1,1)"]).equals(ll.backtest(tables["GARCH(1,1)"]))


def test_a_filter_that_overflows_is_refitted_out_of_turn():
    y = ll.log_returns(ll.load_dataset("us_indices")["djia"])[-1250:]
    table = ll.walk_forward(ll.EGARCH(), y, 250, 125, 250, carry=False)
    first = table[table["failure"].str.contains("out of turn")].iloc[0]
    assert first["fitted_on"] == first["origin"]
    fresh = ll.EGARCH().fit(y[: first["origin"]][-250:])
    assert first["variance"] == pytest.approx(fresh.forecast(1)["variance"][1])
    assert table["variance"].notna().all()


@pytest.mark.parametrize("carry", [False, True])
def test_an_unstable_filter_is_refitted_before_its_forecasts_are_absurd(carry):
    y = ll.log_returns(ll.load_dataset("us_indices")["djia"].dropna())[-2500:-1250]
    table = ll.walk_forward(ll.EGARCH(), y, 250, 125, 250, carry=carry)
    ratio = table["variance"] / ll.walk_forward(ll.EWMA(), y, 250, 125, 250)["variance"]
    assert table["failure"].str.contains("out of turn").any()
    assert 0.01 < ratio.min() < ratio.max() < 100


@pytest.mark.parametrize("factor", [1e-4, 252, 1e4])
def test_a_proxy_in_another_unit_is_refused(sp500, factor):
    prices = ll.load_dataset("sp500_range")
    proxy = ll.range_variance(prices["high"], prices["low"])
    tables = ll.contest([ll.GARCH()], sp500, start=4800, refit_every=300)
    assert len(ll.league_table(tables, proxy=proxy)) == 2
    with pytest.raises(ValueError, match="in another unit"):
        ll.league_table(tables, proxy=factor * proxy)


@pytest.mark.parametrize("horizon", [1, 10, 21])
def test_diebold_mariano_keeps_its_size_where_forecasts_overlap(horizon):
    rng, window = np.random.default_rng(0), np.ones(horizon)
    gaps = (np.convolve(rng.standard_normal(999 + horizon), window, "valid") for _ in range(2000))
    size = np.mean([ll.diebold_mariano(d, np.zeros(1000), horizon).pvalue < 0.05 for d in gaps])
    assert size == pytest.approx(0.05, abs=0.02)


def test_risk_needs_the_first_horizon(sp500):
    with pytest.raises(ValueError, match=r"one step ahead, which horizon=\[10\] leaves out"):
        ll.walk_forward(ll.GARCH(), sp500, horizon=[10], risk=0.01)
