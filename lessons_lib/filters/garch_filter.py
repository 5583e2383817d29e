"""A GARCH-type model on one series: the calls to the loop that filter, score and differentiate."""

import math
from collections import deque
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from lessons_lib.core.differences import STEP, central_differences
from lessons_lib.core.likelihood import CompiledKernel, Derivatives
from lessons_lib.core.shocks.base import Shocks
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.amended_start import Amendment, amend_loop, amended_loglik, amended_start
from lessons_lib.filters.garch_density import MEAN, STATE, density_loop
from lessons_lib.filters.garch_loop import Variance, data_loop
from lessons_lib.filters.garch_parts import Parts, Term
from lessons_lib.filters.garch_passes import (
    NO_TABLES,
    Loops,
    Pass,
    Start,
    loglik,
    make_layout,
    state_before,
)
from lessons_lib.filters.presample import Parabola, parabola_at_each
from lessons_lib.runtime.addresses import address_of
from lessons_lib.runtime.blocks import WIDTHS, gradient_blocks, width_for
from lessons_lib.runtime.compiling import as_vector, is_own
from lessons_lib.runtime.jet_tables import row_length
from lessons_lib.runtime.jets import Jet
from lessons_lib.runtime.staging import PASSES, is_worth_compiling

NO_DERIVATIVES = np.empty(0), np.empty((0, 0))


class Memory(NamedTuple):
    """What the loop carries from one day to the next."""

    state: Floats
    ma_state: Floats


class Squares(Term):
    """The term behind the mean squared residual."""

    @staticmethod
    def log_density(z: Any) -> Any:
        """Square the shock."""
        return z**2


def stand_still(e: Any, h: Any) -> Any:
    """Keep the variance as it is."""
    return h


STILL = Variance(stand_still, 0)


