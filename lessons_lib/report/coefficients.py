"""Several fits in one table of estimates, as a paper prints them."""

import math
from collections.abc import Iterable, Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from lessons_lib.core.likelihood import RETURNS
from lessons_lib.core.notes import Note
from lessons_lib.core.specification import count_parameters
from lessons_lib.data.options import check_choice, check_flag
from lessons_lib.data.printing.layout import ERROR, PVALUE, Row
from lessons_lib.data.printing.table import PaperTable, paper_table
from lessons_lib.estimation.result import Result
from lessons_lib.stats.comparison import named_fits
from lessons_lib.stats.identification import has_known_memory, reasons
from lessons_lib.stats.wald import pvalues_against_zero

KINDS = {"robust": "Robust", "hessian": "Hessian", "opg": "Outer-product"}
CRITERIA = {"log-likelihood": 2, "AIC": 2, "BIC": 2, "persistence": 4, "half-life": 1}  # decimals
ABOUT_STARS = (
    " Stars mark p < 0.1 (*), 0.05 (**) and 0.01 (***) against zero. The test is one-sided where "
    "zero is a parameter's limit, and is not made where zero is impossible or depends on the unit."
)


def coefficient_table(
    fits: Result | Iterable[Result] | Mapping[str, Result],
    *,
    stars: bool = False,
    kind: str = "robust",
) -> PaperTable:
    r"""Set the estimates of several markets or models side by side, with errors in brackets.

    Below them stand the log-likelihood :math:`\ell`, :math:`\mathrm{AIC} = -2\ell + 2m`,
    :math:`\mathrm{BIC} = -2\ell + m \ln T`, the persistence, the half-life and :math:`T`.

    Parameters
    ----------
    fits : a mapping from headings to fits, a list of fits, or one fit
    stars : bool
        Mark the estimates by `Fit.pvalues`, at 10%, 5% and 1%.
    kind : {"robust", "hessian", "opg"}
        As in `Fit.std_errors`.

    Returns
    -------
    PaperTable
        A DataFrame of floats, with rows such as ``"alpha1"``, ``"alpha1 s.e."`` and, with stars,
        ``"alpha1 p-value"``. A parameter that was fixed or given has the error 0, and what is
        absent or undefined is NaN. The fits' notes are in ``attrs["notes"]``.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> y = ll.load_dataset("dem_gbp")["return_pct"]
    >>> table = coefficient_table({"DEM/GBP": ll.GARCH().fit(y)})
    >>> table.loc[["alpha1", "alpha1 s.e.", "persistence"], "DEM/GBP"].round(4).tolist()
    [0.1531, 0.0535, 0.9591]
    >>> print(*table.as_text().splitlines()[6:8], sep="\n")
    alpha1           0.1531
                    (0.0535)
    """
    check_choice("kind", kind, KINDS)
    check_flag("stars", stars)
    named = named_fits(fits, "coefficient_table")
    rows = _rows(list(named.values()), stars)
    columns, notes = {}, {}
    for name, fit in named.items():
        columns[name], notes[name] = _column(fit, kind, stars)
    for (first, one), (second, other) in combinations(named.items(), 2):
        if one.nobs != other.nobs and np.array_equal(one.sample.y, other.sample.y):
            for name in (first, second):
                notes[name].append(
                    Note(
                        "other-sample",
                        "These score different observations of one series, so their criteria need "
                        "not compare. Use fit_all(models, y), which fits them on a common sample.",
                    )
                )
    numbers = pd.DataFrame(columns, index=list(rows), dtype=float)
    legend = f"{KINDS[kind]} standard errors are in brackets." + (ABOUT_STARS if stars else "")
    return paper_table(numbers, rows, legend, notes)


def _rows(fits: list[Result], stars: bool) -> dict[str, Row]:
    regressors = {column for fit in fits for column in fit.model.traits.regressors}
    rows = []
    for name in _merged([[p.name for p in fit.model.parameters] for fit in fits]):
        rows.append((name, Row("regressor" if name in regressors else "parameter")))
        rows.append((name + ERROR, Row("error")))
        if stars:
            rows.append((name + PVALUE, Row("stars")))
    rows += [(label, Row("rounded", decimals, 1)) for label, decimals in CRITERIA.items()]
    rows.append(("observations", Row("rounded", 0, 1)))
    labels = pd.Index([label for label, _ in rows])
    if labels.has_duplicates:
        raise ValueError(
            f"A parameter is called {labels[labels.duplicated()][0]!r}, as another row of the "
            "table is. Rename that regressor or parameter."
        )
    return dict(rows)


def _merged(lists: list[list[str]]) -> list[str]:
    """Join the models' parameters in the order that each has them, with the shocks' shape last."""
    merged: list[str] = []
    for names in lists:
        for place, name in enumerate(names):
            if name not in merged:
                later = [merged.index(other) for other in names[place:] if other in merged]
                merged.insert(min(later, default=len(merged)), name)
    return sorted(merged, key=lambda name: name in ("nu", "skew"))


def _column(fit: Result, kind: str, stars: bool) -> tuple[dict[str, float], list[Note]]:
    errors, notes = pd.Series(0.0, fit.params.index), [*reasons(fit), *fit.notes]
    if fit.estimated and count_parameters(fit.model):
        errors = fit.std_errors(kind).mask(errors.index.isin(fit.model.traits.fixed), 0.0)
    cells = {**dict(fit.params), **dict(errors.add_suffix(ERROR))}
    if stars and errors.ne(0).any():
        pvalues = pvalues_against_zero(fit, kind)
        cells.update(dict(pvalues.add_suffix(PVALUE)))
        notes += [note for note in pvalues.attrs["notes"] if note not in notes]
    if fit.likelihood_of != RETURNS:
        notes.append(
            Note(
                "other-likelihood",
                f"The likelihood is of {fit.likelihood_of}, so it, AIC and BIC do not compare with "
                "those of a model of the returns.",
            )
        )
    long_run = fit.model.long_run(fit.theta) if has_known_memory(fit) else None
    lasting = (long_run.persistence, long_run.half_life) if long_run else (math.nan, math.nan)
    cells.update(zip(CRITERIA, (fit.loglik, fit.aic, fit.bic, *lasting), strict=True))
    return {**cells, "observations": fit.nobs}, notes
