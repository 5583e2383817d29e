import itertools
import pickle

import numpy as np
import pytest

import lessons_lib as ll
from lessons_lib.optimise.genetic.space import plain_box
from lessons_lib.runtime import progress

BOX = [(-5.12, 5.12)] * 2


@pytest.fixture(params=[ll.BinaryGA, ll.RealGA])
def kind(request):
    return request.param


def rastrigin(x):
    return -np.sum((x - 1) ** 2 + 10 * (1 - np.cos(2 * np.pi * (x - 1))))


def test_both_find_the_highest_of_a_hundred_hills():
    np.testing.assert_allclose(ll.RealGA(crowding=None).maximize(rastrigin, BOX).x, 1, atol=1e-5)
    assert ll.RealGA().maximize(rastrigin, BOX).value > -1e-6  # crowding refines more slowly
    np.testing.assert_allclose(ll.BinaryGA().maximize(rastrigin, BOX).x, 1, atol=0.002)


def test_the_papers_settings_can_be_overridden():
    ga = ll.BinaryGA.paper(20, restarts=5, bits=9)
    assert (ga.population, ga.generations, ga.restarts, ga.bits) == (20, 2000, 5, 9)
    assert (ga.mutation, ga.gray, ga.crowding, ga.scale) == (0.1, False, None, "linear")


@pytest.mark.parametrize(
    ("options", "count", "reason"),
    [
        ({}, 210, "generations"),
        ({"restarts": 3}, 630, "generations"),
        ({"restarts": 3, "budget": 100}, 84, "budget"),
    ],
)
def test_evaluations_are_counted_exactly_and_the_best_is_kept(kind, options, count, reason):
    seen = []
    found = kind(7, 30, **options).maximize(lambda x: seen.append(rastrigin(x)) or seen[-1], BOX)
    assert (len(seen), found.evaluations, found.stopped_on) == (count, count, reason)
    np.testing.assert_allclose(found.history, np.maximum.accumulate(seen)[found.history.index - 1])
    assert found.value == rastrigin(found.x) == found.history.iloc[-1]


def test_a_budget_may_stand_in_for_the_generations(kind):
    assert kind(10, 10**12, budget=50).maximize(rastrigin, BOX).evaluations == 50


def test_no_island_ever_loses_its_best(kind):
    run = kind(6, restarts=4, mutation=0.9).evolve(lambda p: -(p**2).sum(axis=1), plain_box(BOX))
    bests = [values.reshape(4, 6).max(axis=1) for _, values, _ in itertools.islice(run, 200)]
    assert (np.diff(bests, axis=0) > -1e-12).all()  # a lead of mere rounding is no record


def test_it_stops_on_a_margin(kind):
    found = kind(20, 10_000, margin=1e-3, patience=15).maximize(rastrigin, BOX)
    gains = found.history.diff(15).dropna()
    assert found.stopped_on == "margin"
    assert gains.iloc[-1] < 1e-3
    assert (gains.iloc[:-1] >= 1e-3).all()


def test_one_seed_gives_one_result_and_numpy_is_left_alone(kind):
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    ga = kind(10, 20, seed=3)
    first, again, other = (g.maximize(rastrigin, BOX) for g in (ga, ga, kind(10, 20, seed=4)))
    assert first.history.equals(again.history)
    assert not first.history.equals(other.history)
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_value_that_is_not_finite_never_wins(kind, bad):
    found = kind(4, 200).maximize(lambda x: x[0] if x[0] < 0.1 else bad, [(0, 1)])
    assert 0.09 < found.value == found.x[0] < 0.1


def test_a_function_may_change_its_argument(kind):
    def vandal(x):
        value, x[:] = x[0], 99
        return value

    assert 0.9 < kind(10, 50).maximize(vandal, [(0, 1)]).x[0] <= 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda ga: ga(population=1), "population"),
        (lambda ga: ga(generations=2.5), "generations"),
        (lambda ga: ga(10**6, restarts=10**6), "population times restarts .* limit"),
        (lambda ga: ga(10**5).maximize(sum, BOX * 100), "times parameters .* limit"),
        (lambda ga: ga(generations=10**9), "generations .* limit"),
        (lambda ga: ga(scale="log"), "'logit'"),
        (lambda ga: ll.BinaryGA(gray="no"), "True or False"),
        (lambda ga: ga(mutation=10), "probability"),
        (lambda ga: ga(budget=10), "budget"),
        (lambda ga: ga(margin=-1), "margin"),
        (lambda ga: ga(seed=None), "seed"),
        (lambda ga: ll.BinaryGA(bits=64), "52"),
        (lambda ga: ll.BinaryGA(mutation_unit="gene"), "'chromosome'"),
        (lambda ga: ga().maximize(sum, (0, 1)), r"\(low, high\)"),
        (lambda ga: ga().maximize(sum, [(0, 1), (2, 1)]), r"bounds\[1\]"),
        (lambda ga: ga().maximize(sum, [(0, np.inf)]), "finite"),
        (lambda ga: ga().maximize(3.0, BOX), "function itself"),
        (lambda ga: ga().maximize(lambda x: x, BOX), "one number"),
        (lambda ga: ga().maximize(lambda x: None, BOX), "one number"),
        (lambda ga: ga(5, 2).maximize(lambda x: np.nan, BOX), "None of the 10 points"),
    ],
)
def test_bad_input_is_named(kind, call, words):
    with pytest.raises(ValueError, match=words):
        call(kind)


@pytest.mark.parametrize(
    ("patience", "wanted", "shown"), [(0, True, True), (0, False, False), (1e9, True, False)]
)
def test_only_a_long_run_shows_progress(monkeypatch, capsys, patience, wanted, shown):
    quiet = ll.RealGA(4, 5, progress=False).maximize(rastrigin, BOX)
    monkeypatch.delenv("TQDM_DISABLE")
    monkeypatch.setattr(progress, "PATIENCE", patience)
    assert ll.RealGA(4, 5, progress=wanted).maximize(rastrigin, BOX).history.equals(quiet.history)
    assert ("generations" in capsys.readouterr().err) == shown
