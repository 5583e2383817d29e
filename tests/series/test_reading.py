"""One small file for each rule of read_series, and for each refusal."""

import io
import json
import pickle
import subprocess
import sys
import zipfile
from datetime import UTC, datetime

import ipywidgets
import openpyxl
import pandas as pd
import pytest

import lessons_lib as ll
from lessons_lib.data.reading import source

ROWS = "2020-01-13,1.5\n2020-01-14,2.5\n2020-01-15,3.5\n"
PLAIN = "Date,Close\n" + ROWS
VALUES = [1.5, 2.5, 3.5]


def read(text, **args):
    return ll.read_series(text.encode(), **args)


def dated(cells, name="Date"):
    return f"{name};Close\n" + "".join(f"{cell};{i}.5\n" for i, cell in enumerate(cells))


def valued(cells, separator="\t"):
    lines = [("Date", "Close"), *((f"2020-01-{10 + i}", cell) for i, cell in enumerate(cells))]
    return "\n".join(map(separator.join, lines))


def headed(header):
    cells = "".join(f",{j}.5" for j in range(1, header.splitlines()[-1].count(",") + 1))
    return f"{header}\n2020-01-13{cells}\n2020-01-14{cells}\n"


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(file)
    return file.getvalue()


def test_every_kind_of_source(tmp_path):
    path, content = tmp_path / "prices.csv", PLAIN.encode()
    path.write_bytes(content)
    entry = {"name": "prices.csv", "size": len(content), "content": memoryview(content)}
    entry |= {"type": "text/csv", "last_modified": datetime(2020, 1, 16, tzinfo=UTC)}
    upload = ipywidgets.FileUpload(value=(entry,)).value
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        for given in (path, str(path), binary, binary, text, content, upload, upload[0]):
            assert ll.read_series(given).tolist() == VALUES
    in_version_7 = {"prices.csv": {"metadata": {"name": "prices.csv"}, "content": content}}
    assert ll.read_series(in_version_7).tolist() == VALUES


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("no such file.csv", "Cannot open 'no such file.csv'"),
        (".", "Cannot open"),
        ((), "holds 0 files"),
        (pd.Series([1.0]), "got a Series"),
        (b"", "empty"),
        (b"Date,Close\n", "no row of numbers"),
        (b"<!DOCTYPE html><html>404", "web page"),
        (b'[{"close": 1.5}]', "JSON"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "not a sound xlsx or xls"),
        (b"PK\x03\x04cut short", "not a sound xlsx"),
        (bytes(range(256)), "binary"),
    ],
)
def test_what_is_no_table_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        ll.read_series(given)


