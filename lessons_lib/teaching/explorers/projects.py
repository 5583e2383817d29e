"""The explorer of lesson 25: a learner's own file."""

import re
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.data.reading.reader import read_series
from lessons_lib.models.egarch import EGARCH
from lessons_lib.models.ewma import EWMA
from lessons_lib.models.garch import GARCH
from lessons_lib.models.gjr import GJR
from lessons_lib.models.sv import SV
from lessons_lib.teaching.controls import menu, text_box
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import in_years, layout, market_returns
from lessons_lib.teaching.file_box import FileBox
from lessons_lib.teaching.holdings import Undecided, as_returns, settle_splits, what_it_holds

MODELS = {"GARCH": GARCH(), "GJR-t": GJR(dist="t"), "EGARCH": EGARCH(), "SV": SV(), "EWMA": EWMA()}
HOLDS = {
    "(tell from the data)": "guess",
    "prices": "prices",
    "log prices": "log prices",
    "returns in per cent": "returns",
    "returns as decimals": "decimals",
    "gross returns, as 1.02": "gross returns",
    "levels, such as a rate": "levels",
}
SPLITS = {"(stop and ask)": "ask", "adjust for it": "adjust", "keep it as a real move": "keep"}
LABELS = {
    "HOLDS": "your file holds",
    "SPLITS": "a likely stock split",
    "column": "column, if needed",
}
NO_BOX = re.compile(r"\b(date_column|dayfirst|date_format|decimal|duplicates|encoding|sheet)=")


class _UploadExplorer(Explorer):
    """An explorer that takes over its predecessor's upload, so that Run All does not lose it."""

    latest: ClassVar["_UploadExplorer | None"] = None
    uploaded = False  # by a learner. A file that was set from code is not handed on

    def succeed_the_latest(self) -> "_UploadExplorer":
        before, _UploadExplorer.latest = _UploadExplorer.latest, self
        self.controls["file"].on_choice = self._take
        if before and before.uploaded:
            self.uploaded = True
            self._move(before.values)
        if before:
            self.controls["file"].expect(before.controls["file"].awaited)
        return self

    def _take(self, files: Any) -> None:
        """Change the file, and forget what was said about the last one."""
        old, values = self.values["file"], {"file": files}
        if old:
            values["column"] = ""
            if not files or files[0]["name"] != old[0]["name"]:  # a mended file holds the same
                values |= {"holds": "guess", "splits": "ask"}
        self.uploaded, _UploadExplorer.latest = bool(files), self
        self._move(values)

    def _explain(self, error: Exception) -> str:
        """Name the control that mends an error, where the message names an argument."""
        if isinstance(error, Undecided):
            return f'{error.cause} Choose in the menu "{LABELS[error.setting]}".'
        box = f'the box "{LABELS["column"]}"'
        text = re.sub(r"as in column=(.*)\.$", rf"such as \1, in {box}.", str(error))
        text = re.sub(r"\bcolumn=(?=\.)", box, text)
        text = re.sub(r"\bcolumn=", "column ", text)
        if NO_BOX.search(text):
            text += " No box here takes that setting. Put it into READ, in the settings below."
        return text

    def _move(self, values: dict[str, Any]) -> None:
        try:
            self.set(**values)
        except Exception as error:  # the controls must show, since they are the way to mend it
            self._complain(error)


def own_data() -> Explorer:
    """Show the returns of an uploaded file inside a model's band. Until then, those of oil.

    If the cell is run again, the new explorer keeps the upload, until the kernel restarts.

    Examples
    --------
    >>> own_data().values
    {'model': 'GARCH', 'holds': 'guess', 'file': (), 'column': '', 'splits': 'ask'}
    """

    def paint(figure: Figure, model: str, holds: str, file: Any, column: str, splits: str) -> None:
        if file:
            series = read_series(file, column=column or None)
            holds = what_it_holds(series, holds)
            y, _ = settle_splits(as_returns(series, holds), holds, splits)
            name = f"{str(y.name)[:30]} (as {holds})"
        else:
            y = market_returns("crude oil").loc["2010":].iloc[1:]
            name = "The example, crude oil"
        fit = MODELS[model].fit(y)
        dated = isinstance(y.index, pd.DatetimeIndex) and y.index.is_normalized
        days = in_years(y) if dated else np.arange(len(y), dtype=float)
        ax, below = layout(figure, "a;b", sharex=True)
        title = f"{name}: {len(y):,} returns, and {model}'s band"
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
        "holds": menu(LABELS["HOLDS"], HOLDS),
        "file": FileBox("Upload a file"),
        "column": text_box(LABELS["column"]),
        "splits": menu(LABELS["SPLITS"], SPLITS),
    }
    return _UploadExplorer("your own file", paint, controls, height=4.6).succeed_the_latest()
