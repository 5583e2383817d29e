"""What the later lessons say that a learner will see, against their explorers' numbers."""

import numpy as np
import pytest
from teaching.seen import curve, explorer_that_shows, read

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_allocation():
    shown = explorer_that_shows(
        "allocation", "from 4.0 to 1.7", "from 0.80 to 0.03", "ends at 0.52", "about 0.8"
    )
    gaps = "Gap: # at 10,000, # at the end"
    assert read(shown, gaps, size=10, restarts=1) == approx([4.0, 1.7], abs=0.05)
    early, late = read(shown, gaps, size=50)
    assert [early, late] == approx([0.80, 0.03], abs=0.005)
    assert early > 20 * late
    assert read(shown, gaps, size=10, restarts=20)[1] == approx(0.52, abs=0.005)
    band = shown.figure.axes[1].collections[0].get_paths()[0].vertices
    assert band[band[:, 0] == 100_000, 1].min() > 0
    ends = [read(shown, gaps, size=50, restarts=1, process=name)[1] for name in "ABCD"]
    assert max(ends[:3]) < 0.1
    assert ends[3] == approx(0.8, abs=0.05)


def test_fuzzy_blend():
    shown = explorer_that_shows("fuzzy_blend", "a switch at zero", "one half", "The nervous rule")
    weight = curve(shown, 0, 0, spread1=0.1, spread2=0.1)
    middle = len(weight) // 2
    assert weight[: middle - 2] == approx(1, abs=1e-6)
    assert weight[middle + 2 :] == approx(0, abs=1e-6)
    assert curve(shown, 0, 0, centre1=1.5) == approx(0.5)
    assert np.ptp(read(shown, "-3%: #. .*3%: #")) == 0
    blend = curve(shown, 1, "blend")
    assert curve(shown, 1, "blend", centre1=0, centre2=0) == approx(blend)
    assert curve(shown, 0, 0, centre1=-1.5, centre2=1.5, spread1=3, spread2=1)[-1] > 0.99
