"""Genetic algorithms as the optimisers of models."""

import numpy as np
import pytest
from internals import region_of, starts_of
from scipy import special

import lessons_lib as ll
from lessons_lib.optimise.evolution import search_space
from lessons_lib.optimise.genetic.random_state import seeded_state
from lessons_lib.optimise.genetic.space import decode
from lessons_lib.studies import budget


def space_of(model, z, scale="logit"):
    return search_space(model.parameters, region_of(model), starts_of(model, z), scale)


def random_points(model, z, count):
    genes = np.random.default_rng(0).random((count, len(model.parameters)))
    genes[: count // 3] = genes[: count // 3].round()  # the corners of the box
    return decode(genes, 0, *space_of(model, z), seeded_state(0))


@pytest.fixture
def z(dem_gbp):
    return (dem_gbp / dem_gbp.std()).to_numpy()


def test_garch_is_coded_as_in_the_paper(z):
    genes = np.array([[127.0, 0, 0], [5, 19, 120], [0, 5, 5], [5, 127, 5], [5, 5, 127]])
    before = genes.copy()
    points = decode(genes, 127, *space_of(ll.GARCH(mean="zero"), z, "linear"), seeded_state(0))
    assert (genes != before).any(axis=1).tolist() == [False, False, True, True, True]
    omega, alpha, share = genes.T / 127
    np.testing.assert_allclose(points.T, [omega, alpha, share * (1 - alpha)], atol=1e-9)


def test_the_logit_scale_is_for_the_parameters_that_have_limits(z):
    genes = np.array([[0.5, 0.2, 0.3, 0.9]])
    space = space_of(ll.GARCH(), z)
    mu, omega, alpha, beta = decode(genes, 0, *space, seeded_state(0))[0]
    assert mu == pytest.approx(space.box[:2, 0].mean())
    curve = special.expit(14 * genes[0, 1:] - 7)
    shares = (curve - special.expit(-7)) / (special.expit(7) - special.expit(-7))
    np.testing.assert_allclose([omega, alpha, beta / (1 - alpha)], shares, rtol=1e-7)


MODELS = [
    ll.GARCH(), ll.GARCH(mean="zero", presample=2.0), ll.GJR(), ll.GJR(mean="zero"),
    ll.GJR(2, 2, ar_lags=1, dist="t"), ll.ARCH(3), ll.EGARCH(), ll.SV(leverage=True),
    ll.FuzzyGARCH(3, 2, dist="t"),
]  # fmt: skip


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
@pytest.mark.parametrize("length", [99, 500])
def test_a_population_is_inside_the_region_and_scores_as_one_by_one(model, z, length):
    z = z[:length].copy()
    z[40] = 300.0  # after which a batched product could overflow
    points, likelihood = random_points(model, z, 37), model.objective(z)
    assert min(region_of(model).slack(point).min() for point in points) > -1e-12
    if model.name == "GJR(1,1)":  # where alpha cancels gamma, rounding would swamp a tiny omega
        points[:, -4] += 1e-4
    singly = [likelihood.value(point) for point in points]
    np.testing.assert_allclose(likelihood.scorer()(points), singly, rtol=1e-10)


def test_a_product_that_leaves_the_range_gives_nan_and_spares_its_neighbours(z):
    points = np.array([[1e-30, 0, 0], [0.1, 0.1, 0.8], [1e30, 0, 0], [0.1, 0.1, 1e9]])
    likelihood = ll.GARCH(mean="zero").objective(z)
    expected = [np.nan, likelihood.value(points[1]), np.nan, np.nan]
    np.testing.assert_allclose(likelihood.scorer()(points), expected)


@pytest.mark.parametrize(
    ("ga", "limit"),
    [(ll.BinaryGA.paper(), 0.2), (ll.BinaryGA.paper(mutation_unit="chromosome"), 0.2)],
)
def test_the_papers_mean_gap_on_process_a(ga, limit):
    model, series = ll.GARCH(mean="zero"), [budget.simulate("A", number) for number in range(50)]
    gaps = [model.fit(y).loglik - model.fit(y, optimizer=ga).loglik for y in series]
    assert min(gaps) > -1e-6  # a GA above Newton has scored a point wrongly, or left the region
    assert np.mean(gaps) < limit


@pytest.mark.parametrize("kind", [ll.RealGA, ll.BinaryGA])
def test_the_defaults_find_the_narrow_peaks(kind, sp500):
    rates = ll.load_dataset("usd_rates_1980s")
    real = [*(ll.log_returns(rates[name])[-500:] for name in ("gbp", "cad")), sp500]
    runs = [(ll.GARCH(), y, ll.GARCH().fit(y).loglik) for y in real] * 5
    simulated = [budget.simulate("D", number) for number in range(15)]
    runs += [(budget.design.MODEL, y, budget.design.optimum(y)) for y in simulated]
    for seed, (model, y, top) in enumerate(runs):
        fit = model.fit(y, kind(seed=seed))
        assert -1e-6 < top - fit.loglik < 0.1
        assert fit.converged


def test_the_top_of_a_lower_hill_is_not_called_converged():
    y, model = ll.log_returns(ll.load_dataset("usd_rates_1980s")["cad"])[-500:], ll.GARCH()
    fit = model.fit(y, ll.RealGA(100, 200, crowding=None, scale="linear"))
    assert model.fit(y, start=fit.params).loglik == pytest.approx(fit.loglik, abs=1e-3)
    assert model.fit(y).loglik > fit.loglik + 1
    assert not fit.converged
    assert fit.loglik == pytest.approx(fit.history.iloc[-1])  # Newton only judges the estimate


@pytest.mark.parametrize(
    "model", [ll.EGARCH(), ll.SV(), ll.SV(leverage=True), ll.GJR(dist="t")], ids=lambda m: m.name
)
def test_the_real_ga_reaches_newtons_optimum(model, sp500):
    y = sp500[-1500:]
    fit = model.fit(y, optimizer=ll.RealGA())
    assert fit.loglik == pytest.approx(model.fit(y).loglik, abs=0.01)
    assert fit.converged


def test_a_fit_keeps_its_history_in_the_users_units(dem_gbp):
    ga = ll.BinaryGA(10, 5)
    fit, scaled = ll.GARCH().fit(dem_gbp, ga), ll.GARCH().fit(dem_gbp / 100, ga)
    assert fit.history.index.tolist() == [10, 20, 30, 40, 50]
    assert fit.history.iloc[-1] == pytest.approx(ll.GARCH().loglik(fit.params, dem_gbp))
    np.testing.assert_allclose(scaled.history - fit.history, len(dem_gbp) * np.log(100))
    assert not fit.converged
    assert "genetic algorithm stopped short" in fit.notes[0]
    assert "genetic algorithm" in fit.summary()
    assert ll.GARCH().fit(dem_gbp).history is None


def test_a_start_is_refused_and_not_ignored(dem_gbp):
    with pytest.raises(ValueError, match="its own starts"):
        ll.GARCH().fit(dem_gbp, ll.RealGA(), start=ll.GARCH().fit(dem_gbp).params)
