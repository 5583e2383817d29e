"""Count how often a fit ends below the best peak, on series where the likelihood has several.

Run it with ``uv run python benchmarks/missed_peaks.py``; it takes some minutes. The best peak is
found by SciPy's SLSQP from a dense grid of starts, so the reference shares the likelihood with the
library, and nothing of its search.
"""

import warnings
from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from arch import arch_model
from joblib import Parallel, delayed
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize

import lessons_lib as ll
from lessons_lib.core.constraints import make_region

MISS = 0.01
PERSISTENCES = (0.1, 0.4, 0.7, 0.85, 0.93, 0.97, 0.99, 0.999)
GRID = [(a, p - a) for p in PERSISTENCES for a in (0, 0.01, 0.04, 0.1, 0.3) if a <= p]
SHARES = list(product((0, 0.5, 1), repeat=2))


class Case(NamedTuple):
    """A model, the same in arch, and how the k-th pair (alpha, beta) becomes a start of it."""

    model: ll.Model
    options: dict[str, Any]
    start: Callable[[float, float, int], list[float]]
    count: int


def two_lags(a: float, b: float, k: int) -> list[float]:
    """Share each weight between two lags."""
    first, second = SHARES[k % len(SHARES)]
    return [1 - a - b, a * first, a * (1 - first), b * second, b * (1 - second)]


CASES = [
    Case(ll.GARCH(presample=1.0), {}, lambda a, b, k: [1 - a - b, a, b], 1000),
    Case(
        ll.GJR(presample=1.0), {"o": 1},
        lambda a, b, k: [1 - a - b, a * (k % 3), 2 * a * (1 - k % 3), b], 200,
    ),
    Case(
        ll.EGARCH(presample=1.0), {"vol": "EGARCH", "o": 1},
        lambda a, b, k: [0, 2 * a, a * (k % 3 - 1), a + b], 200,
    ),
    Case(
        ll.APARCH(presample=1.0), {"vol": "APARCH", "o": 1},
        lambda a, b, k: [1 - a - b, a, 0.5 * (k % 3 - 1), b, 1 + k % 2], 100,
    ),
    Case(ll.GARCH(2, 2, presample=1.0), {"p": 2, "q": 2}, two_lags, 200),
]  # fmt: skip


def weak(seed: int) -> np.ndarray:
    """Simulate 500 days whose clustering is hard to see."""
    truth = {"mu": 0.0, "omega": 0.01, "alpha1": 0.04, "beta1": 0.94}
    return ll.GARCH().simulate(truth, 500, seed)["returns"].to_numpy()


def strong(seed: int) -> np.ndarray:
    """Simulate 2,000 days of a random GJR-t. On most, the search stops after a start or two."""
    rng = np.random.default_rng(seed)
    news, memory, lean = rng.uniform([0.06, 0.96, 0], [0.18, 0.995, 1])
    weights = {"alpha1": news * (1 - lean), "gamma1": 2 * news * lean, "beta1": memory - news}
    truth = {"mu": 0.03, "omega": 1 - memory, **weights, "nu": rng.uniform(6, 30)}
    return ll.GJR(dist="t").simulate(truth, 2000, seed)["returns"].to_numpy()


def is_allowed(model: ll.Model, z: np.ndarray, theta: np.ndarray) -> bool:
    """Tell whether a point keeps the model's limits, with a filter that forgets its start."""
    region = make_region(model.parameters, model.constraints)
    exponent = model.objective(z).lyapunov_exponent
    slacks = [*region.slack(theta), *(each.slack(theta) for each in region.nonlinear)]
    return bool(np.min(slacks) >= -1e-9) and (exponent is None or exponent(theta) <= 0)


def best_peak(case: Case, z: np.ndarray) -> float:
    """Climb from every start on the grid, and return the greatest height reached."""
    likelihood, region = (
        case.model.objective(z),
        make_region(case.model.parameters, case.model.constraints),
    )

    def descend(theta: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient, _ = likelihood.derivatives(theta)
        is_finite = np.isfinite(value + gradient.sum())
        return (-value / len(z), -gradient / len(z)) if is_finite else (1e3, 0 * theta)

    limits = [LinearConstraint(region.normals, region.limits)]
    limits += [NonlinearConstraint(each.slack, 0, np.inf) for each in region.nonlinear]
    options = {"bounds": Bounds(region.lower, region.upper), "constraints": limits, "tol": 1e-10}
    ends = [
        minimize(descend, [z.mean(), *case.start(a, b, k)], method="SLSQP", jac=True, **options).x
        for k, (a, b) in enumerate(GRID)
    ]
    heights = [likelihood.value(end) for end in ends if is_allowed(case.model, z, end)]
    return np.nanmax([-np.inf, *heights])


def misses(case: Case, simulate: Callable[[int], np.ndarray], seed: int) -> np.ndarray:
    """Say whether the library misses the best peak; does so from one start; and arch does."""
    warnings.simplefilter("ignore")
    y, model = simulate(seed), case.model
    z, names = y / y.std(), [p.name for p in model.parameters]
    usual = dict(zip(names, [0.0, *case.start(0.05, 0.9, 4)], strict=True))
    theirs = arch_model(z, **case.options).fit(disp="off", backcast=1.0, show_warning=False)
    heights = np.array(
        [model.fit(z).loglik, model.fit(z, start=usual).loglik, theirs.loglikelihood]
    )
    counted = heights if is_allowed(model, z, theirs.params.to_numpy()) else heights[:2]
    return heights < max(best_peak(case, z), *counted) - MISS


def main() -> None:
    """Print the table that docs/performance.md holds."""
    print("| model | data | series | `lessons_lib` | from one start | `arch` |")
    print("| --- " * 6 + "|")
    for case, simulate in product(CASES, (weak, strong)):
        count = case.count if simulate is weak else min(case.count, 200)
        found = Parallel(-1)(delayed(misses)(case, simulate, seed) for seed in range(count))
        counts = " | ".join(map(str, np.sum(found, axis=0)))
        print(f"| {case.model.name} | {simulate.__name__} | {count:,} | {counts} |", flush=True)


if __name__ == "__main__":
    main()
