"""Say in words what a figure shows, for a reader who cannot see it.

The words are read off the figure, so they hold for any data and never go out of date.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.contour import ContourSet
from matplotlib.dates import DateLocator, num2date
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import StepPatch
from matplotlib.ticker import FixedLocator

KINDS: dict[type, str] = {
    ContourSet: "contours",
    AxesImage: "a map of colours",
    QuadMesh: "a map of colours",
    PathCollection: "points",
    LineCollection: "thin bars",
    PolyCollection: "a shaded area",
}
FEW = 8  # bars whose values are all read out


def alt_text(figure: Figure) -> str:
    """Describe each panel: its title, what is drawn, its axes and its legend.

    Examples
    --------
    >>> ax = Figure().subplots()
    >>> _ = ax.plot([0, 10], [2.5, 1.0], label="GARCH"), ax.legend()
    >>> _ = ax.set(title="A shock fades", xlabel="day", ylabel="variance")
    >>> alt_text(ax.figure)
    'A shock fades. A line: variance from 1 to 2.5, against day from 0 to 10. Legend: GARCH.'
    """
    drawn = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
    panels = [text for text in map(_panel, drawn) if text]
    if len(panels) > 1:
        panels = [f"Panel {i} of {len(panels)}: {text}" for i, text in enumerate(panels, start=1)]
    text = " ".join([*filter(None, [_sentence(figure.get_suptitle())]), *panels])
    return " ".join(text.replace(r"\$", "$").split())


def _panel(ax: Axes) -> str:
    legend = ax.get_legend()
    names = [text.get_text() for text in legend.get_texts()] if legend else []
    parts = [
        ax.get_title("left") or ax.get_title(),
        _few_bars(ax) or _marks_and_axes(ax),
        f"Legend: {'; '.join(names)}" if names else "",
    ]
    return " ".join(_sentence(part) for part in parts if part)


def _sentence(text: str) -> str:
    return text if not text or text.endswith((".", "?", "!")) else f"{text}."


def _few_bars(ax: Axes) -> str:
    """Read out a small bar chart."""
    groups = [one for one in ax.containers if isinstance(one, BarContainer)]
    if len(groups) != 1 or len(groups[0]) > FEW:
        return ""
    is_sideways = groups[0].orientation == "horizontal"
    names, values = (ax.yaxis, ax.xaxis) if is_sideways else (ax.xaxis, ax.yaxis)
    labels, heights = _categories(names), np.asarray(groups[0].datavalues)
    if len(labels) != len(heights):
        return ""
    bars = (f"{label}, {_number(height)}" for label, height in zip(labels, heights, strict=True))
    return f"Bars of {_name(values)}: {'; '.join(bars)}"


def _marks_and_axes(ax: Axes) -> str:
    if not (ax.axison and ax.has_data()):
        return ""
    kinds = ["bars" for one in ax.containers if isinstance(one, BarContainer)]
    # A reference line is not placed by the data's coordinates alone.
    kinds += [_kind_of(line) for line in ax.lines if line.get_transform() == ax.transData]
    kinds += [name for it in ax.get_children() for of, name in KINDS.items() if isinstance(it, of)]
    kinds += [_kind_of_steps(patch) for patch in ax.patches if isinstance(patch, StepPatch)]
    if kinds.count("a line") > 1:
        kinds = ["lines" if kind == "a line" else kind for kind in kinds]
    *others, last = dict.fromkeys(kinds or ["shapes"])
    marks = (f"{', '.join(others)} and {last}" if others else last).capitalize()
    across, up = ax.dataLim.intervalx, ax.dataLim.intervaly
    return f"{marks}: {_extent(ax.yaxis, *up)}, against {_extent(ax.xaxis, *across)}"


def _kind_of(line: Line2D) -> str:
    return "points" if line.get_linestyle() == "None" else "a line"


def _kind_of_steps(steps: StepPatch) -> str:
    _, _, baseline = steps.get_data()
    return "a shaded band" if np.ndim(baseline) else "a histogram"


def _extent(axis: Axis, low: float, high: float) -> str:
    """Name an axis, and say how far the data on it reach."""
    if labels := _categories(axis):
        listed = "; ".join(labels) if len(labels) <= FEW else f"{labels[0]} to {labels[-1]}"
        return f"{_name(axis)} ({listed})".removeprefix("values ")
    first, last = sorted(axis.get_view_interval())
    ends = max(low, first), min(high, last)
    if isinstance(axis.get_major_locator(), DateLocator):
        start, end = (f"{num2date(x):%B %Y}" for x in ends)  # type: ignore[no-untyped-call]
    else:
        negligible = 1e-4 * (ends[1] - ends[0]) if axis.get_scale() == "linear" else 0
        start, end = (_number(x if abs(x) > negligible else 0) for x in ends)
    return f"{_name(axis)} from {start} to {end}"


def _categories(axis: Axis) -> list[str]:
    if not isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
        return []
    return [label.get_text() for label in axis.get_ticklabels()]


def _name(axis: Axis) -> str:
    """Panels that share an axis often label it only once."""
    ax, is_across = axis.axes, axis is axis.axes.xaxis
    shared = ax.get_shared_x_axes() if is_across else ax.get_shared_y_axes()
    names = [it.get_xlabel() if is_across else it.get_ylabel() for it in shared.get_siblings(ax)]
    return axis.get_label_text() or max(names) or "values"


def _number(value: float) -> str:
    text = f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return text.replace("-", "−", 1) if value < 0 else text
