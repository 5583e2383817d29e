"""A fit of fuzzy GARCH, whose rules can be read and drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lessons_lib.estimation.fit import Fit
from lessons_lib.estimation.units import typical_size
from lessons_lib.garch.fuzzy.kernels import CENTRES, rule_weights

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lessons_lib.garch.fuzzy import FuzzyGARCH


class FuzzyFit(Fit):
    """A `Fit` that also has ``rules``, ``weights`` and ``plot_rules()``.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> run = ll.FuzzyGARCH(rules=1).filter({"omega1": 0.1, "alpha1": 0.1, "beta1": 0.8}, [1, -2])
    >>> run.rules.loc[1].to_dict()
    {'share': 1.0, 'omega': 0.1, 'alpha': 0.1, 'beta': 0.8}
    """

    model: FuzzyGARCH

    @property
    def weights(self) -> pd.DataFrame:
        """Each rule's weight on each day, given the days before it. Every row adds up to 1."""
        weights = rule_weights(self.model.table(self.theta), self.sample.values)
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

        table, days = self.model.table(self.theta), self.model.lags
        returns = np.linspace(-3, 3, 121) * typical_size(self.sample.values)
        weights = [rule_weights(table, np.full(days, y))[:, -1] for y in returns]
        return rules_figure(self.rules, pd.DataFrame(weights, returns))
