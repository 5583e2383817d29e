"""The Wald test: how many standard errors lie between the estimates and a null."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from lessons_lib.core.notes import Note
from lessons_lib.core.parameters import Params
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import is_between
from lessons_lib.estimation.result import Result
from lessons_lib.stats.chi_bar import correlation, error_sizes
from lessons_lib.stats.coordinates import Coordinates, require_estimated
from lessons_lib.stats.null import SINGULAR, Null
from lessons_lib.stats.result import FitTest

INFINITE = Note(
    "no-p-value",
    "No estimate is a finite number of standard errors from nu = inf, so no textbook law holds. "
    "Use lr_test, with a fit that has normal shocks as the smaller one.",
)
NO_ERROR = Note(
    "no-errors",
    "A tested parameter has no standard error, as a bound holds it or the likelihood is flat. "
    "Use lr_test, with a fit that has the null in fixed= as the smaller one.",
)


def wald_test(fit: Result, null: Params, *, kind: str = "robust") -> FitTest:
    r"""Test whether some parameters have given values.

    With :math:`V` for the covariance of the :math:`k` tested estimates,

    .. math:: W = (\hat\theta - \theta_0)^\top V^{-1} (\hat\theta - \theta_0) \sim \chi^2(k)

    Where the null lies on a bound, as :math:`\alpha_2 = 0` does, the law is a mixture of
    chi-squareds (*chi-bar-squared*). For one parameter it is half :math:`\chi^2(0)` and half
    :math:`\chi^2(1)`, which halves the p-value. For several the weights follow from :math:`V`.

    There is no p-value if the data do not identify a tested parameter, and a note gives the reason.
    The law is approximate if an untested parameter is on a bound.

    Parameters
    ----------
    fit : Fit
    null : mapping or Series
        The values, by name.
    kind : {"robust", "hessian", "opg"}
        The covariance, as in `Fit.std_errors`.

    Returns
    -------
    FitTest
        With ``statistic``, ``pvalue``, ``null``, ``df``, the law's ``weights``, and ``notes``.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> wald_test(ll.GARCH().fit(y), {"mu": 0})
    Robust Wald(1): statistic 0.45, p = 0.501 (null: mu = 0)
    >>> wald_test(ll.ARCH(2).fit(y), {"alpha2": 0}).weights
    {0: 0.5, 1: 0.5}
    """
    require_estimated(fit, "wald_test")
    claim = Null(Coordinates(fit), _read(fit, null), dict(fit.params))
    claim.require_reachable()
    block = claim.block(fit.covariance(kind).to_numpy())
    statistic, weights = wald_statistic(claim, block), claim.weights(block)
    pvalue, reasons = claim.pvalue(statistic, weights)
    if math.isnan(pvalue) and not reasons:
        reasons = [INFINITE if math.inf in claim.values.values() else NO_ERROR]
    title, notes = (
        claim.title("Wald", kind),
        reasons + claim.notes(fit.bounds_touched()) + fit.notes,
    )
    return FitTest(title, str(claim), statistic, pvalue, df=claim.df, weights=weights, notes=notes)


def _read(fit: Result, null: Params) -> dict[str, float]:
    if not isinstance(null, Mapping | pd.Series) or not len(null):
        raise ValueError(f"Give the null as values by name, as in {{'mu': 0}}, not {null!r}.")
    model = fit.model
    known = {p.name: p for p in model.parameters}
    for name, value in dict(null).items():
        if name not in known:
            raise ValueError(f"The null names {name!r}, but {model.name} has {', '.join(known)}.")
        if name in model.traits.fixed:
            raise ValueError(f"{name} is fixed in {model.name}. To test it, fit it freely.")
        if name == "nu" and value == math.inf and known[name].lower == 2:  # a t's, not the GED's
            continue
        if not is_between(value):
            raise ValueError(f"The null's {name} must be a finite number, not {value!r}.")
        if not known[name].allows(value):
            raise ValueError(
                f"{name} = {value:g} is impossible in {model.name}, so it cannot be tested: it "
                f"must be {known[name].rule}."
            )
    return {str(name): float(value) for name, value in null.items()}


def wald_statistic(null: Null, block: Floats) -> float:
    """Compute it; NaN if the estimates differ from the null in a direction that has no error."""
    params = null.coordinates.fit.params
    gap = np.array([params[name] - value for name, value in null.values.items()])
    if not gap.any():
        return 0.0
    if not (np.isfinite(block).all() and np.isfinite(gap).all()):
        return math.nan
    ratios, correlations = gap / error_sizes(block), correlation(block)
    solved = np.linalg.pinv(correlations, SINGULAR, hermitian=True) @ ratios
    return float(ratios @ solved) if np.allclose(correlations @ solved, ratios) else math.nan


def pvalues_against_zero(fit: Result, kind: str) -> pd.Series:
    """Do the work of `Fit.pvalues`."""
    covariance = fit.covariance(kind).to_numpy()
    coordinates, estimates = Coordinates(fit), dict(fit.params)
    pvalues, notes = pd.Series(np.nan, fit.params.index, name="pvalue"), []
    # The zero of a log variance's constant moves with the unit of the returns.
    shifts = fit.model.rescaled(fit.sample, 2.0)[2].offset[coordinates.places]
    for p, shift in zip(coordinates.search.parameters, shifts, strict=True):
        if shift or not p.allows(0.0):
            continue
        null = Null(coordinates, {p.name: 0.0}, estimates)
        block = null.block(covariance)
        statistic = wald_statistic(null, block)
        if not (null.broken or math.isnan(statistic)):
            pvalues[p.name], reasons = null.pvalue(statistic, null.weights(block))
            notes += reasons
    pvalues.attrs["notes"] = [*dict.fromkeys(notes), *fit.notes]
    return pvalues
