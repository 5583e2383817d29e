"""Explorers of what data can tell, and of forecasts put to the test: lessons 22 to 24."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.core.shocks.base import Distribution
from lessons_lib.core.tails import sample_risk
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import as_sample
from lessons_lib.evaluation.backtests import christoffersen, kupiec
from lessons_lib.evaluation.losses import diebold_mariano
from lessons_lib.fast.sv import logliks
from lessons_lib.filters.readings import log_squares, noise_moments
from lessons_lib.filters.sv_state import simulate_paths
from lessons_lib.models.ewma import EWMA
from lessons_lib.models.garch import GARCH
from lessons_lib.models.gjr import GJR
from lessons_lib.plots.style import BLUE, GREY, RED, SKY
from lessons_lib.teaching.controls import menu, notches
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import in_years, layout, market_returns

SAMPLES = 100
PHIS = np.array([-0.8, -0.5, -0.2, 0.1, 0.3, 0.5, 0.65, 0.75, 0.82, 0.87, 0.91, 0.94, 0.96, 0.98])
TRAINING = 2500  # days before the first forecast
WINDOWS = [125, 250, 500, 1000, 2500]
REFITS = {"a month": 21, "a quarter": 63, "a year": 252, "never": 10**6}
RISK_MODELS = ("GJR, historical", "GJR-t", "GJR", "EWMA", "constant variance")


@cache
def _phi_estimates(months: int, phi: float, spread: float) -> tuple[Floats, Floats]:
    """Simulate SV, and maximise each sample's quasi-likelihood over a grid, which is quick."""
    rng, sigma = np.random.default_rng(0), spread * np.sqrt(1 - phi**2)
    truth = np.array([0.0, phi, sigma, 0.0, np.inf])
    e = simulate_paths(truth, rng.normal(0, spread, SAMPLES), months, np.inf, rng)[0].copy()
    grid = np.array(
        [[0, p, s * np.sqrt(1 - p**2), 0, np.inf] for p, s in product(PHIS, (0.35, 0.7, 1.1, 1.6))]
    )
    estimates = []
    for sample in e:
        o = log_squares(sample, fuller=False)
        o += noise_moments(np.inf, False)[0] - o.mean()
        estimates.append(grid[logliks(grid, o, sample, False).argmax(), 1])
    return e[0], np.array(estimates)


def sample_length() -> Explorer:
    """Show how the estimates of SV's persistence spread, for a given length of sample.

    Examples
    --------
    >>> sample_length().values
    {'months': 1500, 'phi': 0.95, 'spread': 0.7}
    """

    def paint(figure: Figure, months: int, phi: float, spread: float) -> None:
        first, estimates = _phi_estimates(months, phi, spread)
        left, right = layout(figure, "ab")
        plots.lines(first, left, title="One simulated sample", xlabel="month", ylabel="residual")
        edges = np.linspace(-1, 1, 11)
        right.stairs(np.histogram(estimates, edges)[0], edges, fill=True, color=SKY)
        title = f"{(estimates < 0.5).sum()} of {SAMPLES} estimates are below 0.5"
        plots.finish(
            right, title=title, xlabel="estimate of φ", ylabel="samples", ylim=(0, SAMPLES)
        )
        plots.mark(right, "the truth", x=phi)

    controls = {
        "months": notches("months", [40, 79, 150, 300, 750, 1500], 1500),
        "phi": notches("true φ", [0.6, 0.8, 0.9, 0.95, 0.98], 0.95),
        "spread": notches("s.d. of log variance", [0.35, 0.7, 1.1, 1.6], 0.7),
    }
    return Explorer("sample length against what can be estimated", paint, controls)


@cache
def _estimates(market: str, window: int) -> dict[int, Floats]:
    """Fit GARCH once a month. Give its parameters by the first day that they forecast."""
    y, model = market_returns(market)[: 2 * TRAINING].to_numpy(), GARCH(mean="zero")
    return {
        first: model.fit(y[first - window : first]).theta for first in range(TRAINING, len(y), 21)
    }


@cache
def _savings(market: str) -> dict[tuple[int, int], pd.Series]:
    """Find each day's QLIKE saved over EWMA, for every window and interval between refits.

    With a numerical pre-sample value, one run of the filter gives a whole stretch of forecasts.
    """
    returns, savings = market_returns(market)[: 2 * TRAINING], {}
    y = returns.to_numpy()
    ewma = EWMA(presample=1.0).fit(y).variance.to_numpy()[TRAINING:]
    for window in WINDOWS:
        thetas = _estimates(market, window)
        for every in REFITS.values():
            stretches = []
            for first in range(TRAINING, len(y), every):
                days = y[first - window : first + every]
                frozen = GARCH(mean="zero", presample=float(np.mean(days[:window] ** 2)))
                stretches.append(frozen.run(thetas[first], as_sample(days))[0].variance[window:])
            h = np.concatenate(stretches)
            saved = np.log(ewma / h) + y[TRAINING:] ** 2 * (1 / ewma - 1 / h)
            savings[window, every] = pd.Series(saved, returns.index[TRAINING:])
    return savings


