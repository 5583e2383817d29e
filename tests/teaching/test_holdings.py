"""What a file holds is settled by its values, or asked."""

import numpy as np
import pytest

import lessons_lib as ll
from lessons_lib.teaching import explorers
from lessons_lib.teaching.holdings import as_returns, settle_splits, what_it_holds

PRICES = ll.load_dataset("us_indices")["sp500"][-600:].rename("Close")
RETURNS = ll.log_returns(PRICES)
SPLIT = PRICES.where(PRICES.index >= "2017-06-01", 1.5 * PRICES)


@pytest.mark.parametrize(
    ("series", "holds"),
    [
        (np.log(PRICES), "log prices"),
        (np.log(PRICES).round(4).rename("ln price"), "log prices"),
        (RETURNS / 100, "decimals"),
        (np.exp(RETURNS / 100), "gross returns"),
    ],
)
def test_what_could_be_read_in_two_ways_is_asked_and_then_gives_the_same_returns(series, holds):
    with pytest.raises(ValueError, match=f"Set HOLDS to .*'{holds}'"):
        what_it_holds(series)
    assert as_returns(series, holds).tolist() == pytest.approx(RETURNS.tolist(), abs=0.011)


def test_wild_decimals_calm_per_cent_and_interest_rates_are_asked():
    sugar = ll.log_returns(ll.load_dataset("commodities")["sugar_world"], percent=False)
    for series in (sugar, 3 * sugar, RETURNS / 20, (PRICES / 600).round(2).rename("DGS10")):
        with pytest.raises(ValueError, match="What does the file hold"):
            what_it_holds(series)


def test_what_the_values_prove_is_not_asked():
    assert what_it_holds(PRICES.rename("x")) == what_it_holds((PRICES / 2000).round(4)) == "prices"
    assert what_it_holds(2 * RETURNS) == "per cent"


def test_a_split_stops_the_routine_until_it_is_adjusted_or_kept():
    y = as_returns(SPLIT, "prices")
    with pytest.raises(ValueError, match=r"3-for-2 split at 2017-06-01.*Set SPLITS"):
        settle_splits(y, "prices")
    assert settle_splits(y, "prices", "adjust")[0].tolist() == pytest.approx(RETURNS.tolist())
    assert settle_splits(y, "prices", "keep")[0].equals(y)
    assert settle_splits(y, "levels")[1] == []


def test_the_explorer_stops_at_a_split_until_its_menu_says_what_to_do():
    def upload(prices):
        content = prices.to_csv().encode()
        return ({"name": "p.csv", "size": len(content), "content": memoryview(content)},)

    explorer = explorers.own_data()
    explorer.controls["file"].value = upload(SPLIT)
    assert "3-for-2 split at 2017-06-01" in explorer.widget.children[1].value
    kept, adjusted = (explorer.set(splits=choice).png for choice in ("keep", "adjust"))
    assert kept != adjusted
    assert explorer.widget.children[1].value == ""
