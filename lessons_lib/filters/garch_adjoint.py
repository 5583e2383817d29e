r"""The Hessian of a model with one lag, by a pass forwards through the days and one backwards.

`garch_loop` carries the state's whole Hessian from each day to the next, so every day waits for
the day before. But the likelihood needs only a weighted sum of those Hessians. Write the recursion
as :math:`s_{t+1} = f(s_t, \theta)`, and let the *adjoint* :math:`\lambda_t` be the effect of
:math:`s_t` on the log-likelihood, through day t and all the later days:

.. math:: \lambda_t = \frac{\partial \ell_t}{\partial s_t}
          + \lambda_{t+1} \frac{\partial f}{\partial s_t}

Then the Hessian is that of :math:`\sum_t (\ell_t + \lambda_{t+1} f(s_t, \theta))`, where each
:math:`s_t` keeps its gradient but has no Hessian of its own. The days of that sum do not wait for
each other, so a vector instruction takes several at once.

The jets here are scalar ones. Their first variables are the numbers of the day's own state, and
the others are the ``inputs``, in the order that `garch_loop` describes. The state is that of
``step``, followed by the mean's MA term if it has one.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.filters.garch_density import BLOCK, EE, EH, HH, RESIDUAL, SHAPE, STATE, E, H
from lessons_lib.filters.garch_loop import Variance, cache_name, can_be_cached
from lessons_lib.runtime.addresses import call
from lessons_lib.runtime.compiling import (
    INDICES,
    NUMBER,
    TABLE,
    VECTOR,
    WHOLE,
    compiled_equation,
    compiled_variant,
)
from lessons_lib.runtime.jet_tables import as_tuple, change, value, variables
from lessons_lib.runtime.scalar_jets import (
    added,
    columns,
    curvature,
    entries,
    jet_of,
    restarter,
    scalar_variables,
)

MOST_INPUTS = 8


class OneLag(NamedTuple):
    """A variance equation, and a mean with so many regression coefficients and perhaps MA(1)."""

    variance: Variance
    means: int
    has_ma: bool

    @property
    def states(self) -> int:
        """How many numbers go from one day to the next."""
        return self.variance.states + self.has_ma

    @property
    def width(self) -> int:
        """The number of a jet's variables."""
        return self.states + self.means + self.has_ma + self.variance.weights

    @property
    def label(self) -> str:
        """A name for the cache."""
        return f"{cache_name(self.variance)}_{self.means}_{self.has_ma}"


@cache
def opening_loop(model: OneLag) -> Callable[..., float]:
    """Compile the step from the pre-sample value to the first day."""
    variance, width, own = model.variance, model.width, model.variance.states
    at_weights, usual = model.means + model.has_ma, variance.usual_shock
    logarithmic, has_first = variance.logarithmic, variance.first_state is not None
    step, as_state = compiled_equation(variance.first_step or variance.step), _as_state(model)
    weights_at = scalar_variables(width, variance.weights, first_slot=model.states + at_weights)
    load, store = columns(width, own, with_hessian=True)
    if variance.first_state is not None:
        first_state = compiled_equation(variance.first_state)

    def opening(inputs: Floats, first: Floats) -> float:
        """Column 0 of `first` has the pre-sample state. Put the states after a shock into 1 and 2.

        That shock is of the usual size: a rise, and then a fall.
        """
        before, weights = load(first, 0), weights_at(inputs, at_weights)
        if has_first:
            before = as_state(first_state(before[0], *weights))
        size = usual * (math.exp(before[0] / 2) if logarithmic else math.sqrt(before[0]))
        for side in range(2):
            store(as_state(step((1 - 2 * side) * size, *before, *weights)), first, 1 + side)
        return 0.0

    return compiled_variant(opening, model.label, can_be_cached(variance), (VECTOR, TABLE))


@cache
def forward_loop(model: OneLag) -> Callable[..., float]:
    """Compile the recursion with its first derivatives."""
    residual, moved, listed = _residual(model), _mover(model), entries(model.width)
    (load, store), restart = columns(model.width, model.states), restarter(model.states, 1.0)
    slopes, logarithmic = (1 + model.states, 1 + model.width), model.variance.logarithmic

    def forward(
        inputs: Floats, y: Floats, design: Floats, ends: Floats, block: int, kept: Floats
    ) -> float:
        """Move the state from column `block` of `ends` through `y`, and on to the next column.

        Column t of `kept` gets day t's state, and in its last row the residual. The result measures
        how strongly the log variances depend on the parameters.
        """
        x, now, sensitivity = design.ravel(), load(ends, block), 0.0
        store(now, kept, 0)
        for t in range(len(y)):
            now = restart(now)
            e = residual(now, inputs, y, x, t)
            kept[-1, t] = value(e)
            if logarithmic:
                squares = 0.0
                for i in range(*slopes):
                    squares += listed(now[0])[i] ** 2
                sensitivity += squares
            now = moved(e, now, inputs)
            store(now, kept, t + 1)
        store(now, ends, block + 1)
        return sensitivity

    signature = (VECTOR, VECTOR, TABLE, TABLE, WHOLE, TABLE)
    return compiled_variant(forward, model.label, can_be_cached(model.variance), signature)


