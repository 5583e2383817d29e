"""Count the fits to short monthly series that end below a model which they contain.

Half of the series are windows of the bundled data, and half are simulated. The first argument is
their number, by default 500. A second one shifts the seeds, which gives other series.
"""

import sys
from collections import Counter

import numpy as np
import pandas as pd

import lessons_lib as ll

BELOW = 0.001  # in log-likelihood
NEARLY_NORMAL = {"nu": 500.0}  # a t's search ends here, a little short of the normal
MODELS = {
    "constant": ll.ARCH(fixed={"alpha1": 0}),
    "ARCH(1)": ll.ARCH(),
    "ARCH(2)": ll.ARCH(2),
    "GARCH": ll.GARCH(),
    "GARCH(2,1)": ll.GARCH(2, 1),
    "GARCH(1,2)": ll.GARCH(1, 2),
    "GARCH(2,2)": ll.GARCH(2, 2),
    "GJR": ll.GJR(),
    "IGARCH": ll.IGARCH(),
    "GARCH, zero mean": ll.GARCH(mean="zero"),
    "MA(1)-GARCH": ll.GARCH(ma_lags=1),
    "GARCH-in-mean": ll.GARCH(in_mean="volatility"),
    "GARCH-t(500)": ll.GARCH(dist="t", fixed=NEARLY_NORMAL),
    "ARCH-t": ll.ARCH(dist="t"),
    "GARCH-t": ll.GARCH(dist="t"),
    "GJR-t": ll.GJR(dist="t"),
    "GARCH-skewt": ll.GARCH(dist="skewt"),
    "GARCH-GED": ll.GARCH(dist="ged"),
    "component": ll.ComponentGARCH(),
    "component, phi=0": ll.ComponentGARCH(fixed={"phi": 0}),
    "APARCH": ll.APARCH(),
    "APARCH, delta=2": ll.APARCH(fixed={"delta": 2}),
    "FIGARCH": ll.FIGARCH(),
    "FIGARCH, d=0": ll.FIGARCH(fixed={"d": 0}),
    "EGARCH": ll.EGARCH(),
    "EGARCH, gamma=0": ll.EGARCH(fixed={"gamma1": 0}),
    "SV": ll.SV(),
    "SV, phi=0": ll.SV(fixed={"phi": 0}),
    "ASV": ll.SV(leverage=True),
}
CONTAINS = {
    "ARCH(1)": ["constant"],
    "ARCH(2)": ["ARCH(1)"],
    "GARCH": ["ARCH(1)", "IGARCH", "GARCH, zero mean"],
    "GARCH(2,1)": ["GARCH", "ARCH(2)"],
    "GARCH(1,2)": ["GARCH"],
    "GARCH(2,2)": ["GARCH(2,1)", "GARCH(1,2)"],
    "GJR": ["GARCH"],
    "MA(1)-GARCH": ["GARCH"],
    "GARCH-in-mean": ["GARCH"],
    "GARCH-t": ["GARCH-t(500)", "ARCH-t"],
    "GJR-t": ["GARCH-t"],
    "GARCH-skewt": ["GARCH-t"],
    "GARCH-GED": ["GARCH"],
    "component": ["component, phi=0", "GARCH"],
    "APARCH": ["APARCH, delta=2", "GARCH"],
    "FIGARCH": ["FIGARCH, d=0"],
    "EGARCH": ["EGARCH, gamma=0", "constant"],
    "SV": ["SV, phi=0"],
    "ASV": ["SV"],
}


def monthly_returns():
    """List the monthly returns of every bundled price."""
    names = ("commodities", "us_core_cpi", "us_indices", "wti", "ecb_euro_rates")
    prices = [column.dropna() for name in names for _, column in ll.load_dataset(name).items()]
    return [ll.log_returns(p.resample("MS").last().dropna()).to_numpy() for p in prices]


def short_series(seed, real):
    """Cut 84 to 300 months from a real series, or simulate as many of a random GARCH-t."""
    rng = np.random.default_rng(seed)
    months = rng.integers(84, 301)
    if seed % 2:
        y = real[rng.integers(len(real))]
        return y[rng.integers(max(len(y) - months, 1)) :][:months]
    alpha, nu = rng.uniform(0, 0.3), rng.uniform(4, 30)
    truth = {
        "mu": 0.1,
        "omega": 1,
        "alpha1": alpha,
        "beta1": rng.uniform(0, 0.97 - alpha),
        "nu": nu,
    }
    return ll.GARCH(dist="t").simulate(truth, months, seed)["returns"].to_numpy()


def shortfalls(y):
    """Give the amount by which each model ends below each one that it contains."""
    loglik = {name: model.fit(y).loglik for name, model in MODELS.items()}
    pairs = [(big, small) for big, inside in CONTAINS.items() for small in inside]
    return {(big, small): loglik[small] - loglik[big] for big, small in pairs}


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 500
    first, real = int(sys.argv[2]) if sys.argv[2:] else 0, monthly_returns()
    gaps = pd.DataFrame([shortfalls(short_series(first + k, real)) for k in range(count)])
    below = Counter({pair: int((gap > BELOW).sum()) for pair, gap in gaps.items()})
    print(f"{count} series, {len(below)} pairs of models, {below.total()} fits below")
    for (big, small), times in (+below).items():
        print(f"{big} below {small}: {times} times, by up to {gaps[big, small].max():.3f}")
