"""The neighbours of price files 26 to 34: other files with the same kind of trap."""

import pandas as pd
import pytest

import lessons_lib as ll

DAYS = pd.bdate_range("2020-01-13", periods=12)
VALUES = [100.5 + i for i in range(12)]


def lines(row, days=DAYS):
    """Fill a row's pattern for each day: d is its date, n its spreadsheet day, v its value."""
    counts = (days - pd.Timestamp("1899-12-30")).days
    rows = zip(days, counts, VALUES, strict=True)
    return [row.format(d=d, iso=d.date(), n=n, v=v) for d, n, v in rows]


def read(header, rows, encoding="utf-8", **args):
    return ll.read_series("\n".join([header, *rows]).encode(encoding), **args)


def pairs(series):
    return list(series.items())


EXPECTED = list(zip(DAYS, VALUES, strict=True))


@pytest.mark.parametrize(
    ("header", "sound", "slid"),
    [
        ("Date,Close,", "{iso},{v},", "{iso},1,{v}"),
        ("Date,Close,", "{iso},{v},", "{iso},1,2.5"),
        ("Date,Close,", "{iso},99,", "{iso},99,5"),
        ("Date;Open;Close;;", "{iso};{v};{v};;", "{iso};1;{v};{v};"),
        ("Date,Close,Volume,,", "{iso},{v},2,300,", "{iso},$1,{v},2,300"),
    ],
)
def test_cells_that_slid_under_a_padded_header_are_refused(header, sound, slid):
    with pytest.raises(ValueError, match=r"row 10 .*slid sideways"):
        read(header, lines(sound)[:8] + lines(slid)[8:])
    with pytest.raises(ValueError, match=r"row 2 .*slid sideways"):
        read(header, lines(slid))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Close,Volume,,", "{iso},{v},2,113,457"),
        ("Date,Close,,", "{iso},{v},0.25,checked"),
        ("Obs,Date,Close,", "7,{iso},{v},0.25"),
        ("Date,Day,Close,", "{iso},{d.day},{v},0.25"),
    ],
)
def test_unnamed_columns_that_move_nothing_are_no_fault(header, row):
    assert pairs(read(header, lines(row))) == EXPECTED


def test_a_whole_price_beside_an_unnamed_column_is_no_fault():
    assert read("Date,Close,", [*lines("{iso},{v},0.25"), "2020-02-03,99,0.5"]).iloc[-1] == 99


@pytest.mark.parametrize("where", [slice(0, 2), slice(5, 6), slice(10, 12)])
@pytest.mark.parametrize("date", ["{iso}", "{d:%Y%m%d}", "{d:%d %b %Y}"])
@pytest.mark.parametrize(
    ("usual", "other"),
    [("\t", " "), ("\t", "   "), (",", ";"), (";", ","), (",", "\t"), (";", " ")],
)
def test_rows_with_another_separator_are_data(usual, other, date, where):
    rows = lines(usual.join([date, "7.5", "{v}"]))
    rows[where] = lines(other.join([date, "7.5", "{v}"]))[where]
    assert pairs(read(usual.join(["Date", "Open", "Close"]), rows)) == EXPECTED


def test_such_a_row_is_found_far_down_and_without_dates():
    rows = [f"{i}\t{i}.5" for i in range(1, 1500)]
    assert read("obs\tprice", [*rows, "1500  0.25"]).iloc[-2:].tolist() == [1499.5, 0.25]


@pytest.mark.parametrize("stray", ["2020-02-03   9.5", "2020-02-03,1,5,2,5", "7.5 9.5 2020-02-03"])
def test_such_a_row_is_refused_if_its_cells_cannot_be_placed(stray):
    with pytest.raises(ValueError, match=r"Row 14 .*another separator"):
        read("Date;Open;Close", [*lines("{iso};7.5;{v}"), stray])


