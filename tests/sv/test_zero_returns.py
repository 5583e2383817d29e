import numpy as np
import pandas as pd
import pytest
from scipy import integrate

import lessons_lib as ll
from lessons_lib.fast.sv import logliks
from lessons_lib.filters.readings import LogSquares, floored_log_squares, noise_moments
from lessons_lib.filters.sv_state import kalman_filter

TRUTH = {"level": 0.0, "phi": 0.97, "sigma": 0.2}
TICKS = {0.1: 0.235, 0.2: 0.48}  # that round these shares of the returns to zero
BOTH = pytest.mark.parametrize("likelihood", ["kalman", "exact"])


def with_zeros(kind, share, seed, n=3000):
    y = ll.SV().simulate(TRUTH, n, seed)["returns"].to_numpy() + 0.05
    stale = np.random.default_rng(100 + seed).random(n) < share
    if kind == "wiped":
        return np.where(stale, 0, y)
    if kind == "caught up":
        return pd.Series(y.cumsum()).mask(stale).ffill().diff().dropna().to_numpy()
    return np.diff(np.round(y.cumsum() / TICKS[share])) * TICKS[share]


KINDS = [("wiped", 0), *((k, s) for k in ("wiped", "caught up", "rounded") for s in TICKS)]


@pytest.mark.parametrize(("kind", "share"), KINDS)
@pytest.mark.parametrize(("likelihood", "n", "count"), [("kalman", 3000, 200), ("exact", 1500, 40)])
def test_estimates_centre_on_the_truth_and_cover_it(likelihood, n, count, kind, share):
    series = [with_zeros(kind, share, seed, n) for seed in range(count)]
    assert np.mean([(y == 0).mean() for y in series]) == pytest.approx(share, abs=0.01)
    fits = [ll.SV(likelihood=likelihood).fit(y) for y in series]
    estimates = pd.DataFrame([fit.params for fit in fits])
    assert estimates["phi"].median() == pytest.approx(0.97, abs=0.02)
    assert estimates["sigma"].median() == pytest.approx(0.2, rel=0.15)
    errors = pd.DataFrame([fit.std_errors() for fit in fits]).to_numpy()
    assert (((estimates - pd.Series(TRUTH)).abs() < 1.96 * errors).mean().iloc[1:] >= 0.85).all()


def test_fullers_transform_is_biased_and_says_so():
    fits = [ll.SV(inliers="fuller").fit(with_zeros("wiped", 0, seed)) for seed in range(40)]
    assert np.median([fit.params["sigma"] for fit in fits]) < 0.18
    assert any("biases sigma" in note for note in fits[0].notes)


def test_the_floor_is_the_mean_of_what_it_replaces():
    mean = integrate.quad(lambda e: np.log(e**2) / 0.3, 0, 0.3)[0]
    assert floored_log_squares(np.zeros(1), np.array([0.3])) == pytest.approx(mean)


def test_missing_readings_equal_those_of_the_matrix_filter(sp500):
    e, point = sp500.to_numpy()[:600] - 0.01, np.array([-0.3, 0.95, 0.2, 0, np.inf])
    o, (mean, noise) = np.log(e**2), noise_moments(np.inf, False)
    o[[0, 1, 50, 51, 52, 300]] = np.nan
    matrix = ll.StateSpace(0.95, 1, 0.04, noise - 1, -0.3 * 0.05, mean).run(o)
    _, filtered, terms = kalman_filter(point, LogSquares(o, e, False, 1.0))
    np.testing.assert_allclose(filtered[0], matrix.filtered.mean[:, 0], atol=1e-10)
    assert terms.sum() == pytest.approx(matrix.loglik, abs=1e-9)
    assert logliks(point[None], o, e, False, 1.0) == pytest.approx([matrix.loglik])


@pytest.mark.parametrize("kind", ["wiped", "caught up"])
def test_the_grid_skips_days_as_the_particle_filter_does(kind):
    y, model = with_zeros(kind, 0.2, 0, 300), ll.SV(True, likelihood="exact")
    run = model.filter(TRUTH | {"delta": -0.05}, y)
    assert run.nobs == pytest.approx((y != 0).sum(), abs=3)
    assert run.loglik == pytest.approx(model.particle_filter(run.params, y, 20_000).loglik, abs=0.3)
    shift = run.nobs * np.log(10)
    larger = {"level": np.log(100), "phi": 0.97, "sigma": 0.2, "delta": -0.005}
    assert model.loglik(larger, 10 * y) == pytest.approx(run.loglik - shift)
    assert len(run.smoothed_volatility()) == len(y)


@BOTH
@pytest.mark.parametrize("kind", ["wiped", "caught up", "rounded"])
def test_a_carried_state_reads_zeros_as_the_filter_does(likelihood, kind):
    y, model = with_zeros(kind, 0.2, 1, 1100), ll.SV(likelihood=likelihood, mean="zero")
    carried, again = (ll.walk_forward(model, y, 1050, 50, carry=c) for c in (True, False))
    np.testing.assert_allclose(carried["variance"], again["variance"], rtol=0.02)


