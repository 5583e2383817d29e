"""What the study varies, and the work on one simulated series."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from lessons_lib.data.options import MOST_MEMBERS, check_choice, check_count
from lessons_lib.models.garch import GARCH
from lessons_lib.optimise.genetic.binary import BinaryGA

MODEL = GARCH(mean="zero")
PROCESSES = {
    "A": {"omega": 0.01, "alpha1": 0.15, "beta1": 0.80},
    "B": {"omega": 0.01, "alpha1": 0.50, "beta1": 0.35},
    "C": {"omega": 0.01, "alpha1": 0.80, "beta1": 0.15},
    "D": {"omega": 0.01, "alpha1": 0.04, "beta1": 0.94},
}
LENGTH = 500
TEMPERATURE = BinaryGA.paper().temperature  # of the paper's fitness, exp(log-likelihood / 800)
# The budgets of the paper's Table 2, and more where its Figure 3 needs them.
TABLE_2 = (1000, *range(2000, 20_000, 2000), *range(20_000, 100_001, 20_000))
CHECKPOINTS = tuple(sorted({*TABLE_2, 100, 200, 500, 1500, 3000, 5000, 30_000}))
KEYS = ["reading", "process", "series", "population", "restarts"]
DECIMALS = 4  # of a gap


@dataclass(frozen=True)
class Design:
    """The settings of a study. The defaults are the paper's, under both readings.

    Attributes
    ----------
    readings : tuple of {"bit", "chromosome"}
        What the mutation rate of 0.1 applies to: `BinaryGA`'s ``mutation_unit``.
    processes : tuple of {"A", "B", "C", "D"}
    series : int
        How many series are simulated from each process.
    populations, restarts : tuple of int
        Every pair of the two is one allocation.
    budget : int
        The evaluations that each allocation may spend on each series.
    seed : int

    Examples
    --------
    >>> len(Design().tasks), Design(budget=2500).checkpoints
    (400, [100, 200, 500, 1000, 1500, 2000, 2500])
    """

    readings: tuple[str, ...] = ("bit", "chromosome")
    processes: tuple[str, ...] = tuple(PROCESSES)
    series: int = 50
    populations: tuple[int, ...] = (10, 20, 50, 70, 100)
    restarts: tuple[int, ...] = (1, 5, 10, 20)
    budget: int = 100_000
    seed: int = 0

    def __post_init__(self) -> None:
        for name in ("readings", "processes", "populations", "restarts"):
            values = getattr(self, name)
            if not isinstance(values, tuple | list) or not 0 < len(set(values)) == len(values):
                raise ValueError(f"{name} must be a list of different values, not {values!r}.")
        for process in self.processes:
            check_choice("process", process, PROCESSES)
        check_count("budget", self.budget)
        for reading, size, runs in product(self.readings, self.populations, self.restarts):
            options = {"mutation_unit": reading, "budget": self.budget, "seed": self.seed}
            BinaryGA.paper(size, self.budget, runs, **options)  # it names a setting that is wrong
        check_count("series", self.series, most=MOST_MEMBERS)

    @property
    def tasks(self) -> list[tuple[str, str, int]]:
        """The independent pieces of work: each a reading, a process and a series."""
        return list(product(self.readings, self.processes, range(self.series)))

    @property
    def checkpoints(self) -> list[int]:
        """The numbers of evaluations at which progress is recorded."""
        return [spent for spent in CHECKPOINTS if spent < self.budget] + [self.budget]


def allocations(design: Design | None = None) -> pd.DataFrame:
    """List the ways to spend the budget: the paper's Table 1. Generations are rounded up.

    Examples
    --------
    >>> allocations().iloc[12].to_dict()
    {'restarts': 1, 'generations': 1429, 'population': 70}
    """
    design = design or Design()
    rows = [
        (runs, math.ceil(design.budget / (runs * size)), size)
        for size, runs in product(design.populations, design.restarts)
    ]
    return pd.DataFrame(rows, columns=["restarts", "generations", "population"])


def simulate(process: str, series: int, seed: int = 0) -> pd.Series:
    """Simulate one of the study's series, after 500 steps of burn-in.

    Examples
    --------
    >>> len(simulate("A", series=0))
    500
    """
    check_choice("process", process, PROCESSES)
    return MODEL.simulate(PROCESSES[process], LENGTH, _seed(seed, ord(process), series))["returns"]


def optimum(y: pd.Series) -> float:
    """Find the highest log-likelihood, by Newton's method from the usual starts and 24 more."""
    starts = [
        {"omega": (1 - kappa) * y.var(), "alpha1": kappa * share, "beta1": kappa * (1 - share)}
        for kappa, share in product((0.3, 0.7, 0.9, 0.97, 0.99, 0.999), (0.005, 0.05, 0.3, 0.9))
    ]
    return max(MODEL.fit(y, start=start).loglik for start in [None, *starts])


def run_task(design: Design, reading: str, process: str, series: int) -> pd.DataFrame:
    """Try every allocation on one series, and record the gap to the optimum at each checkpoint.

    A gap is NaN before the first generation is paid for. Each run's seed comes from its own
    labels, so its result does not depend on what else is run, or where, or in which order.
    """
    y = simulate(process, series, design.seed)
    best, rows = optimum(y), {}
    for runs, generations, size in allocations(design).to_numpy().tolist():
        seed = _seed(design.seed, ord(process), series, size, runs)
        ga = BinaryGA.paper(
            size, generations, runs, mutation_unit=reading, seed=seed, progress=False
        )
        history = MODEL.fit(y, optimizer=ga).history
        assert history is not None
        reached = history.reindex([*design.checkpoints[:-1], history.index[-1]], method="ffill")
        rows[reading, process, series, size, runs] = (best - reached.to_numpy()).round(DECIMALS)
    index = pd.MultiIndex.from_tuples(rows, names=KEYS)
    return pd.DataFrame(
        list(rows.values()), index, pd.Index(design.checkpoints, name="evaluations")
    )


def _seed(*labels: int) -> int:
    return int(np.random.SeedSequence([len(labels), *labels]).generate_state(1)[0])
