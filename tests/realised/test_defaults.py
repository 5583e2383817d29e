"""The defaults of `realised_variance`, on simulated markets whose daily variance is 1."""

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll

pytestmark = pytest.mark.filterwarnings("error")
NEW_YORK, HOURS = "America/New_York", ("09:30", "16:00")
DAYS = pd.bdate_range("2024-02-19", periods=60)  # clocks change in March and in April


def market(opens="09:30", minutes=391, days=DAYS, zone=NEW_YORK, night=1.0, seed=0):
    """Give a price for each minute. `opens` is counted from midnight, and may be negative."""
    times = pd.timedelta_range(f"{opens}:00", periods=minutes, freq="min").to_numpy()
    stamps = pd.DatetimeIndex((days.to_numpy()[:, None] + times).ravel()).tz_localize(zone)
    steps = np.random.default_rng(seed).normal(0, minutes**-0.5, (len(days), minutes))
    if night:
        steps[:, 0] *= night * minutes**0.5
    return pd.Series(100 * np.exp(steps.cumsum() / 100), stamps, name="Close")


def by_session(prices, minutes):
    """Add up the squared returns of a minute within each session."""
    return (np.diff(100 * np.log(prices.to_numpy()).reshape(-1, minutes)) ** 2).sum(axis=1)


@pytest.mark.parametrize("clock", ["local", "UTC", "UTC without a zone"])
@pytest.mark.parametrize(
    ("opens", "minutes", "zone"),
    [
        ("10:00", 361, "Australia/Sydney"),
        ("10:00", 406, "Pacific/Auckland"),
        ("04:00", 961, NEW_YORK),  # with the hours before and after the main session
        ("-07:00", 23 * 60, "America/Chicago"),  # futures, from 17:00 to 16:00
    ],
)
def test_days_are_cut_in_the_markets_pause_on_any_clock(opens, minutes, zone, clock):
    prices = market(opens, minutes, zone=zone, night=0.3)
    prices = prices if clock == "local" else prices.tz_convert("UTC" if clock == "UTC" else None)
    rv = ll.realised_variance(prices, "1min")
    assert rv.index.equals(DAYS)
    assert rv.tolist() == pytest.approx(by_session(prices, minutes))
    assert rv.attrs["notes"] == []


def test_lunch_at_midnight_does_not_end_the_day():
    prices = market(zone="Asia/Hong_Kong")
    prices = prices[prices.index.hour != 12]
    rv = ll.realised_variance(prices.tz_convert("Etc/GMT+4"), "1min")
    assert rv.tolist() == pytest.approx(by_session(prices, 331))


def test_a_currency_has_five_days_a_week_and_loses_only_the_weekends():
    prices = market("-07:00", 1440, night=0).tz_convert("UTC")
    rv = ll.realised_variance(prices, "1min")
    squares = ll.log_returns(prices)[np.diff(prices.index) == pd.Timedelta("1min")] ** 2
    assert rv.index.equals(DAYS)
    assert rv.sum() == pytest.approx(squares.sum())


def test_a_market_that_never_closes_keeps_the_return_across_midnight():
    prices = market("00:00", 1440, pd.date_range("2024", periods=60), "UTC", night=0)[::60]
    prices = prices.drop(prices["2024-01-20 05:00":"2024-01-20 11:00"].index)  # an outage
    squares = ll.log_returns(prices) ** 2
    expected = squares.groupby(squares.index.date).sum().tolist()
    assert ll.realised_variance(prices, "1h").tolist() == pytest.approx(expected)
    whole = ll.realised_variance(prices, "1h", overnight=True)
    assert whole[1:].tolist() == pytest.approx(expected[1:])


def test_bars_filled_through_nights_and_weekends_change_nothing():
    prices = market()
    rv = ll.realised_variance(prices.resample("min").ffill())
    assert rv.index.equals(DAYS)
    assert rv.tolist() == pytest.approx(ll.realised_variance(prices).tolist())


