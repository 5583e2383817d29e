r"""Value at risk and expected shortfall.

One convention holds throughout. Both are **positive for a loss**, in the units of the returns, and
a `level` is the small probability :math:`p` of the tail:

.. math:: P(y < -\mathrm{VaR}) = p, \qquad \mathrm{ES} = -E[y \mid y < -\mathrm{VaR}]
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lessons_lib.core.paths import check_paths, mean_of_paths, require_finite_paths
from lessons_lib.core.predictive import Predictive
from lessons_lib.core.state import Paths, draw_paths
from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.options import check_choice, check_count, check_level
from lessons_lib.data.regressors import Table
from lessons_lib.data.sample import side_by_side
from lessons_lib.models.fit import Fit

METHODS = ("model", "historical")
PATHS = 100_000  # behind the risk over several steps
DAILY_PATHS, IN_THE_TAIL = 10_000, 100  # the fewest at each origin of a walk forward
ONE_STEP = "Historical simulation is for one step. For a sum over several, use the method 'model'."


def value_at_risk(
    fit: Fit,
    level: float = 0.01,
    method: str = "model",
    horizon: int = 1,
    seed: int = 0,
    *,
    x: Table | None = None,
) -> pd.Series:
    r"""Compute the value at risk and expected shortfall of the return after a fit's last one.

    .. math:: \mathrm{VaR} = -(m + \sqrt{h}\, q_p), \qquad
              \mathrm{ES} = -(m + \sqrt{h}\, E[z \mid z < q_p])

    Both are positive for a loss. For stochastic volatility :math:`h` is uncertain, and the quantile
    is that of the mixture over all its values. `walk_forward` gives the same for every day.

    Parameters
    ----------
    fit : Fit
    level : float
        The probability of a breach: 0.01 for what banks call the 99% VaR.
    method : {"model", "historical"}
        Where :math:`z` comes from: the model's distribution, or the fit's own standardised
        residuals (filtered historical simulation).
    horizon : int
        Beyond 1, the risk of the *sum* of that many returns, by simulating the model.
    seed : int
    x : DataFrame, optional
        The regressors on the days to come, as for ``fit.forecast``.

    Returns
    -------
    Series
        ``VaR`` and ``ES``.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> run = ll.ARCH(mean="zero").filter({"omega": 4.0, "alpha1": 0.0}, [1.0, -1.0])
    >>> value_at_risk(run, level=0.01).round(3).to_dict()
    {'VaR': 4.653, 'ES': 5.33}
    """
    if not isinstance(fit, Fit):
        raise ValueError(
            "value_at_risk takes a fit, such as GARCH().fit(y). A posterior has it as a method."
        )
    check_level(level)
    check_choice("method", method, METHODS)
    check_paths(horizon, PATHS)
    check_count("seed", seed, least=0)
    if horizon > 1 and method != "model":
        raise ValueError(ONE_STEP)
    rows, state = fit.future_rows(horizon, x), fit.state()
    if horizon > 1:
        paths = draw_paths(state, horizon, PATHS, np.random.default_rng(seed), rows)
        return pd.Series(risk_of_sum(fit.model.name, paths, level), ["VaR", "ES"])
    tomorrow = state.predictive(rows)
    if method == "model":
        return pd.Series(tomorrow.risk(level), ["VaR", "ES"])
    z = fit.moments.std_residuals(fit.sample.y)
    return pd.Series(historical_risk(tomorrow, z, level), ["VaR", "ES"])


def read_tails(risk: float | Iterable[float], method: str) -> list[float]:
    """Check the arguments ``risk`` and ``risk_method`` of a walk forward."""
    tails = list(risk) if isinstance(risk, Iterable) else [risk]
    for tail in tails:
        check_level(tail)
    check_choice("risk_method", method, METHODS)
    return tails


def risk_of_sum(name: str, paths: Paths, tail: float) -> tuple[float, float]:
    """Read VaR and ES off the sums of a model's simulated paths, one in each row."""
    require_finite_paths(*paths)
    sums = paths[0].sum(axis=1)
    var = sample_risk(sums, tail)[0]
    return var, -float(mean_of_paths(sums[sums <= -var], f"{name}'s expected shortfall"))


def daily_paths(tails: Sequence[float]) -> int:
    """Choose the number of paths at each origin, so that enough of them reach the tail."""
    return max(DAILY_PATHS, math.ceil(IN_THE_TAIL / min(tails)))


def risk_columns(tail: float) -> list[str]:
    """Name the columns of a table of forecasts that hold VaR and ES."""
    return [f"VaR {tail:g}", f"ES {tail:g}"]


def breaches(returns: SeriesLike, var: SeriesLike) -> NDArray[np.int64]:
    """Mark with 1 each day whose return is below minus its VaR."""
    y, limit = side_by_side(returns=returns, var=var)
    require_losses(limit)
    return (y < -limit).astype(np.int64)


def require_losses(var: Floats) -> None:
    """Refuse a VaR with the other sign."""
    if (var < 0).all():
        raise ValueError("Every VaR is negative. Here a VaR is a loss, so pass minus the quantile.")


def require_deeper(es: Floats, var: Floats) -> None:
    """Refuse an ES that cannot be the mean beyond its VaR."""
    if (es < var).any():
        raise ValueError("Each ES must be at least its VaR. Are the two swapped?")


def historical_risk(tomorrow: Predictive, z: Floats, tail: float) -> tuple[float, float]:
    """Compute VaR and ES of a return whose shock is like one of the past ones."""
    (var, es), volatility = sample_risk(z, tail), math.sqrt(tomorrow.variance)
    return volatility * var - tomorrow.mean, volatility * es - tomorrow.mean


def sample_risk(outcomes: Floats, tail: float) -> tuple[float, float]:
    """Read VaR and ES off a sample.

    A new draw falls below the k-th worst of n with probability k / (n + 1), so that is the rank to
    interpolate at. NumPy's default quantile would be breached too often.
    """
    if (len(outcomes) + 1) * tail < 1:
        raise ValueError(
            f"A level of {tail:g} cannot be read off {len(outcomes)} residuals: it needs "
            f"{math.ceil(1 / tail) - 1}. Use more data, or method='model'."
        )
    quantile = float(np.quantile(outcomes, tail, method="weibull"))
    return -quantile, -float(outcomes[outcomes <= quantile].mean())
