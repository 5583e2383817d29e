"""The seeded results that are recorded of the release, and how each is measured."""

from functools import cache

import numpy as np

import lessons_lib as ll
from lessons_lib.studies import budget

MODELS = {
    "garch": ll.GARCH(),
    "arch3": ll.ARCH(3),
    "ar2-garch21-t": ll.GARCH(2, 1, "constant", 2, "t"),
    "gjr": ll.GJR(),
    "gjr-t": ll.GJR(dist="t"),
    "egarch": ll.EGARCH(),
    "egarch-t": ll.EGARCH(dist="t"),
    "ewma": ll.EWMA(),
    "garch-numeric-presample": ll.GARCH(mean="zero", presample=1.5),
    "garch-unconditional": ll.GARCH(presample="unconditional"),
    "gjr-unconditional": ll.GJR(presample="unconditional"),
    "egarch-numeric-presample": ll.EGARCH(presample=1.5),
    "fuzzy": ll.FuzzyGARCH(rules=2, lags=1),
    "fuzzy-one-rule-t": ll.FuzzyGARCH(rules=1, dist="t"),
    "sv": ll.SV(),
    "sv-leverage-t": ll.SV(leverage=True, dist="t"),
    "sv-exact": ll.SV(likelihood="exact"),
}
WALKERS = ["garch", "ar2-garch21-t", "gjr-t", "egarch", "ewma", "sv"]
SEARCHES = {
    "binary": (ll.GARCH(mean="zero"), ll.BinaryGA(20, 15, 2, seed=1)),
    "binary-chromosome": (ll.GJR(), ll.BinaryGA(20, 15, mutation_unit="chromosome", seed=2)),
    "real": (ll.GARCH(), ll.RealGA(20, 15, seed=3)),
    "real-egarch-t": (ll.EGARCH(dist="t"), ll.RealGA(20, 15, seed=4)),
}
DESIGN = budget.Design(("bit", "chromosome"), ("A",), 2, (10, 20), (1, 2), 400)


@cache
def returns(case=None):
    y = ll.log_returns(ll.load_dataset("us_indices")["sp500"])
    return y[-300:] if case == "sv-exact" else y[-1500:]


def rounded(values, digits=12):
    return [float(f"{value:.{digits}g}") for value in np.ravel(values)]


def fitted(case):
    # Fuzzy GARCH's own search is long, and could take another turn on a last digit.
    optimizers = {"fuzzy": ll.RealGA(20, 15), "fuzzy-one-rule-t": ll.Newton()}
    return MODELS[case].fit(returns(case), optimizers.get(case))


def estimates(fit):
    """Seven digits: enough to compare, and few enough to move a point off a kink."""
    params = dict(zip(fit.params.index, rounded(fit.params, 7), strict=True))
    return {"params": params, "loglik": rounded(fit.loglik)[0], "converged": bool(fit.converged)}


def errors(run, case):
    """Robust errors; or the outer product's, for a Laplace mean, which has no curvature."""
    return run.std_errors("opg" if case == "laplace" else "robust").to_numpy()


def in_sample(run):
    daily = [run.mean, run.variance]
    return {
        "loglik": [run.loglik, run.aic, run.bic, run.nobs],
        "moments": [[days.dropna().iloc[0], days.iloc[-1], days.mean()] for days in daily],
    }


def downstream(run):
    """Measure what follows from given parameters. What the model refuses is left out."""
    measures = {
        "normal_scores": lambda: run.normal_scores.iloc[-2:],
        "simulate": lambda: run.model.simulate(run.params, 50, seed=1).iloc[[0, -1]],
        "forecast": lambda: run.forecast(5, seed=2)[["mean", "variance"]].iloc[[0, 1, -1]],
        "fan": lambda: run.fan(5, quantiles=(0.05, 0.95), paths=500, seed=3).iloc[-1],
        "fan_of_sums": lambda: run.fan(5, "cumulative", (0.05, 0.95), 500, 3).iloc[-1],
        "news_impact": lambda: run.news_impact([-2.0, 0.1, 1.5]),
        "long_run": lambda: [run.persistence, run.half_life, run.unconditional_variance],
        "risk": lambda: ll.value_at_risk(run),
        "historical_risk": lambda: ll.value_at_risk(run, 0.05, "historical"),
        "five_day_risk": lambda: ll.value_at_risk(run, horizon=5, seed=4),
    }
    found = in_sample(run)
    for name, measure in measures.items():
        try:
            found[name] = measure()
        except ValueError as error:
            if "has no" not in str(error):
                raise
    return found


def walked(model):
    y = returns()
    table = ll.walk_forward(model, y, len(y) - 4, 2, 1000, risk=0.01)
    return table[["mean", "variance", "VaR 0.01", "ES 0.01"]].to_numpy()


def searched(case):
    model, optimizer = SEARCHES[case]
    fit = model.fit(returns(), optimizer)
    history = fit.history.iloc[[0, 7, -1]]
    return {"params": fit.params, "loglik": fit.loglik, "best": history, "spent": history.index}


def assert_as_recorded(found, recorded, rtol=1e-9):
    for name, values in recorded.items():
        assert name in found, f"{name} is now refused"
        np.testing.assert_allclose(np.ravel(found[name]), values, rtol, 1e-12, err_msg=name)
