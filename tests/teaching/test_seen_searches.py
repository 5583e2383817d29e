"""What the later lessons say that a learner will see, against their explorers' numbers."""

import numpy as np
import pytest
from teaching.seen import curve, explorer_that_shows, read

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_allocation():
    shown = explorer_that_shows("allocation", "far above the rest", "one of the best", "Hardly")
    stuck = read(shown, "Rank #", size=10, restarts=1)
    assert stuck == 20 > read(shown, "Rank #", restarts=20)
    assert read(shown, "Rank #", restarts=1, reading="bit") <= 5
    on_a = abs(curve(shown, 1, 0, reading="chromosome")[-1])
    for size in (50, 70, 100):
        assert abs(curve(shown, 1, 0, process="C", size=size, restarts=5)[-1]) < on_a / 20


def test_fuzzy_blend():
    shown = explorer_that_shows("fuzzy_blend", "a switch at zero", "one half", "The nervous rule")
    weight = curve(shown, 0, 0, spread1=0.1, spread2=0.1)
    middle = len(weight) // 2
    assert weight[: middle - 2] == approx(1, abs=1e-6)
    assert weight[middle + 2 :] == approx(0, abs=1e-6)
    assert curve(shown, 0, 0, centre1=1.5) == approx(0.5)
    assert np.ptp(read(shown, "-3%: #. .*3%: #")) == 0
    assert curve(shown, 0, 0, centre1=-1.5, spread1=3, spread2=1)[-1] > 0.99
