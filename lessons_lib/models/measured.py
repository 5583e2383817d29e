"""What HAR and Realised GARCH share: a joint model of the returns and of a realised measure."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from lessons_lib.core.differences import numerical_likelihood
from lessons_lib.core.likelihood import Likelihood
from lessons_lib.core.notes import Note
from lessons_lib.core.parameters import Parameter, Params
from lessons_lib.core.paths import require_finite_paths
from lessons_lib.core.predictive import Moments, Predictive
from lessons_lib.core.shocks import shocks_of
from lessons_lib.core.shocks.base import Distribution, Shocks
from lessons_lib.core.specification import Traits, read_theta
from lessons_lib.core.state import Paths, State
from lessons_lib.core.units import Units
from lessons_lib.data.arrays import Floats
from lessons_lib.data.realised.measure import measure_notes, require_measure
from lessons_lib.data.regressors import Table
from lessons_lib.data.sample import NO_DATA, Sample
from lessons_lib.models.model import BURN_IN, Fixable, check_simulation
from lessons_lib.runtime.arithmetic import LOG_2PI

MU = Parameter("mu", unit=1, span=(-0.3, 0.3))
SIGMA = Parameter("sigma", lower=0, strict=True, search=(1e-3, 20.0), span=(0.05, 3.0))

HALF_LIFE_TOLERANCE = 1e-8  # a nonlinear constraint on the persistence holds no more exactly


@dataclass(frozen=True)
class Measured(Fixable):
    r"""A model with :math:`y_t = \mu + \sqrt{h_t} z_t`, and a normal error in :math:`\ln x_t`.

    ``theta`` holds ``mu``, the model's own, that error's ``sigma``, and the shocks' shape. What the
    filter keeps of the measures so far is its *memory*.
    """

    measure: str = "rv"
    dist: str | Shocks = field(default="normal", kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.measure, str):
            raise ValueError(
                "measure takes the name of a column, as in measure='rv'. The table itself goes to "
                "fit(y, x=table)."
            )
        names = [p.name for p in self.parameters]
        if len(set(names)) < len(names):
            raise ValueError(f"The parameters would be {names}. Rename that of the shocks.")
        super().__post_init__()

    # What a subclass must write.

    @property
    @abstractmethod
    def family_name(self) -> str:
        """The name, less the shocks and any fixed values."""

    @property
    @abstractmethod
    def own_parameters(self) -> tuple[Parameter, ...]:
        """Those between ``mu`` and ``sigma``."""

    @abstractmethod
    def filter_measure(self, theta: Floats, y: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Give each scored day's variance, the error in its log measure, and the last memory."""

    @abstractmethod
    def long_run_memory(self, theta: Floats) -> Floats:
        """Give the memory from which a simulation starts."""

    @abstractmethod
    def next_memory(self, theta: Floats, memory: Floats, x: float) -> Floats:
        """Take in one more day's measure."""

    @abstractmethod
    def expected_variances(self, theta: Floats, memory: Floats, horizon: int) -> Floats:
        """Compute the expected variance of the next days."""

    @abstractmethod
    def paths(self, theta: Floats, memory: Floats, z: Floats, u: Floats) -> tuple[Floats, Floats]:
        """Turn draws, with a row for each day, into variances and measures."""

    @abstractmethod
    def persistence_at(self, theta: Floats) -> float:
        """Compute the persistence."""

    # What they share.

    largest_shock: ClassVar[float] = math.inf  # that the variance feels in a forecast

    def simulate(
        self, params: Params, n: int, seed: int = 0, burn_in: int | None = None,
        *, x: Table | None = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Simulate as `Model.simulate` does, with a third column for the measure."""
        if x is not None or self.measure in ("returns", "variance"):
            raise ValueError(
                f"{self.name} simulates its own measure, as a column beside 'returns' and "
                "'variance'. Leave x out, and give the measure a name that differs from those."
            )
        theta, burn_in = read_theta(self, params), BURN_IN if burn_in is None else burn_in
        check_simulation(n, seed, burn_in)
        drawn = self.run(theta, NO_DATA)[1].draw(burn_in + n, 1, np.random.default_rng(seed))
        require_finite_paths(drawn[0], drawn[1])
        names = ("returns", "variance", self.measure)
        return pd.DataFrame({name: d[0, burn_in:] for name, d in zip(names, drawn, strict=True)})

    @cached_property
    def name(self) -> str:
        """The model, its measure, and any shocks that are not normal."""
        suffix = "" if self.dist == "normal" else f"-{shocks_of(self.dist).name}"
        return self._name_with_fixed(self.family_name + suffix)

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """The mean, the model's own, the measure's error, and the shape of the shocks."""
        return (MU, *self.own_parameters, SIGMA, *self._shocks.parameters)

    @property
    def traits(self) -> Traits:
        """The measure is an outcome, like the return."""
        facts = Traits(regressors=(self.measure,), models_x=True, fixed=self._fixed)
        return facts._replace(missing_moment="not computed")

    def run(self, theta: Floats, sample: Sample) -> tuple[Moments, "MeasuredState"]:
        """Filter the measures. Without any, start at the long-run level."""
        if len(sample.y):
            h, _, memory = self.filter_measure(theta, sample.y, measure_of(sample))
            state = MeasuredState(self, theta, memory, self.largest_shock)
            return Moments(theta[0], h, state.shocks), state
        if not self.persistence_at(theta) < 1:
            raise ValueError(
                f"The persistence is {self.persistence_at(theta):.4g}, so there is no long-run "
                "level for a simulation to start from. Choose parameters that put it below 1."
            )
        state = MeasuredState(self, theta, self.long_run_memory(theta), math.inf)
        return Moments(sample.y, sample.y), state

    def build_likelihood(self, sample: Sample) -> Likelihood:
        """Add each scored return's log density, and that of the log measure given the return."""
        y, x = sample.y, measure_of(sample)

        def terms(theta: Floats) -> Floats:
            (h, error, _), sigma = self.filter_measure(theta, y, x), self.sigma(theta)
            of_return = self.shocks(theta).log_densities(y[len(y) - len(h) :] - theta[0], h)
            return np.asarray(of_return - (LOG_2PI + np.log(sigma**2) + (error / sigma) ** 2) / 2)

        # It is a joint density, which `compare` must not set beside a GARCH's.
        return numerical_likelihood(terms)._replace(of=f"the returns and ln {self.measure}")

    def rescaled(self, sample: Sample, scale: float) -> tuple[Self, Sample, Units]:
        """Divide the measure by the square of what divides the returns."""
        model, z, units = super().rescaled(sample, scale)
        return model, z.with_values(z.y, measure_of(sample)[:, np.newaxis] / scale**2), units

    def equations(self, theta: Floats) -> list[str]:
        """Write out the return's equation. A subclass adds its own."""
        return [f"y[t] = {theta[0]:.4g} + sqrt(h[t]) z[t], with z[t] {self.shocks(theta)}"]

    def notes(self, theta: Floats, sample: Sample) -> list[Note]:
        """Pass on any doubt about the measure's unit."""
        texts = measure_notes(sample.y, measure_of(sample), self.measure)
        return [Note("measure-unit", text) for text in texts]

    def check(self, theta: Floats | None, sample: Sample) -> None:
        """Refuse a measure that is not positive, in the wrong unit or, in a fit, constant."""
        if not len(sample.y):
            return
        x = measure_of(sample)
        require_measure(sample, x, self.measure)
        if theta is None and x.max() - x.min() <= 1e-9 * x.max():
            raise ValueError(
                f"The measure {self.measure!r} is constant, so it says nothing of any day's "
                "variance. Check that you picked the right column."
            )

    def shocks(self, theta: Floats) -> Distribution:
        """Give the shocks of ``dist``, whose shape comes last in `theta`."""
        return self._shocks.at_end_of(theta)

    def sigma(self, theta: Floats) -> float:
        """Pick out the standard deviation of the measure's error."""
        return float(theta[1 + len(self.own_parameters)])

    @cached_property
    def _shocks(self) -> Shocks:
        return shocks_of(self.dist)


@dataclass(eq=False)
class MeasuredState(State):
    """The `memory` of the measures. In a future, the variance feels no shock beyond `largest`."""

    model: Measured
    theta: Floats
    memory: Floats
    largest: float

    def __post_init__(self) -> None:
        self.shocks = self.model.shocks(self.theta)

    def update(self, y: float, x: Floats | None = None) -> None:
        """Take in the day's measure. Its return adds nothing to that."""
        if x is None:
            raise ValueError(f"{self.model.name} needs each new day's measure as x.")
        self.memory = self.model.next_memory(self.theta, self.memory, float(np.ravel(x)[0]))

    def predictive(self, x: Floats | None = None) -> Predictive:
        """Put tomorrow's variance together with the shocks."""
        return Predictive(self.theta[0], self.forecast(1, 0)[1], self.shocks)

    def forecast(self, horizon: int, seed: int, x: Floats | None = None) -> tuple[Floats, Floats]:
        """Compute the mean and variance of the next returns. Nothing is simulated."""
        with np.errstate(over="ignore", invalid="ignore"):  # the caller reports an explosion
            h = self.model.expected_variances(self.theta, self.memory, horizon)
        return np.full(horizon, self.theta[0]), h

    def simulate(
        self, steps: int, paths: int, rng: np.random.Generator, x: Floats | None = None
    ) -> Paths:
        """Draw returns and their variances."""
        return self.draw(steps, paths, rng)[:2]

    def draw(
        self, steps: int, paths: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats, Floats]:
        """Draw returns, variances and measures, with a path in each row."""
        z = self.shocks.draw(rng, (steps, paths))
        u = self.model.sigma(self.theta) * rng.standard_normal((steps, paths))
        with np.errstate(over="ignore", invalid="ignore"):
            h, x = self.model.paths(self.theta, self.memory, z.clip(-self.largest, self.largest), u)
            return (self.theta[0] + np.sqrt(h) * z).T, h.T, x.T


def measure_of(sample: Sample) -> Floats:
    """Give the measure on each day of a sample."""
    if sample.x is None:
        raise ValueError("This model needs its measure on every day that it runs through.")
    return sample.x[:, 0]
