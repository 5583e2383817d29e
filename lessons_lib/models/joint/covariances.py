"""What follows from variances and correlations, be they those of past days or of days to come."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lessons_lib.core.notes import Note
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_DRAWS, check_count
from lessons_lib.filters.correlations import faded
from lessons_lib.models.joint.table import Weights, place_of, read_weights

SHOWN = 4  # series, in a forecast's own display


class Covariances(ABC):
    """A covariance matrix for each of some days. It is worked out only as far as is asked for."""

    @property
    @abstractmethod
    def mean(self) -> pd.DataFrame:
        """Each series' mean on each day."""

    @property
    @abstractmethod
    def variance(self) -> pd.DataFrame:
        """Each series' variance on each day."""

    @abstractmethod
    def correlation_rows(self, i: int, others: slice) -> Floats:
        """Trace the correlations of series `i` with some others, a row for each day."""

    @property
    def volatility(self) -> pd.DataFrame:
        """The square root of `variance`."""
        return self.variance**0.5

    def correlation(self, first: Hashable, second: Hashable) -> pd.Series:
        r"""Give the correlation :math:`\rho_{12,t}` of two series on each day."""
        return self._by_day(self._pair(first, second)[0], "correlation")

    def covariance(self, first: Hashable, second: Hashable) -> pd.Series:
        r"""Give their covariance, :math:`\rho_{12,t}\, \sigma_{1,t}\, \sigma_{2,t}`."""
        rho, one, other = self._pair(first, second)
        return self._by_day(rho * one * other, "covariance")

    def hedge_ratio(self, first: Hashable, second: Hashable) -> pd.Series:
        r"""Give the amount of `second` to sell for each unit of `first` that is held.

        .. math:: \beta_t = \rho_{12,t}\, \sigma_{1,t} / \sigma_{2,t}

        It makes the variance of :math:`y_{1,t} - \beta_t y_{2,t}` least, and is known the evening
        before day :math:`t`. A fit's parameters have seen all the days, though: see `walk_hedge`.
        """
        rho, one, other = self._pair(first, second)
        return self._by_day(rho * one / other, "hedge ratio")

    def portfolio_variance(self, weights: Weights) -> pd.Series:
        r"""Give the variance :math:`w^\top H_t w` of a weighted sum of the returns on each day.

        `weights` is a dict by column, or a list with one for each. They need not add up to 1.
        """
        volatility = self.volatility
        vector = read_weights(weights, volatility.columns)
        risks, total = volatility.to_numpy() * vector, np.zeros(len(volatility))
        for i in np.flatnonzero(vector).tolist():
            earlier = (self.correlation_rows(i, slice(i)) * risks[:, :i]).sum(axis=1)
            total += risks[:, i] * (risks[:, i] + 2 * earlier)
        return self._by_day(total, "variance")

    def correlations(self) -> pd.DataFrame:
        """Stack every day's correlation matrix, so that ``.loc[day]`` picks one.

        That takes 8 bytes for each day and entry: 50 MB for 50 series over ten years.
        """
        return self._stacked(self._matrices())

    def covariances(self) -> pd.DataFrame:
        """Stack every day's covariance matrix, as `correlations` does."""
        matrices, volatility = self._matrices(), self.volatility.to_numpy()
        matrices *= volatility[:, :, np.newaxis]
        matrices *= volatility[:, np.newaxis, :]
        return self._stacked(matrices)

    def _pair(self, first: Hashable, second: Hashable) -> tuple[Floats, Floats, Floats]:
        variance = self.variance
        i, j = place_of(variance.columns, first), place_of(variance.columns, second)
        one, other = np.sqrt(variance.to_numpy()[:, [i, j]]).T
        return self.correlation_rows(i, slice(j, j + 1))[:, 0], one, other

    def _matrices(self) -> Floats:
        days, count = self.variance.shape
        check_count("The number of entries in all the matrices", days * count**2, most=MOST_DRAWS)
        matrices = np.empty((days, count, count))
        for i in range(count):
            matrices[:, i] = self.correlation_rows(i, slice(None))
        return matrices

    def _stacked(self, matrices: Floats) -> pd.DataFrame:
        days, columns = (axis.to_flat_index() for axis in self.variance.axes)
        index = pd.MultiIndex.from_product([days, columns])
        return pd.DataFrame(matrices.reshape(len(index), -1), index, columns, copy=False)

    def _by_day(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, self.variance.index, name=name)


@dataclass(frozen=True, eq=False, repr=False)
class JointForecast(Covariances):
    r"""What a `JointFit`'s ``forecast`` returns. It answers the same questions, for each step.

    .. math:: R_{T+k} \approx \bar R + (a + b)^{k-1} (R_{T+1} - \bar R)

    The first step is exact. Later ones are Engle and Sheppard's (2001) approximation, as the mean
    of a ratio has no formula. A covariance is that correlation times the margins' volatilities.

    Attributes
    ----------
    tomorrow, target : ndarray
        The correlation matrix of the first step, and the one that it fades to.
    persistence : float
    notes : list of str
        Those of the fit.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> returns = ll.load_dataset("us_indices").apply(ll.log_returns)
    >>> ahead = ll.DCC().fit(returns).forecast(250)
    >>> ahead.correlation("sp500", "nasdaq")[[1, 250]].round(2).tolist()
    [0.97, 0.92]
    """

    _mean: pd.DataFrame
    _variance: pd.DataFrame
    tomorrow: Floats
    target: Floats
    persistence: float
    notes: list[Note]

    @property
    def mean(self) -> pd.DataFrame:
        """Each series' mean at each step."""
        return self._mean.copy()

    @property
    def variance(self) -> pd.DataFrame:
        """The variance of each series' return at that one step."""
        return self._variance.copy()

    def correlation_rows(self, i: int, others: slice) -> Floats:
        """Let tomorrow's correlations fade to the target."""
        ends = self.tomorrow[i, others], self.target[i, others]
        return faded(*ends, self.persistence, len(self._variance))

    def __repr__(self) -> str:
        first, *others = self._variance.columns[:SHOWN]
        blocks = {
            "volatility": self.volatility.iloc[:, :SHOWN],
            f"correlation with {first}": pd.DataFrame(
                {name: self.correlation(first, name) for name in others}
            ),
        }
        table = pd.concat(blocks, axis=1).to_string(max_rows=20, float_format="{:.4g}".format)
        return "\n".join([table, *(f"Note: {note}" for note in self.notes)])