def test_a_likelihood_that_skips_days_meets_none_that_scores_them():
    y, exact = with_zeros("wiped", 0.1, 0, 600), ll.SV(likelihood="exact")
    with pytest.raises(ValueError, match=r"days without a trade as missing.*y\[y != 0\]"):
        ll.compare([exact.fit(y), ll.GARCH().fit(y)])
    assert len(ll.compare(ll.fit_all([exact, ll.GARCH()], y[y != 0]))) == 2
    scored = ll.SV(likelihood="exact", inliers="none").filter(TRUTH, y)
    assert scored.nobs == 600
    assert any("can erase phi" in note for note in scored.notes)


def test_even_a_few_stale_days_are_skipped_since_they_would_raise_sigma():
    series = [with_zeros("wiped", 0.03, seed) for seed in range(60)]
    default, as_they_are = (
        np.median([model.fit(y).params["sigma"] for y in series])
        for model in (ll.SV(), ll.SV(inliers="none"))
    )
    assert default == pytest.approx(0.2, rel=0.05)
    assert as_they_are > 0.22


@BOTH
@pytest.mark.parametrize("moves", [1, 3])
def test_a_price_that_hardly_ever_moves_is_refused(likelihood, moves):
    y = np.append(np.zeros(300), [0.4, -1.3, 2.9][:moves])
    with pytest.raises(ValueError, match=f"moves on only {moves} of"):
        ll.SV(likelihood=likelihood).fit(y)


def test_zeros_around_a_zero_mean_give_a_sound_exact_forecast():
    y = with_zeros("wiped", 0.3, 0, 300)
    fit = ll.SV(likelihood="exact", mean="zero").fit(y)
    assert 0.2 < fit.forecast(1)["variance"][1] / y.var() < 5
    assert any("taken as missing" in note for note in fit.notes)


@BOTH
def test_blurred_ties_get_a_note(likelihood):
    excess = with_zeros("wiped", 0.15, 0, 1000) - np.linspace(0.01, 0.02, 1000)
    notes = ll.SV(likelihood=likelihood).filter(TRUTH, excess).notes
    assert any("almost exactly" in note for note in notes)


@pytest.mark.parametrize(
    "model", [ll.GARCH(), ll.GJR(dist="t"), ll.EGARCH(), ll.EWMA(), ll.FuzzyGARCH(1, 1), ll.SV()]
)
@pytest.mark.parametrize(("kind", "cause"), [("wiped", "trade|missing"), ("rounded", "coarse")])
def test_every_model_names_many_ties(model, kind, cause):
    assert pd.Series(model.fit(with_zeros(kind, 0.2, 0, 600)).notes).str.contains(cause).any()


def test_an_estimated_mean_maximises_the_likelihood_of_a_given_one(sp500):
    y, model = sp500[-800:], ll.SV(likelihood="exact", mean="estimated")
    fit, given = model.fit(y), ll.SV(likelihood="exact", mean="zero")
    mu, rest = fit.params["mu"], fit.params.drop("mu")
    assert list(fit.params.index) == ["mu", "level", "phi", "sigma"]
    assert fit.loglik == pytest.approx(given.loglik(rest, y - mu))
    assert all(given.fit(y - mu - shift).loglik < fit.loglik for shift in (-0.01, 0.01))
    assert fit.loglik > ll.SV(likelihood="exact").fit(y).loglik
    assert ll.compare([fit, ll.GARCH().fit(y)])["parameters"].tolist() == [4, 4]
    assert fit.forecast(2)["mean"].tolist() == [mu, mu]
    assert model.fit(y / 100).params["mu"] == pytest.approx(mu / 100, rel=1e-4)
    with pytest.raises(ValueError, match="needs likelihood='exact'"):
        ll.SV(mean="estimated")


def test_the_estimated_means_interval_covers_it():
    model, truth = ll.SV(likelihood="exact", mean="estimated"), {"mu": 0.3} | TRUTH
    fits = [model.fit(model.simulate(truth, 2000, seed)["returns"]) for seed in range(40)]
    assert np.mean([abs(f.params["mu"] - 0.3) < 1.96 * f.std_errors()["mu"] for f in fits]) >= 0.85


def published_to_one_decimal(seed, months=240):
    """A rate that swings between about 4 and 10, as unemployment does."""
    cycle = 50 * np.sin(np.arange(months + 1) * 2 * np.pi / 200 + seed)
    log_rate = cycle + np.random.default_rng(seed).normal(0, 1.8, months + 1)
    return 100 * np.diff(np.log((6.3 * np.exp(log_rate / 100)).round(1)))


@BOTH
def test_a_tick_that_changes_with_the_level_is_read_as_rounding(likelihood):
    ratios, skipped = [], []
    for seed in range(20):
        y = published_to_one_decimal(seed)
        fit = ll.SV(likelihood=likelihood).fit(y)
        ratios.append(fit.volatility.mean() / y.std())
        skipped.append(len(y) - fit.nobs)
    assert np.mean(np.array(skipped) > 0) <= 0.1
    assert np.median(ratios) == pytest.approx(1, abs=0.15)
