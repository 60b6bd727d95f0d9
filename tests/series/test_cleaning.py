import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import sglsp_core as sg
from sglsp_core.series.cleaning.gaps import cut_long_gaps
from sglsp_core.series.journal import Journal
from tests.series.checks import assert_same, said


def returns_of(prices):
    return np.log(prices).diff()[1:]


def test_auto_takes_log_returns_of_prices_only(read, prices):
    assert_same(read(prices.to_csv(), transform="auto"), returns_of(prices))
    returns = returns_of(prices)
    kelvin = pd.DataFrame({f"t{lag}": 280 + 5 * np.sin((np.arange(400) + lag) * np.pi / 12) for lag in (0, 3)})
    for signal in (returns, 1 + returns, kelvin, 500 + sg.simulate_var(400, clusters=1).frame):
        assert_same(read(signal.to_csv(), transform="auto"), signal)


def test_auto_treats_each_series_of_a_mixed_table_by_its_kind(read, prices):
    mixed = prices.assign(CCC=np.random.default_rng(0).normal(size=60))
    data = read(mixed.to_csv(), transform="auto")
    assert_same(data, returns_of(prices).assign(CCC=mixed["CCC"]))
    assert "left the rest as it is (CCC)" in said(data)


def test_differences(read, prices):
    assert_same(read(prices.to_csv(), transform="difference"), prices.diff()[1:])


def test_no_log_is_taken_of_zero_or_less(read, prices):
    with pytest.raises(sg.DataError, match="above zero"):
        read((prices - 1500).to_csv(), transform="log-return")
    prices.iloc[10, 0] = 0
    data = read(prices.to_csv(), transform="auto")
    assert_same(data, returns_of(prices.where(prices > 0)))
    assert "zero or less as missing, in AAA" in said(data)


def test_a_split_is_pointed_out(read, prices):
    prices.loc["2020-02-03":, "BBB"] /= 4
    assert "unadjusted split, such as BBB on 2020-02-03" in said(read(prices.to_csv(), transform="auto"))


@pytest.mark.parametrize("code", [-200, -99.99, -999, 9999])
def test_missing_codes_are_recognised_and_can_be_overruled(read, prices, code):
    signal = 100 * returns_of(prices)
    signal.iloc[5, 0] = code
    assert_same(read(signal.to_csv()), signal.where(signal != code))
    assert_same(read(signal.to_csv(), missing="none"), signal)


def test_a_code_among_like_values_is_a_value_unless_declared(read, prices):
    signal = 20_000 * returns_of(prices)
    signal.iloc[5, 0] = -200
    assert_same(read(signal.to_csv()), signal)
    assert "Read -200 as missing" in said(read(signal.to_csv(), missing=[-200]))


def test_max_gap_says_which_gaps_are_kept_as_holes(read, prices):
    holed = prices.copy()
    holed.iloc[20:23, 0] = holed.iloc[25:35, 1] = np.nan
    assert_same(read(holed.to_csv()), holed)
    assert_same(read(holed.to_csv(), max_gap=5), holed[["AAA", "CCC"]])
    assert_same(read(holed.to_csv(), max_gap=10), holed)
    assert_same(read(holed.to_csv(), max_gap=0), prices[35:])


@pytest.mark.parametrize(
    ("late", "option", "trimmed"),
    [
        (10, {"max_gap": 5}, True),
        (30, {"max_gap": 5}, False),
        (10, {"gaps": "drop-series"}, False),
        (30, {"gaps": "trim-rows"}, True),
    ],
)
def test_a_late_starter_costs_nothing_unless_told(read, prices, late, option, trimmed):
    holed = prices.copy()
    holed.iloc[:late, 2] = np.nan
    assert_same(read(holed.to_csv()), holed)
    data = read(holed.to_csv(), **option)
    assert_same(data, prices[late:] if trimmed else prices[["AAA", "BBB"]])
    assert "CCC" in said(data)


@given(arrays(bool, (7, 4), fill=st.just(False)))
def test_no_stretch_of_rows_keeps_more_values_than_the_one_chosen(missing):
    missing[2:5, :2] = False
    levels = pd.DataFrame(np.where(missing, np.nan, 1.0))
    stretches = (missing[start:stop] for start, stop in itertools.combinations(range(8), 2))
    sizes = [len(rows) * whole for rows in stretches if (whole := (~rows.any(axis=0)).sum()) > 1 and len(rows) > 1]
    kept = cut_long_gaps(levels, "auto", 0, Journal())
    assert kept.notna().all(axis=None)
    assert kept.size == max(sizes)


def test_empty_weekends_and_holidays_are_dropped_rather_than_filled(read, prices):
    traded = prices.drop(prices.index[8])
    assert_same(read(traded.asfreq("D").to_csv(), transform="auto"), returns_of(traded))
    assert_same(read(returns_of(traded).asfreq("D").to_csv()), returns_of(traded))


def test_a_skip_in_time_is_pointed_out(read, prices):
    assert "skips" not in said(read(prices.to_csv()))
    assert "from 2020-01-15 to 2020-01-30" in said(read(prices.drop(prices.index[10:20]).to_csv()))


def test_notes_stay_brief_for_a_thousand_series(read):
    rng = np.random.default_rng(0)
    values = np.where(rng.random((30, 1000)) < 0.05, np.nan, rng.normal(size=(30, 1000)))
    assert len(said(read(pd.DataFrame(values).add_prefix("s").to_csv()))) < 1200
