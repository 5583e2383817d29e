"""What all genetic algorithms share: the loop of generations, when it stops, and its result."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import (
    MOST_MEMBERS,
    check_choice,
    check_count,
    check_probability,
    is_between,
)
from lessons_lib.optimise.genetic.random_state import RandomState, seeded_state
from lessons_lib.optimise.genetic.space import Space, decode, plain_box
from lessons_lib.optimise.genetic.survival import Stalls, crowd, immigrate, keep_elites
from lessons_lib.runtime.progress import with_progress

MOST_GENES = 10_000_000  # in one generation: each copy of it then takes 80 MB
MOST_GENERATIONS = 10_000_000  # the history keeps a value for each

Score: TypeAlias = Callable[[Floats], Floats]  # from points, one in each row, to their values


@dataclass(frozen=True, eq=False, repr=False)
class Search:
    """What a genetic algorithm found.

    Attributes
    ----------
    x : ndarray
        The best point.
    value : float
    history : Series
        The best value so far after each generation, indexed by the evaluations spent.
    stopped_on : {"generations", "budget", "margin"}
    """

    x: Floats
    value: float
    history: pd.Series
    stopped_on: str

    @property
    def evaluations(self) -> int:
        """The number of points that were scored."""
        return int(self.history.index[-1])

    def __repr__(self) -> str:
        return f"<Search: best value {self.value:.6g} after {self.evaluations:,} evaluations>"


@dataclass(frozen=True)
class GeneticAlgorithm(ABC):
    """A population that is scored and bred in turn. `BinaryGA` documents the options."""

    population: int
    generations: int
    restarts: int = 1
    _: KW_ONLY
    crossover: float
    mutation: float
    seed: int = 0
    budget: int | None = None
    margin: float | None = None
    patience: int = 50
    progress: bool = True
    immigrants: float = 0.0
    restart_after: int | None = None
    crowding: int | None
    scale: str = "logit"

    def __post_init__(self) -> None:
        check_count("population", self.population, least=2, most=MOST_MEMBERS)
        for name in ("generations", "patience"):
            check_count(name, getattr(self, name))
        check_count("restarts", self.restarts, most=MOST_MEMBERS)
        check_count("population times restarts", self._members, most=MOST_MEMBERS)
        check_count("seed", self.seed, least=0)
        check_probability("crossover", self.crossover)
        check_probability("mutation", self.mutation)
        if self.budget is not None:
            check_count("budget", self.budget, least=self._members)
        check_count("generations", self._affordable_generations, most=MOST_GENERATIONS)
        if self.margin is not None and not is_between(self.margin, 0):
            raise ValueError(f"margin must be a positive number or None, not {self.margin!r}.")
        check_probability("immigrants", self.immigrants)
        if self.restart_after is not None:
            check_count("restart_after", self.restart_after)
        if self.crowding is not None:
            check_count("crowding", self.crowding, most=MOST_MEMBERS)
        check_choice("scale", self.scale, ("logit", "linear"))

    @property
    def _members(self) -> int:
        return int(self.population) * int(self.restarts)

    @property
    def _affordable_generations(self) -> int:
        if self.budget is None:
            return self.generations
        return min(self.generations, self.budget // self._members)

    @property
    @abstractmethod
    def top(self) -> int:
        """The largest whole number that a gene can hold; 0 for genes that are fractions."""

    @abstractmethod
    def breed(self, genes: Floats, values: Floats, rng: RandomState) -> Floats:
        """Make the next generation: select, cross and mutate."""

    def maximize(
        self, function: Callable[[Floats], float], bounds: Sequence[tuple[float, float]]
    ) -> Search:
        """Search a box for the highest value of a function.

        Parameters
        ----------
        function : callable
            Takes an array with one entry for each pair of bounds, and returns a number. Return NaN
            for a point that is not allowed: a value that is not finite never wins.
        bounds : list of (low, high)

        Returns
        -------
        Search

        Examples
        --------
        >>> import lessons_lib as ll
        >>> found = ll.RealGA().maximize(lambda x: -((x[0] - 3) ** 2), [(0, 10)])
        >>> found.x.round(4).tolist(), found.evaluations
        ([3.0], 30000)
        """
        if not callable(function):
            raise ValueError("maximize takes the function itself, and then its bounds.")

        def score(points: Floats) -> Floats:
            values = [function(x) for x in points.copy()]  # it may change its argument
            for value in values:
                if np.size(value) != 1 or np.asarray(value).dtype.kind not in "fiub":
                    raise ValueError(f"The function must return one number, not {value!r}.")
            return np.array([np.ravel(value)[0] for value in values], dtype=float)

        return self.search(score, plain_box(bounds))

    def evolve(self, score: Score, space: Space) -> Iterator[tuple[Floats, Floats, float]]:
        """Yield each generation's points and values, and the best value so far, without end.

        With `crowding` these are the children, before they compete with the adults. After a
        dynamic restart, the best value so far may belong to an earlier generation.
        """
        rng, top, width = seeded_state(self.seed), self.top, space.box.shape[1]
        genes_needed = self._members * width
        check_count("population times restarts times parameters", genes_needed, most=MOST_GENES)
        size = int(self.population)
        newcomers = max(round(self.immigrants * size), 1) if self.immigrants else 0
        genes = np.empty((self._members, width))
        immigrate(genes, size, size, top, rng)  # at first everybody is a newcomer
        adults, adult_values = genes.copy(), np.full(len(genes), -np.inf)
        elites, record = np.full((self.restarts, 2 * width + 1), -np.inf), -math.inf
        stalls = Stalls(self.restarts, self.restart_after or math.inf, self.margin or 0.0)
        box, normals, needs = space
        while True:
            points = decode(genes, top, box, normals, needs, rng)
            values = score(points)
            record = max(record, keep_elites(genes, points, values, elites))
            yield points, values, record
            if self.crowding:
                crowd(adults, adult_values, genes, values, size, int(self.crowding), rng)
                genes, values = adults.copy(), adult_values.copy()
            genes = self.breed(genes, values, rng)
            if newcomers:
                immigrate(genes, size, newcomers, top, rng)
            if self.restart_after:
                for island in stalls.due(elites[:, -1]):
                    rows = slice(island * size, (island + 1) * size)
                    immigrate(genes[rows], size, size, top, rng)
                    # Its elite goes too, or that would draw the new run back to the old hill.
                    elites[island] = adult_values[rows] = -np.inf

    def search(self, score: Score, space: Space) -> Search:
        """Evolve until the generations or the budget are used up, or progress stalls."""
        cost, count = self._members, self._affordable_generations
        history: list[float] = []
        stopped_on = "generations" if count == self.generations else "budget"
        run = zip(range(count), self.evolve(score, space), strict=False)
        for done, (points, values, best) in with_progress(run, count, "generations", self.progress):
            # Elitism keeps the best point in every generation, unless its run is restarted.
            if not (self.restart_after and history and best == history[-1]):
                best_points, best_values = points, values
            history.append(best)
            if (
                self.margin
                and not self.restart_after
                and done >= self.patience
                and best - history[-1 - self.patience] < self.margin
            ):
                stopped_on = "margin"
                break
        if best == -math.inf:
            raise ValueError(
                f"None of the {cost * len(history):,} points that were tried has a finite value. "
                "Check the function, and narrow the bounds to where it is defined."
            )
        spent = pd.RangeIndex(cost, cost * len(history) + 1, cost, name="evaluations")
        x = best_points[np.abs(best_values - best).argmin()]
        return Search(x, best, pd.Series(np.array(history), spent, name="best"), stopped_on)
