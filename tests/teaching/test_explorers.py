import io
import itertools
from datetime import UTC, datetime

import ipywidgets as widgets
import numpy as np
import pytest
from arch.univariate import SkewStudent
from PIL import Image
from scipy import stats
from teaching.seen import titles

import lessons_lib as ll
from lessons_lib.plots.style import styled
from lessons_lib.teaching import explorers
from lessons_lib.teaching.file_box import FileBox

pytestmark = pytest.mark.filterwarnings("error")


FILE = {"name": "p.csv", "type": "", "size": 0, "last_modified": datetime(2020, 1, 1, tzinfo=UTC)}
PRICES = np.exp(np.random.default_rng(0).normal(0, 0.01, 300).cumsum())


def upload(name):
    text = "\n".join([f'"{name}"', *map(str, 100 * PRICES)])
    return ({**FILE, "content": memoryview(text.encode())},)


def ends(control):
    if isinstance(control, FileBox):
        return [(), upload("gold")]
    if isinstance(control, widgets.Text):
        return ["", "gold"]
    if hasattr(control, "options"):
        values = [option[1] if isinstance(option, tuple) else option for option in control.options]
        return [values[0], values[-1]]
    return [control.min, control.max]


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=np.int16)


def shown(explorer):
    """A step-through's caption is part of what it shows."""
    return explorer.png, getattr(explorer, "caption", None)


def drawn_in_full(explorer):
    """Saving a figure draws each axis anew, where the screen may get an earlier stamp."""
    file = io.BytesIO()
    with styled():
        explorer.figure.savefig(file, format="rgba", dpi=100)
    return np.frombuffer(file.getvalue(), np.uint8).reshape(-1, 840, 4)[..., :3]


@pytest.mark.parametrize("name", explorers.__all__)
def test_every_corner_of_the_controls_draws_a_readable_picture(name):
    explorer = getattr(explorers, name)()
    for corner in itertools.product(*map(ends, explorer.controls.values())):
        explorer.set(**dict(zip(explorer.controls, corner, strict=True)))
        assert pixels(explorer.png).std() > 5
        assert "nan" not in titles(explorer), corner
        assert "inf" not in titles(explorer), corner
        for ax in explorer.figure.axes:
            assert ax.get_title("left")
            assert ax.get_ylabel()
            box = ax.get_tightbbox(bbox_extra_artists=[])
            assert box.x0 >= 0, corner
            assert box.x1 <= explorer.figure.bbox.x1, corner


@pytest.mark.parametrize("name", explorers.__all__)
def test_moving_any_control_changes_the_picture(name):
    explorer = getattr(explorers, name)()
    start = explorer.values
    for key in explorer.controls:
        if explorer.values != start:
            explorer.set(**start)
        if key == "splits":  # it needs a file with a split: see test_holdings.py
            continue
        if key in ("holds", "column"):  # these are about an upload
            text = "\n".join(["silver,gold", *(f"{200 * x**2},{100 * x}" for x in PRICES)]).encode()
            explorer.set(file=({**FILE, "content": memoryview(text)},), column="silver")
        control, before = explorer.controls[key], shown(explorer)
        control.value = next(end for end in ends(control)[::-1] if end != control.value)
        assert shown(explorer) != before
        assert np.abs(pixels(explorer.png) - drawn_in_full(explorer)).max() <= 3, key


@pytest.mark.parametrize("name", explorers.__all__)
def test_a_picture_keeps_no_trace_of_earlier_ones(name):
    explorer = getattr(explorers, name)()
    start, first = explorer.values, explorer.png
    for end in (0, 1):
        explorer.set(**{key: ends(control)[end] for key, control in explorer.controls.items()})
        assert explorer.set(**start).png == first


@pytest.mark.parametrize("name", ["market_volatility", "shuffled_returns", "likelihood_surface"])
def test_every_entry_of_a_menu_draws(name):
    explorer = getattr(explorers, name)()
    for key in {"market", "method"} & set(explorer.controls):
        options = explorer.controls[key].options
        assert len({explorer.set(**{key: option}).png for option in options}) == len(options)


def test_a_columns_name_stays_text_in_the_picture_and_in_the_message():
    name = r"<b>$\x$</b>"
    explorer = explorers.own_data().set(file=upload(name))
    assert titles(explorer).startswith(r"<b>\$\x\$</b>")
    explorer.controls["column"].value = "other"
    message = explorer.widget.children[1].value
    assert "&lt;b&gt;<span>$</span>" in message


def test_an_upload_that_cannot_be_drawn_is_still_handed_on_until_it_is_removed():
    both = ({**FILE, "content": memoryview(b"gold,silver\n1.5,2.5\n1.7,2.1")},)
    explorers.own_data().controls["file"].on_choice(both)
    again = explorers.own_data()
    values, message = again.values, again.widget.children[1].value
    again.controls["file"].on_choice(())
    assert values["file"] == both
    assert "Several columns" in message
    assert explorers.own_data().values["file"] == ()


def test_a_refused_upload_hides_the_last_picture_and_names_the_control_that_mends_it():
    explorer = explorers.own_data().set(file=upload("gold"))
    _, message, picture, _ = explorer.widget.children
    rows = [f"{1 + 0.3 * x:.3f},{0.3 + 0.01 * np.sin(k):.3f}" for k, x in enumerate(PRICES)]
    both = ({**FILE, "content": memoryview("\n".join(["gold,silver", *rows]).encode())},)
    explorer.controls["file"].on_choice(both)
    assert picture.layout.display == "none"
    assert "in the box &quot;column, if needed&quot;" in message.value
    assert "column=" not in message.value
    explorer.controls["column"].value = "silver"
    assert message.value.endswith("Choose in the menu &quot;your file holds&quot;.")
    explorer.controls["holds"].value = "levels"
    assert (picture.layout.display, message.value) == (None, "")


