"""From simulated log returns to the level of a price."""

import numpy as np
import pandas as pd

from lessons_lib.data.frames import present
from lessons_lib.data.options import check_count, check_flag, check_fraction, is_between
from lessons_lib.data.returns import log_returns
from lessons_lib.data.sample import Sample, as_sample
from lessons_lib.data.units import must_be_per_cent, recorded_scale

MATCHED = 20  # the latest returns, which must be those of the prices
TAIL_PATHS = 10  # the fewest paths beyond each end of an interval


def interval_quantiles(coverage: float, paths: int) -> list[float]:
    """List the probabilities of the median, the lower end and the upper end."""
    check_fraction("level", coverage)
    check_count("paths", paths)
    tail = (1 - coverage) / 2
    if round(paths * tail, 6) < TAIL_PATHS:
        raise ValueError(
            f"With level={coverage}, fewer than {TAIL_PATHS} of {paths:,} paths would lie beyond "
            "each end of the interval. Ask for more paths, or a lower level."
        )
    return [0.5, tail, 1 - tail]


def price_and_scale(
    returns: Sample, last_price: float | pd.Series, percent: bool | None
) -> tuple[float, float]:
    """Give the last price, and the number by which its log returns were multiplied."""
    if percent is not None:
        check_flag("percent", percent)
    stated = None if percent is None else 100.0 if percent else 1.0
    if isinstance(last_price := present(last_price), pd.Series):
        known: float | None = _scale_of(returns, last_price)
        price = float(last_price.iloc[-1])
    elif is_between(last_price, 0):
        known, price = recorded_scale(returns.y, returns.unit_record), float(last_price)
    else:
        raise ValueError(
            f"last_price must be a positive number, or the Series of prices, not {last_price!r}."
        )
    if stated and known and not np.isclose(known, stated, rtol=1e-3):
        raise ValueError(
            f"percent={percent}, but the fitted series is {known:.4g} times the log returns of "
            "its prices. Leave percent out."
        )
    if not (known or stated):
        _require_per_cent(returns)
    return price, known or stated or 100.0


def price_table(price: float, log_changes: pd.DataFrame) -> pd.DataFrame:
    """Turn the three quantiles of the log change into prices: exp keeps their order."""
    with np.errstate(over="ignore"):
        table = pd.DataFrame(price * np.exp(log_changes), log_changes.index)
    if not (np.isfinite(table) & (table > 0)).all(axis=None):
        raise ValueError("The price leaves the range of floating point. Check the returns' unit.")
    table.columns = pd.Index(["median", "lower", "upper"])
    return table


def _require_per_cent(returns: Sample) -> None:
    if returns.y.min() > 0:
        raise ValueError(
            "The fitted series is always positive, so it looks like prices or gross returns, and "
            "this forecast needs a model of log returns. Fit log_returns(prices), or if it is log "
            "returns, say so with percent=."
        )
    # A record that no longer holds shows that the returns were changed, perhaps in their unit.
    if returns.unit_record or not must_be_per_cent(returns.y):
        raise ValueError(
            f"The returns have a standard deviation of {returns.y.std():.2g}, and nothing "
            "shows whether they are in decimals or in per cent. Say which with percent=False or "
            "percent=True, or pass the Series of prices in place of the last one."
        )


def _scale_of(returns: Sample, prices: pd.Series) -> float:
    as_sample(prices.iloc[-MATCHED - 1 :]).require_length(3, "finding the returns' unit")
    theirs = log_returns(prices.iloc[-MATCHED - 1 :], percent=False).to_numpy()
    count = min(len(theirs), len(returns.y))
    theirs, ours = theirs[-count:], returns.y[-count:]
    scale = float(ours @ theirs / (theirs @ theirs)) if theirs.any() else 0.0
    if scale <= 0 or np.abs(ours - scale * theirs).max() > 1e-4 * np.abs(ours).max():
        raise ValueError(
            "The fitted series does not end with the log returns of these prices. Give the prices "
            f"up to {returns.place(-1)}, or only the price of that day. If you fitted simple "
            "returns or changes, fit log_returns(prices) instead."
        )
    return scale
