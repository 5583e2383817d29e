"""The exercises' checks, each named after the function that it checks.

These files hold a right answer to every exercise, so read them after you have tried.

Examples
--------
>>> annualise(lambda daily_volatility: daily_volatility * 252**0.5)
Correct: it passes all 3 cases.
"""

from lessons_lib.teaching.checks.arch import arch_kurtosis, arch_q_variances, large_after_large
from lessons_lib.teaching.checks.asymmetry import (
    crossing_volatility,
    gjr_variances,
    t_quantile,
    to_per_cent,
)
from lessons_lib.teaching.checks.bayes import chance_of_memory, reweighted_mean
from lessons_lib.teaching.checks.correlations import correlation_after, safest_weight
from lessons_lib.teaching.checks.evaluation import (
    expanding_variance,
    normal_risk,
    pinball,
    price_interval,
    qlike_at_horizon,
    theil_u,
)
from lessons_lib.teaching.checks.evolution import (
    best_so_far,
    blended_variances,
    day_weights,
    gray_level,
    series_needed,
    tournament_odds,
    two_point,
    uniform_crossover,
)
from lessons_lib.teaching.checks.filters import (
    effective_size,
    filter_with_gaps,
    lognormal_means,
    nodes_needed,
    steady_gain,
    sv_forecast,
)
from lessons_lib.teaching.checks.forecasts import days_to_calm, ewma_variances, horizon_volatility
from lessons_lib.teaching.checks.garch import days_remembered, garch_pq_variances, implied_weights
from lessons_lib.teaching.checks.hypotheses import f_statistic, ljung_box_pvalue, rejection_rate
from lessons_lib.teaching.checks.inference import boundary_pvalue, long_run_error
from lessons_lib.teaching.checks.lags import impulse_response, in_disguise
from lessons_lib.teaching.checks.likelihood import ar1_arch1_loglik, arch1_score, persistence_error
from lessons_lib.teaching.checks.memory import component_forecast, weight_beyond
from lessons_lib.teaching.checks.projects import by_the_year, suspects
from lessons_lib.teaching.checks.realised import har_forecast, two_scales
from lessons_lib.teaching.checks.regressors import arma_forecast, past_mean_square
from lessons_lib.teaching.checks.returns import (
    annualise,
    block_returns,
    past_volatility,
    share_outside,
    total_gain,
)
from lessons_lib.teaching.checks.risk import tail_shortfall
from lessons_lib.teaching.checks.shapes import aparch_persistence, t_transforms
from lessons_lib.teaching.checks.speed import gjr_by_filter, sum_of_logs
from lessons_lib.teaching.checks.traps import forgetting_rate, second_partial
from lessons_lib.teaching.exercise import show

__all__ = [
    "annualise",
    "aparch_persistence",
    "ar1_arch1_loglik",
    "arch1_score",
    "arch_kurtosis",
    "arch_q_variances",
    "arma_forecast",
    "best_so_far",
    "blended_variances",
    "block_returns",
    "boundary_pvalue",
    "by_the_year",
    "chance_of_memory",
    "component_forecast",
    "correlation_after",
    "crossing_volatility",
    "day_weights",
    "days_remembered",
    "days_to_calm",
    "effective_size",
    "ewma_variances",
    "expanding_variance",
    "f_statistic",
    "filter_with_gaps",
    "forgetting_rate",
    "garch_pq_variances",
    "gjr_by_filter",
    "gjr_variances",
    "gray_level",
    "har_forecast",
    "horizon_volatility",
    "implied_weights",
    "impulse_response",
    "in_disguise",
    "large_after_large",
    "ljung_box_pvalue",
    "lognormal_means",
    "long_run_error",
    "nodes_needed",
    "normal_risk",
    "past_mean_square",
    "past_volatility",
    "persistence_error",
    "pinball",
    "price_interval",
    "qlike_at_horizon",
    "rejection_rate",
    "reweighted_mean",
    "safest_weight",
    "second_partial",
    "series_needed",
    "share_outside",
    "show",
    "steady_gain",
    "sum_of_logs",
    "suspects",
    "sv_forecast",
    "t_quantile",
    "t_transforms",
    "tail_shortfall",
    "theil_u",
    "to_per_cent",
    "total_gain",
    "tournament_odds",
    "two_point",
    "two_scales",
    "uniform_crossover",
    "weight_beyond",
]
