"""What the later lessons say that a learner will see, against their explorers' numbers."""

import numpy as np
import pytest
from teaching.seen import curve, explorer_that_shows, read

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_own_data():
    shown = explorer_that_shows("own_data", "early 2016", "2013 and 2014", "much the same")
    years, garch = shown.figure.axes[1].lines[0].get_xdata(), curve(shown, 1, "GARCH")
    assert 2016 < years[garch.argmax()] < 2016.25
    assert 2013 < years[(garch / curve(shown, 1, "EWMA")).argmax()] < 2015
    for model in shown.controls["model"].options:
        assert np.corrcoef(curve(shown, 1, 0, model=model), garch)[0, 1] > 0.85


def test_simulated_futures():
    shown = explorer_that_shows("simulated_futures", "nearly four times", "plain one is", "Too low")
    plain, filtered = read(shown, "plain #%, filtered #%", evening="2008-10-15")
    assert 3.6 < filtered / plain < 4
    plain, filtered = read(shown, "plain #%, filtered #%", evening="2017-10-20")
    assert plain > filtered
    assert read(shown, "gives #%", days=20) < 0.9 * read(shown, "filtered #%")
