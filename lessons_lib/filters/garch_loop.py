r"""The one loop that runs a mean and a variance through the data.

It is compiled twice around a model's own ``step``. On plain floats it finds each day's residual and
variance, from which `garch_density` finds the log density and its derivatives by those two. On jets
it then runs through the same days again, and applies the chain rule. Near the day's values, the log
density is its Taylor series in their changes:

.. math:: \ell + \ell_e\, de + \ell_h\, dh + \tfrac12 \ell_{ee}\, de^2 + \ell_{eh}\, de\, dh
          + \tfrac12 \ell_{hh}\, dh^2

Put the jets of those changes in, and the result has the exact gradient and Hessian.

Its ``inputs`` are the parameters in the order in which it needs them: the mean's regression
coefficients, an MA coefficient for every lag, any premium for risk, the arguments of ``step`` for
each lag, and the variance's regression coefficients. ``slots`` says, for each input, at which place
of the gradient its derivative goes.

With several lags, ``step`` is nested. What the older lags add up to takes the place of omega:

    h[t+1] = step(e[t], h[t], step(e[t-1], h[t-1], omega, alpha2, beta2), alpha1, beta1)

So row k of ``state`` holds the part of h[t+1+k] that is known already. ``ma_state`` does the same
for the mean's MA terms.

Where the weights are not parameters but functions of them, as FIGARCH's are, they come in the table
``derived`` and are left out of ``inputs``.
"""

import math
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from numba.cpython.unsafe.tuple import tuple_setitem

from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.filters.garch_density import EE, EH, HH, MEAN, RESIDUAL, SHAPE, STATE, E, H
from lessons_lib.runtime.compiling import (
    FLAG,
    INDICES,
    NUMBER,
    TABLE,
    VECTOR,
    compiled_equation,
    compiled_variant,
    is_own,
)
from lessons_lib.runtime.jet_tables import as_tuple, change, numbers, rows, variables


class Variance(NamedTuple):
    """A variance equation, as the loop needs to know it.

    Attributes
    ----------
    step : callable
        ``step(e, *state, *weights)`` gives tomorrow's state, whose first number is the variance.
    weights, states : int
        How many of each it takes.
    first_state : callable, optional
        ``first_state(variance, *weights)`` gives the state before the sample.
    nested : bool
        Whether there are several lags.
    logarithmic : bool
        Whether the state holds the log of the variance.
    usual_shock : float
        The size of the shocks before the sample, in volatilities.
    continuous : bool
        Whether ``step`` has no jump, which jets could not see.
    first_step : callable, optional
        What takes the place of ``step`` on the day before the sample.
    derived : bool
        Whether the weights are not parameters, but come in a table.
    linear : bool
        Whether ``step`` is linear in the state, and in the square of a fall or of a rise. Any
        other step may have a kink.
    """

    step: Callable[..., Any]
    weights: int
    states: int = 1
    first_state: Callable[..., Any] | None = None
    nested: bool = False
    logarithmic: bool = False
    usual_shock: float = 1.0
    continuous: bool = True
    first_step: Callable[..., Any] | None = None
    derived: bool = False
    linear: bool = False


