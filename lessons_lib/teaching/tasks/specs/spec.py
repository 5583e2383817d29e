"""The form of a task's check, and the inputs that several share."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.exercise import Check, Function
from lessons_lib.teaching.mistakes import ROUNDING


class Spec(NamedTuple):
    """How one task is checked against the course's answer.

    Attributes
    ----------
    cases : sequence of tuple
        The arguments. The first are small enough to follow by hand, and the last is timed.
    mistakes : mapping
        For each hint, a piece of the course's answer and the wrong text to put in its place; or a
        whole wrong answer.
    calls : int
        About how often a lesson calls the function on inputs like the last case.
    tolerance : float
    hidden : sequence of tuple, optional
        As for a `Check`.
    hopeless : tuple, optional
        Arguments on which a search must give up with a RuntimeError.
    """

    cases: Sequence[tuple[Any, ...]]
    mistakes: Mapping[str, tuple[str, str] | Function]
    calls: int = 100
    tolerance: float = ROUNDING
    hidden: Sequence[tuple[Any, ...]] | None = None
    hopeless: tuple[Any, ...] | None = None

    @classmethod
    def like(cls, check: Check, calls: int = 100) -> "Spec":
        """Take the cases and the mistakes of an exercise's check."""
        return cls(check.cases, check.mistakes, calls, hidden=check.hidden)


def clustered(n: int, seed: int) -> Floats:
    """Make returns whose variance comes in waves, so that even a short fit has a clear peak."""
    waves = np.exp(0.7 * np.sin(np.arange(n) / 5))
    return np.asarray(0.3 + waves * np.random.default_rng(seed).standard_normal(n))


def numbers(*values: float) -> Floats:
    """Write a short array."""
    return np.array(values, dtype=float)
