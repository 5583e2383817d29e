"""The public calls that no peer offers in the same form. `features.py` times them."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import lessons_lib as ll
from lessons_lib.course import cli

Calls = dict[str, Callable[[], object]]


def calls_on(y: pd.Series, folder: Path) -> Calls:
    """Prepare the inputs, which is not timed, and give each call by its name."""
    prices = 100 * np.exp(y.cumsum() / 100).rename("price")
    prices.to_csv(folder / "prices.csv")
    calls = _models(y) | _after_a_fit(y) | _rankings(y, folder) | _data(y, prices, folder)
    return calls | _desk(y, folder)


def _models(y: pd.Series) -> Calls:
    rates = ll.load_dataset("ecb_euro_rates")[["usd", "gbp", "jpy"]].dropna()
    three = (100 * np.log(rates).diff().dropna())[-len(y) :]
    measured = pd.DataFrame({"rv": (y**2).rolling(3, min_periods=1).mean() + 0.01})
    terms = {"start": len(three) - 100, "refit_every": 100, "progress": False}
    parameters = (ll.Parameter("q", 0, unit=2), ll.Parameter("r", 0, unit=2))

    def local_level(q: float, r: float) -> ll.StateSpace:
        return ll.StateSpace(1, 1, q, r, initial_mean=0, initial_variance=10)

    return {
        "IGARCH().fit": lambda: ll.IGARCH().fit(y).std_errors(),
        "EWMA().fit": lambda: ll.EWMA().fit(y),
        "SV().fit": lambda: ll.SV().fit(y).std_errors(),
        "SV().sample_posterior": lambda: ll.SV().sample_posterior(y, progress=False),
        "FuzzyGARCH().fit": lambda: ll.FuzzyGARCH().fit(y),
        "HAR().fit, on a made-up measure": lambda: ll.HAR().fit(y, x=measured).std_errors(),
        "RealisedGARCH().fit, on the same": lambda: ll.RealisedGARCH().fit(y, x=measured),
        "a fit by BinaryGA()": lambda: ll.GARCH().fit(y, ll.BinaryGA()),
        "fit_all, of three models": lambda: ll.fit_all([ll.ARCH(), ll.GARCH(), ll.GJR()], y),
        "fit_state_space, a local level": lambda: ll.fit_state_space(
            local_level, y, parameters, (0.1, 1.0)
        ),
        "CCC().fit, three series": lambda: ll.CCC().fit(three),
        "DCC().fit, three series": lambda: ll.DCC().fit(three),
        "EWMACovariance().fit": lambda: ll.EWMACovariance().fit(three),
        "walk_portfolio, 100 days": lambda: ll.walk_portfolio(ll.DCC(), three, [1, 1, 1], **terms),
        "walk_hedge, 100 days": lambda: ll.walk_hedge(ll.DCC(), three, "usd", "gbp", **terms),
    }


def _after_a_fit(y: pd.Series) -> Calls:
    """Each call gets a new fit where it could otherwise reuse what the last one worked out."""
    small, fit = ll.ARCH().fit(y), ll.GARCH().fit(y)
    z, e = fit.std_resid, fit.resid

    def plot() -> None:
        fit.plot()
        plt.close("all")

    return {
        "a fit and its summary": lambda: str(ll.GARCH().fit(y).summary()),
        "a fit and its conf_int": lambda: ll.GARCH().fit(y).conf_int(),
        "a fit and its diagnostics": lambda: ll.GARCH().fit(y).diagnostics(),
        "a fit and coefficient_table": lambda: ll.coefficient_table([ll.GARCH().fit(y)]),
        "filter": lambda: ll.GARCH().filter(fit.params, y).variance,
        "plot": plot,
        "news_impact": fit.news_impact,
        "price_forecast": lambda: fit.price_forecast(100.0),
        "value_at_risk": lambda: ll.value_at_risk(fit),
        "value_at_risk, ten days": lambda: ll.value_at_risk(fit, horizon=10),
        "compare": lambda: ll.compare([small, fit]),
        "lr_test": lambda: ll.lr_test(small, fit),
        "wald_test": lambda: ll.wald_test(fit, {"mu": 0}),
        "delta_method": lambda: ll.delta_method(fit, lambda p: p["alpha1"] + p["beta1"]),
        "li_mak": lambda: ll.li_mak(fit),
        "nyblom": lambda: ll.nyblom(fit),
        "sign_bias": lambda: ll.sign_bias(z, e),
        "variance_break": lambda: ll.variance_break(fit, progress=False),
    }


def _rankings(y: pd.Series, folder: Path) -> Calls:
    terms = {"start": len(y) // 5, "refit_every": 250, "risk": 0.05, "progress": False}
    tables = ll.contest([ll.GARCH()], y, **terms)
    table, losses = tables["GARCH(1,1)"], ll.daily_losses(tables)
    actual, h, var, es = (table[name] for name in ("actual", "variance", "VaR 0.05", "ES 0.05"))
    return {
        "contest, with EWMA": lambda: ll.contest([ll.GARCH()], y, **terms),
        "league_table": lambda: ll.league_table(tables),
        "daily_losses": lambda: ll.daily_losses(tables),
        "qlike and mse": lambda: (ll.qlike(actual**2, h), ll.mse(actual**2, h)),
        "quantile_loss": lambda: ll.quantile_loss(actual, var, 0.05),
        "fz0_loss": lambda: ll.fz0_loss(actual, var, es, 0.05),
        "diebold_mariano": lambda: ll.diebold_mariano(losses.iloc[:, 0], losses.iloc[:, 1]),
        "model_confidence_set": lambda: ll.model_confidence_set(losses),
        "mincer_zarnowitz": lambda: ll.mincer_zarnowitz(table),
        "backtest": lambda: ll.backtest(table, 0.05),
        "kupiec": lambda: ll.kupiec(actual, var, 0.05),
        "christoffersen": lambda: ll.christoffersen(actual, var, 0.05),
        "shortfall_test": lambda: ll.shortfall_test(actual, var, es),
        "traffic_light": lambda: ll.traffic_light(actual, var),
        "save_tables": lambda: ll.save_tables({"walk": table}, tempfile.mkdtemp(dir=folder)),
    }


def _data(y: pd.Series, prices: pd.Series, folder: Path) -> Calls:
    text = prices.to_csv()
    # The same moves, as if they came five minutes apart.
    stamps = pd.date_range("2020-01-06", periods=len(prices), freq="5min")

    def analyse() -> None:
        report = Path(tempfile.mkdtemp(dir=folder)) / "report"
        cli.main(["analyse", str(folder / "prices.csv"), str(report)])

    return {
        "read_series": lambda: ll.read_series(io.StringIO(text)),
        "list_datasets and load_dataset": lambda: (ll.list_datasets(), ll.load_dataset("wti")),
        "log_returns": lambda: ll.log_returns(prices),
        "describe": lambda: ll.describe(y),
        "jarque_bera": lambda: ll.jarque_bera(y),
        "ar_order and ar_residuals": lambda: (ll.ar_order(y), ll.ar_residuals(y)),
        "calendar and seasonality": lambda: (ll.calendar(y.index, "month"), ll.seasonality(y)),
        "range_variance": lambda: ll.range_variance(1.01 * prices, prices),
        "realised_variance": lambda: ll.realised_variance(prices.set_axis(stamps)),
        "lessons analyse": analyse,
    }


def _desk(y: pd.Series, folder: Path) -> Calls:
    prices = ll.load_dataset("ecb_euro_rates")[["usd", "gbp", "jpy"]][-len(y) :]
    returns, text = ll.log_returns(prices), prices.to_csv()
    fit, joint = ll.GARCH().fit(y[:-1]), ll.DCC().fit(returns[:-1])
    x = pd.DataFrame({"news": np.random.default_rng(0).normal(size=len(y))}, y.index)

    def save_and_load() -> None:
        fit.save(folder / "fit.json")
        ll.load_fit(folder / "fit.json")

    def ten_days(of: ll.Fit | ll.JointFit, method: str, **more: object) -> Callable[[], object]:
        return lambda: ll.value_at_risk(of, 0.01, method, 10, **more)

    return {
        "read_table, three series": lambda: ll.read_table(io.StringIO(text)),
        "log_returns, three series": lambda: ll.log_returns(prices),
        "fit_each, three series": lambda: ll.fit_each(ll.GARCH(), returns),
        "NGARCH().fit": lambda: ll.NGARCH().fit(y).std_errors(),
        "SV().fit, with a regressor": lambda: ll.SV(variance_x=["news"]).fit(y, x=x),
        "update": lambda: fit.update(y[-2:]),
        "update of DCC": lambda: joint.update(returns[-3:]),
        "save and load_fit": save_and_load,
        "term_structure": fit.term_structure,
        "value_at_risk, ten days by evt": ten_days(fit, "evt"),
        "value_at_risk, ten days of three series": ten_days(joint, "historical", weights=[1, 1, 1]),
        "dynamic_quantile": lambda: ll.dynamic_quantile(y[:-1], 2.33 * fit.volatility),
        "save_tables, a workbook": lambda: ll.save_tables({"y": y}, folder / "y.xlsx"),
    }
