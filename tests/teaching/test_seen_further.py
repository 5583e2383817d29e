"""What the later lessons say that a learner will see, against their explorers' numbers."""

import numpy as np
import pytest
from teaching.seen import bars, curve, explorer_that_shows, read

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_chain_steps():
    shown = explorer_that_shows("chain_steps", "Far more are", "all 200", "Nearly every proposal")
    right, short, long = (
        read(shown, "Accepted: #", step=200, length=length)
        for length in shown.controls["length"].options
    )
    assert long < 20 < 50 <= right <= 100 < short
    settled = np.median(curve(shown, 1, 0, length="about right")[100:])
    assert curve(shown, 1, 0, length="too short")[:150].max() < settled


def test_correlation_path():
    shown = explorer_that_shows("correlation_path", "flat at the target", "under five days")
    assert curve(shown, 0, 0, a=0) == approx(curve(shown, 0, "target")[0])
    path = curve(shown, 0, 0, pair="S&P 500 and crude oil", a=0.06, b=0.8)
    above = path > curve(shown, 0, "target")[0]
    assert np.diff(np.flatnonzero(~above)).max() < 252
    assert np.log(0.5) / np.log(0.86) < 5


def test_block_length():
    shown = explorer_that_shows(
        "block_length", "On this series it is", "half way", "64, and only just"
    )
    assert np.count_nonzero(bars(shown, 0)) == 5  # the first picture stops at blocks of 16
    assert read(shown, "# of", block=512) == 0
    assert 0.4 < np.abs(curve(shown, 1, 0)).max() / 308 < 0.7
    assert read(shown, "# of", unit="decimals", block=64) == 0 < read(shown, "# of", block=128)
