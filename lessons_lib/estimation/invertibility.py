r"""Keep an estimate where the filter is invertible: where it forgets the value it started from.

An error in one day's state is multiplied by :math:`\partial s_{t+1} / \partial s_t` each day. It
dies out if the mean log of that factor, the Lyapunov exponent, is negative. Beyond that the
likelihood is a thicket of narrow spikes, some higher than the true peak, and forecasts are absurd.
"""

from collections.abc import Callable

import numpy as np

from lessons_lib.core.region import TOUCHING, Nonlinear, Region
from lessons_lib.data.arrays import Floats
from lessons_lib.optimise.problem import Optimum, Problem

LABEL = "the filter only just forgets its start"
SAME_HEIGHT = 1e-6  # in log-likelihood

ZERO_EXPONENT = 1e-9  # a state that is merely carried on has an exponent of zero, and may pass


class Invertibility:
    """The constraint on a Lyapunov `exponent`, which is a function of the search's point.

    A model may also have a `safe` region, whose linear constraints are simpler to keep.
    """

    def __init__(self, exponent: Callable[[Floats], float], safe: Region | None) -> None:
        self.constraint = Nonlinear(LABEL, lambda point: ZERO_EXPONENT - exponent(point))
        self.safe = safe

    def holds(self, point: Floats) -> bool:
        """Tell whether the filter is invertible at a point."""
        return self.constraint.slack(point) >= -TOUCHING

    def solve(self, solve: Callable[[Problem], Optimum], problem: Problem, local: bool) -> Optimum:
        """Solve. If the filter is not invertible there, take the best peak at which it is.

        A `local` optimiser may find such a peak from one of its other starts.
        """
        best = solve(problem)
        if self.holds(best.theta):
            return best
        starts = np.array([start for start in problem.starts if self.holds(start)])
        if not len(starts):
            return best  # the fit's notes say so
        ends = [solve(problem._replace(starts=start[np.newaxis])) for start in starts if local]
        peaks = [end for end in ends if end.converged and self.holds(end.theta)]
        # An estimate on the constraint itself would be thrown beyond it by the next few returns.
        moved = [self.safe.nearest_inside(start) for start in starts] if self.safe else []
        inside = np.array([start for start in moved if start is not None])
        if self.safe and len(inside):
            best = solve(problem._replace(region=self.safe, starts=inside))
            if self.holds(best.theta) and (best.converged or not peaks):
                peaks.append(best)
        if peaks:  # of two that are equal but for rounding, the first needed no further constraint
            top = max(peak.value for peak in peaks)
            return next(peak for peak in peaks if peak.value >= top - SAME_HEIGHT)
        region = problem.region.adding(self.constraint)
        return solve(problem._replace(region=region, starts=starts[:1]))

    def region_at(self, point: Floats, region: Region) -> Region:
        """Give the constraints that may be holding an estimate."""
        if self.safe and not self.safe.broken(point):
            region = self.safe
        return region.adding(self.constraint)
