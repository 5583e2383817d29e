"""The results of the problems on returns, GARCH and its likelihood."""

import numpy as np
import pandas as pd
from course.answers.tools import (
    ZERO_MEAN,
    curvature,
    expect,
    forecasts,
    half_life,
    interval,
    least,
    over_all_paths,
    root,
    shown,
    shown_params,
    slope,
    variances,
    weights,
)
from scipy import optimize, stats
from statsmodels.tsa.arima_process import arma_acf

import lessons_lib as ll


def problem_1_1():
    prices, y = pd.Series([200.0, 210, 189, 200]), [2, -1, -3, 3, -1]
    returns, [(acf, band)] = ll.log_returns(prices), ll.acf(y, 1).to_numpy()
    simple = 100 * prices.pct_change().mean()
    return *returns, returns.mean(), simple, acf, stats.kurtosis(y, fisher=False), band


def problem_1_2():
    fourth = expect(lambda a, b: (a * b) ** 4, 2)
    lag_1 = expect(lambda a, b, c: (a * b) ** 2 * (b * c) ** 2, 3)
    lag_2 = expect(lambda a, b, c, d: (a * b) ** 2 * (c * d) ** 2, 4)
    return fourth, (lag_1 - 1) / (fourth - 1), (lag_2 - 1) / (fourth - 1)


def problem_26_1():
    tests = [shown("26.1", name) for name in ("log rate", "returns")]
    order = [adf < -2.86 and kpss < 0.463 for adf, kpss in tests].index(True)
    band = ll.acf(np.arange(7141.0), 1)["band"][1]
    rows = {lag: shown("26.1", str(lag)) for lag in (1, 2, 3)}
    [lag] = [k for k, (acf, robust) in rows.items() if (abs(acf) > band) != (abs(acf) > robust)]
    return order, band, lag


def problem_26_2():
    level, noise = np.linalg.qr(np.vander(np.linspace(-1, 1, 1000), 3, increasing=True))[0].T[1:]
    today = 0.985 * level + 0.007 * np.sqrt(998) * noise  # has her slope and standard error
    change = stats.linregress(level, today - level)
    return change.slope / change.stderr, change.rvalue**2


def problem_2_1():
    lags = np.arange(1, 4)
    variance = (200 - lags) / (200 * 202)
    q = np.sum(np.array([0.18, 0.12, 0.09]) ** 2 / variance)
    rows = len(ll.ar_residuals(np.random.default_rng(0).normal(size=200), 3))
    return q, rows * 0.044, root(lambda r2: stats.chi2.sf(rows * r2, 3) - 0.05, 0, 1)


def problem_2_2():
    product = expect(lambda y, u: y**2 * (0.5 * y + np.sqrt(0.75) * u) ** 2, 2)
    correlation = (product - 1) / expect(lambda y: (y**2 - 1) ** 2)
    return correlation, 500 * correlation**2


def problem_2_3():
    sugar = ll.log_returns(ll.load_dataset("commodities")["sugar_world"]["1990":"2019"])
    orders, e = ll.ar_order(sugar, 4), ll.ar_residuals(sugar[3:], 1)
    fee = (orders["bic"] - orders["aic"]).diff()[1] + 2
    misfit = -2 * stats.norm.logpdf(e, scale=e.std(ddof=0)).sum()
    test = ll.ljung_box(ll.ar_residuals(sugar, 1), 12, fitted=1)
    freedom = root(lambda k: stats.chi2.sf(test.statistic, k) - test.pvalue, 1, 20)
    return *orders.idxmin(), fee, misfit, freedom


def problem_2_4():
    def shift(months):
        y = np.random.default_rng(0).normal(size=months + 1)
        return ll.ar_order(y / 100, 1)["aic"][0] - ll.ar_order(y, 1)["aic"][0]

    return 905 + shift(249), 899 + shift(246)


def problem_3_1():
    model, params = weights(0.6, [0.25, 0.15])
    return model.unconditional_variance(params), *arma_acf([1, -0.25, -0.15], [1], 3)[1:]