@cache
def data_loop(
    variance: Variance, has_ma: bool, in_mean: str | None, width: int
) -> Callable[..., float]:
    """Compile the loop, on jets of this `width`, or on floats if that is zero."""
    variable, load, store, add_gradient, steepness = numbers(width)
    states, logarithmic = variance.states, variance.logarithmic
    inputs_per_lag = 0 if variance.derived else variance.weights
    usual, nested = variance.usual_shock, variance.nested
    has_first = variance.first_state is not None
    has_premium = in_mean is not None
    by_variance, by_volatility = in_mean == "variance", in_mean == "volatility"
    weights_of, state_in = _weights(variance, width), rows(width, states)
    as_state, moved = as_tuple(width, states), _mover(variance, width)
    first_move = _mover(variance._replace(step=variance.first_step or variance.step), width)
    if variance.first_state is not None:
        first_state = compiled_equation(variance.first_state)

    def run(
        inputs: Floats, slots: Ints, derived: Floats, y: Floats, mean_x: Floats, variance_x: Floats,
        state: Floats, ma_state: Floats, fresh: bool, days: Floats, sums: Floats, scores: Floats,
    ) -> float:  # fmt: skip
        """Move `state` and `ma_state` through `y`. A `fresh` state holds only the pre-sample value.

        On floats, fill the first rows of `days`. On jets, read `days`, and add to any `sums`: the
        log-likelihood's jet, and the gradient of its slope by each parameter of the shocks. Any
        `scores` get each day's gradient, and last those slopes. The result measures how strongly
        the log variances depend on the parameters.
        """
        lags, at_ma = len(state) - states + 1, mean_x.shape[1]
        at_premium = at_ma + len(ma_state) - 1
        at_weights = at_premium + int(has_premium)
        at_slopes = at_weights + lags * inputs_per_lag
        latest = weights_of(0, inputs, slots, at_weights, derived)

        if fresh:  # before the sample, each shock was of the usual size, and as often up as down
            before = state_in(state, 0)
            if has_first:
                before = as_state(first_state(before[0], *latest))
            size = usual * (math.exp(before[0] / 2) if logarithmic else math.sqrt(before[0]))
            for lag in range(lags - 1, -1, -1):
                weights = weights_of(lag, inputs, slots, at_weights, derived)
                up = first_move(size, before, weights, state, lag)
                down = first_move(-size, before, weights, state, lag)
                for k in range(states):
                    store((up[k] + down[k]) / 2, state, lag + k)

        now, total, sensitivity, shapes = state_in(state, 0), 0.0, 0.0, len(sums) - 1
        for t in range(len(y)):
            for i in range(variance_x.shape[1]):
                added = variable(inputs, slots, at_slopes + i) * variance_x[t, i]
                now = tuple_setitem(now, 0, now[0] + added)  # type: ignore[call-arg]
            if width:  # the value is known already, so today need not wait for yesterday's
                now = tuple_setitem(now, 0, change(now[0]) + days[STATE, t])  # type: ignore[call-arg]

            mean = load(ma_state, 0) if has_ma else 0.0
            for i in range(at_ma):
                mean += variable(inputs, slots, i) * mean_x[t, i]
            if has_premium:
                h = math.exp(now[0]) if logarithmic else now[0]
                log_h = now[0] if logarithmic else math.log(h)
                risk = h if by_variance else math.sqrt(h) if by_volatility else log_h
                mean += variable(inputs, slots, at_premium) * risk
            e = y[t] - mean

            if not width:
                days[RESIDUAL, t], days[STATE, t], days[MEAN, t] = e, now[0], mean
            elif len(sums):
                de, dh = change(e), change(now[0])
                by_e = days[E, t] + days[EE, t] / 2 * de + days[EH, t] * dh
                term = by_e * de + (days[H, t] + days[HH, t] / 2 * dh) * dh
                total += term
                for k in range(shapes):
                    row = SHAPE + 3 * k
                    add_gradient(days[row + 1, t] * de + days[row + 2, t] * dh, sums, 1 + k)
                if len(scores):
                    add_gradient(term, scores, t)
                    for k in range(shapes):
                        scores[t, k - shapes] = days[SHAPE + 3 * k, t]
                if logarithmic:
                    sensitivity += steepness(dh)

            if has_ma:
                for j in range(len(ma_state) - 1):
                    store(
                        load(ma_state, j + 1) + variable(inputs, slots, at_ma + j) * e, ma_state, j
                    )
            tomorrow = moved(e, now, latest, state, 0)
            if nested:
                for lag in range(1, lags):
                    weights = weights_of(lag, inputs, slots, at_weights, derived)
                    store(moved(e, now, weights, state, lag)[0], state, lag)
            now = tomorrow

        for k in range(states):
            store(now[k], state, k)
        if width and len(sums):
            store(load(sums, 0) + total, sums, 0)
        return sensitivity

    signature = (VECTOR, INDICES, TABLE, VECTOR, *[TABLE] * 4, FLAG, *[TABLE] * 3)
    variant = f"{cache_name(variance)}_{has_ma}_{in_mean}_{width}"
    return compiled_variant(run, variant, can_be_cached(variance), signature)


