"""What the later lessons say that a learner will see, against their explorers' numbers."""

import numpy as np
import pytest
from teaching.seen import bars, curve, explorer_that_shows, read, titles

from lessons_lib import SV
from lessons_lib.evaluation.losses import diebold_mariano
from lessons_lib.teaching.explorers.common import market_returns
from lessons_lib.teaching.explorers.evaluation import _savings
from lessons_lib.teaching.explorers.steps import particles
from lessons_lib.teaching.tasks.originals import course_version

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_allocation():
    shown = explorer_that_shows(
        "allocation", "from 4.0 to 1.7", "from 0.80 to 0.03", "ends at 0.52", "about 0.8"
    )
    gaps = "Gap: # at 10,000, # at the end"
    assert read(shown, gaps, size=10, restarts=1) == approx([4.0, 1.7], abs=0.05)
    early, late = read(shown, gaps, size=50)
    assert [early, late] == approx([0.80, 0.03], abs=0.005)
    assert early > 20 * late
    assert read(shown, gaps, size=10, restarts=20)[1] == approx(0.52, abs=0.005)
    band = shown.figure.axes[1].collections[0].get_paths()[0].vertices
    assert band[band[:, 0] == 100_000, 1].min() > 0
    ends = [read(shown, gaps, size=50, restarts=1, process=name)[1] for name in "ABCD"]
    assert max(ends[:3]) < 0.1
    assert ends[3] == approx(0.8, abs=0.05)


def test_fuzzy_blend():
    shown = explorer_that_shows("fuzzy_blend", "a switch at zero", "one half", "The nervous rule")
    weight = curve(shown, 0, 0, spread1=0.1, spread2=0.1)
    middle = len(weight) // 2
    assert weight[: middle - 2] == approx(1, abs=1e-6)
    assert weight[middle + 2 :] == approx(0, abs=1e-6)
    assert curve(shown, 0, 0, centre1=1.5) == approx(0.5)
    assert np.ptp(read(shown, "-3%: #. .*3%: #")) == 0
    blend = curve(shown, 1, "blend")
    assert curve(shown, 1, "blend", centre1=0, centre2=0) == approx(blend)
    assert curve(shown, 0, 0, centre1=-1.5, centre2=1.5, spread1=3, spread2=1)[-1] > 0.99


def test_particle_steps():
    explorer_that_shows("particle_steps", "more than a third", "two or three", "0.7%", "1.0%")
    week = particles.exact_week()
    days = particles.particle_days(week, particles.COUNT, seed=0)
    assert days[0].effective > 0.9 * particles.COUNT
    assert len(set(days[0].parents)) < 2 / 3 * particles.COUNT
    assert 1.5 < days[3].effective < 3.5
    assert days[3].cloud.max() < week.posteriors[3] @ week.nodes
    assert days[4].weights @ np.exp(days[4].cloud / 2) == approx(0.7, abs=0.05)
    assert week.posteriors[4] @ np.exp(week.nodes / 2) == approx(1.0, abs=0.05)


def test_filter_error():
    shown = explorer_that_shows("filter_error", "In jumps", "first two sets", "Too high")
    assert abs(np.diff(curve(shown, 1, 0))).max() < 0.2  # the opening picture shows no jump
    errors = [read(shown, "off by #", days=251, seed=seed) for seed in range(12)]
    assert min(errors[:2]) > 0
    assert -min(errors) > max(errors)
    assert abs(np.diff(curve(shown, 1, 0))).max() > 20 * np.median(abs(np.diff(curve(shown, 1, 0))))
    assert read(shown, "off by #", method="grid", count=64, phi=0.995) > 1
    assert read(shown, "off by #", phi=0.999) > 100
    assert np.mean(np.diff(curve(shown, 1, 0)) > 0) > 0.95
    _, _, moves = course_version("sv_grid")(-0.2, 0.999, np.sqrt(1 - 0.999**2), 64)
    assert moves.sum(axis=1).max() > 1.5


def test_four_times_the_particles_halve_the_error():
    explorer_that_shows("filter_error", "About four times as many")
    y, params = market_returns("S&P 500").loc["2018"], {"level": -0.2, "phi": 0.98, "sigma": 0.2}
    few, many = (
        np.std([SV().particle_filter(params, y, count, seed).loglik for seed in range(60)])
        for count in (128, 512)
    )
    assert few / many == approx(2, abs=0.5)


def test_leverage_response():
    quotations = "EGARCH's does not change", "About ten times", "3 to 31", "31 to 38"
    shown = explorer_that_shows("leverage_response", *quotations)
    low, exploding = read(shown, r"× #.*\| # of")
    egarch = curve(shown, 0, "EGARCH")
    assert read(shown, "× #", today=4) == approx(low**4, abs=0.02)
    assert curve(shown, 0, "EGARCH") == approx(egarch)
    assert (exploding, read(shown, "# of 100", delta=-0.14, today=1)) == (3, 31)
    assert read(shown, "# of 100", today=4) == 38
    assert curve(shown, 1, 0)[252] < 38 / 2


