"""Simulated and forecast paths: a guard against explosions, and their quantiles."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lessons_lib.series.arrays import Floats
from lessons_lib.series.options import check_choice, check_fraction

PATHS = 20_000  # behind a forecast that has no formula


def require_finite_paths(returns: Floats, variance: Floats) -> None:
    """Say so if a path has exploded, rather than hand back infinities or zeros."""
    sound = np.isfinite(returns) & np.isfinite(variance) & (variance > 0)
    finite = np.atleast_2d(sound).all(axis=0)
    if (variance < 0).any():
        raise ValueError(
            f"The variance turns negative at step {finite.argmin() + 1}. A regressor in the "
            "variance, or a negative weight, has taken away more than there was. EGARCH cannot."
        )
    if not finite.all():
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
    table = np.quantile(values, quantiles, axis=0).T
    return pd.DataFrame(table, index=horizons(len(table)), columns=list(quantiles))


def horizons(count: int) -> pd.RangeIndex:
    """Label the rows of a forecast: 1 is the step after the last observation."""
    return pd.RangeIndex(1, count + 1, name="horizon")
