"""Sizes, powers and coverages on simulated series. benchmarks/inference.py has more of each."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import lessons_lib as ll

DAYS = 2000
GARCH = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
both_draws = pytest.mark.parametrize("dist", ["normal", "t"])


def series(model, truth, dist, count, **options):
    params = truth | ({"nu": 6.0} if dist == "t" else {})
    source = model(dist=dist, **options)
    return [source.simulate(params, DAYS, seed)["returns"] for seed in range(count)]


@cache
def garch_fits(dist):
    return [ll.GARCH().fit(y) for y in series(ll.GARCH, GARCH, dist, 600)]


def is_plausible(events, chance=0.05):
    """Whether the count lies in the middle 99.8% of its binomial law."""
    low, high = stats.binom.interval(0.998, len(events), chance)
    return low <= np.sum(events) <= high


def rejected(tests):
    return np.array([test.pvalue < 0.05 for test in tests])


@both_draws
def test_the_robust_tests_keep_their_size_where_the_textbook_one_loses_it(dist):
    pairs = [(fit, ll.GJR().fit(fit.sample.y)) for fit in garch_fits(dist)[:200]]
    ratios = [ll.lr_test(*pair) for pair in pairs]
    assert is_plausible(rejected(ratios))
    assert is_plausible(rejected(ll.wald_test(larger, {"gamma1": 0}) for _, larger in pairs))
    textbook = [test.statistic * test.scale > 3.841 for test in ratios]
    assert is_plausible(textbook) == (dist == "normal")


@both_draws
def test_on_two_bounds_the_mixture_has_the_right_size(dist):
    ys = series(ll.ARCH, {"mu": 0.0, "omega": 0.7, "alpha1": 0.3}, dist, 150)
    pairs = [(ll.ARCH().fit(y), ll.ARCH(3).fit(y)) for y in ys]
    ratios = [ll.lr_test(*pair) for pair in pairs]
    walds = [ll.wald_test(larger, {"alpha2": 0, "alpha3": 0}) for _, larger in pairs]
    for tests in (ratios, walds):
        assert is_plausible(rejected(tests))
        # A plain chi-squared would never give a statistic of zero.
        at_zero = np.mean([test.weights[0] for test in tests])
        assert is_plausible([test.statistic == 0 for test in tests], at_zero)


def test_the_normal_against_the_t_has_the_right_size_and_power():
    def tests(fits):
        return (ll.lr_test(fit, ll.GARCH(dist="t").fit(fit.sample.y)) for fit in fits)

    assert is_plausible(rejected(tests(garch_fits("normal")[:120])))
    assert rejected(tests(garch_fits("t")[:10])).all()


@both_draws
def test_li_mak_has_the_right_size(dist):
    tests = [ll.li_mak(fit) for fit in garch_fits(dist)]
    assert is_plausible(rejected(tests))
    if dist == "normal":  # the mean of a chi-squared(10) shows the difference more sharply
        plain = [ll.ljung_box(fit.std_resid**2).statistic for fit in garch_fits(dist)]
        reach = 3 * (20 / len(tests)) ** 0.5
        assert np.mean([test.statistic for test in tests]) == pytest.approx(10, abs=reach)
        assert np.mean(plain) < 10 - reach


@both_draws
def test_nyblom_has_the_right_size(dist):
    pvalues = np.array([ll.nyblom(fit)["pvalue"] for fit in garch_fits(dist)[:200]])
    assert all(is_plausible(column < 0.05) for column in pvalues.T)


def test_nyblom_keeps_its_size_on_a_bound():
    truth = {"mu": 0.0, "omega": 0.03, "alpha1": 0.0, "gamma1": 0.15, "beta1": 0.89}
    fits = [ll.GJR().fit(y) for y in series(ll.GJR, truth, "normal", 200)]
    held = [ll.nyblom(fit)["pvalue"][["alpha1", "joint"]] for fit in fits if fit.bounds_touched()]
    assert len(held) > 80
    assert all(is_plausible(column < 0.05) for column in np.transpose(held))


@both_draws
def test_near_a_persistence_of_one_only_the_transformed_half_life_covers(dist):
    truth = {"mu": 0.0, "omega": 0.01, "alpha1": 0.05, "beta1": 0.94}
    tables = [ll.GARCH().fit(y).long_run() for y in series(ll.GARCH, truth, dist, 150)]
    estimate, error, lower, upper = np.transpose(tables, (2, 0, 1))
    true = np.array([0.99, np.log(0.5) / np.log(0.99), 1.0])
    assert all(is_plausible(column, 0.95) for column in ((lower <= true) & (true <= upper)).T)
    assert not is_plausible((abs(estimate - true) < 1.96 * error)[:, 1], 0.95)


def test_each_test_finds_what_it_looks_for():
    ys = series(ll.GJR, GARCH | {"alpha1": 0.03, "gamma1": 0.14}, "normal", 20)
    pairs = [(ll.GARCH().fit(y), ll.GJR().fit(y)) for y in ys]
    assert rejected(ll.lr_test(*pair) for pair in pairs).mean() > 0.8
    assert rejected(ll.wald_test(larger, {"gamma1": 0}) for _, larger in pairs).mean() > 0.8
    assert rejected(ll.li_mak(ll.ARCH(2).fit(y)) for y in ys).mean() > 0.8
    shifted = (ll.GARCH().fit(y + 0.3 * (y.index < DAYS / 2)) for y in ys)
    assert np.mean([ll.nyblom(fit).loc["joint", "pvalue"] < 0.05 for fit in shifted]) > 0.8
