"""Fixed parameters, nonlinear constraints and estimated units, against SciPy's optimiser."""

import math
import pickle

import numpy as np
import pytest
from internals import region_of, starts_of
from own_parts import NAGARCH, PowerModel, StationaryNAGARCH
from scipy.optimize import minimize
from twins import differences

import lessons_lib as ll


def test_a_fixed_value_gives_the_smaller_model_with_its_errors_and_criteria(dem_gbp):
    pairs = [
        (ll.GARCH(fixed={"mu": 0}), ll.GARCH(mean="zero")),
        (ll.GJR(fixed={"gamma1": 0}), ll.GARCH()),
        (ll.GARCH(fixed={"beta1": 0}), ll.ARCH()),
        (ll.GJR(dist="skewt", fixed={"skew": 0}), ll.GJR(dist="t")),
        (ll.GARCH(dist="ged", fixed={"nu": 2}), ll.GARCH()),
        (ll.GARCH(ma_lags=1, in_mean="log", fixed={"ma1": 0, "in_mean": 0}), ll.GARCH()),
        (ll.SV(leverage=True, fixed={"delta": 0}), ll.SV()),
    ]
    for held, smaller in pairs:
        ours, theirs, names = held.fit(dem_gbp), smaller.fit(dem_gbp), list(held.fixed)
        assert (ours.loglik, ours.aic, ours.bic) == pytest.approx(
            (theirs.loglik, theirs.aic, theirs.bic), abs=1e-5
        )
        np.testing.assert_allclose(ours.params.drop(names), theirs.params, rtol=1e-4)
        np.testing.assert_allclose(ours.std_errors().drop(names), theirs.std_errors(), rtol=1e-3)
        assert ours.params[names].to_dict() == dict(held.fixed)
        assert ours.std_errors()[names].isna().all()
        assert len(ours.notes) == len(theirs.notes)
        assert ours.summary().count("fixed") == len(names)


# In units where each of these values depends, once standardised, on a parameter that is free.
TIED = [
    ll.EGARCH(mean="zero", fixed={"omega": -0.5}),
    ll.GARCH(in_mean="log", fixed={"mu": 0.0}),
    PowerModel(mean="zero", fixed={"omega": 2e-5}),
    PowerModel(mean="zero"),
]


@pytest.mark.parametrize("model", TIED, ids=lambda model: model.name)
def test_in_the_users_units_it_is_a_peak_and_has_that_peaks_curvature(dem_gbp, model):
    y = dem_gbp / 100
    fit = model.fit(y)
    free, errors = fit.std_errors("hessian").dropna().index, fit.std_errors("hessian").dropna()

    def loglik(steps):  # in standard errors
        return model.loglik(fit.params[free] + 0.01 * steps * errors, y)

    zero = np.zeros(len(free))
    assert (fit.converged, len(free)) == (True, model.parameter_count)
    assert fit.loglik == pytest.approx(loglik(zero), abs=1e-7)
    assert np.abs(differences(loglik, zero, 0.1)).max() < 1e-5
    hessian = differences(lambda at: differences(loglik, at, 0.1), zero, 0.1) / 0.01**2
    np.testing.assert_allclose(np.linalg.inv(-hessian).diagonal(), 1, rtol=2e-3)


def test_an_estimated_unit_converts_with_its_power(dem_gbp):
    fit, other = PowerModel().fit(dem_gbp), PowerModel().fit(1000 * dem_gbp)
    factors = [1000, 1000 ** fit.params["power"], 1, 1, 1]
    np.testing.assert_allclose(other.params / factors, fit.params, rtol=1e-5)
    wrong = (
        PowerModel.variance_parameters[0]._replace(unit="delta"),
        *PowerModel.variance_parameters[1:],
    )
    with pytest.raises(ValueError, match="no parameter of that name"):
        type("Slipped", (PowerModel,), {"variance_parameters": wrong})().fit(dem_gbp)


def test_a_fixed_value_narrows_the_others_and_moves_the_starts(dem_gbp):
    model = ll.GARCH(fixed={"beta1": 0.99})
    for optimizer in (None, ll.RealGA()):
        fit = model.fit(dem_gbp, optimizer)
        assert fit.converged
        assert 0 < fit.params["alpha1"] <= 0.01 + 1e-12
    assert ll.GARCH(fixed={"beta1": 1.0}).fit(dem_gbp).params["alpha1"] == 0
    for fixed in ({"beta1": 1.05}, {"alpha1": 0.5, "beta1": 0.6}):
        with pytest.raises(ValueError, match="nowhere to search"):
            ll.GARCH(fixed=fixed).fit(dem_gbp)


