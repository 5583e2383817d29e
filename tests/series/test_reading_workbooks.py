"""Old workbooks, the 1904 epoch, and formulas that were never calculated."""

import io
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import lessons_lib as ll

pytestmark = pytest.mark.filterwarnings("error")
DAYS, VALUES = [date(2020, 1, day) for day in (13, 14, 16)], [1.5, 2.5, 3.5]
EXPECTED = dict(zip(pd.to_datetime(DAYS), VALUES, strict=True))


def read(columns, epoch=None, **options):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for row in [list(columns), *zip(*columns.values(), strict=True)]:
        book.active.append(row)
    book.save(file)
    return ll.read_series(file, **options).to_dict()


@pytest.mark.parametrize("name", ["old.xls", "old_1904.xls"])
def test_an_old_workbook_is_read(name):
    assert ll.read_series(Path(__file__).parent / "workbooks" / name).to_dict() == EXPECTED


@pytest.mark.parametrize("dates", [DAYS, [(day - date(1904, 1, 1)).days for day in DAYS]])
def test_dates_and_plain_day_numbers_count_from_the_workbooks_epoch(dates):
    assert read({"Date": dates, "Close": VALUES}, CALENDAR_MAC_1904) == EXPECTED


@pytest.mark.parametrize(
    ("columns", "row"),
    [
        ({"Date": DAYS, "Close": [1.5, "=B2+1", 3.5]}, 3),
        ({"Date": DAYS, "Close": ["=1.5"] * 3}, 2),
        ({"Date": DAYS, "Close": VALUES, "Adj Close": ["=B2/2"] * 3}, 2),
        ({"Date": [DAYS[0], "=A2+1", "=A3+2"], "Close": VALUES}, 3),
        ({"Date": [DAYS[0], DAYS[1], "=A3+2"], "Close": VALUES}, 4),
    ],
)
def test_a_formula_without_a_value_is_refused_where_it_matters(columns, row):
    with pytest.raises(ValueError, match=f"formula in row {row} .* no saved value"):
        read(columns)


def test_such_a_formula_in_another_column_does_no_harm():
    assert read({"Date": DAYS, "Close": VALUES, "Return": [None, "=B3/B2", "=B4/B3"]}) == EXPECTED


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_fills_the_memory():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["Z1048576"] = book.active["BA1"] = 1.5
    book.save(file)
    with pytest.raises(ValueError, match="with its empty cells"):
        ll.read_series(file)
