"""One Markov chain of the mixture sampler.

Each sweep draws, given the latest of everything else:

1. for t shocks, ``nu`` and then each day's scale;
2. each day's component of the mixture;
3. ``phi`` and ``sigma``, with the level and the states integrated out;
4. the level, with the states integrated out;
5. the states, all at once.

A path of states all but fixes ``sigma``, so a chain that drew it given the path would crawl.
"""

import math
from functools import cache
from typing import Self

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.sv.bayes import mixture, states
from lessons_lib.sv.bayes.bands import SUMS, add_path
from lessons_lib.sv.bayes.metropolis import Walk
from lessons_lib.sv.bayes.priors import Priors

EDGE = 15.0  # of a walk's coordinates. Beyond it, phi would round to 1


class Chain:
    """A chain on the log squares `o`, with NaN for a missing one, from a start of its own.

    The walks are free of limits: `memory` is at (artanh phi, ln sigma), and `tail` at ln(nu - 2).
    `centre` is a typical log variance, and `sums` what `bands` keeps of the paths around it.
    """

    def __init__(
        self, o: Floats, centre: float, priors: Priors, has_t: bool, rng: np.random.Generator
    ) -> None:
        assert priors.level is not None
        self.o, self.seen, self.centre, self.rng = o, ~np.isnan(o), centre, rng
        self.priors, self.level_prior = priors, (float(priors.level[0]), float(priors.level[1]))
        # Far wider than a usual posterior, or chains that agree would prove nothing.
        level = centre + rng.uniform(-2, 2)
        self.memory = Walk([rng.uniform(0.5, 3), rng.uniform(-3, 0)])
        self.tail = Walk([rng.uniform(0, 4)]) if has_t else None
        self.x, self.sums = np.full(len(o), level), np.zeros((SUMS, len(o)))

    def run(self, sweeps: int, warming: bool) -> tuple[Self, Floats]:
        """Go on. Return the chain, which may have run in another process, and a row for each sweep.

        A row is (level, phi, sigma, nu, the last day's log variance).
        """
        rows = np.empty((sweeps, 5))
        for row in rows:
            row[:] = self.sweep(warming)
            if not warming:
                add_path(self.sums, self.x, self.centre)
        return self, rows

    def sweep(self, warming: bool) -> tuple[float, ...]:
        """Draw everything once."""
        rng, n = self.rng, len(self.o)
        nu, o = self._draw_tails(self.tail, warming) if self.tail else (math.inf, self.o)
        components = mixture.draw_components(o - self.x, rng.random(n))
        o, noise = o - mixture.MEANS[components], mixture.VARIANCES[components]

        @cache  # the level's draw needs the last accepted point once more
        def integrated(phi: float, sigma: float) -> tuple[float, float, float]:
            return states.integrate(phi, sigma, o, noise, *self.level_prior)

        def log_density(u: float, v: float) -> float:
            if max(abs(u), abs(v)) > EDGE:
                return -math.inf
            phi, sigma = math.tanh(u), math.exp(v)
            loglik, jacobian = integrated(phi, sigma)[0], (1 - phi**2) * sigma
            return loglik + self.priors.log_density(phi, sigma) + math.log(jacobian)

        self.memory.move(log_density, rng, warming)
        phi, sigma = self._phi_and_sigma()
        level = rng.normal(*integrated(phi, sigma)[1:])
        self.x = states.draw_states(level, phi, sigma, o, noise, rng.standard_normal(n))
        return level, phi, sigma, nu, self.x[-1]

    def _phi_and_sigma(self) -> tuple[float, float]:
        return math.tanh(self.memory.point[0]), math.exp(self.memory.point[1])

    def _draw_tails(self, walk: Walk, warming: bool) -> tuple[float, Floats]:
        """Draw ``nu`` and the scales. Return it, and the log squares without the scales.

        Fatter tails at the same variance mean a narrower middle, which the data would refuse. So
        the path shifts along with ``nu``, by as much as keeps the t's own scale. The level is
        integrated out, or a tight prior on it would pin ``nu`` too.
        """
        squares, before = np.exp(self.o - self.x)[self.seen], 2 + math.exp(walk.point[0])
        level, variance = states.level_of(self.x, *self._phi_and_sigma())
        mean, sd = self.level_prior[0], math.sqrt(self.level_prior[1] ** 2 + variance)

        def shift(nu: float) -> float:
            return math.log((1 - 2 / before) / (1 - 2 / nu))

        def log_density(w: float) -> float:
            if abs(w) > EDGE:
                return -math.inf
            nu = 2 + math.exp(w)
            prior = -self.priors.nu * nu - ((level + shift(nu) - mean) / sd) ** 2 / 2
            return mixture.loglik(nu, squares, shift(nu)) + prior + w  # w is the log Jacobian

        walk.move(log_density, self.rng, warming)
        nu, o = 2 + math.exp(walk.point[0]), self.o.copy()
        self.x = self.x + shift(nu)
        o[self.seen] -= np.log(mixture.draw_scales(nu, squares * math.exp(-shift(nu)), self.rng))
        return nu, o