def test_fixed_values_may_be_left_out_of_given_parameters_but_not_contradicted(dem_gbp):
    rest, model = {"omega": 0.01, "alpha1": 0.15, "beta1": 0.8}, ll.GARCH(fixed={"mu": 0.02})
    assert model.loglik(rest, dem_gbp) == ll.GARCH().loglik(rest | {"mu": 0.02}, dem_gbp)
    assert model.fit(dem_gbp, start=rest).loglik == pytest.approx(model.fit(dem_gbp).loglik)
    with pytest.raises(ValueError, match=r"has it fixed at 0\.02"):
        model.simulate(rest | {"mu": 0.0}, 5)
    everything = ll.GARCH(fixed=rest | {"mu": 0.02}).fit(dem_gbp)
    assert (everything.estimated, everything.aic) == (False, -2 * model.loglik(rest, dem_gbp))


def test_the_model_keeps_its_own_copy_of_the_values():
    values = {"mu": 0.0}
    model, values["mu"] = ll.GARCH(fixed=values), 1.0
    assert pickle.loads(pickle.dumps(model)) == ll.GARCH(fixed={"mu": 0})


@pytest.mark.parametrize("kind", [ll.GARCH, ll.SV, ll.FuzzyGARCH, NAGARCH])
@pytest.mark.parametrize(
    ("fixed", "words"),
    [
        ({"delta": 1}, "fixed names 'delta'"),
        ({"nu": 2}, "impossible"),
        ({"nu": math.nan}, "finite"),
        (["nu"], "by name"),
    ],
)
def test_bad_fixed_values(kind, fixed, words):
    with pytest.raises(ValueError, match=words):
        kind(dist="t", fixed=fixed)


def gjr_room(theta):
    falls = ll.GJR(dist="skewt").parts.shocks.at_end_of(theta).fall_share
    return 1 - theta[2] - falls * theta[3] - theta[4]


@pytest.mark.parametrize(
    ("model", "room"),
    [
        (ll.GJR(dist="skewt"), gjr_room),
        (StationaryNAGARCH(dist="t"), lambda t: 1 - t[2] * (1 + t[3] ** 2) - t[4]),
    ],
    ids=["GJR", "NAGARCH"],
)
def test_a_peak_on_a_curved_constraint_is_scipys(dem_gbp, model, room):
    z = (dem_gbp / dem_gbp.std(ddof=0)).to_numpy()
    fit, likelihood = model.fit(z), model.objective(z)
    theirs = minimize(
        lambda theta: -likelihood.value(theta) / len(z), starts_of(model, z)[0], method="SLSQP",
        jac=lambda theta: -likelihood.derivatives(theta)[1] / len(z), tol=1e-14,
        bounds=list(zip(region_of(model).lower, region_of(model).upper, strict=True)),
        constraints={"type": "ineq", "fun": room}, options={"maxiter": 500},
    )  # fmt: skip
    assert fit.converged
    assert -1e-12 < room(fit.theta) < 1e-8
    assert "(persistence = 1)" in fit.notes[0]
    assert fit.loglik == pytest.approx(likelihood.value(theirs.x), abs=1e-6)
    evolved = model.fit(z, ll.RealGA(60, 150))
    assert room(evolved.theta) > -1e-12
    assert fit.loglik - 1 < evolved.loglik <= fit.loglik + 1e-6


def test_a_start_beyond_a_curved_constraint_is_refused(dem_gbp):
    start = {"mu": 0, "omega": 0.01, "alpha": 0.1, "shift": 2.0, "beta": 0.8}
    with pytest.raises(ValueError, match="beyond the bound persistence = 1"):
        StationaryNAGARCH().fit(dem_gbp, start=start)


SHORT = ll.Constraint("short", lambda p: 0.5 - p["beta1"])


@pytest.mark.parametrize("base", [ll.GARCH, ll.EGARCH])
def test_a_constraint_that_the_inherited_starts_lie_beyond_still_holds(dem_gbp, base):
    fit = type("Walled", (base,), {"constraints": (SHORT,)})().fit(dem_gbp)
    assert fit.loglik == pytest.approx(base(fixed={"beta1": 0.5}).fit(dem_gbp).loglik, abs=1e-4)


@pytest.mark.parametrize(
    ("constraints", "words"),
    [
        (SHORT, "needs a comma"),
        ((lambda p: 0.5 - p["beta1"],), "tuple of Constraint"),
        ((ll.Constraint("short", lambda p: p["beta1"] < 0.5),), "must give a number"),
        ((ll.Constraint("short", lambda p: 0.5 - p["betta"]),), "must take a dict of"),
    ],
)
def test_a_mistake_in_the_constraints_is_named(dem_gbp, constraints, words):
    with pytest.raises(ValueError, match=words):
        type("Slipped", (ll.GARCH,), {"constraints": constraints})().fit(dem_gbp)


def test_an_estimate_beyond_a_limit_that_has_a_unit_gets_a_note(dem_gbp):
    omega, *rest = NAGARCH.variance_parameters
    floored = type(
        "Floored", (NAGARCH,), {"variance_parameters": (omega._replace(lower=0.04), *rest)}
    )
    assert "is not greater than 0.04" in floored().fit(dem_gbp).notes[-1]
