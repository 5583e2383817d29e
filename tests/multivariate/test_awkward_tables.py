"""Tables that deserve a note, and input that is refused."""

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll
from lessons_lib.teaching import explorers
from lessons_lib.teaching.explorers.correlations import PAIRS, pair_fit

pytestmark = pytest.mark.filterwarnings("error")

NOISE = np.random.default_rng(0).standard_normal((800, 2))
STILL = np.random.default_rng(2).standard_normal((800, 2))  # noise in which a peaks at 0
GIVEN = {"a": 0.04, "b": 0.9, "rho": 0.5, "mu": 0.0, "omega": 0.05, "alpha1": 0.08, "beta1": 0.87}


def oil_and_shares():
    prices = [ll.load_dataset("wti"), ll.load_dataset("us_indices")["sp500"]]
    return pd.concat(prices, axis=1, sort=True)["2000":"2018"]


def holidays_filled():
    return oil_and_shares().asfreq("B").ffill()[2:].apply(ll.log_returns)


def returns_of(name):
    return ll.load_dataset(name).dropna().apply(ll.log_returns)


NOTED = {
    "chf: The residual at 2015-01-15": lambda _: returns_of("ecb_euro_rates"),
    "tea_kolkata: 16% of the returns are tied": lambda _: returns_of("commodities"),
    "peg: 50% of the returns are tied": lambda r: r.assign(
        peg=NOISE[:, 0] * np.repeat([1, 0], 400)
    ),
    "usd, krone: these are nearly the same": lambda r: r.assign(krone=r["usd"] + NOISE[:, 0] / 500),
    "gbp follows usd a step later": lambda r: r.assign(gbp=r["gbp"].shift())[1:],
    "sp500: the price stands still": lambda _: holidays_filled(),
    "The sample is short": lambda r: r[:30],
    "looks like prices": lambda r: np.exp(r.cumsum() / 100),
    "The estimate of a is 0": lambda _: STILL,
    "a + b is": lambda r: r.assign(late=np.append(NOISE[:300, 0], r["usd"][300:])),
}


@pytest.mark.parametrize("note", NOTED)
def test_an_awkward_table_gets_sound_correlations_and_a_note(few, note):
    fit = ll.DCC().fit(NOTED[note](few))
    assert note in " ".join(fit.notes)
    assert fit.forecast(2).notes == fit.notes
    assert "Note:" in fit.summary()
    count = len(fit.margins)
    assert np.linalg.eigvalsh(fit.correlations().to_numpy().reshape(-1, count, count)).min() > 0


def test_sound_tables_get_no_note_about_their_calendar(currencies):
    assert ll.DCC().fit(oil_and_shares().dropna().apply(ll.log_returns)).notes == []
    # The pound is quoted to so few digits that it stands still on 1.8% of these days.
    assert "stands still" not in " ".join(ll.DCC().fit(currencies[-400:]).notes)


def test_without_dynamics_a_and_b_have_no_errors():
    fit = ll.DCC().fit(STILL)
    assert fit.loglik == pytest.approx(ll.CCC().fit(STILL).loglik)
    for kind in ("two-step", "naive", "hessian"):
        assert fit.std_errors(kind)[["a", "b"]].isna().all()


def test_a_margin_without_errors_is_named_with_the_way_out(currencies):
    without_waves = ll.ComponentGARCH(fixed={"alpha1": 0.0})  # so that any beta would do
    fit = ll.DCC(without_waves).fit(currencies[-1500:])
    assert fit.std_errors()[["a", "b"]].isna().all()
    assert "usd, gbp, jpy: the margin has no standard errors" in " ".join(fit.notes)
    assert fit.std_errors("naive")[["a", "b"]].gt(0).all()


def test_a_model_that_does_not_suit_the_table_gets_a_note(few):
    assert "pass dist='t' to DCC" in " ".join(ll.DCC(ll.GJR(dist="t"), "normal").fit(few).notes)
    many = np.random.default_rng(0).standard_normal((300, 20))
    assert "few for 20 series" in " ".join(ll.EWMACovariance().fit(many).notes)


def test_a_fit_keeps_its_own_copy_of_the_table(few):
    table = few.copy()
    fit = ll.DCC().fit(table)
    table.iloc[:] = 0.0
    assert fit.correlation("usd", "gbp").equals(ll.DCC().fit(few).correlation("usd", "gbp"))


