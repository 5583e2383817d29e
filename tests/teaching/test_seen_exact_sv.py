"""What the later lessons say that a learner will see, against their explorers' numbers."""

import numpy as np
import pytest
from teaching.seen import curve, explorer_that_shows, read

from lessons_lib.teaching.explorers.steps import particles

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def test_particle_steps():
    explorer_that_shows("particle_steps", "more than a third", "two or three", "0.7%", "1.0%")
    week = particles.exact_week()
    days = particles.particle_days(week, particles.COUNT, seed=0)
    assert days[0].effective > 0.9 * particles.COUNT
    assert len(set(days[0].parents)) < 2 / 3 * particles.COUNT
    assert 1.5 < days[3].effective < 3.5
    assert days[3].cloud.max() < week.posteriors[3] @ week.nodes
    assert days[4].weights @ np.exp(days[4].cloud / 2) == approx(0.7, abs=0.05)
    assert week.posteriors[4] @ np.exp(week.nodes / 2) == approx(1.0, abs=0.05)


def test_filter_error():
    shown = explorer_that_shows("filter_error", "In jumps", "first two sets", "one doubling")
    errors = [read(shown, "off by #", seed=seed) for seed in range(12)]
    assert min(errors[:2]) > 0
    assert -min(errors) > max(errors)
    assert abs(np.diff(curve(shown, 1, 0))).max() > 20 * np.median(abs(np.diff(curve(shown, 1, 0))))
    coarse, fine = (read(shown, "off by #", method="grid", phi=0.99, count=n) for n in (32, 64))
    assert abs(coarse) > 100 * abs(fine)
    assert abs(read(shown, "off by #", phi=0.9)) < 1e-4 < 1 < abs(read(shown, "by #", phi=0.999))


def test_leverage_response():
    shown = explorer_that_shows("leverage_response", "EGARCH's does not change", "Far fewer")
    low, exploding = read(shown, r"× #.*\| # of")
    egarch = curve(shown, 0, "EGARCH")
    assert read(shown, "× #", today=4) > low + 0.4
    assert curve(shown, 0, "EGARCH") == approx(egarch)
    assert read(shown, "# of 100", delta=-0.07, today=1) < exploding / 10
