"""The library behind the course on volatility modelling.

Examples
--------
>>> import lessons_lib as ll
>>> y = ll.log_returns(ll.load_dataset("us_indices")["sp500"])
>>> ll.GARCH().fit(y).forecast(horizon=1)["volatility"].round(2).tolist()
[1.88]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lessons_lib import fast  # noqa: F401  # it puts its accelerators behind the models
from lessons_lib.core.constraints import Constraint
from lessons_lib.core.long_run import LongRun
from lessons_lib.core.notes import Note
from lessons_lib.core.parameters import Parameter
from lessons_lib.core.predictive import Moments, Predictive
from lessons_lib.core.shocks.base import Shocks
from lessons_lib.core.shocks.student import StudentT
from lessons_lib.core.specification import Traits
from lessons_lib.core.state import State
from lessons_lib.data.bundled import list_datasets, load_dataset
from lessons_lib.data.dummies import calendar
from lessons_lib.data.realised.variance import realised_variance
from lessons_lib.data.returns import log_returns
from lessons_lib.evaluation.backtests import backtest, christoffersen, kupiec, shortfall_test
from lessons_lib.evaluation.basel import traffic_light
from lessons_lib.evaluation.calibration import mincer_zarnowitz
from lessons_lib.evaluation.confidence_set import model_confidence_set
from lessons_lib.evaluation.dynamic_quantile import dynamic_quantile
from lessons_lib.evaluation.league import daily_losses, league_table
from lessons_lib.evaluation.losses import (
    diebold_mariano,
    fz0_loss,
    mse,
    qlike,
    quantile_loss,
    range_variance,
)
from lessons_lib.evaluation.portfolios import walk_hedge, walk_portfolio
from lessons_lib.evaluation.value_at_risk import value_at_risk
from lessons_lib.evaluation.walking import contest, walk_forward
from lessons_lib.filters.state_space import StateSpace
from lessons_lib.models.aparch import APARCH
from lessons_lib.models.collection import FitCollection, fit_each
from lessons_lib.models.component import ComponentGARCH
from lessons_lib.models.dcc import CCC, DCC, EWMACovariance
from lessons_lib.models.egarch import EGARCH
from lessons_lib.models.ewma import EWMA
from lessons_lib.models.figarch import FIGARCH
from lessons_lib.models.fit import Fit
from lessons_lib.models.fuzzy import FuzzyGARCH
from lessons_lib.models.garch import ARCH, GARCH
from lessons_lib.models.gjr import GJR
from lessons_lib.models.har import HAR
from lessons_lib.models.historical import HistoricalSimulation
from lessons_lib.models.igarch import IGARCH
from lessons_lib.models.joint.covariances import JointForecast
from lessons_lib.models.joint.fit import JointFit
from lessons_lib.models.loading import load_fit
from lessons_lib.models.model import Model, fit_all
from lessons_lib.models.ngarch import NGARCH
from lessons_lib.models.realised_garch import RealisedGARCH
from lessons_lib.models.recursion import Recursion
from lessons_lib.models.state_space_fit import StateSpaceFit, fit_state_space
from lessons_lib.models.sv import SV
from lessons_lib.optimise.genetic.binary import BinaryGA
from lessons_lib.optimise.genetic.real import RealGA
from lessons_lib.optimise.newton import Newton
from lessons_lib.report.coefficients import coefficient_table
from lessons_lib.runtime.waiting import announce_long_compilations
from lessons_lib.stats.autoregression import ar_order, ar_residuals
from lessons_lib.stats.breaks import variance_break
from lessons_lib.stats.comparison import compare
from lessons_lib.stats.correlation import acf, pacf
from lessons_lib.stats.description import describe
from lessons_lib.stats.fit_diagnostics import li_mak
from lessons_lib.stats.intervals import delta_method
from lessons_lib.stats.likelihood_ratio import lr_test
from lessons_lib.stats.residual_tests import arch_lm, jarque_bera, ljung_box, sign_bias
from lessons_lib.stats.seasons import seasonality
from lessons_lib.stats.stability import nyblom
from lessons_lib.stats.unit_roots import adf, kpss
from lessons_lib.stats.wald import wald_test
from lessons_lib.sv.bayes.posterior import Posterior
from lessons_lib.sv.bayes.priors import Priors

if TYPE_CHECKING:
    from lessons_lib.data.reading.reader import read_series
    from lessons_lib.data.reading.table_reader import read_table
    from lessons_lib.data.saving import save_tables
    from lessons_lib.teaching.explorer import explore

__all__ = [
    "APARCH", "ARCH", "CCC", "DCC", "EGARCH", "EWMA", "FIGARCH", "GARCH", "GJR", "HAR", "IGARCH",
    "NGARCH", "SV", "BinaryGA", "ComponentGARCH", "Constraint", "EWMACovariance", "Fit",
    "FitCollection", "FuzzyGARCH", "HistoricalSimulation", "JointFit", "JointForecast", "LongRun",
    "Model", "Moments", "Newton", "Note", "Parameter", "Posterior", "Predictive", "Priors",
    "RealGA", "RealisedGARCH", "Recursion", "Shocks", "State", "StateSpace", "StateSpaceFit",
    "StudentT", "Traits", "acf", "adf", "ar_order", "ar_residuals", "arch_lm", "backtest",
    "calendar", "christoffersen", "coefficient_table", "compare", "contest", "daily_losses",
    "delta_method", "describe", "diebold_mariano", "dynamic_quantile", "explore", "fit_all",
    "fit_each", "fit_state_space", "fz0_loss", "jarque_bera", "kpss", "kupiec", "league_table",
    "li_mak", "list_datasets", "ljung_box", "load_dataset", "load_fit", "log_returns", "lr_test",
    "mincer_zarnowitz", "model_confidence_set", "mse", "nyblom", "pacf", "qlike", "quantile_loss",
    "range_variance", "read_series", "read_table", "realised_variance", "save_tables",
    "seasonality", "shortfall_test", "sign_bias", "traffic_light", "value_at_risk",
    "variance_break", "wald_test", "walk_forward", "walk_hedge", "walk_portfolio",
]  # fmt: skip

announce_long_compilations()

# A script that only fits should not wait for these, least of all for matplotlib and ipywidgets.
_ON_DEMAND = {
    "explore": "teaching.explorer",
    "read_series": "data.reading.reader",
    "read_table": "data.reading.table_reader",
    "save_tables": "data.saving",
}


def __getattr__(name: str) -> Any:
    if name in _ON_DEMAND:
        return getattr(import_module(f"lessons_lib.{_ON_DEMAND[name]}"), name)
    if name == "plots":
        return import_module("lessons_lib.plots")
    raise AttributeError(f"module 'lessons_lib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