def refit_schedule() -> Explorer:
    """Show what GARCH gains over EWMA out of sample, by its window and how often it is refitted.

    Examples
    --------
    >>> refit_schedule().set(window=250).values["refit"]
    'a quarter'
    """

    def paint(figure: Figure, market: str, window: int, refit: str) -> None:
        every, thetas = REFITS[refit], _estimates(market, window)
        saved = _savings(market)[window, every]
        years = in_years(saved)
        error = saved.mean() / diebold_mariano(saved, 0 * saved).statistic
        left, right = layout(figure, "ab")
        plots.lines(
            saved.cumsum().set_axis(years)[::5],
            left,
            title=f"Saved over EWMA: {saved.mean():+.3f} ± {error:.3f} a day",
            xlabel="year",
            ylabel="cumulative QLIKE saved",
        )
        plots.mark(left, y=0)
        in_use = [thetas[TRAINING + day - day % every] for day in range(0, len(saved), 21)]
        persistence = np.array([alpha + beta for _, alpha, beta in in_use])
        right.step(years[::21], persistence, where="post", color=RED)
        plots.finish(
            right,
            title=f"α + β runs from {persistence.min():.2f} to {persistence.max():.2f}",
            xlabel="year",
            ylabel="estimate of α + β in use",
            ylim=(-0.02, 1.05),
        )

    markets = ["S&P 500", "crude oil", "euro in dollars"]
    for market in markets:  # so that no control has to wait for 600 fits
        _savings(market)
    controls = {
        "market": menu("market", markets),
        "window": notches("window (days)", WINDOWS, 1000),
        "refit": notches("refit after", list(REFITS), "a quarter"),
    }
    return Explorer("window and refit interval against loss", paint, controls)


@cache
def _frozen(market: str, name: str) -> tuple[pd.Series, Floats, Floats, Distribution]:
    """Fit on the first days. Give later returns and volatilities, early z, and the shocks."""
    returns = market_returns(market)[: 2 * TRAINING]
    y, variance = returns.to_numpy(), float(np.mean(returns[:TRAINING] ** 2))
    gjr = GJR(mean="zero", dist="t" if name == "GJR-t" else "normal", presample=variance)
    model = EWMA(presample=variance) if name == "EWMA" else gjr
    theta = model.fit(y[:TRAINING]).theta
    moments = model.run(theta, as_sample(y))[0]
    h = np.full(len(y), variance) if name == RISK_MODELS[-1] else moments.variance
    return (returns[TRAINING:], np.sqrt(h[TRAINING:]), (y / np.sqrt(h))[:TRAINING], moments.shocks)


def var_breaches() -> Explorer:
    """Show a value at risk and its breaches on days that the model was not fitted to.

    Examples
    --------
    >>> var_breaches().values
    {'market': 'S&P 500', 'model': 'GJR, historical', 'level': 0.01}
    """

    def paint(figure: Figure, market: str, model: str, level: float) -> None:
        y, volatility, z, shocks = _frozen(market, model)
        historical = model == RISK_MODELS[0]
        var = volatility * (sample_risk(z, level)[0] if historical else -shocks.quantile(level))
        hits, years = (y < -var).to_numpy(), in_years(y)
        left, right = layout(figure, "ab", width_ratios=[3, 2])
        left.fill_between(years, y.clip(upper=0), color=GREY, linewidth=0.3)
        left.plot(years, -var, color=BLUE, linewidth=0.8)
        left.plot(years[hits], y[hits], "o", color=RED, markersize=3)
        p = kupiec(y, var, level).pvalue
        title = f"{hits.sum()} breaches, {level * len(y):.0f} expected (Kupiec p = {p:.2f})"
        plots.finish(left, title=title, xlabel="year", ylabel="falls, and minus the VaR (%)")
        right.plot(years, hits.cumsum(), color=RED)
        right.plot(years[[0, -1]], [0, level * len(y)], ":", color=BLUE)
        title = f"Independence p = {christoffersen(y, var).pvalue:.2f}"
        plots.finish(right, title=title, xlabel="year", ylabel="breaches so far")
        for ax in (left, right):
            ax.locator_params("x", integer=True, nbins=5)

    controls = {
        "market": menu("market", ["S&P 500", "crude oil", "euro in dollars"]),
        "model": menu("model", RISK_MODELS),
        "level": notches("level", [0.002, 0.01, 0.025, 0.05, 0.1], 0.01),
    }
    return Explorer("level and model against breaches", paint, controls)
