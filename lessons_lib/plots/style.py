"""One look for every figure, and the labelling that they all share."""

import sys
from contextlib import AbstractContextManager
from typing import Any, TypedDict, Unpack

import matplotlib as mpl
import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from lessons_lib.plots.alt_text import alt_text

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, RED, GREEN, ORANGE, PINK, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9",
)  # fmt: skip
GREY, INK = "#8C8C8C", "#222222"
WIDTH = 8.4  # inches

STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.prop_cycle": mpl.rcsetup.cycler(color=[BLUE, RED, GREEN, ORANGE, PINK, SKY]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,  # fixed: to find a place would mean measuring every tick once more
    "axes.xmargin": 0.015,
    "date.converter": "concise",
    "figure.dpi": 100,
    "figure.facecolor": "white",  # opaque, so that it reads in a dark theme too
    "figure.figsize": (WIDTH, 3.2),
    "font.size": 9.5,
    "grid.color": "#ECECEC",
    "legend.edgecolor": "none",
    "legend.fontsize": 9,
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.6,
}


class Labels(TypedDict, total=False):
    """The keywords that every figure takes."""

    title: str
    xlabel: str
    ylabel: str
    logx: bool
    logy: bool
    ylim: tuple[float | None, float | None]
    legend_on_top: bool


class QuietAxes(Axes):
    """Axes that print nothing as a cell's value. nbval ignores the usual closing semicolon."""

    def _ipython_display_(self) -> None:
        pass


class ShownOnce(Figure):
    """A pyplot figure that a notebook does not show twice when it is also a cell's value."""

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        plt.close(self)
        return _with_alt_text(self)


def use_style() -> None:
    """Give all later figures the course's look, and in a notebook an alternative text.

    Examples
    --------
    >>> with mpl.rc_context():
    ...     use_style()
    ...     mpl.rcParams["axes.titlelocation"]
    'left'
    """
    mpl.rcParams.update(STYLE)
    if "IPython" in sys.modules and (shell := sys.modules["IPython"].get_ipython()):
        formatter = shell.display_formatter.mimebundle_formatter
        formatter.for_type(Figure, _with_alt_text)
        formatter.for_type(ShownOnce, ShownOnce._repr_mimebundle_)


def _with_alt_text(figure: Figure) -> tuple[dict[str, Any], dict[str, Any]]:
    """Give IPython no picture of our own, but the metadata for the one that it makes."""
    return {}, {"image/png": {"alt": alt_text(figure)}}


def styled() -> AbstractContextManager[None]:
    """Use the course's look inside a ``with`` block only."""
    return mpl.rc_context(STYLE)


def panels(rows: int = 1, columns: int = 1, height: float | None = None, **options: Any) -> Any:
    """Make a figure as wide as the page, with a grid of axes.

    Parameters
    ----------
    rows, columns : int
    height : float, optional
        In inches.
    **options
        For ``matplotlib.pyplot.subplots``, such as ``sharey=True``.

    Returns
    -------
    Axes, or an array of them

    Examples
    --------
    >>> left, right = panels(1, 2, sharey=True)
    """
    size = (WIDTH, height or 1.4 + 1.7 * rows)
    options["subplot_kw"] = {"axes_class": QuietAxes, **options.get("subplot_kw", {})}
    return plt.subplots(rows, columns, figsize=size, layout="constrained", **options)[1]


def literal(text: object) -> str:
    """Keep a name as it is written: matplotlib reads ``$`` as maths and hides a leading ``_``."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def finish(ax: Axes, **labels: Unpack[Labels]) -> Axes:
    """Label the axes, and add a legend if anything on them has a name.

    Parameters
    ----------
    ax : Axes
    **labels
        ``title``, ``xlabel``, ``ylabel``, ``logx``, ``logy``, ``ylim``, and ``legend_on_top`` for a
        legend in one row.

    Returns
    -------
    Axes

    Examples
    --------
    >>> finish(panels(), xlabel="day").get_xlabel()
    'day'
    """
    if "title" in labels:
        ax.set_title(literal(labels["title"]))
    if "xlabel" in labels:
        ax.set_xlabel(literal(labels["xlabel"]))
    if "ylabel" in labels:
        ax.set_ylabel(literal(labels["ylabel"]))
    if labels.get("logx"):
        ax.set_xscale("log")
    if labels.get("logy"):
        ax.set_yscale("log")
    if "ylim" in labels:
        ax.set_ylim(*labels["ylim"])
    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_scale() == "log":  # plain numbers read better than powers, and draw faster
            low, high = axis.get_view_interval()
            roomy = high < (40 if axis is ax.xaxis else 300) * low
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if roomy else (1,)))
            axis.set_major_formatter(FuncFormatter(_plain_number))
            axis.set_minor_locator(NullLocator())
    named, legend = len(ax.get_legend_handles_labels()[0]), ax.get_legend()
    if labels.get("legend_on_top"):
        ax.legend(loc="upper right", ncols=named)
    elif named > (len(legend.get_texts()) if legend else 0):
        ax.legend()
    return ax


def _plain_number(value: float, _: object) -> str:
    return f"{value:,.0f}" if 1e3 <= value < 1e7 else f"{value:g}"
