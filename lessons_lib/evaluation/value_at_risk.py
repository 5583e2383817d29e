"""The one way to the value at risk and the expected shortfall of any result."""

from typing import Any, cast, overload

import numpy as np
import pandas as pd

from lessons_lib.core.paths import check_paths
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice, check_count, check_level
from lessons_lib.data.regressors import Table, future_rows
from lessons_lib.evaluation.risk import METHODS, Request
from lessons_lib.models.collection import FitCollection
from lessons_lib.models.fit import Fit
from lessons_lib.models.joint.fit import JointFit
from lessons_lib.models.joint.state import PortfolioState, portfolio_residuals
from lessons_lib.models.joint.table import Weights, read_weights
from lessons_lib.models.model import all_regressors
from lessons_lib.sv.bayes.posterior import Posterior

PATHS = 100_000  # behind the risk over several steps
FEW_SERIES = 5  # a portfolio of more gets fewer paths, in proportion


@overload
def value_at_risk(
    fit: FitCollection, level: float = ..., method: str = ..., horizon: int = ..., seed: int = ...,
    *, x: Table | None = ...,
) -> pd.DataFrame: ...  # fmt: skip
@overload
def value_at_risk(
    fit: Fit | JointFit | Posterior, level: float = ..., method: str = ..., horizon: int = ...,
    seed: int = ..., *, x: Table | None = ..., weights: Weights | None = ...,
) -> pd.Series: ...  # fmt: skip
def value_at_risk(
    fit: Any, level: float = 0.01, method: str = "model", horizon: int = 1, seed: int = 0,
    *, x: Table | None = None, weights: Weights | None = None,
) -> pd.Series | pd.DataFrame:  # fmt: skip
    r"""Compute the value at risk and expected shortfall of the return after a fit's last one.

    .. math:: \mathrm{VaR} = -(m + \sqrt{h}\, q_p), \qquad
              \mathrm{ES} = -(m + \sqrt{h}\, E[z \mid z < q_p])

    Both are positive for a loss. For stochastic volatility :math:`h` is uncertain, and the quantile
    is that of the mixture over all its values. `walk_forward` gives the same for every day.

    Parameters
    ----------
    fit : Fit, JointFit, Posterior, or the result of `fit_each`
    level : float
        The probability of a breach: 0.01 for what banks call the 99% VaR.
    method : {"model", "historical", "evt"}
        Where :math:`z` comes from: the model's distribution; the fit's own standardised residuals
        (filtered historical simulation); or those with a generalised Pareto tail fitted to their
        worst tenth (extreme-value theory). For plain historical simulation, fit
        `HistoricalSimulation`.
    horizon : int
        Beyond 1, the risk of the *sum* of that many returns. Each simulated shock then moves the
        next day's variance, and a portfolio's correlations.
    seed : int
    x : DataFrame, optional
        The regressors on the days to come, as for ``fit.forecast``.
    weights : dict or list
        For a fit of several series: the portfolio, whose return is their weighted sum.

    Returns
    -------
    Series
        ``VaR`` and ``ES``. For the result of `fit_each`, a DataFrame with a row for each series.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> run = ll.ARCH(mean="zero").filter({"omega": 4.0, "alpha1": 0.0}, [1.0, -1.0])
    >>> value_at_risk(run, level=0.01).round(3).to_dict()
    {'VaR': 4.653, 'ES': 5.33}
    >>> both = ll.DCC().fit(ll.log_returns(ll.load_dataset("ecb_euro_rates")[["usd", "gbp"]]))
    >>> value_at_risk(both, horizon=10, weights={"usd": 0.5, "gbp": 0.5}).round().tolist()
    [2.0, 2.0]
    """
    check_level(level)
    check_choice("method", method, METHODS)
    check_paths(horizon, PATHS)
    check_count("seed", seed, least=0)
    if not isinstance(fit, Fit | JointFit | Posterior | FitCollection):
        raise ValueError(f"value_at_risk takes a fit, such as GARCH().fit(y), not {type(fit)}.")
    if isinstance(fit, JointFit) == (weights is None):
        raise ValueError(
            "weights= describes a portfolio, so a fit of several series, such as DCC's, needs it, "
            "and no other takes it. Separate fits do not know how their series move together."
        )
    if isinstance(fit, Posterior):
        return fit.value_at_risk(level, method, horizon, seed)
    if isinstance(fit, FitCollection):
        return fit.tabulate(lambda one: value_at_risk(one, level, method, horizon, seed, x=x))

    request = Request([level], method, horizon)
    if isinstance(fit, JointFit):
        state, z, rows = _of_portfolio(fit, cast(Weights, weights), request, x)
        paths = max(PATHS * FEW_SERIES // max(len(state.held), FEW_SERIES), request.fewest_paths)
    else:
        state, rows, paths = fit.state(), fit.future_rows(horizon, x), PATHS
        z = fit.moments.std_residuals(fit.sample.y) if request.needs_past else np.empty(0)
    if horizon == 1:
        return pd.Series(request.of_tomorrow(state, z, rows)[0], ["VaR", "ES"])
    (risk,) = request.of_sum(state, z, rows, paths, np.random.default_rng(seed), fit.model.name)
    return pd.Series(risk, ["VaR", "ES"])


def _of_portfolio(
    fit: JointFit, weights: Weights, request: Request, x: Table | None
) -> tuple[Any, Floats, Floats | None]:
    """Give a portfolio's state, any residuals that are needed, and the regressors to come."""
    vector, margins = read_weights(weights, fit.returns.columns), list(fit.margins.values())
    names = all_regressors(margin.model for margin in margins)
    rows = future_rows(margins[0].sample, x, names, fit.model.name, request.horizon)
    z = portfolio_residuals(fit, vector) if request.needs_past else np.empty(0)
    return PortfolioState(fit, vector, request.needs_past and request.horizon > 1), z, rows
