"""Ticks, labels and grid lines are half of the cost of a picture, and most moves leave them alone.

So an explorer draws each axis on a clear sheet, and pastes that on every picture until it changes.
"""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from PIL import Image


def cache_axes(ax: Axes) -> None:
    """Let cached pictures stand in for both axes on the screen. A saved figure draws its own."""
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_animated(True)  # matplotlib's word for "someone else draws this"
        ax.add_artist(CachedAxis(axis))


class CachedAxis(Artist):
    """The pixels of one axis."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self.set(zorder=axis.get_zorder(), in_layout=False)
        self._axis, self._shown = axis, ()
        self._imprint: tuple[Any, ...] = ()

    def draw(self, renderer: Any) -> None:
        """Paste the pixels, after drawing them anew if the axis has changed."""
        axis = self._axis
        if axis.figure.canvas.is_saving() or not (axis.axes.axison and axis.get_visible()):
            return
        if (looks := _looks(axis)) != self._shown:
            self._imprint, self._shown = _imprint(axis, renderer), looks
        if self._imprint:
            renderer.draw_image(renderer.new_gc(), *self._imprint)


def _looks(axis: Axis) -> tuple[Any, ...]:
    """List all that a move may change about an axis."""
    ticks = list(axis.get_majorticklocs())
    labels = axis.get_major_formatter().format_ticks(ticks)
    place = (axis.axes.bbox.bounds, tuple(axis.get_view_interval()), axis.get_scale())
    return (*place, ticks, labels, axis.get_label_text(), axis.get_tick_params())


def _imprint(axis: Axis, renderer: Any) -> tuple[Any, ...]:
    """Draw an axis alone. Give the lower left corner of its ink, and the rows from there up."""
    sheet = type(renderer)(renderer.width, renderer.height, renderer.dpi)
    sheet.clear()
    axis.draw(sheet)
    pixels = np.asarray(sheet.buffer_rgba())
    if (ink := Image.fromarray(pixels).getbbox()) is None:
        return ()
    left, top, right, bottom = ink
    return left, len(pixels) - bottom, pixels[top:bottom, left:right][::-1].copy()
