"""The tasks on genetic algorithms: lessons 11, 12 and 16."""

from typing import Any

import numpy as np
from numpy.random import default_rng

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.tasks.specs.spec import Spec, clustered, numbers


def bits(text: str) -> Any:
    """Write a chromosome."""
    return np.array([int(bit) for bit in text])


def count_ones(chromosome: Floats) -> float:
    """Give a fitness that is easy to follow."""
    return 1.0 + float(np.sum(chromosome))


def near_the_middle(genes: Floats) -> float:
    """Give a hill with its top inside the unit cube."""
    return -float(np.sum((genes - 0.4) ** 2))


STRINGS, FITNESS = default_rng(1).integers(0, 2, (6, 12)), numbers(1, 4, 2, 6, 3, 5)
GENES = numbers(0.02, 0.5, 0.97, 0.6, 0.1, 0.3, 0.9, 0.95, 0.05, 0.4, 0.7, 0.8).reshape(4, 3)

SPECS = {
    "decode": Spec(
        [(bits("00110"), 0.0, 31.0), (bits("111"), -1.0, 2.0), (bits("1011000"), 0.5, 3.0)],
        {
            "The first bit is the most significant one.": (
                "for bit in bits:",
                "for bit in bits[::-1]:",
            ),
            "The largest count is 2**M - 1.": ("2 ** len(bits) - 1", "2 ** len(bits)"),
            "Stretch the count over the length of the range, high - low.": ("(high - low)", "high"),
        },
        calls=200_000,
    ),
    "roulette": Spec(
        [
            *((numbers(1, 4, 2, 3), u) for u in (0.05, 0.45, 0.55, 0.95)),
            (np.linspace(1, 2, 50), 0.7),
        ],
        {
            "u lies between 0 and 1. Multiply it by the sum of the fitness.": (
                "u * np.sum(fitness)",
                "u",
            ),
            "Return the position, and not the fitness there.": ("return i", "return fitness[i]"),
        },
        calls=100_000,
        hidden=[(numbers(5, 1, 1, 8, 2), u) for u in (0.1, 0.31, 0.39, 0.6, 0.9)],
    ),
    "one_point": Spec(
        [(bits("11111"), bits("00000"), 2), (STRINGS[0], STRINGS[1], 7)],
        {
            "The first child begins with the mother's bits.": ("first, second", "second, first"),
            "Each child takes exactly `cut` bits from its first parent.": (
                "    first = ",
                "    cut += 1\n    first = ",
            ),
        },
        calls=50_000,
        hidden=[(STRINGS[2], STRINGS[3], 3)],
    ),
    "mutate": Spec(
        [
            (bits("1100"), 0.1, numbers(0.5, 0.03, 0.07, 0.9)),
            (STRINGS[0], 0.4, default_rng(2).random(12)),
        ],
        {
            "A bit flips if its random number is below the rate.": ("u[j] < rate", "u[j] > rate"),
            "A flip turns 0 into 1, and also 1 into 0.": ("1 - child[j]", "1"),
        },
        calls=100_000,
        hidden=[(STRINGS[3], 0.5, default_rng(3).random(12))],
    ),
    "two_children": Spec(
        [
            (STRINGS, FITNESS, rate, 0.2, default_rng(seed))
            for seed, rate in enumerate((0.0, 1.0, 0.7, 0.7))
        ],
        {
            "The parents are crossed only if coin < crossover.": ("coin < crossover", "True"),
            "The comparison is the wrong way round: cross if coin < crossover.": (
                "coin <",
                "coin >",
            ),
            "Each parent has a spin of its own.": ("fitness, spin2", "fitness, spin1"),
            "Each child has random numbers of its own: u1 and u2.": (
                "mutation, u2",
                "mutation, u1",
            ),
            "Mutate both children, whether they were crossed or not.": (
                "mutate(first, mutation, u1), mutate(second, mutation, u2)",
                "first, second",
            ),
        },
        calls=50_000,
        hidden=[(STRINGS, FITNESS, 0.9, 0.1, default_rng(9))],
    ),
    "evolve": Spec(
        [
            (count_ones, STRINGS, 1, 0.7, 0.1, default_rng(4)),
            (count_ones, STRINGS, 6, 0.7, 0.1, default_rng(5)),
        ],
        {
            "Elitism is missing: the fittest parent takes the place of children[0].": (
                "children[0] = ",
                "",
            ),
            "The elite is the parent with the highest fitness.": ("np.argmax", "np.argmin"),
            "The children must become the next population.": (
                "population = np.array(children)\n        history.append(population)",
                "history.append(np.array(children))",
            ),
        },
        calls=2000,
        hidden=[(count_ones, STRINGS[:4], 4, 0.9, 0.2, default_rng(6))],
    ),
    "garch_from_genes": Spec(
        [(numbers(0.5, 0.2, 0.5), 4.0), (numbers(0.03, 0.1, 0.95), 1.5)],
        {
            "Beta is a fraction of what alpha leaves, 1 - alpha.": ("(1 - alpha) * ", ""),
            "Omega is a fraction of the variance.": ("variance * ", ""),
        },
        calls=100_000,
    ),
    "tournament": Spec(
        [
            (numbers(-9, -3, -7, -5), 0, 2),
            (numbers(-9, -3, -7, -5), 1, 3),
            (FITNESS, 4, 4),
            (FITNESS, 2, 5),
        ],
        {
            "Return the position, and not the value there.": lambda values, one, other: max(
                values[one], values[other]
            ),
            "The higher value wins.": ("values[one] > ", "values[one] < "),
            "Compare the two values, and not the two positions.": (
                "values[one] > values[other]",
                "one > other",
            ),
        },
        calls=100_000,
        hidden=[(FITNESS, 1, 0), (FITNESS, 0, 3), (FITNESS, 3, 5)],
    ),
    "real_child": Spec(
        [(GENES, numbers(-9, -3, -7, -5), default_rng(seed)) for seed in range(12)],
        {
            "Keep every gene between 0 and 1, with np.clip.": ("np.clip(child, 0, 1)", "child"),
            "Add the noise.": (" + noise", ""),
            "The step from the mother is u * (father - mother).": (
                "father - mother",
                "mother - father",
            ),
        },
        calls=50_000,
        hidden=[(GENES, numbers(1, 4, 2, 3), default_rng(seed)) for seed in (20, 21)],
    ),
    "real_ga": Spec(
        [(near_the_middle, 2, 4, 1, default_rng(7)), (near_the_middle, 3, 8, 6, default_rng(8))],
        {
            "Breed only size - 1 children, or the random numbers differ from the check's.": (
                "        population = np.array(children)",
                "        children[1:] = [*children[2:], real_child(population, values, rng)]\n"
                "        population = np.array(children)",
            ),
            "The elite is the member with the highest value.": ("np.argmax", "np.argmin"),
            "The children must become the next population.": (
                "population = np.array(children)",
                "pass",
            ),
        },
        calls=500,
        hidden=[(near_the_middle, 2, 6, 4, default_rng(9))],
    ),
    "fit_garch_by_ga": Spec(
        [(clustered(40, 23), 6, 3, default_rng(10)), (clustered(60, 24), 10, 5, default_rng(11))],
        {"Return the parameters, and not the genes.": ("return theta_of(best)", "return best")},
        calls=500,
    ),
}
