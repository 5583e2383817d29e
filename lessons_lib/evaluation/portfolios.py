"""Replay history with several series: a portfolio's risk, or a hedge, as known at the time."""

import math
import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from lessons_lib.core.notes import Note
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_count
from lessons_lib.data.regressors import Table, with_regressors
from lessons_lib.data.sample import Sample, as_sample
from lessons_lib.estimation.notes import LIKE_PRICES
from lessons_lib.evaluation.replay import Replay, forecasts_table, is_finished, refit_columns
from lessons_lib.evaluation.risk import read_request
from lessons_lib.evaluation.schedule import make_schedule, with_risk
from lessons_lib.evaluation.walking import require_known_ahead
from lessons_lib.models.joint.fit import JointFit
from lessons_lib.models.joint.model import JointModel
from lessons_lib.models.joint.state import JointState, PortfolioState, portfolio_residuals
from lessons_lib.models.joint.table import Returns, Weights, as_returns, place_of, read_weights
from lessons_lib.models.model import all_regressors


def walk_portfolio(
    model: JointModel, returns: Returns, weights: Weights, start: Any = 1000, refit_every: int = 1,
    window: int | None = None, *, risk: float | Iterable[float] = (), risk_method: str = "model",
    risk_horizon: int = 1, x: Table | None = None, known_ahead: Sequence[str] = (),
    seed: int = 0, n_jobs: int = 1, progress: bool = True,
) -> pd.DataFrame:  # fmt: skip
    r"""Forecast a portfolio's next return, as could have been done at the time.

    .. math:: \mathrm{VaR}_t = -\left(w^\top m_t + q_p \sqrt{w^\top H_t w}\right)

    Between refits the parameters and the target stay, and the filters take in each new day, as with
    `walk_forward`.

    Parameters
    ----------
    model : DCC, CCC or EWMACovariance
    returns : DataFrame
    weights : dict or list
        By column, and the same on every day. The portfolio's return is the weighted sum of the
        returns, which for log returns is an approximation.
    start, refit_every, window, risk, risk_horizon, x, known_ahead, seed, n_jobs, progress
        As for `walk_forward`.
    risk_method : {"model", "historical", "evt"}
        Where :math:`q_p` comes from: the model's ``dist``, or the portfolio's own standardised
        residuals that are known at the origin, as they are or with a Pareto tail.

    Returns
    -------
    DataFrame
        That of `walk_forward`, for `backtest` and `league_table`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> returns = ll.load_dataset("us_indices")[["sp500", "nasdaq"]].apply(ll.log_returns)
    >>> table = walk_portfolio(ll.DCC(), returns, [0.5, 0.5], "2018", refit_every=125, risk=0.01)
    >>> ll.backtest(table)[["days", "expected"]].astype(float).round(2).tolist()
    [251.0, 2.51]
    """
    table, sample = _checked(model, returns, x)
    vector = read_weights(weights, table.columns)
    request = read_request(risk, risk_method, risk_horizon)
    schedule = with_risk(make_schedule(sample, start, refit_every, window, 1), request)
    require_known_ahead(model.margin_models(table.columns).values(), known_ahead, risk_horizon)
    check_count("seed", seed, least=0)
    portfolio = sample.with_values(table.to_numpy() @ vector)
    replay = PortfolioReplay(
        model, portfolio, schedule, True, request, seed=seed, table=table, weights=vector
    )
    return forecasts_table(replay, replay.walk(n_jobs, progress))


def walk_hedge(
    model: JointModel, returns: Returns, first: Hashable, second: Hashable, start: Any = 1000,
    refit_every: int = 1, window: int | None = None,
    *, x: Table | None = None, n_jobs: int = 1, progress: bool = True,
) -> pd.DataFrame:  # fmt: skip
    r"""Hedge one series with another, at the ratio that could have been chosen the evening before.

    .. math:: \beta_t = h_{12,t} / h_{22,t}, \qquad \text{hedged}_t = y_{1,t} - \beta_t y_{2,t}

    The better model leaves the smaller squares: `diebold_mariano` compares ``hedged ** 2``.

    Parameters
    ----------
    model, returns, start, refit_every, window, x, n_jobs, progress
        As for `walk_portfolio`. The model is fitted to all the columns.
    first, second
        The column that is held, and the one that is sold against it.

    Returns
    -------
    DataFrame
        Indexed by the ``target`` day: the forecast ``correlation`` and ``hedge ratio``, and the
        ``unhedged`` and ``hedged`` returns. ``fitted_on``, ``failure``, ``notes`` and
        ``note_codes`` are as in `walk_forward`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> returns = ll.load_dataset("us_indices")[["sp500", "nasdaq"]].apply(ll.log_returns)
    >>> table = walk_hedge(ll.DCC(), returns, "nasdaq", "sp500", "2018", refit_every=125)
    >>> table[["unhedged", "hedged"]].std().round(1).tolist()
    [1.3, 0.4]
    """
    table, sample = _checked(model, returns, x)
    schedule = make_schedule(sample, start, refit_every, window, 1)
    pair = [place_of(table.columns, name) for name in (first, second)]
    if pair[0] == pair[1]:
        raise ValueError(f"{first!r} cannot be hedged with itself. Name two different columns.")
    days = HedgeReplay(model, sample, schedule, True, table=table, pair=pair).walk(n_jobs, progress)
    correlation, ratio = np.vstack([row for row, _ in days]).T
    targets = table.iloc[schedule.origins[0] + 1 :]
    held, sold = targets.to_numpy()[:, pair].T
    columns = {
        "correlation": correlation, "hedge ratio": ratio,
        "unhedged": held, "hedged": held - ratio * sold,
        **refit_columns(table.index, [refit for _, refit in days]),
    }  # fmt: skip
    return pd.DataFrame(columns, targets.index.to_flat_index().rename("target"))


