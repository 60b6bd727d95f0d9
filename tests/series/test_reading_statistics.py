"""Tables as statistical offices and central banks publish them."""

import io

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.series.reader import NamedBytes
from tests.series.checks import assert_same, said


@pytest.fixture
def monthly():
    values = np.random.default_rng(0).normal(7, 1, (48, 3)).round(1)
    return pd.DataFrame(values, pd.date_range("1998", periods=48, freq="MS"), ["AT", "BE", "DK"])


@pytest.mark.parametrize(("separator", "mark"), [(";", "."), ("\t", "."), (",", "."), (";", ","), ("\t", ",")])
def test_a_mark_beside_whole_hundreds_is_for_thousands(read, monthly, separator, mark):
    counts = (monthly * [143, 351, 42]).round()
    content = counts.map(lambda count: f"{count:,.0f}".replace(",", mark)).to_csv(sep=separator)
    assert_same(data := read(content), counts)
    assert "Set decimal" in said(data)
    assert read(content, decimal=mark).frame["BE"].max() < 10


def test_thousands_points_that_a_spreadsheet_took_for_decimal_ones(read, monthly):
    counts = (monthly * [143, 351, 42]).round()
    stored = counts.where(counts < 1000, counts / 1000)
    stored.to_excel(book := io.BytesIO())
    assert_same(data := read(book.getvalue()), counts)
    assert "for one of thousands in AT and BE" in said(data)
    assert_same(read(book.getvalue(), decimal="."), stored)
    spiked = stored.where(stored < 100, stored + 0.125)
    assert_same(read(spiked.to_csv()), spiked)


def test_three_decimals_beside_a_column_of_counts_stay_decimals(read, monthly):
    table = (monthly * [1.431, 3.517, 42]).round({"AT": 3, "BE": 3, "DK": 0})
    assert_same(data := read(table.astype({"DK": int}).to_csv(float_format="%.3f")), table)
    assert "Set decimal" in said(data)


@pytest.mark.parametrize("flag", [" e", " bep", " P", " x", "p", " (r)", "*", " [e]", "r", "†"])
def test_a_flag_does_not_hide_its_number(read, monthly, flag):
    cells = monthly.astype(str)
    cells.iloc[::5] += flag
    cells.iloc[7, 0], cells.iloc[8, 1] = ":", ": c"
    monthly.iloc[7, 0] = monthly.iloc[8, 1] = np.nan
    for content in (cells.to_csv(sep="\t"), cells.T.to_csv(sep="\t")):
        assert_same(data := read(content), monthly)
        assert "dropped the flag" in said(data)


def test_maturities_are_names_and_not_flagged_numbers(read, monthly):
    table = monthly.set_axis(["3 mo", "2 yr", "10 Yr"], axis=1)
    assert_same(read(table.stack().to_csv()), table)
    assert_same(read(table.to_csv(index=False)), table.reset_index(drop=True))


@pytest.mark.parametrize("layout", ["wide", "long", "across", "annual first", "by frequency", "mostly annual"])
def test_annual_rows_are_left_out_of_quarterly_ones(read, monthly, layout):
    quarterly = monthly.set_axis(pd.date_range("2008", periods=48, freq="QS"))
    quarters = quarterly.set_axis(quarterly.index.to_period("Q").strftime("%Y-Q%q"))
    years = pd.concat([monthly, monthly])[: 90 if layout == "mostly annual" else 12]
    years = years.set_axis([str(2020 - len(years) + year) for year in range(len(years))])
    mixed = pd.concat([years, quarters]).rename_axis("TIME")
    flagged = pd.concat({"A": quarterly[::4] + 1, "Q": quarterly}, names=["freq", "date"])
    content = {
        "wide": mixed.sort_index(),
        "long": mixed.melt(var_name="LOCATION", ignore_index=False),
        "across": mixed.sort_index().T,
        "by frequency": flagged.melt(var_name="geo", ignore_index=False),
    }.get(layout, mixed)
    assert_same(data := read(content.to_csv()), quarterly)
    assert "Kept the quarterly rows" in said(data)


