"""Absent rows, nights, different clocks, and tables in memory."""

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.series.reader import NamedBytes, ReadOptions, read_files
from tests.series.checks import assert_same, measured, said


def noise(index, names="abcd"):
    values = np.random.default_rng(0).normal(size=(len(index), len(names))).round(3)
    return pd.DataFrame(values, index, list(names))


def on(step, rows=200, start="2020-01-06"):
    return noise(pd.date_range(start, periods=rows, freq=step))


def some_rows(table, share):
    kept = np.random.default_rng(1).random(len(table)) < share
    kept[[0, -1]] = True
    return table[kept]


@pytest.mark.parametrize("share", [0.8, 0.45])
@pytest.mark.parametrize("step", ["100ms", "10min", "D", "B", "W", "MS", pd.offsets.MonthEnd(), "QS", "YS"], ids=str)
def test_absent_rows_are_holes(read, step, share):
    table = some_rows(whole := on(step, start="1900-01-01"), share)
    assert_same(read(table.to_csv()), table.reindex(whole.index))
    assert_same(read(table.to_csv(), gaps="trim-rows"), table)


def test_absent_steps_are_holes(read):
    table = some_rows(whole := noise(pd.RangeIndex(200, name="step")), 0.7)
    assert_same(read(table.to_csv()), table.reindex(whole.index))


def test_a_long_pause_is_shortened(read):
    data = read(pd.concat([on("s", 100), on("s", 100, "2021")]).to_csv())
    assert list(data.observed["a"]) == [True] * 100 + [False] * 50 + [True] * 100


def test_events_at_random_times_get_no_holes(read):
    ticks = pd.to_datetime(np.random.default_rng(0).exponential(size=500).cumsum() + 1e9, unit="s").round("us")
    assert_same(data := read(noise(ticks).to_csv()), noise(ticks))
    assert "unevenly spaced" in said(data)


def test_no_return_spans_a_hole_but_a_closed_market_is_none(read, prices):
    traded = prices.drop(prices.index[[8, 30, 31]])
    traded.iloc[20, 0] = np.nan
    assert_same(read(traded.to_csv(), transform="auto"), np.log(traded).diff()[1:])
    hours = [
        f"2020-01-{day:02} {hour}:00"
        for day in pd.bdate_range("2020-01-06", periods=12).day
        for hour in (9, 10, 11, 13, 14)
    ]
    with_lunch = prices.set_axis(pd.DatetimeIndex(hours))
    assert_same(read(with_lunch.to_csv(), transform="auto"), np.log(with_lunch).diff()[1:])


def diary(people, days=10):
    rows = pd.MultiIndex.from_product(
        [range(201, 201 + people), range(1, days + 1), range(1, 7)], names=["id", "day", "beep"]
    )
    table = (50 + 12 * noise(rows)).round().reset_index()
    date = pd.Timestamp("2020-01-01") + pd.to_timedelta(table["day"], "D")
    minutes = 420 + 120 * table["beep"]
    late = np.random.default_rng(0).integers(0, 60, len(table))
    return table.assign(
        date=date, time=date + pd.to_timedelta(minutes, "min"), answered=date + pd.to_timedelta(minutes + late, "min")
    )


@pytest.mark.parametrize("people", [1, 6])
@pytest.mark.parametrize(
    "when", [["day", "beep"], ["date", "beep"], ["date"], ["day"], ["time"], ["answered"]], ids=str
)
def test_a_diarys_nights_are_holes_and_its_people_are_parts(read, people, when):
    table = diary(people)
    data = read(table[["id", *when, *"abcd"]].to_csv(index=False), transform="auto")
    rows = np.flatnonzero(data.observed["a"])
    assert np.array_equal(data.frame.iloc[rows], table[list("abcd")])
    same_person = np.diff(table["id"]) == 0
    assert ((np.diff(rows) > 1) == (np.diff(table["day"]) != 0))[same_person].mean() > 0.97
    assert data.parts is None if people == 1 else list(data.parts.iloc[rows]) == list(table["id"])


def test_skipped_prompts_are_holes_whether_or_not_they_have_a_row(read):
    answered = some_rows(table := diary(1, 40)[["day", "beep", *"abcd"]], 0.6)
    blank = table[["day", "beep"]].join(answered[list("abcd")])
    assert_same(read(answered.to_csv(index=False)), measured(read(blank.to_csv(index=False))))


@pytest.mark.parametrize("column", ["id", "participant", "who"])
def test_people_are_parts_unless_told_and_a_phase_is_no_series(read, column):
    table = diary(8).assign(stage=lambda t: (t["day"] > 5) * 1).rename(columns={"id": column})
    content = table[[column, "time", *"abcd"]].to_csv(index=False)
    assert read(content).parts.nunique() == 8
    assert read(content, by="none").parts is None
    assert list(read(table[[column, "time", "stage", *"abcd"]].to_csv(index=False)).frame) == list("abcd")