def test_sample_length():
    shown = explorer_that_shows("sample_length", "More than 40", "about 750", "about 30")
    assert read(shown, "# of 100") == 0
    assert read(shown, "# of 100", months=79) > 40
    assert read(shown, "# of 100", months=300) > 10
    assert read(shown, "# of 100", months=150) == approx(30, abs=5)
    assert read(shown, "# of 100", months=79, spread=1.1) == approx(30, abs=5)
    assert read(shown, "# of 100", months=750, spread=0.7) <= 5
    assert read(shown, "# of 100", spread=0.35) > 20


def test_refit_schedule():
    shown = explorer_that_shows("refit_schedule", "125 or 250", "almost nothing", "two of the")

    def saving(market, window=1000, refit="a quarter"):
        return read(shown, "EWMA: #", market=market, window=window, refit=refit)

    stocks, oil, euro = shown.controls["market"].options
    for market in (stocks, oil, euro):
        assert max(saving(market, 125), saving(market, 250)) < 0 < saving(market)
        short, long = (
            np.abs(np.diff(curve(shown, 1, 0, window=window))).mean() for window in (125, 1000)
        )
        assert short > 3 * long
        daily = _savings(market)
        assert diebold_mariano(daily[1000, 63], daily[2500, 63]).pvalue > 0.05
    for market in (stocks, oil):
        assert saving(market, refit="a month") - saving(market, refit="a year") < 0.006
    month, year, never = (saving(euro, refit=when) for when in ("a month", "a year", "never"))
    assert year < month / 2 < month < never
    assert saving(oil, refit="never") < 0 < saving(oil)
    assert sum(saving(market) > saving(market, 2500) for market in (stocks, oil, euro)) == 2


def test_var_breaches():
    shown = explorer_that_shows("var_breaches", "22 of the 29", "21 breaches to 15", "tail to 8")
    pattern = "# breaches.*p = #.*p = #"
    assert max(read(shown, pattern)[1:]) < 0.05
    breaches, kupiec, independence = read(shown, pattern, model="constant variance")
    assert breaches == 29
    assert min(kupiec, independence) > 0.05
    years, so_far = shown.figure.axes[1].lines[0].get_data()
    assert np.asarray(so_far)[np.asarray(years) < 2012][-1] == 22
    assert 3.5 < np.diff(np.asarray(years)[np.diff(so_far, prepend=0) > 0]).max() < 4
    assert read(shown, "Kupiec p = #", model="GJR", level=0.05) > 0.05
    assert read(shown, "Kupiec p = #", level=0.002) < 0.01
    models = ("GJR", "GJR-t", "GJR, historical")
    counts = [read(shown, "# breaches, #", model=model, level=0.002) for model in models]
    assert counts == [[21, 5], [15, 5], [8, 5]]


def test_own_data():
    quotations = "Below, by about a fifth", "2. Above", "By about 10%", "much the same"
    shown = explorer_that_shows("own_data", *quotations)
    years, garch = shown.figure.axes[1].lines[0].get_xdata(), curve(shown, 1, "GARCH")
    ewma = curve(shown, 1, "EWMA")
    ratio = curve(shown, 1, "EGARCH", model="EGARCH") / ewma
    assert ratio[(years > 2016.17) & (years < 2016.42)].mean() == approx(0.8, abs=0.03)
    assert ratio[(years > 2014.75) & (years < 2015)].mean() > 1.1
    assert np.median(abs(curve(shown, 1, "SV", model="SV") / ewma - 1)) == approx(0.1, abs=0.02)
    for model in shown.controls["model"].options:
        assert np.corrcoef(curve(shown, 1, 0, model=model), garch)[0, 1] > 0.85


def test_simulated_futures():
    quotations = "nearly four times", "plain one is", "close, and even a little too low"
    shown = explorer_that_shows("simulated_futures", *quotations)
    plain, filtered = read(shown, "plain #%, filtered #%", evening="2008-10-15")
    assert 3.6 < filtered / plain < 4
    plain, filtered = read(shown, "plain #%, filtered #%", evening="2017-10-20")
    assert plain > filtered
    shortcut = read(shown, "gives #%", evening="2008-10-15", days=20)
    assert 0.9 < shortcut / read(shown, "filtered #%") < 1


def test_three_tests():
    shown = explorer_that_shows("three_tests", "it is LM", "nearly equal", "grow", "Only Wald")
    wald, lr, lm = bars(shown, 1)
    assert wald > lr > lm
    assert titles(shown).endswith("Only Wald rejects")
    assert bars(shown, 1, parameter="ln h")[1:] == approx([lr, lm])
    assert titles(shown).endswith("None rejects")
    assert (np.diff(bars(shown, 1, parameter="h", h0=0.7)) > 0).all()
    statistics = [bars(shown, 1, h0=1.4, n=n) for n in (40, 160, 640)]
    assert (np.diff(statistics, axis=0) > 0).all()
    assert (np.diff(np.ptp(statistics, axis=1)) > 0).all()
    near = bars(shown, 1, h0=round(read(shown, "estimate #") / 0.05 + 1) * 0.05)
    assert near.max() < 1.2 * near.min()


