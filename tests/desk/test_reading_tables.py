"""`read_table` gives the same table from every layout in which people keep one."""

import io

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll


@pytest.fixture
def table(prices):
    """LOW is a ticker as well as a field."""
    return prices["2012-05":"2012-09"].set_axis(["AAPL", "BRK-B", "LOW"], axis=1).round(4)


def with_fields(table):
    fields = {"Close": table + 1, "Adj Close": table, "Low": table - 1, "Volume": table * 0 + 900}
    return pd.concat(fields, axis=1, names=["Price", "Ticker"]).rename_axis("Date")


def stacked(table):
    return with_fields(table).stack("Ticker", future_stack=True).dropna().reset_index()


def flat(table, form):
    wide = with_fields(table)
    return wide.set_axis([form.format(*name) for name in wide.columns], axis=1)


def workbook(table):
    content = io.BytesIO()
    table.to_excel(content, engine="openpyxl")
    return content.getvalue()


LAYOUTS = {
    "wide": lambda t: t.to_csv(),
    "wide, newest first": lambda t: t[::-1].to_csv(na_rep="#N/A"),
    "wide, European": lambda t: t.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
    "wide, workbook": workbook,
    "yfinance": lambda t: with_fields(t).to_csv(),
    "yfinance, by ticker": lambda t: with_fields(t).swaplevel(axis=1).sort_index(axis=1).to_csv(),
    "yfinance, merged cells": lambda t: workbook(with_fields(t)),
    "ticker and field": lambda t: flat(t, "{1} {0}").to_csv(),
    "field and ticker": lambda t: flat(t, "{0}_{1}").to_csv(),
    "stacked by date": lambda t: stacked(t).to_csv(index=False),
    "stacked by asset": lambda t: stacked(t).sort_values(["Ticker", "Date"]).to_csv(),
    "stacked, workbook": lambda t: workbook(stacked(t)),
    "stacked, any heading": lambda t: stacked(t).rename(columns={"Ticker": "Aktie"}).to_csv(),
}


def read(content, *args, **options):
    return ll.read_table(
        content.encode() if isinstance(content, str) else content, *args, **options
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_table(table, layout):
    found = read(LAYOUTS[layout](table))
    assert sorted(found) == list(table)
    assert (found.index == table.index).all()
    np.testing.assert_allclose(found[list(table)], table, rtol=1e-14)


@pytest.mark.parametrize("layout", ["yfinance", "ticker and field", "stacked by date"])
def test_another_field_can_be_named(table, layout):
    np.testing.assert_allclose(read(LAYOUTS[layout](table), "Low")[list(table)], table - 1)
    with pytest.raises(ValueError, match="Bid"):
        read(LAYOUTS[layout](table), "Bid")


def test_assets_may_be_numbered_as_crsp_numbers_them(table):
    rows = stacked(table.set_axis([10107, 14593, 93436], axis=1))
    found = read(rows.rename(columns={"Ticker": "PERMNO"}).to_csv(index=False))
    np.testing.assert_allclose(found[["10107", "14593", "93436"]], table)


def test_blocks_with_dates_of_their_own_are_matched_by_date(table):
    blocks = [column.dropna().reset_index() for _, column in table.items()]
    np.testing.assert_allclose(read(pd.concat(blocks, axis=1).to_csv(index=False)), table)


def test_an_asset_that_is_listed_very_late_is_kept(prices):
    table = prices.assign(new=prices["sp500"][-3:])
    assert read(table.to_csv()).count().equals(table.count())


def test_two_prices_of_one_asset_on_one_day_are_refused(table):
    rows = stacked(table)
    text = pd.concat([rows, rows[-1:].assign(**{"Adj Close": 1.0})]).to_csv(index=False)
    with pytest.raises(ValueError, match="2012-09-28"):
        read(text)
    assert read(text, duplicates="last").iloc[-1]["LOW"] == 1.0


def test_a_damaged_cell_is_named(table):
    with pytest.raises(ValueError, match="1x3"):
        read(table.astype(object).replace(table.iloc[50, 0], "1x3").to_csv())


def test_a_file_of_one_asset_gives_the_series_that_read_series_gives(table):
    text = with_fields(table).xs("AAPL", axis=1, level=1).dropna().to_csv().encode()
    assert read(text).squeeze().equals(ll.read_series(text))
