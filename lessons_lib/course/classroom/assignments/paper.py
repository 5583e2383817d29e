"""What an assignment is made of."""

import hashlib
import json
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from lessons_lib.data.arrays import Floats


class Question(NamedTuple):
    """A question with one number for its answer.

    Attributes
    ----------
    text : str
        In Markdown. It states every convention on which the answer depends.
    right : float
    within : str
        The tolerance: a distance such as "0.01", or a share of the right answer such as "0.5%".
    points : int
    """

    text: str
    right: float
    within: str
    points: int = 1

    @property
    def tolerance(self) -> float:
        """How far an answer may be from the right one."""
        if self.within.endswith("%"):
            return float(self.within[:-1]) / 100 * abs(self.right)
        return float(self.within)

    @property
    def terms(self) -> str:
        """The tolerance in words. They avoid "%", which could also mean percentage points."""
        if self.within.endswith("%"):
            share = float(self.within[:-1]) / 100
            return f"between {1 - share:g} and {1 + share:g} times the right number"
        return f"that differs from the right number by at most {self.within}"


class Paper(NamedTuple):
    """One student's assignment. The data have four decimals, as in the notebook."""

    title: str
    opening: str
    variable: str
    data: Floats
    questions: list[Question]


class RandomStream:
    """Random numbers from a hash of some words. NumPy's own may change with its version.

    Examples
    --------
    >>> RandomStream("secret", "ann").between(0, 1) == RandomStream("secret", "ann").between(0, 1)
    True
    """

    def __init__(self, *words: str) -> None:
        self._words, self._throws = words, 0

    def bytes(self, count: int) -> bytes:
        """Draw so many bytes."""
        self._throws += 1
        return hashlib.shake_256(json.dumps([*self._words, self._throws]).encode()).digest(count)

    def uniform(self, count: int) -> Floats:
        """Draw numbers strictly between 0 and 1."""
        return np.asarray((np.frombuffer(self.bytes(4 * count), "<u4") + 0.5) / 2**32)

    def normal(self, count: int) -> Floats:
        """Draw standard normal numbers."""
        return np.asarray(ndtri(self.uniform(count)))

    def between(self, low: float, high: float, decimals: int = 3) -> float:
        """Draw one number that is short enough to print."""
        return round(low + (high - low) * float(self.uniform(1)[0]), decimals)

    def whole(self, low: int, high: int) -> int:
        """Draw a whole number, which may be either limit."""
        return low + int((high - low + 1) * self.uniform(1)[0])