@pytest.mark.parametrize("form", ["%qQ%Y", "%qQ%y", "%yQ%q", "Q%q '%y", "%Y.Q%q", "%Y-T%q", "%YK%q"])
def test_other_ways_to_write_a_quarter(read, monthly, form):
    quarters = pd.period_range("2001", periods=48, freq="Q")
    mixed = pd.concat([monthly.set_axis(quarters.strftime(form)), monthly[:12].set_axis(range(2001, 2013))])
    assert_same(read(mixed.to_csv()), monthly.set_axis(quarters.to_timestamp()))


@pytest.mark.parametrize("whole_year", ["Total", ""])
@pytest.mark.parametrize("merged", [False, True])
def test_the_years_own_row_is_left_out_of_numbered_quarters(read, monthly, whole_year, merged):
    rows = pd.MultiIndex.from_product([range(2001, 2010), [1, 2, 3, 4, whole_year]], names=["Year", "Quarter"])
    table = monthly[:45].set_axis(rows).reset_index()
    table["Year"] = table["Year"].astype(str).where((table["Quarter"] == 1) | (not merged))
    expected = monthly[:45][np.arange(45) % 5 < 4].set_axis(pd.date_range("2001", periods=36, freq="QS"))
    assert_same(read(table.to_csv(index=False)), expected)


@pytest.mark.parametrize("form", ["X%Y", "Y%Y", "%Y [YR%Y]", "X%Y.%m.%d"])
def test_dates_across_the_top_may_be_dressed_as_names(read, monthly, form):
    yearly = monthly.set_axis(pd.date_range("1970", periods=48, freq="YS"))
    assert_same(read(yearly.set_axis(yearly.index.strftime(form)).T.to_csv()), yearly)


@pytest.mark.parametrize(
    "columns",
    [
        {"YR": "%Y", "MON": "%m"},
        {"Mon": "%b", "Year": "%Y"},
        {"YY": "%y", "MM": "%m"},
        {"Year": "%Y", "Period": "M%m"},
        {"iyear": "%Y", "imonth": "%m"},
    ],
    ids=" ".join,
)
def test_a_year_beside_a_month_is_a_date(read, monthly, columns):
    parts = pd.DataFrame({name: monthly.index.strftime(form) for name, form in columns.items()}, monthly.index)
    assert_same(read(parts.join(monthly).to_string(index=False)), monthly)


def test_a_year_and_month_need_no_header(read, monthly):
    table = monthly.set_axis([monthly.index.year, monthly.index.month])
    assert_same(read(table.to_csv(header=False)), monthly.set_axis(["x1", "x2", "x3"], axis=1))


def grid(series, months="%b"):
    names = series.index[:12].strftime(months)
    return pd.DataFrame(series.to_numpy().reshape(-1, 12), pd.Index(range(1998, 2002), name="Year"), names)


@pytest.mark.parametrize(
    "written",
    [
        lambda s: grid(s).assign(Annual=grid(s).mean(axis=1), DJF=1.5).to_csv(),
        lambda s: "Anomalies\n" + grid(s, "%B")[::-1].to_csv(),
        lambda s: grid(s, "%m").to_csv(),
        lambda s: grid(s).set_axis(list("JFMAMJJASOND"), axis=1).to_csv(),
        lambda s: grid(s).set_axis(["DJFMAMJJASONDJ"[i : i + 3] for i in range(12)], axis=1).to_csv(),
        lambda s: grid(s).rename_axis(None).to_string().replace("  ", "\xa0\xa0", 9),
        lambda s: grid(s).T.to_csv(),
        lambda s: grid(s).to_csv(header=False),
        lambda s: grid(s).reset_index().astype(float).iloc[:, ::-1].to_csv(index=False),
        lambda s: f"1998 2001\n{grid(s).to_csv(sep=' ', header=False)}-99.99\nAn index\n",
    ],
    ids=[
        "with summaries",
        "newest first",
        "numbered",
        "initials",
        "seasons",
        "aligned",
        "years across",
        "no header",
        "backwards",
        "NOAA",
    ],
)
def test_a_grid_of_years_by_months_is_one_series(monthly, written):
    files = [NamedBytes(f"{name}.csv", written(monthly[name]).encode()) for name in monthly]
    assert_same(sg.read(*files, transform="none"), monthly)


