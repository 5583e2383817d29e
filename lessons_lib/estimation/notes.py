"""The reasons to doubt a fit, in plain words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lessons_lib.core.notes import Note
from lessons_lib.data.sample import Sample
from lessons_lib.data.splits import split_notes
from lessons_lib.data.ties import find_ties
from lessons_lib.estimation.invertibility import ZERO_EXPONENT

if TYPE_CHECKING:
    from lessons_lib.estimation.result import Result

SHORT_SAMPLE = 250
NEAR_ONE, CLEARLY_BELOW_ONE = 0.995, 1 - 1e-9
MANY_TIES = 0.05
OUTLIER = 10  # standard deviations

LIKE_PRICES = Note(
    "prices",
    "The series is always positive and stays close to its last value, so it looks like prices. "
    "These models describe returns: fit log_returns(prices) instead.",
)


def collect_notes(fit: Result) -> list[Note]:
    """List the notes on a fit: first about its data, then its search, then its meaning."""
    missing = fit.standardised.whole.missing
    notes = about_the_data(fit.sample, skips_ties=missing is not None and bool(missing.any()))
    if fit.estimation.estimated:
        notes += _about_the_residuals(fit) + _about_the_search(fit.estimation)
    return notes + _about_the_parameters(fit) + fit.model.notes(fit.theta, fit.sample)


def about_the_data(sample: Sample, skips_ties: bool) -> list[Note]:
    """Notice prices, stock splits and ties. `skips_ties` says if the model takes those as gaps."""
    notes = [LIKE_PRICES] if sample.looks_like_prices() else []
    notes += [Note("split", text) for text in split_notes(sample)]
    ties = find_ties(sample.y)
    if ties.days.mean() < MANY_TIES:
        return notes
    if ties.days.mean() > 0.5:
        cause = (
            "as on a peg or in a price that is seldom quoted. No model here describes such a "
            "series, so trust none of its figures. Returns over longer periods may do."
        )
    elif 2 * ties.stale.sum() < ties.days.sum():
        cause = (
            "because the price moves in coarse steps. The model takes returns as continuous, and "
            "rounding adds to their variance. Weekly returns would suffer less."
        )
    elif skips_ties:
        return notes  # the model has dealt with them, and its own note says how
    else:
        cause = (
            "as on days without a trade. The model takes them for very calm days, which distorts "
            "the variance and the tails. Drop them, or use returns over longer periods."
        )
    found = f"{ties.days.mean():.0%} of the returns are tied at {ties.value:.3g}"
    return [*notes, Note("ties", f"{found}, {cause}")]


def unexpected_notes(fit: Result) -> list[Note]:
    """Leave out the note on a persistence of 1 that is built in, as EWMA's is.

    In a table of many fits it would stand in every row, and hide the others.
    """
    is_built_in = fit.model.traits.integrated
    return [note for note in fit.notes if not (is_built_in and note.code == "integrated")]


def _about_the_residuals(fit: Result) -> list[Note]:
    notes = []
    if (count := fit.estimation.nobs) < SHORT_SAMPLE:
        text = (
            f"The sample is short ({count} observations): the estimates may be far off, and "
            "their standard errors may not show it."
        )
        notes.append(Note("short-sample", text))
    sizes = np.fmax(np.abs(fit.moments.std_residuals(fit.sample.y)), 0)
    if sizes.max() > OUTLIER:
        place = fit.sample.place(int(sizes.argmax()) + fit.model.traits.lags)
        text = (
            f"The residual at {place} is an outlier of {sizes.max():.0f} standard deviations. One "
            "such value can decide a fit: check it, and refit without it."
        )
        notes.append(Note("outlier", text))
    return notes


def _about_the_search(fit: Result) -> list[Note]:
    notes = []
    if not fit.converged:
        by_newton = (
            "The optimiser did not converge, so these are not maximum-likelihood estimates. "
            "Allow it more steps, restart it with fit(y, start=fit.params), or try a simpler model."
        )
        by_evolution = (
            "The genetic algorithm stopped short of the highest peak, so these are not "
            "maximum-likelihood estimates. Give it more generations or a larger population, or use "
            "optimizer=Newton()."
        )
        notes.append(Note("not-converged", by_newton if fit.history is None else by_evolution))
    if touched := fit.bounds_touched():
        text = (
            f"The estimate is on a bound ({', '.join(touched)}), where standard errors and t "
            "ratios lose their usual meaning."
        )
        notes.append(Note("on-bound", text))
    elif fit.converged:
        without_errors = np.isnan(fit.std_errors("hessian").to_numpy()).sum()
        text = (
            "The likelihood is flat at the estimate, so the data do not identify the parameters, "
            "and their standard errors are undefined. Try a simpler model."
        )
        notes += [Note("flat", text)] if without_errors > len(fit.model.traits.fixed) else []
    return notes


def _about_the_parameters(fit: Result) -> list[Note]:
    notes, task = [], fit.standardised
    exponent = task.whole.lyapunov_exponent
    if exponent and exponent(task.map.units.to_standard(fit.theta)) > 2 * ZERO_EXPONENT:
        text = (
            "The filter is not invertible at these parameters: it magnifies any error in its "
            "start, so its variances and forecasts can be absurd."
        )
        notes.append(Note("not-invertible", text))
    for p, value in zip(fit.model.parameters, fit.theta, strict=True):
        if p.unit and not p.allows(value):
            text = (
                f"{p.name} = {value:g} is not {p.rule}. A fit reads the limits of a parameter with "
                "a unit for a series of variance 1, so make them zero or infinite, and use search= "
                "for others."
            )
            notes.append(Note("beyond-limit", text))
    return notes + _about_the_persistence(fit)


def _about_the_persistence(fit: Result) -> list[Note]:
    quickly = fit.standardised.accelerator.persistence
    if quickly and (persistence := quickly(fit.model, fit.theta)) < CLEARLY_BELOW_ONE:
        fades = True
    elif long_run := fit.model.long_run(fit.theta):
        persistence, fades = long_run.persistence, not math.isnan(long_run.half_life)
    else:
        return []
    if not persistence >= NEAR_ONE:
        return []
    found, estimated = f"Persistence is {persistence:.4f}", fit.estimation.estimated
    cause = " A break in the level of volatility can cause this." if estimated else ""
    figures = "the unconditional variance and the half-life"
    if fades:
        return [
            Note("near-integrated", f"{found}, near 1, so {figures} are very uncertain.{cause}")
        ]
    if fit.model.traits.integrated and estimated:
        return []
    return [Note("integrated", f"{found}, so {figures} are undefined.{cause}")]
