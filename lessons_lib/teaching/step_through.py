"""An explorer that goes through an algorithm frame by frame, and says what each step did."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

import ipywidgets as widgets
from matplotlib.figure import Figure

from lessons_lib.plots.style import BLUE
from lessons_lib.teaching.controls import IS_VERSION_7, slider
from lessons_lib.teaching.explorer import Explorer

PACES = {"5 s a step": 5000, "3 s a step": 3000, "1 s a step": 1000, "0.3 s a step": 300}


class Caption(NamedTuple):
    """What a step did. In `words`, a tilde is a space at which no line breaks."""

    heading: str
    words: str
    phases: Sequence[str] = ()  # the algorithm's cycle
    phase: str = ""  # the present one

    def as_html(self) -> str:
        """Write it as text, which stays legible on a phone and can be read aloud."""
        present = f'<mark style="background: {BLUE}; color: white; padding: 0 0.3em">{{}}</mark>'
        cycle = " · ".join(
            present.format(escape(name)) if name == self.phase else escape(name)
            for name in self.phases
        )
        words = escape(self.words).replace("~", "&nbsp;")
        return f"<b>{escape(self.heading)}</b> &emsp;<small>{cycle}</small><br>{words}"


class StepThrough(Explorer):
    """An `Explorer` whose first control, ``step``, has buttons to play, go back and go on.

    Parameters
    ----------
    name, paint, height
        As for `Explorer`. `paint` also gets ``step``, which counts from 0, and returns the
        step's `Caption`.
    frames : int
        How many steps there are.
    still : int
        The step that a saved notebook shows. The live widget starts at step 0.
    controls : mapping, optional
        Any other controls.

    Examples
    --------
    >>> def paint(figure, step):
    ...     return Caption("Counting", f"We have reached {step}.")
    >>> StepThrough("counting", paint, frames=10, still=3).set(step=9).caption.words
    'We have reached 9.'
    """

    paces = PACES
    caption: Caption

    def __init__(
        self, name: str, paint: Callable[..., Caption], frames: int, still: int,
        controls: Mapping[str, Any] | None = None, height: float = 3.65,
    ) -> None:  # fmt: skip
        if not 0 <= still < frames:
            raise ValueError(f"still must be a step from 0 to {frames - 1}, not {still}.")
        counter = slider("step", 0, frames - 1, 1, still)
        counter.style.description_width = "40px"
        # Room for three lines, so that the picture holds still as the captions change.
        self._text = widgets.HTML(layout={"max_width": "840px", "min_height": "6.4em"})

        def paint_and_caption(figure: Figure, **values: Any) -> None:
            self.caption = paint(figure, **values)

        super().__init__(name, paint_and_caption, {"step": counter, **(controls or {})}, height)
        chosen = self.png, self.words
        self.set(step=0)
        self._chosen_still: tuple[bytes, dict[str, str]] | None = chosen
        panel, *others = self.widget.children
        panel.children = [_player(counter), *panel.children[1:]]
        self.widget.children = [panel, self._text, *others]

    @property
    def words(self) -> dict[str, str]:
        """The picture's alternative text, as ``alt``, and its ``caption`` in HTML."""
        return {**super().words, "caption": self.caption.as_html()}

    def _redraw(self) -> None:
        super()._redraw()
        self._text.value = f'<div style="line-height: 1.5">{self.caption.as_html()}</div>'
        self._chosen_still = None  # a frame that was asked for is also the one to save

    def _still(self) -> tuple[bytes, dict[str, str]]:
        return self._chosen_still or super()._still()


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


def number(value: float, decimals: int = 2) -> str:
    """Write a number for a caption, with a true minus sign."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")
