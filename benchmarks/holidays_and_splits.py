"""How often a forecast's dates are wrong, and how often a stock split is found or imagined."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd

import lessons_lib as ll
from lessons_lib.data.future import future_dates
from lessons_lib.data.splits import find_splits

HORIZON = 20


def holidays():
    """Print the share of wrong dates in forecasts of 20 days, by the length of the known past."""
    for name in ("us_indices", "ecb_euro_rates", "wti", "usd_rates_1980s"):
        days = ll.load_dataset(name).dropna().index
        ends, row = range(1300, len(days) - HORIZON, 7), {}
        true = np.array([days[k : k + HORIZON] for k in ends])
        weekdays = np.array([pd.bdate_range(days[k - 1], periods=HORIZON + 1)[1:] for k in ends])
        row["weekdays alone"] = np.mean(weekdays != true)
        for label, known in {"260 days": 260, "1,300 days": 1300, "all": len(days)}.items():
            ours = [future_dates(days[max(k - known, 0) : k], HORIZON, True) for k in ends]
            row[label] = np.mean(np.array(ours) != true)
        print(name, *(f"{label} {share:.1%}" for label, share in row.items()), sep=" | ")


def splits():
    """Print the false alarms in the bundled prices, and the share of added splits that is found."""
    returns = {
        f"{name}/{column}": ll.log_returns(prices.dropna())
        for name in ll.list_datasets()
        if name != "dem_gbp"
        for column, prices in ll.load_dataset(name).items()
    }
    print(f"{len(returns)} series, with {sum(map(len, returns.values())):,} returns")
    for name, y in returns.items():
        for split in find_splits(y.to_numpy()):
            print(f"False alarm: {name}, {y.index[split.position]:%F}, {split.name}")
    for name in ("us_indices/sp500", "wti/usd_per_barrel", "commodities/coffee_arabica"):
        y, row = returns[name].to_numpy(), []
        for ratio in map(Fraction, ("5/4", "3/2", "2", "3", "1/10")):
            found = []
            for t in range(0, len(y), 3):
                split = y.copy()
                split[t] -= 100 * math.log(ratio)
                found.append(any(s[:2] == (t, ratio) for s in find_splits(split)))
            row.append(f"{ratio}: {np.mean(found):.0%}")
        print(name, f"s.d. {y.std():.1f}", *row, sep=" | ")


if __name__ == "__main__":
    holidays()
    splits()
