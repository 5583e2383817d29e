"""Each operator against the distribution that its definition gives it."""

import numpy as np
import pytest
from scipy import stats

from lessons_lib.optimise.genetic import binary, real, survival
from lessons_lib.optimise.genetic import random_state as rng
from lessons_lib.optimise.genetic.space import decode, draw_genes, make_space, plain_box

N = 40_000


@pytest.fixture
def state():
    return rng.seeded_state(1)


def as_bits(genes, bits=7):
    return ((genes.astype(int)[:, :, None] >> np.arange(bits)) & 1).reshape(len(genes), -1)


def follows(outcomes, chances):
    counts = np.bincount(np.asarray(outcomes, dtype=int), minlength=len(chances))
    expected = np.asarray(chances) / np.sum(chances) * counts.sum()
    assert not counts[expected == 0].any()
    return stats.chisquare(counts[expected > 0], expected[expected > 0]).pvalue > 0.001


def test_the_dice_are_splitmix64():
    state = np.array([1234567], dtype=np.uint64)
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [rng.uniform(state) for _ in published] == [(x >> 11) / 2**53 for x in published]


@pytest.mark.parametrize(("draw", "law"), [(rng.uniform, "uniform"), (rng.normal, "norm")])
def test_the_dice_have_their_distribution(state, draw, law):
    assert stats.kstest([draw(state) for _ in range(N)], law).pvalue > 0.001


def test_a_first_generation_has_fair_and_independent_bits(state):
    genes = np.empty((N, 2))
    for row in range(N):
        draw_genes(genes, row, 7, state)
    assert follows(genes @ [8, 1], np.ones(64))


