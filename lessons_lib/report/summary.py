"""A fit in words. The summaries of one series and of several share this layout."""

import math
from collections.abc import Iterable

import pandas as pd

from lessons_lib.core.likelihood import RETURNS
from lessons_lib.core.notes import note_lines, wrapped
from lessons_lib.data.sample import Sample
from lessons_lib.data.years import scale_of
from lessons_lib.estimation.result import Result
from lessons_lib.report.annual import annual_sentence, long_run_doubts
from lessons_lib.stats.identification import has_known_memory, reasons, untested


class Text(str):
    """A string that shows as itself, without quotes, at the end of a cell or at the prompt."""

    def __repr__(self) -> str:
        return str(self)


def report(
    heading: list[str], equations: list[str], estimates: list[str], scores: dict[str, str],
    notes: Iterable[str], remarks: Iterable[str] = (),
) -> Text:  # fmt: skip
    """Set the blocks of a summary below each other."""
    blocks = [
        [line for text in heading for line in wrapped(text)],
        [line for equation in equations for line in wrapped(equation, "  ")],
        estimates,
        [f"{label:23}{text:>12}" for label, text in scores.items()],
        [line for text in remarks for line in wrapped(text)],
        note_lines(notes),
    ]
    return Text("\n\n".join("\n".join(block) for block in blocks if block))


def criteria(loglik: float, aic: float, bic: float) -> dict[str, str]:
    """Write the first three scores of a summary."""
    return {"log-likelihood": f"{loglik:.2f}", "AIC": f"{aic:.2f}", "BIC": f"{bic:.2f}"}


def date_range(sample: Sample, first: int) -> str:
    """Name the days from position `first` on, if they have dates."""
    has_dates = isinstance(sample.index, pd.DatetimeIndex | pd.PeriodIndex)
    return f", {sample.place(first)} to {sample.place(-1)}" if has_dates else ""


def summary_text(fit: Result, kind: str) -> Text:
    """Write the summary that `Fit.summary` returns."""
    errors = fit.std_errors(kind)  # also for given parameters: a wrong `kind` is always refused
    estimate, scale = fit.estimation, scale_of(fit.sample)
    equations, estimates = fit.model.equations(fit.theta), _estimates(estimate, errors)
    notes = reasons(estimate) + fit.notes + long_run_doubts(fit, scale)
    heading = _heading(estimate) + carried_on(estimate.sample, fit.sample)
    return report(heading, equations, estimates, _scores(fit), notes, annual_sentence(fit, scale))


def carried_on(before: Sample, now: Sample) -> list[str]:
    """Say how far a fit was updated, if it was."""
    added = len(now.y) - len(before.y)
    return [f"and carried on through {added:,} more, to {now.place(-1)}"] if added else []


def _heading(fit: Result) -> list[str]:
    sample, traits = fit.sample, fit.model.traits
    series = "" if sample.name is None else f" on {sample.name}"
    how = "by maximum likelihood"
    if traits.estimator:
        how = f"by {traits.estimator}"
    elif fit.likelihood_of != RETURNS:
        how = f"by the quasi-likelihood of {fit.likelihood_of}"
    if fit.history is not None:
        how += f", with a genetic algorithm ({fit.history.index[-1]:,} evaluations)"
    heading = f"{fit.model.name}{series}, {how if fit.estimated else 'at given parameters'}"
    return [heading, f"{fit.nobs:,} observations{date_range(sample, traits.lags)}"]


def _estimates(fit: Result, errors: pd.Series) -> list[str]:
    width = max([8, *(len(p.name) for p in fit.model.parameters)])
    if not fit.estimated:
        return [f"{name!s:{width}}{value:12.4g}" for name, value in fit.params.items()]
    lines = [f"{'':{width}}{'estimate':>12}{f'{errors.name} s.e.':>15}{'t ratio':>11}"]
    for (name, value), error in zip(fit.params.items(), errors, strict=True):
        error_text, ratio = _number(error, ".3g"), _number(value / error, ".1f")
        if name in fit.model.traits.fixed:
            error_text, ratio = "fixed", ""
        elif name in untested(fit):
            ratio = "none"
        lines.append(f"{name!s:{width}}{value:12.4g}{error_text:>15}{ratio:>11}".rstrip())
    return lines


def _scores(fit: Result) -> dict[str, str]:
    rows = criteria(fit.loglik, fit.aic, fit.bic)
    if fit.model.traits.models_x:  # so that no one sets these three beside a GARCH's
        rows = {f"joint {label}": text for label, text in rows.items()}
        rows["returns' log-likelihood"] = f"{fit.returns_loglik:.2f}"
    if long_run := fit.long_run_at(fit.theta):
        rows["persistence"] = f"{long_run.persistence:.4f}"
        rows["half-life"] = _number(long_run.half_life, ".1f")
        if not has_known_memory(fit.estimation):
            rows["persistence"] = rows["half-life"] = "unidentified"
        missing = fit.model.traits.missing_moment
        rows["unconditional variance"] = _number(long_run.unconditional_variance, ".4g", missing)
        rows["kurtosis"] = _number(long_run.kurtosis, ".1f", missing)
    return rows


def _number(value: float, form: str, missing: str = "undefined") -> str:
    return missing if math.isnan(value) else format(value, form)
