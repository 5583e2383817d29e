"""Unadjusted splits, put into real returns."""

import math
from fractions import Fraction

import numpy as np
import pytest

import lessons_lib as ll
from lessons_lib.data.splits import find_splits


def with_split(y, position, ratio):
    y = y.copy()
    y.iloc[position] -= 100 * math.log(ratio)
    return y


@pytest.mark.parametrize("ratio", ["2", "3", "3/2", "7", "20", "1/2", "1/10"])
def test_a_split_is_found_with_its_ratio_on_nearly_any_day(sp500, ratio):
    ratio, days = Fraction(ratio), range(0, len(sp500), 47)
    found = [find_splits(with_split(sp500, t, ratio).to_numpy()) for t in days]
    right = [
        splits == [(t, ratio, pytest.approx(sp500.iloc[t]))]
        for t, splits in zip(days, found, strict=True)
    ]
    assert np.mean(right) > 0.95


def test_the_bundled_data_raise_one_false_alarm():
    """They hold oil's fall of a third in 1991, and the franc's jump in 2015."""
    alarms = []
    for name in sorted(set(ll.list_datasets()) - {"dem_gbp"}):
        for column, prices in ll.load_dataset(name).items():
            y = ll.log_returns(prices.dropna())
            alarms += [(column, y.index[s.position].year) for s in find_splits(y.to_numpy())]
    assert alarms == [("tea_kolkata", 1966)]


def test_a_wrong_price_is_no_split(sp500):
    assert find_splits(with_split(with_split(sp500, 700, 10), 701, 0.1).to_numpy()) == []


def test_a_split_is_found_in_simple_returns_too(sp500):
    simple = 100 * np.expm1(with_split(sp500, 1700, 2).to_numpy() / 100)
    (split,) = find_splits(simple, maybe_simple=True)
    assert split.name == "2-for-1 split"
    assert split.adjusted == pytest.approx(100 * np.expm1(sp500.iloc[1700] / 100))


@pytest.mark.parametrize("unit", [1, 0.01])
def test_a_fit_names_the_split_and_the_way_to_undo_it(sp500, unit):
    y = unit * with_split(sp500[-1500:], 700, 2)
    notes = " ".join(ll.GARCH().fit(y).notes)
    assert f"at {y.index[700]:%F} looks like a 2-for-1 split" in notes
    assert "multiply the earlier prices by 1/2" in notes
