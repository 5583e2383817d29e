"""What a user gets from a posterior: its tables, forecasts and figures, notes and refusals."""

import tracemalloc
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll

pytestmark = pytest.mark.filterwarnings("error")
Y = ll.log_returns(ll.load_dataset("us_indices")["sp500"])["2005":"2006"]
TRUTH = {"level": 0.2, "phi": 0.95, "sigma": 0.25}


def short(y=Y, model=None, **options):
    return (model or ll.SV()).sample_posterior(y, **{"draws": 150, "warmup": 100, **options})


def test_the_sp500_has_stochvols_posterior_and_forecasts(sp500):
    # stochvol 3.2.9 at its defaults, from 10,000 draws that were worth 6,434, 462 and 175.
    mean, sd = np.array([-0.19330, 0.98337, 0.18589]), np.array([0.16504, 0.00341, 0.01400])
    posterior = ll.SV().sample_posterior(sp500, 2500, priors=ll.Priors(level=(0, 100)), warmup=400)
    table = posterior.summary()
    error = np.hypot(table["mcse"], sd / np.sqrt([6434, 462, 175]))
    assert (np.abs(table["mean"] - mean) < 2.5 * error).all()
    np.testing.assert_allclose(table["sd"], sd, rtol=0.1)
    np.testing.assert_allclose(posterior.forecast(10)["variance"][[1, 10]], [3.47, 3.24], rtol=0.03)


@pytest.mark.parametrize("shape", [{}, {"nu": 6.0}], ids=["normal", "t"])
def test_a_long_sample_gives_back_the_truth_and_its_path(shape):
    model, truth = ll.SV(dist="t" if shape else "normal"), pd.Series(TRUTH | shape)
    path = model.simulate(truth, 4000, seed=2)
    posterior = short(path["returns"], model, draws=500, warmup=300)
    table, band = posterior.summary(), posterior.smoothed_volatility(0.9)
    assert ((table["mean"] - truth).abs() < 3 * table["sd"]).all()
    held = np.sqrt(path["variance"]).between(band["lower"], band["upper"])
    assert held.mean() == pytest.approx(0.9, abs=0.035)


def test_the_draws_open_in_arviz_which_finds_the_same_diagnostics():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its notices of versions to come
        import arviz

    posterior = short(draws=1500)
    data, table = arviz.convert_to_dataset(posterior.by_chain()), posterior.summary()
    for column, measure, near in (
        ("ess", arviz.ess, 0.03), ("mcse", arviz.mcse, 0.03), ("r_hat", arviz.rhat, 1e-9)
    ):  # fmt: skip
        theirs = [float(measure(data)[name]) for name in table.index]
        np.testing.assert_allclose(table[column], theirs, rtol=near)


@pytest.mark.parametrize("shape", [{}, {"nu": 6.0}], ids=["normal", "t"])
def test_with_known_parameters_the_forecasts_are_those_of_the_exact_filter(shape):
    model = ll.SV(likelihood="exact", dist="t" if shape else "normal")
    tight = ll.Priors(level=(0.2, 1e-3), phi=(975e3, 25e3), sigma2=("gamma", 1e6, 1e6 / 0.25**2))
    y = model.simulate(TRUTH | shape, 2000 if shape else 200, seed=3)["returns"]
    posterior = short(y, model, draws=2000, warmup=500, priors=tight)
    assert posterior.summary()["r_hat"].max() < 1.03
    run = model.filter(posterior.draws.median(), y)
    np.testing.assert_allclose(posterior.forecast(20), run.forecast(20), rtol=0.04)
    np.testing.assert_allclose(posterior.fan(20), run.fan(20), rtol=0.05)
    for horizon in (1, 10):
        risks = posterior.value_at_risk(horizon=horizon), ll.value_at_risk(run, horizon=horizon)
        np.testing.assert_allclose(*risks, rtol=0.05)


def test_doubt_about_the_parameters_widens_the_forecasts():
    posterior = short(Y[:120], draws=2000)
    plugged = ll.SV(likelihood="exact").filter(posterior.draws.median(), Y[:120])
    assert posterior.value_at_risk(horizon=20)["ES"] > ll.value_at_risk(plugged, horizon=20)["ES"]