def problem_3_2():
    model, params = weights(0.6, [0.4])
    h = variances(0.6, 0.4, 0, 1, [-2])[1]
    moments = model.unconditional_variance(params), model.kurtosis(params)
    return h, interval(0, h**0.5)[1], *moments, model.acf_of_squares(params, 2)[2]


def problem_3_3():
    model, params = ll.ARCH(2, mean="zero"), shown_params("3.3", "omega", "alpha1", "alpha2")
    level, run = model.unconditional_variance(params), model.filter(params, [0, 0, 3, 0, 1])
    return level, np.sqrt(252 * level), run.volatility.iloc[2], run.variance.iloc[4]


def problem_3_4():
    model, params = weights(0.3, [0.7])
    limit = root(lambda alpha: expect(lambda z: (alpha * z**2) ** 2) - 1, 0, 1)
    return model.unconditional_variance(params), limit, expect(lambda z: (0.7 * z**2) ** 2)


def problem_4_1():
    params = {"mu": 0.05, "omega": 0.04, "alpha1": 0.08, "beta1": 0.9}
    run = ll.GARCH(presample=1.46 / 0.98).filter(params, [-2.95, 0.55, 0])
    assert np.isclose(run.variance.iloc[0], 1.5)
    floor = variances(0.04, 0.08, 0.9, 1, [0] * 500)[-1]
    weight = np.asarray(ll.GARCH().arch_weights(params, 10))[-1]
    return run.std_resid.iloc[0], *run.variance.iloc[1:], floor, weight, run.unconditional_variance


def problem_9_1():
    def misfit(pair):
        acf = ZERO_MEAN.acf_of_squares(weights(0.06, pair[:1], pair[1:])[1], 5)
        return acf - arma_acf([1, -0.96], [1, -0.88], 6)[1:]

    alpha, beta = optimize.least_squares(misfit, [0.07, 0.85], bounds=(0, [0.09, 0.89])).x
    return beta, alpha, ZERO_MEAN.unconditional_variance(weights(0.06, [alpha], [beta])[1])


def problem_9_2():
    def growth(kurtosis):  # a squared draw that is `kurtosis` or 0 has the right two moments
        chances = [1 / kurtosis, 1 - 1 / kurtosis]
        return over_all_paths(lambda z2: (0.08 * z2[0] + 0.9) ** 2, [kurtosis, 0], chances, 1)

    params = weights(0.02, [0.08], [0.9])[1]
    fat = ll.GARCH(mean="zero", dist="t").kurtosis({**params, "nu": 7})  # t(7) has kurtosis 5
    return ZERO_MEAN.kurtosis(params), fat, root(lambda k: growth(k) - 1, 3, 20)


def problem_4_2():
    params = shown_params("4.2", "omega", "alpha1", "beta1")
    _, alpha, beta = params.values()
    run, acf = ZERO_MEAN.filter(params, [1, 2] * 25), arma_acf([1, -alpha - beta], [1, -beta], 52)
    growth = expect(lambda z: (alpha * z**2 + beta) ** 2)
    rival = arma_acf([1, -acf[1]], [1], 3)[2]
    return run.persistence, run.unconditional_variance, growth, acf[1], acf[51], rival


def problem_4_3():
    def his(shock):
        return shock / np.sqrt(variances(0.05, 0.1, 0.85, 1, [shock])[1])

    return his(1e6), his(-6), -6 / np.sqrt(variances(0.05, 0.1, 0.85, 1, [1])[1])


def problem_5_1():
    f = forecasts(0.03, 0.07, 0.9, 4, 2000)
    total = f[:10].sum()
    return f[-1], half_life(0.97), f[9], total, np.sqrt(total), np.sqrt(10 * f[0])


def problem_5_2():
    return [np.exp(-stats.chi2(1).expect(np.log))]


def problem_5_3():
    days = np.array([1, 50, 99])
    seen = [shown("5.3", str(day))[1] for day in days]

    def misfit(x):
        return x[1] + x[0] ** (days - 1) * (seen[0] - x[1]) - seen

    return optimize.least_squares(misfit, [0.99, 2]).x


