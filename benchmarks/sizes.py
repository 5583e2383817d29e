"""How often the tests that a default call reports reject a true null at 5%, on simulated series.

Name some experiments to run only those. A p-value that is withheld counts as no rejection.
"""

import sys

import numpy as np
import pandas as pd
import scipy

import lessons_lib as ll

GARCH = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
SLOW = {"mu": 0.0, "omega": 0.02, "alpha1": 0.08, "beta1": 0.9}
SV = {"level": 0.0, "phi": 0.97, "sigma": 0.2}


def noise(days, seed):
    """Draw independent t(6) returns."""
    return np.random.default_rng(seed).standard_t(6, days)


def clustered(days, seed, truth=GARCH):
    """Draw uncorrelated returns from GARCH with t(6) shocks."""
    return ll.GARCH(dist="t").simulate(truth | {"nu": 6}, days, seed)["returns"]


def description(days, seed):
    """Give each of describe's tests a series on which its null is true."""
    y, rng = clustered(days, seed, SLOW), np.random.default_rng(seed)
    series = {
        "y": y,
        "noise": noise(days, seed),
        "normal": rng.normal(size=days),
        "sum": y.cumsum(),
    }
    table = ll.describe(series)
    true_of = {"Jarque-Bera": "normal", "Ljung-Box(10)": "y", "ADF": "sum"}
    true_of |= {"Ljung-Box(10), squares": "noise", "ARCH-LM(10)": "noise"}
    return {test: table.loc[f"{test} p-value", column] for test, column in true_of.items()}


def diagnostics_of(model, truth):
    """Test the residuals of the true model, and the constancy of its parameters."""

    def experiment(days, seed):
        fit = model.fit(model.simulate(truth, days, seed)["returns"])
        return {**fit.diagnostics()["pvalue"], "nyblom": ll.nyblom(fit).loc["joint", "pvalue"]}

    return experiment


def pvalues_of(model, draw, names):
    """Test parameters that are zero, or that the truth does not identify."""
    return lambda days, seed: model.fit(draw(days, seed)).pvalues()[names]


def backtests(days, seed):
    """Test the true 1% VaR and ES of normal returns."""
    var, y = -scipy.stats.norm.ppf(0.01), np.random.default_rng(seed).standard_normal(days)
    table = pd.DataFrame(
        {"actual": y, "VaR 0.01": var, "ES 0.01": scipy.stats.norm.pdf(var) / 0.01}
    )
    return ll.backtest(table)["kupiec":"shortfall"]


def mincer_zarnowitz(days, seed):
    """Test the true variance, one day and ten days ahead."""
    path = ll.GARCH(dist="t").simulate(SLOW | {"nu": 6}, days + 9, seed)
    y, h = path["returns"].to_numpy(), path["variance"].to_numpy()[:days]
    near = pd.DataFrame({"actual": y[:days], "variance": h})
    far = pd.DataFrame({"actual": y[9:], "variance": 1 + 0.98**9 * (h - 1)})
    tests = {"1 day": ll.mincer_zarnowitz(near), "10 days": ll.mincer_zarnowitz(far, horizon=10)}
    return {name: test["pvalue"] for name, test in tests.items()}


def short_memory(days, seed):
    """Draw a persistent GARCH, which a long memory can imitate."""
    return clustered(days, seed, SLOW)


# Each experiment, and its number of series.
EXPERIMENTS = {
    "describe": (description, 500),
    "diagnostics": (diagnostics_of(ll.GARCH(), GARCH), 1000),
    "diagnostics-t": (diagnostics_of(ll.GARCH(dist="t"), GARCH | {"nu": 6}), 1000),
    "diagnostics-sv": (diagnostics_of(ll.SV(), SV), 400),
    "garch-on-noise": (pvalues_of(ll.GARCH(), noise, ["mu", "alpha1", "beta1"]), 1000),
    "egarch-on-noise": (pvalues_of(ll.EGARCH(), noise, ["alpha1", "gamma1", "beta1"]), 100),
    "sv-on-noise": (pvalues_of(ll.SV(), noise, ["phi"]), 400),
    "arma": (pvalues_of(ll.GARCH(ar_lags=1, ma_lags=1), clustered, ["ar1", "ma1"]), 300),
    "gjr": (pvalues_of(ll.GJR(), clustered, ["mu", "gamma1"]), 400),
    "garch22": (pvalues_of(ll.GARCH(2, 2), clustered, ["alpha2", "beta2"]), 200),
    "figarch": (pvalues_of(ll.FIGARCH(), short_memory, ["d"]), 100),
    "backtest": (backtests, 2000),
    "mincer-zarnowitz": (mincer_zarnowitz, 400),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or EXPERIMENTS:
        experiment, series = EXPERIMENTS[name]
        for days in (250, 2000):
            pvalues = pd.DataFrame([dict(experiment(days, seed)) for seed in range(series)])
            rejected = (100 * (pvalues < 0.05).mean()).round(1).to_dict()
            withheld = f"{pvalues.isna().mean().max():.0%} withheld"
            print(name, days, f"{series} series", rejected, withheld, flush=True)
