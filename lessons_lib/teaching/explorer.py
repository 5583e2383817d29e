"""A picture that is redrawn whenever a control moves.

It paints one figure into an ``Image`` widget. ipywidgets' own ``interact`` would be shorter, but it
redraws several times more slowly, hides errors from tests, and leaves no picture in a saved
notebook.
"""

import base64
import html
import inspect
import io
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from lessons_lib.plots.alt_text import alt_text
from lessons_lib.plots.style import WIDTH, styled
from lessons_lib.teaching.browser import set_up_page
from lessons_lib.teaching.controls import make_control

# How an output points to a widget, in ipywidgets 7 (which Colab has) and in 8.
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


class Explorer:
    """Controls above a picture. Make it the last line of a cell to show it.

    Parameters
    ----------
    name : str
    paint : callable
        ``paint(figure, **values)`` draws on the figure, or returns another to show instead.
    controls : mapping
        The widget for each of `paint`'s keywords.
    height : float
        In inches.
    reuse : bool
        Whether `paint` gets the last picture's figure as it is, and empties its axes itself. To
        build new axes and their ticks takes as long as all the drawing.

    Attributes
    ----------
    figure : Figure
        What is on show.
    """

    def __init__(
        self, name: str, paint: Callable[..., Any], controls: Mapping[str, Any],
        height: float = 3.4, reuse: bool = True,
    ) -> None:  # fmt: skip
        self._reuse = reuse
        self.name, self.controls, self._paint = name, dict(controls), paint
        self.figure = self._own_figure = Figure(figsize=(WIDTH, height), dpi=100)
        self._image = widgets.Image(format="png", layout={"max_width": "100%", "width": "840px"})
        self._message = widgets.HTML()
        self._setting = False
        self._redraw()
        for control in self.controls.values():
            control.observe(self._on_change, names="value")
        panel = widgets.Box(list(self.controls.values()), layout={"flex_flow": "row wrap"})
        self.widget = widgets.VBox([panel, self._message, self._image])
        set_up_page(self.widget)

    @property
    def values(self) -> dict[str, Any]:
        """Where each control stands."""
        return {name: control.value for name, control in self.controls.items()}

    @property
    def png(self) -> bytes:
        """The picture on show."""
        return bytes(self._image.value)

    @property
    def words(self) -> dict[str, str]:
        """What goes with the picture on show: its alternative text, as ``alt``."""
        return {"alt": alt_text(self.figure)}

    def set(self, **values: Any) -> "Explorer":
        """Move controls from code, and redraw once. An error in the drawing is raised."""
        unknown = [name for name in values if name not in self.controls]
        if unknown:
            raise ValueError(f"There is no control {unknown[0]!r}: choose from {[*self.controls]}.")
        self._setting = True
        try:
            for name, value in values.items():
                self.controls[name].value = value
        finally:
            self._setting = False
        self._redraw()
        return self

    def __repr__(self) -> str:
        return f"Explorer: {self.name} (run this cell to get its controls)"

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        # JupyterLab shows the widget. A saved notebook keeps the picture, which any viewer shows.
        png, words = self._still()
        live = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        picture = base64.b64encode(png).decode("ascii")
        data = {WIDGET_VIEW: live, "image/png": picture, "text/plain": repr(self)}
        return data, {"image/png": words}

    def _still(self) -> tuple[bytes, dict[str, str]]:
        return self.png, self.words

    def _on_change(self, _: object) -> None:
        if self._setting:
            return
        try:
            self._redraw()
        except Exception as error:  # in a callback it would vanish into the log
            self._complain(error)

    def _complain(self, error: Exception) -> None:
        text = html.escape(self._explain(error)).replace("$", "<span>$</span>")
        self._message.value = f"<b>The picture could not be redrawn.</b> {text}"
        self._image.layout.display = "none"  # it no longer belongs to what the controls say

    def _explain(self, error: Exception) -> str:
        return f"{type(error).__name__}: {error}"

    def _redraw(self) -> None:
        with styled():
            if not self._reuse:
                for ax in self._own_figure.axes:  # clear() would first rebuild each one's ticks
                    self._own_figure.delaxes(ax)
                self._own_figure.clear()
            painted = self._paint(self._own_figure, **self.values)
            self.figure = painted if isinstance(painted, Figure) else self._own_figure
            canvas = self.figure.canvas  # its renderer remembers the size of each text
            if not isinstance(canvas, FigureCanvasAgg):
                canvas = FigureCanvasAgg(self.figure)
            pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
        buffer = io.BytesIO()
        Image.frombytes("RGBA", size, pixels).convert("RGB").save(buffer, "png", compress_level=1)
        self._image.value, self._message.value = buffer.getvalue(), ""
        self._image.layout.display = None


def explore(draw: Callable[..., Any], /, **controls: Any) -> Explorer:
    """Put sliders on a drawing function of your own.

    Parameters
    ----------
    draw : callable
        Takes each control as a keyword; its defaults say where the controls start. If it has one
        more parameter, that gets the axes to draw on (or the figure, if it is called ``fig`` or
        ``figure``). Otherwise it draws with pyplot, or returns a figure.
    **controls
        ``(low, high)`` or ``(low, high, step)`` for a slider, a list for a menu, True or False for
        a tick box, or any ipywidgets control.

    Returns
    -------
    Explorer
        Make it the last line of a cell to show it.

    Examples
    --------
    >>> def draw(ax, alpha=0.1):
    ...     ax.plot([alpha**k for k in range(10)])
    >>> explorer = explore(draw, alpha=(0.0, 0.9))
    >>> explorer.values, explorer.set(alpha=0.5).values
    ({'alpha': 0.1}, {'alpha': 0.5})
    """
    if not callable(draw):
        raise ValueError("explore takes the function itself: explore(draw), not explore(draw()).")
    name, parameters = getattr(draw, "__name__", "draw"), inspect.signature(draw).parameters
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    for key in controls:
        if key not in parameters and not takes_any:
            raise ValueError(f"{name} has no parameter {key!r}: it takes {[*parameters]}.")
    spare = [
        key
        for key, p in parameters.items()
        if key not in controls
        and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        and (p.default is p.empty or key in ("ax", "fig", "figure"))
    ]
    if len(spare) > 1:
        raise ValueError(f"{name}'s parameter {spare[1]!r} needs a control, or a default value.")

    def paint(figure: Figure, /, **values: Any) -> Figure | None:
        if not spare:
            return _drawn_with_pyplot(draw, values)
        figure.set_layout_engine("constrained")
        canvas = figure if spare[0] in ("fig", "figure") else figure.subplots()
        draw(**{spare[0]: canvas}, **values)
        return figure

    defaults = {key: p.default for key, p in parameters.items()}
    made = {key: make_control(key, spec, defaults.get(key)) for key, spec in controls.items()}
    return Explorer(name, paint, made, reuse=False)


def _drawn_with_pyplot(draw: Callable[..., Any], values: dict[str, Any]) -> Figure:
    """Call a function that draws with pyplot, and take its figure away from pyplot."""
    before, show = set(plt.get_fignums()), plt.show
    plt.figure(layout="constrained")  # so that it cannot draw into someone else's figure
    # A closing plt.show() would put the picture under the cell, and not into the widget.
    plt.show = lambda *args, **kwargs: None
    try:
        returned = draw(**values)
        figure = returned if isinstance(returned, Figure) else plt.gcf()
    finally:
        plt.show = show
        for number in set(plt.get_fignums()) - before:
            plt.close(number)
    if not figure.axes:
        raise ValueError("The function drew nothing. Draw with pyplot, or on a parameter `ax`.")
    return figure
