"""The account of a reading, which the series carries in ``attrs["reading"]``."""

import numpy as np
import pandas as pd

from lessons_lib.data.dates import days_between
from lessons_lib.data.reading.table import Table
from lessons_lib.data.years import PERIODS

# The least and the most days between most rows.
FREQUENCIES = {
    "daily": PERIODS["day"],
    "weekly": PERIODS["week"],
    "monthly": PERIODS["month"],
    "quarterly": PERIODS["quarter"],
    "half-yearly": (178, 188),
    "yearly": PERIODS["year"],
}


def account(table: Table, kept: int, dropped: dict[str, np.ndarray]) -> dict[str, str | int]:
    """Count the rows, given those dropped for each reason. Plain values survive any saving."""
    count, reasons = sum(map(len, dropped.values())), []
    for reason, rows in dropped.items():
        numbers = [str(table.start + i + 1) for i in np.sort(rows)[:5]] + ["…"] * (len(rows) > 5)
        if numbers:
            where = f"{'rows' if len(rows) > 1 else 'row'} {', '.join(numbers)}"
            reasons.append(f"{len(rows):,} {reason} ({where})")
    return {
        "rows read": kept + count,
        "rows kept": kept,
        "rows dropped": count,
        "why dropped": "; ".join(reasons) or "none",
        "rows above the table": table.start - len(table.header),
        "rows of further tables": table.rows_below,
    }


def frequency(index: pd.Index) -> str:
    """Name the spacing that most of the dates have."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return "unknown"
    gaps = days_between(index)
    if np.median(gaps) < 0.9:
        return "intraday"
    for name, (least, most) in FREQUENCIES.items():
        if np.mean((least <= gaps) & (gaps <= most)) >= 0.75:
            weekends = name == "daily" and np.mean(index.day_of_week >= 5) > 0.25
            return "daily, 7-day week" if weekends else name
    return "irregular"
