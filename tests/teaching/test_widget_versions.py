"""What differs between ipywidgets 8 and Colab's ipywidgets 7. `.ci/run colab` runs this on 7."""

import numpy as np

from lessons_lib.teaching import explorers
from lessons_lib.teaching.controls import IS_VERSION_7
from lessons_lib.teaching.explorer import WIDGET_VIEW


def test_a_step_through_is_shown_as_its_widget_and_can_be_paused():
    explorer = explorers.kalman_steps()
    assert explorer._repr_mimebundle_()[0][WIDGET_VIEW]["model_id"] == explorer.widget.model_id
    play, _, forward, *_ = explorer.widget.children[0].children[0].children
    playing = "_playing" if IS_VERSION_7 else "playing"
    play.set_state({playing: True})
    forward.click()
    assert (play.get_state()[playing], explorer.values["step"]) == (False, 1)


def test_a_file_from_the_browser_is_drawn():
    prices = 1800 * np.exp(np.random.default_rng(0).normal(0, 0.01, 300).cumsum())
    content = memoryview("\n".join(["gold", *map(str, prices)]).encode())
    about = {"name": "p.csv", "type": "text/csv", "size": len(content)}
    explorer = explorers.own_data()
    button, remove = explorer.controls["file"].children[0].children
    if IS_VERSION_7:
        button.set_state({"metadata": [about], "data": [content], "_counter": 1})
    else:
        button.set_state({"value": [{**about, "content": content, "last_modified": 0}]})
    assert explorer.figure.axes[0].get_title("left").startswith("gold (as prices): 299 returns")
    assert explorer.controls["file"].children[0].children[0].comm  # it can take another file
    remove.click()
    assert explorer.values["file"] == ()
