"""Every distribution with every variance, and every mean, wherever a peer has them."""

import numpy as np
import pandas as pd
import pytest
from arch import univariate as peer
from statsmodels.tsa.arima.model import ARIMA

import lessons_lib as ll

BACKCAST = 1.3
SHOCKS = {
    "normal": peer.Normal, "t": peer.StudentsT, "skewt": peer.SkewStudent,
    "ged": peer.GeneralizedError,
}  # fmt: skip
VARIANCES = {
    "ARCH": (lambda **o: ll.ARCH(3, **o), lambda: peer.ARCH(3)),
    "GARCH": (ll.GARCH, peer.GARCH),
    "GJR": (ll.GJR, lambda: peer.GARCH(1, 1, 1)),
    "EGARCH": (ll.EGARCH, lambda: peer.EGARCH(1, 1, 1)),
    "EWMA": (lambda **o: ll.EWMA(mean="constant", **o), peer.EWMAVariance),
}


def assert_equal_and_no_lower(model, theirs, y, x=None):
    found = theirs.fit(disp="off", backcast=BACKCAST)
    params = dict(zip([p.name for p in model.parameters], found.params, strict=True))
    if "alpha1" in params and not isinstance(
        model, ll.EGARCH
    ):  # arch's solver oversteps by up to 1e-8
        params["alpha1"] = max(params["alpha1"], 0.0)
    run, fit = model.filter(params, y, x=x), model.fit(y, x=x)
    assert run.loglik == pytest.approx(found.loglikelihood, abs=1e-5, rel=0)
    assert (run.nobs, run.bic) == pytest.approx((found.nobs, found.bic))
    assert fit.converged
    # arch counts half of gamma whatever the skew, and so may pass the true persistence of 1.
    if run.persistence <= 1 + 1e-7:
        assert fit.loglik >= found.loglikelihood - 1e-5
    else:
        assert (type(model), model.dist, fit.persistence) == (ll.GJR, "skewt", pytest.approx(1))
    return run, found


@pytest.mark.parametrize("series", ["sp500", "dem_gbp"])
@pytest.mark.parametrize("dist", SHOCKS)
@pytest.mark.parametrize("variance", VARIANCES)
def test_every_distribution_with_every_variance(request, variance, dist, series):
    y, (ours, theirs) = request.getfixturevalue(series), VARIANCES[variance]
    theirs = peer.ConstantMean(y, volatility=theirs(), distribution=SHOCKS[dist](), rescale=False)
    assert_equal_and_no_lower(ours(dist=dist, presample=BACKCAST), theirs, y)


@pytest.fixture(params=[("GARCH", "normal"), ("GJR", "skewt"), ("EGARCH", "t")], ids="-".join)
def pair(request):
    """Give our model's maker, and the parts of arch's."""
    (ours, theirs), dist = VARIANCES[request.param[0]], request.param[1]
    parts = {"volatility": theirs(), "distribution": SHOCKS[dist](), "rescale": False}
    return lambda **options: ours(dist=dist, presample=BACKCAST, **options), parts


def test_chosen_lags_and_regressors(pair, sp500):
    (ours, parts), y = pair, sp500[:2500]
    x = ll.calendar(sp500.index)[["friday"]].assign(size=sp500.abs().shift(fill_value=1))
    model, theirs = ours(ar_lags=[1, 5], mean_x=list(x)), peer.ARX(y, x[:2500], [1, 5], **parts)
    run, found = assert_equal_and_no_lower(model, theirs, y, x)
    steps = 6 if type(model) is ll.GARCH else 1  # only GARCH's are analytic on both sides
    ahead = found.forecast(horizon=steps, x={c: x[c].to_numpy()[2500:][:steps] for c in x})
    expected = np.transpose([ahead.mean.iloc[-1], ahead.variance.iloc[-1]])
    np.testing.assert_allclose(run.forecast(steps, x=x)[["mean", "variance"]], expected, rtol=1e-7)


