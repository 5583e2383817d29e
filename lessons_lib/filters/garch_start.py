"""The state of a GARCH-type model before the first observation, with its derivatives."""

from functools import cached_property
from typing import Any, cast

import numpy as np

from lessons_lib.core.differences import STEP, central_differences
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.amended_start import Amendment, amend_loop, amended_start
from lessons_lib.filters.garch_data import GarchData
from lessons_lib.filters.garch_parts import Term
from lessons_lib.filters.garch_passes import Start, state_before
from lessons_lib.filters.presample import Parabola, parabola_at, parabola_at_each
from lessons_lib.runtime.addresses import address_of
from lessons_lib.runtime.compiling import as_vector
from lessons_lib.runtime.jets import Jet


class Squares(Term):
    """The term behind the mean squared residual."""

    @staticmethod
    def log_density(z: Any) -> Any:
        """Square the shock."""
        return z**2


class GarchStart(GarchData):
    """A model on a series, with its pre-sample value by whichever rule the model names."""

    @property
    def has_usual_start(self) -> bool:
        """Whether that state follows from a number or the mean squared residual alone."""
        rule, _, term = self.parts.presample
        return not isinstance(rule, str) or (rule == "sample" and term is None)

    def presample(self, theta: Floats) -> float:
        """Compute the state's value before the first observation."""
        return float(self._state_before(theta, False))

    def presamples(self, points: Floats) -> Floats:
        """Compute it for each row of `points`."""
        if not self.has_usual_start or self._usual_start.held_variance:
            return np.array([self.presample(theta) for theta in points])
        variances = parabola_at_each(self._usual_start.parabola, as_vector(points))
        return np.log(variances) if self._usual_start.takes_log else variances

    def presample_jet(self, theta: Floats) -> Jet:
        """Compute the same with its derivatives."""
        state = self._state_before(theta, True)
        return state if isinstance(state, Jet) else Jet.constant(state, len(theta))

    def start_near(self, theta: Floats, with_derivatives: bool) -> Start:
        """Give the usual start, or any other as a parabola at `theta`. A value needs a flat one."""
        if self.has_usual_start:
            return self._usual_start
        if not with_derivatives:
            return Start(Parabola.flat(self.presample(theta)), False)
        jet = self.presample_jet(theta)
        return Start(Parabola(as_vector(theta), float(jet.value), jet.gradient, jet.hessian), False)

    def _state_before(self, theta: Floats, with_derivatives: bool) -> Any:
        """Compute it as a jet, or as a plain number."""
        if self.parts.presample.rule == "unconditional":
            unconditional, shocks = self.parts.presample.unconditional, self.parts.shocks
            if with_derivatives:
                return unconditional(Jet.variables(theta), self._fall_share_jet(theta))
            return unconditional(theta, shocks.at_end_of(theta).fall_share)
        jet, start = Jet.constant(0.0, len(theta) if with_derivatives else 0), self._usual_start
        if self.has_usual_start and not (start.held_variance or start.takes_log):
            jet.value = parabola_at(start.parabola, theta, jet.gradient, jet.hessian)
        elif self.has_usual_start:
            adding = self.term_pass(Squares if start.held_variance else None, with_derivatives)
            jet.value = state_before(as_vector(theta), start, adding, jet.gradient, jet.hessian)
        else:
            how = self.amendment(with_derivatives)
            jet.value = amended_start(as_vector(theta), how, jet.gradient, jet.hessian)
        return jet if with_derivatives else jet.value

    def amendment(self, with_derivatives: bool) -> Amendment:
        """Collect what `amended_start` takes, for a model whose pre-sample value has a term."""
        start, term = self._usual_start, cast(type[Term], self.parts.presample.term)
        places = np.array([self.parts.names.index(name) for name in term.amended_by], np.intp)
        squares = self.term_pass(Squares if start.held_variance else None, with_derivatives)
        return Amendment(
            start, squares, Start(start.parabola, False, self._held_variance),
            self.term_pass(term, with_derivatives), address_of(amend_loop(term)), places,
        )  # fmt: skip

    @cached_property
    def _usual_start(self) -> Start:
        rule, takes_log = self.parts.presample.rule, self.parts.variance.logarithmic
        if not isinstance(rule, str):
            return Start(Parabola.flat(rule), takes_log)
        if self.mean.is_regression:
            return Start(Parabola.mean_square(self.y, self.design, self.mean.constant), takes_log)
        return Start(Parabola.flat(0.0), takes_log, self._held_variance)

    @cached_property
    def _held_variance(self) -> float:
        """The variance at which a premium enters the pre-sample value: that of the returns."""
        return float(self.y.var() or self.y[0] ** 2 or 1.0) if self.mean.in_mean else 1.0

    def _fall_share_jet(self, theta: Floats) -> Jet | float:
        """Give the falls' share of the variance, with numerical derivatives by the shape."""
        shocks, count = self.parts.shocks, len(self.parts.shocks.parameters)
        if shocks.symmetric or not count:
            return shocks.at_end_of(theta).fall_share
        jet, shape = Jet.constant(0.0, len(theta)), theta[-count:]
        jet.value, jet.gradient[-count:], jet.hessian[-count:, -count:] = central_differences(
            lambda points: np.array([shocks.at(*point).fall_share for point in points]),
            shape, STEP * np.maximum(np.abs(shape), 1.0),
        )  # fmt: skip
        return jet