@cache
def path_loop(variance: Variance) -> Callable[..., None]:
    """Compile the same steps for the future, where shocks are drawn and not observed."""
    count, states, logarithmic = variance.weights, variance.states, variance.logarithmic
    weights_at, state_in, moved = variables(0, count), rows(0, states), _mover(variance, 0)

    def simulate(
        weights: Floats, exogenous: Floats, first: Floats, z: Floats, fall_share: float,
        state: Floats, h: Floats,
    ) -> None:  # fmt: skip
        """Fill `h` for each path of `z`, from the `first` state.

        With a `fall_share` of zero or more, each step is a blend of those after z and after -z.
        """
        lags, steps = len(state) - states + 1, z.shape[1]
        for path in range(len(z)):
            for k in range(min(len(state), states + steps)):
                state[k, 0] = first[k, 0]
            for t in range(steps):
                state[0, 0] += exogenous[t]
                now = state_in(state, 0)
                h[path, t] = math.exp(now[0]) if logarithmic else now[0]
                e = math.sqrt(h[path, t]) * z[path, t]
                for lag in range(min(lags, steps - t)):  # longer lags reach past the last day
                    own = weights_at(weights, None, lag * count)
                    after = moved(e, now, own, state, lag)
                    if fall_share < 0:
                        for k in range(states):
                            state[lag + k, 0] = after[k]
                    else:
                        fallen = moved(-e, now, own, state, lag)
                        for k in range(states):
                            state[lag + k, 0] = after[k] + fall_share * (fallen[k] - after[k])

    signature = (VECTOR, VECTOR, TABLE, TABLE, NUMBER, TABLE, TABLE)
    return compiled_variant(simulate, cache_name(variance), can_be_cached(variance), signature)


@cache
def _weights(variance: Variance, width: int) -> Callable[..., tuple[Any, ...]]:
    """Make the function that fetches what ``step`` takes for one lag."""
    count, is_derived = variance.weights, variance.derived
    from_inputs, from_table = variables(width, count), rows(width, count)

    def weights_of(lag: int, inputs: Floats, slots: Ints, first: int, derived: Floats) -> Any:
        if is_derived:
            return from_table(derived, lag * count)
        return from_inputs(inputs, slots, first + lag * count)

    weights_of.__qualname__ = f"weights_of.{count}_{is_derived}_{width}"
    return compiled_equation(weights_of)


@cache
def _mover(variance: Variance, width: int) -> Callable[..., tuple[Any, ...]]:
    """Make the function that applies ``step`` for one lag."""
    step, load = compiled_equation(variance.step), numbers(width).load
    as_state, nested = as_tuple(width, variance.states), variance.nested

    def moved(e: Any, now: Any, weights: Any, state: Floats, lag: int) -> tuple[Any, ...]:
        if nested and lag + 1 < len(state):
            return as_state(step(e, *now, load(state, lag + 1), *weights[1:]))
        return as_state(step(e, *now, *weights))

    moved.__qualname__ = f"moved.{cache_name(variance)}_{width}"
    return compiled_equation(moved)


def cache_name(variance: Variance) -> str:
    """Name an equation and all that it is compiled with, for the cache."""
    v = variance
    options = v.weights, v.states, v.nested, v.logarithmic, v.usual_shock, v.derived
    return f"{variance.step.__qualname__}_{zlib.crc32(repr(options).encode()):x}"


def can_be_cached(variance: Variance) -> bool:
    """Tell whether a loop around this equation may be kept on disk."""
    return is_own(variance.step) and variance.first_state is None