def test_the_size_limit(tmp_path, monkeypatch):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(source.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 300 MB"):
        ll.read_series(path)
    with pytest.raises(ValueError, match="limit of 10,000,000 rows"):
        ll.read_series(b"1\n" * (source.MAX_ROWS + 1))
    monkeypatch.setattr(source, "MAX_BYTES", len(PLAIN))
    assert read(PLAIN).tolist() == VALUES
    for given in (io.StringIO(PLAIN + "\n"), (PLAIN + "\n").encode()):
        with pytest.raises(ValueError, match="over the limit"):
            ll.read_series(given)


def test_a_workbook_counts_at_its_unpacked_size(monkeypatch):
    content = workbook(Prices=[[1.5]] * 2000)
    unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    monkeypatch.setattr(source, "MAX_BYTES", unpacked)
    assert len(ll.read_series(content)) == 2000
    with pytest.raises(ValueError, match="with its empty cells"):
        ll.read_series(workbook(Prices=[{"XFD": 1.5}] * 10))
    monkeypatch.setattr(source, "MAX_BYTES", unpacked - 1)
    with pytest.raises(ValueError, match="unpacked, is over the limit"):
        ll.read_series(content)


def test_sheets():
    table = [["Date", "Close"], *([datetime(2020, 1, 13 + i), v] for i, v in enumerate(VALUES))]
    other = [["Date", "Close"], *([datetime(2020, 1, 13 + i), 1.234] for i in range(2))]
    other.append([datetime(2020, 1, 15), 987])
    assert (
        ll.read_series(workbook(About=[["Made", 2020]], A=table)).attrs["reading"]["sheet"] == "A"
    )
    with pytest.raises(ValueError, match=r"'A', 'B'.*sheet='A'"):
        ll.read_series(workbook(A=table, B=other))
    assert ll.read_series(workbook(A=table, B=other), sheet="B").tolist() == [1.234, 1.234, 987]
    assert ll.read_series(workbook(A=table, B=other), sheet=1).tolist() == VALUES
    assert ll.read_series(workbook(A=[[line] for line in PLAIN.split()])).tolist() == VALUES


@pytest.mark.parametrize("name", ["Price £", "Último", "Clôture (€)", "Schluß"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_unicode_and_western_text_need_no_argument(name, encoding):
    rows = "".join(f"2020-01-{day};{day},5\xa0€\n" for day in range(10, 30))
    series = ll.read_series(f"Date;{name}\n{rows}".encode(encoding))
    assert (series.name, series.sum()) == (name, 400)
    assert series.attrs["reading"]["encoding"] == encoding


@pytest.mark.parametrize("encoding", ["cp850", "mac-roman"])
def test_bytes_that_cp1252_lacks_do_not_stop_the_numbers(encoding):
    assert ll.read_series(f"Stück, pièce\n\n{PLAIN}".encode(encoding)).tolist() == VALUES


def test_another_encoding_can_be_named():
    content = headed("Дата,Объём,Закрытие").encode("cp1251")
    assert ll.read_series(content, encoding="cp1251").name == "Закрытие"
    with pytest.raises(ValueError, match="as utf-8"):
        ll.read_series(content, encoding="utf-8")


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        "A title\n" + ROWS,
        "sep=,\n" + PLAIN,
        "Count,3\nAs of,2020-02-01\n" + PLAIN,
        "2020-02-01,3\n\n" + PLAIN,
        PLAIN + "Average,2.5\n3 rows\n",
        PLAIN + "\nDate,Dividend\n2020-02-03,0.1\n",
        PLAIN + "\nEqual weights\nDate,Close\n2020-01-13,9\n2020-01-14,9\n",
        PLAIN + PLAIN,
        PLAIN.replace("2020-01-14", "Half day,closed\n2020-01-14"),
        PLAIN.replace("Close", "Close\0\0"),
        "Price,Close\nTicker,A\n  \nDate,\n" + ROWS,
        "Close,Date\n1.5,2020-01-13,\n2.5,2020-01-14,\n3.5,2020-01-15,\n",
        PLAIN.replace("2020-01-14", "\nNote,prices were revised\n2020-01-14"),
        PLAIN.replace("2020-01-14", "Page two\nDate,Close\n2020-01-14"),
        PLAIN.replace("Close\n", "Close\nIn dollars\n"),
        PLAIN.replace("Close", '"Close\n(USD)"'),
        PLAIN.replace("Close", "7203"),
        PLAIN.replace("Close", "Mar-24"),
        PLAIN.replace(",", " "),
        PLAIN.replace(",", "    ").replace("Close", "Adj Close"),
        PLAIN.replace("5\n", "5,\n"),
        "".join(f'"{line}"\n' for line in PLAIN.split()),
        "| Date | Close |\n|---|---|\n"
        + "".join(f"|{r.replace(',', '|')}|\n" for r in ROWS.split()),
        "Open,Close\n" + ROWS.replace(",", ",9.5,"),
        ",Date,Gold\n0,2020-01-13,1.5\n1,2020-01-14,2.5\n2,2020-01-15,3.5\n",
        "Year,Month,Day,Gold\n" + ROWS.replace("-", ","),
        "Expiry,Date,Close\n" + ROWS.replace("2020", "2021-03-19,2020"),
    ],
)
def test_the_table_is_found(text):
    series = read(text)
    assert series.tolist() == VALUES
    assert series.index.tolist() == pd.date_range("2020-01-13", periods=3).tolist()


def test_years_below_months_are_a_further_table():
    series = read(",A\n192607,1.5\n192608,2.5\n192609,3.5\n\n Annual\n,A\n1927,9\n")
    assert series.tolist() == VALUES
    assert series.attrs["reading"]["rows of further tables"] == 2


def test_tables_side_by_side_keep_their_own_dates():
    text = "Date,Gold,,Date,Oil\n2020-01-13,1.5,,2021-05-03,7.5\n2020-01-14,2.5,,2021-05-04,8.5\n"
    assert read(text, column="Gold").index[0] == pd.Timestamp("2020-01-13")
    assert read(text, column="Oil").index[0] == pd.Timestamp("2021-05-03")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.5\n-2.5\n3.5", [1.5, -2.5, 3.5]),
        ("Rendite\n1,5\nNA\n\n-2,5\n", [1.5, -2.5]),
        ("Price, EUR\n12,5\n13,5\n", [12.5, 13.5]),
        ("obs,price\n1,105\n2,103\n3,104\n", [105, 103, 104]),
        ("obs,price\n1,1.5\n2,2.5\nMean,2\n", [1.5, 2.5]),
        ("obs,return\n1.0,1.5\n2.0,2.5\n", [1.5, 2.5]),
        ("Day,Close\n3001,1.5\n3002,2.5\n", [1.5, 2.5]),
        ("Close,Open\n1.5,7.5,\n2.5,8.5,\n", [1.5, 2.5]),
        ("Close\n43831\n43835\n43840\n", [43831, 43835, 43840]),
        ("Open,Close\n43831.5,1.5\n43835.5,1.5\n", [1.5, 1.5]),
    ],
)
def test_numbers_without_dates_keep_their_order(text, expected):
    series = read(text)
    assert series.tolist() == expected
    assert isinstance(series.index, pd.RangeIndex)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("3. März 2020", "2020-03-03"),
        ("1er févr. 2020", "2020-02-01"),
        ("3 de enero de 2020", "2020-01-03"),
        ("March 3rd, 2020", "2020-03-03"),
        ("03MAR2020", "2020-03-03"),
        ("Jan-60", "1960-01-01"),
        ("2020:Q3", "2020-07-01"),
        ("3Q20", "2020-07-01"),
        ("2020-W02", "2020-01-06"),
        ("1999", "1999-01-01"),
        ("43831.5", "2020-01-01 12:00"),
        ("202001310930", "2020-01-31 09:30"),
        ("1577836800000000", "2020-01-01"),
        ("1/31/2020 4:05 PM EST", "2020-01-31 16:05"),
        ("2020-01-31T23:30:00-05:00", "2020-01-31 23:30"),
    ],
)
def test_spellings_of_dates(cell, expected):
    assert read(dated([cell])).index.tolist() == [pd.Timestamp(expected)]


