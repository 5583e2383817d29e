"""The options that every GARCH-type model has: their checks, and what they add to its name."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from lessons_lib.core.mean import IN_MEAN, Mean
from lessons_lib.data.options import MOST_LAGS, check_choice, check_count, is_between
from lessons_lib.data.regressors import require_independent
from lessons_lib.data.sample import Sample
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.filters.garch_parts import Parts

Lags: TypeAlias = int | Sequence[int]


def checked_options(model: Any, presample_rules: Sequence[str]) -> dict[str, Any]:
    """Check the options of a `Recursion`. Give its lists back in forms that cannot change."""
    check_presample(model.presample, presample_rules)
    check_choice("mean", model.mean, ("constant", "zero"))
    if model.in_mean is not None:
        check_choice("in_mean", model.in_mean, IN_MEAN)
    lists: dict[str, Any] = {
        **{name: read_lags(name, getattr(model, name)) for name in ("ar_lags", "ma_lags")},
        **{name: read_columns(name, getattr(model, name)) for name in ("mean_x", "variance_x")},
    }
    if model.in_mean == "log" and model.mean == "zero":
        raise ValueError(
            "With in_mean='log' a change of unit moves the constant, so it cannot be left "
            "out. To hold it at zero in your own unit, use fixed={'mu': 0.0}."
        )
    if lists["variance_x"] and model.presample == "unconditional":
        raise ValueError(
            "With variance_x the unconditional variance depends on the regressors. Use "
            "presample='sample', or a number."
        )
    return lists


def require_identified(parts: Parts, sample: Sample, fixed: Mapping[str, float]) -> None:
    """Refuse a regressor that is collinear with other terms, and a mean that leaves no residual."""
    mean = parts.mean
    if sample.x is not None:
        run = GarchFilter(parts, sample.y, sample.x)
        slopes = parts.names[parts.own.stop :][: len(parts.variance_columns)]
        equations = {
            "mean": (run.design, [parts.names[i] for i in mean.design_places]),
            "variance": (
                np.column_stack([np.ones(len(run.y)), run.variance_x]),
                ["omega", *slopes],
            ),
        }
        words = {"mu": "the constant", "omega": "the constant"}
        words |= {name: name.removeprefix("variance_") for name in slopes}
        for equation, (table, names) in equations.items():
            free = [i for i, name in enumerate(names) if name not in fixed]
            spelled = [words.get(names[i], names[i]) for i in free]
            require_independent(table[:, free], spelled, equation)
    if mean.ar_lags or mean.columns:
        parts.least_squares(sample)


def read_lags(name: str, lags: Lags) -> int | tuple[int, ...]:
    """Check a number of lags, or a list of them, and give it a form that cannot change."""
    if isinstance(lags, str) or not isinstance(lags, Iterable):
        check_count(name, lags, least=0, most=MOST_LAGS)
        return lags
    listed = list(islice(lags, MOST_LAGS + 1))  # one more is sure to be refused
    for lag in listed:
        check_count(f"Each of {name}", lag, most=MOST_LAGS)
    if len(set(listed)) < len(listed):
        raise ValueError(f"{name} lists a lag twice: {listed}.")
    return tuple(sorted(map(int, listed)))


def each_lag(lags: Lags) -> tuple[int, ...]:
    """List the lags that an option stands for."""
    return tuple(lags) if isinstance(lags, tuple | list) else tuple(range(1, lags + 1))  # type: ignore[operator]


def read_columns(name: str, columns: Sequence[str]) -> tuple[str, ...]:
    """Check the names of regressors. One name may stand alone."""
    if isinstance(columns, str):
        return (columns,)
    is_list = isinstance(columns, Iterable) and not hasattr(columns, "iloc")
    listed = tuple(columns) if is_list else (None,)
    if not all(isinstance(column, str) for column in listed):
        raise ValueError(
            f"{name} takes the names of columns, as in {name}=['monday']. The table itself goes "
            "to fit(y, x=table)."
        )
    return tuple(map(str, listed))


def check_presample(presample: object, rules: Sequence[str]) -> None:
    """Refuse anything but the name of a rule, or a variance."""
    if presample == "unconditional" and presample not in rules:
        raise ValueError(
            "This model has no unconditional variance by formula: give presample='sample', or a "
            "number."
        )
    if isinstance(presample, str):
        check_choice("presample", presample, rules)
    elif not is_between(presample, 0):
        raise ValueError(f"presample must be a positive variance, not {presample!r}.")


def arma_name(mean: Mean) -> str:
    """Name the mean's lags, as ``ARMA(1,1)-`` or ``AR([1,12])-``."""
    names, orders = "", []
    for name, lags in (("AR", mean.ar_lags), ("MA", mean.ma_lags)):
        if lags:
            names += name
            orders.append(str(len(lags) if lags[-1] == len(lags) else list(lags)).replace(" ", ""))
    return f"{names}({','.join(orders)})-" if names else ""


def regressors_name(mean_x: Sequence[str], variance_x: Sequence[str]) -> str:
    """Name the regressors, as ``X(mean: monday; variance: vix)``. A long list is cut short."""
    parts = []
    for equation, columns in (("mean", mean_x), ("variance", variance_x)):
        if len(columns) > 3:
            parts.append(f"{equation}: {columns[0]} and {len(columns) - 1} more")
        elif columns:
            parts.append(f"{equation}: {', '.join(columns)}")
    return f"X({'; '.join(parts)})"
