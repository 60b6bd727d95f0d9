import io

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.series.reader import NamedBytes, ReadOptions, read_files, read_groups
from tests.series.checks import assert_same, said


def with_rows(frame, at, *rows):
    lines = frame.to_csv().splitlines()
    return "\n".join([*lines[:at], *rows, *lines[at:]])


def bars(frame):
    """Columns (field, ticker) as yfinance gives them, with ``frame`` as the adjusted close."""
    fields = {"Open": frame + 1, "High": frame + 3, "Low": frame - 3, "Close": frame + 2, "Adj Close": frame}
    return pd.concat({**fields, "Volume": (frame * 7).round()}, axis=1, names=["Price", "Ticker"])


def flat(frame, pattern):
    return frame.set_axis([pattern.format(*name) for name in frame], axis=1).to_csv()


def excel(frame):
    frame.to_excel(buffer := io.BytesIO())
    return buffer.getvalue()


def long(frame):
    return frame.rename_axis(columns="Symbol").stack().rename("Value").reset_index()


def files(**frames):
    return [NamedBytes(f"{name}.csv", frame.to_csv().encode()) for name, frame in frames.items()]


LAYOUTS = {
    "titles": lambda f: with_rows(f, 0, "Prices, daily", "Exported,2020-05-01", "Rows,60", "2020", ""),
    "footers": lambda f: with_rows(f, 61, "Total,1,2,3", "", "Source: us, 2020"),
    "units": lambda f: with_rows(f, 1, ",USD,EUR,JPY"),
    "codes": lambda f: with_rows(f, 1, "code,101,102,103"),
    "sectors above": lambda f: with_rows(f, 0, "Sector,Tech,Oil,Food"),
    "comment inside": lambda f: with_rows(f, 30, "# restarted, again, today, sorry", ",,,"),
    "header again": lambda f: with_rows(f, 30, "Date,AAA,BBB,CCC"),
    "row numbers": lambda f: f.reset_index().to_csv(),
    "row names of R": lambda f: f.reset_index().to_csv(index_label=False),
    "date last": lambda f: f.assign(Date=f.index).to_csv(index=False),
    "text and constants": lambda f: f.assign(Remark="fine", One=1, Empty=np.nan, Year=2020).to_csv(),
    "newest first": lambda f: f[::-1].to_csv(),
    "shuffled": lambda f: f.sample(frac=1, random_state=0).to_csv(),
    "dates across": lambda f: f.T.to_csv(),
    "dates across after text": lambda f: f.T.assign(Unit="USD").set_index("Unit", append=True).to_csv(),
    "dates across below details": lambda f: "Source,us\nUpdated,2024-01-01\n\n" + f.T.to_csv(),
    "long with row numbers": lambda f: long(f).rename_axis("No").to_csv(),
    "a table for each ticker": lambda f: "".join(f"{n}\n{f[n].rename('Close').to_csv()}\n" for n in f),
    "terminal pairs": lambda f: (
        "AAA,,BBB,,CCC,\n" + pd.concat([f[n].rename("PX_LAST").reset_index() for n in f], axis=1).to_csv(index=False)
    ),
    "long": lambda f: long(f).to_csv(index=False),
    "long by symbol": lambda f: long(f).sort_values("Symbol").assign(Unit="USD").to_csv(),
    "long bars": lambda f: bars(f).stack().to_csv(),
    "long with a field column": lambda f: bars(f).stack().stack().to_csv(),
    "long parquet": lambda f: bars(f).stack().to_parquet(),
    "field then ticker": lambda f: bars(f).to_csv(),
    "ticker then field": lambda f: bars(f).swaplevel(axis=1).sort_index(axis=1).to_csv(),
    "closes only": lambda f: bars(f)[["Adj Close"]].to_csv(),
    "merged cells": lambda f: excel(bars(f)),
    "two levels in parquet": lambda f: bars(f).to_parquet(),
    "suffixes": lambda f: flat(bars(f), "{1}.{0}"),
    "prefixes": lambda f: flat(bars(f), "{0}_{1}"),
    "tuples": lambda f: flat(bars(f), "('{0}', '{1}')"),
    "terminal": lambda f: ",AAA,BBB,CCC\n" + f.set_axis(["PX_LAST"] * 3, axis=1).to_csv(),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_give_the_same_table(read, prices, name):
    assert_same(read(LAYOUTS[name](prices)), prices)


@pytest.mark.parametrize(
    "names",
    [
        ["NA", "7203", "0050"],
        ["1301", "1332", "2002"],
        ["LOW", "OPEN", "T"],
        ["é", "Ж, ж", "株"],
        ["null", "nan", "N/A"],
    ],
)
@pytest.mark.parametrize("layout", ["dated", "undated", "long"])
def test_names_stay_as_typed(read, prices, names, layout):
    frame = prices.set_axis(names, axis=1)
    content = long(frame).to_csv(index=False) if layout == "long" else frame.to_csv(index=layout == "dated")
    assert_same(read(content), frame.reset_index(drop=True) if layout == "undated" else frame)


def test_tables_without_dates(read, prices):
    expected = prices.reset_index(drop=True)
    assert_same(read(expected.to_csv()), expected)
    assert_same(read(expected.to_csv(index=False) + "Total,1,2,3\n"), expected)
    assert_same(read(expected.set_axis(np.arange(60) * 0.72).to_csv(index_label="time (s)")), expected)
    assert_same(read(expected.T.to_csv(header=False), transpose=True), expected)
    assert_same(read(long(expected.rename_axis("t")).to_csv(index=False)), expected)
    numbered = pd.DataFrame(prices.to_numpy())
    for index in (True, False):
        assert_same(read(numbered.to_csv(index=index)), numbered.rename(columns=str))


def test_two_levels_of_names_are_joined(read, prices):
    levels = pd.MultiIndex.from_tuples([("North", "wind"), ("North", "rain"), ("South", "wind")])
    data = read(prices.set_axis(levels, axis=1).to_csv())
    assert_same(data, prices.set_axis(["North wind", "North rain", "South wind"], axis=1))


def test_each_column_may_have_its_own_dates(read, prices):
    pairs = [prices["AAA"].reset_index(), prices["BBB"].drop(prices.index[5]).reset_index()]
    data = read(pd.concat(pairs, axis=1).to_csv(index=False))
    assert_same(data, prices[["AAA", "BBB"]].drop(prices.index[5]))


def test_stacked_tables(read, prices):
    content = f"Prices\n{prices.to_csv()}\nDoubled\n{(2 * prices).to_csv()}"
    assert_same(read(content), prices)
    assert_same(read(content, table="Doubled"), 2 * prices)
    assert_same(read(content, table=2), 2 * prices)


def test_duplicate_names_and_dates_are_reported(read, prices):
    data = read(prices.set_axis(["A", "A", "A (2)"], axis=1).to_csv() + "2020-01-02,1,2,3\n")
    assert list(data.frame) == ["A", "A (3)", "A (2)"]
    assert data.frame.iloc[0].tolist() == [1, 2, 3]
    assert "duplicate names: A" in said(data)
    assert "duplicate time, such as 2020-01-02" in said(data)
    with pytest.raises(sg.DataError, match="repeat a time"):
        read(pd.concat([prices, prices + 1]).to_csv())


def test_the_field_can_be_chosen(read, prices):
    content = bars(prices).to_csv()
    assert_same(read(content, field="close"), prices + 2)
    assert read(content, field="all").frame.shape == (60, 18)
    with pytest.raises(sg.DataError, match='no field "Bid"'):
        read(content, field="Bid")


def test_one_file_for_each_ticker(prices):
    tables = {name: bars(prices).xs(name, axis=1, level=1) for name in prices}
    assert_same(sg.read(*files(**tables), transform="none"), prices)


def test_a_single_ticker_is_named_by_its_header_or_symbol_column(read, prices):
    for content in (bars(prices[["BBB"]]).to_csv(), bars(prices[["BBB"]]).stack().to_csv()):
        assert_same(read(content), prices[["BBB"]])


def test_a_negative_adjusted_close_gives_way_to_the_close(read, prices):
    table = bars(prices).xs("AAA", axis=1, level=1).assign(**{"Adj Close": -prices["AAA"]})
    data = read(table.to_csv(), name="AAA.csv")
    assert_same(data, prices[["AAA"]] + 2)
    assert "Passed over the adjusted close" in said(data)


def test_returns_span_the_days_on_which_another_market_was_closed(prices):
    coin = prices[["CCC"]].resample("D").interpolate()
    holiday = prices.index[7]
    data = sg.read(*files(a=prices[["AAA"]].drop(holiday), b=prices[["BBB"]], c=coin))
    assert_same(data, np.log(prices.drop(holiday)).diff()[1:])


def test_files_of_following_periods_are_joined(prices):
    assert_same(sg.read(*files(late=prices[30:], early=prices[:30]), transform="none"), prices)


def test_files_that_cannot_be_lined_up_are_refused(prices):
    undated = prices.reset_index(drop=True)
    with pytest.raises(sg.DataError, match=r"No dates were found in b\.csv"):
        sg.read(*files(a=prices, b=undated))
    with pytest.raises(sg.DataError, match="rows do not match"):
        sg.read(*files(a=undated, b=undated[:50]))


def test_the_result_tells_its_guesses_and_they_read_the_same(prices):
    content = bars(prices).to_csv(sep=";", decimal=",", date_format="%d.%m.%Y").encode()
    reading = read_files([NamedBytes("a.csv", content)], ReadOptions())
    assert reading.guessed == ReadOptions(
        transform="log-return",
        time_column="Date",
        header=1,
        field="Adj Close",
        day_first=True,
        decimal=",",
        separator="semicolon",
        encoding="utf-8",
        transpose=False,
        missing=(),
    )
    assert reading.fields == ("Open", "High", "Low", "Close", "Adj Close", "Volume")
    assert_same(read_files([NamedBytes("a.csv", content)], reading.guessed).dataset, reading.dataset.frame)


def test_series_and_dates_are_picked_before_cleaning(prices):
    prices.loc[:"2020-01-31", "CCC"] = np.nan
    options = ReadOptions(transform="none", series=("AAA", "CCC"), start="2020-02", end="2020-02")
    reading = read_files(files(a=prices), options)
    assert_same(reading.dataset, prices.loc["2020-02", ["AAA", "CCC"]])
    assert reading.series == ("AAA", "BBB", "CCC")
    assert reading.span == (prices.index[0].date(), prices.index[-1].date())


@pytest.mark.parametrize(
    "text",
    [
        'AAA,Tech\nBBB,"Oil, gas"\n',
        "name;group\nAAA;Tech\nBBB;Oil, gas\n",
        'ticker,name,sector\nAAA,3 A Inc.,Tech\nBBB,B Corp,"Oil, gas"\nZZZ,Z 2000,Food\n',
        "Sektor\tKürzel\nTech\taaa\nOil, gas\tbbb\n",
    ],
)
def test_groups_from_a_file(read, prices, text):
    data = read(prices.to_csv(), groups=NamedBytes("groups.csv", text.encode()))
    assert data.groups.to_dict() == {"AAA": "Tech", "BBB": "Oil, gas", "CCC": "Other"}


def test_groups_that_do_not_fit_are_refused(read, prices):
    with pytest.raises(sg.DataError, match="same names"):
        read(prices.to_csv(), groups={"X": "Tech"})
    with pytest.raises(sg.DataError, match="in both"):
        read_groups(NamedBytes("groups.csv", b"A,x\nA,y\n"))


def test_well_known_tickers_get_their_sectors(read, prices):
    data = read(prices.set_axis(["XOM", "BRK.B", "ZZZZ"], axis=1).to_csv())
    assert list(data.groups) == ["Energy", "Financials", "Other"]
    assert "shipped list" in said(data)
    assert read(prices.set_axis(["T", "V", "P"], axis=1).to_csv()).groups is None


def test_units_under_a_tickers_fields_are_not_its_name(read, prices):
    table = bars(prices).xs("AAA", axis=1, level=1)
    assert_same(read(with_rows(table, 1, ",$,$,$,$,$,shares"), name="AAA.csv"), prices[["AAA"]])


def test_a_misspelt_symbol_joins_its_series_but_a_rival_does_not(read, prices):
    data = read(long(prices).to_csv(index=False).replace("AAA", "aaa.", 1))
    assert_same(data, prices)
    assert '"aaa."' in said(data)
    rivals = prices.set_axis(["a", "A", "b"], axis=1)
    assert_same(read(long(rivals).to_csv(index=False)), rivals)


def test_symbols_that_never_share_a_time_are_not_mixed_into_one_series(read, prices):
    rows = long(prices)
    rows["Date"] += pd.to_timedelta(rows.index % 3, unit="s")
    assert_same(read(rows.to_csv(index=False)), prices)


def test_lowes_is_not_a_field(read, prices):
    lowes = prices[["AAA"]].set_axis(["LOW"], axis=1)
    assert_same(read(bars(lowes).to_csv()), lowes)


@pytest.mark.parametrize("names", [["Close", "Volume", "Trades"], ["Close (USD)", "Open (USD)", "Volume"]])
def test_a_close_with_few_other_fields_is_still_one_security(read, prices, names):
    assert_same(read(prices.set_axis(names, axis=1).to_csv(), name="AAA.csv"), prices[["AAA"]])


def test_bars_with_no_header_are_known_by_how_they_move(read, prices):
    close, opening = prices["AAA"], prices["AAA"].shift().bfill()
    high, low = np.maximum(close, opening) + 1, np.minimum(close, opening) - 1
    content = pd.concat([opening, high, low, close, prices["BBB"]], axis=1).to_csv(header=False)
    assert_same(read(content, name="AAA.csv"), prices[["AAA"]])
    stocks = pd.concat([prices["BBB"], 3 * close, close / 3, prices["CCC"]], axis=1).to_csv(header=False)
    assert read(stocks).frame.shape == (60, 4)


def test_years_across_the_top(read, prices):
    yearly = prices.set_axis(pd.date_range("1960", periods=60, freq="YS"))
    table = yearly.set_axis(yearly.index.year).T.assign(Unit="USD").set_index("Unit", append=True)
    assert_same(read("Source,us\n\nUpdated,2024-01-01\n\n" + table.to_csv()), yearly)


def test_years_and_quarters(read, prices):
    quarterly = prices.set_axis(pd.date_range("2000", periods=60, freq="QS"))
    table = quarterly.assign(Year=quarterly.index.year, Quarter=quarterly.index.quarter)
    assert_same(read(table.to_csv(index=False)), quarterly)


@pytest.mark.parametrize("separator", [",", "\t"])
@pytest.mark.parametrize("dates", ["%Y-%m-%d", "%Y%m%d"])
@pytest.mark.parametrize("names", [["7203", "0050", "AAPL"], ["S&P 500", "FTSE 100", "DAX"]])
def test_digits_in_the_symbols_of_a_long_table_lose_no_rows(read, prices, names, dates, separator):
    frame = prices.set_axis(names, axis=1)
    rows = frame.melt(var_name="Symbol", ignore_index=False).reset_index()[["Symbol", "Date", "value"]]
    assert_same(read(rows.to_csv(index=False, sep=separator, date_format=dates)), frame)