def test_roulette_follows_the_fitness_and_keeps_to_its_island(state):
    values = np.tile([-9000.0, -8200.0, -np.inf, -8600.0], N // 4)
    parents = survival.roulette(np.arange(N, dtype=float)[:, None], values, 4, 800.0, state)[:, 0]
    assert (parents // 4 == np.arange(N) // 4).all()
    assert follows(parents % 4, np.exp(values[:4] / 800))


def test_a_large_wheel_gives_the_same_parents_by_bisection(state):
    size = 2 * survival.SMALL_WHEEL
    values, twin = np.random.default_rng(0).normal(size=size), state.copy()
    parents = survival.roulette(np.arange(size, dtype=float)[:, None], values, size, 1.0, state)
    wheel = np.cumsum(np.exp(values)) / np.exp(values).sum()
    assert parents[:, 0].tolist() == [np.sum(wheel <= rng.uniform(twin)) for _ in values]


def test_the_gray_code_changes_one_bit_at_each_step_and_reads_back():
    numbers = np.concatenate([np.arange(256.0), 2.0**52 - np.arange(1, 100)])[:, None]
    genes = numbers.copy()
    binary.to_gray(genes)
    assert genes[:8, 0].tolist() == [0, 1, 3, 2, 6, 7, 5, 4]
    assert (np.abs(np.diff(as_bits(genes[:256], 8), axis=0)).sum(axis=1) == 1).all()
    binary.from_gray(genes)
    assert np.array_equal(genes, numbers)


@pytest.mark.parametrize("entrants", [1, 2, 4])
def test_a_tournament_follows_the_ranks(state, entrants):
    values = np.tile([-5.0, 1.0, 2.0, 1e9], N // 4)
    parents = survival.tournament(np.arange(N, dtype=float)[:, None], values, 4, entrants, state)
    assert (parents[:, 0] // 4 == np.arange(N) // 4).all()
    assert follows(parents[:, 0] % 4, np.diff((np.arange(5) / 4) ** entrants))


def test_crossover_swaps_the_tails_after_a_uniform_cut(state):
    genes = np.tile([[127.0] * 3, [0.0] * 3], (N // 2, 1))
    binary.cross_at_one_point(genes, 10, 7, 0.7, state)
    first, second = as_bits(genes[::2]), as_bits(genes[1::2])
    assert (first + second == 1).all()
    assert (np.diff(first, axis=1) <= 0).all()
    assert follows(first.sum(axis=1), [0, *[0.7 / 20] * 20, 0.3])


def test_an_odd_one_out_is_not_crossed_with_the_next_island(state):
    for cross in (
        lambda g: binary.cross_at_one_point(g, 3, 7, 1.0, state),
        lambda g: real.blend(g, 3, 1.0, state),
    ):
        genes = np.repeat([[127.0, 127.0], [0.0, 0.0]], 3, axis=0)
        cross(genes)
        assert genes[:, 1].tolist() == [127] * 3 + [0] * 3


def test_each_bit_flips_independently(state):
    genes = np.full((N, 3), 85.0)
    binary.flip_each_bit(genes, 7, 0.1, state)
    flips = as_bits(genes) ^ as_bits(np.full((1, 3), 85))
    assert follows(np.nonzero(flips)[1], np.ones(21))
    chances = [*stats.binom.pmf(range(7), 21, 0.1), stats.binom.sf(6, 21, 0.1)]
    assert follows(flips.sum(axis=1).clip(max=7), chances)


@pytest.mark.parametrize(("rate", "gene"), [(0.0, 0), (1e-300, 0), (1.0, 127)])
def test_the_ends_of_the_mutation_rate(state, rate, gene):
    genes = np.zeros((50, 3))
    binary.flip_each_bit(genes, 7, rate, state)
    assert (genes == gene).all()


def test_one_bit_of_some_chromosomes_flips(state):
    genes = np.zeros((N, 3))
    binary.flip_one_bit(genes, 7, 0.1, state)
    assert follows(as_bits(genes).sum(axis=1), [0.9, 0.1, 0])
    assert follows(np.nonzero(as_bits(genes))[1], np.ones(21))


def test_blending_draws_one_child_in_the_box_and_one_on_the_line(state):
    genes = np.tile([[0.0, 0.0], [1.0, 2.0]], (N // 2, 1))
    real.blend(genes, 10, 0.8, state)
    crossed = genes[::2, 0] != 0
    assert follows(crossed, [0.2, 0.8])
    boxed, lined = genes[::2][crossed] / [1, 2], genes[1::2][crossed] / [1, 2]
    for shares in (*boxed.T, lined[:, 0]):
        assert stats.kstest(shares, "uniform", (-0.5, 2)).pvalue > 0.001
    assert abs(np.corrcoef(boxed.T)[0, 1]) < 0.03
    np.testing.assert_allclose(lined[:, 0], lined[:, 1])


def test_nudges_are_normal_with_a_log_uniform_size(state):
    genes, rng = np.zeros((N, 2)), np.random.default_rng(0)
    real.nudge(genes, 0.1, state)
    assert follows((genes != 0).sum(axis=1), [0.81, 0.18, 0.01])
    twin = rng.normal(0, stats.loguniform.rvs(0.0003, 0.3, size=N, random_state=rng))
    assert stats.ks_2samp(genes[genes != 0], twin).pvalue > 0.001


def test_elitism_replaces_the_worst_only_without_an_improvement():
    elites = np.array([[7.0, 70.0, 5.0], [8.0, 80.0, 5.0]])
    genes, values = np.arange(6.0)[:, None], np.array([4, 1, 5, np.nan, 6, np.inf])
    assert survival.keep_elites(genes, 10 * genes, values, elites) == 6
    assert genes[:, 0].tolist() == [0, 7, 2, 3, 4, 5]
    assert values.tolist() == [4, 5, 5, -np.inf, 6, -np.inf]
    assert elites.tolist() == [[7, 70, 5], [4, 40, 6]]


def test_decoding_is_linear_or_logarithmic(state):
    space = plain_box([(-1, 3), (0.01, 100)])
    space.box[2, 1] = 1
    points = decode(np.array([[0.0, 0], [1, 2], [4, 4]]), 4, *space, state)
    np.testing.assert_allclose(points, [[-1, 0.01], [0, 1], [3, 100]])


def test_a_space_without_an_allowed_chromosome_is_refused(state):
    space = make_space(np.array([[0.0], [1], [0]]), np.array([[1.0], [-1]]), np.array([0.0, -1]))
    with pytest.raises(ValueError, match="more bits"):
        decode(np.zeros((1, 1)), 1, *space, state)
