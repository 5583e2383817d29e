"""Each day's volatility, from five running sums in place of all the drawn paths."""

import math

import numpy as np
import scipy

from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.compiling import compiled

SUMS = 5


@compiled
def add_path(sums: Floats, x: Floats, centre: float) -> None:
    """Add three powers of the log variances around `centre`, the volatility and the variance."""
    for t in range(len(x)):
        gap, volatility = x[t] - centre, math.exp(x[t] / 2)
        sums[0, t] += gap
        sums[1, t] += gap**2
        sums[2, t] += gap**3
        sums[3, t] += volatility
        sums[4, t] += volatility**2


def band_columns(means: Floats, centre: float, coverage: float) -> dict[str, Floats]:
    """Turn the sums' means into the columns of `SVFit`'s tables.

    The band is that of a shifted gamma curve with the log variance's mean, spread and skew.
    """
    first, second, third, volatility, variance = means
    sd = np.sqrt(second - first**2)
    skew = (third - 3 * first * second + 2 * first**3) / sd**3
    reach = scipy.stats.pearson3.ppf([[(1 - coverage) / 2], [(1 + coverage) / 2]], skew)
    lower, upper = np.exp((centre + first + sd * reach) / 2)
    return {
        "volatility": volatility,
        "variance": variance,
        "lower": lower,
        "upper": upper,
        "log_variance": centre + first,
        "log_variance_sd": sd,
    }
