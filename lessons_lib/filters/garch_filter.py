"""A GARCH-type model on one series: the calls that filter it, score it and differentiate it."""

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from lessons_lib.core.likelihood import CompiledKernel, Derivatives
from lessons_lib.data.arrays import Floats
from lessons_lib.filters.amended_start import amended_loglik
from lessons_lib.filters.garch_density import MEAN, STATE
from lessons_lib.filters.garch_loop import data_loop
from lessons_lib.filters.garch_parts import Parts
from lessons_lib.filters.garch_passes import NO_TABLES, Pass, Start, daily_growth, loglik
from lessons_lib.filters.garch_start import GarchStart, Squares
from lessons_lib.runtime.blocks import WIDTHS, gradient_blocks
from lessons_lib.runtime.compiling import as_vector
from lessons_lib.runtime.jet_tables import row_length
from lessons_lib.runtime.staging import PASSES, is_worth_compiling

LARGEST_LOG = math.log(1e300)
NO_DERIVATIVES = np.empty(0), np.empty((0, 0))


class Memory(NamedTuple):
    """What the loop carries from one day to the next."""

    state: Floats
    ma_state: Floats


class GarchFilter(GarchStart):
    """A model on a series, ready to run at any parameters."""

    def __init__(self, parts: Parts, y: Floats, x: Floats | None) -> None:
        super().__init__(parts, y, x)
        # A search that meets a kink goes back to its last points, and so do robust errors.
        self._latest: deque[tuple[bytes, Derivatives]] = deque(maxlen=2)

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
        before = self.presample(theta)
        with np.errstate(all="ignore"):
            last, growth = self._log_growth(theta, before)
            if not self.parts.variance.logarithmic:  # an error counts as a share of the variance
                growth += float(np.log(before) - np.log(last))
        if not (math.isfinite(last) and growth < math.inf):
            growth = math.inf
        # Far from zero the product leaves floating point, and there only its side matters.
        return min(max(growth, -LARGEST_LOG), LARGEST_LOG) / len(self.y)

    def _log_growth(self, theta: Floats, before: float) -> tuple[float, float]:
        """Give the last state, and the log size of its derivative by the pre-sample value."""
        if self.one_lag and self.one_lag.states == 1:
            factors, last = daily_growth(self.likelihood_pass(True), theta, before)
            return last, float(np.log(np.abs(factors)).sum())
        width = self.width
        row = np.zeros(row_length(width))
        row[:2] = before, 1.0
        memory, days = self._memory(row), self._recurse(theta, self._memory(row[:1]), True)
        self._recurse(theta, memory, True, width, days)
        return memory.state[0, 0], float(np.log(np.abs(memory.state[:, 1]).max()))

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
        blocks, shapes = gradient_blocks(self.variables), len(self.parts.shocks.parameters)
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
            scoring = self.likelihood_pass(True)
            return CompiledKernel.of(amended_loglik, self.amendment(True), scoring)
        arguments = self._arguments(np.empty(0), True)
        return CompiledKernel.of(usual, *arguments, NO_TABLES)

    # The calls to the loops.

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
        self,
        theta: Floats,
        with_derivatives: bool,
        with_hessian: bool = True,
        blurred: bool = False,
    ) -> tuple[Start, Pass, Pass, Floats]:
        """Collect what `loglik` takes. Only an unusual start and FIGARCH look at `theta`."""
        start, scoring = (
            self.start_near(theta, with_derivatives),
            self.likelihood_pass(with_derivatives, with_hessian, blurred),
        )
        derived = NO_TABLES
        if self.parts.variance.derived:
            width = self.width if with_derivatives else 0
            blocks = [
                row[2 : 2 + row[0]]
                for row in scoring.layout.blocks[: None if with_derivatives else 1]
            ]
            derived = np.array([self.parts.fractional_weights(theta, b, width) for b in blocks])
        return (
            start,
            self.term_pass(Squares, with_derivatives) if start.held_variance else scoring,
            scoring,
            derived,
        )

    def _memory(self, before: Floats) -> Memory:
        state = np.empty((self.parts.state_rows, len(before)))
        state[:] = before
        return Memory(state, np.zeros((self.ma_rows, len(before))))

    def _recurse(
        self, theta: Floats, memory: Memory, fresh: bool, width: int = 0, days: Floats | None = None
    ) -> Floats:
        """Run the recursion with constant parameters. On jets it needs the `days` from floats."""
        parts, nothing = self.parts, NO_TABLES[0]
        days = np.empty((3, len(self.y))) if days is None else days
        inputs = parts.with_constants(theta).take(parts.input_places)
        derived = parts.fractional_weights(theta, [], width) if parts.variance.derived else nothing
        data_loop(parts.variance, bool(self.mean.ma_lags), self.mean.in_mean, width)(
            inputs, np.full(len(inputs), -1, np.intp), derived, self.y, self.design,
            self.variance_x, *memory, fresh, days, nothing, nothing,
        )  # fmt: skip
        return days
