"""Turn whatever a user passes as a series into checked numbers, and remember its labels."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lessons_lib.data.arrays import Floats, SeriesLike
from lessons_lib.data.dates import dates_of, place_in
from lessons_lib.data.frames import as_series
from lessons_lib.data.units import UNIT_KEY, is_on_own_days


@dataclass(frozen=True, eq=False)
class Sample:
    """A private copy of a series: finite floats, oldest first.

    Attributes
    ----------
    y : ndarray
        The observations.
    index : pandas.Index
        The user's labels, or positions if there were none.
    name : hashable
        The series' name, or None.
    x : ndarray or None
        The model's regressors: a row for each observation, and a column for each of its
        ``traits.regressors``.
    unit_record : str or None
        What `log_returns` wrote down about the unit, for `units.recorded_scale`.
    """

    y: Floats
    index: pd.Index
    name: Hashable = None
    x: Floats | None = field(default=None, kw_only=True)
    unit_record: str | None = field(default=None, kw_only=True, repr=False)

    def __getitem__(self, days: slice) -> "Sample":
        """Cut out some days."""
        x = None if self.x is None else self.x[days]
        return Sample(self.y[days], self.index[days], self.name, x=x)

    def with_values(self, y: Floats, x: Floats | None = None) -> "Sample":
        """Put other returns on the same days, and other regressors if they are given."""
        return Sample(y, self.index, self.name, x=self.x if x is None else x)

    def followed_by(self, later: "Sample") -> "Sample":
        """Append later days."""
        x = None if self.x is None or later.x is None else np.vstack([self.x, later.x])
        index = self.index.append(later.index).set_names(self.index.names)
        return replace(self, y=np.append(self.y, later.y), index=index, x=x)

    def place(self, position: int) -> str:
        """Name an observation as its owner would look for it: by date, label or position."""
        return place_in(self.index, position)

    def labelled(self, values: Floats, name: Hashable) -> pd.Series:
        """Put results for the latest observations on the index; earlier rows are NaN."""
        padded = np.full(len(self.y), np.nan)
        padded[len(padded) - len(values) :] = values
        return pd.Series(padded, index=self.index, name=name)

    def require_length(self, least: int, purpose: str) -> None:
        """Refuse a series that is too short for the purpose."""
        if len(self.y) < least:
            raise ValueError(
                f"The series is too short: {purpose} needs at least {least} observations, and it "
                f"has {len(self.y)}. Use a longer series, or fewer lags."
            )

    def require_variation(self) -> None:
        """Refuse a series that is constant, or constant but for rounding."""
        low, high = self.y.min(), self.y.max()
        if high - low <= 1e-11 * max(abs(low), abs(high)):
            raise ValueError(
                f"The series is constant (every value is {high:.6g}), so it has no variation to "
                "study. Check that you picked the right column."
            )

    def looks_like_prices(self) -> bool:
        """Tell whether the series is always positive and stays close to its last value."""
        if self.y.min() <= 0:
            return False
        centred = self.y - self.y.mean()
        return bool(centred[1:] @ centred[:-1] > 0.7 * (centred @ centred))


NO_DATA = Sample(np.empty(0), pd.RangeIndex(0))


def as_sample(data: SeriesLike) -> Sample:
    """Check a Series, array or list, and copy it into a `Sample`.

    Parameters
    ----------
    data : Series, array or list
        One series of numbers, oldest first. A table with one column counts as a series. A column of
        a table from `log_returns` may have NaN on the days without a price, which are left out.

    Returns
    -------
    Sample

    Raises
    ------
    ValueError
        For a table, text, an empty series, NaN, infinity, or dates that repeat or are out of order.

    Examples
    --------
    >>> as_sample([0.5, -1, 2]).y.tolist()
    [0.5, -1.0, 2.0]
    """
    data = as_series(data)
    if isinstance(data, pd.Series) and is_on_own_days(data):
        data = data.dropna()
    values = _numbers(data)
    if isinstance(data, pd.Series):
        sample = Sample(values, data.index, data.name, unit_record=data.attrs.get(UNIT_KEY))
    else:
        sample = Sample(values, pd.RangeIndex(len(values)))
    _require_finite(sample)
    _require_order(sample)
    return sample


def side_by_side(**series: SeriesLike) -> list[Floats]:
    """Check series that belong to the same days. They are never aligned silently."""
    series = {name: as_series(data) for name, data in series.items()}
    samples = {name: as_sample(data) for name, data in series.items()}
    lengths = {name: len(sample.y) for name, sample in samples.items()}
    if len(set(lengths.values())) > 1:
        raise ValueError(f"The series must cover the same days, but their lengths are {lengths}.")
    labelled = [name for name, data in series.items() if isinstance(data, pd.Series)]
    for name in labelled[1:]:
        if not samples[name].index.equals(samples[labelled[0]].index):
            raise ValueError(
                f"{labelled[0]} and {name} have different labels. Index both by the day that is "
                "forecast, or pass .to_numpy() to match them by position."
            )
    return [sample.y for sample in samples.values()]


def _numbers(data: object) -> Floats:
    if isinstance(data, pd.DataFrame):
        example = f"table[{data.columns[0]!r}]" if len(data.columns) else "table[name]"
        raise ValueError(
            f"Expected one series, but got a table with the columns {list(data.columns)}. "
            f"Pick one column, as in {example}."
        )
    try:
        if isinstance(data, np.ma.MaskedArray):
            data = np.ma.filled(data.astype(float), np.nan)
        raw = data.to_numpy() if isinstance(data, pd.Series) else np.asarray(data)
        if raw.dtype.kind not in "fiuOU":
            raise TypeError(f"its values are of type {raw.dtype}")
        if raw.dtype.kind == "O":
            raw = np.where(pd.isna(raw), np.nan, raw)
        values = np.array(raw, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"Expected a Series, array or list of numbers, but this {type(data).__name__} is "
            f"not one ({error}). Convert it first, for instance with pandas.to_numeric."
        ) from None
    if values.ndim > 1:
        raise ValueError(
            f"Expected one series, but got a table of shape {values.shape}. "
            "Pick one column, as in table[:, 0]."
        )
    if values.ndim == 0:
        raise ValueError(f"Expected a Series, array or list of numbers, not the value {data!r}.")
    if not len(values):
        raise ValueError("The series is empty. Check the dates or the filter that selected it.")
    return values


def _require_finite(sample: Sample) -> None:
    finite = np.isfinite(sample.y)
    if finite.all():
        return
    first = int(finite.argmin())
    if np.isnan(sample.y[first]):
        count, what = np.isnan(sample.y).sum(), "missing (NaN)"
        cure = "Drop such rows with .dropna(); a difference always leaves one at the start."
    else:
        count, what = np.isinf(sample.y).sum(), "infinite"
        cure = "A price of zero is the usual cause: mend or drop that price."
    values = "value" if count == 1 else "values, the first"
    raise ValueError(f"The series has {count} {what} {values} at {sample.place(first)}. {cure}")


def _require_order(sample: Sample) -> None:
    dates = dates_of(sample.index)
    if dates is None or (dates.is_monotonic_increasing and dates.is_unique):
        return
    if dates.hasnans:
        raise ValueError(
            f"The date at position {dates.isna().argmax()} is missing. Mend or drop that row."
        )
    dated = Sample(sample.y, dates)
    if not dates.is_unique:  # first, because sorting would shuffle stacked series together
        raise ValueError(
            f"The date {dated.place(int(dates.duplicated().argmax()))} occurs twice or more. If "
            "several series are stacked here, pick one of them. If rows were copied, keep one of "
            "each with y[~y.index.duplicated()]. If you resampled the series on purpose, or it "
            "has several values a day, pass .to_numpy()."
        )
    first = int((dates.to_numpy()[1:] < dates.to_numpy()[:-1]).argmax())
    if dates is sample.index:
        cure = "Sort them with .sort_index()"
    elif dates.is_monotonic_decreasing:  # sorting text would put it in the order of the alphabet
        cure = "Turn the series round with .iloc[::-1]"
    else:
        cure = "Make them dates with pandas.to_datetime, and then sort them with .sort_index()"
    raise ValueError(
        f"The dates must run from oldest to newest, but {dated.place(first + 1)} comes after "
        f"{dated.place(first)}. {cure}, or pass .to_numpy() if you shuffled the series on purpose."
    )
