"""Simulated truth is recovered, and 95% intervals cover it about 95% of the time."""

import numpy as np
import pandas as pd
import pytest
from own_parts import NAGARCH, Component, LeftGumbel, PowerModel, TwoNormals

import lessons_lib as ll

FITS, DAYS = 150, 3000
GARCH = {"mu": 0.05, "omega": 0.06, "alpha1": 0.12, "beta1": 0.82}
GJR = GARCH | {"alpha1": 0.06, "gamma1": 0.12, "beta1": 0.8}
EGARCH = {"mu": 0.05, "omega": 0.0, "alpha1": 0.2, "gamma1": -0.1, "beta1": 0.92}
CASES = [
    (ll.GJR(dist="skewt"), GJR | {"nu": 7.0, "skew": -0.25}),
    (ll.GARCH(dist="ged"), GARCH | {"nu": 1.4}),
    # At this power the mean is drawn onto an observation, where the curvature is all but infinite.
    (ll.GARCH(ar_lags=1, dist="ged"), GARCH | {"ar1": 0.1, "nu": 1.1}),
    (ll.GARCH(dist=TwoNormals()), GARCH | {"share": 0.15, "ratio": 5.0}),
    (ll.GJR(dist=LeftGumbel()), GJR),
    (
        ll.GARCH(ar_lags=[2], ma_lags=1, mean_x=["dummy"]),
        GARCH | {"ar2": 0.3, "ma1": 0.4, "dummy": -0.2},
    ),
    (ll.GARCH(in_mean="variance"), GARCH | {"in_mean": 0.2}),
    (ll.GARCH(variance_x=["level"]), GARCH | {"omega": 0.1, "beta1": 0.7, "variance_level": 0.01}),
    (
        ll.EGARCH(variance_x=["dummy"], fixed={"omega": -0.06}),
        EGARCH | {"omega": -0.06, "variance_dummy": 0.3},
    ),
    (NAGARCH(), {"mu": 0.05, "omega": 0.05, "alpha": 0.1, "shift": 0.6, "beta": 0.8}),
    (PowerModel(), {"mu": 0.05, "omega": 0.1, "alpha": 0.25, "beta": 0.68, "power": 1.5}),
    (
        Component(fixed={"rho": 0.98}),
        {"mu": 0.05, "omega": 0.02, "rho": 0.98, "phi": 0.05, "alpha": 0.15, "beta": 0.5},
    ),
]


@pytest.mark.parametrize(("model", "truth"), CASES, ids=[model.name for model, _ in CASES])
def test_estimates_centre_on_the_truth_and_their_intervals_cover_it(model, truth):
    days = np.arange(DAYS)
    table = pd.DataFrame({"dummy": days % 5 == 0, "level": 15 + 14 * np.sin(days / 40)})
    x = table if model.traits.regressors else None
    series = (model.simulate(truth, DAYS, seed, x=x)["returns"] for seed in range(FITS))
    fits = [model.fit(y, x=x) for y in series]
    assert all(fit.converged for fit in fits)

    truth = pd.Series(truth)[fits[0].params.index].drop(list(model.traits.fixed))
    estimates = pd.DataFrame([fit.params for fit in fits])[truth.index]
    assert (abs(estimates.median() - truth) < 0.5 * estimates.std()).all()
    ends = [fit.conf_int().loc[truth.index] for fit in fits]
    coverage = pd.DataFrame([truth.between(end["lower"], end["upper"]) for end in ends]).mean()
    # A coverage of 150 fits has the standard error 0.018.
    assert coverage.min() > 0.88
    assert 0.92 < coverage.mean() < 0.98


def test_with_laplace_shocks_the_error_of_the_mean_is_the_textbook_one():
    # The curvature is zero on every day but one. The information about mu is the sum of 2 / h.
    model = ll.GARCH(dist="ged", fixed={"nu": 1.0})
    path = model.simulate(GARCH, 20_000)
    fit = model.fit(path["returns"], start=GARCH)
    for kind in ("robust", "hessian"):
        assert fit.std_errors(kind)["mu"] == pytest.approx(
            (2 / path["variance"]).sum() ** -0.5, rel=0.12
        )


def test_a_p_value_is_the_level_at_which_an_interval_reaches_zero(dem_gbp):
    fit = ll.GARCH().fit(dem_gbp)
    for kind in ("robust", "opg"):
        ends = fit.conf_int(1 - fit.pvalues(kind)["mu"], kind).loc["mu"]
        assert ends.tolist() == pytest.approx([2 * fit.params["mu"], 0], abs=1e-12)
    with pytest.raises(ValueError, match="level must lie"):
        fit.conf_int(95)