@pytest.mark.parametrize("times", [("09:30", "09:31"), ("093000", "093100")])
def test_a_column_of_times_completes_the_dates(times):
    series = read("Date,Time,Gold\n20200113,{},1.5\n20200113,{},2.5\n".format(*times))
    assert series.index.strftime("%d %H:%M").tolist() == ["13 09:30", "13 09:31"]


def test_a_two_digit_year_may_stand_before_a_month_name():
    days = pd.date_range("2010-01-25", periods=10)
    assert read(dated(days.strftime("%y-%b-%d"))).index.tolist() == days.tolist()


def test_the_repeated_hour_of_autumn_stays_in_order():
    hours = pd.date_range("2020-11-01", periods=6, freq="h", tz="America/New_York")
    series = read(dated(hours))
    assert list(map(str, series.index)) == list(map(str, hours))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["(1.5)", "−2.5", "3.5-", "+4", "1.5%", "1e-05"], [-1.5, -2.5, -3.5, 4, 1.5, 1e-5]),
        (["-$1.5", "$-2.5", "USD 3", "1.5K"], [-1.5, -2.5, 3, 1500]),
        (["1,23,456.5", "1'234.5"], [123456.5, 1234.5]),
        (["1,234", "1,25"], [1.234, 1.25]),
        (["1,234", "0,987"], [1.234, 0.987]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["\uff11\uff0e\uff15"], [1.5]),
        (["998", "1,002"], [998, 1002]),
        (["1.234", "1.235"], [1.234, 1.235]),
        (["1.5", "-99.99", "#DIV/0!", "inf", "-2"], [1.5, -2]),
        (["-800", "-999"], [-800, -999]),
    ],
)
def test_spellings_of_numbers(cells, expected):
    assert read(valued(cells)).tolist() == expected


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("date,close,adjClose,adjOpen", "adjClose"),
        ("Date,Prev Close,Last Price,Close Price", "Close Price"),
        ("Date,X.Open,X.Close,X.Adjusted", "X.Adjusted"),
        ("Date,Close,Split-adjusted close", "Split-adjusted close"),
        ("Date,Volume,Gold,Gold return", "Gold"),
        ("Date,=$a_1$ <b>", "=$a_1$ <b>"),
        (",Prices,\nDate,Open,Close", "Close"),
        ("Date,Gold\n,USD", "Gold"),
    ],
)
def test_the_column_is_chosen(header, name):
    series = read(headed(header))
    assert series.name == name
    assert series.tolist() == read(headed(header), column=name.upper()).tolist()


