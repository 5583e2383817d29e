"""What the later lessons say that a learner will see, against their explorers' numbers."""

import pytest
from teaching.seen import curve, explorer_that_shows, read, titles

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_break_size():
    shown = explorer_that_shows("break_size", "1.5 is enough", "about 0.2", "about 0.95")
    assert read(shown, "κ = #, d = #") == approx([0.8, 0], abs=0.05)
    assert len(curve(shown, 2, "GARCH")) == 1  # the opening picture shows no answer
    assert read(shown, "κ = #", factor=1.5) > 0.97 > read(shown, "κ = #", factor=1.35)
    assert read(shown, "d = #", factor=1.2) == approx(0.2, abs=0.02)
    _, halves = read(shown, "κ = #, d = #", factor=2.0)
    assert curve(shown, 1, 0)[-50:].min() > 0.05
    persistence, d = read(shown, "κ = #, d = #", share=0.1)
    assert persistence == approx(0.95, abs=0.005)
    assert d > halves


def test_sampling_interval():
    shown = explorer_that_shows(
        "sampling_interval",
        "error of 1%",
        "29% too high",
        "ten seconds",
        "half a minute",
        "a sixth",
    )
    assert "Error 1%; least at 1 s" in titles(shown, noise=0, every="1 s")
    assert read(shown, "bias #%", noise=0.25) == 29
    for noise, best in {0.25: "10 s", 0.5: "30 s", 2: "5 min"}.items():
        assert titles(shown, noise=noise).endswith(f"least at {best}")
    plain = read(shown, "bias #%.*Error #%", noise=1, every="5 min")
    averaged = read(shown, "bias #%.*Error #%", method="subsampled")
    assert averaged == approx([plain[0], plain[1] * 5 / 6], abs=1)
