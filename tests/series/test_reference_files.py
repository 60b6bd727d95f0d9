"""Real exports, read with no options and compared with pandas told exactly how to read each."""

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from tests.series.checks import assert_same, measured


def table(path, **options):
    return pd.read_csv(path, index_col=0, parse_dates=True, **options).sort_index()


def returns_of(prices):
    return np.log(prices).diff()[1:]


@pytest.mark.parametrize("name", ["sp100", "sp500"])
def test_wide_prices_with_sectors(reference_data, name):
    prices, sectors = reference_data / f"{name}_prices.csv", reference_data / f"{name}_sectors.csv"
    data = sg.read(prices, groups=sectors)
    assert_same(data, returns_of(table(prices)))
    assert data.groups.to_dict() == pd.read_csv(sectors, index_col=0)["sector"].to_dict()


def test_the_shipped_sectors_cover_the_papers_stocks(reference_data):
    groups = sg.read(reference_data / "sp100_prices.csv").groups
    assert groups.nunique() == 11
    assert "Other" not in set(groups)


@pytest.mark.parametrize("name", ["sim2", "sim6"])
def test_signals_are_left_alone(reference_data, name):
    path = reference_data / "netsim" / f"{name}.csv"
    assert_same(sg.read(path), pd.read_csv(path))


@pytest.mark.parametrize(
    ("name", "field"),
    [
        ("stooq_aapl_us_d", "Close"),
        ("yahoo_bad_YHOO", "Close"),
        ("yfinance_history_tz", "Close"),
        ("nasdaq_HistoricalQuotes", " Close/Last"),
    ],
)
def test_one_ticker(reference_data, name, field):
    path = reference_data / "exports" / f"{name}.csv"
    closes = table(path)[field].astype(str).str.strip(" $").astype(float).tz_localize(None)
    assert_same(sg.read(path), returns_of(closes.to_frame(name)))


@pytest.mark.parametrize(("folder", "field"), [("yahoo_per_ticker", "Adj Close"), ("investing", "Price")])
def test_one_file_for_each_ticker(reference_data, folder, field):
    paths = sorted((reference_data / "exports" / folder).iterdir())
    closes = pd.concat({path.stem: table(path, thousands=",")[field] for path in paths}, axis=1, join="inner")
    assert_same(sg.read(*paths), returns_of(closes))


@pytest.mark.parametrize("order", ["price_ticker", "ticker_price"])
def test_three_header_rows(reference_data, order):
    path = reference_data / "exports" / f"yfinance_multi_{order}.csv"
    # Read as text, since the parser of older pandas can miss the last of 17 digits.
    closes = table(path, header=[0, 1], dtype=object).xs("Adj Close", axis=1, level="Price").astype(float)
    closes.index = pd.DatetimeIndex(closes.index).tz_localize(None)
    assert_same(sg.read(path), returns_of(closes))


def test_long_table_with_a_late_starter(reference_data):
    path = reference_data / "exports" / "long_vega_stocks.csv"
    prices = pd.read_csv(path, parse_dates=["date"]).pivot(index="date", columns="symbol", values="price")
    assert_same(sg.read(path), returns_of(prices[["MSFT", "AMZN", "IBM", "GOOG", "AAPL"]]))


def test_workbook_with_more_series_than_rows(reference_data):
    path = reference_data / "exports" / "excel_taiwan_wide.xlsx"
    prices = pd.read_excel(path, index_col=0, engine="calamine")
    returns = returns_of(prices)
    assert_same(data := sg.read(path), returns.loc[:, returns.count() >= 30])
    assert "3716.TW" in data.warnings[0]


def assert_keeps_known_values(data, known, shape):
    assert data.frame.shape == shape
    known = known.loc[data.frame.index, data.frame.columns]
    np.testing.assert_allclose(measured(data), known)
    assert ((data.frame >= known.min()) & (data.frame <= known.max())).all(axis=None)


def test_air_quality(reference_data):
    path = reference_data / "messy" / "AirQualityUCI.csv"
    known = pd.read_csv(path, sep=";", decimal=",", na_values=["-200", "-200,0"]).dropna(subset="Date")
    known.index = pd.to_datetime(known["Date"] + known["Time"], format="%d/%m/%Y%H.%M.%S")
    assert_keeps_known_values(sg.read(path), known, (9357, 13))


def test_industry_portfolios(reference_data):
    path = reference_data / "messy" / "49_Industry_Portfolios.CSV"
    known = pd.read_csv(path, skiprows=11, nrows=1074, index_col=0).rename(columns=str.strip)
    known.index = pd.to_datetime(known.index.astype(str), format="%Y%m")
    assert_keeps_known_values(sg.read(path), known.mask(known == -99.99), (1074, 49))
    assert sg.read(path, gaps="trim-rows").frame.shape[1] == 49


def test_persistent_pollution_is_not_taken_for_prices(reference_data):
    path = reference_data / "messy" / "beijing_pm25.csv"
    assert_keeps_known_values(sg.read(path), table(path), (35064, 12))
    assert_keeps_known_values(sg.read(path, max_gap=100), table(path), (31732, 10))


def test_temperatures_are_not_taken_for_prices(reference_data):
    path = reference_data / "known" / "molene_temp.csv"
    assert_same(data := sg.read(path, groups=path.with_suffix(".places.csv")), table(path))
    assert not data.warnings
    assert data.places.shape == (32, 2)