def test_regressor_lag():
    shown = explorer_that_shows(
        "regressor_lag", "gains 14", "VIX's 33", "356, against 71", "to 190", "1.5 points", "257"
    )
    assert shown.values["regressor"] == "the VIX"  # the questions are about the other two

    def gains(regressor):
        patches = shown.set(regressor=regressor).figure.axes[0].patches
        return {round(bar.get_center()[0]): bar.get_height() for bar in patches}

    vix, week = gains("the VIX"), gains("a week's mean square")
    ranges = gains("the day's range")
    assert [vix[1], vix[0]] == approx([33, 71], abs=0.5)
    assert vix[-1] == approx(vix[0], rel=0.1)
    assert [ranges[1], ranges[0], ranges[-1]] == approx([14, 356, 190], abs=0.5)
    assert [round(week[1], 1), round(week[0])] == [1.5, 257]
    assert 7.5 < week[0] / vix[1] < 8


def test_skew_and_tails():
    shown = explorer_that_shows(
        "skew_and_tails", "2.73 and 2.27", "2.51", "1.61 to 1.36", "3.9 to 5.9", "only 3.9", "4.3"
    )

    def long(**values):
        return read(shown, "# long", **values)

    assert read(shown, "# long, # short") == [2.51, 2.51]  # the opening picture has no skew
    assert read(shown, "# long, # short", skew=-0.15) == [2.73, 2.27]
    assert long(level=0.001) == approx(4.3, abs=0.05)
    assert long(skew=0, level=0.01) == 2.51
    assert [long(nu=nu, level=0.05) for nu in (8, 3)] == [1.61, 1.36]
    assert [long(nu=nu, level=0.001) for nu in (8, 3)] == approx([3.9, 5.9], abs=0.05)
    assert long(nu=200, skew=-0.45, level=0.01) == approx(2.73, abs=0.03)
    assert long(skew=-0.6, level=0.001) == approx(3.9, abs=0.05)


def test_break_size():
    shown = explorer_that_shows("break_size", "1.5 is enough", "about 0.2", "about 0.95")
    assert read(shown, "κ = #, d = #") == approx([0.8, 0], abs=0.05)
    assert len(curve(shown, 2, "GARCH")) == 1  # the opening picture shows no answer
    assert read(shown, "κ = #", factor=1.5) > 0.97 > read(shown, "κ = #", factor=1.35)
    assert read(shown, "d = #", factor=1.2) == approx(0.2, abs=0.02)
    _, halves = read(shown, "κ = #, d = #", factor=2.0)
    assert curve(shown, 1, 0)[-50:].min() > 0.05
    persistence, d = read(shown, "κ = #, d = #", share=0.1)
    assert persistence == approx(0.95, abs=0.005)
    assert d > halves


def test_sampling_interval():
    shown = explorer_that_shows(
        "sampling_interval",
        "error of 1%",
        "29% too high",
        "ten seconds",
        "half a minute",
        "a sixth",
    )
    assert "Error 1%; least at 1 s" in titles(shown, noise=0, every="1 s")
    assert read(shown, "bias #%", noise=0.25) == 29
    for noise, best in {0.25: "10 s", 0.5: "30 s", 2: "5 min"}.items():
        assert titles(shown, noise=noise).endswith(f"least at {best}")
    plain = read(shown, "bias #%.*Error #%", noise=1, every="5 min")
    averaged = read(shown, "bias #%.*Error #%", method="subsampled")
    assert averaged == approx([plain[0], plain[1] * 5 / 6], abs=1)


def test_chain_steps():
    shown = explorer_that_shows("chain_steps", "Far more are", "all 200", "Nearly every proposal")
    right, short, long = (
        read(shown, "Accepted: #", step=200, length=length)
        for length in shown.controls["length"].options
    )
    assert long < 20 < 50 <= right <= 100 < short
    settled = np.median(curve(shown, 1, 0, length="about right")[100:])
    assert curve(shown, 1, 0, length="too short")[:150].max() < settled


def test_correlation_path():
    shown = explorer_that_shows("correlation_path", "flat at the target", "under five days")
    assert curve(shown, 0, 0, a=0) == approx(curve(shown, 0, "target")[0])
    path = curve(shown, 0, 0, pair="S&P 500 and crude oil", a=0.06, b=0.8)
    above = path > curve(shown, 0, "target")[0]
    assert np.diff(np.flatnonzero(~above)).max() < 252
    assert np.log(0.5) / np.log(0.86) < 5


def test_block_length():
    shown = explorer_that_shows(
        "block_length", "On this series it is", "half way", "64, and only just"
    )
    assert np.count_nonzero(bars(shown, 0)) == 5  # the first picture stops at blocks of 16
    assert read(shown, "# of", block=512) == 0
    assert 0.4 < np.abs(curve(shown, 1, 0)).max() / 308 < 0.7
    assert read(shown, "# of", unit="decimals", block=64) == 0 < read(shown, "# of", block=128)
