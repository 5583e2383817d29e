import matplotlib.pyplot as plt
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lessons_lib as ll
from lessons_lib import plots
from lessons_lib.plots.alt_text import alt_text


@pytest.fixture(autouse=True)
def _closed():
    yield
    plt.close("all")


def test_panels_that_share_an_axis_share_its_name_and_dates_are_dates():
    top, bottom = plots.panels(2, 1, sharex=True)
    prices = pd.Series([3.0, -1.5, 2000.0], pd.date_range("2020-01-31", periods=3, freq="ME"))
    plots.mark(plots.lines(prices, top, title="Is it US$?", ylabel="price"), y=1)
    plots.points({"a": prices, "b": prices}, ax=bottom, xlabel="date", ylim=(0, 5))
    assert alt_text(top.figure) == (
        "Panel 1 of 2: Is it US$? A line: price from −1.5 to 2000, against date from January 2020 "
        "to March 2020. Panel 2 of 2: Points: values from 0 to 5, against date from January 2020 "
        "to March 2020. Legend: a; b."
    )


@pytest.mark.parametrize("sideways", [False, True])
def test_a_few_bars_are_read_out(sideways):
    ax = plots.bars(pd.Series({"oil": 2.5, "gold": -1}), sideways=sideways)
    (ax.set_xlabel if sideways else ax.set_ylabel)("gain")
    assert alt_text(ax.figure) == "Bars of gain: oil, 2.5; gold, −1."


def test_a_band_is_not_taken_for_a_histogram():
    x = [1, 3, 2, 5, 4, 4]
    assert "Thin bars and a shaded band" in alt_text(plots.correlogram(ll.acf(x, 2)).figure)
    assert "a histogram" in alt_text(plots.histogram(x).figure).lower()


def test_an_empty_figure_has_nothing_to_say():
    assert alt_text(Figure()) == alt_text(Figure().subplots().figure) == ""
