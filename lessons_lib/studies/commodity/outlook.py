"""The values of the months to come, and how sure they are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from lessons_lib.data.arrays import Floats
from lessons_lib.data.dates import label_text
from lessons_lib.data.options import check_count, check_fraction
from lessons_lib.models.fit import Fit
from lessons_lib.models.garch import GARCH
from lessons_lib.stats.result import HypothesisTest
from lessons_lib.stats.seasons import SIGNIFICANT
from lessons_lib.studies.commodity.chosen_mean import ChosenMean
from lessons_lib.studies.commodity.clustering import clustering_test
from lessons_lib.studies.commodity.months import months_after

FURTHEST = 120  # months
OUTLIER = 5  # standard deviations


@dataclass(frozen=True, eq=False, repr=False)
class Outlook:
    """The chosen mean of the `prices`' log returns, with GARCH on its shocks if they cluster."""

    prices: pd.Series
    mean: ChosenMean

    @cached_property
    def arch_test(self) -> HypothesisTest:
        """The test that decides between GARCH and a constant variance."""
        return clustering_test(self.mean.resid)

    @cached_property
    def garch(self) -> Fit | None:
        """GARCH(1,1) on the shocks; None if the test finds no ARCH effect."""
        clusters = self.arch_test.pvalue < SIGNIFICANT
        return GARCH(mean="zero").fit(self.mean.resid) if clusters else None

    def forecast(self, months: int, coverage: float) -> pd.DataFrame:
        """Give each month's median and its interval. `Study.forecast` has the formula."""
        check_count("months", months, most=FURTHEST)
        check_fraction("level", coverage)
        relative = np.ones(months)
        if self.garch:
            relative = self.garch.forecast(months)["variance"].to_numpy() / np.mean(
                self.mean.resid**2
            )
        outlooks = [_sums_ahead(mean, relative) for mean in (self.mean, *self.mean.rivals)]
        centre = outlooks[0][0]
        # BIC may have chosen wrongly, so take the largest error that a plausible mean implies.
        squared_error = np.max([v + (other - centre) ** 2 for other, v in outlooks], axis=0)
        free = len(self.mean.resid) - self.mean.size
        reach = scipy.special.stdtrit(free, (1 + coverage) / 2) * np.sqrt(squared_error)
        sums = {"forecast": centre, "lower": centre - reach, "upper": centre + reach}
        prices = {name: self.prices.iloc[-1] * np.exp(total / 100) for name, total in sums.items()}
        table = pd.DataFrame(prices, months_after(self.prices.index, months))
        table.attrs["notes"] = self.notes
        return table

    @property
    def notes(self) -> list[str]:
        """The reasons to doubt the forecast, in plain words."""
        notes, y = [], self.mean.y
        if (y == 0).mean() > 0.2:
            notes.append(
                f"The series stands still in {(y == 0).mean():.0%} of the months, as a fixed or a "
                "copied value does. The intervals assume that it moves every month."
            )
        sizes = (self.garch.std_resid if self.garch else self.mean.resid).abs()
        if sizes.max() > OUTLIER * np.sqrt(np.mean(sizes**2)):
            month = label_text(sizes.idxmax())
            notes.append(
                f"The move at {month} is beyond {OUTLIER} standard deviations. Check that value. "
                "If it is right, such jumps happen, and the intervals do not foresee them."
            )
        if self.garch and not self.garch.converged:
            notes.append("The GARCH fit did not converge, so the intervals' widths are in doubt.")
        return notes


def _sums_ahead(mean: ChosenMean, relative: Floats) -> tuple[Floats, Floats]:
    """Forecast the sum of the returns up to each month, and give the variance of its error.

    `relative` holds each coming shock's variance, as a multiple of the usual one.
    """
    centre, weights, from_estimates = mean.ahead(len(relative))
    usual = np.sum(mean.resid**2) / (len(mean.resid) - mean.size)
    return centre, usual * (weights**2 @ relative + from_estimates)
