"""What users call on a model of several series: ``fit`` in two steps, ``filter``, ``simulate``."""

import math
import warnings
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lessons_lib.core.parameters import Params, read_params
from lessons_lib.core.shocks.student import NU_START
from lessons_lib.data.arrays import Floats
from lessons_lib.data.options import MOST_DRAWS, check_count
from lessons_lib.data.regressors import Table
from lessons_lib.estimation.search import newton_peak
from lessons_lib.models.joint.fit import JointFit
from lessons_lib.models.joint.margins import Fits, naming
from lessons_lib.models.joint.names import Reader, read_columns
from lessons_lib.models.joint.notes import WEAK
from lessons_lib.models.joint.simulation import simulate_table
from lessons_lib.models.joint.specification import JointSpecification
from lessons_lib.models.joint.table import Returns, require_distinct, split_at_last_common_day
from lessons_lib.models.model import BURN_IN, all_regressors, x_for

STARTS = ((0.02, 0.97), (0.002, 0.996), (0.02, 0.85), (0.1, 0.6), (0.03, 0.05))  # a and b
CLEAR_GAIN = 150  # in log-likelihood, over a constant correlation: one start is then enough


class JointModel(JointSpecification):
    r"""The base of `DCC`, `CCC` and `EWMACovariance`: margins, and correlations between them.

    .. math:: y_t = m_t + D_t z_t, \qquad \mathrm{Var}(z_t) = R_t, \qquad H_t = D_t R_t D_t

    :math:`D_t` is diagonal, and holds the volatilities of the margins.
    """

    def fit(self, returns: Returns, *, x: Table | None = None) -> JointFit:
        """Estimate each margin alone, and then the correlations of their standardised residuals.

        Parameters
        ----------
        returns : DataFrame
            A column for each of 2 to 100 series, oldest first. They must be on the same days,
            unless they come from `log_returns` on a table: those are added up to the common days.
        x : DataFrame, optional
            The regressors that any margin names.

        Returns
        -------
        JointFit

        Examples
        --------
        >>> import lessons_lib as ll
        >>> returns = ll.load_dataset("us_indices").apply(ll.log_returns)
        >>> ll.CCC().fit(returns).target.loc["sp500", ["sp500", "nasdaq"]].round(2).tolist()
        [1.0, 0.92]
        """
        (table, waiting), margins = split_at_last_common_day(returns), {}
        for name, margin in self.margin_models(table.columns).items():
            with naming(name):
                margins[name] = margin.fit(table[name], x=x_for(margin, x))
        require_distinct(table)

        guesses = [{"a": a, "b": b, "nu": NU_START} for a, b in STARTS]
        rows = dict.fromkeys(tuple(guess[p.name] for p in self.parameters) for guess in guesses)
        starts = np.array(list(rows))
        first = self._assembled(table, waiting, margins, None, starts[0], x)
        if not self.parameters:
            return replace(first, estimated=True)
        own, converged = _second_peak(first, starts)
        if not self.held_weights and own[0] == 0:
            own[1] = 0.0  # Q never leaves the target, so any b would do
        return replace(first, own=own, converged=converged, estimated=True)

    def filter(self, params: Params, returns: Returns, *, x: Table | None = None) -> JointFit:
        """Run the model through the data at given parameters. Nothing is estimated.

        Parameters
        ----------
        params : mapping or Series
            All of them, named as in a fit's ``params``. A name without brackets, such as ``omega``
            or ``rho``, stands for that of every series or pair. A margin's own ``rho``, as in
            `ComponentGARCH`, needs its brackets.
        returns, x
            As for `fit`.

        Returns
        -------
        JointFit

        Examples
        --------
        >>> import lessons_lib as ll
        >>> returns = ll.load_dataset("us_indices").apply(ll.log_returns)
        >>> fit = ll.DCC().fit(returns)
        >>> ll.DCC().filter({**fit.params, "b": 0.5}, returns).loglik < fit.loglik
        True
        """
        (table, waiting), reader = split_at_last_common_day(returns), Reader(params, self.name)
        own, margins = self._read(reader), {}
        target = reader.target(table.columns) if self.has_target else None
        for name, model in self.margin_models(table.columns).items():
            values = reader.margin(name, model)
            with naming(name):
                margins[name] = model.filter(values, table[name], x=x_for(model, x))
        reader.require_all_used()
        return self._assembled(table, waiting, margins, target, own, x)

    def simulate(
        self,
        params: Params,
        n: int,
        seed: int = 0,
        burn_in: int | None = None,
        *,
        columns: Sequence[Hashable] | None = None,
        x: Table | None = None,
    ) -> pd.DataFrame:
        """Simulate the series together. Their shocks follow `dist`, whatever the margins' own is.

        Parameters
        ----------
        params : mapping or Series
            As for `filter`. `EWMACovariance` takes ``rho`` too, for its first day.
        n, seed, burn_in, x
            As for a model of one series.
        columns : list, optional
            The names of the series. By default those in the names of ``rho``.

        Returns
        -------
        DataFrame
            Three blocks, each with a column for every series: the ``returns``, the ``variance``
            with which each was drawn, and its ``correlation`` with the first series.

        Examples
        --------
        >>> import lessons_lib as ll
        >>> truth = {"rho": 0.6, "mu": 0.0, "omega": 0.05, "alpha1": 0.05, "beta1": 0.9}
        >>> path = ll.CCC().simulate(truth, 20_000, columns=["x", "y"])
        >>> path["returns"].corr().round(1).to_numpy().tolist()
        [[1.0, 0.6], [0.6, 1.0]]
        """
        reader, names = Reader(params, self.name), read_columns(params, columns)
        if burn_in is None:
            burn_in = BURN_IN if self.has_target else 0
        check_count("n", n)
        check_count("seed", seed, least=0)
        check_count("burn_in", burn_in, least=0)
        check_count("Days times series", (int(n) + int(burn_in)) * len(names), most=MOST_DRAWS // 5)
        weights, target = self.weights_at(self._read(reader)), reader.target(names)
        models = self.margin_models(names)
        margins = {name: (model, reader.margin(name, model)) for name, model in models.items()}
        reader.require_all_used()
        return simulate_table(margins, weights, target, self.has_target, n, seed, burn_in, x)

    def _read(self, reader: Reader) -> Floats:
        given = reader.plain([p.name for p in self.parameters])
        own = read_params(given, self.parameters, f"the second step of {self.name}")
        a, b, _ = self.weights_at(own)
        if a + b > 1 + 1e-12:
            raise ValueError(
                f"a + b = {a + b:g} is impossible in {self.name}: beyond 1, Q need not give "
                "correlations. Lower one of them."
            )
        return own

    def _assembled(
        self, returns: pd.DataFrame, waiting: pd.DataFrame, margins: Fits, target: Floats | None,
        own: Floats, x: Table | None,
    ) -> JointFit:  # fmt: skip
        """Put the parts together. Without a `target`, it is the sample's."""
        if x is not None and not all_regressors(fit.model for fit in margins.values()):
            warnings.warn(
                f"x is ignored, as no margin of {self.name} has regressors.", stacklevel=3
            )
        fit = JointFit(
            self, returns, margins, own, target, converged=True, estimated=False, waiting=waiting
        )
        if not math.isfinite(fit.loglik):
            raise ValueError(
                f"{self.name} has no finite likelihood on this table: on some day its correlation "
                "matrix is singular. Look for series that move as one, or not at all, for a long "
                "stretch. With many series, give the past more weight."
            )
        return fit


def _second_peak(first: JointFit, starts: Floats) -> tuple[Floats, bool]:
    """Maximise the second step's likelihood, given the margins and the target of `first`."""
    region, is_composite = first.model.region, len(first.groups) > 1
    if is_composite:  # the pairs of neighbours alone lead close to the peak, at little cost
        neighbours = first.likelihood_of_groups(first.groups[np.diff(first.groups)[:, 0] == 1])
        starts[0] = newton_peak(neighbours, region, starts).theta

    def threshold(own: Floats) -> float:
        """Ask less of a composite likelihood, whose neighbours have tried every start."""
        return first.if_constant(own) + (WEAK if is_composite else CLEAR_GAIN)

    best = newton_peak(first.second_step, region, starts, threshold)
    return best.theta.copy(), best.converged
