"""An upload control that says which file it holds, and which never arrived.

A server drops an upload that is over its limit, and tells neither the browser nor the kernel. So a
link in the browser copies the file's name and size to a second widget, whose short message is sent
first. A file that is announced and does not follow has been lost.
"""

import html
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from traitlets import List

from lessons_lib.teaching.controls import upload_button

WAITING = (
    "<b>{} has not arrived.</b> If this message stays, the file is over this server's limit for "
    "uploads, often 10&nbsp;MB. Upload a smaller one, or put it beside the notebook and name it in "
    "<code>FILE</code>. "
)


class _Herald(widgets.Label):  # type: ignore[misc]
    """Never shown. It is sent as JSON, in which a file's content is left out."""

    files: Any = List().tag(sync=True)


class FileBox(widgets.VBox, widgets.ValueWidget):  # type: ignore[misc]
    """An upload button, a button that removes the file, and a line about it.

    Attributes
    ----------
    value : tuple
        As that of ipywidgets' ``FileUpload``: empty, or the one file.
    awaited : dict or None
        The name and size of a file that was chosen, and has not arrived.
    on_choice : callable
        Takes the new `value` when a learner uploads or removes a file. By default it sets it.
    """

    def __init__(self, label: str) -> None:
        super().__init__(layout={"width": "400px"})
        self._label, self._line = label, widgets.HTML(layout={"margin": "0 0 0 138px"})
        self._remove = widgets.Button(description="Remove", layout={"width": "80px"})
        self._remove.on_click(lambda _: self._choose(()))
        self.on_choice: Callable[[Any], None] = lambda files: setattr(self, "value", files)
        self.value: Any = ()
        self.observe(lambda _: self.expect(None), names="value")
        self._offer_button()
        self.expect(None)

    def expect(self, file: dict[str, Any] | None) -> None:
        """Say that a file is on its way, or with None that none is."""
        self.awaited = file
        text = WAITING.format(_described(file)) if file else ""
        text += f"In use: {_described(self.value[0]) if self.value else 'the example'}."
        self._line.value = f'<div style="line-height: 1.4">{text}</div>'
        self._remove.disabled = not (self.value or file)

    def _offer_button(self) -> None:
        """Show a new button. One whose file was lost waits for a reply, and sends no more."""
        button, herald = upload_button(self._label), _Herald()
        button.layout.width = "176px"
        link = widgets.jsdlink((button, "value"), (herald, "files"))

        def announced(_: object) -> None:
            if herald.files:
                self.expect({key: herald.files[0][key] for key in ("name", "size")})
                self._offer_button()

        def arrived(_: object) -> None:
            self._choose(button.value)
            if button in self.children[0].children:  # ipywidgets 7 announces no file
                self._offer_button()
            for used in (link, herald, button):  # or the kernel would keep every file
                used.close()

        herald.observe(announced, names="files")
        button.observe(arrived, names="value")
        self.children = [widgets.HBox([button, self._remove]), self._line]

    def _choose(self, files: Any) -> None:
        self.on_choice(files)
        self.expect(None)


def _described(file: dict[str, Any]) -> str:
    name = html.escape(file["name"]).replace("$", "<span>$</span>")  # or MathJax would read it
    size = file["size"]
    return f"{name} ({size / 1e6:.1f} MB)" if size >= 1e6 else f"{name} ({size / 1e3:.1f} kB)"
