"""Choosing among models: one table, and only of likelihoods that can be compared."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import Field, fields, is_dataclass

import numpy as np
import pandas as pd

from lessons_lib.core.notes import listed_codes
from lessons_lib.core.specification import Specification, count_parameters
from lessons_lib.data.arrays import Floats
from lessons_lib.estimation.result import Result

RETURNS_PART = (
    "Only the returns' part compares, which is fit.returns_loglik for a model of a realised "
    "measure, on the common days of fit_all. It has no AIC, so rank such models with contest."
)


def compare(fits: Iterable[Result] | Mapping[str, Result]) -> pd.DataFrame:
    r"""Set fits side by side.

    .. math:: \mathrm{AIC} = -2\ell + 2m, \qquad \mathrm{BIC} = -2\ell + m \ln T

    Parameters
    ----------
    fits : iterable of Fit, or a mapping from names to fits

    Returns
    -------
    DataFrame
        One row for each fit, in the order given: ``parameters``, ``loglik``, ``aic``, ``bic``, and
        the codes of the ``notes`` that you should read before you trust that row.

    Raises
    ------
    ValueError
        If the fits do not score the same observations in the same units, or if one likelihood is
        of the returns and another of their log squares.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> compare([ll.ARCH(5).fit(y), ll.GARCH().fit(y)])["bic"].idxmin()
    'GARCH(1,1)'
    """
    named = named_fits(fits, "compare")
    first_name, first = next(iter(named.items()))
    for name, fit in named.items():
        require_comparable(first_name, first, name, fit)
    rows = [
        (count_parameters(f.model), f.loglik, f.aic, f.bic, listed_codes(f.notes) or "none")
        for f in named.values()
    ]
    columns = ["parameters", "loglik", "aic", "bic", "notes"]
    return pd.DataFrame(rows, index=list(named), columns=columns)


def require_comparable(first_name: str, first: Result, name: str, fit: Result) -> None:
    """Refuse two fits whose likelihoods are not of the same observations."""
    clash = f"The likelihoods of {first_name} and {name} do not compare"
    is_joint = first.model.traits.models_x or fit.model.traits.models_x
    if fit.likelihood_of != first.likelihood_of:
        raise ValueError(
            f"{clash}: one is a density of {first.likelihood_of}, and the other of "
            f"{fit.likelihood_of}. "
            + (RETURNS_PART if is_joint else "Fit stochastic volatility with likelihood='exact'.")
        )
    skipped = [len(f.sample.y) - f.model.traits.lags - f.nobs for f in (first, fit)]
    if skipped[0] != skipped[1]:
        raise ValueError(
            f"{clash}: one takes {max(skipped):,} days without a trade as missing, and the "
            "other scores them. Drop those days, as y[y != 0] does, and fit both again."
        )
    if fit.nobs != first.nobs:
        raise ValueError(
            f"{clash}: one scores {first.nobs} observations and the other {fit.nobs}. "
            "Use fit_all(models, y), which fits them on a common sample."
        )
    if not np.allclose(_scored(fit), _scored(first), rtol=1e-9, atol=0):
        raise ValueError(
            f"{clash}: they score different data, or the same in different units. "
            "Fit both to one series."
        )


def _scored(fit: Result) -> Floats:
    values, x = fit.sample.y, fit.sample.x
    if fit.model.traits.models_x and x is not None:
        values = np.column_stack([values, x])
    return values[fit.model.traits.lags :]


def named_fits(
    fits: Result | Iterable[Result] | Mapping[str, Result], caller: str
) -> dict[str, Result]:
    """Name fits by their models, and by their series too if those differ."""
    listed = list(fits.values() if isinstance(fits, Mapping) else _as_list(fits))
    if not listed or not all(isinstance(fit, Result) for fit in listed):
        raise ValueError(f"{caller} takes a list or dict of fits, such as [GARCH().fit(y), ...].")
    if isinstance(fits, Mapping):
        return dict(fits)
    names = [name_among(fit.model, [other.model for other in listed]) for fit in listed]
    if not all(_same_series(fit, listed[0]) for fit in listed):
        for place, fit in enumerate(listed):
            names[place] += "" if fit.sample.name is None else f" on {fit.sample.name}"
    return dict(zip(distinct_names(names), listed, strict=True))


def _same_series(one: Result, other: Result) -> bool:
    shared = min(len(one.sample.y), len(other.sample.y))  # `fit_all` cuts the start
    ends = one.sample.y[-shared:], other.sample.y[-shared:]
    return one.sample.name == other.sample.name or np.allclose(*ends, rtol=1e-9, atol=0)


def _as_list(fits: Result | Iterable[Result]) -> list[Result]:
    return list(fits) if isinstance(fits, Iterable) else [fits]


def model_names(models: Sequence[Specification]) -> list[str]:
    """Name each model, so that no row of a table hides another.

    Models that share a name add the options in which they differ, where those are not the
    defaults. Models that still share one are numbered.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> model_names([ll.GARCH(), ll.GARCH(mean="zero"), ll.GJR(mean="zero"), ll.GARCH()])
    ['GARCH(1,1)', 'GARCH(1,1) [mean=zero]', 'GJR(1,1)', 'GARCH(1,1) #2']
    """
    return distinct_names([name_among(model, models) for model in models])


def name_among(model: Specification, models: Sequence[Specification]) -> str:
    """Add to a model's name what sets it apart from the others of that name."""
    namesakes = [other for other in models if other.name == model.name]
    declared: Sequence[Field[object]] = fields(model) if is_dataclass(model) else ()
    options = []
    for option in declared:
        spellings = {_spelled(getattr(other, option.name, option.default)) for other in namesakes}
        own = _spelled(getattr(model, option.name, option.default))
        if len(spellings) > 1 and own != _spelled(option.default):
            options.append(f"{option.name}={own}")
    return f"{model.name} [{', '.join(options)}]" if options else model.name


def distinct_names(names: list[str]) -> list[str]:
    """Number the repeats, so that no row of a table hides another."""
    repeats = [names[:i].count(name) for i, name in enumerate(names)]
    return [f"{name} #{k + 1}" if k else name for name, k in zip(names, repeats, strict=True)]


def _spelled(value: object) -> str:
    if isinstance(value, Mapping):
        return "+".join(f"{key}:{_spelled(item)}" for key, item in value.items())
    if isinstance(value, tuple | list):
        return "+".join(map(_spelled, value))
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return re.sub(r" at 0x\w+", "", str(value))  # an address would differ from run to run
