"""Beyond five series, DCC maximises the likelihoods of all the pairs."""

from itertools import combinations

import numpy as np
import pytest

import lessons_lib as ll

TRUTH = {"a": 0.03, "b": 0.95, "mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "rho": 0.4}


def table(count, seed=0, days=1000):
    return ll.DCC().simulate(TRUTH, days, seed, columns=[f"s{i}" for i in range(count)])["returns"]


def test_the_composite_likelihood_adds_up_the_pairs_own():
    y = table(6)
    fit, pairs = ll.DCC().fit(y), []
    for pair in combinations(y, 2):
        names = ll.DCC().parameter_names(y[list(pair)].columns)
        pairs.append(ll.DCC().filter(fit.params[names], y[list(pair)]).second_step.value(fit.own))
    assert fit.second_step.value(fit.own) == pytest.approx(sum(pairs) / 5)
    np.testing.assert_allclose(ll.DCC().fit(y.iloc[:, ::-1]).own, fit.own, rtol=1e-5)
    with pytest.raises(ValueError, match="composite likelihood"):
        fit.std_errors("hessian")


def test_the_intervals_hold_the_truth_with_many_series():
    ends = [ll.DCC().fit(table(15, seed)).conf_int().loc[["a", "b"]] for seed in range(20)]
    truth = [TRUTH["a"], TRUTH["b"]]
    held = np.mean([(end["lower"] < truth) & (end["upper"] > truth) for end in ends], axis=0)
    assert (held >= 0.85).all()
    assert np.mean([end.loc["a", "upper"] - end.loc["a", "lower"] for end in ends]) < 0.015


def test_the_joint_distribution_follows_the_margins_tails():
    assert [ll.DCC(ll.GARCH(dist=dist)).dist for dist in ("normal", "t")] == ["normal", "t"]
    assert ll.DCC(ll.GARCH(dist="t"), dist="normal").dist == "normal"
