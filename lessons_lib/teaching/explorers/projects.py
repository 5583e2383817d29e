"""The explorer of lesson 19: a learner's own file."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.garch.variances.egarch import EGARCH
from lessons_lib.garch.variances.ewma import EWMA
from lessons_lib.garch.variances.garch import GARCH
from lessons_lib.garch.variances.gjr import GJR
from lessons_lib.series.reading.reader import read_series
from lessons_lib.series.returns import log_returns
from lessons_lib.sv.model import SV
from lessons_lib.teaching.controls import menu, text_box, upload_button
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import in_years, layout, market_returns

MODELS = {"GARCH": GARCH(), "GJR-t": GJR(dist="t"), "EGARCH": EGARCH(), "SV": SV(), "EWMA": EWMA()}


def own_data() -> Explorer:
    """Show the returns of an uploaded file inside a model's band. Until then, those of oil.

    Examples
    --------
    >>> own_data().values
    {'model': 'GARCH', 'holds': 'prices', 'file': (), 'column': ''}
    """

    def paint(figure: Figure, model: str, holds: str, file: Any, column: str) -> None:
        if file:
            series = read_series(file, column=column or None)
            y = log_returns(series) if holds == "prices" else series
        else:
            y = market_returns("crude oil").loc["2010":].iloc[1:].rename("The example, crude oil")
        fit = MODELS[model].fit(y)
        dated = isinstance(y.index, pd.DatetimeIndex) and y.index.is_normalized
        days = in_years(y) if dated else np.arange(len(y), dtype=float)
        ax, below = layout(figure, "a;b", sharex=True)
        title = f"{str(y.name)[:40]}: {len(y):,} returns, and {model}'s band"
        plots.band(
            y.set_axis(pd.Index(days)), fit.volatility, fit.mean, ax, title=title, ylabel="return"
        )
        ax.margins(y=0.5)  # in so low a panel, the legend needs a larger share
        volatilities = {model: fit.volatility, "EWMA": MODELS["EWMA"].fit(y).volatility}
        plots.lines(
            pd.DataFrame(volatilities).set_axis(pd.Index(days)), below, ylabel="volatility",
            title="Its volatility, beside EWMA's", xlabel="year" if dated else "observation",
        )  # fmt: skip
        below.ticklabel_format(axis="x", useOffset=False)

    controls = {
        "model": menu("model", list(MODELS)),
        "holds": menu("your file holds", ["prices", "returns"]),
        "file": upload_button("Upload a file"),
        "column": text_box("column, if needed"),
    }
    return Explorer("your own file", paint, controls, height=4.6)
