import pytest

import lessons_lib as ll


@pytest.fixture
def prices():
    """Three markets with three calendars, of which one is listed late."""
    stocks, euro = ll.load_dataset("us_indices")["sp500"], ll.load_dataset("ecb_euro_rates")
    table = euro[["usd", "jpy"]].join(stocks, how="outer")["2012":"2018"]
    table.loc[:"2012-06", "jpy"] = None
    return table


@pytest.fixture
def ragged(prices):
    return ll.log_returns(prices)
