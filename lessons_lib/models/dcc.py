"""Models of several series: DCC, and its special cases CCC and the EWMA of covariances."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from lessons_lib.core.constraints import Constraint
from lessons_lib.core.notes import linear_terms
from lessons_lib.data.options import check_fraction
from lessons_lib.models.ewma import EWMA
from lessons_lib.models.garch import GARCH
from lessons_lib.models.joint.margins import Margins, by_column, check_margins
from lessons_lib.models.joint.model import JointModel
from lessons_lib.models.model import Model

MOST_PERSISTENCE = 1 - 1e-6


@dataclass(frozen=True)
class _WithMargins(JointModel):
    margins: Margins = field(default=GARCH(), hash=False)
    dist: str = "auto"

    def __post_init__(self) -> None:
        check_margins(self.margins)
        if isinstance(self.margins, Mapping):  # so that the user's dict may change
            object.__setattr__(self, "margins", dict(self.margins))
        if self.dist == "auto":
            has_shape = any(getattr(model, "dist", "normal") != "normal" for model in self._models)
            object.__setattr__(self, "dist", "t" if has_shape else "normal")
        super().__post_init__()

    @property
    def name(self) -> str:
        """The name, with that of the margins if they share one."""
        names = {model.name for model in self._models}
        family = f"{type(self).__name__}-t" if self.dist == "t" else type(self).__name__
        return f"{family} on {names.pop() if len(names) == 1 else 'mixed margins'}"

    def margin_models(self, columns: pd.Index) -> dict[Hashable, Model]:
        """Give each column its model."""
        return by_column(self.margins, columns)

    @property
    def _models(self) -> list[Model]:
        return list(self.margins.values()) if isinstance(self.margins, Mapping) else [self.margins]


@dataclass(frozen=True)
class DCC(_WithMargins):
    r"""Engle's (2002) dynamic conditional correlation: a GARCH(1,1) for the correlations.

    .. math::

        Q_t = (1 - a - b) \bar R + a z_{t-1} z_{t-1}^\top + b Q_{t-1}, \qquad
        \rho_{ij,t} = \frac{q_{ij,t}}{\sqrt{q_{ii,t}\, q_{jj,t}}}

    The first step fits each series alone, which gives the standardised residuals :math:`z_t`. The
    target :math:`\bar R`, which is also :math:`Q_1`, is their correlation matrix. The second step
    finds :math:`a` and :math:`b` by maximum likelihood, with :math:`a + b < 1`. With more than five
    series it adds up the log-likelihoods of all their pairs, as the joint one would bias both.

    Parameters
    ----------
    margins : GARCH-type model, or dict
        One for all the series, or one for each column by its name.
    dist : {"auto", "normal", "t"}
        The joint distribution of :math:`z_t`, which the likelihood, VaR and simulations follow. The
        t has one ``nu`` for all series. A margin's own ``dist`` serves to fit that margin. By
        default it is the t if any margin's shocks are not normal.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> returns = ll.load_dataset("ecb_euro_rates")[["usd", "gbp", "jpy"]].apply(ll.log_returns)
    >>> fit = DCC(margins=ll.GARCH()).fit(returns)
    >>> fit.params[["a", "b"]].round(3).tolist()
    [0.024, 0.969]
    """

    constraints = (Constraint("a + b = 1", lambda p: MOST_PERSISTENCE - p["a"] - p["b"]),)

    @property
    def held_weights(self) -> dict[str, float]:
        """None: both are estimated."""
        return {}

    def equations(self, a: float, b: float) -> list[str]:
        """Write out the recursion."""
        terms = [(1 - a - b, "target"), (a, "z[t-1] z[t-1]'"), (b, "Q[t-1]")]
        return [f"Q[t] = {linear_terms(terms)}", "R[t] = Q[t], scaled to a diagonal of ones"]


@dataclass(frozen=True)
class CCC(_WithMargins):
    r"""Bollerslev's (1990) constant conditional correlation: `DCC` with :math:`a = b = 0`.

    .. math:: H_t = D_t \bar R D_t

    The covariances move, but only because the volatilities do.

    Parameters
    ----------
    margins, dist
        As for `DCC`.

    Examples
    --------
    >>> import lessons_lib as ll
    >>> returns = ll.load_dataset("ecb_euro_rates")[["usd", "gbp"]].apply(ll.log_returns)
    >>> CCC().fit(returns).correlation("usd", "gbp").round(6).nunique()
    1
    """

    @property
    def held_weights(self) -> dict[str, float]:
        """No weight on the news, or on the past."""
        return {"a": 0.0, "b": 0.0}

    def equations(self, a: float, b: float) -> list[str]:
        """Say that nothing moves."""
        return ["R[t] = target"]


@dataclass(frozen=True)
class EWMACovariance(JointModel):
    r"""RiskMetrics' covariances: `EWMA` for every entry of the matrix, with one decay for all.

    .. math:: H_t = (1 - \lambda) y_{t-1} y_{t-1}^\top + \lambda H_{t-1}

    The mean is zero, and :math:`H_1` is the sample's mean of :math:`y_t y_t^\top`. With normal
    shocks nothing is estimated, and where other models take ``params`` it takes ``{}``.

    Parameters
    ----------
    decay : float
        The weight :math:`\lambda` of yesterday's matrix.
    dist : {"normal", "t"}
        As for `DCC`.

    Examples
    --------
    >>> returns = pd.DataFrame({"x": [2.0] + [0.0] * 49, "y": [1.0, -1.0] * 25})
    >>> covariance = EWMACovariance(decay=0.9).filter({}, returns).covariance("x", "y")
    >>> covariance[:4].round(4).tolist()
    [0.04, 0.236, 0.2124, 0.1912]
    """

    has_target = False
    decay: float = 0.94
    dist: str = "normal"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_fraction("decay", self.decay)

    @property
    def name(self) -> str:
        """The name, with the decay."""
        return EWMA(self.decay, dist=self.dist).name

    @property
    def held_weights(self) -> dict[str, float]:
        """Weights that leave none for a target."""
        return {"a": 1 - self.decay, "b": self.decay}

    def margin_models(self, columns: pd.Index) -> dict[Hashable, Model]:
        """Give each column the same average, which makes the matrix's diagonal."""
        return dict.fromkeys(columns, EWMA(self.decay))

    def equations(self, a: float, b: float) -> list[str]:
        """Write out the recursion."""
        return [f"H[t] = {a:.4g} y[t-1] y[t-1]' + {b:.4g} H[t-1]"]
