"""`save_tables` to a name that ends in .xlsx, read back by another library."""

import json

import openpyxl
import pandas as pd
import pytest

import lessons_lib as ll


def test_a_workbook_keeps_numbers_dates_and_text(tmp_path):
    days = pd.to_datetime(["2020-01-02", "2020-01-03"]).rename("date")
    table = pd.DataFrame({"VaR": [1.25, None], "note": ["=1+1", "https://é"]}, days)
    path = ll.save_tables({"risk": table}, tmp_path / "risk.xlsx", {"level": 0.01})
    book = openpyxl.load_workbook(path)
    assert list(book["risk"].values) == [
        ("date", "VaR", "note"), (days[0], 1.25, "=1+1"), (days[1], None, "https://é"),
    ]  # fmt: skip
    assert book["risk"]["C2"].data_type == "s"
    record = json.loads("".join(line for (line,) in book["settings.json"].values))
    assert record["settings"] == {"level": 0.01}


def test_a_workbook_is_never_overwritten(tmp_path, sp500):
    first, second = (ll.save_tables({"t": ll.describe(sp500)}, tmp_path / "a.XLSX") for _ in "12")
    assert sorted(tmp_path.iterdir()) == [second, first]
    assert second.name == "a-2.XLSX"


def test_a_name_too_long_for_a_sheet_is_refused_and_nothing_is_written(tmp_path):
    with pytest.raises(ValueError, match="at most 31"):
        ll.save_tables({"a" * 32: pd.Series([1.0])}, tmp_path / "a.xlsx")
    assert not list(tmp_path.iterdir())
