"""What the core lessons say that a learner will see, against their explorers' numbers."""

from itertools import product

import numpy as np
import pytest
from teaching import test_seen_later
from teaching.seen import caption, curve, explorer_that_shows, passages, read, titles

import lessons_lib as ll
from lessons_lib.teaching.explorers.likelihood import SERIES, surface_of
from lessons_lib.teaching.explorers.steps import breeding, kalman, newton

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_every_passage_has_a_test():
    tests = [*globals(), *vars(test_seen_later)]
    assert len(passages()) >= 35
    assert [name for name in passages() if f"test_{name}" not in tests] == []


def test_market_volatility():
    shown = explorer_that_shows("market_volatility", "twice as volatile", "half as", "about 15%")
    stocks, oil, euro = (
        read(shown, "deviation #", market=name)
        for name in ("S&P 500", "crude oil", "euro in dollars")
    )
    assert (oil / stocks, euro / stocks) == approx((2, 0.5), rel=0.06)
    volatility = curve(shown, 1, 0, market="euro in francs", window=252)
    days = shown.figure.axes[1].lines[0].get_xdata()
    assert str(days[np.nanargmin(np.diff(volatility))]).startswith("2016-01")
    assert curve(shown, 0, 0).min() == approx(-15, abs=0.6)


def test_shuffled_returns():
    shown = explorer_that_shows("shuffled_returns", "cannot change", "zero at lag 20", "50 to 100")
    assert read(shown, "kurtosis #.*kurtosis #") == [11.2, 11.2]
    assert abs(curve(shown, 1, "shuffled")).max() < 0.05
    memory = curve(shown, 1, "shuffled", block=20)
    assert memory[:20] == approx(
        curve(shown, 1, "real")[:20] * np.arange(19, -1, -1) / 20, abs=0.07
    )
    assert abs(memory[20:].mean()) < 0.02
    assert (curve(shown, 1, "shuffled", block=100)[70:] < curve(shown, 1, "real")[70:]).all()


def test_arch_test():
    shown = explorer_that_shows("arch_test", "About 5%", "Nearly 100%", "about a third")

    def rejected(**values):
        return read(shown, "#% reject", **values)

    assert [rejected(alpha=0, n=n) for n in (250, 1000)] == approx([5, 5], abs=3)
    assert rejected(alpha=0.2, n=1000) >= 97
    assert rejected(n=100) == approx(33, abs=6)
    assert rejected(n=250, lags=10) < rejected(lags=1) - 15


def test_arch_path():
    shown = explorer_that_shows("arch_path", "quieter", "9, and then 22.6", "never settles")
    ordinary = [np.median(abs(curve(shown, 0, 0, alpha=alpha))) for alpha in (0, 0.5, 0.9)]
    assert ordinary == sorted(ordinary, reverse=True)
    for alpha, kurtosis in [(0.5, 9), (0.55, 22.6)]:
        assert read(shown, "Kurtosis #", alpha=alpha) == kurtosis
        assert np.median([curve(shown, 1, 1, seed=seed)[-1] for seed in range(5)]) < 0.9 * kurtosis
    assert "No kurtosis" in titles(shown, alpha=0.7)


def test_garch_path():
    shown = explorer_that_shows("garch_path", "half in 7 days", r"0.10,\ \beta = 0.88", "by 0.01")
    high = read(shown, "Starts at #, halves in #", alpha=0.3, beta=0.6)
    low = read(shown, "Starts at #, halves in #", alpha=0.03, beta=0.87)
    assert high[0] > 10 * low[0]
    assert high[1] == low[1] == 7
    assert np.ptp(curve(shown, 0, "±2", alpha=0, beta=0.5)) < 1e-9
    model = curve(shown, 1, "this model", alpha=0.1, beta=0.88)
    assert np.abs(model - curve(shown, 1, "S&P")).mean() < 0.04
    assert "no fourth moment" in titles(shown, alpha=0.11)
    assert "no fourth moment" in titles(shown, alpha=0.1, beta=0.89)
    assert "Explosive" in titles(shown, alpha=0.3, beta=0.8)


