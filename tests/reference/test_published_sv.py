"""Published results on series that the project may not ship.

They are read from the folder that LESSONS_REFERENCE_DATA names.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll


def read(name):
    return pd.read_csv(Path(os.environ["LESSONS_REFERENCE_DATA"], name), index_col=0)


@pytest.mark.parametrize(
    ("currency", "phi", "variance", "intercept", "loglik"),
    [  # Fulton's replication of Harvey, Ruiz and Shephard (1994); not the digits of that paper
        ("usd_per_gbp", 0.9912, 0.0070, -0.0878, -1212.82),
        ("dem_per_usd", 0.9649, 0.0313, -0.3529, -1232.26),
        ("jpy_per_usd", 0.9947, 0.0049, -0.0556, -1272.64),
        ("chf_per_usd", 0.9581, 0.0459, -0.4180, -1288.51),
    ],
)
def test_four_currencies_by_quasi_likelihood(currency, phi, variance, intercept, loglik):
    as_published = ll.SV(inliers="none")  # the default would skip the stale days
    fit = as_published.fit(ll.log_returns(read("hrs_four_currencies.csv")[currency], percent=False))
    level, our_phi, sigma = fit.params
    assert (our_phi, sigma**2) == pytest.approx((phi, variance), abs=6e-5)
    assert level * (1 - our_phi) == pytest.approx(intercept, abs=2e-4)
    # The replication leaves out the likelihood's constant.
    assert fit.loglik + fit.nobs / 2 * np.log(2 * np.pi) == pytest.approx(loglik, abs=0.006)


def test_the_pounds_exact_optimum():
    fit = ll.SV(likelihood="exact").fit(read("gbp_usd_1981_1985.csv")["return_pct"])
    assert fit.loglik == pytest.approx(-918.652633, abs=1e-5)
    np.testing.assert_allclose(fit.params, [-0.919336, 0.974126, 0.171481], atol=1e-5)


def test_the_pounds_posterior_is_that_of_kim_shephard_and_chib():
    priors = ll.Priors(level=(0, 100), phi=(20, 1.5), sigma2=("inverse gamma", 2.5, 0.025))
    y = read("gbp_usd_1981_1985.csv")["return_pct"]
    table = ll.SV().sample_posterior(y, draws=5000, priors=priors).summary().loc[["phi", "sigma"]]
    assert (np.abs(table["mean"] - [0.97779, 0.1585]) < 3 * table["mcse"]).all()


# Chirico's Tables 1 and 2, as (estimate, standard error). Our file has his share and dates but is
# not his: his own EGARCH estimates score 1391.94 on it, where he prints 1380.67. So the estimates
# can only be near his. docs/performance.md sets the two side by side.
EGARCH = [
    (-0.606608, 0.176318),
    (0.164792, 0.058153),
    (-0.0885252, 0.0329905),
    (0.941855, 0.0218515),
]
ASV = [(0.0747468, 0.165669), (-1.02031, 1.0133), (0.877496, 0.122228), (-8.44457, 4.56377)]


@pytest.fixture
def generali():
    return ll.log_returns(read("generali.csv")["adj_close"], percent=False)


def distances(ours, table):
    return np.abs(
        [(x - estimate) / error for x, (estimate, error) in zip(ours, table, strict=True)]
    )


def test_egarch_on_generali_is_within_1_2_of_his_standard_errors(generali):
    fit = ll.EGARCH(mean="zero").fit(generali)
    omega, alpha, gamma, beta = fit.params
    uncentred = omega - alpha * np.sqrt(2 / np.pi)
    assert distances([uncentred, alpha, gamma, beta], EGARCH).max() < 1.2
    assert fit.loglik == pytest.approx(1393.2, abs=0.1)


def test_asv_on_generali_is_within_one_of_his_standard_errors(generali):
    fit = ll.SV(leverage=True, inliers="none").fit(generali)
    level, phi, sigma, delta = fit.params
    assert distances([sigma, level * (1 - phi), phi, delta], ASV).max() < 1
    # His 1376.5 is of the size of a likelihood of returns. The filter's own is far from it.
    assert fit.loglik == pytest.approx(-1151.4, abs=0.1)
