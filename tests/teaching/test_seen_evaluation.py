"""What the later lessons say that a learner will see, against their explorers' numbers."""

import numpy as np
import pytest
from teaching.seen import curve, explorer_that_shows, read

from lessons_lib.evaluation.losses import diebold_mariano
from lessons_lib.teaching.explorers.evaluation import _savings

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_sample_length():
    shown = explorer_that_shows("sample_length", "More than 40", "about 750", "about 30")
    assert read(shown, "# of 100") == 0
    assert read(shown, "# of 100", months=79) > 40
    assert read(shown, "# of 100", months=300) > 10
    assert read(shown, "# of 100", months=150) == approx(30, abs=5)
    assert read(shown, "# of 100", months=79, spread=1.1) == approx(30, abs=5)
    assert read(shown, "# of 100", months=750, spread=0.7) <= 5
    assert read(shown, "# of 100", spread=0.35) > 20


def test_refit_schedule():
    shown = explorer_that_shows("refit_schedule", "125 or 250", "almost nothing", "two of the")

    def saving(market, window=1000, refit="a quarter"):
        return read(shown, "EWMA: #", market=market, window=window, refit=refit)

    stocks, oil, euro = shown.controls["market"].options
    for market in (stocks, oil, euro):
        assert max(saving(market, 125), saving(market, 250)) < 0 < saving(market)
        short, long = (
            np.abs(np.diff(curve(shown, 1, 0, window=window))).mean() for window in (125, 1000)
        )
        assert short > 3 * long
        daily = _savings(market)
        assert diebold_mariano(daily[1000, 63], daily[2500, 63]).pvalue > 0.05
    for market in (stocks, oil):
        assert saving(market, refit="a month") - saving(market, refit="a year") < 0.006
    month, year, never = (saving(euro, refit=when) for when in ("a month", "a year", "never"))
    assert year < month / 2 < month < never
    assert saving(oil, refit="never") < 0 < saving(oil)
    assert sum(saving(market) > saving(market, 2500) for market in (stocks, oil, euro)) == 2


def test_var_breaches():
    shown = explorer_that_shows("var_breaches", "22 of the 29", "21 breaches to 15", "tail to 8")
    pattern = "# breaches.*p = #.*p = #"
    assert max(read(shown, pattern)[1:]) < 0.05
    breaches, kupiec, independence = read(shown, pattern, model="constant variance")
    assert breaches == 29
    assert min(kupiec, independence) > 0.05
    years, so_far = shown.figure.axes[1].lines[0].get_data()
    assert np.asarray(so_far)[np.asarray(years) < 2012][-1] == 22
    assert 3.5 < np.diff(np.asarray(years)[np.diff(so_far, prepend=0) > 0]).max() < 4
    assert read(shown, "Kupiec p = #", model="GJR", level=0.05) > 0.05
    assert read(shown, "Kupiec p = #", level=0.002) < 0.01
    models = ("GJR", "GJR-t", "GJR, historical")
    counts = [read(shown, "# breaches, #", model=model, level=0.002) for model in models]
    assert counts == [[21, 5], [15, 5], [8, 5]]
