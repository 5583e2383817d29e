"""How often the default 90% bands hold the truth, on simulated series whose models are estimated.

The first argument is the number of series for each row, by default 400.
"""

import sys

import numpy as np
import pandas as pd

import lessons_lib as ll

STEPS = [1, 10, 60]
GARCH = {"mu": 0.03, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
SLOW = {"mu": 0.03, "omega": 0.02, "alpha1": 0.05, "beta1": 0.93}
GJR = {"mu": 0.03, "omega": 0.03, "alpha1": 0.02, "gamma1": 0.12, "beta1": 0.89, "nu": 7}
EGARCH = {"mu": 0.03, "omega": 0.0, "alpha1": 0.15, "gamma1": -0.08, "beta1": 0.97}
AR = {"ar1": 0.3, **GARCH, "nu": 5}
SV = {"level": 0.0, "phi": 0.97, "sigma": 0.2}
# The model that is fitted, the one that is simulated if it is another, and the truth.
CASES = {
    "GARCH, persistence 0.95": (ll.GARCH(), None, GARCH),
    "GARCH, persistence 0.98": (ll.GARCH(), None, SLOW),
    "GARCH, on t(6) shocks": (ll.GARCH(), ll.GARCH(dist="t"), GARCH | {"nu": 6}),
    "AR(1)-GARCH-t": (ll.GARCH(ar_lags=1, dist="t"), None, AR),
    "GJR-t": (ll.GJR(dist="t"), None, GJR),
    "EGARCH": (ll.EGARCH(), None, EGARCH),
    "Kalman SV": (ll.SV(), None, SV),
}


def holds(band, truth):
    """Tell for each row whether the truth lies between the last two columns."""
    lower, upper = band.to_numpy()[:, -2:].T
    return (lower <= truth) & (truth <= upper)


def one_series(model, source, truth, days, seed):
    """Fit the first days of a path, and check each band against that path."""
    path = (source or model).simulate(truth, days + STEPS[-1], seed)
    y, volatility = path["returns"].to_numpy(), np.sqrt(path["variance"].to_numpy())
    fit, places = model.fit(y[:days]), np.array(STEPS) - 1
    fan = fit.fan(STEPS[-1], quantiles=[0.05, 0.95], paths=1000, seed=seed)
    prices = fit.price_forecast(1.0, STEPS[-1], 0.9, percent=True, paths=1000, seed=seed)
    found = {
        "volatility": holds(fan, volatility[days:])[places],
        "price": holds(prices, np.exp(y[days:].cumsum() / 100))[places],
    }
    row = {
        f"{of} {k}": hit for of, hits in found.items() for k, hit in zip(STEPS, hits, strict=True)
    }
    if isinstance(model, ll.SV):
        for kind in ("predicted", "smoothed"):
            band = getattr(fit, f"{kind}_volatility")(0.9)[["lower", "upper"]]
            row[kind] = holds(band, volatility[:days]).mean()
    return row


if __name__ == "__main__":
    series = int(sys.argv[1]) if sys.argv[1:] else 400
    for name, case in CASES.items():
        for days in (250, 2000):
            rows = pd.DataFrame([one_series(*case, days, seed) for seed in range(series)])
            shares = (100 * rows.mean()).round().astype(int).to_dict()
            print(name, days, shares, flush=True)
