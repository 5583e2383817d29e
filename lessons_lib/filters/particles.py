"""The bootstrap particle filter. It shares nothing with the grid filter, and so can check it."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from lessons_lib.core.shocks.student import log_constant
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample


class ParticleRun(NamedTuple):
    """What a particle filter found.

    Attributes
    ----------
    loglik_terms : Series
        The estimated log density of each return, given the ones before it.
    filtered_volatility : Series
        The mean volatility of each day, given the returns up to and including it.
    effective_particles : Series
        How many equally weighted particles would be as good as that day's weighted ones.
    """

    loglik_terms: pd.Series
    filtered_volatility: pd.Series
    effective_particles: pd.Series

    @property
    def loglik(self) -> float:
        """A noisy estimate. Its exponential is unbiased, so it is a little low on average."""
        return float(self.loglik_terms.sum())


def bootstrap_filter(
    point: Floats, e: Floats, sample: Sample, count: int, rng: np.random.Generator
) -> ParticleRun:
    """Weight a cloud of log variances by each return, resample it, and move it on a day."""
    level, phi, sigma, delta, nu = point
    x = rng.normal(level, sigma / math.sqrt(1 - phi**2), count)
    terms, volatility, effective = np.empty((3, len(e)))
    missing = np.isnan(e)
    for t, shock in enumerate(np.where(missing, 0.0, e)):
        z2 = shock**2 * np.exp(-x)
        logs = -0.5 * (x + (z2 if nu == math.inf else (nu + 1) * np.log1p(z2 / (nu - 2))))
        if missing[t]:  # no particle fits the day better than another
            logs = np.zeros(count)
        weights = np.exp(logs - logs.max())  # the largest is 1, so they cannot all underflow
        terms[t] = logs.max() + math.log(weights.mean())
        weights /= weights.sum()
        volatility[t], effective[t] = weights @ np.exp(x / 2), 1 / (weights @ weights)
        # Systematic resampling: one evenly spaced comb adds less noise than independent draws.
        comb = (rng.random() + np.arange(count)) / count
        x = x[np.searchsorted(weights.cumsum()[:-1], comb)]
        x = level + phi * (x - level) + delta * shock + sigma * rng.standard_normal(count)
    return ParticleRun(
        sample.labelled(np.where(missing, 0.0, terms + log_constant(nu)), "loglik_terms"),
        sample.labelled(volatility, "filtered_volatility"),
        sample.labelled(effective, "effective_particles"),
    )
