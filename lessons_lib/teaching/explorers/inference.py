"""The explorer of lesson 28: the Wald, likelihood-ratio and Lagrange-multiplier tests."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from lessons_lib import plots
from lessons_lib.plots.style import BLUE, GREEN, GREY, INK, RED
from lessons_lib.teaching.controls import menu, notches, slider
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout

CRITICAL = 3.841458820694124  # the 95% point of chi-squared with one degree of freedom
COLOURS = {"Wald": RED, "LR": BLUE, "LM": GREEN}


def three_statistics(estimate: float, h0: float, n: int, in_logs: bool) -> dict[str, float]:
    """Test the variance h0, on n normal returns with mean 0 and the mean square `estimate`."""
    ratio = estimate / h0
    distance = math.log(ratio) if in_logs else 1 - 1 / ratio
    return {
        "Wald": n / 2 * distance**2,
        "LR": n * (ratio - 1 - math.log(ratio)),
        "LM": n / 2 * (ratio - 1) ** 2,
    }


def three_tests() -> Explorer:
    r"""Draw the Wald, LR and LM tests on the log-likelihood of a constant variance.

    The :math:`n` returns are simulated, and normal with a known mean of 0 and :math:`h = 1`. With
    :math:`\hat h` for their mean square and :math:`r = \hat h / h_0`,

    .. math:: \mathrm{LR} = n (r - 1 - \ln r), \qquad \mathrm{LM} = \tfrac n2 (r - 1)^2

    in either parameter. Wald is :math:`\tfrac n2 (1 - 1/r)^2` in :math:`h`, and
    :math:`\tfrac n2 (\ln r)^2` in :math:`\ln h`. LM uses the expected information at the null. The
    curve is twice the log-likelihood, so that each statistic is a height in the picture.

    Examples
    --------
    >>> three_tests().set(parameter="ln h").values
    {'h0': 1.4, 'n': 40, 'parameter': 'ln h', 'seed': 16}
    """

    def paint(figure: Figure, h0: float, n: int, parameter: str, seed: int) -> None:
        estimate = float(np.mean(np.random.default_rng(seed).standard_normal(n) ** 2))
        statistics = three_statistics(estimate, h0, n, parameter == "ln h")
        # Room for both versions of Wald, so that the choice of parameter moves no vertical axis.
        other = three_statistics(estimate, h0, n, parameter != "ln h")
        reach = 1.2 * max(CRITICAL, *statistics.values(), *other.values())
        left, right = layout(figure, "ab", width_ratios=[5, 2])
        _curves(left, estimate, h0, n, parameter == "ln h")
        title = f"{n} simulated returns: estimate {estimate:.2f}, null {h0:.2f}"
        floor = statistics["LM"] - statistics["LR"]  # LM's parabola may rise above the peak
        plots.finish(left, title=title, ylim=(-reach, max(floor, 0) + 0.3 * reach))
        left.set(xlabel=parameter, ylabel="2 × (log-likelihood − its peak)")
        bars = right.bar(range(3), [*statistics.values()], color=[*COLOURS.values()])
        right.bar_label(bars, fmt="%.2f", padding=2, bbox={"color": "white", "pad": 0.5})
        right.axhline(CRITICAL, color=INK, linestyle=":", linewidth=1, label="5% critical: 3.84")
        right.set_xticks(range(3), [*statistics])
        right.legend(loc="upper right", borderaxespad=0, handlelength=1.2)
        title = _verdict([name for name, value in statistics.items() if value > CRITICAL])
        plots.finish(right, title=title, ylabel="statistic", ylim=(0, 1.05 * reach))

    controls = {
        "h0": slider("null value h₀", 0.5, 2.0, 0.05, 1.4),
        "n": notches("returns n", [10, 20, 40, 80, 160, 320, 640, 1280], 40),
        "parameter": menu("parameter", ["h", "ln h"]),
        "seed": slider("another sample", 0, 20, 1, 16),  # a sample on which the tests disagree
    }
    return Explorer("three tests on one likelihood curve", paint, controls, height=4.2)


def _verdict(rejecting: list[str]) -> str:
    if len(rejecting) == 1:
        return f"Only {rejecting[0]} rejects"
    if len(rejecting) == 2:
        return f"{rejecting[0]} and {rejecting[1]} reject"
    return "All three reject" if rejecting else "None rejects"


def _curves(ax: Axes, estimate: float, h0: float, n: int, in_logs: bool) -> None:
    """Draw the curve and its two parabolas, and each statistic as an upright bar."""
    if in_logs:
        peak, null = math.log(estimate), math.log(h0)
        at_peak = at_null = n / 2  # the information
        score = n / 2 * (estimate / h0 - 1)
    else:
        peak, null = estimate, h0
        at_peak, at_null = n / (2 * estimate**2), n / (2 * h0**2)
        score = n / (2 * h0) * (estimate / h0 - 1)
    summit = null + score / at_null  # of the parabola that LM builds at the null
    low, high = min(peak, null, summit), max(peak, null, summit)
    margin = max(0.3 * (high - low), 1.5 / math.sqrt(at_peak))
    x = np.linspace(low - margin if in_logs else max(low - margin, 0.02), high + margin, 300)
    ratio = estimate / (np.exp(x) if in_logs else x)
    wald, lr, lm = three_statistics(estimate, h0, n, in_logs).values()

    ax.plot(x, -n * (ratio - 1 - np.log(ratio)), color=BLUE, linewidth=2, label="true curve (LR)")
    ax.plot(x, -at_peak * (x - peak) ** 2, "--", color=RED, lw=1.2, label="from the peak (Wald)")
    from_null = -lr + 2 * score * (x - null) - at_null * (x - null) ** 2
    ax.plot(x, from_null, "-.", color=GREEN, linewidth=1.2, label="from the null (LM)")
    ax.hlines([0, -lr], [peak, summit], null, color=GREY, linewidth=0.8)
    ax.plot([peak, null], [0, -lr], "o", color=INK, markersize=5, zorder=4)
    for name, place in {"estimate": peak, "null": null}.items():
        is_left = (name == "estimate") == (peak < null)  # the two may be close together
        ha = "right" if is_left else "left"
        ax.annotate(name, (place, 0), (0, 7), textcoords="offset points", ha=ha, size=8.5)
    outward = 1 if null >= peak else -1
    heights = {"Wald": (null, -wald, 0), "LR": (null, -lr, 0), "LM": (summit, -lr, lm - lr)}
    for name, (place, bottom, top) in heights.items():
        aside = 5 * outward if name == "Wald" else 0  # in points: it would hide LR's bar
        shifted = ax.transData + ScaledTranslation(aside / 72, 0, ax.figure.dpi_scale_trans)
        look: dict[str, Any] = {"color": COLOURS[name], "transform": shifted}
        ax.plot([place, place], [bottom, top], linewidth=3.5, solid_capstyle="butt", **look)
        side = outward if name == "Wald" else -outward
        ax.annotate(
            name, (place, (bottom + top) / 2), (aside + 5 * side, 0), textcoords="offset points",
            ha="left" if side > 0 else "right", va="center", color=COLOURS[name], weight="bold",
        )  # fmt: skip
    ax.legend(loc="upper center", ncols=3, fontsize=8, columnspacing=0.8, borderaxespad=0)
    ax.set_xlim(x[0], x[-1])
