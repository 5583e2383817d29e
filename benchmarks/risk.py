"""Measure the breach rates of each method of VaR, and the size and power of the DQ test.

Run it with ``uv run python benchmarks/risk.py``. All the data are simulated.
"""

import numpy as np
import pandas as pd
from scipy import stats

import lessons_lib as ll

MODEL = ll.GJR(dist="t")
TRUTH = {"mu": 0.0, "omega": 0.03, "alpha1": 0.03, "gamma1": 0.1, "beta1": 0.89, "nu": 5.0}
SERIES, TESTS, DAYS = 300, 400, 1000
CASES = [(1, 0.01), (1, 0.001), (10, 0.01)]  # the horizon and the level


def chances_of_a_breach(seed: int) -> pd.DataFrame:
    """Give the true chance that each method's VaR is breached, after one simulated series."""
    y = MODEL.simulate(TRUTH, DAYS, seed)["returns"]
    true, fit = MODEL.filter(TRUTH, y), ll.GJR().fit(y)
    sums = true.state().simulate(10, 50_000, np.random.default_rng(seed))[0].sum(axis=1)
    methods = {
        "plain historical simulation": (ll.HistoricalSimulation(DAYS).fit(y), "model"),
        **{f"GJR, {method}": (fit, method) for method in ("model", "historical", "evt")},
    }
    table = pd.DataFrame(index=list(methods), columns=list(map(str, CASES)), dtype=float)
    for name, (each, method) in methods.items():
        for horizon, level in CASES:
            var = ll.value_at_risk(each, level, method, horizon)["VaR"]
            chance = true.predictive().cdf(-var) if horizon == 1 else np.mean(sums < -var)
            table.loc[name, str((horizon, level))] = 100 * chance
    return table


def rejections(seed: int) -> dict[str, bool]:
    """Test the true 1% VaR, and a constant one with the right number of breaches, at 5%."""
    path = MODEL.simulate(TRUTH, DAYS, seed)
    y, quantile = path["returns"], stats.t.isf(0.01, 5) * 0.6**0.5
    true = ll.dynamic_quantile(y, quantile * path["variance"] ** 0.5, seed=seed)
    constant = np.full(DAYS, -y.quantile(0.01))
    return {
        "the true VaR": true.pvalue < 0.05,
        "the true VaR, by the chi-square law": stats.chi2.sf(true.statistic, 6) < 0.05,
        "a constant VaR": ll.dynamic_quantile(y, constant, seed=seed).pvalue < 0.05,
        "a constant VaR, by Christoffersen": ll.christoffersen(y, constant).pvalue < 0.05,
    }


def main() -> None:
    """Print the tables, in per cent."""
    chances = pd.concat(map(chances_of_a_breach, range(SERIES))).groupby(level=0, sort=False)
    print(chances.mean().round(2), chances.quantile([0.05, 0.95]).round(2), sep="\n")
    print(100 * pd.DataFrame(map(rejections, range(TESTS))).mean())


if __name__ == "__main__":
    main()
