"""Lesson 12's binary genetic algorithm, with a record of who came from where."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lessons_lib.data.arrays import Floats

Whole: TypeAlias = NDArray[np.int64]

SIZE, BITS, CROSSOVER = 12, 7, 0.7
LENGTH = 2 * BITS  # a gene for alpha, and one for beta


class Generation(NamedTuple):
    """One turn of the loop. Each table of bits has a chromosome in each row."""

    born: Whole
    born_values: Floats
    redrawn: int  # how many were not allowed, and gave way to random ones
    record: float  # the best value of all earlier generations
    replaced: int | None  # the row that elitism gave to the record holder
    bits: Whole
    values: Floats
    chances: Floats
    parents: Whole  # rows of `bits`; neighbours are a pair
    cuts: Whole  # for each child, how many bits come from the parent in its own row
    crossed: Whole
    mutated: Whole


def decode(bits: Whole) -> Floats:
    """Turn each row into alpha, from 0 to 0.6, and beta, from 0 to whatever alpha has left."""
    shares = bits.reshape(-1, 2, BITS) @ 2 ** np.arange(BITS)[::-1] / (2**BITS - 1)
    alpha = 0.6 * shares[:, 0]
    return np.column_stack([alpha, (1 - alpha) * shares[:, 1]])


def breed(
    score: Callable[[Floats], Floats], count: int, temperature: float, mutation: float, seed: int
) -> list[Generation]:
    """Run `count` generations: score, elitism, roulette selection, crossover and mutation."""
    rng = np.random.default_rng(seed)
    born = rng.integers(0, 2, (SIZE, LENGTH))
    record, holder, generations = -np.inf, born[0], []
    for _ in range(count):
        born, redrawn = _mended(born, rng)
        born_values = score(decode(born))
        bits, values, replaced = born.copy(), born_values.copy(), None
        if values.max() <= record:
            replaced = int(values.argmin())
            bits[replaced], values[replaced] = holder, record
        scored = born, born_values, redrawn, record, replaced, bits, values
        if replaced is None:
            record, holder = values.max(), bits[values.argmax()]

        fitness = np.exp((values - values.max()) / temperature)
        chances = fitness / fitness.sum()
        parents = rng.choice(SIZE, SIZE, p=chances)

        pairs = SIZE // 2
        cuts = np.where(rng.random(pairs) < CROSSOVER, rng.integers(1, LENGTH, pairs), LENGTH)
        cuts = cuts.repeat(2)
        is_head = np.arange(LENGTH) < cuts[:, np.newaxis]
        crossed = np.where(is_head, bits[parents], bits[mates(parents)])

        born = np.where(rng.random(crossed.shape) < mutation, 1 - crossed, crossed)
        generations.append(Generation(*scored, chances, parents, cuts, crossed, born))
    return generations


def mates(parents: Whole) -> Whole:
    """Give each parent's partner."""
    return parents.reshape(-1, 2)[:, ::-1].ravel()


def _mended(bits: Whole, rng: np.random.Generator) -> tuple[Whole, int]:
    """Draw anew any chromosome with alpha + beta = 1, and count them."""
    mended = bits.copy()
    while (bad := mended[:, BITS:].all(axis=1)).any():
        mended[bad] = rng.integers(0, 2, (bad.sum(), LENGTH))
    return mended, int((mended != bits).any(axis=1).sum())