@dataclass(frozen=True, kw_only=True)
class JointReplay(Replay):
    """A walk whose model is fitted to all the columns of a `table`."""

    table: pd.DataFrame

    def fit(self, origin: int) -> tuple[Floats, bool, list[Note]]:
        """Fit both steps."""
        returns, x = self._known(origin)
        fit = self.model.fit(returns, x=x)
        has_converged = fit.converged and all(map(is_finished, fit.margins.values()))
        return fit.params.to_numpy(), has_converged, fit.notes

    def observed(self, day: int) -> Floats:
        """Give the returns of all the series."""
        return np.asarray(self.table.to_numpy()[day])

    def can_break_down(self, theta: Floats | None, origin: int) -> bool:
        """Never refit out of turn, which would take all the margins."""
        return False

    def filtered(self, theta: Floats, origin: int) -> JointFit:
        """Run the model through what is known at an origin."""
        returns, x = self._known(origin)
        params = pd.Series(theta, self.model.parameter_names(returns.columns))
        return cast(JointFit, self.model.filter(params, returns, x=x))

    def _known(self, origin: int) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        days, x = self.schedule.known(origin), self.sample.x
        returns, names = self.table.iloc[days], _regressors(self.model, self.table)
        return returns, None if x is None else pd.DataFrame(x[days], returns.index, names)


@dataclass(frozen=True, kw_only=True)
class PortfolioReplay(JointReplay):
    """It measures a portfolio as `Replay` measures a single series."""

    weights: Floats

    def state_at(self, theta: Floats, origin: int) -> tuple[PortfolioState, Floats]:
        """Give the portfolio's state, and its own standardised residuals."""
        fit, needs_past = self.filtered(theta, origin), self.risk.needs_past
        z = portfolio_residuals(fit, self.weights) if needs_past else np.empty(0)
        return PortfolioState(fit, self.weights, needs_past and self.risk.horizon > 1), z


@dataclass(frozen=True, kw_only=True)
class HedgeReplay(JointReplay):
    """It measures the correlation and the hedge ratio of a `pair` of columns."""

    pair: list[int]

    def state_at(self, theta: Floats, origin: int) -> tuple[JointState, Floats]:
        """Give the state of all the series."""
        return JointState(self.filtered(theta, origin)), np.empty(0)

    def measure(self, rows: Floats, state: JointState, z: Floats, origin: int) -> None:
        """Read both off tomorrow's covariance matrix."""
        (held, both), (_, sold) = state.tomorrow(self.future_x(origin))[1][
            np.ix_(self.pair, self.pair)
        ]
        rows[0] = both / math.sqrt(held * sold), both / sold


def _checked(model: JointModel, returns: Returns, x: Table | None) -> tuple[pd.DataFrame, Sample]:
    """Check the table, and make a sample of its first column, with the regressors of all."""
    if not isinstance(model, JointModel):
        raise ValueError(
            f"This walk takes DCC(), CCC() or EWMACovariance(), not {model!r}. For a model of one "
            "series, use walk_forward."
        )
    table = as_returns(returns)
    for name, column in table.items():
        if as_sample(column).looks_like_prices():  # too grave to wait in a column
            warnings.warn(f"{name}: {LIKE_PRICES}", stacklevel=3)
    first = as_sample(table.iloc[:, 0])
    return table, with_regressors(first, x, _regressors(model, table), model.name)


def _regressors(model: JointModel, table: pd.DataFrame) -> list[str]:
    return all_regressors(model.margin_models(table.columns).values())
