"""Files that resemble another kind: loggers and periods, measurements and prices, hours and series."""

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.series.reader import NamedBytes
from tests.series.checks import assert_same, measured, said


def noise(rows, count=4, seed=0):
    return np.random.default_rng(seed).normal(size=(rows, count))


def table(values, step, names="a,b,c,d"):
    return pd.DataFrame(values, pd.date_range("2021-11-03", periods=len(values), freq=step), names.split(",")).round(3)


def files(frames):
    return [NamedBytes(f"{name}.csv", frame.to_csv().encode()) for name, frame in frames.items()]


def long_table(given, label, names):
    return pd.concat(dict(zip(names, given, strict=True)), names=[label, "date"])


@pytest.mark.parametrize("delays", [(0, 2, 5, 9), (0, 15, 30, 45)])
def test_loggers_with_one_heading_go_side_by_side(delays):
    given = table(noise(100), "min")
    logs = {n: given[n].rename("value").shift(delay, "s") for n, delay in zip(given, delays, strict=True)}
    data = sg.read(*files(logs))
    assert list(data.frame) == list(given)
    for name in given:
        np.testing.assert_allclose(measured(data)[name].dropna(), given[name])


def test_rows_of_one_clock_dealt_out_to_two_files_are_joined():
    given, first = table(noise(200), "D"), noise(200, 1)[:, 0] > 0
    assert_same(sg.read(*files({"train": given[first], "test": given[~first]})), given)


def test_tags_that_take_turns_at_even_steps_are_series(read):
    given = table(noise(100), "min")
    log = long_table([given[n].shift(15 * i, "s") for i, n in enumerate(given)], "TagName", list(given))
    assert list(read(log.rename("Value").sort_index(level=1).to_csv()).frame) == list(given)


@pytest.mark.parametrize(
    ("names", "step", "level", "stride", "digits"),
    [
        ("open,close,flow,pressure", "min", 50, 0.5, 2),
        ("open,close,happy,sad", "D", 50, 2.5, 0),
        ("mood,energy,stress,sleep", "B", 50, 2.5, 0),
        ("temp_1m,temp_2m,temp_5m,temp_10m", "h", 12, 0.1, 2),
        ("asset1_temp,asset2_temp,asset3_temp,asset4_temp", "min", 60, 0.3, 2),
    ],
)
def test_measurements_with_a_word_or_calendar_of_the_markets_stay_as_they_are(read, names, step, level, stride, digits):
    for seed in range(4):
        given = table((level + stride * noise(200, seed=seed).cumsum(axis=0)).clip(1, 100), step, names).round(digits)
        assert_same(read(given.to_csv(), transform="auto"), given)


@pytest.mark.parametrize("name", ["stockholm.csv", "livestock.csv"])
def test_a_word_that_only_contains_stock_is_no_evidence(read, name):
    given = table(1000 + 0.2 * noise(300).cumsum(axis=0), "h")
    assert_same(read(given.to_csv(), name=name, transform="auto"), given)


@pytest.mark.parametrize(
    ("names", "file", "levels", "in_doubt"),
    [
        ("taux_fr,taux_de,taux_it,taux_es", "a.csv", 5, False),
        ("US,UK,AU,CA", "policy_rates.csv", 5, False),
        ("well_1,well_2,well_3,well_4", "a.csv", [12, 35, 80, 140], True),
    ],
)
def test_walks_by_amounts_on_working_days_are_differenced(read, names, file, levels, in_doubt):
    given = table(levels + 0.04 * noise(300).cumsum(axis=0), "B", names)
    assert_same(data := read(given.to_csv(), name=file, transform="auto"), given.diff()[1:])
    assert bool(data.warnings) == in_doubt


@pytest.mark.parametrize("names", ["High Yield ETF,Gold ETF,Bond ETF", "taux de change A,taux de change B,C"])
def test_funds_and_exchange_rates_stay_prices(read, prices, names):
    given = (prices / (10 if "ETF" in names else 1000)).set_axis(names.split(","), axis=1)
    np.testing.assert_allclose(read(given.to_csv(), transform="auto").frame, np.log(given).diff()[1:], atol=1e-12)


def test_one_firm_named_like_a_measurement_only_raises_a_doubt(read, prices):
    data = read(prices.set_axis(["American Water", "Sempra", "Exelon"], axis=1).to_csv(), transform="auto")
    np.testing.assert_allclose(data.frame, np.log(prices).diff()[1:], atol=1e-12)
    assert data.warnings


def test_an_open_that_is_not_adjusted_still_belongs_to_its_close(read):
    close = table(100 * np.exp(0.01 * noise(300, 1).cumsum(axis=0)), "B", "AAA")
    bars = pd.DataFrame({"Open": 2 * close["AAA"].shift().bfill(), "Close": close["AAA"], "Trades": noise(300)[:, 1]})
    assert_same(read(bars.to_csv(), name="AAA.csv"), close)


def test_a_low_price_in_whole_units_is_no_rating(read):
    close = table((60 + 3 * noise(40, 1).cumsum(axis=0)).round(), "B", "AAA")
    bars = pd.DataFrame({"High": close["AAA"] + 2, "Low": close["AAA"] - 1, "Close": close["AAA"]})
    assert_same(read(bars.to_csv(), name="AAA.csv", transform="auto"), np.log(close).diff()[1:])


@pytest.mark.parametrize(
    ("heading", "form", "step"),
    [
        ("", "%d,%m,%Y", "D"),
        ("", "%m,%d,%Y", "D"),
        ("", "%Y,%m,%d,%H:%M", "h"),
        ("año,mes,día,hora", "%Y,%m,%d,%H", "h"),
        ("Date,HE", "%Y-%m-%d,%H", "h"),
    ],
)
def test_dates_over_several_columns(read, heading, form, step):
    given = table(noise(150), step, "x1,x2,x3,x4")
    rows = given.set_axis(given.index.strftime(form)).to_csv(header=False).replace('"', "")
    assert_same(read(f"{heading},x1,x2,x3,x4\n" * bool(heading) + rows), given)


@pytest.mark.parametrize("mark", "-–/")
@pytest.mark.parametrize("form", ["%d.%m.%Y %H:%M", "%Y-%m-%d %H:%M", "%d.%m.%Y"])
def test_intervals_with_no_spaces(read, form, mark):
    given = table(noise(60), "h" if "H" in form else "D")
    spans = given.index.strftime(form) + mark + given.index.shift(1).strftime(form)
    assert_same(read(given.set_axis(spans).to_csv()), given)


def test_a_heart_rate_is_no_hour(read):
    people = [table((75 + 6 * noise(40, 2, seed)).round(), "D", "hr,sleep") for seed in range(6)]
    data = read(long_table(people, "subject", range(6)).to_csv())
    np.testing.assert_array_equal(data.frame, pd.concat(people))


@pytest.mark.parametrize("label", ["id", "participante", "student_id"])
def test_a_long_diary_of_a_few_people_comes_in_parts(read, label):
    people = [table((4 + noise(120, seed=seed)).round().clip(1, 7), "D") for seed in range(6)]
    data = read(long_table(people, label, range(6)).to_csv())
    np.testing.assert_array_equal(data.frame, pd.concat(people))
    assert data.parts.nunique() == 6


@pytest.mark.parametrize("code", [32767, 65535, -7999, 1e20, 9.96921e36])
def test_fill_values_are_holes(read, code):
    given = table(10 + noise(60), "D")
    given.iloc[5:50:9, 1] = np.nan
    assert_same(data := read(given.fillna(code).to_csv()), given)
    assert "as missing" in said(data)
