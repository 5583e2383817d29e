"""Whether fuzzy GARCH's default fit is the same from every search, and whether its errors hold.

Run it with ``uv run python benchmarks/fuzzy_seeds.py``.
"""

import numpy as np
import pandas as pd

import lessons_lib as ll
from lessons_lib.models import fuzzy_fit

MODEL = ll.FuzzyGARCH()
SEEDS, REPLICATIONS = 4, 200
MEMBERSHIPS = {"centre1_1": -1.0, "spread1_1": 1.0, "centre2_1": 1.0, "spread2_1": 1.0}
TRUTHS = {  # omega, alpha and beta after a fall, and after a rise
    "two rules": [0.08, 0.15, 0.8, 0.04, 0.06, 0.85],
    "plain GARCH": [0.05, 0.1, 0.85, 0.05, 0.1, 0.85],
}
NAMES = [f"{name}{rule}" for rule in (1, 2) for name in ("omega", "alpha", "beta")]


def on_one_window(y: pd.Series) -> dict[str, float]:
    """Fit by Newton's method and by several seeds of the real-coded GA."""
    fits = [MODEL.fit(y), *(MODEL.fit(y, ll.RealGA(seed=seed)) for seed in range(SEEDS))]
    tomorrow = np.array([fit.forecast(1)["volatility"].iloc[0] for fit in fits])
    return {
        "converged": fits[0].converged,
        "GAs converged": np.mean([fit.converged for fit in fits[1:]]),
        "below a GA by": max(fit.loglik for fit in fits) - fits[0].loglik,
        "above GARCH by": fits[0].loglik - ll.GARCH(mean="zero").fit(y).loglik,
        "range of forecasts": np.ptp(tomorrow) / tomorrow[0],
    }


def coverage(truth: list[float], days: int) -> pd.Series:
    """Give the share of 90% intervals that hold the truth, of those that are reported."""
    params, rows = pd.Series(truth, NAMES), []
    for seed in range(REPLICATIONS):
        y = MODEL.simulate({**params, **MEMBERSHIPS}, days, seed)["returns"]
        ends = MODEL.fit(y).conf_int(0.9).loc[NAMES].dropna()
        rows.append(params[ends.index].between(ends["lower"], ends["upper"]).astype(float))
    table = pd.DataFrame(rows, columns=NAMES)
    return pd.Series({**table.mean(), "reported": table.notna().mean(axis=None)})


if __name__ == "__main__":
    tables = [ll.load_dataset(name) for name in ("us_indices", "wti", "usd_rates_1980s")]
    series = {name: ll.log_returns(prices) for table in tables for name, prices in table.items()}
    windows = {(name, n): y[-n:] for name, y in series.items() for n in (250, 500, 1000)}
    print(
        pd.DataFrame({key: on_one_window(y) for key, y in windows.items()})
        .T.astype(float)
        .round(3)
        .to_string()
    )
    fuzzy_fit.FEWEST_FOR_ERRORS = 0  # to show why shorter samples get no errors
    shares = {(name, n): coverage(truth, n) for name, truth in TRUTHS.items() for n in (1000, 2000)}
    print(pd.DataFrame(shares).T.round(2))
