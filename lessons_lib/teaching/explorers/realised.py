"""The explorer of lesson 32: the sampling interval against realised variance's bias and error."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.data.arrays import Floats
from lessons_lib.plots.style import BLUE, GREY, RED
from lessons_lib.teaching.controls import menu, notches
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout

DAYS, SECONDS = 200, 23_400  # six and a half hours
INTERVALS = {
    "1 s": 1, "2 s": 2, "5 s": 5, "10 s": 10, "20 s": 20, "30 s": 30,
    "1 min": 60, "2 min": 120, "5 min": 300, "10 min": 600, "30 min": 1800,
}  # fmt: skip
METHODS, MARKED = ("plain", "subsampled"), ("1 s", "10 s", "1 min", "5 min", "30 min")


def simulated_day(day: int) -> Floats:
    """Draw two rows, in per cent: a log price of daily variance 1, and noise of a basis point."""
    steps, noise = np.random.default_rng([25, day]).standard_normal((2, SECONDS + 1))
    return np.array([steps.cumsum() / SECONDS**0.5, noise / 100])


@cache
def _products() -> dict[str, Floats]:
    """Sum the products of the two rows' returns, by interval and day. These serve any noise."""
    sums = {method: np.empty((len(INTERVALS), DAYS, 2, 2)) for method in METHODS}
    for day in range(DAYS):
        rows = simulated_day(day)
        for i, k in enumerate(INTERVALS.values()):
            plain = np.diff(rows[:, ::k])
            # All k shifted grids at once. Each starts at the first price, and ends at the last.
            padded = np.pad(rows, ((0, 0), (k - 1, k - 1)), "edge")
            shifted = padded[:, k:] - padded[:, :-k]
            sums["plain"][i, day] = np.einsum("it,jt", plain, plain)
            sums["subsampled"][i, day] = np.einsum("it,jt", shifted, shifted) / k
    return sums


def realised_variances(noise: float, method: str) -> Floats:
    """Give each simulated day's realised variance, with a row for each of `INTERVALS`."""
    weights = np.array([1.0, noise])
    return np.asarray(_products()[method] @ weights @ weights)


def sampling_interval() -> Explorer:
    """Measure simulated days of one-second prices, whose true variance is 1, through noise.

    The noise is independent from second to second, and its size is in basis points of the price.

    Examples
    --------
    >>> sampling_interval().set(every="1 min").values
    {'every': '1 min', 'noise': 1, 'method': 'plain'}
    """

    def paint(figure: Figure, every: str, noise: float, method: str) -> None:
        places, here = np.log(list(INTERVALS.values())), list(INTERVALS).index(every)
        rv = {name: realised_variances(noise, name) for name in METHODS}
        errors = {name: 100 * np.sqrt(((rv[name] - 1) ** 2).mean(axis=1)) for name in METHODS}
        mean, error = rv[method].mean(axis=1), errors[method]
        left, right = layout(figure, "ab")
        for ax, curve in ((left, mean), (right, error)):
            ax.plot(places, curve, "o-", color=BLUE, ms=3)
            ax.plot(places[here], curve[here], "o", color=RED, ms=7)
            plots.mark(ax, x=places[here])
            ax.set_xticks([np.log(INTERVALS[name]) for name in MARKED], MARKED)
        if method != "plain":
            right.plot(places, errors["plain"], ":", color=GREY, label="plain")
        plots.mark(left, y=1)

        title = f"Simulated: bias {round(100 * (mean[here] - 1)):+,}% at {every}"
        ylabel, xlabel = "mean RV (the truth is 1)", "sampling interval"
        plots.finish(left, title=title, xlabel=xlabel, ylabel=ylabel, ylim=(0, 6))
        title = f"Error {error[here]:,.0f}%; least at {list(INTERVALS)[error.argmin()]}"
        ylabel = "root mean squared error (%)"
        plots.finish(right, title=title, xlabel=xlabel, ylabel=ylabel, ylim=(0, 70))

    controls = {
        "every": notches("sample every", list(INTERVALS), "5 min"),
        "noise": notches("noise (basis points)", [0, 0.25, 0.5, 1, 2, 4], 1),
        "method": menu("grid", METHODS),
    }
    return Explorer("the sampling interval against bias and error", paint, controls)