@pytest.mark.parametrize("lags", [1, 2])
def test_moving_averages(pair, sp500, lags):
    if not hasattr(peer, "MAMean"):
        pytest.skip("this version of arch has no MA mean")
    (ours, parts), y = pair, sp500[:2500]
    run, found = assert_equal_and_no_lower(ours(ma_lags=lags), peer.MAMean(y, lags, **parts), y)
    steps = 6 if type(run.model) is ll.GARCH else 1
    ahead = found.forecast(horizon=steps)
    expected = np.transpose([ahead.mean.iloc[-1], ahead.variance.iloc[-1]])
    np.testing.assert_allclose(run.forecast(steps)[["mean", "variance"]], expected, rtol=1e-7)


@pytest.mark.parametrize(
    ("variance", "dist", "form", "theirs"),
    [
        ("GARCH", "normal", "variance", "var"),
        ("GJR", "skewt", "volatility", "vol"),
        ("EGARCH", "t", "log", "log"),
    ],
)
def test_in_mean(sp500, variance, dist, form, theirs):
    (ours, volatility), y = VARIANCES[variance], sp500[:2500]
    parts = {"volatility": volatility(), "distribution": SHOCKS[dist](), "rescale": False}
    model = ours(ar_lags=1, in_mean=form, dist=dist, presample=BACKCAST)
    assert_equal_and_no_lower(model, peer.ARCHInMean(y, lags=1, form=theirs, **parts), y)


def test_no_valley_between_two_kinks_keeps_egarch_below_arch():
    for _, prices in ll.load_dataset("us_indices")[["sp500", "nasdaq"]].items():
        for first in range(0, 3000, 150):
            y = ll.log_returns(prices)[first : first + 2000]
            theirs = peer.ARX(y, lags=2, volatility=peer.EGARCH(1, 1, 1), rescale=False)
            assert_equal_and_no_lower(ll.EGARCH(ar_lags=2, presample=BACKCAST), theirs, y)


def test_arma_at_a_constant_variance_is_statsmodels_arima():
    model = ll.ARCH(ar_lags=1, ma_lags=1, mean_x=["x"], mean="zero", fixed={"alpha1": 0.0})
    truth, x = (
        {"ar1": 0.7, "ma1": -0.3, "x": 0.5, "omega": 2.0},
        pd.DataFrame({"x": np.cos(np.arange(4005))}),
    )
    y = model.simulate(truth, 4000, x=x[:4000])["returns"]
    fit = model.fit(y, x=x[:4000])
    # A regression on the lag, with MA errors. Its exact start differs from ours by O(1 / n).
    table = np.column_stack([y[:-1], x[1:4000]])
    theirs = ARIMA(y[1:].to_numpy(), table, order=(0, 0, 1), trend="n").fit()
    np.testing.assert_allclose(fit.params[["ar1", "x", "ma1", "omega"]], theirs.params, atol=2e-3)
    assert fit.loglik == pytest.approx(theirs.llf, abs=0.3)
    pure = ARIMA(y.to_numpy(), order=(1, 0, 1), trend="n").filter([0.7, -0.3, 2.0]).get_forecast(5)
    ours = model.filter(truth | {"x": 0.0}, y, x=x[:4000]).forecast(5, x=x[4000:])
    np.testing.assert_allclose(ours["mean"], pure.predicted_mean, rtol=1e-7)
    np.testing.assert_allclose(ours["variance"], pure.var_pred_mean, rtol=1e-7)


def test_arma_finds_the_peak_at_the_end_of_its_ridge(sp500):
    model = ll.GARCH(ar_lags=1, ma_lags=1)
    fit, rest = model.fit(sp500), {"mu": 0.02, "omega": 0.02, "alpha1": 0.1, "beta1": 0.88}
    for root in np.linspace(-0.95, 0.95, 9):
        other = model.fit(sp500, start=rest | {"ar1": root, "ma1": -root})
        assert fit.loglik >= other.loglik - 1e-6
