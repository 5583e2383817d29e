"""Each check, against the lesson's own solution and against slips made in that solution."""

import ast
import re

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import signal, special, stats

import lessons_lib as ll
from lessons_lib.course.copying import lesson_files
from lessons_lib.teaching import checks
from lessons_lib.teaching.exercise import Check

NAMES = [name for name in checks.__all__ if isinstance(getattr(checks, name), Check)]
CELLS = [c for p in lesson_files() for c in nbformat.read(p, 4).cells if c.cell_type == "code"]

# For each exercise: (right text, a learner's slip, words of the hint that it must get).
SLIPS = {
    "annualise": [("np.sqrt(yearly_variance)", "daily_volatility * 252", "square root")],
    "share_outside": [("np.abs(y)", "y", "rises only"), ("np.mean", "np.sum", "number of days")],
    "total_gain": [(" - 1)", ")", "Subtract"), ("100 * (", "(", "in per cent")],
    "past_volatility": [
        ("np.sqrt(", "(", "variance"),
        ("t - window : t]", "t - window + 1 : t + 1]", "Today's return"),
        ("np.nan", "0.0", "np.nan"),
    ],
    "gjr_variances": [("< 0", "> 0", "falls"), ("e[t - 1]", "e[t]", "Today's return")],
    "t_quantile": [(" * np.sqrt((nu - 2) / nu)", "", "plain t"), ("np.sqrt", "", "root")],
    "component_forecast": [
        ("np.arange(days)", "np.arange(1, days + 1)", "begin at zero"),
        ("(alpha + beta) ** k", "beta**k", "beta alone"),
    ],
    "weight_beyond": [("1 - kept", "kept", "Take it from 1"), ("lags + 1", "lags", "at the cut")],
    "two_scales": [
        ("(fine - coarse) / (n_fine - n_coarse)", "fine / n_fine", "not all of it is noise"),
        ("coarse - n_coarse * per_return", "n_coarse * per_return", "Take it away"),
    ],
    "har_forecast": [
        ("np.mean", "np.sum", "not as sums"),
        ("path[-5:]), np.mean(path[-22:]", "path[-6:-1]), np.mean(path[-23:-1]", "latest day"),
    ],
    "chance_of_memory": [("lives > days", "lives < days", "shorter"), ("mean", "sum", "share")],
    "reweighted_mean": [
        ("new / old", "new", "divide it out"),
        ("np.sum(weights)", "len(new)", "sum"),
    ],
    "safest_weight": [
        ("(h2 - covariance)", "(h1 - covariance)", "second"),
        ("np.sqrt", "", "roots"),
    ],
    "correlation_after": [
        ("np.sqrt", "", "root"),
        ("(1 - a - b) * target + ", "", "target's term"),
    ],
    "steady_gain": [("P / (P + 1)", "P", "variance")],
    "filter_with_gaps": [
        ("        P += Q", "        P += Q * (not np.isnan(value))", "goes on growing")
    ],
    "lognormal_means": [("P / 8", "P / 4", "squared"), (" + P / 8", "", "median")],
    "sv_forecast": [("(horizon - 1)", "horizon", "tomorrow"), (" + spread / 2", "", "median")],
    "effective_size": [
        (" - np.max(log_weights)", "", "underflow"),
        ("np.max", "np.min", "overflows"),
    ],
    "nodes_needed": [("2 * half + 1", "half + 1", "both sides")],
    "to_per_cent": [
        ("2 * np.log(100)", "np.log(100)", "variance"),
        ("delta / 100", "delta", "delta"),
    ],
    "crossing_volatility": [("gamma / delta", "delta / gamma", "upside down")],
    "block_returns": [(".sum(", ".mean(", "sum them")],
    "ljung_box_pvalue": [("lags - fitted", "lags", "degree of freedom"), (".sf", ".cdf", "lower")],
    "f_statistic": [("rows = length - lags", "rows = length", "only length - lags rows")],
    "rejection_rate": [("< level", "> level", "below"), ("< level", "< 0.05", "not 0.05")],
    "arch_q_variances": [
        ("t + q - 1 - i", "t + i", "reverse"),
        ("t + q - 1 - i", "t + q - i", "Today's return"),
        ("np.full(q, before)", "np.zeros(q)", "not 0"),
    ],
    "arch_kurtosis": [
        (" if room > 0 else np.nan", "", "negative"),
        ("1 - z_kurtosis", "1 - 3", "Both 3s"),
    ],
    "large_after_large": [
        ("np.abs(e)", "e", "absolute"),
        ("large[days:][large[:-days]]", "(large[days:] & large[:-days])", "two large days"),
    ],
    "days_remembered": [("np.ceil", "", "round up"), ("1 - share", "share", "leave out")],
    "garch_pq_variances": [
        ("step(squares,", "step([*squares, e[t] ** 2],", "Today's return"),
        ("[before]", "[0]", "not 0"),
    ],
    "two_point": [("    first =", "    stop += 1\n    first =", "not swapped")],
    "uniform_crossover": [("u < 0.5", "u > 0.5", "below 0.5")],
    "second_partial": [(" / (1 - rho1**2)", "", "the excess")],
    "forgetting_rate": [("np.abs(factors)", "factors", "can be negative")],
    "implied_weights": [("alpha2 + beta * alpha1", "alpha2", "also beta times")],
    "horizon_volatility": [(").sum())", ")).sum()", "do not add"), ("np.sqrt", "", "its root")],
    "ewma_variances": [("y[t - 1]", "y[t]", "Today's return")],
    "days_to_calm": [
        ("= 1, ratio", "= 0, ratio", "horizon 1"),
        ("(1 + margin) ** 2", "1 + margin", "margin"),
    ],
    "ar1_arch1_loglik": [
        ("e[:-1] ** 2", "e[1:] ** 2", "Today's return"),
        (".sum()", ".mean()", "average"),
    ],
    "arch1_score": [("(2 * h)", "h", "one half"), ("@ e[:-1]", "@ e[1:]", "yesterday's")],
    "persistence_error": [(" + 2 * covariance[-2, -1]", "", "correlated"), ("2 * ", "", "twice")],
    "gray_level": [("above ^ bit", "bit", "ordinary bits"), ("bits[::-1]", "bits", "last one")],
    "tournament_odds": [("np.diff(all_among_the_worst)", "all_among_the_worst[1:]", "differences")],
    "best_so_far": [("np.maximum.accumulate", "", "earlier"), ("axis=0", "axis=1", "A row")],
    "series_needed": [("ddof=1", "", "ddof"), ("2 * ", "", "half")],
    "day_weights": [("d.min() - d", "-d", "underflows"), ("0.5 * ", "", "one half")],
    "blended_variances": [("y[t - 1]", "y[t]", "Today's return"), ("g[t]", "g[t - 1]", "Row t")],
    "theil_u": [
        ("np.sqrt", "", "root"),
        ("actual[1:] - forecast[1:]", "actual - forecast", "first month"),
    ],
    "price_interval": [("(1 + level) / 2", "level", "two tails"), (" / 100", "", "per cent")],
    "qlike_at_horizon": [("y[horizon:], made[:-horizon]", "y, made", "origin")],
    "expanding_variance": [("so_far[:-1]", "so_far[1:]", "Today's return")],
    "normal_risk": [("-mean", "mean", "lowers"), ("np.sqrt", "", "root")],
    "pinball": [("y + var", "y - var", "positive loss"), ("np.mean", "np.sum", "mean")],
    "sum_of_logs": [
        ("total + np.log(product), count\n", "total, count\n", "at the end"),
        ("1e-150 < ", "", "too small"),
    ],
    "gjr_by_filter": [("< 0", "> 0", "falls"), ("-beta", "beta", "minus beta")],
    "suspects": [
        (" & (y[:-1] * y[1:] < 0)", "", "same way"),
        ("np.median(np.abs(y))", "abs(np.median(y))", "sizes first"),
    ],
    "by_the_year": [("(len(days) - 1)", "len(days)", "one step fewer"), ("np.sqrt", "", "root")],
    "arma_forecast": [(" + b * e_last", "", "last shock")],
    "past_mean_square": [(".shift(1)", "", "peeks"), ("shift(1)", "shift(2)", "older")],
    "t_transforms": [(" * (nu - 2) / nu", "", "SciPy's t"), ("y - mean", "y", "mean off")],
    "tail_shortfall": [
        ("return var + ", "return ", "Add the VaR"),
        (" + shape * (var - threshold)", "", "grown"),
    ],
    "aparch_persistence": [(" * size", "", "power of 2"), (" * signs", "", "two signs")],
    "impulse_response": [("phis[: len(alphas)] += alphas", "pass", "ARCH(∞) weights")],
    "in_disguise": [("(1 + c) * omega", "omega", "lag of a constant")],
    "boundary_pvalue": [("0.5 * ", "", "halve"), (" / ((kurtosis - 1) / 2)", "", "Fat tails")],
    "long_run_error": [("np.sqrt", "", "root"), ("1 / room, ", "0, ", "omega is estimated")],
}


