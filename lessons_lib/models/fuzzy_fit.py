"""A fit of fuzzy GARCH, whose rules can be read and drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lessons_lib.core.notes import Note
from lessons_lib.core.units import typical_size
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import check_choice
from lessons_lib.filters.fuzzy import CENTRES, rule_weights
from lessons_lib.models.fit import Fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lessons_lib.models.fuzzy import FuzzyGARCH

FEWEST_FOR_ERRORS = 2000  # on 1,000 simulated days, a 90% interval for a beta covers only 76%


class FuzzyFit(Fit):
    """A `Fit` that also has ``rules``, ``weights`` and ``plot_rules()``.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> model = ll.FuzzyGARCH(rules=1, presample=1.0)
    >>> run = model.filter({"omega1": 0.1, "alpha1": 0.1, "beta1": 0.8}, [1, -2])
    >>> run.rules.loc[1].to_dict()
    {'share': 1.0, 'omega': 0.1, 'alpha': 0.1, 'beta': 0.8}
    """

    model: FuzzyGARCH

    @property
    def weights(self) -> pd.DataFrame:
        """Each rule's weight on each day, given the days before it. Every row adds up to 1."""
        weights = rule_weights(self.model.table(self.theta), self.sample.y)
        rules = pd.RangeIndex(1, len(weights) + 1, name="rule")
        return pd.DataFrame(weights.T[:-1], self.sample.index, rules)

    @property
    def rules(self) -> pd.DataFrame:
        """A row for each rule: its ``share`` of all the weight, and its parameters."""
        table, share = self.model.table(self.theta), self.weights.mean()
        lags = range(1, (table.shape[1] - CENTRES) // 2 + 1)
        places = [f"{kind}{lag}" for kind in ("centre", "spread") for lag in lags]
        rules = pd.DataFrame(table, share.index, ["omega", "alpha", "beta", *places])
        rules.insert(0, "share", share)
        return rules

    def plot_rules(self) -> Figure:
        """Draw the returns that each rule waits for, and its weight after equal returns."""
        from lessons_lib.plots.fits import rules_figure

        table, days = self.model.table(self.theta), self.model.lags or 1
        returns = np.linspace(-3, 3, 121) * typical_size(self.sample.y)
        weights = [rule_weights(table, np.full(days, y))[:, -1] for y in returns]
        return rules_figure(self.rules, pd.DataFrame(weights, returns))

    @property
    def notes(self) -> list[Note]:
        """The reasons to doubt the fit, and why it has no standard errors if it has none."""
        if not self._why_no_errors:
            return super().notes
        # The general note would put the missing errors down to a flat likelihood.
        others = [note for note in super().notes if note.code != "flat"]
        return [*others, Note("no-errors", self._why_no_errors)]

    @property
    def _why_no_errors(self) -> str:
        if not self.estimation.estimated or self.model.rules == 1:
            return ""
        if self.model.estimates_memberships:
            return (
                "The data do not identify the centres and spreads: many sets of rules fit about "
                "equally well, so there are no standard errors. All fit this sample better than "
                "they will fit new data. Judge them with walk_forward, or leave out lags= to fix "
                "the memberships."
            )
        if self.estimation.nobs < FEWEST_FOR_ERRORS:
            return (
                f"There are no standard errors: with fewer than {FEWEST_FOR_ERRORS:,} observations "
                "the data separate the rules too weakly for them to hold."
            )
        return ""

    def _covariance(self, kind: str) -> Floats:
        if not self._why_no_errors:
            return super()._covariance(kind)
        check_choice("kind", kind, ("robust", "hessian", "opg"))
        return np.full((len(self.theta), len(self.theta)), np.nan)