def problem_5_4():
    f, floor = forecasts(0.05, 0.1, 0.85, 3, 1000), variances(0.05, 0.1, 0.85, 3, [0] * 500)[-1]
    return f[1], f[-1], np.sqrt(f[:2].sum()), np.sqrt(f[-1] / floor)


def problem_6_1():
    def run(alpha):
        model = ll.ARCH(mean="zero", presample=1.0)
        return model.filter({"omega": 0.5, "alpha1": alpha}, [-2, 0.5, 1])

    return *run(0.5).variance, run(0.5).loglik, slope(lambda alpha: run(alpha).loglik, 0.5)


def problem_7_1():
    return [slope(lambda omega: variances(omega, 0.05, 0.9, 1, [1, -2] * 150)[-1], 0.1)]


def problem_7_2():
    alpha, *errors = shown("7.2", "alpha1")
    return *interval(alpha, errors[-1]), errors[-1] / min(errors)


def problem_27_1():
    y, params = np.random.default_rng(0).normal(size=1000), {"alpha1": 0.1, "beta1": 0.8}
    decimals = ZERO_MEAN.filter({"omega": 0.000012, **params}, y / 100)

    def per_cent(omega):
        return ZERO_MEAN.filter({"omega": omega, **params}, y)

    omega = root(lambda w: per_cent(w).std_resid.iloc[-1] - decimals.std_resid.iloc[-1], 0.01, 1)
    fall = decimals.loglik - per_cent(omega).loglik
    return fall, 3143.2 - fall, omega


def problem_7_3():
    def loglik(h):
        return 100 * stats.norm.logpdf(np.sqrt(2), scale=np.sqrt(h))

    best = least(lambda h: -loglik(h), 1, 4)
    steps = [h - slope(loglik, h) / curvature(loglik, h) for h in (1.5, 5)]
    return best, (-curvature(loglik, best)) ** -0.5, *steps


def problem_10_1():
    gjr = {"omega": 0.02, "alpha1": 0.02, "gamma1": 0.12, "beta1": 0.9}
    egarch = {"omega": 0, "alpha1": 0.12, "gamma1": -0.1, "beta1": 0.97}
    one = ll.GJR(mean="zero").filter(gjr, [1, -1] * 25)
    other = ll.EGARCH(mean="zero").filter(egarch, [1, -1] * 25)
    impacts = [h for fit in (one, other) for h in fit.news_impact(np.array([-4.0, 4.0]), 4)]
    return *impacts, one.persistence, one.unconditional_variance, other.persistence


def problem_10_2():
    def factor(z):
        return (0.02 + 0.12 * (z < 0)) * z**2 + 0.9

    def skewed(function):
        return over_all_paths(lambda z: function(z[0]), [-2, 0.5], [0.2, 0.8], 1)

    covariance = stats.norm.expect(lambda z: 2 * z * 4 * factor(z))
    return expect(factor), skewed(lambda z: min(z, 0) ** 2), skewed(factor), covariance


def problem_10_3():
    params = shown_params("10.3", "omega", "alpha1", "gamma1", "beta1", "nu")
    fit = ll.GJR(mean="zero", dist="t").filter(params, [1, -1] * 25)
    fall, flat, rise = fit.news_impact(np.array([-1.0, 0, 1]), 1)
    ratios = [np.divide(*shown("10.3", name)) for name in ("alpha1", "gamma1")]
    kurtosis = 3 + stats.t.stats(params["nu"], moments="k")
    return fall - flat, (fall - flat) / (rise - flat), *ratios, fit.persistence, kurtosis


def problem_10_4():
    params = {"omega": -0.01, "alpha1": 0.15, "gamma1": -0.09, "beta1": 0.97}
    fit = ll.EGARCH(mean="zero").filter(params, [1, -1] * 25)
    fall, flat, rise = np.log(fit.news_impact(np.array([-1.0, 0, 1]), 1))
    quantile = stats.t.ppf(0.01, 5) / stats.t.std(5)
    return fit.half_life, fall - flat, rise - flat, quantile, 2 * quantile
