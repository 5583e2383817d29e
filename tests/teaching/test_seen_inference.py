"""What the later lessons say that a learner will see, against their explorers' numbers."""

import numpy as np
import pytest
from teaching.seen import bars, explorer_that_shows, read, titles

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_three_tests():
    shown = explorer_that_shows("three_tests", "it is LM", "nearly equal", "grow", "Only Wald")
    wald, lr, lm = bars(shown, 1)
    assert wald > lr > lm
    assert titles(shown).endswith("Only Wald rejects")
    assert bars(shown, 1, parameter="ln h")[1:] == approx([lr, lm])
    assert titles(shown).endswith("None rejects")
    assert (np.diff(bars(shown, 1, parameter="h", h0=0.7)) > 0).all()
    statistics = [bars(shown, 1, h0=1.4, n=n) for n in (40, 160, 640)]
    assert (np.diff(statistics, axis=0) > 0).all()
    assert (np.diff(np.ptp(statistics, axis=1)) > 0).all()
    near = bars(shown, 1, h0=round(read(shown, "estimate #") / 0.05 + 1) * 0.05)
    assert near.max() < 1.2 * near.min()


def test_regressor_lag():
    shown = explorer_that_shows(
        "regressor_lag", "gains 14", "VIX's 33", "356, against 71", "to 190", "1.5 points", "257"
    )
    assert shown.values["regressor"] == "the VIX"  # the questions are about the other two

    def gains(regressor):
        patches = shown.set(regressor=regressor).figure.axes[0].patches
        return {round(bar.get_center()[0]): bar.get_height() for bar in patches}

    vix, week = gains("the VIX"), gains("a week's mean square")
    ranges = gains("the day's range")
    assert [vix[1], vix[0]] == approx([33, 71], abs=0.5)
    assert vix[-1] == approx(vix[0], rel=0.1)
    assert [ranges[1], ranges[0], ranges[-1]] == approx([14, 356, 190], abs=0.5)
    assert [round(week[1], 1), round(week[0])] == [1.5, 257]
    assert 7.5 < week[0] / vix[1] < 8


def test_skew_and_tails():
    shown = explorer_that_shows(
        "skew_and_tails", "2.73 and 2.27", "2.51", "1.61 to 1.36", "3.9 to 5.9", "only 3.9", "4.3"
    )

    def long(**values):
        return read(shown, "# long", **values)

    assert read(shown, "# long, # short") == [2.51, 2.51]  # the opening picture has no skew
    assert read(shown, "# long, # short", skew=-0.15) == [2.73, 2.27]
    assert long(level=0.001) == approx(4.3, abs=0.05)
    assert long(skew=0, level=0.01) == 2.51
    assert [long(nu=nu, level=0.05) for nu in (8, 3)] == [1.61, 1.36]
    assert [long(nu=nu, level=0.001) for nu in (8, 3)] == approx([3.9, 5.9], abs=0.05)
    assert long(nu=200, skew=-0.45, level=0.01) == approx(2.73, abs=0.03)
    assert long(skew=-0.6, level=0.001) == approx(3.9, abs=0.05)
