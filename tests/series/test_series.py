import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll
from lessons_lib.data.bundled import bundled_folder
from lessons_lib.data.sample import as_sample

DATES = pd.date_range("2020-01-01", periods=4)


@pytest.mark.parametrize("name", ll.list_datasets())
def test_each_dataset_is_clean_and_described(name):
    table = ll.load_dataset(name)
    assert table.index.is_monotonic_increasing
    assert table.index.is_unique
    assert np.isfinite(table.to_numpy()).all()
    readme = (bundled_folder("data") / "README.md").read_text(encoding="utf-8")
    (row,) = [line for line in readme.splitlines() if line.startswith(f"| `{name}.csv`")]
    assert f"| {len(table):,};" in row


@pytest.mark.parametrize("name", ["us_index", "../pyproject", None])
def test_an_unknown_dataset_lists_the_known_ones(name):
    with pytest.raises(ValueError, match=r"unknown.*'us_indices'"):
        ll.load_dataset(name)


def test_log_returns_carry_the_later_date_and_the_name():
    prices = pd.Series([100, 200, 100, 100], DATES, name="share")
    expected = pd.Series([np.log(2), -np.log(2), 0], DATES[1:], name="share")
    pd.testing.assert_series_equal(ll.log_returns(prices, percent=False), expected)
    pd.testing.assert_series_equal(ll.log_returns(prices), 100 * expected)


@pytest.mark.parametrize("price", [0, -37.63])
def test_a_price_that_is_not_positive_is_named_by_date(price):
    with pytest.raises(ValueError, match=r"2020-01-03.*prices\.diff"):
        ll.log_returns(pd.Series([1, 2, price, 3], DATES))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.Series([1, np.nan, 2, np.nan], DATES), "2 missing .* first at 2020-01-02.*dropna"),
        (pd.Series([1, None, 2], dtype="Float64"), "missing .* position 1"),
        ([1, None, 2], "missing .* position 1"),
        (np.ma.array([1.0, 2.0], mask=[0, 1]), "missing .* position 1"),
        (pd.Series([1, -np.inf], ["a", "b"]), "infinite value at row b"),
        (pd.DataFrame({"close": [1.0, 2.0], "open": [1.0, 2.0]}), r"table\['close'\]"),
        (np.ones((5, 2)), r"table of shape \(5, 2\)"),
        ([], "empty"),
        (3.0, "not the value 3.0"),
        (["1,5", "2"], "numbers"),
        ({"a": 1}, "numbers"),
        ([[1, 2], [3]], "numbers"),
        ([1j, 2], "complex"),
        ([True, False], "bool"),
        (pd.Series(DATES), "datetime"),
        (pd.Series([1, 2, 3, 4], DATES[::-1]), "2020-01-03 comes after 2020-01-04.*sort_index"),
        (pd.Series([1, 2], pd.to_datetime(["2020-01-01", None])), "date at position 1 is missing"),
    ],
)
def test_bad_series_are_refused_with_the_cause(data, message):
    with pytest.raises(ValueError, match=message):
        as_sample(data)


@pytest.mark.parametrize(
    "data", [(1, 2), range(1, 3), np.array([1, 2], np.float32), pd.Series([1, 2], dtype="Int64")]
)
def test_ordinary_containers_are_accepted(data):
    assert as_sample(data).y.tolist() == [1.0, 2.0]
