"""Random numbers for compiled loops, by the SplitMix64 generator.

Handing NumPy's generator to a compiled function takes longer than breeding a generation. This one's
whole state is one integer, and its stream is the same on every machine and in every version.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lessons_lib.runtime.compiling import compiled

RandomState: TypeAlias = NDArray[np.uint64]


def seeded_state(seed: int) -> RandomState:
    """Turn a seed into a state. Neighbouring seeds give unrelated streams."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@compiled
def uniform(rng: RandomState) -> float:
    """Draw from [0, 1): count on in steps of an odd number, and scramble the count."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    x = rng[0]
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((x ^ (x >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@compiled
def below(count: int, rng: RandomState) -> int:
    """Draw one of 0, 1, ..., count - 1."""
    return int(uniform(rng) * count)


@compiled
def normal(rng: RandomState) -> float:
    """Draw a standard normal value, by Box and Muller's formula."""
    return math.sqrt(-2 * math.log(1 - uniform(rng))) * math.cos(2 * math.pi * uniform(rng))
