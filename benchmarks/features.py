"""Time what users call on a short, a middling and a long series, and print the worst ratio first.

Run it with ``uv run --group benchmarks python benchmarks/features.py [WORD]``. A word keeps only
the rows whose names contain it. The data are the euro in yen, to which nothing was tuned.
A second table has the calls that no peer offers, with the slowest first.
"""

import contextlib
import io
import math
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from arch import arch_model
from calls import calls_on
from speed import arch_fit, our_fit
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa import stattools
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother
from timing import milliseconds, versions

import lessons_lib as ll
from lessons_lib.runtime.staging import compile_from_now_on

Work = Callable[[pd.Series], object]
SECONDS = 0.5  # for the rounds of one row, unless a single round takes longer


class Row(NamedTuple):
    """One comparison. The ratio is their time over ours, and should be at least `target`."""

    work: str
    against: str
    target: float
    ours: Work
    theirs: Work
    shortest: int = 0


def peer(**options: Any) -> Callable[[pd.Series], Any]:
    """Give arch's model with these options."""
    return partial(arch_model, rescale=False, **options)


FITS = {
    "GARCH": (ll.GARCH, peer()),
    "GARCH-t": (partial(ll.GARCH, dist="t"), peer(dist="t")),
    "GJR-t": (partial(ll.GJR, dist="t"), peer(o=1, dist="t")),
    "EGARCH-t": (partial(ll.EGARCH, dist="t"), peer(vol="EGARCH", o=1, dist="t")),
    "GARCH-GED": (partial(ll.GARCH, dist="ged"), peer(dist="ged")),
    "AR(1)-GARCH": (partial(ll.GARCH, ar_lags=1), peer(mean="AR", lags=1)),
    "ARCH(5)": (partial(ll.ARCH, 5), peer(vol="ARCH", p=5)),
    "GARCH(2,2)": (partial(ll.GARCH, 2, 2), peer(p=2, q=2)),
    "FIGARCH": (ll.FIGARCH, peer(vol="FIGARCH")),
    "APARCH": (ll.APARCH, peer(vol="APARCH", o=1)),
}
TREND = {
    "transition": np.array([[1.0, 1.0], [0.0, 1.0]]),
    "design": np.array([[1.0, 0.0]]),
    "state_variance": np.diag([0.1, 0.01]),
}


class UsersOwn(ll.Recursion):
    """A model as a learner might write it, with an ``if``."""

    variance_parameters = ll.GARCH().parameters[1:]
    guess = (0.05, 0.1, 0.85)

    @staticmethod
    def step(e: float, h: float, omega: float, alpha1: float, beta1: float) -> float:
        """React more to a fall, and less than in proportion to its square."""
        if e < 0:
            return omega + 2 * alpha1 * abs(e) * math.sqrt(h) + beta1 * h
        return omega + alpha1 * e**2 + beta1 * h


def on_oil(work: Work) -> Work:
    """Take as many of the latest returns of oil instead."""
    oil = ll.log_returns(ll.load_dataset("wti").iloc[:, 0].dropna())
    return lambda y: work(oil[-len(y) :])


def our_smoother(y: pd.Series) -> object:
    """Build a local linear trend, and smooth the series."""
    start = {"initial_mean": np.zeros(2), "initial_variance": np.eye(2)}
    return ll.StateSpace(**TREND, observation_variance=1, **start).run(y)


def their_smoother(y: pd.Series) -> object:
    """Do the same in statsmodels, which is asked for the states and their covariances only."""
    model = KalmanSmoother(1, 2, selection=np.eye(2), obs_cov=np.eye(1))
    model["transition"], model["design"], model["state_cov"] = TREND.values()
    model.bind(y.to_numpy(copy=True))
    model.initialize_known(np.zeros(2), np.eye(2))
    model.set_smoother_output(0, smoother_state=True, smoother_state_cov=True)
    return model.smooth()