class GarchFilter:
    """The returns `y`, of which the first may only be lags. The last rows of `x` belong to them."""

    def __init__(self, parts: Parts, y: Floats, x: Floats | None) -> None:
        self.parts, self.mean, self._with_lags = parts, parts.mean, y
        self.y = as_vector(y[self.mean.skipped :])
        scored_x = None if x is None else x[len(x) - len(self.y) :]
        self._mean_x, self.variance_x = parts.regressors(scored_x, len(self.y))
        # A search that meets a kink goes back to its last points, and so do robust errors.
        self._latest: deque[tuple[bytes, Derivatives]] = deque(maxlen=2)
        self._passes: dict[tuple[Any, ...], Pass] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_passes": {}}  # their addresses hold only in this process

    @cached_property
    def design(self) -> Floats:
        """The table of the mean's ones, lags and regressors."""
        return self.mean.design(self._with_lags, self._mean_x)

    def residuals(self, theta: Floats) -> Floats:
        """Compute the residuals of a mean that is a regression."""
        return np.asarray(self.y - self.design.dot(theta[: self.design.shape[1]]))

    # The recursion alone.

    def filter(self, theta: Floats, memory: Memory | None = None) -> tuple[Floats, Memory]:
        """Give a row of the days' means and one of their variances. A `memory` is moved on."""
        fresh = memory is None
        memory = memory or self._memory(np.array([self.presample(theta)]))
        days = self._recurse(theta, memory, fresh)[[MEAN, STATE]]
        if self.parts.variance.logarithmic:
            with np.errstate(over="ignore"):
                days[1] = np.exp(days[1])
        return days, memory

    def opening(self, theta: Floats, before: float) -> Memory:
        """Make the memory that follows from a pre-sample value, for a series of no days."""
        memory = self._memory(np.array([before]))
        self._recurse(theta, memory, True)
        return memory

    def lyapunov_exponent(self, theta: Floats) -> float:
        """Differentiate the last state by the pre-sample value; give the log of that per day."""
        width, before = width_for(self._variables), self.presample(theta)
        row = np.zeros(row_length(width))
        row[:2] = before, 1.0
        memory, days = self._memory(row), self._recurse(theta, self._memory(row[:1]), True)
        self._recurse(theta, memory, True, width, days)
        last, growth = memory.state[0, 0], np.abs(memory.state[:, 1]).max()
        if not self.parts.variance.logarithmic:  # an error counts as a share of the variance
            growth = growth * before / last if last > 0 else math.nan
        if not (math.isfinite(last) and math.isfinite(growth)):
            growth = math.inf
        # Far from zero the product leaves floating point, and there only its side matters.
        return math.log(min(max(growth, 1e-300), 1e300)) / len(self.y)

    # The likelihood.

    def value(self, theta: Floats) -> float:
        """Compute the log-likelihood."""
        return float(
            loglik(as_vector(theta), *self._arguments(theta, False), NO_TABLES, *NO_DERIVATIVES)
        )

    def derivatives(self, theta: Floats) -> Derivatives:
        """Compute the log-likelihood with its gradient and Hessian."""
        if (known := dict(self._latest).get(theta.tobytes())) is None:
            known = self._differentiate(theta)
            self._latest.append((theta.tobytes(), known))
        return known

    def blurred_curvature(self, theta: Floats) -> Floats:
        """Compute the Hessian with each day's curvature in its shock averaged over nearby ones."""
        return self._differentiate(theta, blurred=True)[2]

    def scores(self, theta: Floats) -> Floats:
        """Compute each day's gradient, with a row for each parameter."""
        blocks, shapes = gradient_blocks(self._variables), len(self.parts.shocks.parameters)
        tables = np.zeros((len(blocks), len(self.y), WIDTHS[-1] + shapes))
        derivatives, scores = (
            self._differentiate(theta, tables),
            np.zeros((len(theta), len(self.y))),
        )
        scores[len(theta) - shapes :] = tables[0].T[WIDTHS[-1] :]
        for block, table in zip(blocks, tables, strict=True):
            scores[block] += table.T[: len(block)]
        if len(blocks) == 1:  # that pass gave the whole Hessian
            self._latest.append((theta.tobytes(), derivatives))
        return scores

    def compiled(self) -> CompiledKernel | None:
        """Give the likelihood as a compiled search takes it, once that is worth the wait.

        An unconditional start and FIGARCH's weights need Python in each pass, and so have none.
        """
        usual: Any = vars(loglik)["compiled"]
        if not is_worth_compiling(usual if self.has_usual_start else amended_loglik, PASSES):
            return None
        if not self.has_usual_start:
            scoring = self._scoring(True, True, False)
            return CompiledKernel.of(amended_loglik, self._amendment(True), scoring)
        arguments = self._arguments(np.empty(0), True)
        return CompiledKernel.of(usual, *arguments, NO_TABLES)

    def has_exact_derivatives(self) -> bool:
        """Tell whether jets can follow the model's functions. The library's always can be."""
        variance, shocks = self.parts.variance, type(self.parts.shocks)
        if is_own(variance.step) and is_own(shocks):
            return True
        width = width_for(self._variables)
        return variance.continuous and _compiles(variance, shocks, *self._kind_of_mean, width)

    # The state before the sample.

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
        if not self.has_usual_start or self._usual_start.still:
            return np.array([self.presample(theta) for theta in points])
        variances = parabola_at_each(self._usual_start.parabola, as_vector(points))
        return np.log(variances) if self._usual_start.takes_log else variances

    def presample_jet(self, theta: Floats) -> Jet:
        """Compute the same with its derivatives."""
        state = self._state_before(theta, True)
        return state if isinstance(state, Jet) else Jet.constant(state, len(theta))

    def start_near(self, theta: Floats, wanted: bool) -> Start:
        """Give the usual start, or any other as a parabola at `theta`; flat unless `wanted`."""
        if self.has_usual_start:
            return self._usual_start
        if not wanted:
            return Start(Parabola.flat(self.presample(theta)), False)
        jet = self.presample_jet(theta)
        return Start(Parabola(as_vector(theta), float(jet.value), jet.gradient, jet.hessian), False)

    def _state_before(self, theta: Floats, wanted: bool) -> Any:
        """Compute it as a jet if derivatives are `wanted`, and otherwise as a number."""
        if self.parts.presample.rule == "unconditional":
            unconditional, shocks = self.parts.presample.unconditional, self.parts.shocks
            if wanted:
                return unconditional(Jet.variables(theta), self._fall_share_jet(theta))
            return unconditional(theta, shocks.at_end_of(theta).fall_share)
        jet, start = Jet.constant(0.0, len(theta) if wanted else 0), self._usual_start
        if self.has_usual_start:
            adding = self._adding(Squares if start.still else None, wanted)
            jet.value = state_before(as_vector(theta), start, adding, jet.gradient, jet.hessian)
        else:
            how = self._amendment(wanted)
            jet.value = amended_start(as_vector(theta), how, jet.gradient, jet.hessian)
        return jet if wanted else jet.value

    def _amendment(self, wanted: bool) -> Amendment:
        start, term = self._usual_start, self.parts.presample.term or Squares
        places = np.array([self.parts.names.index(name) for name in term.amended_by], np.intp)
        return Amendment(
            start, self._adding(Squares if start.still else None, wanted),
            Start(start.parabola, False, self._still), self._adding(term, wanted),
            address_of(amend_loop(term)), places,
        )  # fmt: skip

    @cached_property
    def _usual_start(self) -> Start:
        rule, takes_log = self.parts.presample.rule, self.parts.variance.logarithmic
        if not isinstance(rule, str):
            return Start(Parabola.flat(rule), takes_log)
        if self.mean.is_regression:
            return Start(Parabola.mean_square(self.y, self.design, self.mean.constant), takes_log)
        return Start(Parabola.flat(0.0), takes_log, self._still)

    @cached_property
    def _still(self) -> float:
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

    # The calls to the loops.

    @property
    def _variables(self) -> int:
        """How many parameters reach the recursion. The shocks' can, by the pre-sample value."""
        aside = 0 if self.parts.presample_needs_shape else len(self.parts.shocks.parameters)
        return len(self.parts.names) - aside

    @property
    def _kind_of_mean(self) -> tuple[bool, str | None]:
        return bool(self.mean.ma_lags), self.mean.in_mean

    def _differentiate(
        self, theta: Floats, scores: Floats = NO_TABLES, blurred: bool = False
    ) -> Derivatives:
        gradient, hessian = np.zeros(len(theta)), np.zeros((len(theta), len(theta)))
        arguments = self._arguments(theta, True, scores is NO_TABLES, blurred)
        return (
            float(loglik(as_vector(theta), *arguments, scores, gradient, hessian)),
            gradient,
            hessian,
        )

    def _arguments(
        self, theta: Floats, wanted: bool, with_hessian: bool = True, blurred: bool = False
    ) -> tuple[Start, Pass, Pass, Floats]:
        """Collect what `loglik` takes. Only an unusual start and FIGARCH look at `theta`."""
        start, scoring = (
            self.start_near(theta, wanted),
            self._scoring(wanted, with_hessian, blurred),
        )
        derived = NO_TABLES
        if self.parts.variance.derived:
            width = width_for(self._variables) if wanted else 0
            blocks = [row[2 : 2 + row[0]] for row in scoring.layout.blocks[: None if wanted else 1]]
            derived = np.array([self.parts.fractional_weights(theta, b, width) for b in blocks])
        return start, self._adding(Squares, wanted) if start.still else scoring, scoring, derived

    def _scoring(self, wanted: bool, with_hessian: bool, blurred: bool) -> Pass:
        """Give the pass that adds up the log-likelihood."""
        if (key := (wanted, with_hessian, blurred)) not in self._passes:
            parts, size, kind = self.parts, len(self.parts.names), type(self.parts.shocks)
            shape = tuple(range(size - len(kind.parameters), size))
            layout = make_layout(parts.input_places, shape, self._variables, with_hessian)
            width = width_for(self._variables) if wanted else 0
            loops = _loops(parts.variance, kind, *self._kind_of_mean, width, blurred)
            self._passes[key] = Pass(
                loops, layout, self.y, self.design, self.variance_x, parts.fixed_inputs,
                parts.state_rows, self._ma_rows, parts.variance.logarithmic,
                len(self.y) ** (-1 / 3),  # the neighbourhood shrinks as the sample grows
            )  # fmt: skip
        return self._passes[key]

    def _adding(self, term: type[Term] | None, wanted: bool) -> Pass:
        """Give the pass that adds up a term of the residuals, also if the mean feeds on itself."""
        if (key := (term, wanted)) not in self._passes:
            count = self.design.shape[1] + self._ma_rows - 1 + bool(self.mean.in_mean)
            own = tuple(self.parts.names.index(p.name) for p in term.parameters) if term else ()
            layout = make_layout(self.parts.input_places[:count], own, self.mean.size, True)
            width = width_for(self.mean.size) if wanted else 0
            loops = _loops(STILL, term, *self._kind_of_mean, width, False) if term else Loops(0, 0)
            self._passes[key] = Pass(
                loops, layout, self.y, self.design, np.empty((len(self.y), 0)),
                self.parts.fixed_inputs, 1, self._ma_rows, False,
            )  # fmt: skip
        return self._passes[key]

    @property
    def _ma_rows(self) -> int:
        return max(self.mean.ma_lags, default=0) + 1

    def _memory(self, before: Floats) -> Memory:
        state = np.empty((self.parts.state_rows, len(before)))
        state[:] = before
        return Memory(state, np.zeros((self._ma_rows, len(before))))

    def _recurse(
        self, theta: Floats, memory: Memory, fresh: bool, width: int = 0, days: Floats | None = None
    ) -> Floats:
        """Run the recursion with constant parameters. On jets it needs the `days` from floats."""
        parts, nothing = self.parts, NO_TABLES[0]
        days = np.empty((3, len(self.y))) if days is None else days
        inputs = parts.with_constants(theta).take(parts.input_places)
        derived = parts.fractional_weights(theta, [], width) if parts.variance.derived else nothing
        data_loop(parts.variance, *self._kind_of_mean, width)(
            inputs, np.full(len(inputs), -1, np.intp), derived, self.y, self.design,
            self.variance_x, *memory, fresh, days, nothing, nothing,
        )  # fmt: skip
        return days


@cache
def _loops(
    variance: Variance, shocks: type[Shocks], has_ma: bool, in_mean: str | None, width: int,
    blurred: bool,
) -> Loops:  # fmt: skip
    """Compile a model's loops. With a `width`, also the one on jets."""
    loops = [data_loop(variance, has_ma, in_mean, 0)]
    loops.append(density_loop(shocks, variance.logarithmic, blurred))
    if width:
        loops.append(data_loop(variance, has_ma, in_mean, width))
    return Loops(*map(address_of, loops))


@cache
def _compiles(*variant: Any) -> bool:
    try:
        _loops(*variant, False)
    except Exception:  # numba has many kinds of error for an operation that it does not know
        return False
    return True
