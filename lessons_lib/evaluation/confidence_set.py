"""The model confidence set: all the models that the data cannot tell from the best."""

import math

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats
from lessons_lib.data.frames import as_pandas
from lessons_lib.data.options import MOST_DRAWS, check_count, is_between
from lessons_lib.data.sample import as_sample

FEWEST_BLOCKS = 4
MOST_MODELS = 1000
ROUNDING = 1e-12  # of the losses' size: a smaller difference is none


def model_confidence_set(
    losses: pd.DataFrame,
    level: float = 0.1,
    seed: int = 0,
    *,
    block: int | None = None,
    draws: int = 2000,
) -> pd.DataFrame:
    r"""Find a set of models that holds the best with a probability of about ``1 - level``.

    This is Hansen, Lunde and Nason's (2011) procedure, with their range statistic. With
    :math:`\bar d_{ij}` for model :math:`i`'s mean loss less model :math:`j`'s,

    .. math:: T_R = \max_{i, j} \; \bar d_{ij} \big/ \mathrm{se}(\bar d_{ij})

    tests whether all the models are equally good. The model :math:`i` of that maximum is dropped,
    and the rest are tested again. A model's p-value is the largest of the tests up to its own.
    Errors and p-values come from a circular block bootstrap of the days.

    Parameters
    ----------
    losses : DataFrame
        A row for each day and a column for each model, as from `daily_losses`.
    level : float
        The probability of dropping a best model: 0.1 gives the 90% set.
    seed : int
    block : int, optional
        The length of the bootstrap's blocks. By default the square root of the number of days, or
        twice the horizon of `daily_losses` if that is more.
    draws : int
        The number of bootstrap samples.

    Returns
    -------
    DataFrame
        Each model's ``mean loss``, its ``pvalue`` and whether it is ``in set``, the best first.
        ``attrs["notes"]`` is that of `losses`.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=500)
    >>> losses = pd.DataFrame({"good": noise, "as good": noise[::-1] + 0.01, "poor": noise + 0.5})
    >>> model_confidence_set(losses)["in set"].to_dict()
    {'good': True, 'as good': True, 'poor': False}
    """
    losses = as_pandas(losses)
    values = _numbers(losses)
    if not is_between(level, 0, 0.5):
        raise ValueError(f"level must lie between 0 and 0.5, not {level!r}. A 90% set has 0.1.")
    check_count("seed", seed, least=0)
    if block is None:
        block = max(math.isqrt(len(values)), 2 * losses.attrs.get("horizon", 1))
    check_count("block", block)
    if len(values) < FEWEST_BLOCKS * block:
        raise ValueError(
            f"{len(values)} days are too few for a bootstrap in blocks of {block}: it needs "
            f"{FEWEST_BLOCKS} blocks. Use more days, or a shorter block=."
        )
    check_count(
        "draws", draws, least=math.ceil(1 / level), most=MOST_DRAWS // 10 // values.shape[1]
    )

    means = values.mean(axis=0)
    luck = _bootstrap_means(values - means, block, draws, np.random.default_rng(seed))
    pvalues = _eliminate(means, luck, ROUNDING * (np.abs(values).mean() or 1.0))
    table = pd.DataFrame(
        {"mean loss": means, "pvalue": pvalues, "in set": pvalues >= level}, losses.columns
    ).sort_values("mean loss", kind="stable")
    table.attrs["notes"] = losses.attrs.get("notes", {})
    return table


def _numbers(losses: object) -> Floats:
    if not isinstance(losses, pd.DataFrame) or losses.shape[1] < 2:
        raise ValueError(
            "Pass a table with a row for each day and a column for each of two or more models, "
            "such as daily_losses(contest(...))."
        )
    check_count("The number of models", losses.shape[1], most=MOST_MODELS)
    if "pvalue" in losses:
        raise ValueError("This is a table of results. Pass each day's losses, from daily_losses.")
    columns = []
    for name, column in losses.items():
        try:
            columns.append(as_sample(column).y)
        except ValueError as error:
            raise ValueError(f"In the losses of {name}: {error}") from None
    return np.column_stack(columns)


def _bootstrap_means(values: Floats, block: int, draws: int, rng: np.random.Generator) -> Floats:
    """Average samples that are made of random blocks of days. The last day leads to the first."""
    days = len(values)
    lengths = np.diff([*range(0, days, block), days])
    so_far = np.vstack([np.zeros_like(values[:1]), values, values[:block]]).cumsum(axis=0)
    starts = (rng.integers(days, size=len(lengths)) for _ in range(draws))
    return np.array([(so_far[at + lengths] - so_far[at]).sum(axis=0) / days for at in starts])


def _eliminate(means: Floats, luck: Floats, least_error: float) -> Floats:
    """Drop the models one by one, and give each its p-value. `luck` has a row for each draw."""
    count = len(means)
    errors = np.array([np.sqrt(((luck[:, [i]] - luck) ** 2).mean(axis=0)) for i in range(count)])
    errors, gaps = np.maximum(errors, least_error), means[:, None] - means
    ratios = np.where(np.abs(gaps) > least_error, gaps / errors, 0.0)

    left, dropped = list(range(count)), []
    while len(left) > 1:
        worst = ratios[np.ix_(left, left)].max(axis=1)
        dropped.append((left.pop(int(worst.argmax())), worst.max()))

    # Put the models back in the reverse order. Each adds only its own pairs to a draw's largest
    # ratio, so that the ratios of all the pairs in all the draws are never held at once.
    pvalues, by_luck = np.ones(count), np.zeros(len(luck))
    for model, statistic in reversed(dropped):
        own_pairs = np.abs(luck[:, [model]] - luck[:, left]) / errors[model, left]
        by_luck = np.maximum(by_luck, own_pairs.max(axis=1))
        pvalues[model] = (by_luck >= statistic).mean()
        left.append(model)
    order = [model for model, _ in dropped]
    pvalues[order] = np.maximum.accumulate(pvalues[order])
    return pvalues
