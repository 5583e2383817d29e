"""What the later lessons say that a learner will see, against their explorers' numbers."""

import numpy as np
import pytest
from teaching.seen import curve, explorer_that_shows, read

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_own_data():
    quotations = "Below, by about a fifth", "2. Above", "By about 10%", "much the same"
    shown = explorer_that_shows("own_data", *quotations)
    years, garch = shown.figure.axes[1].lines[0].get_xdata(), curve(shown, 1, "GARCH")
    ewma = curve(shown, 1, "EWMA")
    ratio = curve(shown, 1, "EGARCH", model="EGARCH") / ewma
    assert ratio[(years > 2016.17) & (years < 2016.42)].mean() == approx(0.8, abs=0.03)
    assert ratio[(years > 2014.75) & (years < 2015)].mean() > 1.1
    assert np.median(abs(curve(shown, 1, "SV", model="SV") / ewma - 1)) == approx(0.1, abs=0.02)
    for model in shown.controls["model"].options:
        assert np.corrcoef(curve(shown, 1, 0, model=model), garch)[0, 1] > 0.85


def test_simulated_futures():
    quotations = "nearly four times", "plain one is", "close, and even a little too low"
    shown = explorer_that_shows("simulated_futures", *quotations)
    plain, filtered = read(shown, "plain #%, filtered #%", evening="2008-10-15")
    assert 3.6 < filtered / plain < 4
    plain, filtered = read(shown, "plain #%, filtered #%", evening="2017-10-20")
    assert plain > filtered
    shortcut = read(shown, "gives #%", evening="2008-10-15", days=20)
    assert 0.9 < shortcut / read(shown, "filtered #%") < 1
