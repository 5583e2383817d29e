"""The step-through of Bayesian SV: a random-walk Metropolis chain, proposal by proposal."""

import math
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.grid import grid_filter
from lessons_lib.models.sv import SV
from lessons_lib.plots.style import BLUE, GREEN, GREY, INK, RED
from lessons_lib.sv.bayes.priors import Priors
from lessons_lib.teaching.controls import menu
from lessons_lib.teaching.explorers.common import backdrop, layout, market_returns
from lessons_lib.teaching.step_through import Caption, StepThrough

PROPOSALS, START, SEED = 200, (0.8, 0.3), 0
STRIDE = np.array([0.03, 0.08])  # the standard deviations of a step in phi and in sigma
LENGTHS = {"about right": 1.0, "too short": 0.1, "too long": 6.0}
PHIS, SIGMAS = (0.75, 1.0), (0.15, 0.85)  # the picture's limits
VERDICTS = ("accept", "reject")


@cache
def _data() -> tuple[Floats, float]:
    y = market_returns("S&P 500").loc["2017":]
    return (y - y.mean()).to_numpy(), float(SV(likelihood="exact").fit(y).params["level"])


def log_posterior(phi: float, sigma: float) -> float:
    """Add the default log prior to the exact log-likelihood, with the level at its estimate."""
    if abs(phi) >= 1 or sigma <= 0:
        return -math.inf
    e, level = _data()
    loglik = grid_filter(np.array([level, phi, sigma, 0.0, np.inf]), e).terms.sum()
    return float(loglik) + Priors().log_density(phi, sigma)


@cache
def heights() -> pd.DataFrame:
    """Tabulate the log posterior, with phi across and sigma up."""
    phis, sigmas = np.linspace(PHIS[0], 0.999, 36), np.linspace(*SIGMAS, 30)
    return pd.DataFrame([[log_posterior(p, s) for p in phis] for s in sigmas], sigmas, phis)


@cache
def chain_table(length: str, proposals: int = PROPOSALS) -> pd.DataFrame:
    """Run the chain. Each row has a proposal, its verdict, and where the chain then stands."""
    rng, point, height = np.random.default_rng(SEED), np.array(START), log_posterior(*START)
    rows = [(*point, 1.0, 0.0, True, *point)]
    for _ in range(proposals):
        proposal = point + LENGTHS[length] * STRIDE * rng.standard_normal(2)
        new_height, uniform = log_posterior(*proposal), rng.random()
        ratio = math.exp(new_height - height)
        if uniform < ratio:
            point, height = proposal, new_height
        rows.append((*proposal, ratio, uniform, uniform < ratio, *point))
    names = ["new_phi", "new_sigma", "ratio", "uniform", "accepted", "phi", "sigma"]
    return pd.DataFrame(rows, columns=names)


def chain_steps() -> StepThrough:
    r"""Step through a Metropolis chain on the posterior of SV for the S&P 500 in 2017 and 2018.

    The level is held at its estimate. Each proposal adds a normal step to
    :math:`\theta = (\phi, \sigma)`, and is accepted if a uniform number falls below

    .. math:: r = \frac{p(y \mid \theta')\, p(\theta')}{p(y \mid \theta)\, p(\theta)}

    Examples
    --------
    >>> chain_steps().set(step=200, length="too long").figure.axes[0].get_title("left")
    'Accepted: 7 of 200'
    """

    def paint(figure: Figure, step: int, length: str) -> Caption:
        so_far = chain_table(length).iloc[: step + 1]
        left, upper, lower = layout(figure, "ab;ac", hspace=0.55, wspace=0.22)
        _map(left, so_far)
        _trace(upper, so_far["phi"], "φ", PHIS)
        _trace(lower, so_far["sigma"], "σ", SIGMAS)
        lower.set_xlabel("proposal")
        now = so_far.iloc[-1]
        if step:
            verdict = "accept" if now.accepted else "reject"
            return Caption(f"Proposal {step}", _words(now), VERDICTS, verdict)
        across, up = LENGTHS[length] * STRIDE
        words = (
            f"We start from a poor guess, with steps of about {across:g} in φ and {up:g} in σ. "
            "The contours show how far the log posterior is below its maximum. The chain cannot "
            "see them: it only ever compares two points."
        )
        return Caption("The start", words, VERDICTS)

    controls = {"length": menu("length of a step", list(LENGTHS))}
    return StepThrough("a Metropolis chain, step by step", paint, PROPOSALS + 1, 60, controls)


def _words(now: Any) -> str:
    proposal = f"We propose φ~=~{now.new_phi:.3f} and σ~=~{now.new_sigma:.3f}.".replace("-", "−")
    stay = "reject. The chain stays, and its point counts once more."
    if abs(now.new_phi) >= 1 or now.new_sigma <= 0:
        return f"{proposal} The prior rules that out, so the ratio is 0, and we {stay}"
    if now.ratio >= 1:
        ratio = f"{now.ratio:,.2f}" if now.ratio < 1e6 else "over a million"
        return (
            f"{proposal} The ratio of the posterior there to that here is {ratio}. That is "
            "at least 1, so we accept, and move."
        )
    ratio = f"{now.ratio:.3f}" if now.ratio >= 0.001 else "under 0.001"
    verdict = "below it: we accept, and move." if now.accepted else f"above it: we {stay}"
    return (
        f"{proposal} The ratio of the posterior there to that here is {ratio}, which is the "
        f"probability of a move. The uniform number is {now.uniform:.3f}, {verdict}"
    )


def _map(ax: Axes, so_far: pd.DataFrame) -> None:
    backdrop(ax, heights())
    past, now = so_far.iloc[: max(len(so_far) - 1, 1)], so_far.iloc[-1]
    refused, here = past[~past["accepted"]], (past["phi"].iloc[-1], past["sigma"].iloc[-1])
    ax.plot(refused["new_phi"], refused["new_sigma"], "x", color=GREY, ms=3, mew=0.6)
    ax.plot(past["phi"], past["sigma"], ".-", color=INK, linewidth=0.5, ms=3, alpha=0.6)
    if len(so_far) > 1:
        colour, marker = (GREEN, "o") if now.accepted else (RED, "X")
        ax.plot([here[0], now.new_phi], [here[1], now.new_sigma], color=colour)
        ax.plot(now.new_phi, now.new_sigma, marker, color=colour, ms=8, mec=INK, label="proposal")
    ax.plot(*here, "o", color="white", ms=6, mec=INK, label="the chain")
    ax.legend(loc="upper right")
    title = f"Accepted: {so_far['accepted'].sum() - 1} of {len(so_far) - 1}"
    ax.set(xlim=PHIS, xlabel="φ")
    plots.finish(ax, title=title, ylabel="σ", ylim=SIGMAS)


def _trace(ax: Axes, draws: pd.Series, letter: str, limits: tuple[float, float]) -> None:
    ax.plot(draws, color=BLUE, linewidth=1, drawstyle="steps-post")
    ax.plot(draws.iloc[-1:], "o", color=INK, ms=4)
    ax.set_xlim(-3, PROPOSALS + 3)
    title = f"The trace of {letter}: mean so far {draws.mean():.3f}"
    plots.finish(ax, title=title, ylabel=letter, ylim=limits)
