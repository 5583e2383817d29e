"""The explorer of lesson 30: skew and tails, against the density and the value at risk."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from lessons_lib import plots
from lessons_lib.core.shocks.skewed_t import SkewedT
from lessons_lib.plots.style import BLUE, GREEN, INK, RED
from lessons_lib.teaching.controls import notches, slider
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout

LEVELS = [0.1, 0.05, 0.025, 0.01, 0.005, 0.002, 0.001]


def skew_and_tails() -> Explorer:
    """Draw Hansen's skewed t, and the VaR of a long and of a short position at each level.

    Whatever the settings, the mean is 0 and the variance is 1.

    Examples
    --------
    >>> skew_and_tails().set(skew=0.3).values
    {'nu': 8, 'skew': 0.3, 'level': 0.01}
    """

    def paint(figure: Figure, nu: float, skew: float, level: float) -> None:
        law, z = SkewedT(), np.linspace(-6, 6, 601)
        density = np.exp(law.log_density(z, nu, skew, *law.constants(nu, skew)))
        long = [-law.quantile(p, nu, skew) for p in LEVELS]
        short = [law.quantile(1 - p, nu, skew) for p in LEVELS]
        here = LEVELS.index(level)
        left, right = layout(figure, "ab")
        left.plot(z, density, color=BLUE, label="skewed t")
        left.plot(z, stats.norm.pdf(z), ":", color=INK, linewidth=1.2, label="normal")
        for edge, colour in ((-long[here], RED), (short[here], GREEN)):
            left.fill_between(z, density, where=z / edge > 1, color=colour, alpha=0.5)
            left.plot([edge, edge], [0, 0.15], color=colour, linewidth=1.2)
        title = "Mean 0 and variance 1, always"
        plots.finish(
            left, title=title, xlabel="standardised shock z", ylabel="density", ylim=(0, 0.9)
        )

        places = range(len(LEVELS))
        right.plot(places, long, "o-", color=RED, ms=3, label="long: the left tail")
        right.plot(places, short, "s-", color=GREEN, ms=3, label="short: the right tail")
        right.plot(places, stats.norm.isf(LEVELS), ":", color=INK, linewidth=1.2, label="normal")
        plots.mark(right, x=here)
        right.set_xticks(places, [f"{100 * p:g}" for p in LEVELS])
        title = f"VaR: {long[here]:.2f} long, {short[here]:.2f} short"
        plots.finish(right, title=title, xlabel="level (%)", ylabel="volatilities", ylim=(0, 9))

    controls = {
        "nu": notches("tails ν", [3, 4, 5, 6, 8, 12, 20, 50, 200], 8),
        "skew": slider("skew λ", -0.6, 0.6, 0.05, 0.0),
        "level": notches("level p", LEVELS, 0.01),
    }
    return Explorer("skew and tails against the density and the VaR", paint, controls)