def test_two_explorers_do_not_share_their_state():
    first, second = explorers.arch_path(), explorers.arch_path()
    first.set(alpha=0.9)
    assert second.values["alpha"] == 0.3
    assert first.png != second.png


def test_the_weights_roots_and_decay_are_those_of_the_model():
    params = {"omega": 0.05, "alpha1": 0.05, "alpha2": 0.1, "beta1": 0.3, "beta2": 0.5}
    model, explorer = ll.GARCH(arch_lags=2, garch_lags=2, mean="zero"), explorers.lag_weights()
    weights, circle, decay = explorer.figure.axes
    heights = [bar[1, 1] for bar in weights.collections[0].get_segments()]
    np.testing.assert_allclose(heights, model.arch_weights(params, 20))
    roots = [line.get_xdata()[0] for line in circle.lines]
    np.testing.assert_allclose(roots, np.sort(1 / np.roots([-0.6, -0.35, 1])))
    calm, shocked = (
        model.filter(params, np.append(np.tile([1.0, -1.0], 400), last)).forecast(61)["variance"]
        for last in (1, np.sqrt(2))
    )
    np.testing.assert_allclose(decay.lines[0].get_ydata(), shocked - calm, rtol=1e-6)
    assert f"{model.half_life(params):.1f} days by the root, 13.5 by" in titles(explorer)
    half = decay.lines[2].get_ydata()[0]
    assert (shocked - calm).iloc[22] > half > (shocked - calm).iloc[23]


def test_one_lag_of_each_and_persistence_1_and_beyond():
    explorer = explorers.lag_weights()
    assert "1.000 | Persistence 1.00. No half-life: a shock never" in titles(
        explorer.set(beta2=0.55)
    )
    assert "1.030 | Persistence 1.05. No half-life: a shock grows" in titles(
        explorer.set(beta2=0.6)
    )
    true, naive, _ = explorer.set(alpha2=0, beta1=0.9, beta2=0).figure.axes[2].lines
    np.testing.assert_allclose(true.get_ydata(), naive.get_ydata())


@pytest.mark.parametrize("h0", [0.6, 1.4])
@pytest.mark.parametrize(
    ("parameter", "to_h", "from_h"), [("h", abs, abs), ("ln h", np.exp, np.log)]
)
def test_the_statistics_and_their_bars_follow_the_definitions(parameter, to_h, from_h, h0):
    y, d = np.random.default_rng(16).standard_normal(40), 1e-4

    def loglik(x, y=y):
        return stats.norm.logpdf(y, scale=np.sqrt(to_h(x))).sum()

    def information(x):  # the log-likelihood is linear in the squares, so put in their expectation
        expected = np.full(40, np.sqrt(to_h(x)))
        return -np.diff([loglik(x + k * d, expected) for k in (-1, 0, 1)], 2)[0] / d**2

    peak, null = from_h(np.mean(y**2)), from_h(h0)
    score = (loglik(null + d) - loglik(null - d)) / (2 * d)
    wald, lr = (peak - null) ** 2 * information(peak), 2 * (loglik(peak) - loglik(null))
    statistics = [wald, lr, score**2 / information(null)]
    curves, bars = explorers.three_tests().set(parameter=parameter, h0=h0).figure.axes
    np.testing.assert_allclose([bar.get_height() for bar in bars.patches], statistics, rtol=1e-4)
    true, at_peak, at_null = (line.get_data() for line in curves.lines[:3])
    drawn = [-np.interp(null, *at_peak), -np.interp(null, *true), at_null[1].max() + lr]
    np.testing.assert_allclose(drawn, statistics, rtol=1e-3)
    assert bars.lines[0].get_ydata()[0] == pytest.approx(stats.chi2.ppf(0.95, 1))


def test_the_bars_of_regressor_lag_are_gains_over_gjr(sp500):
    y, vix = sp500["2014-01-15":"2018-12-20"], ll.load_dataset("vix")
    bars = explorers.regressor_lag().figure.axes[0].patches
    heights = {round(bar.get_center()[0]): bar.get_height() for bar in bars}
    for lag in (0, 1):
        larger = ll.GJR(variance_x=["vix"]).fit(y, x=vix.shift(lag) ** 2)
        assert heights[lag] == pytest.approx(larger.loglik - ll.GJR().fit(y).loglik, abs=1e-4)


def test_break_size_shows_the_persistence_that_a_break_brings():
    params = {"mu": 0.0, "omega": 0.2, "alpha1": 0.1, "beta1": 0.7}
    y = ll.GARCH().simulate(params, 4000, seed=24)["returns"] * np.repeat([1, 2], [3000, 1000])
    persistence = ll.GARCH().fit(y).persistence
    assert persistence > 0.97
    assert f"κ = {persistence:.3f}" in titles(explorers.break_size().set(factor=2.0, share=0.25))


def test_skew_and_tails_shows_archs_quantiles():
    low, high = SkewStudent().ppf(np.array([0.025, 0.975]), [5, -0.3])
    explorer = explorers.skew_and_tails().set(nu=5, skew=-0.3, level=0.025)
    assert f"{-low:.2f} long, {high:.2f} short" in titles(explorer)