@cache
def backward_loop(model: OneLag) -> Callable[..., float]:
    """Compile the adjoint's recursion, and the sums that give the gradient and the Hessian."""
    residual, moved, listed = _residual(model), _mover(model), entries(model.width)
    load, restart = columns(model.width, model.states)[0], restarter(model.states, 0.0)
    states, rows, has_ma, jet = model.states, 1 + model.width, model.has_ma, jet_of(model.width)

    def backward(
        inputs: Floats, slots: Ints, y: Floats, design: Floats, kept: Floats, density: int,
        shape: Floats, places: Ints, reach: float, days: Floats, adjoint: Floats, sums: Floats,
        scores: Floats, gradient: Floats, hessian: Floats,
    ) -> float:  # fmt: skip
        """Give the log-likelihood of the days in `kept`, by the `density_loop` at that address.

        Unless `gradient` is empty, move the first column of `adjoint` back through those days.
        `sums` and `scores` are as in `data_loop`.
        """
        x, count = design.ravel(), len(y)
        for t in range(count):
            days[RESIDUAL * BLOCK + t], days[STATE * BLOCK + t] = kept[-1, t], kept[0, t]
        height = call(density, (shape, places, reach, days, count, gradient, hessian))
        if not len(gradient):
            return height

        for s in range(states):
            adjoint[s, count] = adjoint[s, 0]
        for t in range(count - 1, -1, -1):
            for s in range(states):
                effect = days[H * BLOCK + t] if s == 0 else 0.0
                if has_ma and s == states - 1:
                    effect -= days[E * BLOCK + t]
                for later in range(states):
                    effect += adjoint[later, t + 1] * kept[later * rows + 1 + s, t + 1]
                adjoint[s, t] = effect

        total = jet((0.0,))
        for t in range(count):
            now = restart(load(kept, t))
            e = residual(now, inputs, y, x, t)
            de, dh, tomorrow = change(e), change(now[0]), moved(e, now, inputs)
            by_e = days[E * BLOCK + t] + days[EE * BLOCK + t] / 2 * de + days[EH * BLOCK + t] * dh
            term = by_e * de + (days[H * BLOCK + t] + days[HH * BLOCK + t] / 2 * dh) * dh
            for s in range(states):
                term += adjoint[s, t + 1] * curvature(tomorrow[s])
            total = added(total, term)
        for i, entry in enumerate(listed(total)):
            sums[0, i] += entry

        for k in range(len(shape)):
            with_e, with_h = (
                days[(SHAPE + 3 * k + 1) * BLOCK :],
                days[(SHAPE + 3 * k + 2) * BLOCK :],
            )
            total = jet((0.0,))
            for t in range(count):
                now = restart(load(kept, t))
                e = residual(now, inputs, y, x, t)
                total = added(total, with_e[t] * e + with_h[t] * now[0])
            for i in range(1 + states, rows):
                sums[1 + k, i] += listed(total)[i]

        for t in range(len(scores)):
            now = restart(load(kept, t))
            e = residual(now, inputs, y, x, t)
            score = listed(days[E * BLOCK + t] * e + days[H * BLOCK + t] * now[0])[:rows]
            for i in range(len(slots)):
                if slots[i] >= 0:
                    scores[t, slots[i]] = score[1 + states + i]
            for k in range(len(shape)):
                scores[t, k - len(shape)] = days[(SHAPE + 3 * k) * BLOCK + t]
        return height

    of_days = (VECTOR, INDICES, VECTOR, TABLE, TABLE)
    of_density = (WHOLE, VECTOR, INDICES, NUMBER, VECTOR)
    signature = (*of_days, *of_density, TABLE, TABLE, TABLE, VECTOR, TABLE)
    return compiled_variant(backward, model.label, can_be_cached(model.variance), signature)


@cache
def _residual(model: OneLag) -> Callable[..., Any]:
    """Make the function that gives day t's residual. `x` is the flattened design."""
    means, has_ma, no_slopes = model.means, model.has_ma, (0.0,) * model.states
    regressors, jet = variables(0, means), jet_of(model.width)

    def residual(now: Any, inputs: Floats, y: Floats, x: Floats, t: int) -> Any:
        fitted = 0.0
        for i in range(means):
            fitted += inputs[i] * x[t * means + i]
        e = y[t] - jet((fitted, *no_slopes, *regressors(x, None, t * means)))
        return e - now[-1] if has_ma else e

    residual.__qualname__ = f"residual.{model.label}"
    return compiled_equation(residual)


@cache
def _mover(model: OneLag) -> Callable[..., tuple[Any, ...]]:
    """Make the function that gives tomorrow's state."""
    step, as_state = compiled_equation(model.variance.step), _as_state(model)
    means, has_ma = model.means, model.has_ma
    count = has_ma + model.variance.weights
    weights_at = scalar_variables(model.width, count, first_slot=model.states + means)

    def moved(e: Any, now: Any, inputs: Floats) -> tuple[Any, ...]:
        weights = weights_at(inputs, means)
        if has_ma:
            return (*as_state(step(e, *now[:-1], *weights[1:])), weights[0] * e)
        return as_state(step(e, *now, *weights))

    moved.__qualname__ = f"moved.{model.label}"
    return compiled_equation(moved)


def _as_state(model: OneLag) -> Callable[..., tuple[Any, ...]]:
    return as_tuple(model.width, model.variance.states, is_scalar=True)
