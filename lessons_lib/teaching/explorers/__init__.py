"""The lessons' explorers. Call one as the last line of a cell.

Some take the function of a task, and draw with it. Without one they use the course's version.
"""

from lessons_lib.teaching.explorers.asymmetry import leverage_response, news_impact
from lessons_lib.teaching.explorers.correlations import correlation_path
from lessons_lib.teaching.explorers.evaluation import refit_schedule, sample_length, var_breaches
from lessons_lib.teaching.explorers.evolution import allocation, fuzzy_blend, population
from lessons_lib.teaching.explorers.filters import (
    drifting_beta,
    filter_error,
    kalman_gain,
    sv_filter,
)
from lessons_lib.teaching.explorers.inference import three_tests
from lessons_lib.teaching.explorers.lags import common_factor, lag_weights
from lessons_lib.teaching.explorers.likelihood import fit_by_hand, likelihood_surface
from lessons_lib.teaching.explorers.markets import market_volatility, shuffled_returns
from lessons_lib.teaching.explorers.memory import break_size
from lessons_lib.teaching.explorers.processes import arch_path, arch_test, forecast_fan, garch_path
from lessons_lib.teaching.explorers.projects import own_data
from lessons_lib.teaching.explorers.realised import sampling_interval
from lessons_lib.teaching.explorers.regressors import regressor_lag
from lessons_lib.teaching.explorers.risk import simulated_futures
from lessons_lib.teaching.explorers.shapes import skew_and_tails
from lessons_lib.teaching.explorers.speed import block_length
from lessons_lib.teaching.explorers.steps.chain import chain_steps
from lessons_lib.teaching.explorers.steps.genetic import ga_steps
from lessons_lib.teaching.explorers.steps.kalman import kalman_steps
from lessons_lib.teaching.explorers.steps.newton import newton_steps
from lessons_lib.teaching.explorers.steps.particles import particle_steps
from lessons_lib.teaching.explorers.toy_evolution import toy_evolution

__all__ = [
    "allocation",
    "arch_path",
    "arch_test",
    "block_length",
    "break_size",
    "chain_steps",
    "common_factor",
    "correlation_path",
    "drifting_beta",
    "filter_error",
    "fit_by_hand",
    "forecast_fan",
    "fuzzy_blend",
    "ga_steps",
    "garch_path",
    "kalman_gain",
    "kalman_steps",
    "lag_weights",
    "leverage_response",
    "likelihood_surface",
    "market_volatility",
    "news_impact",
    "newton_steps",
    "own_data",
    "particle_steps",
    "population",
    "refit_schedule",
    "regressor_lag",
    "sample_length",
    "sampling_interval",
    "shuffled_returns",
    "simulated_futures",
    "skew_and_tails",
    "sv_filter",
    "three_tests",
    "toy_evolution",
    "var_breaches",
]
