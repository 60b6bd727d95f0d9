import datetime as dt

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.common.files import DATA_FOLDER
from sglsp_core.series.examples import EXAMPLE_YEARS
from tests.series.checks import assert_same, said


def test_the_example_opens_on_five_years_of_log_returns_with_sectors():
    data = sg.example("stocks")
    prices = pd.read_csv(DATA_FOLDER / "stock_prices.csv.gz", index_col=0, parse_dates=True)["2013":"2017"]
    assert data.frame.shape == (1258, 20)
    assert_same(data, np.log(prices).diff()[1:])
    assert data.groups["XOM"] == "Energy"
    assert "Other" not in set(data.groups)
    assert "not for trading" in said(data)


def test_the_stated_years_are_those_shipped():
    days = sg.example(start="1900", end="2100").frame.index
    assert (days[0].year, days[-1].year) == EXAMPLE_YEARS


def test_the_end_is_included():
    assert sg.example(end=dt.date(2014, 3, 4)).frame.index[-1] == pd.Timestamp("2014-03-04")


def test_the_weather_is_a_year_of_even_hours_grouped_by_quantity():
    data = sg.example("weather")
    assert data.frame.shape == (8730, 18)
    assert np.isfinite(data.frame.to_numpy()).all()
    assert (np.diff(data.frame.index) == np.timedelta64(1, "h")).all()
    assert data.groups["Dew point JFK"] == "Dew point"
    assert data.groups.value_counts().tolist() == [3] * 6
    # The source's first report, at 06:00 UTC.
    assert data.frame.loc["2013-01-01 01:00", ["Temperature EWR", "Pressure EWR"]].tolist() == [39.02, 1012]


def test_the_weather_keeps_its_daily_cycle_and_rare_events():
    frame = sg.example("weather").frame
    assert 13 <= frame["Temperature EWR"].groupby(frame.index.hour).mean().idxmax() <= 15
    assert 0.02 < (frame["Precipitation JFK"] > 0).mean() < 0.1


@pytest.mark.parametrize(("start", "end"), [("2013", "2013"), ("2013-02", "2013-02"), ("2013-06-02", "2013-08-31")])
def test_the_weather_notes_count_every_value_that_was_changed_in_the_period(start, end):
    data = sg.example("weather", start=start, end=end)
    shipped = pd.read_csv(DATA_FOLDER / "weather.csv.gz", index_col=0, parse_dates=True)[start:end]
    assert data.observed.equals(data.frame == shipped)
    assert f"Marked {(data.frame != shipped).to_numpy().sum():,} values" in said(data)
    assert ("1,048 mph" in said(data)) == (shipped["Wind EWR"].max() > 1000)
    assert data.frame["Wind EWR"].max() < 50


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "bonds"}, "stocks, weather"),
        ({"name": "weather", "start": "2014"}, "within 2013"),
        ({"start": "2030", "end": "2031"}, "1990 to 2022"),
        ({"start": "2015-13-01"}, "not a date"),
        ({"start": "2019"}, "after end"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(sg.DataError, match=message):
        sg.example(**options)
