"""What the later lessons say that a learner will see, against their explorers' numbers."""

import numpy as np
import pytest
from teaching.seen import curve, explorer_that_shows, read

from lessons_lib import SV
from lessons_lib.teaching.explorers.common import market_returns
from lessons_lib.teaching.explorers.steps import particles
from lessons_lib.teaching.tasks.originals import course_version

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
    shown = explorer_that_shows("filter_error", "In jumps", "first two sets", "Too high")
    assert abs(np.diff(curve(shown, 1, 0))).max() < 0.2  # the opening picture shows no jump
    errors = [read(shown, "off by #", days=251, seed=seed) for seed in range(12)]
    assert min(errors[:2]) > 0
    assert -min(errors) > max(errors)
    assert abs(np.diff(curve(shown, 1, 0))).max() > 20 * np.median(abs(np.diff(curve(shown, 1, 0))))
    assert read(shown, "off by #", method="grid", count=64, phi=0.995) > 1
    assert read(shown, "off by #", phi=0.999) > 100
    assert np.mean(np.diff(curve(shown, 1, 0)) > 0) > 0.95
    _, _, moves = course_version("sv_grid")(-0.2, 0.999, np.sqrt(1 - 0.999**2), 64)
    assert moves.sum(axis=1).max() > 1.5


def test_four_times_the_particles_halve_the_error():
    explorer_that_shows("filter_error", "About four times as many")
    y, params = market_returns("S&P 500").loc["2018"], {"level": -0.2, "phi": 0.98, "sigma": 0.2}
    few, many = (
        np.std([SV().particle_filter(params, y, count, seed).loglik for seed in range(60)])
        for count in (128, 512)
    )
    assert few / many == approx(2, abs=0.5)


def test_leverage_response():
    quotations = "EGARCH's does not change", "About ten times", "3 to 31", "31 to 38"
    shown = explorer_that_shows("leverage_response", *quotations)
    low, exploding = read(shown, r"× #.*\| # of")
    egarch = curve(shown, 0, "EGARCH")
    assert read(shown, "× #", today=4) == approx(low**4, abs=0.02)
    assert curve(shown, 0, "EGARCH") == approx(egarch)
    assert (exploding, read(shown, "# of 100", delta=-0.14, today=1)) == (3, 31)
    assert read(shown, "# of 100", today=4) == 38
    assert curve(shown, 1, 0)[252] < 38 / 2
