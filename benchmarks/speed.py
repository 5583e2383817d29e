"""Time the library beside its peers, and print the table that docs/performance.md holds.

Run it with ``uv run --group benchmarks python benchmarks/speed.py``. Both sides are warm, take
turns, and do what a user would at the defaults, with robust standard errors. Each returns its
log-likelihood, so that the answers can be checked. It exits with 1 if a row misses its target.
"""

import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import peer_ga
import scivol
from arch import arch_model, univariate
from peer_sv import fit_sv
from timing import milliseconds, versions

import lessons_lib as ll
from lessons_lib.studies import budget

Work = Callable[[Any], float]


class Row(NamedTuple):
    """One comparison. The answers agree if ours is at most `slack` below theirs."""

    work: str
    against: str
    target: float
    ours: Work
    theirs: Work
    inputs: list[Any]
    slack: float
    rounds: int = 15


def our_fit(make: Callable[[], ll.Model], y: pd.Series) -> float:
    """Build the model, fit it, and get its errors."""
    fit = make().fit(y)
    fit.std_errors()
    return fit.loglik


def arch_fit(make: Callable[[pd.Series], Any], y: pd.Series) -> float:
    """Do the same in arch, whose errors are robust by default."""
    fit = make(y).fit(disp="off")
    _ = fit.std_err
    return fit.loglikelihood


def scivol_fit(make: Callable[[], Any], method: str, y: pd.Series) -> float:
    """Do the same in scivol, on demeaned returns: it has one parameter fewer to estimate."""
    values = y.to_numpy()
    return make().fit(values - values.mean(), method=method).log_likelihood


def check_at_one_presample(model: ll.Model, make: Callable[[pd.Series], Any], y: pd.Series) -> None:
    """Stop unless our fit is at least as good as arch's, from the same pre-sample value."""
    theirs = make(y).fit(disp="off", backcast=y.var()).loglikelihood
    if replace(model, presample=y.var()).fit(y).loglik < theirs - 1e-4:
        sys.exit(f"{model.name} ends below arch's fit, so their times do not compare.")


def garch_rows(sp500: pd.Series) -> Iterator[Row]:
    """Compare single fits with arch and with scivol."""

    def peer(**options: Any) -> Callable[[pd.Series], Any]:
        return partial(arch_model, rescale=False, **options)

    def with_mean(mean: Any) -> Callable[[pd.Series], Any]:
        return lambda y: mean(y, volatility=univariate.GARCH(), rescale=False)

    plain = partial(scivol_fit, lambda: scivol.GARCH(1, 1) + scivol.Normal(), "qmle")
    gjr = partial(scivol_fit, lambda: scivol.GJRGARCH(1, 1) + scivol.StudentT(), "qmle")
    # scivol's robust method fits a GARCH in place of an EGARCH, so here it skips those errors.
    egarch = partial(scivol_fit, lambda: scivol.EGARCH(1, 1) + scivol.Normal(), "mle")
    truth = {"mu": 0.05, "omega": 0.02, "alpha1": 0.08, "beta1": 0.9}
    long, twice = [ll.GARCH().simulate(truth, 100_000)["returns"]], [sp500] * 2
    windows = [sp500.iloc[i : i + 500] for i in range(0, 5000, 500)]
    cases = [
        ("GARCH(1,1)", 40, [sp500] * 5, ll.GARCH, peer(), plain),
        ("GARCH(1,1), n = 500 (ten windows)", 25, windows, ll.GARCH, peer(), plain),
        ("GARCH(1,1), n = 100,000 (simulated)", 15, long, ll.GARCH, peer(), plain),
        ("GJR-t", 20, twice, partial(ll.GJR, dist="t"), peer(o=1, dist="t"), gjr),
        ("EGARCH", 15, twice, ll.EGARCH, peer(vol="EGARCH", o=1), egarch),
        ("GARCH(2,2)", 10, twice, partial(ll.GARCH, 2, 2), peer(p=2, q=2), None),
        (
            "AR(1)-GARCH(2,2)-t", 10, twice, partial(ll.GARCH, 2, 2, ar_lags=1, dist="t"),
            peer(mean="AR", lags=1, p=2, q=2, dist="t"), None,
        ),
        ("GJR, skewed t", 10, twice, partial(ll.GJR, dist="skewt"), peer(o=1, dist="skewt"), None),
        (
            "APARCH, skewed t", 10, [sp500], partial(ll.APARCH, dist="skewt"),
            peer(vol="APARCH", o=1, dist="skewt"), None,
        ),
        (
            "GARCH-in-mean", 10, twice, partial(ll.GARCH, in_mean="volatility"),
            with_mean(univariate.ARCHInMean), None,
        ),
        (
            "MA(1)-GARCH", 10, twice, partial(ll.GARCH, ma_lags=1),
            with_mean(partial(univariate.MAMean, lags=1)), None,
        ),
    ]  # fmt: skip
    for work, target, series, make, in_arch, in_scivol in cases:
        for y in series:
            check_at_one_presample(make(), in_arch, y)
        ours = partial(our_fit, make)
        # arch's answer was checked above: at its defaults it uses another pre-sample value.
        yield Row(work, "arch", target, ours, partial(arch_fit, in_arch), series, slack=np.inf)
        if in_scivol:
            yield Row(work, "scivol", 2, ours, in_scivol, series, slack=1)


