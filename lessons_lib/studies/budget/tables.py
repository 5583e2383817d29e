"""The paper's tables, and the standard errors that it lacks.

`gaps` is what ``run_study`` returns, cut to one reading: ``stored_results().loc["bit"]``.
"""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from lessons_lib.data.options import MOST_MEMBERS, check_count
from lessons_lib.data.sample import as_sample
from lessons_lib.estimation.search import default_starts
from lessons_lib.estimation.standardised import Standardised
from lessons_lib.optimise.evolution import search_space
from lessons_lib.optimise.genetic.binary import BinaryGA
from lessons_lib.studies.budget.design import MODEL, TABLE_2, TEMPERATURE, optimum, simulate

ALLOCATION: list[Hashable] = ["population", "restarts"]


def fitness_ratios(gaps: pd.DataFrame) -> pd.DataFrame:
    r"""Convert to the paper's measure: the mean over series of :math:`\exp(-\text{gap} / 800)`.

    Examples
    --------
    >>> from lessons_lib.studies.budget import stored_results
    >>> bool(fitness_ratios(stored_results().loc["bit"])[100_000].min() > 0.999)
    True
    """
    return _means(gaps.apply(lambda gap: np.exp(-gap / TEMPERATURE)))


def best_allocations(gaps: pd.DataFrame, budgets: Sequence[int] = TABLE_2) -> pd.DataFrame:
    """Find the best (population, restarts) for each budget and process: the paper's Table 2.

    Examples
    --------
    >>> from lessons_lib.studies.budget import stored_results
    >>> best_allocations(stored_results().loc["bit"]).shape
    (15, 4)
    """
    ratios = fitness_ratios(gaps)
    ratios = ratios[[budget for budget in budgets if budget in ratios]]
    winners = {
        process: table.droplevel("process").idxmax().map(lambda pair: tuple(map(int, pair)))
        for process, table in ratios.groupby("process")
    }
    return pd.DataFrame(winners)


def paired_difference(
    gaps: pd.DataFrame, first: tuple[int, int], second: tuple[int, int]
) -> pd.DataFrame:
    """Compare two allocations, each a (population, restarts), on the same series.

    Returns
    -------
    DataFrame
        For each budget, the mean ``difference`` (the first's gap less the second's, so negative if
        the first is better) and its standard ``error``.

    Examples
    --------
    >>> from lessons_lib.studies.budget import stored_results
    >>> list(paired_difference(stored_results().loc["bit"], (50, 1), (50, 20)).columns)
    ['difference', 'error']
    """
    runs = _one_reading(gaps)
    size, restarts = (runs.index.get_level_values(str(level)) for level in ALLOCATION)
    sides = []
    for pair in (first, second):
        sides.append(runs[(size == pair[0]) & (restarts == pair[1])].droplevel(ALLOCATION))
        if sides[-1].empty:
            raise ValueError(f"No allocation has (population, restarts) = {pair}.")
    differences = (sides[0] - sides[1]).dropna(axis=1)
    return pd.DataFrame({"difference": differences.mean(), "error": differences.sem()})


def logistic_regression(gaps: pd.DataFrame) -> pd.DataFrame:
    """Explain the fitness ratio by log time, restarts, population and both: the paper's Table 3.

    The points are the checkpoints, and the smallest allocation is the baseline. The rows of one
    curve are not independent, so the table describes the curves and tests nothing.

    Examples
    --------
    >>> from lessons_lib.studies.budget import stored_results
    >>> list(logistic_regression(stored_results().loc["bit"]).index[:3])
    ['log(t)', 'R = 5', 'R = 10']
    """
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    columns = {}
    for process, table in fitness_ratios(gaps).groupby("process"):
        points = table.melt(ignore_index=False).dropna().reset_index()
        runs = {f"R = {r}": points["restarts"] == r for r in np.unique(points["restarts"])[1:]}
        sizes = {f"N = {n}": points["population"] == n for n in np.unique(points["population"])[1:]}
        both = {f"{r} × {n}": runs[r] & sizes[n] for n in sizes for r in runs}
        time = np.log(points["evaluations"].astype(float))
        regressors = pd.DataFrame({"constant": 1.0, "log(t)": time, **runs, **sizes, **both})
        fit = GLM(points["value"], regressors.astype(float), Binomial()).fit()
        columns[process] = {**fit.params.drop("constant"), "residual deviance": fit.deviance}
    return pd.DataFrame(columns)


def beta_estimates(series: int = 1000, process: str = "D") -> pd.DataFrame:
    """Estimate beta on many series, as behind the paper's Figure 1.

    Returns
    -------
    DataFrame
        Beta from Newton's method with ``one start`` and with ``several starts``, and the ``gap`` in
        log-likelihood between the two.

    Examples
    --------
    >>> beta_estimates(series=3).shape
    (3, 3)
    """
    check_count("series", series, most=MOST_MEMBERS)
    rows = []
    for y in (simulate(process, number) for number in range(series)):
        local = MODEL.fit(y, start={"omega": 0.1 * y.var(), "alpha1": 0.1, "beta1": 0.8})
        best = MODEL.fit(y)
        rows.append((local.theta[-1], best.theta[-1], best.loglik - local.loglik))
    return pd.DataFrame(rows, columns=["one start", "several starts", "gap"])


def random_fitness(process: str, series: int = 50) -> float:
    """Find the mean fitness ratio of a chromosome drawn at random: where every search begins.

    Examples
    --------
    >>> 0.5 < random_fitness("A", series=2) < 1
    True
    """
    check_count("series", series, most=MOST_MEMBERS)
    ratios = []
    for number in range(series):
        task = Standardised(MODEL, as_sample(simulate(process, number)))
        ga = BinaryGA.paper(1000, seed=number)
        space = search_space(MODEL.parameters, task.region, default_starts(task).points, ga.scale)
        _, values, _ = next(ga.evolve(task.likelihood.scorer(), space))
        ratios.append(np.exp((values - optimum(pd.Series(task.sample.y))) / TEMPERATURE).mean())
    return float(np.mean(ratios))


def _means(gaps: pd.DataFrame) -> pd.DataFrame:
    return _one_reading(gaps).groupby(["process", *ALLOCATION]).mean()


def _one_reading(gaps: pd.DataFrame) -> pd.DataFrame:
    if "reading" not in gaps.index.names:
        return gaps
    if len(gaps.index.unique("reading")) > 1:
        raise ValueError("These results hold two readings. Pick one, as in results.loc['bit'].")
    return gaps.droplevel("reading")
