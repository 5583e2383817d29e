import math
import tracemalloc
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll
from lessons_lib.teaching import explorers
from lessons_lib.teaching.explorers import realised

pytestmark = pytest.mark.filterwarnings("error")
NEW_YORK, HOURS = "America/New_York", ("09:30", "16:00")


def walk(stamps, seed=0):
    steps = np.random.default_rng(seed).normal(0, 5e-4, len(stamps))
    return pd.Series(100 * np.exp(steps.cumsum()), stamps)


def sessions(days, seconds=60, start="2024-03-04"):
    times = pd.timedelta_range("09:30:00", "16:00:00", freq=f"{seconds}s").to_numpy()
    return pd.DatetimeIndex(
        (pd.bdate_range(start, periods=days).to_numpy()[:, None] + times).ravel()
    )


def squares(prices):
    return float((ll.log_returns(prices.to_numpy()) ** 2).sum())


def twin(prices, minutes, shift=0, bipower=False):
    """One day, grid point by grid point."""
    prices = prices[~prices.index.duplicated(keep="last")]
    start = prices.index[0].normalize() + pd.Timedelta(minutes=shift)
    chosen = {prices.index[0], prices.index[-1]}
    for point in pd.date_range(start, prices.index[-1], freq=f"{minutes}min"):
        chosen |= set(prices.index[prices.index <= point][-1:])
    r = np.abs(100 * np.diff(np.log(prices[sorted(chosen)])))
    spans = np.diff([stamp.timestamp() for stamp in sorted(chosen)])
    weights = [min((a + b) / (2 * math.sqrt(a * b)), 2) for a, b in pairwise(spans)]
    return math.pi / 2 * len(r) / (len(r) - 1) * (weights * r[1:]) @ r[:-1] if bipower else r @ r


@pytest.mark.parametrize("bipower", [False, True])
@pytest.mark.parametrize("subsamples", [1, 5])
def test_uneven_ticks_with_gaps_and_repeated_stamps_match_a_plain_twin(bipower, subsamples):
    stamps = sessions(3, seconds=30)
    stamps = stamps[np.sort(np.random.default_rng(1).integers(len(stamps), size=900))]
    prices = walk(stamps[stamps.hour != 12])
    assert prices.index.has_duplicates
    expected = [
        np.mean([twin(day, 5, shift, bipower) for shift in range(subsamples)])
        for _, day in prices.groupby(prices.index.date)
    ]
    found = ll.realised_variance(prices, bipower=bipower, subsamples=subsamples)
    assert found.tolist() == pytest.approx(expected, rel=1e-10)
    assert found.index.equals(pd.bdate_range("2024-03-04", periods=3))
    assert (found.name, found.attrs["notes"]) == ("bv" if bipower else "rv", [])


def test_no_unit_of_price_or_time_and_no_later_day_matters():
    prices = walk(sessions(4))
    rv = ll.realised_variance(prices)
    for unit in ("s", "ns"):
        other = (1e6 * prices).set_axis(prices.index.as_unit(unit))
        assert ll.realised_variance(other, pd.Timedelta(300, "s")).tolist() == pytest.approx(
            list(rv)
        )
    assert (1e4 * ll.realised_variance(prices, percent=False)).tolist() == pytest.approx(list(rv))
    assert ll.realised_variance(prices[:"2024-03-05"]).tolist() == rv[:2].tolist()


def test_the_night_counts_only_on_request():
    prices = walk(sessions(3))
    jumped = prices * np.where(prices.index >= "2024-03-05", 1.05, 1)
    rv, whole = ll.realised_variance(prices), ll.realised_variance(jumped, overnight=True)
    assert ll.realised_variance(jumped).tolist() == pytest.approx(rv.tolist())
    night = squares(jumped["2024-03-04 16:00":"2024-03-05 09:30"])
    assert whole.iloc[1] == pytest.approx(rv.iloc[1] + night)
    assert math.isnan(whole.iloc[0])
    assert whole.attrs["notes"] == ["No earlier close, so the result is NaN: 2024-03-04."]
    apart = walk(sessions(1).append(sessions(1, start="2024-04-01")))
    assert "5 days: 2024-04-01" in ll.realised_variance(apart, overnight=True).attrs["notes"][1]


@pytest.mark.parametrize("start", ["2024-03-08", "2024-11-01"])
def test_hours_follow_the_exchanges_clock_through_daylight_saving(start):
    prices = walk(pd.date_range(start + " 06:00", periods=4 * 1440 - 120, freq="min", tz="UTC"))
    local = prices.tz_convert(NEW_YORK).between_time(*HOURS)
    expected = [squares(day.iloc[::5]) for _, day in local.groupby(local.index.date)]
    found = ll.realised_variance(prices, hours=HOURS, tz=NEW_YORK)
    assert found.tolist() == pytest.approx(expected)
    assert found.index.equals(pd.date_range(start, periods=4))


@pytest.mark.parametrize(("day", "hours"), [("2024-03-10", 23), ("2024-11-03", 25)])
def test_a_day_on_which_the_clocks_change_has_all_its_hours(day, hours):
    stamps = pd.date_range(day, periods=60 * hours, freq="min", tz=NEW_YORK)
    prices = pd.Series(np.exp(np.arange(len(stamps)) / 100), stamps)  # 1% a minute
    assert ll.realised_variance(prices, "1h").tolist() == pytest.approx(
        [(hours - 1) * 60**2 + 59**2]
    )


