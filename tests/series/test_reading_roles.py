"""Which columns are series, and which say whose row it is or when."""

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.series.reader import NamedBytes, is_groups_file
from tests.series.checks import assert_same, said

ROWS = np.arange(300)


@pytest.fixture
def signals():
    return pd.DataFrame(np.random.default_rng(0).normal(size=(300, 3)).round(2), columns=["a", "b", "c"])


def jitter(size):
    return np.random.default_rng(1).uniform(0, size, len(ROWS))


BOOKKEEPING = {
    "subjects": np.repeat([17, 4, 230], 100),
    "two subjects": np.repeat([1, 2], 150),
    "days": ROWS // 6 % 10 + 1,
    "beeps, some missed": np.resize([1, 2, 3, 5, 6, 7, 8, 1, 2, 3, 4, 5, 6, 8], 300),
    "an index that wraps": (ROWS + 100) % 256,
    "a later row number": ROWS + 5000,
    "seconds": ROWS * 0.004,
    "seconds that restart": ROWS % 100 * 0.004 - 0.1,
    "a clock that ticks once a packet": ROWS // 10 * 0.04 + 52.5,
    "a clock that jitters": (10 * ROWS + jitter(8)).round(),
    "Unix time": 1.6e9 + jitter(1).cumsum(),
}


@pytest.mark.parametrize("position", [0, 2, 3])
@pytest.mark.parametrize("name", BOOKKEEPING)
def test_counters_and_clocks_are_told_by_how_they_move(read, signals, name, position):
    table = signals.copy()
    table.insert(position, "qq", BOOKKEEPING[name])
    data = read(table.to_csv(index=False))
    assert list(data.frame) == list(signals)
    assert np.array_equal(data.frame, signals)
    assert "qq" in said(data)


def test_series_that_only_resemble_counters_stay(read):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "rating": rng.integers(1, 8, 300),
            "rare": rng.poisson(0.3, 300),
            "switch": ROWS > 120,
            "walk": rng.choice([-1, 0, 1, 1], 300).cumsum(),
            "total": rng.poisson(3, 300).cumsum(),
            "reaction time": rng.integers(200, 900, 300),
            "RUN": rng.normal(50, 1, 300),
            "population": (1e9 * np.exp(rng.uniform(0, 2e-3, 300).cumsum())).round(),
        }
    ).astype(float)
    assert_same(read(table.to_csv(index=False)), table)
    dated = table.assign(policy=0.25 * (rng.random(300) < 0.05).cumsum()).set_axis(pd.date_range("2020", periods=300))
    assert_same(read(dated.to_csv()), dated)


def test_what_was_taken_for_a_counter_can_be_kept(read, signals):
    table = signals.assign(phase=ROWS % 7.0)
    assert_same(read(table.to_csv(index=False), field="all"), table)