def from_lesson(name, right="", wrong=""):
    """Define a lesson's function, with one piece of its text replaced."""
    namespace = {"np": np, "pd": pd, "ll": ll, "stats": stats, "signal": signal, "special": special}
    for wanted in ("log_density", "forecast_variances", "garch_pq_step", name):
        (source,) = [c.source for c in CELLS if c.source.startswith(f"def {wanted}(")]
        if wanted == name:
            assert right in source
            source = source.replace(right, wrong)
        exec(ast.unparse(ast.parse(source).body[0]), namespace)
    return namespace[name]


def test_every_check_is_used_in_a_lesson_and_has_slips_here():
    assert sorted(SLIPS) == sorted(NAMES)
    code = "\n".join(cell.source for cell in CELLS)
    assert [
        name for name in NAMES if not re.search(rf"checks\.{name}\(|check\({name}\)", code)
    ] == []


@pytest.mark.parametrize("name", NAMES)
def test_a_right_answer_passes_in_any_container(name):
    solution, check = from_lesson(name), getattr(checks, name)
    assert check(solution)
    assert check(lambda *args: np.asarray(solution(*args)).tolist())
    if np.ndim(solution(*check.cases[0])) == 1:
        assert check(lambda *args: pd.Series(solution(*args)))


@pytest.mark.parametrize(("name", "slip"), [(name, slip) for name in SLIPS for slip in SLIPS[name]])
def test_a_slip_fails_with_its_hint(name, slip):
    right, wrong, hint = slip
    verdict = getattr(checks, name)(from_lesson(name, right, wrong))
    assert not verdict
    assert hint in verdict.message.partition("Hint:")[2]


