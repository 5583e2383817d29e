"""The reasons to doubt a posterior, in plain words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lessons_lib.core.notes import Note
from lessons_lib.estimation.notes import SHORT_SAMPLE, about_the_data
from lessons_lib.filters.readings import reading_notes
from lessons_lib.sv.bayes.mixture import LARGEST_SHOCK

if TYPE_CHECKING:
    from lessons_lib.sv.bayes.posterior import Posterior

MOST_R_HAT, LEAST_ESS = 1.01, 400


def collect_notes(posterior: Posterior, table: pd.DataFrame) -> list[Note]:
    """List the notes: about the data, the chains, the mixture and the priors."""
    sample, readings = posterior.sample, posterior.readings
    notes = about_the_data(sample, skips_ties=bool(readings.stale.any()))
    notes += reading_notes(readings, "kalman", posterior.model.inliers)
    return notes + _about_chains(table) + _about_mixture(posterior) + _about_priors(posterior)


def _about_chains(table: pd.DataFrame) -> list[Note]:
    notes, r_hat, ess = [], table["r_hat"], table["ess"]
    if r_hat.max() > MOST_R_HAT:
        notes.append(
            Note(
                "r-hat",
                f"The chains disagree: R-hat is {r_hat.max():.3f} for {r_hat.idxmax()}, above "
                f"{MOST_R_HAT}. Look at plot_traces(), and raise warmup and draws.",
            )
        )
    if ess.min() < LEAST_ESS:
        notes.append(
            Note(
                "few-draws",
                f"The draws of {ess.idxmin()} are worth only {ess.min():.0f} independent ones, and "
                f"its quantiles and R-hat need about {LEAST_ESS}. Ask for more draws.",
            )
        )
    return notes


def _about_mixture(posterior: Posterior) -> list[Note]:
    e = posterior.readings.residuals(posterior.readings.centre)
    sizes = np.abs(e) / np.exp((posterior.centre + posterior.path_means[0]) / 2)
    worst = int(np.nanargmax(sizes))
    if posterior.model.dist == "t" or sizes[worst] <= LARGEST_SHOCK:
        return []
    return [
        Note(
            "outlier",
            f"The residual at {posterior.sample.place(worst)} is {sizes[worst]:.1f} volatilities, "
            "even with hindsight. The sampler's mixture forgives that and normal shocks would "
            "not, so this is not quite their posterior. Use dist='t'.",
        )
    ]


def _about_priors(posterior: Posterior) -> list[Note]:
    notes, prior = [], posterior.priors.level
    if posterior.nobs < SHORT_SAMPLE:
        notes.append(
            Note(
                "short-sample",
                f"The sample is short ({posterior.nobs} observations), so the priors matter. Look "
                "at plot_priors(), and try others.",
            )
        )
    if prior and abs(posterior.centre - prior[0]) > 3 * prior[1] + 1:
        notes.append(
            Note(
                "prior-unit",
                f"The level's prior has mean {prior[0]:.3g} and sd {prior[1]:.3g}, but the log of "
                f"the sample variance is {posterior.centre:.3g}. Was it meant for another unit?",
            )
        )
    return notes
