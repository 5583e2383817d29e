"""A model written as one equation: the manual's example, and twins of the library's own models."""

import math
import re

import numpy as np
import pytest
from internals import variances
from own_parts import FROM_THE_GUIDE, Component
from twins import differences

import lessons_lib as ll
from lessons_lib.data.sample import as_sample
from lessons_lib.models.step_checks import has_jump

OMEGA = ll.Parameter("omega", lower=0, strict=True, unit=2)
TRUTH = {"mu": 0.05, "omega": 0.03, "alpha": 0.08, "shift": 0.9, "beta": 0.82}


@pytest.fixture(scope="module")
def guide():
    return FROM_THE_GUIDE


class Threshold(ll.Recursion):
    variance_parameters = (
        OMEGA,
        *(ll.Parameter(name, lower=0) for name in ("alpha1", "gamma1", "beta1")),
    )
    guess = ((0.05, 0.05, 0.1, 0.85), (0.5, 0.2, 0.1, 0.2))

    @staticmethod
    def step(e, h, omega, alpha1, gamma1, beta1):
        if e < 0:
            return omega + (alpha1 + gamma1) * e**2 + beta1 * h
        return omega + alpha1 * e**2 + beta1 * h


@pytest.mark.parametrize(
    "options", [{}, {"mean": "zero", "presample": 0.4}, {"ar_lags": 2, "presample": 0.1}]
)
def test_gjr_written_as_a_step_is_the_librarys_gjr(dem_gbp, options):
    ours, theirs = Threshold(**options).fit(dem_gbp), ll.GJR(**options).fit(dem_gbp)
    assert ours.loglik == pytest.approx(theirs.loglik, abs=1e-5)
    np.testing.assert_allclose(ours.params, theirs.params, atol=1e-5)
    np.testing.assert_allclose(ours.std_errors(), theirs.std_errors(), rtol=1e-4)
    np.testing.assert_allclose(ours.forecast(10), theirs.forecast(10), rtol=0.02, atol=1e-5)
    np.testing.assert_allclose(ours.news_impact(), theirs.news_impact(), rtol=1e-4)


@pytest.mark.parametrize("scale", [1.0, 0.01])
def test_with_t_shocks_it_scores_and_simulates_as_gjr_does(dem_gbp, scale):
    params = {"omega": 0.02 * scale**2, "alpha1": 0.05, "gamma1": 0.1, "beta1": 0.88, "nu": 6.0}
    ours, theirs, y = Threshold("zero", dist="t"), ll.GJR(mean="zero", dist="t"), scale * dem_gbp
    assert ours.loglik(params, y) == pytest.approx(theirs.loglik(params, y), abs=1e-8)
    paths = [model.simulate(params, 50, seed=3, burn_in=0) for model in (ours, theirs)]
    np.testing.assert_allclose(*paths, rtol=1e-4)


def test_the_example_recovers_a_known_truth_and_forecasts_by_its_formula(guide):
    model = guide["NAGARCH"]()
    fit = model.fit(model.simulate(TRUTH, 20_000, seed=1)["returns"])
    assert (abs(fit.params - list(TRUTH.values())) < 3 * fit.std_errors()).all()
    _, omega, alpha, shift, beta = fit.params
    h = fit.forecast(20)["variance"].to_numpy()
    np.testing.assert_allclose(h[1:], omega + (alpha * (1 + shift**2) + beta) * h[:-1], rtol=0.01)


def test_the_example_walks_forward_alike_on_other_cores(guide, dem_gbp):
    one, two = (ll.walk_forward(guide["NAGARCH"](), dem_gbp, 1900, 40, n_jobs=n) for n in (1, 2))
    np.testing.assert_allclose(one["variance"], two["variance"], rtol=1e-9)


def test_a_kink_in_the_step_spoils_neither_convergence_nor_the_error_of_the_mean(guide, sp500):
    # The guide's model in logarithms is EGARCH, whose own derivatives are exact.
    for end in range(1500, 5000, 250):
        ours, theirs = guide["LogModel"]().fit(sp500[:end]), ll.EGARCH().fit(sp500[:end])
        assert ours.converged
        assert ours.loglik == pytest.approx(theirs.loglik, abs=0.1)
        assert ours.std_errors()["mu"] == pytest.approx(theirs.std_errors()["mu"], rel=0.02)


def test_a_forecast_that_rests_on_one_path_is_refused(guide, sp500):
    params = {"level": 1.0, "alpha": 0.9, "gamma": -0.1, "beta": 0.9, "nu": 3.0}
    run = guide["LogModel"]("zero", dist="t", presample=1.0).filter(params, sp500[:3])
    with pytest.raises(ValueError, match="rests on one of its 20,000"):
        run.forecast(20)
    assert run.fan(20).notna().all(axis=None)


def test_a_constraint_holds_it(dem_gbp):
    class Walled(Threshold):
        constraints = (ll.Constraint("short", lambda p: 0.9 - p["alpha1"] - p["beta1"]),)

    fit = Walled().fit(dem_gbp)
    assert fit.params["alpha1"] + fit.params["beta1"] == pytest.approx(0.9)
    assert "(short)" in fit.notes[0]


def floats_only(e, h, omega, alpha1, gamma1, beta1):
    return omega + (alpha1 + gamma1 * (e < 0)) * float(e) ** 2 + beta1 * h


def test_a_step_that_jets_cannot_follow_is_fitted_by_differences(dem_gbp):
    model, exact = (
        type("FloatsOnly", (Threshold,), {"step": floats_only})(),
        Threshold().fit(dem_gbp),
    )
    y = dem_gbp.to_numpy()
    assert (model.objective(y).roughness, Threshold().objective(y).roughness) == (0.02, 0)
    fit = model.fit(y)
    assert fit.loglik == pytest.approx(exact.loglik, abs=1e-5)
    np.testing.assert_allclose(fit.std_errors(), exact.std_errors(), rtol=0.02)


