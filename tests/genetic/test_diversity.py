"""Random immigrants, dynamic restarts and crowding."""

from itertools import islice

import numpy as np
import pytest
from scipy import stats

import lessons_lib as ll
from lessons_lib.optimise.genetic.random_state import seeded_state
from lessons_lib.optimise.genetic.space import plain_box
from lessons_lib.optimise.genetic.survival import Stalls, crowd
from lessons_lib.studies import budget

BOX = [(0, 1)] * 2
CURES = [{"immigrants": 0.3}, {"restart_after": 2}, {"restart_after": 3, "margin": 0.5}]
CURES += [{"crowding": 3}, {"immigrants": 0.3, "restart_after": 2, "crowding": 3}]


@pytest.fixture(params=[ll.BinaryGA, ll.RealGA])
def kind(request):
    return request.param


def copier(kind, *sizes, **options):
    """A GA whose children are copies of their parents, so that a new point is a random one."""
    fine = {"bits": 40} if kind is ll.BinaryGA else {}
    return kind(*sizes, crossover=0, mutation=0, **fine, **{"crowding": None, **options})


def history(ga, score, count):
    """Points by generation, run and member; values likewise; and the best so far."""
    points, values, bests = zip(*islice(ga.evolve(score, plain_box(BOX)), count), strict=True)
    shape = count, ga.restarts, ga.population
    return np.reshape(points, (*shape, 2)), np.reshape(values, shape), np.array(bests)


def is_new(points):
    """Which members were in no earlier generation."""
    first = points[..., 0]
    return np.array([~np.isin(now, first[:age]) for age, now in enumerate(first)])


def flat(points):
    return np.zeros(len(points))


def waves(x):
    return np.sin(20 * x[0]) * np.sin(17 * x[1]) + x[0] if x[1] < 0.8 else np.nan


@pytest.mark.parametrize("cure", CURES, ids=str)
def test_the_cost_is_exact_and_the_best_ever_is_returned(kind, cure):
    seen = []
    ga = kind(7, 500, 3, budget=2110, **cure)
    found = ga.maximize(lambda x: seen.append(waves(x)) or seen[-1], BOX)
    assert (len(seen), found.evaluations, found.stopped_on) == (2100, 2100, "budget")
    np.testing.assert_allclose(found.history, np.fmax.accumulate(seen)[found.history.index - 1])
    assert found.value == waves(found.x) == found.history.iloc[-1]
    assert found.history.equals(ga.maximize(waves, BOX).history)


@pytest.mark.parametrize(("share", "count"), [(0, 0), (0.01, 1), (0.28, 3), (1, 10)])
def test_each_run_gets_its_share_of_immigrants(kind, share, count):
    scored = []
    ga = copier(kind, 10, 1, 3, immigrants=share)
    history(ga, lambda points: scored.append(points.copy()) or flat(points), 20)
    assert (is_new(np.reshape(scored, (20, 3, 10, 2)))[1:].sum(axis=2) == count).all()


def test_immigrants_alone_are_random_search_and_the_elite_survives(kind):
    # The best of n uniform draws has the distribution function x ** n.
    runs = [copier(kind, 5, 8, immigrants=1, seed=seed) for seed in range(300)]
    bests = [ga.maximize(lambda x: x[0], BOX).value for ga in runs]
    assert stats.kstest(np.power(bests, 40), "uniform").pvalue > 0.001
    _, values, _ = history(kind(5, 1, 3, immigrants=1), lambda points: points[:, 0].copy(), 50)
    assert (np.diff(values.max(axis=2), axis=0) >= 0).all()


@pytest.mark.parametrize("crowding", [None, 3])
def test_a_stalled_run_begins_again_and_keeps_nothing(kind, crowding):
    ga = copier(kind, 6, 1, 2, restart_after=3, crowding=crowding)
    points, values, bests = history(ga, lambda points: points[:, 0].copy(), 40)
    for life in values.reshape(10, 4, 2, 6):  # a random generation, and three without a gain
        assert np.isin(life[1:, 0], life[0, 0]).all()
        assert np.isin(life[1:, 1], life[0, 1]).all()
    assert is_new(points)[::4].all()
    assert (np.diff(values.max(axis=2), axis=0) < 0).any()  # a run does lose its elite
    assert np.array_equal(bests, np.maximum.accumulate(values.max(axis=(1, 2))))


