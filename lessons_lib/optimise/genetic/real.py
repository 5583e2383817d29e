"""A genetic algorithm whose genes are fractions between 0 and 1, with no grid."""

from dataclasses import KW_ONLY, dataclass

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_MEMBERS, check_count
from lessons_lib.optimise.genetic.algorithm import GeneticAlgorithm
from lessons_lib.optimise.genetic.random_state import RandomState, normal, uniform
from lessons_lib.optimise.genetic.survival import tournament
from lessons_lib.runtime.compiling import compiled

OVERSHOOT = 0.5  # how far a child may lie beyond a parent, as a share of the parents' distance
LARGEST_NUDGE, DECADES = 0.3, 3  # a mutation's size: from this share of the range, down by 10^3


@dataclass(frozen=True)
class RealGA(GeneticAlgorithm):
    r"""A genetic algorithm with tournaments, blend crossover, normal mutations and crowding.

    Each gene of a child is drawn on the line through its parents' genes :math:`a` and :math:`b`:

    .. math:: a + u\,(b - a), \qquad u \sim \text{uniform}(-0.5,\ 1.5)

    The steps therefore shrink as the population gathers. Only the order of the values matters, and
    never their scale. Pass it to a model's ``fit`` as ``optimizer``, or call `maximize`.

    Parameters
    ----------
    population, generations, restarts, seed, budget, margin, patience, progress, scale
        As for `BinaryGA`.
    immigrants, restart_after, crowding
        Cures for premature convergence, as for `BinaryGA`.
    crossover : float
        The chance that two parents are blended.
    mutation : float
        The chance that each gene gets a normal nudge, of a size drawn on a log scale.
    tournament : int
        The number of candidates that compete to be one parent.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> round(ll.GARCH().fit(y, optimizer=RealGA()).loglik, 2)
    -1106.61

    The pound's highest peak is narrow. Count how many of ten searches find it, with crowding and
    without:

    >>> y = ll.log_returns(ll.load_dataset("usd_rates_1980s")["gbp"])[-500:]
    >>> for crowding in (50, None):
    ...     fits = [ll.GARCH().fit(y, RealGA(crowding=crowding, seed=seed)) for seed in range(10)]
    ...     print(sum(fit.converged for fit in fits))
    10
    5
    """

    population: int = 200
    generations: int = 150
    _: KW_ONLY
    crossover: float = 0.8
    mutation: float = 0.1
    tournament: int = 2
    crowding: int | None = 50

    top = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("tournament", self.tournament, most=MOST_MEMBERS)

    def breed(self, genes: Floats, values: Floats, rng: RandomState) -> Floats:
        """Select by tournament, blend, and nudge."""
        children = tournament(genes, values, self.population, self.tournament, rng)
        blend(children, self.population, float(self.crossover), rng)
        nudge(children, float(self.mutation), rng)
        return children.clip(0.0, 1.0)


@compiled
def blend(genes: Floats, size: int, rate: float, rng: RandomState) -> None:
    """Replace neighbours by two children, each gene drawn between theirs or a little beyond.

    The first child draws a share for each gene, and can land anywhere in the parents' box. The
    second uses one share for all, and stays on their line: it can follow a narrow, slanting ridge.
    """
    reach = 1 + 2 * OVERSHOOT
    for first in range(0, len(genes), size):
        for row in range(first, first + size - 1, 2):
            if uniform(rng) >= rate:
                continue
            common = reach * uniform(rng) - OVERSHOOT
            for j in range(genes.shape[1]):
                a, b = genes[row, j], genes[row + 1, j]
                genes[row, j] = a + (reach * uniform(rng) - OVERSHOOT) * (b - a)
                genes[row + 1, j] = a + common * (b - a)


@compiled
def nudge(genes: Floats, rate: float, rng: RandomState) -> None:
    """Add noise to some genes. Large nudges explore and small ones polish, so use every size."""
    for row in range(len(genes)):
        for j in range(genes.shape[1]):
            if uniform(rng) < rate:
                size = LARGEST_NUDGE * 10.0 ** (-DECADES * uniform(rng))
                genes[row, j] += size * normal(rng)
