"""Simulate the size and power of the tests on a fit, and the coverage of its intervals.

Run it with ``uv run python benchmarks/inference.py``; it takes several minutes. Each figure is a
share of seeded series, in per cent. The likelihood is the normal's unless a row says otherwise, so
with t draws it is a quasi-likelihood. Name some experiments after the command to run only those.
"""

import sys
from collections.abc import Callable
from dataclasses import replace

import pandas as pd

import lessons_lib as ll
from lessons_lib.core.specification import read_theta

DAYS, LEVEL = 2000, 0.05
GARCH = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
ARCH = {"mu": 0.0, "omega": 0.7, "alpha1": 0.3}
SLOW = {"mu": 0.0, "omega": 0.01, "alpha1": 0.05, "beta1": 0.94}
GJR = {"mu": 0.0, "omega": 0.03, "alpha1": 0.0, "gamma1": 0.15, "beta1": 0.89}
EGARCH = {"mu": 0.0, "omega": 0.0, "alpha1": 0.15, "gamma1": -0.1, "beta1": 0.97}
SV = {"level": 0.0, "phi": 0.97, "sigma": 0.2}

Row = dict[str, float]
Measure = Callable[[pd.Series], Row]


def nested(smaller: ll.Model, larger: ll.Model, null: Row) -> Measure:
    """Test one null in four ways."""

    def rejections(y: pd.Series) -> Row:
        fits, row = (smaller.fit(y), larger.fit(y)), {}
        for kind in ("robust", "hessian"):
            row[f"Wald, {kind}"] = ll.wald_test(fits[1], null, kind=kind).pvalue < LEVEL
            row[f"LR, {kind}"] = ll.lr_test(*fits, kind=kind).pvalue < LEVEL
        return row

    return rejections


def tails(y: pd.Series) -> Row:
    """Test the normal against the t and the GED, and the t against the skewed t."""
    fits = {dist: ll.GARCH(dist=dist).fit(y) for dist in ("normal", "t", "ged", "skewt")}
    pairs = [("normal", "t"), ("normal", "ged"), ("t", "skewt")]
    return {f"{a} in {b}": ll.lr_test(fits[a], fits[b]).pvalue < LEVEL for a, b in pairs}


def clustering(model: ll.Model) -> Measure:
    """Test for clustering that is left."""

    def rejections(y: pd.Series) -> Row:
        fit = model.fit(y)
        return {
            "Li-Mak": ll.li_mak(fit).pvalue < LEVEL,
            "Ljung-Box": ll.ljung_box(fit.std_resid**2).pvalue < LEVEL,
            "ARCH-LM": ll.arch_lm(fit.std_resid, 10).pvalue < LEVEL,
        }

    return rejections


def stability(model: ll.Model, jump: float = 1.0) -> Measure:
    """Test for parameters that change, with the second half of the series multiplied by `jump`."""

    def rejections(y: pd.Series) -> Row:
        rejected = ll.nyblom(model.fit(y.where(y.index < DAYS // 2, jump * y)))["pvalue"] < LEVEL
        return {"joint": rejected["joint"], "single": rejected.drop("joint").mean()}

    return rejections


def intervals(model: ll.Model, truth: Row) -> Measure:
    """Tell which intervals hold the truth. One that is undefined does not."""
    long_run, params = pd.Series(model.long_run(read_theta(model, truth))[:3]), pd.Series(truth)

    def covers(y: pd.Series) -> Row:
        fit = model.fit(y)
        table, ends = fit.long_run(), fit.conf_int()
        true = long_run.set_axis(table.index)
        life = table.loc["half-life"]
        return {
            **true.between(table["lower"], table["upper"]),
            "symmetric": abs(life["estimate"] - true["half-life"]) < 1.96 * life["std_error"],
            "worst parameter": params.between(ends["lower"], ends["upper"]),
        }

    return covers


ASYMMETRY = nested(ll.GARCH(), ll.GJR(), {"gamma1": 0})
BOTH = nested(ll.GARCH(mean="zero"), ll.GJR(), {"mu": 0, "gamma1": 0})
SECOND_LAG = nested(ll.GARCH(), ll.GARCH(2, 1), {"alpha2": 0})
TWO_LAGS = nested(ll.ARCH(), ll.ARCH(3), {"alpha2": 0, "alpha3": 0})
# The model and the parameters that draw the series, what is done with each, and their number.
EXPERIMENTS = {
    "gamma": (ll.GARCH(), GARCH, ASYMMETRY, 500),
    "mu-gamma": (ll.GARCH(), GARCH, BOTH, 500),
    "alpha2": (ll.GARCH(), GARCH, SECOND_LAG, 500),
    "beta": (ll.ARCH(), ARCH, nested(ll.ARCH(), ll.GARCH(), {"beta1": 0}), 500),
    "alpha2-alpha3": (ll.ARCH(), ARCH, TWO_LAGS, 500),
    "gamma-power": (ll.GJR(), GARCH | {"alpha1": 0.05, "gamma1": 0.1}, ASYMMETRY, 200),
    "alpha2-power": (ll.GARCH(2, 1), GARCH | {"alpha2": 0.1, "beta1": 0.75}, SECOND_LAG, 200),
    "tails": (ll.GARCH(), GARCH, tails, 200),
    "clustering": (ll.GARCH(), GARCH, clustering(ll.GARCH()), 2000),
    "clustering-t": (ll.GARCH(), GARCH, clustering(ll.GARCH(dist="t")), 500),
    "clustering-bound": (ll.GJR(), GJR, clustering(ll.GJR()), 500),
    "clustering-power": (ll.GARCH(), GARCH, clustering(ll.ARCH(3)), 200),
    "stability": (ll.GARCH(), GARCH, stability(ll.GARCH()), 1000),
    "stability-bound": (ll.GJR(), GJR, stability(ll.GJR()), 500),
    "stability-sv": (ll.SV(), SV, stability(ll.SV()), 500),
    "stability-power": (ll.GARCH(), GARCH, stability(ll.GARCH(), jump=1.5), 200),
    "cover": (ll.GARCH(), GARCH, intervals(ll.GARCH(), GARCH), 500),
    "cover-slow": (ll.GARCH(), SLOW, intervals(ll.GARCH(), SLOW), 500),
    "cover-gjr": (ll.GJR(), GJR, intervals(ll.GJR(), GJR), 500),
    "cover-egarch": (ll.EGARCH(), EGARCH, intervals(ll.EGARCH(), EGARCH), 500),
    "cover-sv": (ll.SV(), SV, intervals(ll.SV(), SV), 500),
}


def shares(model: ll.Model, truth: Row, measure: Measure, series: int) -> pd.Series:
    """Average each measure over the series. Of one with several values, take the lowest average."""
    rows = [measure(model.simulate(truth, DAYS, seed)["returns"]) for seed in range(series)]
    return pd.Series({k: pd.DataFrame([row[k] for row in rows]).mean().min() for k in rows[0]})


if __name__ == "__main__":
    for name in sys.argv[1:] or EXPERIMENTS:
        model, truth, measure, series = EXPERIMENTS[name]
        table = {
            "normal": shares(model, truth, measure, series),
            "t(6)": shares(replace(model, dist="t"), truth | {"nu": 6.0}, measure, series),
        }
        print(f"\n{name}\n{(100 * pd.DataFrame(table).T).round(1).to_string()}", flush=True)
