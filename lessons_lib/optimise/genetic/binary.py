"""A genetic algorithm on strings of bits, after Rizzo and Battaglia (2016).

A gene's bits are kept together as one whole number, least significant first. Bit p of a chromosome
is therefore bit ``p % bits`` of gene ``p // bits``.
"""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice, check_count, check_flag, is_between
from lessons_lib.optimise.genetic.algorithm import GeneticAlgorithm
from lessons_lib.optimise.genetic.random_state import RandomState, below, uniform
from lessons_lib.optimise.genetic.survival import roulette
from lessons_lib.runtime.compiling import compiled

MOST_BITS = 52  # a float holds no longer whole number exactly
PAPER: dict[str, Any] = {
    "bits": 7, "gray": False, "scale": "linear", "crossover": 0.7, "mutation": 0.1,
    "temperature": 800.0, "crowding": None,
}  # fmt: skip


@dataclass(frozen=True)
class BinaryGA(GeneticAlgorithm):
    r"""A genetic algorithm with roulette selection, one-point crossover, bit flips and elitism.

    The :math:`M` bits of a gene code a whole number :math:`k`, which places a coordinate between
    :math:`a` and :math:`b`. A candidate with the value :math:`L` becomes a parent in proportion to
    its fitness :math:`f`:

    .. math:: x = a + (b - a) \frac{k}{2^M - 1}, \qquad f = \exp(L / 800)

    That roulette wheel is almost fair, so most of the selection comes from `crowding`: a child
    survives only if it beats a member near it. Pass the algorithm to a model's ``fit`` as
    ``optimizer``, or call `maximize`. `paper` gives the settings of Rizzo and Battaglia (2016).

    Parameters
    ----------
    population, generations, restarts : int
        Their product is the number of evaluations: the random first generation counts. Restarts are
        independent populations, which advance side by side.
    bits : int
        For each coordinate.
    gray : bool
        Whether the bits are read as a Gray code, in which a step to the next number is always one
        flip. In the ordinary binary code, the step from 63 to 64 takes seven.
    scale : {"logit", "linear"}
        How a model's parameter that has a limit is spread over its range. The logit scale gives
        more of the gene to the two ends, where a likelihood's narrow peaks lie. The bounds of
        `maximize` are always linear.
    crossover : float
        The chance that two parents swap their tails.
    mutation : float
    mutation_unit : {"bit", "chromosome"}
        Whether `mutation` is the chance that each bit flips, or that one bit of a child does.
    temperature : float
        The 800 in the fitness. A lower one favours the better candidates more.
    seed : int
    budget : int, optional
        Stop before a generation that would take the evaluations past this.
    margin : float, optional
        Stop once `patience` generations together have gained less than this. But see
        `restart_after`.
    patience : int
    progress : bool
        Whether a run of more than a few seconds shows a bar.
    immigrants : float
        Random immigrants: the share of each run's children that is replaced by random chromosomes,
        rounded to a whole number, and at least one. The elite survives. At 1 it is random search.
    restart_after : int, optional
        Dynamic restarts: a run that has gained no more than `margin` (or nothing, without one) for
        this many generations begins again at random, without its elite. The best point of all is
        remembered. A stall then never stops the search, and `patience` is not used.
    crowding : int or None
        Restricted tournament selection: each child meets the nearest of this many members of its
        population, drawn at random, and replaces it only if it is better. Several hills then stay
        occupied, and each is climbed more slowly. With None the children replace all the parents.

    Examples
    --------
    >>> found = BinaryGA(50, 100, bits=4).maximize(lambda x: -abs(x[0] - 6.2), [(0, 15)])
    >>> found.x.round(6).tolist(), found.evaluations
    ([6.0], 5000)
    """

    population: int = 150
    generations: int = 700
    _: KW_ONLY
    bits: int = 12
    gray: bool = True
    crossover: float = 0.7
    mutation: float = 0.05
    mutation_unit: str = "bit"
    temperature: float = 800.0
    crowding: int | None = 30

    @classmethod
    def paper(
        cls, population: int = 50, generations: int = 2000, restarts: int = 1, **options: Any
    ) -> Self:
        """Give the algorithm of Rizzo and Battaglia (2016), with any `options` changed.

        It has seven ordinary bits for each parameter, a linear scale, a mutation rate of 0.1 and
        no crowding. Use it to repeat their study: it often ends below the highest peak.

        Examples
        --------
        >>> ga = BinaryGA.paper(generations=100, mutation_unit="chromosome")
        >>> ga.population, ga.bits, ga.crowding
        (50, 7, None)
        """
        return cls(population, generations, restarts, **PAPER | options)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("bits", self.bits)
        if self.bits > MOST_BITS:
            raise ValueError(f"bits must be {MOST_BITS} or fewer, not {self.bits}.")
        check_choice("mutation_unit", self.mutation_unit, ("bit", "chromosome"))
        check_flag("gray", self.gray)
        if not is_between(self.temperature, 0):
            raise ValueError(f"temperature must be a positive number, not {self.temperature!r}.")

    @property
    def top(self) -> int:
        """The gene with every bit set."""
        return (1 << int(self.bits)) - 1

    def breed(self, genes: Floats, values: Floats, rng: RandomState) -> Floats:
        """Select by roulette, cross at one point, and flip bits."""
        return _breed(genes, values, rng, *self._settings)

    @cached_property
    def _settings(self) -> tuple[int, int, float, float, float, bool, bool]:
        rates = float(self.temperature), float(self.crossover), float(self.mutation)
        each_bit = self.mutation_unit == "bit"
        return int(self.population), int(self.bits), *rates, each_bit, bool(self.gray)