@pytest.mark.parametrize("dist", ["normal", "t"])
@pytest.mark.parametrize("unit", [0.01, 1e6])
def test_a_change_of_unit_moves_only_the_level(dist, unit):
    one, other = (short(factor * Y, ll.SV(dist=dist)) for factor in (1, unit))
    shifted = other.draws.assign(level=other.draws["level"] - 2 * np.log(unit))
    np.testing.assert_allclose(shifted, one.draws, atol=1e-6)
    np.testing.assert_allclose(other.value_at_risk() / unit, one.value_at_risk(), rtol=1e-6)


def test_the_seed_decides_the_draws_and_the_number_of_jobs_does_not():
    one = short().draws
    assert one.equals(short(n_jobs=2).draws)
    assert not one.equals(short(seed=1).draws)
    assert not one.loc[0].equals(one.loc[1])


def test_memory_does_not_grow_as_draws_times_days(sp500):
    short()
    tracemalloc.start()
    short(sp500, draws=300, chains=1, warmup=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 300 * len(sp500) / 5


def test_the_figures_show_the_tables():
    posterior = short()
    band, traces, priors = posterior.plot(), posterior.plot_traces(), posterior.plot_priors()
    volatility = posterior.smoothed_volatility()["volatility"]
    np.testing.assert_allclose(band.axes[0].lines[-1].get_ydata(), volatility)
    np.testing.assert_allclose(traces.axes[1].lines[1].get_ydata(), posterior.draws["phi"][1])
    values, heights = priors.axes[2].lines[0].get_data()
    np.testing.assert_allclose(heights, np.sqrt(2 / np.pi) * np.exp(-(values**2) / 2))
    plt.close("all")


def real(dataset, column):
    return ll.log_returns(ll.load_dataset(dataset)[column].dropna())


NOTED = {
    "The chains disagree": lambda: short(draws=20, warmup=0),
    "are worth only": short,
    "the priors matter": lambda: short(Y[:60]),
    "looks like prices": lambda: short(100 + Y.cumsum()),
    "meant for another unit": lambda: short(Y / 100, priors=ll.Priors(level=(0, 1))),
    "taken as missing": lambda: short(real("commodities", "tea_kolkata")),
    "2015-01-15": lambda: short(
        real("ecb_euro_rates", "chf")["2014":"2016"], ll.SV(inliers="none")
    ),
    "as on a peg": lambda: short(Y.where(np.arange(len(Y)) < 150, 0.0)),
}


@pytest.mark.parametrize("note", NOTED)
def test_a_doubt_is_noted_and_travels_with_every_table(note):
    posterior = NOTED[note]()
    assert note in " ".join(posterior.notes)
    for table in (posterior.summary(), posterior.smoothed_volatility()):
        assert table.attrs["notes"] == posterior.notes
        assert np.isfinite(table).all(axis=None)


REFUSED = {
    "leverage=True": lambda: short(model=ll.SV(leverage=True)),
    "tight prior": lambda: short(model=ll.SV(fixed={"phi": 0.9})),
    "too short": lambda: short(Y[:5]),
    "constant": lambda: short(0 * Y + 1),
    "missing": lambda: short(Y.shift()),
    "has no log": lambda: short(Y.round(1), ll.SV(mean="zero", inliers="none")),
    "draws times chains": lambda: short(draws=10**9),
    "chains": lambda: short(chains=0),
    "priors must be": lambda: short(priors={"phi": (20, 1.5)}),
    "The prior phi=": lambda: ll.Priors(phi=(20, -1)),
    "The prior level=": lambda: ll.Priors(level=0),
    "sigma2's family": lambda: ll.Priors(sigma2=("normal", 1, 1)),
    "99% VaR": lambda: short().value_at_risk(0.99),
    "method='evt'": lambda: ll.value_at_risk(short(), method="evt"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_input_is_refused_with_its_cause(message):
    with pytest.raises(ValueError, match=message):
        REFUSED[message]()


def test_value_at_risk_takes_a_posterior():
    posterior = short()
    assert ll.value_at_risk(posterior).tolist() == list(posterior.predictive().risk(0.01))