@pytest.mark.parametrize("column", ["id", "station"])
def test_several_quantities_at_a_few_stations_are_series(read, column):
    long = pd.concat({f"s{i}": on("h", 400)[["a", "b"]] for i in range(6)}, names=[column, "time"])
    assert read(long.to_csv()).frame.shape == (400, 12)


@pytest.mark.parametrize("apart", [False, True], ids=["one file", "two files"])
@pytest.mark.parametrize(
    ("fine", "rule", "stamp"),
    [
        ("MS", "QS", "0D"),
        ("MS", "QS", "2MS"),
        ("MS", "QS", pd.offsets.QuarterEnd()),
        ("D", "W-FRI", "0D"),
        ("B", "W-SAT", "0D"),
        ("D", "MS", "0D"),
        ("h", "D", "0D"),
        ("10min", "h", "0D"),
    ],
    ids=str,
)
def test_slow_series_bring_the_fast_ones_to_their_clock(fine, rule, stamp, apart):
    fast = on(fine, 1200 if fine != "MS" else 240, "2001-01-01")[["a", "b"]]
    means = fast.resample(rule).mean()
    slow = noise(means.index, "cd")
    stamped = slow.set_axis(slow.index + pd.tseries.frequencies.to_offset(stamp))
    tables = [fast, stamped] if apart else [fast.join(stamped, how="outer")]
    files = [NamedBytes(f"{i}.csv", table.to_csv().encode()) for i, table in enumerate(tables)]
    assert_same(data := sg.read(*files), means.join(slow))
    assert "Set gaps to drop-series" in said(data)
    assert_same(sg.read(*files, gaps="drop-series"), fast)


def test_one_slow_series_among_many_has_holes_and_changes_over_its_own_step(read):
    table = noise(pd.date_range("2001", periods=150, freq="MS"), "abcdefgh").cumsum()
    table["h"] = table["h"][2::3]
    expected = table.diff().assign(h=table["h"].dropna().diff())[1:]
    assert_same(data := read(table.to_csv(), transform="difference"), expected * [*[1] * 7, 1 / 3])
    assert not data.warnings


@pytest.mark.parametrize("name", ["entity_id", "what"])
@pytest.mark.parametrize(("early", "late"), [(0, 9), (-4, 4), (100, 130)])
@pytest.mark.parametrize("in_order", [False, True])
def test_tags_logged_seconds_apart_share_a_row(read, name, early, late, in_order):
    table = on("5min")
    log = table.rename_axis("time").melt(var_name=name, ignore_index=False).reset_index()
    log["time"] += pd.to_timedelta(np.random.default_rng(0).uniform(early, late, len(log)).round(3), "s")
    log = log.drop(50)
    table.iloc[50, 0] = np.nan
    log = log.sort_values("time") if in_order else log
    assert_same(read(log.to_csv(index=False)), table[log[name].unique()])


def test_a_series_with_too_few_values_is_dropped_with_a_warning_unless_picked():
    table = on("h")
    table.iloc[12:, 0] = table.iloc[40:, 1] = np.nan
    assert_same(data := sg.read(table), table[list("bcd")])
    assert data.warnings == ("Left out series with too few values to tell anything: a.",)
    assert_same(read_files([table], ReadOptions(series=("a", "c"))).dataset, table[["a", "c"]])


def test_a_table_in_memory_is_read_as_its_file_is(prices):
    prices.iloc[5, 1] = np.nan
    returns, long = np.log(prices).diff()[1:], prices.melt(var_name="ticker", ignore_index=False)
    as_text = prices.set_axis(prices.index.strftime("%Y-%m-%d"))[::-1]
    for table in (
        prices,
        prices.reset_index().to_dict("list"),
        as_text,
        prices.to_period("D"),
        long,
        long.set_index("ticker", append=True),
        sg.Dataset(prices),
    ):
        assert_same(sg.read(table), returns)
    assert_same(sg.read(prices[["AAA"]], prices[["BBB", "CCC"]]), returns)


def test_parts_masks_and_rates_in_memory_are_kept():
    trials = np.ma.masked_greater(np.random.default_rng(0).normal(size=(3, 50, 4)), 2.5)
    data = sg.read(trials)
    np.testing.assert_array_equal(measured(data), np.concatenate(trials.filled(np.nan)))
    assert list(data.parts) == list(np.repeat([1, 2, 3], 50))
    assert sg.read(diary(2).set_index(["id", "time"])[list("abcd")]).parts.name == "id"
    given = sg.Dataset(on("h"), groups=list("xxyy"), rate=8, places=pd.DataFrame({"x": [1], "y": [2]}, ["a"]))
    again = sg.read(given)
    assert (again.rate, list(again.groups), again.places.shape) == (8, list("xxyy"), (1, 2))


def test_people_are_parts_when_their_items_stand_in_one_column(read):
    table = diary(6)
    long = table.melt(["id", "time"], list("abcd"), var_name="item")
    assert_same(read(long.to_csv(index=False)), measured(read(table[["id", "time", *"abcd"]].to_csv(index=False))))
