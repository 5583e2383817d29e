"""Simulated and forecast paths: a guard against explosions, and their tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lessons_lib.data.arrays import Floats
from lessons_lib.data.future import Dates, future_dates
from lessons_lib.data.options import (
    MOST_DRAWS,
    MOST_STEPS,
    check_choice,
    check_count,
    check_fraction,
)
from lessons_lib.data.regressors import Table

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)  # of a fan
PATHS = 20_000  # behind a forecast that has no formula
ONE_PATH = 0.25  # the largest share of a mean that a single simulated path may supply
NOISE = 0.1  # and the largest standard error, as a share of that mean


def check_paths(horizon: int, paths: int) -> None:
    """Refuse a simulation that is too large, before any of it is drawn."""
    check_count("horizon", horizon, most=MOST_STEPS)
    check_count("paths", paths)
    draws = int(horizon) * int(paths)
    check_count(f"A horizon of {horizon:,} times {paths:,} paths", draws, most=MOST_DRAWS)


def mean_of_paths(values: Floats, what: str) -> Floats:
    """Average over the paths, one in each row, unless the answer would be a matter of the seed."""
    sizes = np.abs(values)
    with np.errstate(all="ignore"):  # the caller reports a path that has overflowed
        shares = sizes / sizes.sum(axis=0)
    noise = shares.std(axis=0) * len(values) ** 0.5
    lopsided = (shares.max(axis=0) > ONE_PATH) | (noise > NOISE)
    if lopsided.any():
        step = f" for step {lopsided.argmax() + 1}" if values.ndim > 1 else ""
        raise ValueError(
            f"{what}{step} rests on one of its {len(values):,} simulated paths, or on a few, so "
            "another seed would give another answer, and the true one may be infinite. Ask for "
            "fewer steps, or for the quantiles that fit.fan() gives."
        )
    return np.asarray(values.mean(axis=0))


def require_finite_paths(returns: Floats, variance: Floats) -> None:
    """Say so if a path has exploded, rather than hand back infinities or zeros."""
    sound = np.isfinite(returns) & np.isfinite(variance) & (variance > 0)
    if sound.all():
        return
    finite = np.atleast_2d(sound).all(axis=0)
    if (variance < 0).any():
        raise ValueError(
            f"The variance turns negative at step {finite.argmin() + 1}. A regressor in the "
            "variance, or a negative weight, has taken away more than there was. EGARCH cannot."
        )
    raise ValueError(
        f"The path exploded: it left the range of floating point at step {finite.argmin() + 1}."
        " These parameters are explosive; ask for fewer steps, or lower the persistence."
    )


def fan_table(
    returns: Floats, variance: Floats, of: str, quantiles: Sequence[float]
) -> pd.DataFrame:
    """Reduce many paths, one in each row, to their quantiles at each step."""
    check_choice("of", of, ("volatility", "variance", "returns", "cumulative"))
    for quantile in quantiles:
        check_fraction("Each quantile", quantile)
    require_finite_paths(returns, variance)
    if of in ("volatility", "variance"):
        values = np.sqrt(variance) if of == "volatility" else variance
    else:
        values = returns.cumsum(axis=1) if of == "cumulative" else returns
    # This is numpy.quantile, which would take three times as long to select as this does to sort.
    ordered = values.T.copy()
    ordered.sort()
    ranks = np.multiply(quantiles, len(values) - 1)
    below, above = ordered[:, np.floor(ranks).astype(int)], ordered[:, np.ceil(ranks).astype(int)]
    table = below + (above - below) * (ranks % 1)
    return pd.DataFrame(table, index=horizons(len(table)), columns=list(quantiles))


def forecast_table(mean: ArrayLike, variance: Floats, steps: pd.Index) -> pd.DataFrame:
    """Lay a forecast out, with a row for each step."""
    require_finite_paths(np.asarray(mean), variance)
    return pd.DataFrame(
        {"mean": mean, "variance": variance, "volatility": np.sqrt(variance)}, steps
    )


def steps_ahead(past: pd.Index, horizon: int, dates: Dates, x: Table | None = None) -> pd.Index:
    """Label the rows of a forecast by number, or by the dates that follow the `past`."""
    if dates is None or dates is False:
        return horizons(horizon)
    return future_dates(past, horizon, dates, x)


def horizons(count: int) -> pd.RangeIndex:
    """Label the rows of a forecast: 1 is the step after the last observation."""
    return pd.RangeIndex(1, count + 1, name="horizon")
