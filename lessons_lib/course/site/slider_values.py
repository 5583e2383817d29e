"""The positions of an explorer's controls at which the site draws it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

MAX_FRAMES = 200  # for one explorer: about 3 MB


class SliderValues(NamedTuple):
    """One control on the site. `start` is the place, among its values, where it begins."""

    name: str
    label: str
    kind: str  # "slider" or "menu"
    values: list[Any]
    texts: list[str]
    start: int

    def only(self, places: Sequence[int]) -> "SliderValues":
        """Keep some of the values, and the first one too."""
        kept = sorted({*places, self.start})
        values, texts = [self.values[i] for i in kept], [self.texts[i] for i in kept]
        return self._replace(values=values, texts=texts, start=kept.index(self.start))


def choose_values(
    controls: Mapping[str, Any], wanted: Mapping[str, Sequence[Any]]
) -> list[SliderValues]:
    """Take the slider values that the author wants, and thin the others until the frames fit.

    Parameters
    ----------
    controls : mapping
        An explorer's widgets. One without a list of values, such as a box for text, is left out.
    wanted : mapping
        For some controls, the values as they are shown.

    Returns
    -------
    list of SliderValues

    Examples
    --------
    >>> from lessons_lib.teaching.controls import slider
    >>> controls = {"a": slider("a", 0.0, 1.0, 0.01, 0.5), "b": slider("b", 1, 1000, 1, 1)}
    >>> a, b = choose_values(controls, {"a": [0, 0.99]})
    >>> a.texts, len(b.texts)
    (['0.00', '0.50', '0.99'], 66)
    """
    full = {name: stops for name in controls if (stops := _all_values(name, controls[name]))}
    if unknown := wanted.keys() - full.keys():
        raise ValueError(f"has stops for {min(unknown)!r}, which is none of {[*full]}.")
    chosen = {
        name: stops.only([_place(stops, x) for x in wanted[name]]) if name in wanted else stops
        for name, stops in full.items()
    }
    counts = {name: len(stops.values) for name, stops in full.items() if name not in wanted}
    while (frames := math.prod(len(stops.values) for stops in chosen.values())) > MAX_FRAMES:
        if max(counts.values(), default=0) == 0:
            raise ValueError(f"has stops for {frames} frames, and the limit is {MAX_FRAMES}.")
        name = max(counts, key=counts.__getitem__)
        counts[name] -= 1
        places = np.linspace(0, len(full[name].values) - 1, counts[name]).round()
        chosen[name] = full[name].only(places.astype(int).tolist())
    return list(chosen.values())


def _all_values(name: str, control: Any) -> SliderValues | None:
    if isinstance(control.value, bool):
        return SliderValues(
            name, control.description, "menu", [False, True], ["no", "yes"], control.value
        )
    if hasattr(control, "options"):
        options = control.options.items() if hasattr(control.options, "items") else control.options
        pairs = [one if isinstance(one, tuple) else (one, one) for one in options]
        kind = "slider" if hasattr(control, "orientation") else "menu"
        texts, values = [str(text) for text, _ in pairs], [value for _, value in pairs]
        return SliderValues(name, control.description, kind, values, texts, control.index)
    if hasattr(control, "readout_format"):
        count = int((control.max - control.min) / control.step + 1e-9) + 1
        grid = {round(control.min + k * control.step, 12) for k in range(count)}
        values = sorted(grid | {start := round(control.value, 12)})
        texts = [format(value, control.readout_format).replace("-", "−") for value in values]
        return SliderValues(name, control.description, "slider", values, texts, values.index(start))
    return None


def _place(stops: SliderValues, value: Any) -> int:
    for known in (stops.values, stops.texts):
        if value in known:
            return known.index(value)
    raise ValueError(f"has the stop {value!r}, at which the control {stops.name!r} cannot stand.")