def sv_walk(carry: bool, y: pd.Series) -> float:
    """Walk exact SV through the last 1,000 days with its VaR, and score its forecasts."""
    table = ll.walk_forward(
        ll.SV(likelihood="exact"), y, len(y) - 1000, 250, carry=carry, risk=0.01, progress=False
    )
    return -ll.qlike(table["actual"] ** 2, table["variance"]).mean()


def arch_loop(y: pd.Series) -> float:
    """Refit arch on each of 1,000 windows, and score its forecasts."""
    h = [
        arch_model(y[t - 1000 : t], rescale=False).fit(disp="off").forecast().variance.iloc[-1, 0]
        for t in range(1000, len(y))
    ]
    return -ll.qlike(y.to_numpy()[1000:] ** 2, h).mean()


def our_loop(y: pd.Series) -> float:
    """Do the same with walk_forward."""
    table = ll.walk_forward(ll.GARCH(), y, start=1000, window=1000, progress=False)
    return -ll.qlike(table["actual"] ** 2, table["variance"]).mean()


def fresh_process(code: str, _: object) -> float:
    """Start Python, import a library, and fit once."""
    data = "import numpy as np; y = np.random.default_rng(0).standard_normal(2000)"
    done = subprocess.run(
        [sys.executable, "-c", f"{data}; {code}"], capture_output=True, check=True
    )
    return float(done.stdout)


def other_rows(sp500: pd.Series) -> Iterator[Row]:
    """Compare SV, the genetic algorithm, walk-forward runs and a fresh start."""
    yield Row(
        "Kalman SV",
        "statsmodels",
        100,
        partial(our_fit, ll.SV),
        lambda y: fit_sv(y)[0],
        [sp500] * 3,
        1e-3,
        9,
    )
    exact = partial(our_fit, partial(ll.SV, likelihood="exact"))
    yield Row(
        "exact SV",
        "statsmodels' Kalman SV",
        4,
        exact,
        lambda y: fit_sv(y)[0],
        [sp500],
        0,
        9,
    )
    work = "1,000 days of exact SV with VaR"
    walks = partial(sv_walk, True), partial(sv_walk, False)
    yield Row(work, "the same with `carry=False`", 5, *walks, [sp500], 1e-3, 3)

    y = budget.simulate("A", 0).to_numpy()
    y, work = y / np.sqrt(np.mean(y**2)), "`BinaryGA.paper()`, 100,000 evaluations, n = 500"
    points = np.random.default_rng(0).dirichlet([1, 1, 1], 100_000)

    def ga(y: np.ndarray) -> float:
        return ll.GARCH(mean="zero").fit(y, optimizer=ll.BinaryGA.paper()).loglik

    yield Row(work, "DEAP, numba fitness", 100, ga, peer_ga.evolve, [y], 0.5, 3)
    yield Row(
        work, "a plain numba loop", 10, ga, lambda y: peer_ga.many_logliks(y, points), [y], 0.5
    )
    yield Row(
        "1,000 daily refits, window 1,000",
        "arch",
        20,
        our_loop,
        arch_loop,
        [sp500[1000:3000]],
        0.005,
        1,
    )
    ours = "import lessons_lib as ll; f = ll.GARCH().fit(y); f.std_errors(); print(f.loglik)"
    theirs = (
        "import arch; f = arch.arch_model(y).fit(disp='off'); f.std_err; print(f.loglikelihood)"
    )
    yield Row(
        "import and first fit, cached",
        "arch",
        1.5,
        partial(fresh_process, ours),
        partial(fresh_process, theirs),
        [None],
        1,
        7,
    )


def main() -> int:
    """Print the table."""
    warnings.simplefilter("ignore")  # the peers' remarks on convergence and scale
    sp500, missed = ll.log_returns(ll.load_dataset("us_indices")["sp500"]), False
    print("| work | against | ours | theirs | ratio | target |\n" + "| --- " * 6 + "|")
    for row in (*garch_rows(sp500), *other_rows(sp500)):
        leads = [row.ours(x) - row.theirs(x) for x in row.inputs]
        if min(leads) < -row.slack:
            sys.exit(f"{row.work}: ours ends {-min(leads):.3g} below {row.against}'s answer.")
        fast, slow = milliseconds([row.ours, row.theirs], row.inputs, row.rounds)
        missed |= slow / fast < row.target
        short = (
            f" (it stops {min(leads):.0f} short)"
            if row.against == "scivol" and min(leads) > 20
            else ""
        )
        times = " | ".join(f"{t:,.0f} ms" if t >= 100 else f"{t:.3g} ms" for t in (fast, slow))
        verdict = f"{row.target:g}×" + ", missed" * (slow / fast < row.target)
        print(
            f"| {row.work} | {row.against}{short} | {times} | {slow / fast:.3g}× | {verdict} |",
            flush=True,
        )
    print(f"\n{versions('arch', 'scivol', 'statsmodels', 'deap')}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