BAD_TABLES = {
    r"different calendars.* 2000-01-04.*log_returns": lambda _: np.log(oil_and_shares()).diff(),
    r"\['usd', 'gbp', 'cross'\], one is a copy": lambda r: r.assign(cross=r["usd"] - r["gbp"]),
    r"\['jpy', 'twice'\], one is a copy": lambda r: r.assign(twice=2 * r["jpy"]),
    "'peg': The series is constant": lambda r: r.assign(peg=0.0),
    "'usd'.* missing": lambda r: r.diff(),
    "'gbp'.* infinite": lambda r: r.assign(gbp=np.append(r["gbp"][1:], np.inf)),
    "'name'": lambda r: r.assign(name="text"),
    "oldest to newest": lambda r: r[::-1],
    "too short": lambda r: r[:10],
    "empty": lambda r: r[:0],
    "not a Series": lambda r: r["usd"],
    "two series or more": lambda r: r[["usd"]],
    "Two columns are called 'usd'": lambda r: r[["usd", "usd"]],
    "is 800, beyond the limit of 100": lambda r: r.T,
    "need at least 40 days": lambda _: NOISE[:300].reshape(30, 20),
}


@pytest.mark.parametrize("message", BAD_TABLES)
def test_a_bad_table_is_refused_with_its_cause(few, message):
    with pytest.raises(ValueError, match=message):
        ll.DCC().fit(BAD_TABLES[message](few))


def simulate(n=10, **changes):
    return ll.DCC().simulate({**GIVEN, **changes}, n, columns=["x", "y", "z"])


BAD_CALLS = {
    "GARCH-type": lambda _: ll.DCC(ll.SV()),
    "margins takes": lambda _: ll.DCC(ll.GARCH),
    "dist='ged' is unknown": lambda _: ll.CCC(dist="ged"),
    "decay must lie": lambda _: ll.EWMACovariance(1.0),
    "one for each column": lambda r: ll.DCC({"usd": ll.GARCH()}).fit(r),
    "no series 'chf'": lambda r: ll.CCC().fit(r).correlation("usd", "chf"),
    "a list of 3 numbers": lambda r: ll.CCC().fit(r).portfolio_variance([0.5, 0.5]),
    "weight of 'usd'": lambda r: ll.CCC().fit(r).predictive({"usd": np.nan}),
    "Every weight is zero": lambda r: ll.CCC().fit(r).predictive([0, 0, 0]),
    "kind='robust' is unknown": lambda r: ll.CCC().fit(r).std_errors("robust"),
    "horizon is 1,000,000": lambda r: ll.CCC().fit(r).forecast(10**6),
    "a [+] b = 1.1": lambda _: simulate(a=0.2),
    "not those of a correlation matrix": lambda _: simulate(rho=-0.6),
    "Unknown parameters: omgea": lambda _: simulate(omgea=0.1),
    "b must be a finite number": lambda _: simulate(b=np.nan),
    "margin of 'y'.*omega": lambda _: simulate(**{"omega[y]": -1.0}),
    "Days times series": lambda _: simulate(10**9),
    "do not name the series": lambda _: ll.DCC().simulate(GIVEN, 10),
    "is missing": lambda r: ll.DCC().filter({"a": 0.1, "b": 0.8}, r),
    "became singular": lambda _: ll.EWMACovariance().simulate({"rho": 0}, 10**5, columns=[1, 2]),
    "no finite likelihood": lambda r: ll.EWMACovariance().filter({}, r.assign(twin=r["usd"])),
    "use walk_forward": lambda r: ll.walk_portfolio(ll.GARCH(), r, [1, 1, 1]),
    "nothing to forecast": lambda r: ll.walk_portfolio(ll.CCC(), r, [1, 1, 1]),
    "No fit succeeded": lambda r: ll.walk_portfolio(ll.CCC(), r, [1, 1, 1], 790, window=5),
    "with itself": lambda r: ll.walk_hedge(ll.CCC(), r, "usd", "usd", 700),
}


@pytest.mark.parametrize("message", BAD_CALLS)
def test_a_bad_call_is_refused_with_its_cause(few, message):
    with pytest.raises(ValueError, match=message):
        BAD_CALLS[message](few)


def test_the_filter_takes_a_series_that_never_moves_and_says_so(few):
    (note,) = ll.DCC().filter({**GIVEN, "mu": 0.1}, few.assign(peg=0.0)).notes
    assert note.startswith("peg: the returns never change")


@pytest.mark.parametrize("pair", PAIRS)
def test_the_explorer_draws_what_the_filter_gives(pair):
    fit, explorer = pair_fit(pair), explorers.correlation_path().set(pair=pair, a=0.1, b=0.95)
    run = fit.model.filter({**fit.params, "a": 0.1, "b": 0.899}, fit.returns)
    (ax,) = explorer.figure.axes
    np.testing.assert_allclose(
        ax.lines[0].get_ydata(), run.correlation(*fit.margins)["2008":"2016"]
    )
    assert f"{fit.loglik - run.loglik:,.1f} below" in ax.get_title("left")
