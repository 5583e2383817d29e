"""The explorer of lesson 35: what fewer logarithms save, and what they risk."""

import math
from functools import cache
from timeit import repeat

import numpy as np
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.models.garch import GARCH
from lessons_lib.plots.style import GREY, RED, SKY
from lessons_lib.runtime.compiling import compiled
from lessons_lib.teaching.controls import menu, notches
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import in_years, layout, market_returns

BLOCKS = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512]
UNITS = {"per cent": 1.0, "decimals": 0.01, "basis points": 100.0}
LIMIT = 308  # the largest power of ten that a float can hold


@compiled
def _sum_of_logs(h: Floats, block: int) -> float:
    total = 0.0
    for first in range(0, len(h), block):
        product = 1.0
        for value in h[first : first + block]:
            product *= value
        total += math.log(product)
    return total


@cache
def _variances() -> Floats:
    return np.array(GARCH().fit(market_returns("S&P 500")).variance)


@cache
def _nanoseconds(block: int) -> float:
    h = _variances()
    return min(repeat(lambda: _sum_of_logs(h, block), number=5, repeat=40)) / 5 / len(h) * 1e9


def block_length() -> Explorer:
    """Show what one logarithm for each block of days saves, and when the product overflows.

    The times of longer blocks than the chosen one are left out, so that they can be predicted.

    Examples
    --------
    >>> block_length().set(block=128, unit="decimals").figure.axes[1].get_title("left")
    '39 of 40 products leave the range'
    """

    def paint(figure: Figure, block: int, unit: str) -> None:
        left, right = layout(figure, "ab")
        times = [_nanoseconds(length) if length <= block else 0.0 for length in BLOCKS]
        left.bar(list(map(str, BLOCKS)), times, color=[RED if b == block else SKY for b in BLOCKS])
        title = f"The logarithms go {times[0] / _nanoseconds(block):.1f} times as fast"
        plots.finish(left, title=title, xlabel="days in a block", ylabel="nanoseconds a day")
        firsts = np.arange(0, len(_variances()), block)
        powers = np.add.reduceat(np.log10(_variances() * UNITS[unit] ** 2), firsts)
        right.axhspan(-LIMIT, LIMIT, color=GREY, alpha=0.2, linewidth=0)
        right.plot(
            in_years(market_returns("S&P 500"))[firsts], powers.clip(-790, 790), ".", color=RED
        )
        title = f"{(np.abs(powers) > LIMIT).sum()} of {len(powers):,} products leave the range"
        plots.finish(right, title=title, xlabel="year", ylabel="power of ten", ylim=(-820, 820))
        right.locator_params("x", integer=True, nbins=5)

    controls = {
        "block": notches("days in a block", BLOCKS, 16),
        "unit": menu("returns in", list(UNITS)),
    }
    return Explorer("block length against speed and overflow", paint, controls)
