"""Notes on rolling forecasts: finding the wild ones, and handing notes on to a ranking."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import scipy

from lessons_lib.core.notes import Note
from lessons_lib.data.arrays import Bools, Floats, Ints

DECAY = 0.94  # RiskMetrics'
WILD = 25.0  # times the plain average, either way: five times the volatility
ENOUGH_DAYS = 50
PEEKING = 0.5  # a rank correlation, which is near 0 for a true forecast


def recent_variances(y: Floats) -> Floats:
    """Average the squared returns up to each day, with weights that fade."""
    return pd.Series(y).ewm(alpha=1 - DECAY).var(bias=True).to_numpy()


def is_wild(variances: Floats, recent: Floats) -> Bools:
    """Mark the forecasts that are far from the recent variance of the returns."""
    return (variances > WILD * recent) | (WILD * variances < recent)


def wild_forecasts(y: Floats, origins: Ints, variances: Floats) -> Iterator[tuple[int, Note]]:
    """Yield each row that is far from the recent variance of the returns, with a note."""
    plain = recent_variances(y)[origins]
    for row in np.flatnonzero(is_wild(variances, plain)).tolist():
        text = (
            f"The variance is {variances[row]:.3g} where EWMA has {plain[row]:.3g}: they are over "
            f"{WILD:.0f} times apart, so do not trust it."
        )
        yield row, Note("far-from-ewma", text)


def suspected_mistakes(rows: pd.DataFrame, column: str) -> list[str]:
    """Look for two mistakes in forecasts made elsewhere: the wrong unit, the wrong day."""
    forecast, actual = rows[[column, "actual"]].dropna().to_numpy(dtype=float).T
    if len(actual) < ENOUGH_DAYS or (forecast <= 0).any() or not actual.std():
        return []
    if column == "variance":
        volatility = np.sqrt(forecast)
    else:
        volatility = forecast / -scipy.special.ndtri(float(column.split()[-1]))
    found, sizes = [], np.abs(actual - actual.mean())
    ratio = volatility.mean() / np.sqrt(np.mean(sizes**2))
    if not 1 / WILD < ratio**2 < WILD:
        found.append(
            f"its {column} implies {ratio:.2g} times the returns' volatility. Is it in their unit?"
        )
    # No forecast can know whether its own day's fall will be large for that forecast. Rises are
    # left out, since an asymmetric model hardly reacts to them.
    moves = pd.DataFrame({"change": np.diff(np.log(volatility)), "size": (sizes / volatility)[1:]})
    falls = moves[actual[1:] < actual.mean()]
    if falls.rank().corr(min_periods=ENOUGH_DAYS).to_numpy()[0, 1] > PEEKING:
        found.append(
            f"its {column} rises on the very day of a large return, so it seems to have seen that "
            "return. Index each forecast by the day that it is about, as .shift(1) does."
        )
    return found


def count_notes(rows: pd.DataFrame, scored: int) -> dict[str, int]:
    """Count the forecasts that were not scored, and those with a failure or with notes."""
    failures, notes = (len(_texts(rows, column)) for column in ("failure", "notes"))
    return {"left out": len(rows) - scored, "failures": failures, "notes": notes}


def with_kinds_of_notes(ranking: pd.DataFrame, rows: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Say in a ranking's ``notes`` how many of each model's forecasts have each kind of note."""
    kinds = {}
    for name, own in rows.items():
        coded = _texts(own, "note_codes")
        counts = coded.str.split(", ").explode().value_counts()
        counts["other"] = len(_texts(own, "notes")) - len(coded)  # a user's own may have no codes
        kinds[name] = ", ".join(f"{code} ({count:,})" for code, count in counts[counts > 0].items())
    ranking["notes"] = [kinds[name] or "none" for name in ranking.index]
    ranking.attrs["notes"] = {name: list_notes(own) for name, own in rows.items()}
    return ranking


def list_notes(rows: pd.DataFrame) -> list[str]:
    """List the texts of the failures and the notes, each once, and the commonest first."""
    texts = pd.concat([_texts(rows, "failure"), _texts(rows, "notes")])
    return [str(text) for text in texts.value_counts().index]


def _texts(rows: pd.DataFrame, column: str) -> pd.Series:
    """Pick a column's texts. A user's own table may lack it, and a saved one has NaN for ""."""
    texts = rows[column].dropna() if column in rows else pd.Series(dtype=object)
    return texts[texts != ""].astype(object)