def test_a_session_through_midnight_has_the_date_of_its_close():
    prices = walk(pd.date_range("2024-01-07 18:00", "2024-01-09 17:00", freq="5min"))
    found = ll.realised_variance(prices, hours=("18:00", "17:00"))
    assert found["2024-01-09"] == pytest.approx(squares(prices["2024-01-08 18:00":]))
    whole = ll.realised_variance(prices, hours=("17:00", "17:00"))
    assert whole["2024-01-09"] == pytest.approx(squares(prices["2024-01-08 17:00":]))
    assert len(found) == len(whole) == 2


def test_thin_stale_and_half_days_are_named():
    prices = walk(sessions(7))
    prices["2024-03-06":"2024-03-06"] = 100.0
    gone = prices["2024-03-05 09:45":"2024-03-05"].index
    prices = prices.drop(gone.append(prices["2024-03-07 13:01":"2024-03-07"].index))
    rv = ll.realised_variance(prices)
    assert rv.index[rv.isna()].day.tolist() == [5, 6]
    assert rv["2024-03-07"] == pytest.approx(squares(prices["2024-03-07":"2024-03-07"].iloc[::5]))
    thin, short = rv.attrs["notes"]
    assert thin.endswith("NaN: 2024-03-05, 2024-03-06.")
    assert short.endswith("too low: 2024-03-07.")


def test_bias_on_brownian_days_with_jumps_and_noise():
    days, rng = 1000, np.random.default_rng(0)
    steps, stamps = rng.normal(0, 390**-0.5, (days, 391)), sessions(days)

    def measured(steps, noise=0.0, **options):
        log_price = steps.cumsum(axis=1) + rng.normal(0, noise, steps.shape)
        return ll.realised_variance(pd.Series(np.exp(log_price.ravel() / 100), stamps), **options)

    plain, averaged = measured(steps), measured(steps, subsamples=5)
    assert [plain.mean(), averaged.mean()] == pytest.approx([1, 1], abs=0.015)
    assert plain.std() == pytest.approx((2 / 78) ** 0.5, rel=0.07)
    assert averaged.std() < 0.87 * plain.std()
    assert measured(steps, bipower=True).mean() == pytest.approx(1, abs=0.017)
    assert measured(steps, 0.03, every="1min").mean() == pytest.approx(1 + 780 * 0.03**2, abs=0.015)
    steps[:, 200] += 1.0
    assert measured(steps).mean() == pytest.approx(2, abs=0.03)
    # The jump meets two neighbours, each of mean size sqrt(2 / pi n), so its trace fades with n.
    for every, n in (("5min", 78), ("1min", 390)):
        trace = math.sqrt(2 * math.pi / n) - 2 / n
        assert measured(steps, every=every, bipower=True).mean() == pytest.approx(
            1 + trace, abs=0.03
        )


def test_memory_follows_the_ticks_and_not_the_grid():
    prices = walk(sessions(50))
    tracemalloc.start()
    rv = ll.realised_variance(prices, "1us")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150 * len(prices)
    assert rv.iloc[0] == pytest.approx(squares(prices[:391]))


PRICES = walk(sessions(2))


@pytest.mark.parametrize(
    ("prices", "options", "words"),
    [
        (PRICES.to_numpy(), {}, "DatetimeIndex"),
        (pd.DataFrame({"bid": PRICES, "ask": PRICES}), {}, "one Series"),
        (PRICES[:0], {}, "empty"),
        (PRICES[:1], {}, "the most is 0"),
        (PRICES[::-1], {}, "oldest to newest"),
        (PRICES.astype(str), {}, "to_numeric"),
        (PRICES.shift(), {}, "2024-03-04 09:30:00 is nan"),
        (PRICES.diff().dropna(), {}, "not returns"),
        (PRICES.set_axis(PRICES.index.insert(3, pd.NaT)[:-1]), {}, "position 3"),
        (ll.load_dataset("us_indices")["sp500"], {}, "intraday"),
        *((PRICES, {"every": e}, "with its unit") for e in (5, "5", "0s", "1D", "soon", "nan")),
        (PRICES, {"every": "1h"}, "lower min_returns"),
        (PRICES, {"tz": NEW_YORK}, "no time zone"),
        (PRICES.tz_localize("UTC"), {"tz": "New York"}, "not a time zone"),
        *((PRICES, {"hours": h}, "the open and the close") for h in ("9-16", 9, (9, 16), ["9:30"])),
        (PRICES, {"hours": ("17:00", "20:00")}, "No price lies within"),
        (PRICES, {"subsamples": 10**9}, "beyond the limit"),
        (PRICES, {"bipower": "no"}, "True or False"),
    ],
)
def test_bad_input_is_refused_with_its_cause(prices, options, words):
    with pytest.raises(ValueError, match=words):
        ll.realised_variance(prices, **options)


def test_the_explorer_shows_what_the_library_measures():
    prices = pd.Series(np.exp([1, 2] @ realised.simulated_day(3) / 100), sessions(1, seconds=1))
    row = list(realised.INTERVALS).index("20 s")
    for method, grids in (("plain", 1), ("subsampled", 20)):
        rv = ll.realised_variance(prices, "20s", subsamples=grids).iloc[0]
        assert realised.realised_variances(2, method)[row, 3] == pytest.approx(rv)


def test_in_the_explorer_more_noise_calls_for_a_longer_interval():
    explorer = explorers.sampling_interval()
    titles = [explorer.set(noise=noise).figure.axes[1].get_title("left") for noise in (0, 0.5, 4)]
    # The error 2 / n + (2 n noise^2)^2 is least at 32 s and at 8.5 min.
    assert [title.split("at ")[1] for title in titles] == ["1 s", "30 s", "10 min"]


def test_a_frame_of_one_column_is_a_series_of_ticks():
    assert ll.realised_variance(PRICES.to_frame()).equals(ll.realised_variance(PRICES))
