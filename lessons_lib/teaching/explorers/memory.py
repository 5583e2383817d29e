"""The explorer of lesson 31: the size of a break against the memory that models find."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.models.figarch import FIGARCH
from lessons_lib.models.garch import GARCH
from lessons_lib.plots.style import BLUE, GREY, INK, RED
from lessons_lib.stats.correlation import acf
from lessons_lib.teaching.controls import notches
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout

SHORT_MEMORY = {"mu": 0.0, "omega": 0.2, "alpha1": 0.1, "beta1": 0.7}
FACTORS, DAYS, LAGS = (1.0, 1.1, 1.2, 1.35, 1.5, 2.0, 3.0), 4000, 250


def broken_market(factor: float, share: float) -> Floats:
    """Simulate `SHORT_MEMORY`, with the last `share` of the returns multiplied by `factor`."""
    y = GARCH().simulate(SHORT_MEMORY, DAYS, seed=24)["returns"].to_numpy()
    return np.asarray(y * np.where(np.arange(DAYS) < (1 - share) * DAYS, 1.0, factor))


@cache
def memory_found(factor: float, share: float) -> tuple[float, float]:
    """Give GARCH's persistence and FIGARCH's d on that market."""
    y = broken_market(factor, share)
    return GARCH().fit(y).persistence, float(FIGARCH().fit(y).params["d"])


def break_size() -> Explorer:
    """Put one break into a simulated GARCH of persistence 0.8, and fit models that know of none.

    It opens with no break, and shows the estimates only for the factors up to the chosen one.

    Examples
    --------
    >>> break_size().set(factor=2.0).values
    {'factor': 2.0, 'share': 0.5}
    """

    def paint(figure: Figure, factor: float, share: float) -> None:
        y, (kappa, d) = broken_market(factor, share), memory_found(factor, share)
        left, middle, right = layout(figure, "abc", wspace=0.38)
        left.plot(y, color=GREY, linewidth=0.4)
        plots.mark(left, x=(1 - share) * DAYS)
        plots.finish(left, title="Simulated", xlabel="day", ylabel="return (%)", ylim=(-14, 14))

        middle.plot(acf(np.abs(y), LAGS)["acf"], color=INK, linewidth=0.7)
        plots.mark(middle, y=0)
        title = "Absolute returns"
        plots.finish(
            middle, title=title, xlabel="lag (days)", ylabel="autocorrelation", ylim=(-0.1, 0.5)
        )

        found = np.array([memory_found(other, share) for other in FACTORS if other <= factor])
        right.plot(found[:, 0], "o-", color=BLUE, ms=3, label="GARCH's κ")
        right.plot(found[:, 1], "s--", color=RED, ms=3, label="FIGARCH's d")
        right.set_xlim(-0.4, len(FACTORS) - 0.6)
        right.set_xticks(range(0, len(FACTORS), 2), [f"{other:g}" for other in FACTORS[::2]])
        title = f"κ = {kappa:.3f}, d = {d:.2f}"
        plots.finish(right, title=title, xlabel="factor", ylabel="estimate", ylim=(-0.05, 1.05))
        right.legend(loc="center right")

    controls = {
        "factor": notches("volatility ×", FACTORS, 1.0),
        "share": notches("fraction after it", [0.02, 0.1, 0.25, 0.5, 0.9], 0.5),
    }
    return Explorer("the size of a break against persistence", paint, controls)
