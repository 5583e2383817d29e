"""Replay history: fit on the past, forecast the next days, move on, and repeat."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from lessons_lib.data.arrays import SeriesLike
from lessons_lib.data.options import check_count, check_flag
from lessons_lib.data.regressors import Table, with_regressors
from lessons_lib.data.sample import as_sample
from lessons_lib.estimation.accelerators import AnyOptimizer
from lessons_lib.estimation.notes import LIKE_PRICES
from lessons_lib.evaluation.replay import Replay, forecasts_table
from lessons_lib.evaluation.risk import read_request
from lessons_lib.evaluation.schedule import make_schedule, with_risk
from lessons_lib.models.ewma import EWMA
from lessons_lib.models.model import Model, all_regressors, x_for
from lessons_lib.models.options import read_columns
from lessons_lib.stats.comparison import model_names


def walk_forward(
    model: Model,
    y: SeriesLike,
    start: Any = 1000,
    refit_every: int = 1,
    window: int | None = None,
    horizon: int | Iterable[int] = 1,
    n_jobs: int = 1,
    *,
    x: Table | None = None,
    known_ahead: Sequence[str] = (),
    carry: bool = True,
    risk: float | Iterable[float] = (),
    risk_method: str = "model",
    risk_horizon: int = 1,
    optimizer: AnyOptimizer | None = None,
    seed: int = 0,
    progress: bool = True,
) -> pd.DataFrame:
    r"""Make the forecasts that could have been made at the time.

    At each *origin* :math:`t` the model is handed a copy of the series that ends at :math:`t`. So
    nothing later can reach :math:`\hat h_{t+k \mid t}`: no parameter, scale, mean or pre-sample
    value. Between refits the parameters stay, and the filter still reads each new return.

    Parameters
    ----------
    model : Model
    y : Series, array or list
    start : int or date
        The number of observations before the first target, or the first target's date.
    refit_every : int
        Days from one fit to the next. By default it fits anew every day, which takes longest.
    window : int, optional
        Use only this many of the latest observations. By default the window expands.
    horizon : int or list of int
        Forecast 1 to `horizon` steps ahead, or only the listed steps.
    n_jobs : int
        For joblib: -1 is every core. The result is the same.
    x : DataFrame, optional
        The model's regressors. A day's row counts as known the evening before, so a forecast one
        step ahead uses its target's row, and none after it. A realised measure is known only
        after its day, so its last row is the origin's.
    known_ahead : list of str
        The columns of `x` that are known further in advance, as a calendar is. A forecast beyond
        one step needs all of the model's columns to be among them.
    carry : bool
        Between refits, the filter's state moves on by one step a day. The pre-sample value, and
        SV's mean, stay those of the refit, and no old return drops out of the state. False runs
        the filter through the whole window again each day, which is far slower.
    risk : float or list of float, optional
        For a level such as 0.01, add the columns ``VaR 0.01`` and ``ES 0.01`` at horizon 1.
    risk_method : {"model", "historical", "evt"}
        As `method` in `value_at_risk`, with the standardised residuals that are known at the
        origin.
    risk_horizon : int
        Beyond 1, VaR and ES are those of the *sum* of that many returns, from 10,000 simulated
        paths a day. They stand in the rows of that horizon, which is added to the others, beside
        the column ``actual sum``.
    optimizer, seed
        For each ``fit``, and for forecasts that are simulated.
    progress : bool
        Whether a run of more than a few seconds shows a bar.

    Returns
    -------
    DataFrame
        ``origin``, ``target``, ``horizon``, the forecast ``mean`` and ``variance``, and the
        ``actual`` return. ``fitted_on`` is the last date that the parameters saw. ``failure`` is
        empty, or says why the latest refit was refused: the last good parameters then carry on. If
        their filter turns unstable and runs away, the model is refitted on that day. With no
        parameters, or if the forecast itself fails, it is NaN. ``notes`` has the notes of the fit
        that is used, and one more if the variance is over 25 times from EWMA's. ``note_codes``
        has their codes.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.log_returns(ll.load_dataset("us_indices")["sp500"])
    >>> table = walk_forward(ll.GARCH(), y, start="2018-12-28")
    >>> table[["origin", "target", "variance", "actual"]].round({"variance": 2, "actual": 2})
          origin     target  variance  actual
    0 2018-12-27 2018-12-28      4.40   -0.12
    1 2018-12-28 2018-12-31      3.91    0.85
    """
    _require_model(model)
    sample = with_regressors(as_sample(y), x, model.traits.regressors, model.name)
    schedule = make_schedule(sample, start, refit_every, window, horizon)
    request = read_request(risk, risk_method, risk_horizon)
    schedule = with_risk(schedule, request)
    check_count("seed", seed, least=0)
    check_flag("carry", carry)
    require_known_ahead([model], known_ahead, schedule.horizons[-1])
    if model.traits.models_x:  # a bad measure would otherwise fail one refit after another
        model.check(None, sample)
    if sample.looks_like_prices():  # too grave to wait in a column
        warnings.warn(LIKE_PRICES, stacklevel=2)
    replay = Replay(model, sample, schedule, carry, request, optimizer, seed)
    return forecasts_table(replay, replay.walk(n_jobs, progress))


def contest(
    models: Iterable[Model], y: SeriesLike, *, x: Table | None = None, **options: Any
) -> dict[str, pd.DataFrame]:
    """Walk several models forward on the same terms, with EWMA first as the baseline.

    Parameters
    ----------
    models : iterable of Model
        ``EWMA()`` is added unless there is an EWMA among them.
    y, x, **options
        As for `walk_forward`. Each model takes the columns of `x` that it names.

    Returns
    -------
    dict
        Each model's forecasts by its name, ready for `league_table`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> list(contest([ll.GARCH()], ll.load_dataset("dem_gbp")["return_pct"], refit_every=500))
    ['EWMA(0.94)', 'GARCH(1,1)']
    """
    listed = list(models) if isinstance(models, Iterable) else [models]
    if not any(isinstance(model, EWMA) for model in listed):
        listed.insert(0, EWMA())
    for model in listed:
        _require_model(model)
    columns = all_regressors(listed)
    with_regressors(as_sample(y), x, columns, "the contest")  # any fault of x, before the long wait
    for model in listed:
        if model.traits.models_x:
            model.check(None, with_regressors(as_sample(y), x, model.traits.regressors, model.name))
    tables = [walk_forward(m, y, x=x_for(m, x), **options) for m in listed]
    return dict(zip(model_names(listed), tables, strict=True))


def _require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise ValueError(f"walk_forward takes a model such as GARCH(), not {model!r}.")


def require_known_ahead(models: Iterable[Model], known_ahead: Sequence[str], horizon: int) -> None:
    """Refuse a forecast that would need a row of x from beyond the next day."""
    known = read_columns("known_ahead", known_ahead)
    needed = all_regressors(model for model in models if not model.traits.models_x)
    unknown = [name for name in needed if name not in known]
    if unknown and horizon > 1:
        raise ValueError(
            f"A forecast {horizon} steps ahead needs {unknown} on days for which the origin would "
            f"not know them. If they are known in advance, as a calendar is, pass known_ahead="
            f"{unknown}. If not, use horizon=1."
        )
