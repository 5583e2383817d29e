"""How often the tests of forecasts reject the truth, on simulated GARCH returns."""

import numpy as np
import pandas as pd

import lessons_lib as ll

RUNS, STEPS, BURN_IN = 400, 10, 200
OMEGA, ALPHA, BETA = 0.02, 0.08, 0.90
rng = np.random.default_rng(0)


def garch(runs, days, nu=None, first=1.0):
    """Simulate returns and their true variances, a run in each row."""
    size = (days, runs)
    z = rng.standard_t(nu, size) * np.sqrt(1 - 2 / nu) if nu else rng.standard_normal(size)
    h = np.full(size, first)
    for t in range(1, days):
        h[t] = OMEGA + (ALPHA * z[t - 1] ** 2 + BETA) * h[t - 1]
    return (np.sqrt(h) * z).T, h.T


def samples(days, nu=None):
    """Pair each run's returns with its variances, after a burn-in."""
    y, h = garch(RUNS, BURN_IN + days, nu)
    return zip(y[:, BURN_IN:], h[:, BURN_IN:], strict=True)


def ten_days(days, level, shrink=1.0):
    """Backtest the true ten-day risk, which depends on tomorrow's variance alone."""
    grid, risks = np.geomspace(0.2, 40, 12), []
    for first in grid:
        sums = garch(200_000, STEPS, first=first)[0].sum(axis=1)
        quantile = np.quantile(sums, level)
        risks.append([-quantile, -sums[sums < quantile].mean()])
    pvalues = []
    for y, h in samples(days + STEPS - 1):
        var, es = (
            shrink * np.exp(np.interp(np.log(h[:days]), np.log(grid), np.log(risk)))
            for risk in np.transpose(risks)
        )
        sums = np.convolve(y, np.ones(STEPS), "valid")
        table = pd.DataFrame(
            {"horizon": STEPS, "actual sum": sums, f"VaR {level}": var, f"ES {level}": es}
        )
        naive = {"kupiec, overlap ignored": ll.kupiec(sums, var, level).pvalue}
        pvalues.append({**naive, **ll.backtest(table, level)["kupiec":"shortfall"]})
    return (pd.DataFrame(pvalues) < 0.05).mean()


def confidence_set(days, nu):
    """Score three forecasts with equal, persistent errors, and one that is half of the truth."""
    results = []
    for seed, (y, h) in enumerate(samples(days, nu)):
        errors = pd.DataFrame(rng.standard_normal((BURN_IN + days, 3))).ewm(alpha=0.1).mean()
        forecasts = np.column_stack([h[:, None] * np.exp(errors[BURN_IN:]), h / 2])
        losses = pd.DataFrame(np.log(forecasts) + y[:, None] ** 2 / forecasts)
        kept = ll.model_confidence_set(losses, seed=seed, draws=500)["in set"].sort_index()
        results.append({"keeps all three": kept[:3].all(), "drops the fourth": not kept[3]})
    return pd.DataFrame(results).mean()


if __name__ == "__main__":
    designs = [(days, nu) for days in (1000, 4000) for nu in (None, 6)]
    for experiment, cases in (
        (confidence_set, [(250, 6), *designs]),
        (ten_days, [(1000, 0.01), (4000, 0.01), (4000, 0.05), (4000, 0.01, 0.8)]),
    ):
        print(pd.DataFrame({str(case): experiment(*case) for case in cases}).T.round(3).to_string())