def test_forecast_fan():
    shown = explorer_that_shows("forecast_fan", "both double", "Only the fan", "median *falls*")
    before = read(shown, "half-life # days, long-run volatility #")
    after = read(shown, "half-life # days, long-run volatility #", persistence=0.99)
    assert np.divide(after, before) == approx([2, np.sqrt(2)], rel=0.02)
    assert curve(shown, 0, "forecast") == approx(curve(shown, 0, "forecast", alpha=0))
    assert curve(shown, 0, "median") == approx(curve(shown, 0, "forecast"))
    for alpha, explodes in [(0.25, False), (0.02, True)]:
        assert (curve(shown, 0, "median", persistence=1.01, alpha=alpha)[-1] > 3) == explodes
        assert curve(shown, 0, "forecast")[0] == approx(3)


def test_fit_by_hand():
    shown = explorer_that_shows("fit_by_hand", "Zero, for every", "−1,108.5", "0.14", "0.82")

    def loglik(alpha, beta):
        return read(shown, "Log-likelihood #", alpha=alpha, beta=beta)

    assert abs(curve(shown, 1, 0, alpha=0, beta=0.9)).max() < 1e-9
    around = product((0.12, 0.14, 0.16), (0.8, 0.82, 0.84))
    assert max(loglik(*point) for point in around) < loglik(0.14, 0.82) + 0.5
    assert loglik(0.14, 0.82) == approx(-1108.5, abs=0.2)
    assert loglik(0.18, 0.78) > loglik(0.18, 0.82) + 10


def test_newton_steps():
    shown = explorer_that_shows("newton_steps", "= 1.34", "a quarter is accepted", "From the third")
    assert "α + β = 1.341, which is not allowed" in caption(shown, step=5)
    halvings = [one.halvings for one in newton.newton_iterations(surface_of(SERIES[0]))]
    assert halvings[1] == 2
    assert not any(halvings[2:])


def test_likelihood_surface():
    shown = explorer_that_shows("likelihood_surface", "Newton is at the top", "about 3 points")
    assert read(shown, "# below") == 0 < read(shown, "# below", method="steepest ascent")
    assert read(shown, "# below", method="Newton", series=SERIES[1]) == 0
    assert read(shown, "# below", alpha=0.05, beta=0.9) == approx(3.3, abs=0.05)


def test_common_factor():
    shown = explorer_that_shows("common_factor", "0.85 to 0", "0 to 0.72", "0.950 to 0.908")

    def betas(c):
        stems = shown.set(c=c).figure.axes[0].collections[0].get_segments()
        return [stem[1, 1] for stem in stems[2:]]

    assert betas(0) == approx([0.85, 0])
    assert read(shown, "Persistence #.*at most #") == [0.95, 0]
    assert betas(0.85) == approx([0, 0.72], abs=0.005)
    assert read(shown, "Persistence #.*at most #") == approx([0.9075, 0], abs=0.00051)
    assert read(shown, "at most #", extra=0.02) >= 0.02


def test_lag_weights():
    shown = explorer_that_shows("lag_weights", "at the persistence", "nearly twice", "exactly 1")

    def roots():
        return sorted(line.get_xdata()[0] for line in shown.figure.axes[1].lines)

    short = read(shown, "Half-life: #", alpha2=0, beta1=0.9, beta2=0)
    assert roots() == approx([0, 0.95])
    assert 1.8 < read(shown, "Half-life: #", beta1=0, beta2=0.9) / short < 2
    assert roots()[0] < -0.9
    assert read(shown, "root: #", beta2=0.95) == read(shown, "root: #", beta2=0.9, alpha2=0.05) == 1


def test_news_impact():
    shown = explorer_that_shows("news_impact", "About zero", "hardly reaches", "only about 1.1")
    assert abs(curve(shown, 1, "simulated", asymmetry=0).mean()) < 0.01
    assert curve(shown, 1, "S&P").mean() < curve(shown, 1, "simulated", asymmetry=1).mean() < -0.02
    for model, calms in [("GJR", False), ("EGARCH", True)]:
        line = curve(shown, 0, 0, model=model, asymmetry=1.5)
        assert (line[-1] < line[50] - 1e-9) == calms

    def fall_and_flat(model, today):
        return curve(shown, 0, 0, model=model, asymmetry=0.5, today=today)[[10, 50]]

    assert np.diff(fall_and_flat("GJR", 0.5)) == approx(np.diff(fall_and_flat("GJR", 3)))
    assert np.divide(*fall_and_flat("EGARCH", 0.5)) > 3
    assert fall_and_flat("EGARCH", 3)[0] / 3**2 == approx(1.1, abs=0.06)


