"""Nearby points in lanes, against the grid filter one point at a time."""

import numpy as np
import pytest

import lessons_lib as ll
from lessons_lib.fast import sv as fast_sv
from lessons_lib.fast.grid_lanes import nearby_terms
from lessons_lib.filters.grid import LEAK, grid_filter


@pytest.mark.parametrize(
    "centre",
    [(-0.2, 0.983, 0.18, 0), (0, 0.6, 0.5, -0.1), (0, 0.999, 0.1, -0.05), (0, 0.95, 1.2, 0)],
)
@pytest.mark.parametrize("count", [3, 13, 21])
@pytest.mark.parametrize("nu", [np.inf, 2.6, 8.0, 500.0])
def test_each_day_has_the_grid_filters_density(sp500, centre, count, nu):
    e = np.array(sp500[2200:2700])  # with the crash of 2008
    e[[0, 7, 8, -1]] = np.nan
    points = [*centre, nu] + 1e-5 * np.random.default_rng(0).normal(size=(count, 5))
    expected = [grid_filter(point, e).terms for point in points]
    allowed = 1e-9 if nu == np.inf else LEAK  # the two grids end at slightly different places
    np.testing.assert_allclose(nearby_terms(points, e), expected, rtol=0, atol=allowed)


@pytest.mark.parametrize("point", [(0, -0.6, 0.3, 0, np.inf), (-8, 0.9, 0.02, 0, np.inf)])
def test_a_short_memory_and_absurd_parameters_are_left_to_the_grid_filter(sp500, point):
    assert nearby_terms(np.array([point], dtype=float), np.array(sp500[:200])) is None


@pytest.mark.parametrize("leverage", [False, True])
def test_a_fit_with_stale_days_is_the_same_without_lanes(sp500, monkeypatch, leverage):
    y = np.array(sp500[2000:2800])
    y[11::10], y[10:-1:10] = y[11::10] + y[10:-1:10], 0.0
    model = ll.SV(leverage, likelihood="exact")
    quick = model.fit(y)
    errors = quick.std_errors()
    monkeypatch.setattr(fast_sv, "nearby_terms", lambda *_: None)
    plain = model.fit(y)
    assert quick.loglik == pytest.approx(plain.loglik, abs=1e-7)
    np.testing.assert_allclose(errors, plain.std_errors(), rtol=1e-4)
