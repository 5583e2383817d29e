import numpy as np
import pytest
from scipy import special, stats

import lessons_lib as ll
from lessons_lib.studies import budget

QUICK = ll.RealGA(30, 20)


def random_params(model, seed=0):
    rng = np.random.default_rng(seed)
    ranges = {
        "omeg": (0.02, 0.2),
        "alph": (0, 0.2),
        "beta": (0.5, 0.8),
        "cent": (-2, 2),
        "spre": (0.5, 2),
        "nu": (5, 9),
    }
    return {p.name: rng.uniform(*ranges[p.name[:4]]) for p in model.parameters}


def twin(model, params, y, start):
    rules, lags = range(1, model.rules + 1), range(1, (model.lags or 1) + 1)
    own, h, square, variances = dict.fromkeys(rules, start), start, start, []
    for t in range(len(y)):
        past = {j: y[t - j] if t >= j else 0.0 for j in lags}
        logs = [
            -0.5
            * sum(
                ((past[j] - params[f"centre{k}_{j}"]) / params[f"spread{k}_{j}"]) ** 2 for j in lags
            )
            for k in rules
        ]
        for k in rules:
            memory = own[k] if model.memory == "own" else h
            own[k] = (
                params[f"omega{k}"] + params[f"alpha{k}"] * square + params[f"beta{k}"] * memory
            )
        h, square = special.softmax(logs) @ list(own.values()), y[t] ** 2
        variances.append(h)
    return np.array(variances)


@pytest.fixture(
    params=[
        ll.FuzzyGARCH(),
        ll.FuzzyGARCH(5, 5),
        ll.FuzzyGARCH(2, 1, "blended"),
        ll.FuzzyGARCH(3, 4, "blended", "t"),
    ],
    ids=str,
)
def model(request):
    return request.param


def test_filter_and_likelihood_equal_a_plain_twin(model, sp500):
    y, params = sp500.to_numpy()[:200], random_params(model)
    run, h = model.filter(params, y), twin(model, params, y, np.mean(y**2))
    np.testing.assert_allclose(run.variance, h, rtol=1e-11)
    nu = params.get("nu", np.inf)
    assert run.loglik == pytest.approx(stats.t.logpdf(y, nu, scale=np.sqrt(h * (1 - 2 / nu))).sum())


def test_simulating_and_filtering_agree(model):
    params = random_params(model)
    path = model.simulate(params, 300, seed=2, burn_in=0)
    np.testing.assert_allclose(path["variance"], twin(model, params, path["returns"], 0.0))


@pytest.mark.parametrize("memory", ["own", "blended"])
def test_one_rule_is_garch(sp500, memory):
    garch, fuzzy = ll.GARCH(mean="zero").fit(sp500), ll.FuzzyGARCH(1, memory=memory).fit(sp500)
    assert fuzzy.bic == pytest.approx(garch.bic, abs=1e-3)
    np.testing.assert_allclose(fuzzy.params, garch.params, rtol=1e-3)
    np.testing.assert_allclose(fuzzy.std_errors(), garch.std_errors(), rtol=0.01)
    np.testing.assert_allclose(fuzzy.forecast(20), garch.forecast(20), rtol=0.02)
    np.testing.assert_allclose(fuzzy.news_impact(), garch.news_impact(), rtol=1e-3)


@pytest.mark.parametrize("size", [50, -50, 1e6])
def test_weights_add_up_to_one_after_an_extreme_return(model, sp500, size):
    y = sp500[:300].copy()
    y.iloc[100] = size * y.std()
    run = model.filter(random_params(model), y)
    np.testing.assert_allclose(run.weights.sum(axis=1), 1, rtol=1e-14)
    assert (run.weights >= 0).all(axis=None)
    assert np.isfinite(run.loglik)


def test_forecasts_are_the_means_of_the_next_variances(sp500):
    model = ll.FuzzyGARCH(3, 2, presample=1.0)
    params, y = random_params(model), sp500.to_numpy()[:50]
    first, second = model.filter(params, y).forecast(2)["variance"]
    assert first == pytest.approx(twin(model, params, [*y, 0], 1.0)[-1])
    z = np.linspace(-6, 6, 121)
    later = [twin(model, params, [*y, e, 0], 1.0)[-1] for e in z * first**0.5]
    assert second == pytest.approx(np.average(later, weights=stats.norm.pdf(z)), rel=0.01)


@pytest.fixture(params=["sp500", "cad", "jpy", "process C"])
def window(request, sp500):
    """The currencies put omega on its bound, and process C needs an alpha above 0.5."""
    if request.param in ("cad", "jpy"):
        return ll.log_returns(ll.load_dataset("usd_rates_1980s")[request.param])[-1000:]
    return sp500[-2000:-1000] if request.param == "sp500" else budget.simulate("C", 0)