def test_toy_evolution():
    shown = explorer_that_shows(
        "toy_evolution", "Copies of one string", "near 0.35", "little or no"
    )

    def ends(size, mutation):
        pattern = "# different.*Best #, mean #"
        runs = [read(shown, pattern, size=size, mutation=mutation, seed=k) for k in range(8)]
        return np.mean(runs, axis=0)

    strings, stuck, _ = ends(4, 0)
    assert strings == 1
    assert stuck < 0.9 < ends(4, 0.05)[1]
    assert ends(30, 0.5)[2] == approx(0.35, abs=0.03)
    assert ends(30, 0)[2] > ends(30, 0.05)[2]


def test_ga_steps():
    explorer_that_shows("ga_steps", "Several, in every", "one in twelve", "Mostly not", "a 127th")
    run = breeding.breed(surface_of(SERIES[1]).heights, 7, temperature=800, mutation=0.1, seed=7)
    between = []
    for now in run:
        assert 12 - len(set(now.parents)) >= 2
        assert now.chances == approx(1 / 12, rel=0.05)
        parents = breeding.decode(now.bits[now.parents]).reshape(6, 2, 2).repeat(2, axis=0)
        children = breeding.decode(now.crossed)
        is_inside = (parents.min(axis=1) < children) & (children < parents.max(axis=1))
        between += is_inside.all(axis=1).tolist()
    assert np.mean(between) < 0.3
    first, last = breeding.decode(np.eye(14, dtype=int)[[0, 6]])[:, 0] / 0.6
    assert (first, last) == approx((0.5, 1 / 127), rel=0.01)


def test_population():
    shown = explorer_that_shows("population", "more than 3 points", "to meet it", "copies of one")
    assert np.median(curve(shown, 1, "median", generation=60)) > 3
    sharp = {"algorithm": "binary, sharper roulette", "mutation": 0.01}
    assert curve(shown, 1, "median", **sharp)[-1] < 0.5
    best = curve(shown, 1, "best", mutation=0, size=10)
    assert best[20] == best[-1] == approx(curve(shown, 1, "median")[-1])


def test_kalman_steps():
    explorer_that_shows("kalman_steps", "never moves", "2.7 now moves it by 0.7", "4.2", "by 3.4")
    table = kalman.kalman_table()
    assert table["prior"].tolist()[1:] == table["posterior"].tolist()[:-1]
    assert (table["P_posterior"] < table["P_prior"].clip(upper=1)).all()
    moves = (table["posterior"] - table["prior"]).iloc[[0, 13]].abs()
    assert table["innovation"].iloc[[0, 13]].abs().tolist() == approx([4.2, 2.7], abs=0.05)
    assert moves.tolist() == approx([3.4, 0.7], abs=0.05)


def test_kalman_gain():
    shown = explorer_that_shows("kalman_gain", "smallest at the true ratio", "stands still")
    ratios = shown.controls["ratio"].options
    results = {ratio: read(shown, "Error #, .* on #%", ratio=ratio) for ratio in ratios}
    assert min(results, key=results.get) == 0.03
    assert results[0.0001][1] < 60 < 95 <= results[10][1]
    assert np.ptp(curve(shown, 0, "estimate", ratio=0.03, gap=40)[99:140]) == 0
    assert curve(shown, 1, 0)[140] > 3 * curve(shown, 1, 0)[99]


def test_drifting_beta():
    shown = explorer_that_shows("drifting_beta", "ends at 1.18", "jumps about", "values, 0.1")
    steps = shown.controls["step"].options
    results = {step: read(shown, "likelihood #; .* is #", step=step) for step in steps}
    assert max(results, key=results.get) == 0.1
    weekly = ll.load_dataset("us_indices").apply(ll.log_returns).resample("W").sum()
    assert results[0][1] == round(np.polyfit(weekly["sp500"], weekly["nasdaq"], 1)[0], 2) == 1.18
    assert np.diff(curve(shown, 0, 0, step=1)).std() > 0.5


def test_sv_filter():
    shown = explorer_that_shows("sv_filter", "less than 10%", "The second, by far", "about right")
    assert read(shown, "explains #%", phi=0.5, sigma=0.5) < 10
    predicted, filtered, smoothed = (
        read(shown, "explains #%", phi=0.98, sigma=0.2, estimate=name)
        for name in ("predicted", "filtered", "smoothed")
    )
    assert smoothed - filtered >= 4 * (filtered - predicted)
    coverage = [read(shown, "holds on #%", estimate="filtered", seed=k) for k in range(8)]
    assert np.mean(coverage) == approx(95, abs=2)