def test_only_the_run_that_stalls_is_restarted(kind):
    clock = iter(range(100))
    points, _, _ = history(
        copier(kind, 4, 1, 2, restart_after=2), lambda _: np.repeat([next(clock), 0.0], 4), 9
    )
    fresh = is_new(points).all(axis=2)
    assert [np.flatnonzero(run).tolist() for run in fresh.T] == [[0], [0, 3, 6]]


def test_small_gains_add_up_against_the_margin():
    stalls = Stalls(3, limit=3, margin=1.0)
    due = [stalls.due(np.array([0.4 * age, 0.3 * age, -np.inf])) for age in range(8)]
    assert due == [[], [], [2], [1], [], [2], [], [1]]


def test_a_stall_restarts_the_search_and_does_not_stop_it(kind):
    options = {"margin": 0.1, "patience": 5}
    assert kind(4, 30, **options).maximize(lambda x: 0, BOX).evaluations == 24
    assert kind(4, 30, restart_after=8, **options).maximize(lambda x: 0, BOX).evaluations == 120


def test_a_restart_that_never_comes_changes_nothing(kind):
    plain, patient = (kind(8, 30, restart_after=wait).maximize(waves, BOX) for wait in (None, 30))
    assert plain.history.equals(patient.history)
    assert np.array_equal(plain.x, patient.x)


def test_a_child_replaces_only_the_nearest_adult_of_its_run_and_only_if_better():
    adults = np.array([[0.0], [0.5], [1.0], [0.1], [0.6], [0.9]])
    standing = np.array([5.0, 1, 3, 2, 2, -np.inf])
    children = np.array([[0.1], [0.9], [0.2], [0.5], [0.0], [0.3]])
    crowd(adults, standing, children, np.array([4.0, 4, 5, 7, 1, 0]), 3, 200, seeded_state(0))
    assert adults.ravel().tolist() == [0.0, 0.5, 0.9, 0.1, 0.5, 0.3]
    assert standing.tolist() == [5, 1, 4, 2, 7, 0]


def test_the_rival_is_the_nearest_of_a_window_drawn_with_replacement():
    runs, size, window = 5000, 5, 3
    adults = np.tile(np.arange(1.0, size + 1), runs)[:, np.newaxis]
    values = np.tile([1.0] + [-1.0] * (size - 1), runs)  # one child in each run can win
    standing = np.zeros(runs * size)
    crowd(adults, standing, np.zeros_like(adults), values, size, window, seeded_state(0))
    chances = -np.diff((np.arange(size, -1, -1) / size) ** window)
    assert stats.chisquare(standing.reshape(runs, size).sum(axis=0), runs * chances).pvalue > 0.001


def test_crowding_keeps_a_lower_hill_occupied():
    def hills(points):
        return np.maximum(-abs(points - 0.2).sum(axis=1), -0.05 - abs(points - 0.8).sum(axis=1))

    def minority(**options):
        last = history(ll.RealGA(100, **options), hills, 60)[0][-1, 0]
        return min((abs(last - top).sum(axis=1) < 0.02).sum() for top in (0.2, 0.8))

    assert minority(crowding=None) == 0
    assert minority(crowding=20) >= 5


def test_crowding_finds_the_narrow_peaks_of_process_d():
    model, series = ll.GARCH(mean="zero"), [budget.simulate("D", number) for number in range(50)]
    tops = np.array([budget.design.optimum(y) for y in series])

    def mean_gap(**options):
        searches = [ll.RealGA(100, 200, seed=k, scale="linear", **options) for k in range(50)]
        fits = [model.fit(y, ga) for y, ga in zip(series, searches, strict=True)]
        return np.mean(tops - [fit.loglik for fit in fits])

    assert mean_gap(crowding=20) < 0.01
    assert mean_gap(crowding=None) > 0.1


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("immigrants", value) for value in (5, -0.1, np.nan, None, True)],
        *[(name, value) for name in ("restart_after", "crowding") for value in (0, 2.5, True)],
    ],
)
def test_a_bad_option_is_named(kind, name, value):
    with pytest.raises(ValueError, match=name):
        kind(**{name: value})
