"""A fit in the terms of a year, and the doubt about its long-run level."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from lessons_lib.core.notes import Note, note_lines
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_STEPS, check_count, is_between
from lessons_lib.data.years import Scale, scale_of
from lessons_lib.estimation.result import Result
from lessons_lib.stats.intervals import long_run_intervals

SPANS = (0, 1 / 52, 1 / 12, 1 / 4, 1)  # in years: the next step, a week, a month, and so on


class NotedSeries(pd.Series):
    """A Series that shows its ``attrs["notes"]`` below its values."""

    def __repr__(self) -> str:
        return "\n".join([repr(pd.Series(self)), *note_lines(self.attrs.get("notes", []))])


def checked_scale(fit: Result, periods_a_year: float | None) -> Scale:
    """Take the periods a year from the user, or else from the dates."""
    scale = scale_of(fit.sample)
    if periods_a_year is None and scale.per_year is None:
        raise ValueError(
            "The series has no dates, so the length of a year is unknown. Pass periods_a_year=, "
            "such as 252 for trading days or 12 for months."
        )
    if periods_a_year is not None and not is_between(periods_a_year, 0):
        raise ValueError(f"periods_a_year must be a positive number, not {periods_a_year!r}.")
    return scale._replace(per_year=periods_a_year or scale.per_year)


def read_horizons(horizons: Iterable[int] | int | None, scale: Scale) -> list[int]:
    """Check the horizons of a term structure. By default they run from one step to a year."""
    if horizons is None:
        return sorted({max(round(span * (scale.per_year or 1)), 1) for span in SPANS})
    listed = list(horizons) if isinstance(horizons, Iterable) else [horizons]
    if not listed:
        raise ValueError("The list of horizons is empty. Name some, such as [1, 21, 252].")
    for steps in listed:
        check_count("Each horizon", steps, most=MOST_STEPS)
    return listed


def term_structure_of(fit: Result, h: Floats, horizons: list[int], scale: Scale) -> pd.Series:
    """Average the forecast variances `h` up to each horizon, and give a year's volatility."""
    steps = np.array(horizons)
    volatility = np.sqrt((scale.per_year or 1) * h.cumsum()[steps - 1] / steps)
    index = pd.Index(steps, name=f"{scale.period}s ahead")
    result = NotedSeries(volatility, index, name=f"volatility ({scale.unit(annual=True)})")
    result.attrs["notes"] = fit.notes + long_run_doubts(fit, scale)
    return result


def annual_sentence(fit: Result, scale: Scale) -> list[str]:
    """Give the latest, the long-run and the sample's volatility a year, if there are dates."""
    if scale.per_year is None:
        return []
    figures = [f"{scale.annualised(fit.moments.variance[-1])} in the last {scale.period}"]
    if math.isfinite(level := _long_run_variance(fit)):
        figures.append(f"{scale.annualised(level)} in the long run")
    figures.append(f"{scale.annualised(_sample_variance(fit))} over the sample")
    return [f"Volatility for {scale.year}: {', '.join(figures)}."]


def long_run_doubts(fit: Result, scale: Scale) -> list[Note]:
    """Say so if the estimated long-run variance has a 95% interval with no upper end."""
    estimate, level = fit.estimation, _long_run_variance(fit)
    if not (estimate.estimated and math.isfinite(level)):
        return []
    if math.isfinite(long_run_intervals(estimate, 0.95, "robust")[-1, -1]):
        return []
    span = " a year" if scale.per_year else ""
    text = (
        f"The data do not bound the long-run volatility. The model's is {scale.annualised(level)}"
        f"{span} and the sample's {scale.annualised(_sample_variance(fit))}, but its 95% interval "
        "has no upper end. Distant forecasts lean on it, so do not trust them."
    )
    return [Note("unbounded-long-run", text)]


def _long_run_variance(fit: Result) -> float:
    long_run = fit.long_run_at(fit.theta)
    return long_run.unconditional_variance if long_run else math.nan


def _sample_variance(fit: Result) -> float:
    """That of the residuals, as the model's variances are."""
    return float(np.mean(fit.moments.residuals(fit.sample.y) ** 2))
