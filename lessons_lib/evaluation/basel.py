"""The Basel Committee's traffic light for a value at risk."""

from dataclasses import dataclass

import scipy

from lessons_lib.data.arrays import SeriesLike
from lessons_lib.data.options import check_count, check_level
from lessons_lib.evaluation.risk import breaches

YEAR = 250
YELLOW, RED = 0.95, 0.9999


@dataclass(frozen=True)
class TrafficLight:
    """The supervisors' verdict, which prints as one readable line.

    Attributes
    ----------
    zone : {"green", "yellow", "red"}
    breaches, days : int
    probability : float
        That of so many breaches or fewer, if the VaR is right. It is not a p-value.
    """

    zone: str
    breaches: int
    days: int
    probability: float

    def __repr__(self) -> str:
        count = f"{self.breaches} breach" if self.breaches == 1 else f"{self.breaches} breaches"
        return (
            f"Traffic light: {self.zone}, with {count} in the last {self.days} days "
            f"(cumulative probability {self.probability:.2%})"
        )


def traffic_light(
    returns: SeriesLike, var: SeriesLike, level: float = 0.01, window: int = YEAR
) -> TrafficLight:
    r"""Count the latest breaches of a one-day VaR, and give Basel's zone.

    If the VaR is right, their number :math:`X` is binomial. Yellow begins where
    :math:`P(X \le x)` reaches 95%, and red where it reaches 99.99%: at 5 and at 10 breaches of a
    1% VaR in 250 days. No breach at all is always green.

    Parameters
    ----------
    returns, var, level
        As for `kupiec`.
    window : int
        The number of latest days that count.

    Returns
    -------
    TrafficLight

    Examples
    --------
    >>> traffic_light([0.0] * 245 + [-3.0] * 5, [2.0] * 250)
    Traffic light: yellow, with 5 breaches in the last 250 days (cumulative probability 95.88%)
    """
    check_level(level)
    check_count("window", window)
    hits = breaches(returns, var)
    if len(hits) < window:
        raise ValueError(
            f"The traffic light counts the last {window} days, and there are {len(hits)}. "
            f"Pass window={len(hits)} to judge those."
        )
    count = int(hits[-window:].sum())
    probability = float(scipy.special.bdtr(count, window, level))
    zone = "green" if not count or probability < YELLOW else "yellow"
    return TrafficLight("red" if count and probability >= RED else zone, count, window, probability)
