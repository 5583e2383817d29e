"""A pre-sample value that needs the mean of a second `Term` of the residuals, as APARCH's does."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from lessons_lib.data.arrays import Floats, Ints
from lessons_lib.filters.garch_parts import Term
from lessons_lib.filters.garch_passes import Pass, Start, python_time, state_before, sum_over_days
from lessons_lib.runtime.addresses import call
from lessons_lib.runtime.compiling import (
    INDICES,
    NUMBER,
    TABLE,
    VECTOR,
    compiled_equation,
    compiled_in_order,
    compiled_variant,
    is_own,
)
from lessons_lib.runtime.jet_tables import numbers, row_length, triangle, variables
from lessons_lib.runtime.staging import PASSES, staged


class Amendment(NamedTuple):
    """The two means, each with its pass; and an `amend_loop`, with the places of its parameters."""

    of_squares: Start
    squares: Pass
    of_term: Start
    term: Pass
    loop: int
    places: Ints


@cache
def amend_loop(term: type[Term]) -> Callable[..., float]:
    """Compile the term's ``amend`` on jets, with the chain rule from its arguments to ``theta``."""
    width = 2 + len(term.amended_by)
    amend, arguments_at = compiled_equation(term.amend), variables(width, width)
    store, pairs, length = numbers(width).store, triangle(width), row_length(width)

    def amended(
        given: Floats, slots: Ints, unit: float, slopes: Floats, first: Floats, second: Floats,
        gradient: Floats, hessian: Floats,
    ) -> float:  # fmt: skip
        """`slopes` has a row for each argument. Only the `first` and `second` have a Hessian."""
        row, jets = np.empty((1, length)), arguments_at(given, slots, 0)
        # The term is of residuals in units of the root of `unit`. Work in those, and convert back.
        store(unit * amend(jets[0] / unit, jets[1] / unit, *jets[2:]), row, 0)
        for i in range(len(gradient)):
            for a in range(width):
                gradient[i] += row[0, 1 + a] * slopes[a, i]
            for j in range(len(gradient)):
                hessian[i, j] = row[0, 1] * first[i, j] + row[0, 2] * second[i, j]
                for a in range(width):
                    for b in range(width):
                        hessian[i, j] += row[0, pairs[a, b]] * slopes[a, i] * slopes[b, j]
        return float(row[0, 0])

    signature = (VECTOR, INDICES, NUMBER, TABLE, TABLE, TABLE, VECTOR, TABLE)
    return compiled_variant(amended, term.__name__, is_own(term), signature)


@staged(PASSES, work=lambda theta, how, *_: 2 * python_time(how.term))
def amended_start(theta: Floats, how: Amendment, gradient: Floats, hessian: Floats) -> float:
    """Find the first variance. Its derivatives go into arrays of zeros, unless they are empty."""
    size, width, held_variance = len(gradient), 2 + len(how.places), how.of_term.held_variance
    given, slopes, bends = np.empty(width), np.zeros((width, size)), np.zeros((2, size, size))
    given[0] = state_before(theta, how.of_squares, how.squares, slopes[0], bends[0])
    given[1] = state_before(theta, how.of_term, how.term, slopes[1], bends[1])
    for k in range(len(how.places)):
        given[2 + k] = theta[how.places[k]]
        if size:
            slopes[2 + k, how.places[k]] = 1.0
    return call(
        how.loop,
        (given, np.arange(width), held_variance, slopes, bends[0], bends[1], gradient, hessian),
    )


@compiled_in_order
def amended_loglik(
    theta: Floats, how: Amendment, scoring: Pass, gradient: Floats, hessian: Floats
) -> float:
    """Compute the log-likelihood from that start, for a compiled search."""
    size, none = len(gradient), np.empty((1, 0, 0))
    d_before, dd_before = np.zeros(size), np.zeros((size, size))
    before = amended_start(theta, how, d_before, dd_before)
    return sum_over_days(scoring, theta, before, d_before, dd_before, none, none, gradient, hessian)
