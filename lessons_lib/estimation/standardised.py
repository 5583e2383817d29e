"""A model and a series as the search sees them: at variance 1, and without fixed parameters."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from lessons_lib.core.constraints import Constraint, make_region
from lessons_lib.core.likelihood import RETURNS, Likelihood
from lessons_lib.core.parameters import Fixed
from lessons_lib.core.region import Nonlinear, Region
from lessons_lib.core.specification import Specification
from lessons_lib.core.units import typical_size
from lessons_lib.data.arrays import Bools, Floats
from lessons_lib.data.sample import Sample
from lessons_lib.estimation.accelerators import accelerator_of, quickest_likelihood
from lessons_lib.estimation.definition import checked_constraints
from lessons_lib.estimation.invertibility import Invertibility
from lessons_lib.estimation.parameter_map import ParameterMap

FLOOR_SHARE, FLOOR_RANK = 0.25, 4  # the lowest variance is at least this share of the fifth lowest


class Standardised:
    """The likelihood and the constraints of the free parameters, for the rescaled series.

    The search therefore sees the same numbers in any unit. Its own vectors are called *points*, and
    `map` converts them to the user's ``theta`` and back.
    """

    def __init__(
        self, model: Specification, sample: Sample, fast: bool = True,
        also_fixed: Mapping[str, float] = Fixed({}),
    ) -> None:  # fmt: skip
        self.fixed, self.fast = {**model.traits.fixed, **also_fixed}, fast
        self.model, self.sample, units = model.rescaled(sample, typical_size(sample.y))
        self.map = ParameterMap(self.model.parameters, self.fixed, units)
        self._given = model, sample
        self.accelerator = accelerator_of(model, fast)

    @cached_property
    def whole(self) -> Likelihood:
        """The likelihood of all the parameters, fixed or not."""
        return quickest_likelihood(self.model, self.sample, self.fast)

    @cached_property
    def likelihood(self) -> Likelihood:
        """The likelihood of the free parameters."""
        return self.map.likelihood(self.whole)

    @cached_property
    def likelihood_for_errors(self) -> Likelihood:
        """The likelihood whose curvature and scores give the standard errors."""
        amend = self.whole.for_errors
        return self.map.likelihood(amend(self.whole)) if amend else self.likelihood

    @cached_property
    def scored(self) -> Bools:
        """Which of the days the likelihood scores."""
        if self.whole.missing is not None:
            return ~self.whole.missing
        scored = np.ones(len(self.sample.y), dtype=np.bool_)
        scored[: self.model.traits.lags] = False
        return scored

    @cached_property
    def region(self) -> Region:
        """Where the model's own limits and constraints let the search go."""
        return self._region_within(checked_constraints(self.model))

    @cached_property
    def invertibility(self) -> Invertibility | None:
        """The constraint that the filter forgets its start, for a model that could break it."""
        exponent, further = self.whole.lyapunov_exponent, self.model.traits.invertible
        if exponent is None:
            return None
        safe = self._region_within((*self.model.constraints, *further)) if further else None
        to_standard = self.map.to_standard
        return Invertibility(lambda point: exponent(to_standard(point)), safe)

    @property
    def variance_floor(self) -> tuple[Nonlinear, ...]:
        """The constraint that no day's variance lies far below those of the other calmest days.

        A regressor in the variance may have a negative coefficient. A search could then push one
        day's variance to zero, and put the mean on that day's return, for an infinite likelihood.
        """
        slopes = {f"variance_{name}" for name in self.model.traits.variance_x}
        can_subtract = any(p.name in slopes and p.unit == 2 for p in self.model.parameters)
        if not can_subtract or self.scored.sum() <= FLOOR_RANK:
            return ()

        def slack(point: Floats) -> float:
            with np.errstate(all="ignore"):
                h = self.model.run(self.map.to_standard(point), self.sample)[0].variance
            return float(h.min() - FLOOR_SHARE * np.partition(h, FLOOR_RANK)[FLOOR_RANK])

        return (Nonlinear("one day's variance is close to 0", slack),)

    def fixing(self, values: Mapping[str, float]) -> "Standardised":
        """Give the same task with more parameters fixed, at values in the user's units."""
        return Standardised(*self._given, self.fast, {**self.fixed, **values})

    def in_user_units(self, value: float) -> float:
        """Convert a log-likelihood of the rescaled series into that of the user's."""
        traits = self.model.traits
        if not math.isfinite(value):
            hint = " A regressor in the variance can also make it negative."
            raise ValueError(
                f"{self.model.name} has no finite likelihood on this series: its variance "
                "overflows or falls to zero. Check for explosive parameters, and for long runs of "
                f"zeros.{hint if traits.regressors else ''}"
            )
        if self.whole.of != RETURNS and not traits.models_x:
            return value  # a change of unit only shifts logarithms, and leaves their density alone
        # A density in units that are s times larger is s times lower.
        return value - int(np.count_nonzero(self.scored)) * math.log(self.map.units.scale)

    def _region_within(self, constraints: Sequence[Constraint]) -> Region:
        return self.map.region(make_region(self.model.parameters, constraints))
