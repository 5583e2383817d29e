"""What a hypothesis test returns."""

import math
from dataclasses import dataclass, field

from lessons_lib.core.notes import Note, note_lines


@dataclass(frozen=True)
class HypothesisTest:
    """The outcome of a test, which prints as one readable line.

    Attributes
    ----------
    name : str
    null : str
        The hypothesis that a small p-value speaks against.
    statistic, pvalue : float
    lags : int
        The number of lags that the test used, or 0.
    pvalue_is : {"=", "<", ">"}
        Not "=" when the statistic is off the end of a table, and `pvalue` is only a bound.

    Examples
    --------
    >>> HypothesisTest("Ljung-Box(5)", "no autocorrelation", 12.3456, 0.0304, 5)
    Ljung-Box(5): statistic 12.35, p = 0.030 (null: no autocorrelation)
    """

    name: str
    null: str
    statistic: float
    pvalue: float
    lags: int = 0
    pvalue_is: str = "="

    def __repr__(self) -> str:
        p = "< 0.001" if self.pvalue < 0.001 else f"{self.pvalue_is} {self.pvalue:.3f}"
        return f"{self.name}: statistic {self.statistic:.2f}, p {p} (null: {self.null})"


@dataclass(frozen=True, repr=False, kw_only=True)
class NotedTest(HypothesisTest):
    """A test that prints as one line, and then its ``notes``."""

    notes: list[Note] = field(hash=False)

    def __repr__(self) -> str:
        undefined = f"{self.name}: undefined (null: {self.null})"
        line = undefined if math.isnan(self.pvalue) else super().__repr__()
        return "\n".join([line + self._finding, *note_lines(self.notes)])

    @property
    def _finding(self) -> str:
        return ""


@dataclass(frozen=True, repr=False, kw_only=True)
class FitTest(NotedTest):
    """The outcome of a test on a fit. It prints as one line, and then its notes.

    Attributes
    ----------
    name, null, statistic, pvalue, lags
        As for any test. NaN stands for undefined, and a note then says why.
    df : int
        The number of restrictions.
    weights : dict
        The law behind the p-value: the weight of each chi-squared, by its degrees of freedom.
    scale : float
        What a likelihood ratio was divided by to give `statistic`. For other tests it is 1.
    notes : list of str
        The reasons to doubt the test, and then those to doubt its fits.

    Examples
    --------
    >>> FitTest("Wald(1)", "mu = 0", 4.0, 0.0455, df=1, weights={1: 1.0}, notes=["Look out."])
    Wald(1): statistic 4.00, p = 0.045 (null: mu = 0)
    Note: Look out.
    """

    df: int
    weights: dict[int, float] = field(hash=False)
    scale: float = 1.0