@pytest.mark.parametrize("counter", [ROWS % 256, ROWS % 10], ids=["wraps", "counts within the packet"])
def test_rows_that_share_a_timestamp_are_spread_out(read, signals, counter):
    times = pd.date_range("2020-09-13", periods=300, freq="4ms")
    table = signals.assign(nr2=counter, Timestamp=times[ROWS // 10 * 10])
    assert_same(read(table.to_csv(index=False)), signals.set_axis(times))
    assert_same(read(table[::-1].to_csv(index=False)), signals.set_axis(times))


def candles(close, order="OHLC", per_second=1000):
    fields = {"O": close - 0.1, "H": close + 9, "L": close - 9, "C": close}
    opened = (close.index - pd.Timestamp(0)) // pd.Timedelta(seconds=1) * per_second
    table = pd.DataFrame({"opened": opened, **{field: fields[field] for field in order}})
    return table.assign(volume=close % 7, closed=opened + 3600 * per_second - 1).to_csv(header=False, index=False)


@pytest.mark.parametrize(("order", "per_second"), [("OHLC", 1000), ("OHLC", 10**6), ("LHOC", 1), ("OCHL", 1000)])
def test_candles_with_no_header_are_paired_by_time(prices, order, per_second):
    hourly = prices.set_axis(pd.date_range("2021", periods=60, freq="h"))
    texts = {"AAA": candles(hourly["AAA"][:50]), "BBB": candles(hourly["BBB"][10:], order, per_second)}
    data = sg.read(*(NamedBytes(f"{name}.csv", text.encode()) for name, text in texts.items()), transform="none")
    assert_same(data, pd.concat([hourly["AAA"][:50], hourly["BBB"][10:]], axis=1, sort=True))


@pytest.mark.parametrize("front", ["{}", "X"], ids=["row numbers", "a symbol"])
def test_the_unix_time_of_candles_need_not_come_first(read, prices, front):
    lines = candles(prices["AAA"]).splitlines()
    content = "\n".join(f"{front.format(row)},{line}" for row, line in enumerate(lines))
    assert_same(read(content, name="AAA.csv"), prices[["AAA"]])


def test_a_column_that_is_said_not_to_be_the_time_is_a_series(read, signals):
    table = signals.assign(time=ROWS / 2)
    assert_same(read(table.to_csv(index=False), time_column="none"), table)
    assert_same(read(signals.assign(time=ROWS + 1.6e9).to_csv(index=False), time_column="none"), signals)


def test_one_stock_of_crsp_is_one_series(read, prices):
    table = pd.DataFrame({"PRC": prices["AAA"], "RET": prices["AAA"].pct_change(), "VOL": prices["BBB"].round()})
    assert_same(read(table.to_csv(), name="AAA.csv"), prices[["AAA"]])


def test_monthly_files_of_candles_follow_one_another(prices):
    close = prices["AAA"].set_axis(pd.date_range("2024-12-31", periods=60, freq="h"))
    texts = {"X-1h-2024-12": candles(close[:24]), "X-1h-2025-01": candles(close[24:], per_second=10**6)}
    data = sg.read(*(NamedBytes(f"{name}.csv", text.encode()) for name, text in texts.items()), transform="none")
    assert_same(data, close.to_frame("X-1h"))


@pytest.mark.parametrize("columns", [["PERMNO", "date", "TICKER", "PRC"], ["date", "TICKER", "PRC", "VOL", "PERMNO"]])
def test_midpoints_lose_their_minus_and_numbers_give_way_to_the_latest_ticker(read, prices, columns):
    rows = prices.rename_axis("date").melt(var_name="TICKER", value_name="PRC", ignore_index=False).reset_index()
    rows = rows.assign(PERMNO=10001 + rows.index // 60, VOL=rows.index * 7 % 11)
    rows.loc[70:95, "PRC"] *= -1
    rows.loc[:20, "TICKER"] = "OLD"
    data = read(rows[columns].to_csv(index=False, date_format="%Y%m%d"))
    assert_same(data, prices)
    assert "midpoint of bid and ask, and used its size, in BBB" in said(data)


def test_midpoints_lose_their_minus_in_a_wide_table_too(read, prices):
    signs = np.random.default_rng(0).choice([1, 1, -1], prices.shape)
    assert_same(data := read((prices * signs).to_csv()), prices)
    assert "midpoint" in said(data)


def test_angles_and_square_waves_keep_their_signs(read):
    rng = np.random.default_rng(0)
    angles = (rng.normal(0, 2, (300, 20)).cumsum(axis=0) % 360 - 180).round(2)
    table = pd.DataFrame(angles).add_prefix("roll").assign(wave=(ROWS // 7 % 2 * 10 - 5 + jitter(0.2)).round(2))
    assert_same(read(table.to_csv(index=False), field="all"), table)


def test_a_recording_may_start_and_stop_within_a_tick(read, signals):
    times = pd.date_range("2020-01-01 00:00:40", periods=300, freq="10s")
    assert_same(read(signals.set_axis(times.floor("min")).to_csv()), signals.set_axis(times))


def test_a_column_with_no_name_is_chosen_by_its_place(read, signals):
    content = signals.set_axis(ROWS // 100 + 1).to_csv(header=False)
    assert 'Set by to "column 1"' in said(read(content))
    assert list(read(content, by="column 1").parts) == list(ROWS // 100 + 1)


def test_a_price_that_really_falls_below_zero_keeps_its_sign(read, prices):
    close = prices["AAA"].where(prices.index != prices.index[9], -3700)
    assert_same(read(close.rename("Close").to_csv(), name="AAA.csv"), close.to_frame())


@pytest.mark.parametrize(
    ("names", "grouped"),
    [(["T", "PM", "RH"], False), (["T", "SO"], False), (["CAT", "MET", "PM"], False), (["AAPL", "MSFT", "T"], True)],
)
def test_series_that_are_no_prices_get_sectors_only_from_plain_tickers(read, signals, names, grouped):
    data = read(signals.iloc[:, : len(names)].set_axis(names, axis=1).to_csv(index=False), transform="auto")
    assert (data.groups is not None) == grouped
    assert "price" not in said(data)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("AAA,Tech\nBBB,Oil\n", True),
        ("series,cluster\na,1\nb,1\nc,2\n", True),
        ("code,sector\n7203,Cars\n6758,Tech\n", True),
        ("Symbol,Sector,Added,Weight\nAAA,Tech,2001-02-03,0.5\nBBB,Oil,1999-01-01,0.2\n", True),
        ("Date,AAA\n2020-01-02,1\n2020-01-03,2\n", False),
        ("a,b\n1,2\n3,5\n", False),
        ("ticker,sector,date,close\nA,x,2020-01-02,1\nA,x,2020-01-03,2\n", False),
        ("name,t1,t2,t3\na,1,2,3\nb,4,2,1\n", False),
        ("who,calm\n" + "ann,3\nann,5\nbob,2\nbob,4\n" * 3, False),
        ("", False),
    ],
)
def test_a_file_of_groups_is_told_from_one_of_data(text, expected):
    assert is_groups_file(NamedBytes("any.csv", text.encode())) == expected


def test_daily_counts_of_users_and_sessions_are_series(read):
    counts = np.random.default_rng(0).poisson(20, (300, 3))
    table = pd.DataFrame(counts, pd.bdate_range("2020", periods=300), ["user", "session", "block"])
    assert_same(read(table.to_csv()), table)


def test_one_steady_recording_is_never_reordered_unasked(read, signals):
    table = signals.set_axis(pd.date_range("2020", periods=300, freq="h"))
    assert_same(read(table.assign(session=np.resize(np.repeat(["Asia", "Europe"], 12), 300)).to_csv()), table)


def test_a_number_that_only_describes_each_series_of_a_long_table_is_no_field(read, prices):
    long = prices.rename_axis(columns="LOCATION").stack().rename("Value").reset_index()
    assert_same(read(long.assign(PowerCode=0, Base=long.index % 3 + 2010).to_csv(index=False)), prices)


def test_beside_a_time_an_epoch_is_a_trial(read, signals):
    data = read(signals.assign(epoch=ROWS // 100, time=ROWS % 100 / 250).to_csv(index=False))
    assert_same(data, signals)
    assert 'Set by to "epoch"' in said(data)