@pytest.mark.parametrize(
    "note",
    ["Updated 2020-02-03", "12 rows, 2 columns", "3 Feb 2020", "Jan 2020 = 100", "Q1 2020 - 2024"],
)
def test_a_note_with_numbers_stays_a_note(note):
    assert pairs(read("Date\tClose", [*lines("{iso}\t{v}"), note])) == EXPECTED


def test_a_title_of_numbers_stays_a_title():
    assert pairs(read("1990 2020\nDate,Open,Close", lines("{d:%Y%m%d},7.5,{v}"))) == EXPECTED


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("year mon day open close", "{d:%Y %m %d}  7.5  {v}"),
        ("year month day price", "{d.year}  {d.month:2}  {d.day:2}  {v}"),
        ("Gold in London\n\nyear month day price\n--------", "{d:%Y %m %d}\t{v}"),
        ("date open close", "{iso}\t7.5\t{v}"),
        ("date  open  close", "{d:%Y%m%d}   7.5 {v}"),
        ("date\topen\tclose", "{iso}\t\t7.5\t\t{v}"),
        ("date ticker close", "{iso}  AAX  {v}"),
        ("Date  Open  Adj Close", "{iso} 00:00  7.5  {v}"),
        ("Open\tAdj Close", "{iso}\t7.5\t{v}"),
        ("Date\tOpen\tClose\tNote", "{iso} 00:00\t7.5\t{v}"),
        ("Date  Close", "{d:%Y %m %d}  {v}"),
    ],
)
def test_columns_aligned_by_spaces(header, row):
    assert pairs(read(header, lines(row))) == EXPECTED


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("日期,开盘价,收盘价", "gbk"),
        ("日付,始値,終値", "shift_jis"),
        ("Дата,Объём,Закрытие", "cp1251"),
    ],
)
def test_garbled_names_point_to_the_encoding(header, encoding):
    content = "\n".join([header, *lines("{iso},7.5,{v}")]).encode(encoding)
    for column in (None, header.split(",")[-1]):
        with pytest.raises(ValueError, match=r"garbled.*encoding="):
            ll.read_series(content, column)
    assert "encoding=" in ll.read_series(content, 2).attrs["reading"]["note"]
    named = ll.read_series(content, encoding=encoding)
    assert pairs(named) == EXPECTED
    assert "note" not in named.attrs["reading"]


def test_garbled_dates_point_to_the_encoding():
    with pytest.raises(ValueError, match=r"garbled.*encoding="):
        read("Date,Close", lines("{d.year}年{d.month}月{d.day}日,{v}"), "gbk")


@pytest.mark.parametrize(
    "names",
    [
        "pre_close,close", "preClose,last", "Prior Close,Price", "close_lag1,close",
        "Log Close,Close", "Close MA20,Close", "Average Price,Price", "pre_settle,settle",
    ],
)  # fmt: skip
def test_the_close_is_evident_beside_what_is_made_from_it(names):
    assert pairs(read(f"Date,{names}", lines("{iso},7.5,{v}"))) == EXPECTED


@pytest.mark.parametrize("names", ["MA Close,V Close", "Gold,Silver", "Close,Close.1"])
def test_two_assets_are_still_asked_about(names):
    with pytest.raises(ValueError, match="Several columns"):
        read(f"Date,{names}", lines("{iso},7.5,{v}"))


@pytest.mark.parametrize("name", ["Day", "Monat", "Weekday", "Day of week", "Quarter"])
def test_a_part_of_the_date_is_no_series(name):
    assert pairs(read(f"Date,{name},Gold", lines("{iso},{d.day_of_week},{v}"))) == EXPECTED
    with pytest.raises(ValueError, match="Every column holds dates"):
        read(f"Date,{name},Gold", lines("{iso},{d.day_of_week},"))


