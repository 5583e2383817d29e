"""The library's own models give the numbers that they gave at the release."""

import numpy as np
import pytest
from release import records, results
from release.results import MODELS, assert_as_recorded

import lessons_lib as ll

RECORDED, SEARCHES = records.read("results"), records.read("searches")


def at_recorded_parameters(case):
    return MODELS[case].filter(RECORDED[case]["params"], results.returns(case))


def has_kinks(case):
    """EGARCH's peak can lie on a kink, where a search may stop a little to either side."""
    return isinstance(MODELS[case], ll.EGARCH)


@pytest.mark.parametrize("case", MODELS)
def test_estimates(case):
    fit, recorded = results.fitted(case), RECORDED[case]
    near, as_high = (1e-3, 1e-4) if has_kinks(case) else (1e-5, 1e-6)
    assert fit.model.name == recorded["name"]
    assert list(fit.params.index) == list(recorded["params"])
    assert fit.params.to_dict() == pytest.approx(recorded["params"], rel=near, abs=near / 10)
    assert fit.loglik == pytest.approx(recorded["loglik"], abs=as_high)
    assert fit.converged or not recorded["converged"]


@pytest.mark.parametrize("case", MODELS)
def test_results_at_given_parameters(case):
    assert_as_recorded(results.downstream(at_recorded_parameters(case)), RECORDED[case]["given"])


@pytest.mark.parametrize(
    "case", [case for case in MODELS if np.isfinite(RECORDED[case]["errors"]).any()]
)
def test_standard_errors(case):
    numerical = isinstance(MODELS[case], ll.SV | ll.FuzzyGARCH)  # differences amplify rounding
    errors = results.errors(at_recorded_parameters(case), case)
    np.testing.assert_allclose(errors, RECORDED[case]["errors"], 1e-3 if numerical else 1e-9)


@pytest.mark.parametrize("case", results.WALKERS)
def test_walking_forward(case):
    near = 1e-3 if has_kinks(case) else 1e-5
    found = results.walked(MODELS[case]).ravel()
    np.testing.assert_allclose(found, RECORDED[case]["walk"], rtol=near, atol=near)


@pytest.mark.parametrize("case", results.SEARCHES)
def test_seeded_genetic_algorithms(case):
    assert_as_recorded(results.searched(case), SEARCHES[case])
