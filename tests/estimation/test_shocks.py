"""The distributions of shocks, against arch's, SciPy's, and their own draws."""

import math
import re

import numpy as np
import pytest
from arch.univariate import GeneralizedError, Normal, SkewStudent, StudentsT
from own_parts import LeftGumbel, TwoNormals
from scipy import integrate, stats

import lessons_lib as ll
from lessons_lib.core.shocks import BY_NAME
from lessons_lib.core.shocks.student import StudentT

Z = np.array([-9.0, -2.3, -0.4, 0.0, 0.05, 1.1, 6.0])
CASES = [
    ("normal", Normal(), []),
    ("t", StudentsT(), [4.5]),
    ("skewt", SkewStudent(), [6.0, -0.3]),
    ("skewt", SkewStudent(), [4.6, 0.6]),
    ("ged", GeneralizedError(), [1.2]),
    ("ged", GeneralizedError(), [3.0]),
]
GUMBEL = stats.gumbel_l(np.euler_gamma * math.sqrt(6) / math.pi, math.sqrt(6) / math.pi)


@pytest.mark.parametrize(("name", "theirs", "shape"), CASES)
def test_density_probabilities_quantiles_and_moments_equal_archs(name, theirs, shape):
    ours, h = BY_NAME[name].at(*shape), np.linspace(0.5, 3, len(Z))
    expected = theirs.loglikelihood(shape, Z, h, individual=True)
    np.testing.assert_allclose(ours.log_densities(Z, h), expected, rtol=1e-12)
    np.testing.assert_allclose(ours.cdf(Z), theirs.cdf(Z, shape), rtol=1e-9, atol=1e-15)
    for p in (1e-4, 0.01, 0.3, 0.5, 0.8, 0.999):
        assert ours.quantile(p) == pytest.approx(theirs.ppf(p, shape), rel=1e-9, abs=1e-12)
    for order in range(5):
        expected = [theirs.partial_moment(order, z, shape) for z in Z]
        np.testing.assert_allclose(ours.partial_moment(order, Z), expected, rtol=1e-7, atol=1e-11)
    assert ours.kurtosis == pytest.approx(theirs.moment(4, shape))
    assert ours.fall_share == pytest.approx(theirs.partial_moment(2, 0.0, shape))


ALL = [BY_NAME[name].at(*shape) for name, _, shape in CASES]
ALL += [LeftGumbel().at(), TwoNormals().at(0.1, 6.0)]


@pytest.mark.parametrize("shocks", ALL, ids=str)
def test_draws_follow_the_distribution_function(shocks):
    draws = shocks.draw(np.random.default_rng(1), (800, 500))
    assert draws.shape == (800, 500)
    assert stats.kstest(draws.ravel(), shocks.cdf).pvalue > 0.01 / len(ALL)


@pytest.mark.parametrize("shocks", ALL, ids=str)
def test_a_far_upper_tail_keeps_its_digits(shocks):
    far = 4.0 if isinstance(shocks.shocks, LeftGumbel) else 8.0
    expected = integrate.quad(
        lambda z: np.exp(shocks.log_densities(np.array([z]), 1.0))[0], far, np.inf, epsabs=0
    )[0]
    assert shocks.tails(np.array([far]))[0] == pytest.approx(expected, rel=1e-4, abs=0)


def test_a_users_density_gives_all_the_rest_by_integration():
    ours = LeftGumbel().at()
    np.testing.assert_allclose(ours.cdf(Z), GUMBEL.cdf(Z), rtol=1e-9)
    for p in (1e-6, 0.01, 0.5, 0.99):
        assert ours.quantile(p) == pytest.approx(GUMBEL.ppf(p), rel=1e-9)
    assert ours.kurtosis == pytest.approx(5.4)
    assert ours.fall_share == pytest.approx(GUMBEL.expect(lambda z: z * z, ub=0))


def test_a_moment_that_does_not_exist_is_infinite_by_formula_and_by_integration():
    for shocks in (BY_NAME["t"].at(3.5), BY_NAME["skewt"].at(4.0, -0.2)):
        assert shocks.kurtosis == math.inf
        assert shocks.quadrature.below(4, np.zeros(1))[0] == math.inf


class Logistic(ll.Shocks):
    parameters, guess = (ll.Parameter("unused", lower=0),), (1.0,)

    @staticmethod
    def log_density(z, unused):
        u = abs(z) * math.pi / math.sqrt(3)
        return math.log(math.pi / math.sqrt(3)) - u - 2 * math.log1p(math.exp(-u))


def normal_of_variance(z, unused):
    return -0.5 * (math.log(2 * math.pi * unused) + z * z / unused)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"log_density": lambda z, unused: -z * z / 2}, "total probability 2.507"),
        ({"log_density": lambda z, unused: -abs(z) - math.log(2)}, "mean square 2."),
        ({"log_density": normal_of_variance}, "at unused = 1.1 has"),
        ({"log_density": lambda z, unused: stats.norm.logpdf(z)}, "cannot be compiled"),
        ({"log_density": lambda self, z, unused: z}, "takes (z, unused)"),
        ({"log_density": lambda z, unused, c: c}, "last arguments of log_density, which are (c)"),
        ({"quantile": lambda self, p, unused: stats.norm.ppf(p)}, "The quantile of"),
        ({"cdf": lambda self, z, unused: stats.norm.cdf(z)}, "The cdf of"),
        ({"draw": lambda self, rng, size, unused: rng.logistic(size=size)}, "The draw of"),
        ({"guess": ()}, "guess needs"),
        ({"guess": (-1.0,)}, "within its limits"),
        ({"parameters": ll.Parameter("unused")}, "needs a comma"),
    ],
)
def test_a_slip_in_a_users_shocks_is_named(slip, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        ll.GARCH(dist=type("Slipped", (Logistic,), slip)())


def test_false_promises_and_inherited_formulas_are_caught():
    with pytest.raises(ValueError, match="symmetric"):
        ll.GJR(dist=type("Lopsided", (LeftGumbel,), {"symmetric": True})())

    class NoLongerT(StudentT):
        @staticmethod
        def log_density(z, nu, constant, power):
            return -0.5 * (math.log(2 * math.pi) + z * z)

    with pytest.raises(ValueError, match="does not agree with its log_density"):
        ll.GARCH(dist=NoLongerT())
    with pytest.raises(ValueError, match=re.escape("dist=Logistic()")):
        ll.GARCH(dist=Logistic)
    with pytest.raises(ValueError, match="a name of its own"):
        ll.GARCH(dist=Logistic(), mean_x=["unused"])