AMBIGUOUS = [
    (dated(["01/02/2020", "02/02/2020"]), "ambiguous.*row 2", {"dayfirst": True}, [0.5, 1.5]),
    (dated(["03/02/01", "02/03/01"]), "ambiguous", {"date_format": "%y/%m/%d"}, [1.5, 0.5]),
    (dated(["2020d14", "2020d13"]), "'2020d14' in row 2", {"date_format": "%Yd%j"}, [1.5, 0.5]),
    (dated(["14012020", "13012020"]), "row 2", {"date_format": "%d%m%Y"}, [1.5, 0.5]),
    (dated(["Jan-99", "Jan-01", "Jan-00"]), "days", {"date_format": "%b-%y"}, [0.5, 2.5, 1.5]),
    (dated(["b7", "a9"], "Trial"), "'b7' in row 2", {"date_column": False}, [0.5, 1.5]),
    (valued(["1,234", "1,235"]), "ambiguous: in row 2", {"decimal": "."}, [1234, 1235]),
    (valued(["1.234", "1.235"], ";"), "ambiguous", {"decimal": ","}, [1234, 1235]),
    (PLAIN + "2020-01-14,9\n", "2020-01-14.*row 3.*row 5", {"duplicates": "first"}, VALUES),
    (PLAIN + "2020-01-14,9\n", "conflicting", {"duplicates": "last"}, [1.5, 9, 3.5]),
    (headed("Date,High Yield,Treasuries"), "Several", {"column": 1}, [1.5, 1.5]),
    (headed("Date,Growth,Value"), "Several", {"column": "Growth"}, [1.5, 1.5]),
    (headed("Date,Close,Adjusted CPI"), "Several", {"column": "Close"}, [1.5, 1.5]),
    (headed("Date,Gold Price,Silver"), "Several", {"column": -1}, [2.5, 2.5]),
    (headed("Date,A Adj Close,B Close"), "Several", {"column": "b close"}, [2.5, 2.5]),
    (headed("Price,Close,Close\nTicker,A,B\nDate,,"), "'Close A'", {"column": "B"}, [2.5, 2.5]),
]  # fmt: skip


@pytest.mark.parametrize(("text", "message", "args", "expected"), AMBIGUOUS)
def test_an_ambiguity_is_refused_until_an_argument_settles_it(text, message, args, expected):
    with pytest.raises(ValueError, match=f"{message}.*{next(iter(args))}="):
        read(text)
    assert read(text, **args).tolist() == expected