def test_a_water_year_begins_in_the_october_before(read, monthly):
    flow = monthly["AT"].shift(-3, freq="MS")
    assert_same(data := read(grid(flow).to_csv(), name="AT.csv"), flow.to_frame())
    assert "Oct, Nov and Dec in the year before" in said(data)


def test_the_last_year_of_a_grid_may_be_unfinished(read, monthly):
    content = grid(monthly["AT"]).to_csv(sep=" ").rsplit(" ", 3)[0]
    assert_same(read(content, name="AT.txt"), monthly[["AT"]][:-3])


def test_a_time_column_that_is_given_overrules_the_layout(read, monthly):
    years = grid(monthly["AT"])
    assert_same(read(years.to_csv(), time_column="Year"), years.set_axis(monthly.index[::12]))
    table = monthly.rename_axis("Start date").assign(**{"End date": monthly.index.shift(1)})
    content = table[["AT", "End date", "BE"]].to_csv()
    assert_same(read(content, time_column="End date"), monthly[["AT", "BE"]].shift(1, freq="MS"))


@pytest.mark.parametrize(("name", "days"), [("DOY", 1), ("day", 1), ("Week", 7)])
def test_a_year_beside_a_count_through_the_year_is_a_date(read, monthly, name, days):
    content = monthly.assign(Year=2001, **{name: np.arange(48) + 1}).to_csv(index=False)
    assert_same(read(content), monthly.set_axis(pd.date_range("2001", periods=48, freq=f"{days}D")))


def test_seasons_are_not_the_names_of_series(read, monthly):
    data = read(
        monthly.assign(SEAS=["DJF", "MAM", "JJA", "SON"] * 12, YR=np.arange(48) // 4 + 1990).to_csv(index=False)
    )
    assert np.array_equal(data.frame, monthly)


def test_named_months_are_kept_before_quarters_and_years(read, monthly):
    periods = [*map(str, range(1998, 2002)), *monthly.index[::3].to_period("Q").strftime("%Y Q%q")]
    table = pd.concat([monthly[:20].set_axis(periods), monthly.set_axis(monthly.index.strftime("%Y %b").str.upper())])
    assert_same(read(table.to_csv()), monthly)


def test_eurostat_rows_are_named_by_the_part_that_differs(read, monthly):
    content = monthly.add_prefix("M,PC,").T.rename_axis("freq,unit,geo\\TIME_PERIOD").to_csv(sep="\t")
    assert_same(read(content), monthly)


def test_a_column_may_be_flagged_throughout(read, monthly):
    assert_same(read(monthly.assign(BE=monthly["BE"].astype(str) + " e").to_csv()), monthly)


@pytest.mark.parametrize(("separator", "scale"), [(";", 10), (";", 42), ("\t", 42)])
def test_whole_numbers_in_another_column_show_thousands_points_too(read, monthly, separator, scale):
    counts = (monthly * [351, 351, scale]).round()
    assert_same(read(counts.map(lambda count: f"{count:,.0f}".replace(",", ".")).to_csv(sep=separator)), counts)


def test_grids_in_one_table_are_told_apart_by_a_column(read, monthly):
    monthly.iloc[-3:] = np.nan
    assert_same(read(pd.concat({name: grid(monthly[name]) for name in monthly}).to_csv()), monthly[:-3])


def test_rows_are_named_by_as_many_columns_as_it_takes(read, monthly):
    places = pd.DataFrame({"Province": ["", "East", "West"], "Country": ["Al", "Be", "Be"], "Lat": [4.5, 6.5, 7.1]})
    table = places.join(monthly.T.reset_index(drop=True)).assign(Total=[1.5, 2.5, 3.5])
    for content in (table.to_csv(index=False), table.iloc[:, ::-1].to_csv(index=False, float_format="%.3E")):
        assert_same(data := read(content), monthly.set_axis(["Al", "Be East", "Be West"], axis=1))
        assert "Lat" in said(data)
        assert "Total" in said(data)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("shape", [(3, 48), (40, 30), (1, 48)])
def test_a_row_for_each_series_gets_a_hint(read, shape, header):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=shape)).add_prefix("t").add_prefix("ROI", axis=0)
    try:
        told = said(read(table.to_csv(header=header)))
    except sg.DataError as error:
        told = str(error)
    assert "Set transpose to true" in told
    assert list(read(table.to_csv(header=header), transpose=True).frame) == list(table.index)


