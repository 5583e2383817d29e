"""From a model and a series to a `Posterior`: check both, and run the chains side by side."""

import math
from dataclasses import replace

import numpy as np

from lessons_lib.core.units import typical_size
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_MEMBERS, check_count
from lessons_lib.data.sample import Sample
from lessons_lib.estimation.result import OBSERVATIONS_PER_PARAMETER
from lessons_lib.filters.readings import Readings, log_squares, read
from lessons_lib.runtime.parallel import in_parallel
from lessons_lib.runtime.progress import with_progress
from lessons_lib.sv.bayes.chain import Chain
from lessons_lib.sv.bayes.posterior import Posterior, SVOptions
from lessons_lib.sv.bayes.priors import LEVEL_SD, Priors

FEWEST_DRAWS, MOST_CHAINS = 10, 64
ROUND = 2_000_000  # a chain's sweeps times days, between two reports of progress


def sample_posterior(
    model: SVOptions, sample: Sample, draws: int, chains: int, seed: int, priors: Priors | None,
    warmup: int, n_jobs: int, progress: bool,
) -> Posterior:  # fmt: skip
    """Do the work of `SV.sample_posterior`."""
    check_count("draws", draws, least=FEWEST_DRAWS)
    check_count("chains", chains, most=MOST_CHAINS)
    check_count("draws times chains", int(draws) * int(chains), most=MOST_MEMBERS)
    check_count("warmup", warmup, least=0, most=MOST_MEMBERS)
    check_count("seed", seed, least=0)
    if not isinstance(priors, Priors | None):
        raise ValueError(f"priors must be like Priors(phi=(20, 1.5)), not {priors!r}.")
    readings, centre = _read(model, sample), 2 * math.log(typical_size(sample.y))
    priors = priors or Priors()
    priors = replace(priors, level=priors.level or (centre, LEVEL_SD))

    o = log_squares(readings.for_grid(readings.centre), fuller=False)
    generators = np.random.default_rng(seed).spawn(chains)
    running = [Chain(o, centre, priors, model.dist == "t", rng) for rng in generators]
    size, kept = max(ROUND // len(o), 1), list[Floats]()
    rounds = [
        (min(size, total - done), warming)
        for total, warming in ((warmup, True), (draws, False))
        for done in range(0, total, size)
    ]
    for sweeps, warming in with_progress(rounds, len(rounds), "sampling", progress):
        tasks = [(chain, sweeps, warming) for chain in running]
        results = list(in_parallel(Chain.run, tasks, n_jobs, "", progress=False))
        running = [chain for chain, _ in results]
        if not warming:
            kept.append(np.array([rows for _, rows in results]))
    means = np.mean([chain.sums for chain in running], axis=0) / draws
    return Posterior(model, sample, priors, readings, np.hstack(kept), means, centre)


def _read(model: SVOptions, sample: Sample) -> Readings:
    """Read the series by the Kalman filter's rules, since the sampler takes logarithms too."""
    least = OBSERVATIONS_PER_PARAMETER * len(model.parameters)
    sample.require_length(least, "the sampler")
    sample.require_variation()
    typical_size(sample.y)  # refuses sizes that would overflow
    readings = read(sample.y, "kalman", model.inliers, model.mean == "constant")
    e, moves = readings.for_grid(readings.centre), int((~readings.stale).sum())
    if moves < least:
        raise ValueError(
            f"The sampler needs {least} days on which the price moves, and there are {moves}. "
            "Use a longer series, or one that is traded more."
        )
    if not e.all():
        place = sample.place(int((e == 0).argmax()))
        raise ValueError(f"The residual at {place} is zero, and has no log. Use inliers='auto'.")
    return readings