@pytest.mark.parametrize("traded", [0.08, 0.15, 0.5])
def test_filled_bars_bias_neither_measure(traded):
    prices = market(days=pd.bdate_range("2020", periods=500))
    has_trade = np.random.default_rng(1).random((500, 391)) < traded
    filled = prices.where(has_trade.ravel()).ffill().dropna()  # most opens repeat the last close
    # Nothing shows the variance before a day's first trade, or after its last.
    seen = np.mean([np.ptp(np.flatnonzero(day)) for day in has_trade]) / 391
    for bipower in (False, True):
        assert ll.realised_variance(filled, bipower=bipower).mean() == pytest.approx(seen, abs=0.04)


def test_a_true_open_at_the_last_close_is_kept():
    prices = market(days=DAYS[:5], night=1e-300)
    assert prices.iloc[390] == prices.iloc[391]
    assert ll.realised_variance(prices, "1min").tolist() == pytest.approx(by_session(prices, 391))


@pytest.mark.parametrize("rows", [[100], [100, 101], [99, 100, 101], [100, 103], [390], [391]])
@pytest.mark.parametrize("factor", [0.9, 10])
def test_false_ticks_are_dropped_and_named(rows, factor):
    true = market(days=DAYS[:3])
    prices = true.copy()
    prices.iloc[rows] *= factor
    rv = ll.realised_variance(prices, "1min")
    assert rv.equals(ll.realised_variance(true.drop(true.index[rows]), "1min"))
    assert f"{true.index[rows[0]]:%F %T}" in rv.attrs["notes"][0]
    assert ll.realised_variance(prices, "1min", clean=False).max() > 50


def test_a_jump_and_a_crash_that_slowly_recovers_are_kept():
    prices = market(days=DAYS[:3])
    prices.iloc[100:] *= 0.9
    prices.iloc[500:520] *= np.linspace(0.9, 1, 20)
    rv = ll.realised_variance(prices, "1min")
    assert rv.tolist() == pytest.approx(by_session(prices, 391))


def test_hardly_any_true_tick_is_dropped_with_fat_tails_and_a_wild_open():
    stamps, rng = market(days=pd.bdate_range("2020", periods=500)).index, np.random.default_rng(2)
    steps = rng.standard_t(4, (500, 391)) * (1 + 3 * np.exp(-np.arange(391) / 15))
    steps[:, 0] *= 4
    prices = pd.Series(np.exp(steps.cumsum() / 4000), stamps)
    cleaned, raw = (ll.realised_variance(prices, "1min", clean=clean) for clean in (True, False))
    assert cleaned.mean() == pytest.approx(raw.mean(), rel=0.003)


@pytest.mark.parametrize("options", [{}, {"date_format": "%Y-%m-%d %H:%M:%S%z"}])
def test_a_file_keeps_its_clock_through_daylight_saving(options):
    prices = market(days=DAYS[10:20])
    read = ll.read_series(prices.to_csv().encode(), **options)
    assert read.index.tolist() == prices.index.tz_localize(None).tolist()
    expected = ll.realised_variance(prices, hours=HOURS).tolist()
    assert ll.realised_variance(read, hours=HOURS).tolist() == pytest.approx(expected)


def test_a_file_in_which_an_hour_comes_twice_keeps_its_clock_and_its_order():
    prices = market("00:00", 1440, pd.date_range("2023-11-03", periods=5), "UTC")[::5]
    prices = prices.tz_convert(NEW_YORK)
    read = ll.read_series(prices.to_csv().encode())
    assert list(map(str, read.index)) == list(map(str, prices.index))


@pytest.mark.parametrize("zone", [NEW_YORK, "Europe/Berlin", "Europe/London"])
def test_hours_on_another_clock_than_the_stamps_are_refused(zone):
    prices = market(zone=zone).tz_convert("UTC")
    with pytest.raises(ValueError, match=r"miss the trading on \d+ of 60 days.*tz="):
        ll.realised_variance(prices.tz_localize(None), hours=HOURS)
    assert ll.realised_variance(prices, hours=HOURS, tz=zone).mean() == pytest.approx(1, abs=0.06)