def our_walk(y: pd.Series) -> object:
    """Forecast the last 70% of the days with their VaR, and refit every 250."""
    return ll.walk_forward(ll.GARCH(), y, 3 * len(y) // 10, 250, risk=0.01, progress=False)


def their_walk(y: pd.Series) -> object:
    """Do the same with arch's `last_obs`."""
    tables = []
    for first in range(3 * len(y) // 10, len(y), 250):
        fit = peer()(y[: first + 249]).fit(last_obs=first, disp="off")
        ahead = fit.forecast(start=first - 1)
        tables.append(-ahead.mean - np.sqrt(ahead.variance) * fit.model.distribution.ppf(0.01))
    return pd.concat(tables)


def our_refits(make: Callable[[], ll.Model], y: pd.Series) -> object:
    """Refit on each of the last 30 days, on a window of the rest."""
    return ll.walk_forward(make(), y, len(y) - 30, window=len(y) - 30, progress=False)


def their_refits(make: Callable[[pd.Series], Any], y: pd.Series) -> object:
    """Do the same in arch."""
    return [make(y[day : len(y) - 30 + day]).fit(disp="off").forecast() for day in range(30)]


def after_fit(fit: Callable[[pd.Series], Any], work: Callable[[Any], object]) -> Work:
    """Time only what follows a fit. The first round, which makes the fit, is not counted."""
    fits: dict[int, Any] = {}

    def timed(y: pd.Series) -> object:
        if len(y) not in fits:
            fits[len(y)] = fit(y)
        return work(fits[len(y)])

    return timed


def their_fan(fit: Any) -> object:
    """Take the quantiles of 10,000 simulated paths of 60 days."""
    paths = fit.forecast(horizon=60, method="simulation", simulations=10_000).simulations
    return np.quantile(np.sqrt(paths.variances[-1]), [0.05, 0.25, 0.5, 0.75, 0.95], axis=0)


def by_ga(model: ll.Model, y: pd.Series) -> object:
    """Fit by a real-coded GA with a fixed budget."""
    return model.fit(y, ll.RealGA(50, 100))


def rows() -> Iterator[Row]:
    """List the comparisons."""
    for name, (ours, theirs) in FITS.items():
        yield Row(f"fit {name}", "arch", 10, partial(our_fit, ours), partial(arch_fit, theirs))
    for name, ours, like in [
        ("ARMA(1,1)-GARCH-t", partial(ll.GARCH, ar_lags=1, ma_lags=1, dist="t"), "AR(1)-t"),
        ("component GARCH", ll.ComponentGARCH, "GARCH(2,2)"),
    ]:
        theirs = FITS[like][1] if like in FITS else peer(mean="AR", lags=1, dist="t")
        yield Row(name, f"arch's {like}", 5, partial(our_fit, ours), partial(arch_fit, theirs))
    sides = partial(our_fit, ll.FIGARCH), partial(arch_fit, FITS["FIGARCH"][1])
    yield Row("FIGARCH on as many days of oil", "arch", 5, *map(on_oil, sides))
    yield Row("StateSpace.run, two states", "statsmodels", 5, our_smoother, their_smoother)
    yield Row("a walk with VaR, refitted every 250", "arch", 10, our_walk, their_walk, 1000)
    for name in ("GJR-t", "EGARCH-t"):
        ours, theirs = FITS[name]
        sides = partial(our_refits, ours), partial(their_refits, theirs)
        yield Row(f"daily refits of {name}", "arch", 15, *sides)

    ours = partial(after_fit, ll.GARCH().fit)
    theirs = partial(after_fit, lambda y: peer()(y).fit(disp="off"))
    yield Row("a fan of 10,000 paths", "arch", 4, ours(lambda fit: fit.fan(60)), theirs(their_fan))
    yield Row(
        "a forecast of 60 days", "arch", 1,
        ours(lambda fit: fit.forecast(60)), theirs(lambda fit: fit.forecast(horizon=60)),
    )  # fmt: skip
    yield Row(
        "a simulation", "arch", 1, ours(lambda fit: fit.model.simulate(fit.params, fit.nobs)),
        theirs(lambda fit: peer()(None).simulate(fit.params, fit.nobs)),
    )  # fmt: skip

    for model in (ll.GARCH(dist="t"), ll.EGARCH(), UsersOwn()):
        sides = partial(by_ga, model), partial(by_ga, ll.GARCH())
        yield Row(f"a GA on {model.name}", "ours on GARCH", 1 / 10, *sides)
    exact = partial(ll.SV, likelihood="exact")
    sides = partial(our_fit, partial(exact, dist="t", leverage=True)), partial(our_fit, exact)
    yield Row("exact SV with t and leverage", "our plain exact SV", 1 / 4, *sides)

    for name, ours, theirs in [
        ("acf", partial(ll.acf, lags=20), partial(stattools.acf, nlags=20, alpha=0.05)),
        ("pacf", partial(ll.pacf, lags=20), partial(stattools.pacf, nlags=20, alpha=0.05)),
        ("ljung_box", partial(ll.ljung_box, lags=10), partial(acorr_ljungbox, lags=[10])),
        ("arch_lm", partial(ll.arch_lm, lags=10), partial(het_arch, nlags=10)),
        ("adf", ll.adf, stattools.adfuller),
        ("kpss", ll.kpss, stattools.kpss),
    ]:
        yield Row(name, "statsmodels", 1, ours, theirs)


def ratio(row: Row, y: pd.Series) -> float:
    """Give their time over ours, from as many rounds as fit into `SECONDS`."""
    row.ours(y)
    start = time.perf_counter()
    row.ours(y)
    rounds = max(1, min(15, int(SECONDS / (time.perf_counter() - start))))
    ours, theirs = milliseconds([row.ours, row.theirs], [y], rounds)
    return theirs / ours


def without_a_peer(series: list[pd.Series], word: str) -> dict[str, list[float]]:
    """Time each call as a multiple of arch's fit of GARCH(1,1) to the same series."""
    multiples: dict[str, list[float]] = {}
    for y in series:
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
            for name, call in calls_on(y, Path(folder)).items():
                if word in name:
                    sides = [lambda _, call=call: call(), partial(arch_fit, peer())]
                    ours, theirs = milliseconds(sides, [y], 1)
                    multiples.setdefault(name, []).append(ours / theirs)
    return multiples


def cells(figures: list[float]) -> str:
    """Write a row's figures to two digits."""
    return " | ".join("" if math.isnan(one) else f"{float(f'{one:.2g}'):g}" for one in figures)


def main(word: str = "") -> int:
    """Print the table, and return 1 if a row misses its target."""
    warnings.simplefilter("ignore")  # the peers' remarks on convergence and scale
    compile_from_now_on()
    yen = ll.load_dataset("ecb_euro_rates")["jpy"]
    daily = ll.log_returns(yen)
    series = [ll.log_returns(yen.resample("ME").last()), daily[-1000:], daily]
    results = {
        row: [ratio(row, y) if len(y) >= row.shortest else math.nan for y in series]
        for row in rows()
        if word in row.work
    }
    margin = {row: np.nanmin(ratios) / row.target for row, ratios in results.items()}

    sizes = f"{len(series[0])} months | {len(series[1]):,} days | {len(series[2]):,} days"
    print(f"| work | against | {sizes} | target |\n" + "| --- " * 6 + "|")
    for row in sorted(results, key=margin.__getitem__):
        verdict = f"{row.target:g}" + ", missed" * bool(margin[row] < 1)
        print(f"| {row.work} | {row.against} | {cells(results[row])} | {verdict} |")
    if fits := [one for row in results if row.work.startswith("fit ") for one in results[row]]:
        print(f"\nThe geometric mean of the fits is {statistics.geometric_mean(fits):.1f}.")
    print(f"\n| call, in fits by arch | {sizes} |\n" + "| --- " * 4 + "|")
    for name, figures in sorted(without_a_peer(series, word).items(), key=lambda row: -max(row[1])):
        print(f"| {name} | {cells(figures)} |")
    print(f"\n{versions('arch', 'statsmodels')}")
    return int(min(margin.values(), default=1) < 1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2]))
