"""Time realised variance and its models, and simulate their bias and their intervals' coverage.

The simulations run on request: add "bias" or "coverage" to the command. "contest" ranks the models.
"""

import sys
import tracemalloc

import numpy as np
import pandas as pd
from arch.univariate import HARX
from timing import milliseconds, versions

import lessons_lib as ll

SLOPES = {"beta1": 0.35, "beta5": 0.3, "beta22": 0.2}
TRUTHS = {
    ll.HAR(): {"mu": 0.03, "omega": 0.1, **SLOPES, "scale": 1.4, "sigma": 0.5},
    ll.HAR(form="logs"): {"mu": 0.03, "omega": -0.1, **SLOPES, "scale": 1.4, "sigma": 0.6},
    ll.RealisedGARCH(): {
        "mu": 0.03, "omega": 0.15, "beta": 0.55, "gamma": 0.4, "xi": -0.4, "phi": 1.0,
        "tau1": -0.1, "tau2": 0.08, "sigma": 0.4,
    },
}  # fmt: skip


def ticks(count):
    """Simulate ticks that come four seconds apart on average, round the clock."""
    rng = np.random.default_rng(0)
    stamps = pd.to_datetime(rng.exponential(4e3, count).cumsum().astype(int), unit="ms", utc=True)
    return pd.Series(np.exp(rng.normal(0, 1e-4, count).cumsum()), stamps)


def by_pandas(prices):
    """Do it the usual way, with no checks and no care for the nights."""
    r = 100 * np.log(prices.tz_convert("Europe/Zurich").resample("5min").last().ffill()).diff()
    return (r**2).resample("D").sum()


def growth():
    """Print the time and the peak of memory, by the number of ticks."""

    def ours(prices):
        return ll.realised_variance(prices, tz="Europe/Zurich")

    for count in (10**5, 10**6, 4 * 10**6):
        prices = ticks(count)
        time, theirs = milliseconds([ours, by_pandas], [prices], rounds=5)
        tracemalloc.start()
        ours(prices)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"| {count:,} | {time:.0f} ms | {peak / 1e6:.0f} MB | {time / theirs:.1f}× |")


def sp500():
    """Give the S&P 500's returns, and its range as the measure."""
    days = ll.load_dataset("sp500_range")
    x = ll.range_variance(days["high"], days["low"]).to_frame("rv")
    return ll.log_returns(days["close"]), x


def fits():
    """Print the time of each fit with its errors, beside arch's regression alone."""
    y, x = sp500()
    sides = [lambda y, model=model: model.fit(y, x=x).std_errors() for model in TRUTHS]
    sides.append(lambda _: HARX(x["rv"], lags=[1, 5, 22]).fit(disp="off").std_err)
    names = [*(model.name for model in TRUTHS), "arch's HARX"]
    for name, time in zip(names, milliseconds(sides, [y], rounds=5), strict=True):
        print(f"| {name} | {time:.0f} ms |")


def bias(days=1000, points=2341):
    """Print each measure's mean and standard deviation on Brownian days of variance 1."""
    rng, times = (
        np.random.default_rng(0),
        pd.timedelta_range("09:30:00", periods=points, freq="10s"),
    )
    stamps = (pd.bdate_range("2020", periods=days).to_numpy()[:, None] + times.to_numpy()).ravel()
    pure = rng.normal(0, (points - 1) ** -0.5, (days, points)).cumsum(axis=1)
    jump = np.arange(points) >= rng.integers(1, points, (days, 1))
    markets = [pure, pure + jump, pure + rng.normal(0, 0.02, pure.shape)]
    for options in (
        {}, {"subsamples": 10}, {"every": "30s"}, {"bipower": True},
        {"bipower": True, "every": "30s"},
    ):  # fmt: skip
        prices = (pd.Series(np.exp(market.ravel() / 100), stamps) for market in markets)
        found = [ll.realised_variance(series, **options) for series in prices]
        print(options, *(f"{rv.mean():.3f} ({rv.std():.2f})" for rv in found), sep=" | ")

    prices = pd.Series(np.exp(pure.ravel() / 100), stamps)
    false = prices * np.where(rng.random(len(prices)) < 1 / points, 0.9, 1)
    for clean in (True, False):
        mean = ll.realised_variance(false, clean=clean).mean()
        print(f"About one false tick of -10% a day, clean={clean}: {mean:.3f}")
    filled = prices.where(rng.random(len(prices)) < 0.025).ffill().dropna()
    means = (ll.realised_variance(filled, bipower=bipower).mean() for bipower in (False, True))
    print("60 trades a day, in filled bars: RV {:.3f}, bipower {:.3f}".format(*means))


def coverage(series=300, days=2000):
    """Print how often each 95% interval holds the truth, and each estimate's bias in its errors."""
    for model, truth in TRUTHS.items():
        ratios = []
        for seed in range(series):
            path = model.simulate(truth, days, seed)
            fit = model.fit(path["returns"], x=path)
            ratios.append((fit.params - pd.Series(truth)) / fit.std_errors())
        table = pd.DataFrame(ratios)
        columns = {"covered": (table.abs() < 1.96).mean(), "bias": table.mean()}
        print(model.name, pd.DataFrame(columns).T.round(3), sep="\n")


def contest():
    """Print the league of the S&P 500's one-day forecasts."""
    y, x = sp500()
    tables = ll.contest([ll.GARCH(), ll.GJR(), *TRUTHS], y, x=x, refit_every=250, risk=0.01)
    print(ll.league_table(tables).to_string())


if __name__ == "__main__":
    chosen = [job for job in (bias, coverage, contest) if job.__name__ in sys.argv]
    for job in chosen or (growth, fits):
        job()
    print(versions("pandas", "arch"))
