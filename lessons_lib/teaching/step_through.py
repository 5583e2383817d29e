"""An explorer that goes through an algorithm frame by frame, and says what each step did."""

import base64
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from lessons_lib.plots.style import BLUE, GREY, INK
from lessons_lib.teaching.controls import IS_VERSION_7, slider
from lessons_lib.teaching.explorer import Explorer

CAPTION = 0.95  # inches above the axes, for a heading and three lines
PACES = {"5 s a step": 5000, "3 s a step": 3000, "1 s a step": 1000, "0.3 s a step": 300}


class StepThrough(Explorer):
    """An `Explorer` whose first control, ``step``, has buttons to play, go back and go on.

    Parameters
    ----------
    name, paint, height
        As for `Explorer`. `paint` also gets ``step``, which counts from 0.
    frames : int
        How many steps there are.
    still : int
        The step that a saved notebook shows. The live widget starts at step 0.
    controls : mapping, optional
        Any other controls.

    Examples
    --------
    >>> def paint(figure, step):
    ...     narrate(figure, "Counting", f"We have reached {step}.")
    >>> StepThrough("counting", paint, frames=10, still=3).set(step=9).values
    {'step': 9}
    """

    paces = PACES

    def __init__(
        self, name: str, paint: Callable[..., Any], frames: int, still: int,
        controls: Mapping[str, Any] | None = None, height: float = 4.6,
    ) -> None:  # fmt: skip
        if not 0 <= still < frames:
            raise ValueError(f"still must be a step from 0 to {frames - 1}, not {still}.")
        counter = slider("step", 0, frames - 1, 1, still)
        counter.style.description_width = "40px"
        super().__init__(name, paint, {"step": counter, **(controls or {})}, height)
        picture = self.png
        self.set(step=0)
        self._still = picture
        panel = self.widget.children[0]
        panel.children = [_player(counter), *panel.children[1:]]

    def _redraw(self) -> None:
        super()._redraw()
        self._still = self.png  # a frame that was asked for is also the one to save

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        picture = base64.b64encode(self._still).decode("ascii")
        return {**super()._repr_mimebundle_(**options), "image/png": picture}


def _player(counter: Any) -> Any:
    """Put the buttons and a choice of pace around the step counter."""
    pace = widgets.Dropdown(options=list(PACES.items()), value=3000, layout={"width": "120px"})
    play = widgets.Play(max=counter.max, interval=pace.value, show_repeat=False)
    widgets.dlink((pace, "value"), (play, "interval"))
    # Linked in the browser, which holds back a slider's next value until the last one is drawn, and
    # then sends only the newest. So a slow machine skips frames, and never builds up a queue.
    widgets.jslink((play, "value"), (counter, "value"))

    def button(label: str, move: int) -> Any:
        made = widgets.Button(description=label, layout={"width": "64px"})

        def go(_: object) -> None:
            play.set_trait("_playing" if IS_VERSION_7 else "playing", False)
            counter.value += move  # the slider stops at its ends

        made.on_click(go)
        return made

    row = [play, button("back", -1), button("next", 1), counter, pace]
    return widgets.Box(row, layout={"flex_flow": "row wrap", "width": "100%"})


def narrate(
    figure: Figure, heading: str, words: str, phases: Sequence[str] = (), phase: str = ""
) -> None:
    """Write a frame's caption above the axes, with the cycle of `phases` and the present one."""
    for text in [*figure.texts]:
        text.remove()
    inch = 1 / figure.get_figheight()
    line = 1 - 0.22 * inch
    figure.text(0.02, line, heading, size=12, weight="bold", color=INK)
    for i, name in enumerate(phases):
        left = 0.99 - 0.115 * (len(phases) - i - 0.5)
        box = {"boxstyle": "round", "color": BLUE if name == phase else "none"}
        figure.text(
            left, line, name, ha="center", color="white" if name == phase else GREY, bbox=box
        )
    lines = textwrap.fill(words, 102).replace("~", " ")  # a tilde is a space that is never broken
    figure.text(0.02, line - 0.14 * inch, lines, size=10.5, va="top", color=INK, linespacing=1.3)


def number(value: float, decimals: int = 2) -> str:
    """Write a number for a caption, with a true minus sign."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")