@pytest.fixture
def yields():
    steps = np.random.default_rng(0).normal(0, 0.04, (200, 4))
    walks = pd.DataFrame(steps.cumsum(axis=0), pd.bdate_range("2020", periods=200), list("wxyz"))
    return (walks - walks.min() + [0, 0.5, 2, 3]).round(2)


@pytest.mark.parametrize(
    ("names", "shift"),
    [
        ("w,x,y,z", 0),
        ("w,x,y,z", 0.02),
        ("w,x,y,z", -0.7),
        ("w,x,y,z", -3.3),
        ("3 Mo,2 Yr,10 Yr,30 Yr", 2),
        ("DGS1,DGS2,DGS10,AAA", 2),
        ("IG spread,HY spread,EM spread,Yield", 100),
    ],
)
def test_yields_and_spreads_are_all_differenced(read, yields, names, shift):
    table = (yields + shift).round(2).set_axis(names.split(","), axis=1)
    np.testing.assert_allclose(read(table.to_csv(), transform="auto").frame, table.diff()[1:], atol=1e-12)


def test_yields_far_from_zero_are_told_by_what_is_said_of_the_whole_table(read, yields):
    table = (yields + 3).round(2)
    steps = table.diff()[1:]
    assert "It is unclear" in said(read(table.to_csv(), name="spreadsheet.csv", transform="auto"))
    assert not read(table.to_csv(), name="spreads.csv", transform="auto").warnings
    for name, content, expected in (
        ("treasury.csv", table.to_csv(), steps),
        ("a.csv", table.rename_axis(index="date", columns="country").stack().rename("yield").to_csv(), steps),
        ("a.csv", (table.astype(str) + "%").to_csv(), steps / 100),
    ):
        np.testing.assert_allclose(read(content, name=name, transform="auto").frame, expected, atol=1e-12)


def test_beside_prices_a_spread_is_differenced_rather_than_left_as_a_level(read, yields):
    table = yields.assign(w=yields["w"] - 0.4, y=100 * np.exp(yields["y"] / 4), z=900 * np.exp(yields["z"] / 4))
    table = table.rename(columns={"x": "10Y"})
    expected = table.assign(y=np.log(table["y"]), z=np.log(table["z"])).diff()[1:]
    np.testing.assert_allclose(read(table.to_csv(), transform="auto").frame, expected, atol=1e-12)


def test_only_prices_are_said_to_have_returns(read, monthly, prices):
    assert "Took differences of logs." in said(read(monthly.to_csv(), transform="log-return"))
    assert "Took log returns." in said(read(prices.to_csv(), transform="log-return"))


def test_transform_codes_are_followed_unless_overruled(read, monthly):
    x = monthly["AT"]
    table = pd.DataFrame({f"c{code}": x for code in range(1, 8)})
    header, *rows = table.to_csv(index_label="sasdate").splitlines()
    content = "\n".join([header, "factors,0,1,1,0,0,1,0", "Transform:,1,2,3,4,5,6,7", *rows])
    logs = np.log(x)
    expected = [x, x.diff(), x.diff().diff(), logs, logs.diff(), logs.diff().diff(), (x / x.shift() - 1).diff()]
    np.testing.assert_allclose(read(content, transform="auto").frame, np.column_stack(expected)[2:], atol=1e-12)
    assert_same(read(content, transform="none"), table)


def test_a_series_with_no_transform_code_does_not_cost_the_others_theirs(read, monthly):
    content = "sasdate,AT,BE,DK\nTransform:,2.0E+00,n/a,4\n" + monthly.to_csv(header=False)
    expected = monthly.assign(AT=monthly["AT"].diff(), DK=np.log(monthly["DK"]))[1:]
    assert_same(read(content, transform="auto"), expected)
