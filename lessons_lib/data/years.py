"""From one observation to a year: how many make a year, and what one is called."""

import math
from typing import NamedTuple

import numpy as np

from lessons_lib.data.dates import dates_of, days_between
from lessons_lib.data.sample import Sample
from lessons_lib.data.units import must_be_per_cent, recorded_scale

YEAR = 365.25  # days
# The least and the most days from one observation to the next, for each name.
PERIODS = {
    "day": (0.9, 4.1), "week": (5, 9), "month": (26, 35), "quarter": (86, 96), "year": (360, 371),
}  # fmt: skip
LONGEST_CLOSURE = 10  # days. A longer gap is a hole in the data


class Scale(NamedTuple):
    """How to speak of a series: its `period`, how many make a year, and "%" if that is its unit.

    Without dates, the period is "step" and `per_year` is None.
    """

    period: str
    per_year: float | None
    sign: str

    @property
    def year(self) -> str:
        """Such as "a year of 12 months"."""
        return f"a year of {self.per_year:,g} {self.period}{'s' * (self.per_year != 1)}"

    def annualised(self, variance: float) -> str:
        """Write the volatility of a year in which every period has this variance."""
        return f"{math.sqrt(variance * (self.per_year or 1)):.3g}{self.sign}"

    def unit(self, annual: bool = False) -> str:
        """Write the unit for an axis, as in "% a day"."""
        span = "year" if annual and self.per_year else self.period
        return f"{self.sign} a {span}" if self.sign else f"in the returns' unit, a {span}"


def scale_of(sample: Sample) -> Scale:
    """Read the period off a sample's dates, and the unit off its record or its size.

    Examples
    --------
    >>> import pandas as pd
    >>> months = pd.period_range("2020-01", periods=24, freq="M")
    >>> scale_of(Sample(np.tile([3.0, -3.0], 12), months))
    Scale(period='month', per_year=12, sign='%')
    """
    recorded = recorded_scale(sample.y, sample.unit_record)
    is_per_cent = recorded == 100 if recorded else must_be_per_cent(sample.y)
    sign, dates = "%" if is_per_cent else "", dates_of(sample.index)
    if dates is None or len(dates) < 3:
        return Scale("step", None, sign)
    gaps = days_between(dates)
    usual = float(np.median(gaps))
    period = next((name for name, (low, high) in PERIODS.items() if low <= usual <= high), "step")
    # A missing month is a hole too, but a missing day is a holiday.
    count = YEAR / gaps[gaps <= (LONGEST_CLOSURE if usual < 5 else 1.5 * usual)].mean()
    return Scale(period, round(count) if count > 0.9 else float(count), sign)
