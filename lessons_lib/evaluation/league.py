"""Rank the forecasts of several models, each with a test against the baseline."""

from collections.abc import Mapping

import pandas as pd

from lessons_lib.data.options import check_choice
from lessons_lib.evaluation.entries import Entry, common_rows, require_contest, rows_at
from lessons_lib.evaluation.losses import diebold_mariano
from lessons_lib.evaluation.notes import count_notes, list_notes, with_kinds_of_notes
from lessons_lib.evaluation.scoring import Loss, choose_score


def daily_losses(
    forecasts: Mapping[str, Entry],
    loss: Loss = "qlike",
    proxy: pd.Series | None = None,
    horizon: int = 1,
    *,
    level: float | None = None,
) -> pd.DataFrame:
    """Score each model on the targets for which all of them have a forecast.

    Parameters
    ----------
    forecasts : mapping
        Tables of `walk_forward` by name, as `contest` returns them. Forecasts made elsewhere can
        join them: a Series of variances, or a table with the columns that the loss needs
        (``variance``, or ``VaR 0.01`` and ``ES 0.01``), indexed by the day that is forecast. They
        borrow the ``actual`` returns from the others, and without a ``mean`` theirs is 0.
    loss : {"qlike", "mse", "quantile", "fz0"} or function
        A function returns each day's loss. It takes ``(proxy, variance)``, or with a `level`
        either ``(returns, var, level)`` or ``(returns, var, es, level)``.
    proxy : Series, optional
        A measure of each target's variance. By default the squared return; the forecast of that is
        the variance plus the squared mean. One that is ten times too large or small is refused.
    horizon : int
        For a VaR of a sum, the ``risk_horizon`` that it was made with.
    level : float, optional
        That of the VaR to be scored. For "quantile" and "fz0" it is 0.01 by default.

    Returns
    -------
    DataFrame
        A row for each target, and a column for each model. ``attrs["notes"]`` has their notes.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> daily_losses(ll.contest([ll.GARCH()], y, refit_every=500)).shape
    (974, 2)
    """
    score = choose_score(loss, level)
    require_contest(forecasts)
    own = {name: rows_at(name, entry, score.columns, horizon) for name, entry in forecasts.items()}
    columns = {}
    for name, rows in common_rows(own, score.columns).items():
        try:
            columns[name] = score.of(rows, proxy)
        except ValueError as error:
            raise ValueError(f"In scoring {name}: {error}") from error
    losses = pd.DataFrame(columns)
    losses.attrs = {"notes": {name: list_notes(own[name]) for name in own}, "horizon": horizon}
    return losses


def league_table(
    forecasts: Mapping[str, Entry],
    loss: Loss = "qlike",
    proxy: pd.Series | None = None,
    horizon: int = 1,
    baseline: str | None = None,
    *,
    level: float | None = None,
) -> pd.DataFrame:
    """Rank models by their mean loss, the best first.

    Parameters
    ----------
    forecasts, loss, proxy, horizon, level
        As for `daily_losses`.
    baseline : str, optional
        The name of the model to beat. By default the EWMA, or else the first.

    Returns
    -------
    DataFrame
        The mean loss; its ``difference`` from the baseline's, where negative is better; the
        Diebold-Mariano ``statistic`` and ``pvalue`` of that. Then counts of forecasts: those with
        ``failures``, the ``days`` scored, and those ``left out`` because some model had none.
        ``notes`` counts those with each kind of note, and ``attrs["notes"]`` has the texts.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> list(league_table(ll.contest([ll.GARCH()], y, refit_every=500)).index)
    ['GARCH(1,1)', 'EWMA(0.94)']
    """
    losses = daily_losses(forecasts, loss, proxy, horizon, level=level)
    score, names = choose_score(loss, level), list(forecasts)
    if baseline is None:
        baseline = next((name for name in names if str(name).startswith("EWMA")), names[0])
    else:
        check_choice("baseline", baseline, names)
    own = {name: rows_at(name, entry, score.columns, horizon) for name, entry in forecasts.items()}
    rows = {}
    for name in names:
        test = diebold_mariano(losses[name], losses[baseline], horizon)
        rows[name] = {
            "loss": losses[name].mean(),
            "difference": (losses[name] - losses[baseline]).mean(),
            "statistic": test.statistic,
            "pvalue": test.pvalue,
            "days": len(losses),
            **count_notes(own[name], len(losses)),
        }
    columns = ["loss", "difference", "statistic", "pvalue", "failures", "days", "left out", "notes"]
    league = pd.DataFrame.from_dict(rows, orient="index")[columns].sort_values(
        "loss", kind="stable"
    )
    if score.name not in columns:
        league = league.rename(columns={"loss": score.name})
    return with_kinds_of_notes(league, own)
