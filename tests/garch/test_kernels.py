import numpy as np
import pytest
from twins import differences, garch_moments, garch_terms, random_params

import lessons_lib as ll
from lessons_lib.core.specification import read_theta
from lessons_lib.data.sample import as_sample
from lessons_lib.runtime.arithmetic import add_log

SHAPES = [
    (1, 1, "constant", 0),
    (1, 1, "zero", 0),
    (1, 0, "constant", 0),
    (3, 0, "zero", 1),
    (2, 1, "constant", 2),
    (1, 3, "zero", 0),
    (3, 2, "constant", 1),
]


@pytest.fixture(params=["sample", "unconditional", 0.7])
def presample(request):
    return request.param


MODELS = [(ll.GARCH, "normal", shape) for shape in SHAPES] + [
    (kind, dist, shape)
    for kind in (ll.GARCH, ll.GJR, ll.EGARCH)
    for dist, shape in [("t", SHAPES[0]), ("normal", SHAPES[3]), ("t", SHAPES[6])]
]


@pytest.fixture(params=MODELS, ids=lambda case: f"{case[0].__name__}-{case[1]}-{case[2]}")
def case(request, presample):
    (kind, dist, shape), rng = request.param, np.random.default_rng(MODELS.index(request.param))
    model = kind(*shape, dist=dist, presample=presample)
    return model, random_params(model, rng), 0.3 + rng.standard_t(5, 40)


@pytest.mark.parametrize("length", [3, 4, 40])
def test_moments_and_loglik_equal_the_twin(case, presample, length):
    model, params, y = case
    run = ll.Fit.at(
        model, read_theta(model, params), as_sample(y[:length])
    )  # filter refuses so few days
    mean, h = garch_moments(params, y[:length], presample, isinstance(model, ll.EGARCH))
    np.testing.assert_allclose([run.mean.dropna(), run.variance.dropna()], [mean, h], rtol=1e-12)
    assert run.loglik == pytest.approx(
        garch_terms(params, y[:length], presample, isinstance(model, ll.EGARCH)).sum(), rel=1e-12
    )


@pytest.mark.parametrize("length", [4, 40])
def test_derivatives_equal_finite_differences_of_the_twin(case, presample, length):
    model, params, y = case
    assert_derivatives_are_the_twins(model, params, y[:length], presample)


def assert_derivatives_are_the_twins(model, params, y, presample):
    theta = read_theta(model, params)

    def terms(point):
        return garch_terms(
            dict(zip(params, point, strict=True)), y, presample, isinstance(model, ll.EGARCH)
        )

    def slope(point):  # the gradient has just been checked, so it can check the Hessian
        return likelihood.derivatives(point)[1]

    likelihood = model.objective(y)
    value, gradient, hessian = likelihood.derivatives(theta)
    assert value == pytest.approx(likelihood.value(theta), rel=1e-13)
    scores = differences(terms, theta)
    np.testing.assert_allclose(likelihood.scores(theta), scores, rtol=1e-6, atol=1e-8)
    np.testing.assert_allclose(gradient, scores.sum(axis=1), rtol=1e-6, atol=1e-7)
    np.testing.assert_allclose(hessian, differences(slope, theta), rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("length", [127, 128, 129, 300])
@pytest.mark.parametrize("mean", ["constant", "zero"])
def test_the_kernel_carries_its_derivatives_from_one_block_of_days_to_the_next(mean, length):
    rng, model = np.random.default_rng(length), ll.GARCH(mean=mean)
    params, y = random_params(model, rng, persistence=0.98), 0.3 + rng.standard_t(5, length)
    assert_derivatives_are_the_twins(model, params, y, "sample")


@pytest.mark.parametrize("length", [1025, 2100])
def test_so_does_the_linear_path(length):
    rng, model = np.random.default_rng(length), ll.GARCH(2, 2, "zero")
    params, y = random_params(model, rng, persistence=0.98), rng.standard_t(5, length)
    assert_derivatives_are_the_twins(model, params, y, "sample")


def test_the_product_of_variances_neither_overflows_nor_underflows():
    h = 10.0 ** np.random.default_rng(0).uniform(-300, 300, 2000)
    h[:200], h[200:400] = 1e-9, 1e9
    total, product = 0.0, 1.0
    for factor in h.tolist():
        total, product = add_log(total, product, factor)
    assert total + np.log(product) == pytest.approx(np.log(h).sum(), rel=1e-11)


@pytest.mark.parametrize("order", [(1, 1), (2, 1)])
def test_one_huge_outlier_leaves_the_likelihood_exact(order):
    rng = np.random.default_rng(1)
    model, y = ll.GARCH(*order, presample=1.0), rng.standard_normal(3000)
    params, y[100] = random_params(model, rng), 1e30
    assert model.loglik(params, y) == pytest.approx(garch_terms(params, y, 1.0).sum(), rel=1e-12)