@pytest.mark.parametrize("date", ["{iso}", "{n}", "{d:%Y%m%d}"])
@pytest.mark.parametrize(
    ("header", "between", "after"),
    [
        ("AAX,,,BBY,\nDates,PX_LAST,,Dates,PX_LAST", ",,", ""),
        ("AAX,,BBY,\nDate,Close,Date,Close", ",", ""),
        ("AAX,,,BBY,,\nDate,Last,,Date,Last,Volume", ",,", ",700"),
        ("AAX,Price,,BBY,Price", ",,", ""),
        ("AAX,Price,BBY,Price", ",", ""),
        ("Date AAX,AAX,Date BBY,BBY", ",", ""),
    ],
)
def test_a_name_over_dates_gives_the_series_beside_them(header, between, after, date):
    left, right = lines(date + ",7.5", DAYS - pd.Timedelta(days=70)), lines(date + ",{v}" + after)
    rows = [a + between + b for a, b in zip(left, right, strict=True)]
    assert pairs(read(header, rows, column="BBY")) == EXPECTED
    assert pairs(read(header, rows, column=2 + len(between))) == EXPECTED
    assert read(header, rows, column="AAX").index[0] == pd.Timestamp("2019-11-04")
    with pytest.raises(ValueError, match="holds the dates"):
        read(header, rows, column=1 + len(between))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("close,trade_date", "{v},{d:%Y%m%d}"),
        ("trade_date,close", '"20,200,1{d:%d}",{v}'),
        ("trade_date;close", "20.200.1{d:%d};{v}"),
    ],
)
def test_dates_written_as_numbers_may_stand_last_or_be_grouped(header, row):
    assert pairs(read(header, lines(row))) == EXPECTED


def test_an_expiry_between_the_prices_does_not_date_them():
    assert pairs(read("Date,Open,Expiry,Close", lines("{iso},7.5,2021-03-19,{v}"))) == EXPECTED


@pytest.mark.parametrize(
    "header",
    [
        "Ticker,AAX,AAX,BBY,BBY\nPrice,Open,Close,Open,Close\nDate,,,,",
        "Price,Close,Adj Close,Close,Adj Close\nTicker,AAX,AAX,BBY,BBY\nDate,,,,",
        ",AAX,,BBY,\nDate,Open,Close,Open,Close",
        "Date,AAX.Open,AAX.Close,BBY.Open,BBY.Close",
    ],
)
def test_a_ticker_gives_its_close(header):
    rows = lines("{iso},1.5,2.5,3.5,{v}")
    assert pairs(read(header, rows, column="BBY")) == EXPECTED
    with pytest.raises(ValueError, match=r"Several columns|no column"):
        read(header, rows, column="Close")


def test_stacked_series_are_not_told_to_drop_rows():
    with pytest.raises(ValueError, match=r"^(?!.*duplicates=).*24 rows have only 12 dates.*stacks"):
        read("Date,Ticker,Close", lines("{iso},AAX,7.5") + lines("{iso},BBY,{v}"))


def test_rows_whose_time_was_missed_are_not_told_to_drop_rows():
    rows = [f"2020-01-13,{900 + k},{1.5 + k % 7}" for k in range(50)]
    with pytest.raises(ValueError, match=r"^(?!.*duplicates=).*50 rows have only 1 date"):
        read("Date,hm,Close", rows)


def test_trades_that_share_a_second_may_keep_the_last():
    rows = [f"2020-01-13 09:30:{k // 2:02},{1.5 + k}" for k in range(50)]
    with pytest.raises(ValueError, match="duplicates='last'"):
        read("Time,Price", rows)


@pytest.mark.parametrize(
    "header", ["日期,开盘价(元),收盘价(元),成交量(股)", "Date,Start (pts),Close [pts],Lots"]
)
def test_a_close_may_have_its_unit_in_brackets(header):
    assert pairs(read(header, lines("{iso},7.5,{v},300"))) == EXPECTED


def test_closes_with_tickers_in_brackets_still_compete():
    with pytest.raises(ValueError, match="Several columns"):
        read("Date,Close (AAX),Close (BBY)", lines("{iso},7.5,{v}"))
