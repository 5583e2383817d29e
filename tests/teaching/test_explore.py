import base64

import ipywidgets as widgets
import matplotlib.pyplot as plt
import pytest
from matplotlib.figure import Figure

import lessons_lib as ll


def on_axes(ax, alpha):
    ax.plot([0, alpha])


def on_figure(alpha, fig=None):
    fig.subplots().plot([0, alpha])


def with_pyplot(alpha):
    plt.plot([0, alpha])
    plt.show()


def with_own_subplots(alpha):
    plt.subplots()[1].plot([0, alpha])


def returns_figure(alpha):
    figure = Figure()
    figure.subplots().plot([0, alpha])
    return figure


@pytest.mark.parametrize(
    "draw", [on_axes, on_figure, with_pyplot, with_own_subplots, returns_figure]
)
def test_every_style_of_drawing_function_is_redrawn(draw):
    mine, show = plt.figure(), plt.show
    explorer = ll.explore(draw, alpha=(0.0, 0.3))
    before = explorer.png
    explorer.controls["alpha"].value = 0.3
    assert explorer.png != before
    assert [line.get_ydata()[1] for ax in explorer.figure.axes for line in ax.lines] == [0.3]
    assert (plt.get_fignums(), mine.axes, plt.show) == ([mine.number], [], show)


def test_each_kind_of_control_and_where_it_starts():
    def draw(ax, a, b, c, d, e, f=0.25, g="y"):
        ax.plot([0, 1])

    explorer = ll.explore(
        draw, a=(0.0, 0.3), b=(1, 9), c=(0, 1, 0.125), d=True, e=widgets.Text("hi"),
        f=(0.0, 1.0), g=["x", "y"],
    )  # fmt: skip
    assert explorer.values == {
        "a": 0.15,
        "b": 5,
        "c": 0.5,
        "d": True,
        "e": "hi",
        "f": 0.25,
        "g": "y",
    }
    assert isinstance(explorer.values["b"], int)
    assert explorer.controls["c"].readout_format == ".3f"


def test_the_bundle_holds_the_widget_a_picture_and_fixed_text():
    explorer = ll.explore(on_axes, alpha=(0.0, 0.3))
    bundle, _ = explorer._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert base64.b64decode(bundle["image/png"]) == explorer.png
    assert bundle["text/plain"] == "Explorer: on_axes (run this cell to get its controls)"


def test_an_error_is_shown_as_text_and_cleared_again():
    def draw(ax, n=1):
        if n == 2:
            raise RuntimeError("<script>$x$")
        ax.plot([0, n])

    explorer = ll.explore(draw, n=(1, 3))
    message, picture = explorer.widget.children[1], explorer.png
    explorer.controls["n"].value = 2
    assert "RuntimeError: &lt;script&gt;" in message.value
    assert explorer.png == picture
    explorer.controls["n"].value = 3
    assert message.value == ""
    with pytest.raises(RuntimeError):
        explorer.set(n=2)


@pytest.mark.parametrize(
    ("draw", "controls", "message"),
    [
        (on_axes, {"beta": (0, 1)}, "no parameter 'beta'"),
        (on_axes, {}, "'alpha' needs a control"),
        (on_axes, {"alpha": (1, 0)}, "low below high"),
        (on_axes, {"alpha": 0.3}, "not a control"),
        (on_axes, {"alpha": []}, "not a control"),
        (lambda alpha: None, {"alpha": (0, 1)}, "drew nothing"),
        (None, {}, "the function itself"),
    ],
)
def test_misuse_is_explained(draw, controls, message):
    with pytest.raises(ValueError, match=message):
        ll.explore(draw, **controls)
