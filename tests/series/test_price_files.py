"""Simulated prices in the 40 layouts of vendors and programs, against their known readings."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

import lessons_lib as ll
from lessons_lib.data.bundled import bundled_folder

FOLDER = Path(__file__).parent / "price_files"
FILES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))["files"]
# With no header, nothing says which column is the close, so the reader asks.
HEADERLESS = {"15_binance_klines.csv": 4, "16_metatrader4.csv": 5}
SETTLED_BY = {"11": "column=", "12": "column=", "21": "column=", "22": "column="}
SETTLED_BY |= {"23": "dayfirst=", "24": "duplicates=", "30": "garbled.*encoding="}
SETTLED_BY |= {"26": r"row 35 \(18/3/2021.*slid sideways.*quotes"}

CASES = [
    (name, case) for name, file in FILES.items() for case in [file, *file.get("other_cases", [])]
]
READINGS = [(name, case["args"], case["expected"]) for name, case in CASES if "expected" in case]
ERRORS = [(name, case["args"], case["error"]) for name, case in CASES if "error" in case]
ERRORS += [(n, {}, case["error_without_args"]) for n, case in CASES if "error_without_args" in case]


@pytest.mark.parametrize(("name", "args", "expected"), READINGS)
def test_reading(name, args, expected):
    series = ll.read_series(FOLDER / name, **{"column": HEADERLESS.get(name), **args})
    assert len(series) == expected["n"]
    assert series.index.is_monotonic_increasing
    assert series.index[0] == pd.Timestamp(expected["first_date"])
    assert series.index[-1] == pd.Timestamp(expected["last_date"])
    assert [series.iloc[0], series.iloc[-1], series.sum()] == pytest.approx(
        [expected["first_value"], expected["last_value"], expected["sum"]], rel=1e-9
    )
    assert series.attrs["reading"]["frequency"] == FILES[name]["frequency"]


@pytest.mark.parametrize(("name", "args", "error"), ERRORS)
def test_refusal(name, args, error):
    with pytest.raises(ValueError, match=SETTLED_BY[name[:2]]) as caught:
        ll.read_series(FOLDER / name, **args)
    assert all(fact in str(caught.value) for fact in error["must_mention"])


@pytest.mark.parametrize("name", HEADERLESS)
def test_without_a_header_it_asks_for_the_column(name):
    with pytest.raises(ValueError, match=r"Several columns.*row 1 .*column=\d"):
        ll.read_series(FOLDER / name)


def test_a_negative_price_is_kept_for_log_returns_to_name():
    name = "10_fred_blank_negative_oil.csv"
    facts = FILES[name]["then_log_returns_error"]["must_mention"]
    prices = ll.read_series(FOLDER / name)
    with pytest.raises(ValueError, match=".*".join(map(re.escape, [*facts, "diff()"]))):
        ll.log_returns(prices)


def test_a_price_without_a_date_is_reported():
    reading = ll.read_series(FOLDER / "25_bloomberg_no_addin.xlsx").attrs["reading"]
    assert reading["why dropped"] == "1 with a value but no date (row 7)"
    assert (reading["column"], reading["rows read"], reading["rows kept"]) == ("PX_LAST", 80, 79)


@pytest.mark.parametrize("name", ll.list_datasets())
def test_the_bundled_data_read_as_they_load(name):
    for column, expected in ll.load_dataset(name).items():
        series = ll.read_series(bundled_folder("data") / f"{name}.csv", column)
        assert series.name == column
        assert series.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-14)
        assert name == "dem_gbp" or (series.index == expected.index).all()