@pytest.mark.parametrize("name", NAMES)
def test_each_known_mistake_is_told_from_the_answer_and_from_the_others(name):
    check = getattr(checks, name)
    for hint, mistake in check.mistakes.items():
        assert check(mistake).message.endswith(f"Hint: {hint}")


@pytest.mark.parametrize(
    ("name", "slip", "words"),
    [
        ("t_quantile", lambda x: -x, "sign"),
        ("annualise", lambda x: x**2, "square root missing"),
        ("annualise", lambda x: round(x, 2), "rounded"),
        ("garch_pq_variances", np.sqrt, "root of the answer"),
        ("rejection_rate", lambda x: 100 * x, "100 times too large"),
        ("lognormal_means", lambda pair: pair[::-1], "reverse order"),
        ("gray_level", lambda x: x + 1, "one too many"),
        ("series_needed", lambda x: x - 0.4, "round it up"),
        ("ewma_variances", lambda h: h[1:], "out by one"),
        ("ewma_variances", lambda h: h[3:], "which entries"),
        ("ewma_variances", lambda h: np.append(h[:-1], np.nan), "missing value"),
        ("suspects", lambda found: (found,), "np.where"),
        ("best_so_far", lambda best: [best, best], "One more step"),
        ("sum_of_logs", lambda pair: pair[0], "more than that"),
    ],
)
def test_a_slip_that_any_exercise_invites_gets_a_hint(name, slip, words):
    solution = from_lesson(name)
    verdict = getattr(checks, name)(lambda *args: slip(solution(*args)))
    assert words in verdict.message.partition("Hint:")[2]


def test_positions_may_come_as_a_set():
    solution = from_lesson("suspects")
    assert checks.suspects(lambda y, k: set(solution(y, k)))


def test_an_exercise_that_forbids_a_loop_refuses_one():
    verdict = checks.gjr_by_filter(from_lesson("gjr_variances"))
    assert not verdict
    assert "without a loop" in verdict.message


def stub(*args):
    raise NotImplementedError


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (stub, "Not attempted yet"),
        (lambda *args: None, "`return` missing"),
        (lambda *args: [][0], "IndexError"),
        (lambda *args: "text", "not numbers"),
        (lambda *args: np.zeros((2, 7)), "shape (2, 7)"),
        (lambda *args: np.nan, "Not yet"),
        (3.0, "the function itself"),
    ],
)
def test_a_check_never_raises(name, attempt, words):
    verdict = getattr(checks, name)(attempt)
    assert not verdict
    assert words in repr(verdict)


def test_an_attempt_cannot_spoil_the_cases():
    def vandal(y):
        y[:] = 0
        return 0

    assert not checks.total_gain(vandal)
    assert checks.total_gain(from_lesson("total_gain"))


def test_show_never_raises(capsys):
    checks.show("a:", stub)
    checks.show("b:", lambda: 1 / 0)
    checks.show("c:", lambda: np.array([1 / 3, 2]))
    assert capsys.readouterr().out.splitlines() == [
        "a: not attempted yet.",
        "b: it raises ZeroDivisionError: division by zero",
        "c: 0.33, 2.00",
    ]