@pytest.mark.parametrize(
    ("text", "args", "message"),
    [
        (PLAIN.replace("01-14", "02-30"), {}, "'2020-02-30' in row 3"),
        (PLAIN.replace("01-15", "13-15"), {}, "'2020-13-15' in row 4"),
        (PLAIN.replace("14,2.5", "14;2.5x"), {}, "row 3"),
        (PLAIN.replace("2.5", "2.5x"), {}, "'2.5x' in row 3"),
        (PLAIN.replace("2.5", '"2,5"'), {}, "'2,5' in row 3"),
        (PLAIN.replace("2.5", "1,002.5"), {}, "2 columns, but row 3"),
        (PLAIN.replace(".", ","), {}, "2 columns, but row 2"),
        (PLAIN.replace("2.5", '"2.5'), {}, "Row 3 opens a quote"),
        ("Date Adj Close Volume\n2020-01-13 1.5 700\n2020-01-14 2.5 900\n", {}, "row 2"),
        ("Close\n1.5\n2..5\n3.5\n", {}, "'2..5' in row 3"),
        (dated(["13/01/2020", "01/14/2020"]), {}, "row [23]"),
        (dated(["13/01/2020", "14/01/2020"]), {"dayfirst": False}, "dayfirst=False"),
        (dated(["2020-11-01", "2020-12-01", "13/01/2020"]), {}, "swapped"),
        (dated(["2020-01-13"] + [""] * 9), {}, "9 rows have a value but no date"),
        (
            "Name," + ",".join(f"2020-01-1{i}" for i in range(8)) + "\nA" + ",1.5" * 8,
            {},
            "Transpose",
        ),
        (PLAIN, {"column": "Open"}, r"no column.*'Close' \(1\)"),
        ("Zeitpunkt,Kurs\n" + ROWS.replace(".", ","), {}, "2 columns, but row 2"),
        ("Date,Close,Volume\n" + ROWS.replace(",", ",,"), {}, "'Close' has no values"),
        ("obs,return\n1,\n2,\n3,\n", {}, "row numbers"),
        (dated(["13.01", "14.01"]), {}, "'13.01' in row 2"),
        (PLAIN, {"column": 2}, "no column"),
        (PLAIN, {"column": 0}, "holds the dates"),
        (PLAIN, {"dayfirst": "yes"}, "dayfirst must"),
        (PLAIN, {"decimal": ";"}, "decimal=';' is unknown"),
        (PLAIN, {"duplicates": "mean"}, "duplicates='mean' is unknown"),
        (PLAIN, {"sheet": 0}, "not a workbook"),
    ],
)
def test_a_fault_is_named(text, args, message):
    with pytest.raises(ValueError, match=message):
        read(text, **args)


def test_the_record_accounts_for_every_row_and_travels_well():
    series = read("Title\n" + PLAIN + "2020-01-15,3.5\n2020-01-16,NA\n\nThe end\n")
    reading = series.attrs["reading"]
    assert (reading["rows read"], reading["rows kept"], reading["rows dropped"]) == (6, 3, 3)
    assert all(f"(row {number})" in reading["why dropped"] for number in (6, 7, 9))
    assert reading["rows above the table"] == 1
    assert json.loads(json.dumps(series.attrs)) == pickle.loads(pickle.dumps(series)).attrs
    assert pd.concat([series, read(PLAIN)], axis=1).shape == (3, 2)


@pytest.mark.parametrize("library", ["python_calamine", "charset_normalizer"])
def test_a_library_waits_until_a_file_is_read(library):
    code = f"import sys, lessons_lib; sys.exit({library!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_typed_digits_are_a_name_if_there_is_one_and_otherwise_a_position():
    file = b"date,gold,silver,1\n2020-01-13,1.5,2.5,3.5\n2020-01-14,1.7,2.1,3.2"
    assert [ll.read_series(file, column=text).name for text in ("2", "1")] == ["silver", "1"]
    with pytest.raises(ValueError, match="matches no column"):
        ll.read_series(file, column="4")
