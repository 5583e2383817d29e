"""Many candidates or climbs at once give what one at a time gives."""

import math
import pickle

import numpy as np
import pytest
from numba import config

import lessons_lib as ll
from lessons_lib.data.sample import as_sample
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.filters.garch_lanes import lane_loop
from lessons_lib.runtime.staging import compile_from_now_on

OMEGA = ll.Parameter("omega", lower=0, strict=True, unit=2)


class Branching(ll.Recursion):
    variance_parameters = (OMEGA, ll.Parameter("alpha", 0, 1), ll.Parameter("beta", 0, 1))
    guess = (0.05, 0.1, 0.85)

    @staticmethod
    def step(e, h, omega, alpha, beta):
        if e < 0:
            return omega + alpha * abs(e) * math.sqrt(h) + beta * h
        return omega + alpha * e**2 + beta * h


class Rounding(Branching):
    @staticmethod
    def step(e, h, omega, alpha, beta):
        return omega + alpha * math.floor(e * e) + beta * h


@pytest.fixture(scope="module")
def y():
    return ll.log_returns(ll.load_dataset("ecb_euro_rates")["jpy"]).to_numpy()[:3001]


def population(model, y, size):
    start = model.starts(as_sample(y))[0]
    return start * (1 - 0.05 * np.random.default_rng(0).random((size, len(start))))


@pytest.mark.parametrize(
    "model",
    [
        ll.GARCH(dist="t"),
        ll.EGARCH(mean="zero", presample=2.0),
        ll.APARCH(dist="skewt"),
        ll.ComponentGARCH(ar_lags=1, dist="ged"),
        Branching(),
        Rounding(),
    ],
    ids=lambda model: model.name,
)
def test_lanes_score_each_candidate_as_its_own_filter_does(model, y):
    has_lanes = lane_loop(model.parts.variance, type(model.parts.shocks)) is not None
    assert has_lanes != isinstance(model, Rounding)
    for days, size in ((61, 1), (300, 70), (3001, 70)):  # the last goes on threads
        points, sample = population(model, y, size), as_sample(y[:days])
        alone = [model.run(theta, sample)[0].log_densities(sample.y).sum() for theta in points]
        np.testing.assert_allclose(model.objective(sample.y).scorer()(points), alone, rtol=1e-12)


@pytest.mark.parametrize("scale", [1e-30, 1e-19, 1e-18, 1e30])
def test_variances_whose_product_leaves_the_range_are_still_scored(y, scale):
    model = ll.GARCH(dist="t", mean="zero")
    points = population(model, y, 5) * [scale**2, 1, 1, 1]
    likelihood = model.objective(scale * y[:200])
    alone = [likelihood.value(theta) for theta in points]
    assert np.isfinite(alone).all()
    np.testing.assert_allclose(likelihood.scorer()(points), alone, rtol=1e-12)


@pytest.mark.parametrize("model", [ll.GJR(dist="t"), ll.GARCH(2, 2)], ids=lambda model: model.name)
def test_the_number_of_threads_changes_no_bit(model, y, monkeypatch):
    compile_from_now_on()
    estimates = set()
    for threads in (1, 2, 3, 8):
        monkeypatch.setattr(config, "NUMBA_NUM_THREADS", threads)
        estimates.add(model.fit(y[:1000]).theta.tobytes())
    assert len(estimates) == 1


def test_no_address_of_machine_code_goes_into_a_pickle(y):
    model = ll.GARCH(dist="t")
    run, theta = GarchFilter(model.parts, y, None), population(model, y, 1)[0]
    value = run.value(theta)
    assert b"Loops" not in pickle.dumps(run)
    assert pickle.loads(pickle.dumps(run)).value(theta) == value
