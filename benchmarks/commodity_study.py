"""Measure the commodity study's forecasts, its tests, its bootstrap and its binary coding.

Run it with ``uv run python benchmarks/commodity_study.py``. The simulated series are the tests'.
"""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import lessons_lib as ll
from lessons_lib.optimise.genetic.space import plain_box
from lessons_lib.studies import commodity
from lessons_lib.studies.commodity import level_sv
from lessons_lib.studies.commodity.outlook import Outlook

TESTS = Path(__file__).parents[1] / "tests"
OUTLOOK = runpy.run_path(str(TESTS / "studies" / "test_commodity_outlook.py"))
NO_SEASONS = runpy.run_path(str(TESTS / "diagnostics" / "test_seasons.py"))["NO_SEASONS"]
PROCESSES = {
    "random walk": {},
    "AR(1) of 0.5": {"memory": 0.5},
    "white noise": {"memory": 0.0},
    "with a drift": {"drift": 0.5},
}
CLUSTERING = {"ARCH": {"alpha1": 0.4, "beta1": 0.0}, "GARCH": {"alpha1": 0.15, "beta1": 0.8}}
SHOCKS = ["normal", "t(4)", "volatile harvest", *CLUSTERING]
REPLICATIONS = 200
PRICES = ll.load_dataset("commodities")


def on_simulated_prices(options: dict[str, float]) -> pd.Series:
    """Forecast a year of each of 100 series."""
    series = (OUTLOOK["simulated"](seed, **options) for seed in range(1000, 1100))
    found = pd.DataFrame(map(OUTLOOK["trial"], series)).mean()
    found["ours"] /= found.pop("seasonal naive")
    return found


def with_shocks(kind: str, months: int, seed: int) -> pd.Series:
    """Simulate a seasonal random walk, whose shocks may have fat tails or may cluster."""
    rng = np.random.default_rng(seed)
    if kind in CLUSTERING:
        params = {"mu": 0.0, "omega": 1 - sum(CLUSTERING[kind].values()), **CLUSTERING[kind]}
        shocks = ll.GARCH().simulate(params, months, seed)["returns"].to_numpy()
    elif kind == "t(4)":
        shocks = rng.standard_t(4, months) / 2**0.5
    else:
        sizes = [1] * 7 + [3, 3] + [1] * 3 if kind == "volatile harvest" else [1]
        shocks = rng.standard_normal(months) * np.resize(sizes, months)
    logs = np.cumsum(3 * shocks) + np.resize(OUTLOOK["HARVEST"], months)
    return pd.Series(np.exp(logs / 100), pd.date_range("2000-01", periods=months, freq="MS"))


def verdicts_and_bands(kind: str, months: int) -> pd.Series:
    """Give how often ARCH is found, and the coverage of each 90% band in the next twelve months."""
    rows = []
    for seed in range(REPLICATIONS):
        series = with_shocks(kind, months + 12, seed)
        track, actual = commodity.Study(series, hold_out=12).sound, series[-12:]
        outlook, bands = Outlook(track.training, track.chosen_mean), track.intervals()
        tables = {name: bands[name] for name in ("GARCH", "SV", "constant")}
        tables["forecast"] = outlook.forecast(12, 0.9)
        row = {name: actual.between(t["lower"], t["upper"]).mean() for name, t in tables.items()}
        control = ll.arch_lm(outlook.mean.resid, 4).pvalue < 0.05
        rows.append({"ARCH found": outlook.garch is not None, "by ARCH-LM(4)": control, **row})
    return pd.DataFrame(rows).mean()


def bootstrap_ratios(months: int) -> pd.Series:
    """Divide the median bootstrap error by the true spread of the estimates."""
    model, truth = ll.SV(mean="zero"), {"level": 3.0, "phi": 0.9, "sigma": 0.4}
    series = (np.exp(model.simulate(truth, months, k)["returns"].cumsum() / 100) for k in range(60))
    tables = pd.concat(commodity.Study(x, hold_out=0).sound.bootstrap_errors(30) for x in series)
    groups = tables.groupby(level=0)
    ratios = groups["std_error"].median() / groups["estimate"].std()
    return pd.concat({"ratio": ratios, "given": groups["std_error"].count() / 60})


def on_real_prices(prices: pd.Series) -> pd.Series:
    """Forecast every second year from the seven before it."""
    rows = []
    for year in range(1974, 2023, 2):
        past, actual = prices[str(year - 7) : str(year - 1)], prices[str(year)]
        table = commodity.Study(past, hold_out=0).forecast(12)
        rules = {"ours": table["forecast"], "seasonal": past[-12:].array, "last": past.iloc[-1]}
        row = {name: np.mean(np.log(rule / actual) ** 2) for name, rule in rules.items()}
        rows.append(row | {"inside": actual.between(table["lower"], table["upper"]).mean()})
    found = pd.DataFrame(rows).mean()
    found[["seasonal", "last"]] = found.pop("ours") / found[["seasonal", "last"]]
    return found


def sizes(length: int, cycle: int) -> dict[str, float]:
    """Give the share of 1,000 series without seasons in which they are found."""
    draws = np.random.default_rng(0).standard_normal((1000, length))
    return {
        name: np.mean([ll.seasonality(make(z), by=cycle).found for z in draws])
        for name, make in NO_SEASONS.items()
    }


def binary_excess(prices: pd.Series, restarts: int, seed: int) -> float:
    """Give the share by which the binary GA's sum of squares exceeds the real one's."""
    o = 2 * np.log(prices["2002-04":"2008-10"].to_numpy())
    o += level_sv.MIDDLE - o.mean()
    binary = replace(level_sv.BINARY_GA, restarts=restarts, temperature=np.sum(np.diff(o) ** 2))
    ends = [
        replace(ga, seed=seed)
        .search(lambda points: -level_sv.squared_errors(points, o), plain_box(level_sv.BOUNDS))
        .value
        for ga in (binary, level_sv.GA)
    ]
    return ends[0] / ends[1] - 1


if __name__ == "__main__":
    print(pd.DataFrame({name: on_simulated_prices(o) for name, o in PROCESSES.items()}).T.round(2))
    print(PRICES.apply(on_real_prices).T.round(2))
    rows = {(kind, n): verdicts_and_bands(kind, n) for kind in SHOCKS for n in (84, 240)}
    print(pd.DataFrame(rows).T.round(3).to_string())
    print(pd.DataFrame({months: bootstrap_ratios(months) for months in (84, 600)}).round(2))
    lengths = [(48, 12), (84, 12), (600, 12), (1000, 5)]
    print(pd.DataFrame({length: sizes(length, cycle) for length, cycle in lengths}).T)
    for runs in (1, 4):
        excess = np.array([binary_excess(PRICES[c], runs, k) for c in PRICES for k in range(25)])
        print(
            f"{runs} runs: {np.sum(excess > 0.01)} of 100 are 1% above, at most {excess.max():.1%}"
        )
