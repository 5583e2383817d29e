"""The explorer of lesson 34: what DCC's two weights do to a correlation's path."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.data.bundled import load_dataset
from lessons_lib.data.returns import log_returns
from lessons_lib.models.dcc import DCC
from lessons_lib.models.joint.fit import JointFit
from lessons_lib.plots.style import BLUE, GREY, INK
from lessons_lib.teaching.controls import menu, slider
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import MARKETS, in_years, layout

SERIES = {
    **MARKETS,
    "dollar": ("ecb_euro_rates", "usd"),
    "pound": ("ecb_euro_rates", "gbp"),
    "yen": ("ecb_euro_rates", "jpy"),
}
PAIRS = {  # with the foot of the axis
    "dollar and pound": -1.0,
    "dollar and yen": -1.0,
    "S&P 500 and NASDAQ": 0.6,
    "S&P 500 and crude oil": -1.0,
}
SHOWN = slice("2008", "2016")  # more years would blur the days, and draw slowly
MOST = 0.999  # of a + b


@cache
def pair_fit(pair: str) -> JointFit:
    """Fit DCC to one of `PAIRS`, on the days that both have a price."""
    sources = {name: SERIES[name] for name in pair.split(" and ")}
    prices = {name: load_dataset(dataset)[column] for name, (dataset, column) in sources.items()}
    return DCC().fit(pd.concat(prices, axis=1, join="inner").apply(log_returns))


def correlation_path() -> Explorer:
    """Draw the correlation of two real series at any a and b, over the path that fits best.

    The margins and the target stay those of the fit. The log-likelihood is that of all the days,
    of which 2008 to 2016 are drawn. If a + b would reach 1, b gives way.

    Examples
    --------
    >>> correlation_path().values
    {'pair': 'dollar and pound', 'a': 0.02, 'b': 0.97}
    """

    def paint(figure: Figure, pair: str, a: float, b: float) -> None:
        fit, used = pair_fit(pair), min(b, MOST - a)
        run = replace(fit, own=np.array([a, used]), estimated=False)
        best, path = (each.correlation(*fit.margins)[SHOWN] for each in (fit, run))
        (ax,), years = layout(figure, "a"), in_years(best)
        yours = f"a = {a:.3f}, b = {used:.3f}" + (", cut to keep a + b < 1" if used < b else "")
        ax.plot(years, path, color=BLUE, linewidth=0.8, label=yours)
        fitted = f"fitted: a = {fit.dynamics.a:.3f}, b = {fit.dynamics.b:.3f}"
        ax.plot(years, best, color=INK, linewidth=0.8, label=fitted)
        ax.axhline(fit.target.to_numpy()[0, 1], color=GREY, linestyle="--", label="target")
        title = f"{pair}: log-likelihood {fit.loglik - run.loglik:z,.1f} below the fit's"
        plots.finish(ax, title=title, xlabel="year", ylabel="correlation", ylim=(PAIRS[pair], 1.0))
        ax.legend(loc="lower left", ncols=3)

    controls = {
        "pair": menu("pair", list(PAIRS)),
        "a": slider("news a", 0.0, 0.2, 0.005, 0.02),
        "b": slider("memory b", 0.0, 0.995, 0.005, 0.97),
    }
    return Explorer("DCC's weights against the correlation's path", paint, controls)
