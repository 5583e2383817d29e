"""What a learner's file holds, and how that becomes returns in per cent."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lessons_lib.data.options import check_choice
from lessons_lib.data.reading import words
from lessons_lib.data.returns import log_returns
from lessons_lib.data.sample import as_sample
from lessons_lib.data.splits import find_splits
from lessons_lib.data.units import must_be_per_cent

KINDS = ("prices", "log prices", "levels", "per cent", "decimals", "gross returns")
ON_SPLITS = ("adjust", "keep")
LARGEST_LOG = 20  # the logarithm of any price is smaller, and so are most interest rates
QUOTED_DECIMALS = 6  # a quoted price has no more, and a computed logarithm has


class Undecided(ValueError):
    """The data leave a setting of lesson 25 open, so their owner must choose its value."""

    def __init__(self, cause: str, setting: str, choices: Sequence[str]) -> None:
        self.cause, self.setting, self.choices = cause, setting, choices
        super().__init__(
            f"{cause} Set {setting} to {' or '.join(map(repr, choices))}. For an uploaded file, "
            "you may choose in the menu instead."
        )


def what_it_holds(x: pd.Series, said: str | None = None) -> str:
    """Say which of `KINDS` a series is: what its owner `said`, or else what its values show.

    Parameters
    ----------
    x : Series
    said : str, optional
        One of `KINDS`. ``"returns"`` means ``"per cent"``, and ``"guess"`` the same as None.

    Returns
    -------
    str

    Raises
    ------
    ValueError
        If nothing was said, and the values could be of several kinds.

    Examples
    --------
    >>> what_it_holds(pd.Series([51.2, 51.9, 52.4, 53.0, 52.8]))
    'prices'
    >>> what_it_holds(pd.Series([0.21, 0.18, 0.25, 0.19]), "returns")
    'per cent'
    """
    if said not in (None, "guess"):
        return "per cent" if said == "returns" else str(said)
    if len(x) < 3 or min(x.iloc[1:].nunique(), x.iloc[:-1].nunique()) == 1:
        return "prices"  # there is nothing to model, whatever it holds
    choices: Sequence[str]
    if x.rank().autocorr() > 0.5:  # by ranks, which one wild value cannot upset
        if _must_be_prices(x):
            return "prices"
        cause = "stay close to the last one, as prices, their logarithms and interest rates all do"
        choices = ("prices", "log prices", "levels")
    elif x.min() > 0:
        cause = "are all positive, but do not stay close to the last one as prices do"
        choices = ("gross returns", "per cent", "decimals", "prices", "levels")
    elif must_be_per_cent(x.to_numpy()):
        return "per cent"
    else:
        cause = f"look like returns, but their standard deviation of {x.std():.2g} proves no unit"
        choices = ("decimals", "per cent")
    raise Undecided(f"What does the file hold? The values of {x.name!r} {cause}.", "HOLDS", choices)


def _must_be_prices(x: pd.Series) -> bool:
    """Tell whether a persistent series is too large for logarithms, or is quoted as a price."""
    said = set(words.words(str(x.name)))
    if said & words.LOGARITHM:
        return False
    # The name alone is not enough, since numpy.log(table["Close"]) is still called Close.
    is_quoted = np.allclose(x, x.round(QUOTED_DECIMALS), rtol=1e-12, atol=0)
    return bool(x.median() > LARGEST_LOG or (said & words.PRICES and is_quoted))


def as_returns(x: pd.Series, holds: str) -> pd.Series:
    """Give returns in per cent, or for levels their changes.

    Parameters
    ----------
    x : Series
    holds : {"prices", "log prices", "levels", "per cent", "decimals", "gross returns"}
        The logarithms are natural ones. A gross return is a price over the one before, as 1.02.

    Returns
    -------
    Series

    Examples
    --------
    >>> as_returns(pd.Series([0.01, -0.02]), "decimals").tolist()
    [1.0, -2.0]
    """
    check_choice("holds", holds, KINDS)
    if holds in ("prices", "gross returns") and x.min() <= 0:
        raise ValueError(
            f"The value at {x.idxmin()} is not positive, as {holds} must be. Mend it, or say that "
            "the file holds 'levels'."
        )
    match holds:
        case "prices":
            return log_returns(x)
        case "log prices":
            return 100 * x.diff().dropna()
        case "levels":
            return x.diff().dropna()
        case "gross returns":
            return 100 * x.transform(np.log)
        case "decimals":
            return 100 * x
    return x


def settle_splits(y: pd.Series, holds: str, said: str | None = None) -> tuple[pd.Series, list[str]]:
    """Look for unadjusted stock splits, and treat them as the file's owner `said`.

    Parameters
    ----------
    y : Series
        What `as_returns` gave.
    holds : str
    said : {"adjust", "keep"}, optional
        ``"ask"`` means the same as None.

    Returns
    -------
    Series
        The returns, with each split taken out if `said` is ``"adjust"``.
    list of str
        A sentence on each likely split.

    Raises
    ------
    ValueError
        If there is a likely split, and nothing was said.

    Examples
    --------
    >>> y = pd.Series([1.0, -1.0] * 10 + [-68.3])
    >>> adjusted, report = settle_splits(y, "prices", "adjust")
    >>> report
    ['A likely 2-for-1 split at position 20 was adjusted: its return of -68.3% is now 1.0%.']
    """
    if said not in (None, "ask"):
        check_choice("SPLITS", said, ON_SPLITS)
    if holds == "levels" or y.empty:
        return y, []
    sample, settled, report = as_sample(y), y.copy(), []
    splits = find_splits(sample.y, maybe_simple=holds in ("per cent", "decimals"))
    for split in splits:
        place, size = sample.place(split.position), f"return of {y.iloc[split.position]:.1f}%"
        if said == "adjust":
            settled.iloc[split.position] = split.adjusted
            outcome = f"was adjusted: its {size} is now {split.adjusted:.1f}%"
        else:
            outcome = f"{'was kept, with' if said == 'keep' else 'makes'} a {size}"
        report.append(f"A likely {split.name} at {place} {outcome}.")
    if splits and said not in ON_SPLITS:
        advice = "Look it up. A split must be adjusted for, and a real move must be kept."
        raise Undecided(" ".join([*report, advice]), "SPLITS", ON_SPLITS)
    return settled, report
