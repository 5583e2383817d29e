"""Turn the choice of a loss into the columns that it needs, and a rule for scoring them."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from lessons_lib.data.frames import as_series
from lessons_lib.data.options import check_choice, check_level
from lessons_lib.data.sample import side_by_side
from lessons_lib.evaluation.entries import require_actual
from lessons_lib.evaluation.losses import fz0_loss, mse, qlike, quantile_loss
from lessons_lib.evaluation.risk import risk_columns

Loss: TypeAlias = str | Callable[..., Any]
LOSSES: dict[str, Callable[..., pd.Series]] = {
    "qlike": qlike,
    "mse": mse,
    "quantile": quantile_loss,
    "fz0": fz0_loss,
}
OTHER_UNIT, ENOUGH_DAYS = 10, 5  # a proxy without the night's moves is about half too small


class Score(NamedTuple):
    """A loss function and the forecasts' `columns` that it takes. A variance's has no `tail`."""

    name: str
    function: Callable[..., Any]
    columns: list[str]
    tail: float | None

    def of(self, rows: pd.DataFrame, proxy: pd.Series | None) -> pd.Series:
        """Compute one model's loss on each day."""
        if self.tail is None:
            result = self.function(*proxy_and_forecast(rows, proxy))
        elif proxy is None:
            require_actual(rows)
            result = self.function(rows["actual"], *(rows[c] for c in self.columns), self.tail)
        else:
            raise ValueError("A VaR is judged by the returns themselves. Leave proxy= out.")
        try:
            losses = side_by_side(loss=result, forecast=rows[self.columns[0]])[0]
        except ValueError as error:
            raise ValueError(
                f"The loss function must return one finite number for each day. {error}"
            ) from None
        return pd.Series(losses, rows.index)


def choose_score(loss: Loss, tail: float | None) -> Score:
    """Look a loss up, or read from a function's arguments what it scores."""
    if callable(loss):
        function, name = loss, getattr(loss, "__name__", "")
    else:
        check_choice("loss", loss, LOSSES)
        function, name = LOSSES[loss], loss
    name = name if name.isidentifier() else "loss"
    if tail is None and function in (quantile_loss, fz0_loss):
        tail = 0.01
    if tail is None and _takes(function, 2):
        return Score(name, function, ["variance"], None)
    if tail is not None:
        check_level(tail)
        for count in (1, 2):
            if _takes(function, count + 2):
                return Score(name, function, risk_columns(tail)[:count], tail)
    raise ValueError(
        f"{name} does not suit level={tail}. Without a level, a loss takes (proxy, variance). "
        "With one it takes (returns, var, level), as 'quantile' does, or (returns, var, es, "
        "level), as 'fz0' does."
    )


def proxy_and_forecast(rows: pd.DataFrame, proxy: pd.Series | None) -> tuple[pd.Series, pd.Series]:
    """Pair each target's proxy with its forecast. That of a squared return has the mean in it."""
    mean = rows.get("mean", 0.0)
    if proxy is None:
        require_actual(rows)
        return rows["actual"] ** 2, rows["variance"] + mean**2
    proxy = as_series(proxy)
    if not (isinstance(proxy, pd.Series) and rows.index.isin(proxy.index).all()):
        raise ValueError(
            f"proxy must be a Series that covers every target, from {rows.index[0]} on."
        )
    if "actual" in rows:
        _require_same_unit(proxy.loc[rows.index], rows["actual"] - mean)
    return proxy.loc[rows.index], rows["variance"]


def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # a compiled function may not tell its arguments
        pass
    return True


def _require_same_unit(proxy: pd.Series, returns: pd.Series) -> None:
    """Refuse a proxy that cannot be the variance of these returns: it would reward any bias."""
    # Means of roots, which no single crash decides.
    size, wanted = float((proxy.abs() ** 0.5).mean()), float(returns.abs().mean())
    if (
        len(returns) >= ENOUGH_DAYS
        and wanted
        and not 1 / OTHER_UNIT < (size / wanted) ** 2 < OTHER_UNIT
    ):
        raise ValueError(
            f"The proxy averages {proxy.mean():.3g} and the squared returns "
            f"{(returns**2).mean():.3g}, so it is in another unit. It must be one day's variance: "
            "multiply a variance of decimal returns by 10,000 for per cent, divide a yearly one by "
            "252, and square a volatility."
        )