@compiled
def _breed(
    genes: Floats, values: Floats, rng: RandomState, size: int, bits: int,
    temperature: float, crossover: float, mutation: float, each_bit: bool, gray: bool,
) -> Floats:  # fmt: skip
    children = roulette(genes, values, size, temperature, rng)
    if gray:
        to_gray(children)
    cross_at_one_point(children, size, bits, crossover, rng)
    if each_bit:
        flip_each_bit(children, bits, mutation, rng)
    else:
        flip_one_bit(children, bits, mutation, rng)
    if gray:
        from_gray(children)
    return children


@compiled
def to_gray(genes: Floats) -> None:
    """Write each whole number in the Gray code, in which neighbours differ in only one bit."""
    flat = genes.reshape(-1)
    for i in range(len(flat)):
        flat[i] = int(flat[i]) ^ (int(flat[i]) >> 1)


@compiled
def from_gray(genes: Floats) -> None:
    """Read the Gray code: each ordinary bit is the XOR of the Gray bits from there upwards."""
    flat = genes.reshape(-1)
    for i in range(len(flat)):
        number = int(flat[i])
        for shift in (1, 2, 4, 8, 16, 32):
            number ^= number >> shift
        flat[i] = number


@compiled
def cross_at_one_point(genes: Floats, size: int, bits: int, rate: float, rng: RandomState) -> None:
    """Let neighbours swap all their bits after a cut, which leaves at least one on each side."""
    length = genes.shape[1] * bits
    for first in range(0, len(genes), size):
        for row in range(first, first + size - 1, 2):
            cut = 1 + below(length - 1, rng) if uniform(rng) < rate else length
            for j in range(genes.shape[1]):
                kept = min(max(cut - j * bits, 0), bits)  # this gene's bits before the cut
                a, b = int(genes[row, j]), int(genes[row + 1, j])
                swapped = (a ^ b) >> kept << kept
                genes[row, j], genes[row + 1, j] = a ^ swapped, b ^ swapped


@compiled
def flip_each_bit(genes: Floats, bits: int, rate: float, rng: RandomState) -> None:
    """Flip every bit with the chance `rate`.

    The gap from one flip to the next is geometric, so draw the gaps, and not a coin for each bit.
    """
    if rate == 0.0:
        return
    flat, per_log, per_bit = genes.reshape(-1), 1 / math.log1p(-rate), 1 / bits
    place = -1.0
    while True:
        place += 1.0 + np.floor(math.log(1.0 - uniform(rng)) * per_log)
        if place >= len(flat) * bits:
            return
        gene = int((place + 0.5) * per_bit)
        flat[gene] = int(flat[gene]) ^ (1 << (int(place) - gene * bits))


@compiled
def flip_one_bit(genes: Floats, bits: int, rate: float, rng: RandomState) -> None:
    """With the chance `rate`, flip one bit of a chromosome."""
    for row in range(len(genes)):
        if uniform(rng) < rate:
            gene, bit = divmod(below(genes.shape[1] * bits, rng), bits)
            genes[row, gene] = int(genes[row, gene]) ^ (1 << bit)
