"""Users' own models and optimisers work as they did at the release, or fit better."""

import numpy as np
import pytest
from release import records, results, subclasses
from release.results import assert_as_recorded, returns
from release.subclasses import JUMPING, MODELS, OWN_DENSITY, SMOOTH

import lessons_lib as ll

RECORDED = records.read("subclasses")


def at_recorded_parameters(case):
    return MODELS[case].filter(RECORDED[case]["params"], returns())


@pytest.mark.parametrize("case", MODELS)
def test_results_at_given_parameters(case):
    measure = results.in_sample if case in OWN_DENSITY else results.downstream
    assert_as_recorded(measure(at_recorded_parameters(case)), RECORDED[case]["given"])


@pytest.mark.parametrize("case", MODELS)
def test_a_fit_is_no_worse_and_reports_itself(case):
    model, recorded = MODELS[case], RECORDED[case]
    fit = model.fit(returns())
    assert list(fit.params.index) == list(recorded["params"])
    assert fit.loglik >= recorded["loglik"] - (1e-4 if case in SMOOTH else 0.05)
    assert fit.loglik == pytest.approx(model.loglik(fit.params, fit.sample.values), abs=1e-6)
    assert fit.converged or not recorded["converged"]
    assert model.name == recorded["name"]
    assert model.name in fit.summary()
    assert fit.diagnostics()["pvalue"].notna().any()


@pytest.mark.parametrize("case", MODELS)
def test_standard_errors(case):
    """The release's came from differences, which are rough at a kink and arbitrary at a jump."""
    errors = results.errors(at_recorded_parameters(case), case)
    assert (errors > 0).all()
    if case not in JUMPING:
        np.testing.assert_allclose(
            errors, RECORDED[case]["errors"], 0.02 if case in SMOOTH else 0.25
        )


@pytest.mark.parametrize("case", ["nagarch", "smoothed", *OWN_DENSITY])
def test_it_plots(case):
    assert len(at_recorded_parameters(case).plot().axes) == 3


@pytest.mark.parametrize("case", subclasses.WALKERS)
def test_walking_forward(case):
    found = results.walked(MODELS[case]).ravel()
    np.testing.assert_allclose(found, RECORDED[case]["walk"], rtol=1e-2, atol=1e-3)


@pytest.mark.parametrize("case", ["nagarch", "smoothed", "own-kernel", "own-fit"])
def test_a_fit_from_a_start_or_by_a_genetic_algorithm(case):
    model, recorded = MODELS[case], RECORDED[case]
    assert model.fit(returns(), start=recorded["params"]).loglik >= recorded["loglik"] - 1e-4
    assert model.fit(returns(), ll.RealGA(40, 300)).loglik >= recorded["loglik"] - 1


def test_attributes_of_its_own_are_left_alone():
    model = subclasses.Smoothed(0.8)
    fit = model.fit(returns())
    assert ll.compare([fit, ll.GARCH().fit(returns())]).index.tolist().count("Smoothed") == 1
    assert (model.fixed, model.dist) == (0.8, "gauss")
    assert model.state["runs"] > 0


def test_walls_of_its_own_bind():
    walled, short = (MODELS[case].fit(returns()).params for case in ("walled", "short-memory"))
    assert walled["alpha"] + walled["beta"] == pytest.approx(0.9)
    assert short["beta1"] == pytest.approx(0.6)


def test_cautions_and_checks_of_its_own_are_heard():
    assert "For use in the house only." in at_recorded_parameters("house-garch").notes
    with pytest.raises(ValueError, match="wants a year"):
        MODELS["house-garch"].fit(returns()[:200])


def test_starts_of_its_own_reach_the_optimiser():
    class Spy:
        def solve(self, problem):
            self.starts = problem.starts
            return ll.Newton().solve(problem)

    MODELS["short-memory"].fit(returns(), spy := Spy())
    assert spy.starts[:, 1:].tolist() == [[0.3, 0.1, 0.5]]


@pytest.mark.parametrize("case", ["garch", "gjr-t", "walled", "own-kernel", "short-memory"])
def test_an_optimiser_of_its_own_finds_the_peak(case):
    model, recorded = (results.MODELS | MODELS)[case], (records.read("results") | RECORDED)[case]
    fit = model.fit(returns(), optimizer=subclasses.SLSQP())
    assert fit.converged
    assert fit.loglik == pytest.approx(recorded["loglik"], abs=1e-3)
