"""Sliders and menus for explorers."""

from collections.abc import Mapping, Sequence
from math import floor, log10
from numbers import Integral
from typing import Any

import ipywidgets as widgets
from traitlets import Tuple, observe

from lessons_lib.data.options import is_between

LOOK = {"style": {"description_width": "130px"}, "layout": {"width": "400px"}}
IS_VERSION_7 = widgets.__version__.startswith("7.")  # Colab has this version of ipywidgets


class _UploadInVersion7(widgets.FileUpload):  # type: ignore[misc]
    """The upload button of ipywidgets 7, with the `value` that it has in version 8."""

    # A link in the browser needs a synchronised trait, but the file need not be sent back there.
    value: Any = Tuple().tag(sync=True, to_json=lambda *_: [])

    @observe("_counter")
    def on_incr_counter(self, change: Any) -> None:
        """Take the file that has just arrived."""
        files = zip(self.metadata, self.data, strict=True)
        self.value = tuple({**about, "content": memoryview(data)} for about, data in files)


def slider(label: str, low: float, high: float, step: float, value: float) -> Any:
    """Make a slider: of whole numbers if its limits and step are, and otherwise of decimals."""
    options = {"description": label, "min": low, "max": high, "step": step, "value": value, **LOOK}
    if all(isinstance(x, Integral) for x in (low, high, step)):
        return widgets.IntSlider(**options)
    decimals = next((d for d in range(12) if abs(round(step, d) - step) < 1e-6 * step), 12)
    return widgets.FloatSlider(readout_format=f".{decimals}f", **options)


def notches(label: str, options: Sequence[Any], value: Any) -> Any:
    """Make a slider that stops at the given values only."""
    return widgets.SelectionSlider(description=label, options=options, value=value, **LOOK)


def menu(label: str, options: Sequence[Any] | Mapping[str, Any]) -> Any:
    """Make a drop-down menu, with its first option chosen."""
    listed = list(options.items() if isinstance(options, Mapping) else options)
    return widgets.Dropdown(description=label, options=listed, **LOOK)


def text_box(label: str) -> Any:
    """Make an empty box, whose text counts once Enter is pressed."""
    return widgets.Text(description=label, continuous_update=False, **LOOK)


def upload_button(label: str) -> Any:
    """Make a button that takes one file."""
    kind = _UploadInVersion7 if IS_VERSION_7 else widgets.FileUpload
    return kind(description=label, layout={"width": "266px", "margin": "2px 0 2px 138px"})


def make_control(name: str, spec: Any, default: Any = None) -> Any:
    """Turn a keyword of `explore` into a widget, which starts at `default` if that is allowed."""
    if isinstance(spec, widgets.ValueWidget):
        return spec
    if isinstance(spec, bool):
        return widgets.Checkbox(description=name, value=spec)
    if isinstance(spec, list | range | Mapping) and len(spec):
        control = menu(name, spec)
        if default is not None and default in list(
            spec.values() if isinstance(spec, Mapping) else spec
        ):
            control.value = default
        return control
    if isinstance(spec, tuple) and len(spec) in (2, 3) and all(is_between(x) for x in spec):
        low, high, *steps = spec
        if low < high and all(step > 0 for step in steps):
            whole = all(isinstance(x, Integral) for x in spec)
            step = steps[0] if steps else 1 if whole else 10.0 ** floor(log10((high - low) / 20))
            middle = round(low + step * round((high - low) / 2 / step), 12)
            return slider(name, low, high, step, default if is_between(default) else middle)
    raise ValueError(
        f"{name}={spec!r} is not a control. Give (low, high) or (low, high, step) for a slider, "
        "with low below high; a list for a menu; or True or False for a tick box."
    )