@pytest.mark.parametrize(
    ("step", "jumps"),
    [
        (lambda e, h, a, b: a + (b if e < 0 else 0.0) + h / 2, True),
        (lambda e, h, a, b: a + (e * e if e < -1.234 else 0.0) / 1000 + abs(e) * h**0.5, True),
        (lambda e, h, a, b: a + e * e + (0.7 if h > 2 else 0.8) * h, True),
        (lambda e, h, a, b: a + (e * e if e < 0 else 0.0) + abs(e - 1) * h**0.5 + min(h, 3), False),
        (lambda e, h, a, b: math.exp(abs(e) / h**0.5) * h + abs(e) ** 0.7 + math.log(e), False),
    ],
)
def test_a_jump_is_told_from_a_kink(step, jumps):
    assert has_jump(step, 1, [0.1, 0.0]) == jumps


def test_a_step_borrowed_from_the_library_is_not_taken_for_the_librarys_model(dem_gbp):
    class Borrowed(ll.Recursion):
        state_names, step = ("log_h",), staticmethod(ll.EGARCH.step)
        variance_parameters = tuple(map(ll.Parameter, ["omega", "alpha", "gamma", "beta"]))
        guess = (0.5, 0.0, 0.0, 0.5)

    theta, y = np.array([0.0, 0.5, 0.0, 0.0, 0.5]), dem_gbp.to_numpy()
    assert variances(ll.EGARCH(), theta, y)[-1] == pytest.approx(math.e)
    assert variances(Borrowed(), theta, y)[-1] == pytest.approx(1.0)  # here the state is h itself


COMPONENT = {"mu": 0.0, "omega": 0.003, "rho": 0.99, "phi": 0.03, "alpha": 0.1, "beta": 0.7}


def test_a_state_of_two_numbers_is_the_garch_22_that_it_implies(dem_gbp):
    _, omega, rho, phi, alpha, beta = COMPONENT.values()
    kept = alpha + beta
    implied = [
        0.0, (1 - kept) * omega, phi + alpha, -(phi * kept + alpha * rho), rho + beta - phi,
        phi * kept - beta * rho,
    ]  # fmt: skip
    run, garch, y = Component().filter(COMPONENT, dem_gbp), ll.GARCH(2, 2), dem_gbp.to_numpy()
    np.testing.assert_allclose(
        run.variance[-99:], variances(garch, np.array(implied), y)[-99:], rtol=1e-6
    )
    ahead = garch.run(np.array(implied), as_sample(y))[1].forecast(10, 0)[1]
    np.testing.assert_allclose(run.forecast(10)["variance"], ahead, rtol=1e-6)
    likelihood = Component().objective(y)
    _, gradient, hessian = likelihood.derivatives(run.theta)
    np.testing.assert_allclose(gradient, differences(likelihood.value, run.theta, 1e-6), rtol=1e-6)
    bends = differences(lambda theta: likelihood.derivatives(theta)[1], run.theta, 1e-6)
    np.testing.assert_allclose(hessian, bends, rtol=1e-6)


def test_a_first_state_of_its_own_starts_the_filter_and_the_news_impact():
    class Settled(Component):
        @staticmethod
        def first_state(h, omega, rho, phi, alpha, beta):
            return h, omega / (1 - rho)

    run = Settled(presample=1.0).filter(COMPONENT, [0.5, -1.0])
    assert run.variance[0] == pytest.approx(0.3 + 0.8 * (1 - 0.3))
    assert run.news_impact([0.0], 1.0).iloc[0] == pytest.approx(0.3 - 0.03 - 0.1 * 0.3 + 0.7 * 0.7)
    with pytest.raises(ValueError, match=re.escape("must return the tuple (h, q)")):
        type(
            "Short", (Component,), {"step": lambda e, h, q, omega, rho, phi, alpha, beta: h}
        )().fit(np.cos(np.arange(99)))


REST = Threshold.variance_parameters[1:]


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"variance_parameters": (OMEGA._replace(unit=0), *REST)}, "omega has unit=0"),
        ({"step": lambda e, h, omega, alpha1, gamma1, beta1: omega + abs(e)}, "change their unit"),
        ({"step": lambda self, e, h, omega, alpha1, gamma1, beta1: omega}, "must be step(e, h, "),
        ({"step": lambda e, h, omega, beta1, gamma1, alpha1: omega}, "in this order"),
        ({"step": lambda e, h, omega, alpha1, gamma1, beta1: math.fsum([h])}, "cannot be compiled"),
        ({"step": lambda e, h, omega, alpha1, gamma1, beta1: -h}, "no finite likelihood"),
        ({"guess": (0.1, 0.9)}, "one number for each of omega, alpha1"),
        ({"variance_parameters": OMEGA}, "needs a comma"),
        ({"guess": (0.1, -0.1, 0.1, 0.8)}, "beyond the bound alpha1 = 0"),
        ({"variance_parameters": (OMEGA._replace(name="mu"), *REST)}, "a name of its own"),
        ({"variance_parameters": (*REST, ll.Parameter("nu"))}, "a name of its own"),
    ],
)
def test_a_slip_in_the_definition_is_named(dem_gbp, slip, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        type("Slipped", (Threshold,), slip)().fit(dem_gbp)


def test_a_missing_piece_is_named():
    with pytest.raises(ValueError, match="must define variance_parameters"):
        type("Bare", (ll.Recursion,), {"step": Threshold.step})()
