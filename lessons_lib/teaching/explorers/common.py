"""What the explorers share: their markets, and a layout that holds still."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.data.bundled import load_dataset
from lessons_lib.data.returns import log_returns
from lessons_lib.teaching.explorers.axis_cache import cache_axes

MARKETS = {
    "S&P 500": ("us_indices", "sp500"),
    "NASDAQ": ("us_indices", "nasdaq"),
    "crude oil": ("wti", "usd_per_barrel"),
    "euro in dollars": ("ecb_euro_rates", "usd"),
    "euro in francs": ("ecb_euro_rates", "chf"),
}
LASTING = "lasting"


@cache
def market_returns(market: str) -> pd.Series:
    """Load the daily returns of one of `MARKETS`, in per cent."""
    dataset, column = MARKETS[market]
    return log_returns(load_dataset(dataset)[column])


def in_years(series: pd.Series) -> Floats:
    """Give a series' dates as years with a fraction, which draw faster than dates do."""
    dates = pd.DatetimeIndex(series.index)
    return np.asarray(dates.year + dates.day_of_year / 366)


def layout(
    figure: Figure, mosaic: str, *, wspace: float = 0.25, hspace: float = 0.45, **options: Any
) -> list[Any]:
    """Make axes, or empty those of the last picture.

    The margins are fixed: automatic ones are slow, and jump about as a slider moves.
    """
    if figure.axes:
        return [_emptied(ax) for ax in figure.axes]
    height = figure.get_figheight()
    top = 1 - 0.35 / height
    margins = {"left": 0.085, "right": 0.975, "bottom": 0.5 / height, "top": top}
    spacing = {**margins, "wspace": wspace, "hspace": hspace}
    axes = list(figure.subplot_mosaic(mosaic, gridspec_kw=spacing, **options).values())
    for ax in axes:
        cache_axes(ax)
    return axes


def backdrop(ax: Axes, heights: pd.DataFrame) -> None:
    """Draw a surface that never changes, once. It stays under all later pictures."""
    before = ax.get_children()
    if not any(artist.get_gid() == LASTING for artist in before):
        for artist in set(plots.surface(heights, ax).get_children()) - set(before):
            artist.set_gid(LASTING)


def _emptied(ax: Axes) -> Axes:
    # Collections come first, as contours take their labels with them.
    for kind in (ax.collections, ax.lines, ax.patches, ax.texts, filter(None, [ax.get_legend()])):
        for artist in [*kind]:
            if artist.get_gid() != LASTING:
                artist.remove()
    ax.containers.clear()
    ax.set_prop_cycle(None)
    ax.relim()
    ax.set_autoscale_on(True)
    return ax
