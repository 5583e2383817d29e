"""The two laws that the library computes itself: chi-bar-squared, and the squared bridges."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from lessons_lib.stats.chi_bar import free_chances, mixture_pvalue
from lessons_lib.stats.stability import cramer_von_mises_pvalue


@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_mixture_is_the_law_of_a_normal_moved_onto_its_bounds(count):
    rng = np.random.default_rng(count)
    root = rng.normal(size=(count, count)) + np.eye(count)
    whiten, draws = np.linalg.inv(root), rng.normal(size=(10_000, count))
    nearest = np.array([whiten @ optimize.nnls(whiten, draw)[0] for draw in draws])
    weights = dict(enumerate(free_chances(root @ root.T)))
    for statistic in (1e-9, 1.0, 4.0):
        share = np.mean((nearest**2).sum(axis=1) > statistic)
        assert mixture_pvalue(statistic, weights) == pytest.approx(share, abs=0.018)


@pytest.mark.parametrize("count", [0, 1, 2, 3, 5])
def test_independent_estimates_have_binomial_weights(count):
    binomial = stats.binom.pmf(range(count + 1), count, 0.5)
    tolerance = 1e-12 if count <= 3 else 0.01
    assert free_chances(np.diag(np.arange(1.0, count + 1))) == pytest.approx(
        binomial, abs=tolerance
    )


@pytest.mark.parametrize(
    ("df", "printed"), [(1, 0.470), (2, 0.749), (3, 1.01), (4, 1.24), (5, 1.47)]
)
def test_hansens_critical_values(df, printed):
    # His are approximate: by the series below, the first is 0.461.
    exact = optimize.brentq(lambda x: cramer_von_mises_pvalue(x, df) - 0.05, 0.1, 3)
    assert exact == pytest.approx(printed, abs=0.011)


@pytest.mark.parametrize("x", [0.02, 0.2, 0.461, 1.0, 3.0])
def test_one_and_two_bridges_match_their_series(x):
    j = np.arange(50)
    q = (4 * j + 1) ** 2 / (16 * x)
    terms = special.binom(j - 0.5, j) * np.sqrt(4 * j + 1) * np.exp(-q) * special.kv(0.25, q)
    assert cramer_von_mises_pvalue(x, 1) == pytest.approx(
        1 - terms.sum() / np.pi / x**0.5, abs=1e-12
    )
    assert cramer_von_mises_pvalue(x, 2) == pytest.approx(
        special.kolmogorov(np.pi * x**0.5 / 2), abs=1e-12
    )


@pytest.mark.parametrize("df", [3, 65])
def test_each_bridge_adds_a_sixth_to_the_mean(df):
    mean = integrate.quad(cramer_von_mises_pvalue, 0, 25, args=(df,), epsabs=1e-7)[0]
    assert mean == pytest.approx(df / 6, abs=1e-6)
    assert cramer_von_mises_pvalue(1e4, df) == 0
