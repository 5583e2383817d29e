"""Lines, bars and points, from a Series, a table, or a dict of named series."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias, Unpack

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lessons_lib.data.arrays import SeriesLike
from lessons_lib.data.frames import as_pandas
from lessons_lib.plots.style import INK, Labels, finish, literal, panels

Data: TypeAlias = SeriesLike | pd.DataFrame | Mapping[Any, SeriesLike]

DASHES = ("-", "--", "-.", (0, (1, 1)))  # colour is never the only difference between smooth lines


def lines(data: Data, ax: Axes | None = None, **labels: Unpack[Labels]) -> Axes:
    """Draw each series as a line against its index.

    Parameters
    ----------
    data : Series, array, DataFrame or dict
        The names of a table's columns, or a dict's keys, go into the legend.
    ax : Axes, optional
    **labels
        ``title``, ``xlabel``, ``ylabel`` and the other keywords of `finish`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> len(lines({"up": [1, 2], "down": [2, 1]}, title="Two lines").lines)
    2
    """
    ax = ax or panels()
    for i, (name, series) in enumerate(_named(data)):
        values = series.dropna().to_numpy(dtype=float)
        turns = np.count_nonzero(np.diff(np.sign(np.diff(values))))
        width = 0.6 if turns > 400 else 1.1 if turns > 20 else 1.8
        dashes = DASHES[i % len(DASHES)] if turns <= 20 else "-"
        ax.plot(series.index, series.to_numpy(), label=name, linewidth=width, linestyle=dashes)
        _whole_ticks(ax, series.index)
    return finish(ax, **labels)


def points(
    data: Data, errors: SeriesLike | None = None, ax: Axes | None = None, **labels: Unpack[Labels]
) -> Axes:
    """Draw each series as points against its index.

    Parameters
    ----------
    data, ax, **labels
        As for `lines`.
    errors : Series, array or list, optional
        The half-length of a bar through each point.

    Returns
    -------
    Axes

    Examples
    --------
    >>> points([0.3, 0.2], errors=[0.05, 0.05], ylabel="weight").get_ylabel()
    'weight'
    """
    ax = ax or panels()
    for i, (name, series) in enumerate(_named(data)):
        size, alpha = (4.5, 1.0) if len(series) < 150 else (2.5, 0.45)
        look = {"marker": "osD^"[i % 4], "markersize": size, "alpha": alpha, "linestyle": ""}
        (drawn,) = ax.plot(series.index, series.to_numpy(), label=name, **look)  # type: ignore[arg-type]
        if errors is not None:
            low, high = series - np.asarray(errors), series + np.asarray(errors)
            ax.vlines(series.index, low, high, color=drawn.get_color(), linewidth=1)
        _whole_ticks(ax, series.index)
    return finish(ax, **labels)


def bars(
    data: Data, ax: Axes | None = None, sideways: bool = False, **labels: Unpack[Labels]
) -> Axes:
    """Draw a group of bars for each label of the index.

    Parameters
    ----------
    data, ax, **labels
        As for `lines`.
    sideways : bool
        Lay the bars on their side, the first on top. That leaves room for long labels.

    Returns
    -------
    Axes

    Examples
    --------
    >>> bars(pd.Series({"oil": 2.5}), sideways=True).get_yticklabels()[0].get_text()
    'oil'
    >>> len(bars(pd.Series({"oil": 2.5, "shares": 1.2})).patches)
    2
    """
    ax = ax or panels()
    named = list(_named(data))
    index, width = named[0][1].index, 0.8 / len(named)
    draw, axis = (ax.barh, ax.yaxis) if sideways else (ax.bar, ax.xaxis)
    for i, (name, series) in enumerate(named):
        draw(np.arange(len(index)) + (i + 0.5) * width - 0.4, series, width, label=name)
    axis.set_ticks(range(len(index)), [literal(label) for label in index])
    axis.grid(visible=False)
    axis.set_inverted(sideways)
    return finish(ax, **labels)


def mark(ax: Axes, label: str = "", x: Any = None, y: float | None = None) -> Axes:
    """Add a thin reference line: upright at `x`, or level at `y`.

    Parameters
    ----------
    ax : Axes
    label : str
        Its entry in the legend.
    x, y : optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> len(mark(lines([1, 3, 2]), "average", y=2).lines)
    2
    """
    if x is not None:
        ax.axvline(x, color=INK, linewidth=1, linestyle=":", label=literal(label))
    if y is not None:
        ax.axhline(y, color=INK, linewidth=1, linestyle=":", label=literal(label))
    return finish(ax)


def _named(data: Data) -> Iterator[tuple[str, pd.Series]]:
    if isinstance(data := as_pandas(data), pd.DataFrame | Mapping):
        return ((literal(name), pd.Series(values)) for name, values in data.items())
    return iter([("", pd.Series(data))])


def _whole_ticks(ax: Axes, index: pd.Index) -> None:
    if pd.api.types.is_integer_dtype(index) and ax.get_xscale() == "linear":
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