def test_the_default_converges_above_garch_and_every_search_agrees(window):
    fit = ll.FuzzyGARCH().fit(window)
    assert fit.converged
    assert fit.loglik >= ll.GARCH(mean="zero").fit(window).loglik
    evolved = ll.FuzzyGARCH().fit(window, ll.RealGA(seed=1))
    assert -1e-3 < fit.loglik - evolved.loglik < 0.1
    np.testing.assert_allclose(evolved.forecast(1), fit.forecast(1), rtol=0.02)


def test_the_default_memberships_come_from_the_fitted_sample_alone(sp500):
    model, sd = ll.FuzzyGARCH(rules=3), sp500[:500].std(ddof=0)
    fit = model.fit(sp500[:500])
    expected = [[-sd, sd / 2], [0, sd / 2], [sd, sd / 2]]
    np.testing.assert_allclose(fit.rules[["centre1", "spread1"]], expected, atol=1e-12)
    assert (fit.model.name, fit.model.parameter_count) == ("Fuzzy GARCH(3)", 9)
    np.testing.assert_allclose(model.filter(fit.params, sp500).weights[:500], fit.weights)
    later = model.fit(sp500[:800], start=fit.params)
    assert later.params["centre3_1"] == pytest.approx(sp500[:800].std(ddof=0))
    held = ll.FuzzyGARCH(fixed={"centre1_1": -3.0, "alpha2": 0.0}).fit(sp500[:500])
    assert held.params[["centre1_1", "alpha2"]].tolist() == [-3, 0]


def test_a_long_simulated_sample_gives_the_truth_within_its_errors():
    rules = {"omega1": 0.08, "alpha1": 0.15, "beta1": 0.8, "omega2": 0.04, "alpha2": 0.06}
    rules["beta2"] = 0.85
    memberships = {"centre1_1": -1.0, "spread1_1": 1.0, "centre2_1": 1.0, "spread2_1": 1.0}
    fit = ll.FuzzyGARCH().fit(ll.FuzzyGARCH().simulate(rules | memberships, 5000)["returns"])
    for name, truth in rules.items():
        assert abs(fit.params[name] - truth) < 3 * fit.std_errors()[name] < 0.2


@pytest.mark.parametrize(("lags", "words"), [(None, "fewer than 2,000"), (1, "do not identify")])
def test_errors_that_would_not_hold_are_withheld(sp500, lags, words):
    fit = ll.FuzzyGARCH(2, lags).fit(sp500[-2000:-1000], ll.Newton())
    assert fit.std_errors().isna().all()
    assert not (fit.pvalues() < 1).any()
    assert words in fit.notes[-1]
    assert "flat" not in fit.summary()


def test_the_reports_model_is_searched_within_its_bounds(sp500):
    y = sp500[:400]
    fit = ll.FuzzyGARCH(rules=5, lags=5).fit(y)
    assert fit.history is not None
    assert fit.loglik > ll.GARCH(mean="zero").fit(y).loglik
    rules, sd = fit.rules, y.std(ddof=0) * (1 + 1e-9)
    assert len(fit.params) == 65
    assert rules["share"].sum() == pytest.approx(1)
    assert (rules["alpha"] + rules["beta"] <= 1 + 1e-12).all()
    assert rules["alpha"].max() <= 0.5
    assert rules.filter(like="centre").abs().max(axis=None) <= 3 * sd
    assert rules.filter(like="spread").min(axis=None) >= 0.4999 * sd


def test_the_unit_does_not_matter(sp500):
    fits = [ll.FuzzyGARCH(2, 2).fit(sp500[:500] * unit, QUICK) for unit in (1, 1e-4)]
    np.testing.assert_allclose(fits[1].variance, fits[0].variance * 1e-8, rtol=1e-8)


@pytest.mark.parametrize("rules", [1, 3])
def test_it_reports_and_plots(sp500, rules):
    fit = ll.FuzzyGARCH(rules, 2).fit(sp500[:500], QUICK)
    assert f"h{rules}[t] = " in fit.summary()
    assert len(fit.plot_rules().axes[0].containers) == rules
    assert len(fit.plot().axes) == 3
    assert fit.fan(5).shape == (5, 5)
    assert len(ll.compare([fit, ll.GJR().fit(sp500[:500])])) == 2


def test_newton_polishes_from_a_start(sp500):
    model = ll.FuzzyGARCH(2, 1)
    rough = model.fit(sp500[:800], QUICK)
    assert model.fit(sp500[:800], start=rough.params).loglik > rough.loglik + 0.1


@pytest.mark.parametrize(
    "options", [{"rules": 0}, {"lags": 1.5}, {"memory": "shared"}, {"presample": "unconditional"}]
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ll.FuzzyGARCH(**options)
