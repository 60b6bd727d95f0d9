import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from tests.series.checks import assert_same, said


def dated(*days):
    return "Date;A\n" + "".join(f"{day};{value}.5\n" for value, day in enumerate(days))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("$1,234.50", 1234.5),
        ("-$3.5", -3.5),
        ("$(3.5)", -3.5),
        ("(1,000.5)", -1000.5),
        ("3.5-", -3.5),
        ("−3.5", -3.5),
        ("1.5e-3", 0.0015),
        ("12.5%", 0.125),
        ("1'234.5", 1234.5),
        ("1,23,456.5", 123456.5),
        ("22.5K", 22500),
        ("EUR 4.5", 4.5),
        ('="4.5"', 4.5),
        ("１２.５", 12.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5 €", 1234.5),
        ("-0,125", -0.125),
    ],
)
def test_spellings_of_numbers(read, cell, value):
    assert read(f"Date;A\n2020-01-02;{cell}\n2020-01-03;7\n").frame["A"].tolist() == [value, 7]


def test_a_doubtful_mark_is_guessed_aloud_and_can_be_set(read):
    content = "Date\tA\n2020-01-02\t1,234\n2020-01-03\t2,345\n"
    assert 'Read "1,234" as 1234' in said(read(content))
    assert read(content, decimal=",").frame["A"].tolist() == [1.234, 2.345]


def test_a_column_may_have_its_own_decimal_mark(read):
    frame = read("A;B;C\n1,5;2,5;3.5\n2,5;3,5;1.25\n").frame
    assert frame.to_numpy().tolist() == [[1.5, 2.5, 3.5], [2.5, 3.5, 1.25]]


@pytest.mark.parametrize("cell", ["about 3", "inf", "#DIV/0!", "n/a", "", "1e999", "1.2.3"])
def test_a_cell_with_no_number_is_a_hole_and_reported(read, cell):
    data = read(f"A,B\n-1.5,1\n{cell},3\n-3.5,2\n-2.5,7\n")
    assert data.frame["A"].tolist() == [-1.5, -2.5, -3.5, -2.5]
    assert "1 value of 8 as holes, in A" in said(data)


@pytest.mark.parametrize(
    "spelling",
    [
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%y",
        "%y-%m-%d",
        "%Y%m%d",
        "%Y.%m.%d",
        "%d-%b-%y",
        "%d%b%Y",
        "%b %d, %Y",
        "%A, %B %d, %Y",
        "%a %d/%m/%Y",
        "%Y年%m月%d日",
        "%Y년 %m월 %d일",
        "%m/%d/%Y 12:00:00 AM",
        "%Y-%m-%dT00:00:00.000Z",
        "%Y-%m-%d 00:00:00+09:00",
        "%Y%m%dT000000",
    ],
)
def test_spellings_of_days(read, prices, spelling):
    assert_same(read(prices.to_csv(date_format=spelling)), prices)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["2019-12", "2020-01"], ["2019-12", "2020-01"]),
        (["201912", "202001"], ["2019-12", "2020-01"]),
        (["12/2019", "01/2020"], ["2019-12", "2020-01"]),
        (["Dec-99", "Jan-00"], ["1999-12", "2000-01"]),
        (["2019M12", "2020M01"], ["2019-12", "2020-01"]),
        (["2019Q4", "Q1 2020"], ["2019-10", "2020-01"]),
        (["2020-W02", "2020-W03"], ["2020-01-06", "2020-01-13"]),
        (["2019", "2020"], ["2019", "2020"]),
        (["3. März 2020", "1 août 2020"], ["2020-03-03", "2020-08-01"]),
        (["43832", "43833.5"], ["2020-01-02 00:00", "2020-01-03 12:00"]),
        (["1577923200", "1578009600"], ["2020-01-02", "2020-01-03"]),
        (["1577923200000", "1578009600000"], ["2020-01-02", "2020-01-03"]),
        (["1/13/2020 11:30 AM", "1/13/2020 1:30 PM"], ["2020-01-13 11:30", "2020-01-13 13:30"]),
        (["2020-11-01 01:30-04:00", "2020-11-01 01:30-05:00"], ["2020-11-01 05:30", "2020-11-01 06:30"]),
    ],
)
def test_other_times(read, cells, expected):
    assert list(read(dated(*cells)).frame.index) == list(map(pd.Timestamp, expected))


@pytest.mark.parametrize(
    "columns",
    [
        {"Date": "%d/%m/%Y", "Time": "%H.%M.%S"},
        {"Time": "%H:%M", "Day": "%Y-%m-%d"},
        {"Date": "%Y-%m-%d", "Hour": "%H"},
        {"<DATE>": "%Y%m%d", "<TIME>": "%H%M%S"},
        {"Date": "%Y%m%d", "Time": "%H:%M"},
        {"year": "%Y", "month": "%m", "day": "%d", "hour": "%H"},
    ],
    ids=" ".join,
)
def test_times_split_over_columns(read, prices, columns):
    hourly = prices.set_axis(pd.date_range("2020-01-12 05:00", periods=60, freq="h"))
    parts = pd.DataFrame({name: hourly.index.strftime(form) for name, form in columns.items()}, hourly.index)
    assert_same(read(parts.join(hourly).to_csv(index=False)), hourly)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
@pytest.mark.parametrize(
    "days",
    [
        pd.date_range("2019-01-01", periods=24, freq="MS"),
        pd.DatetimeIndex([f"2020-0{month}-0{day}" for month in (1, 2) for day in (3, 4, 5)]),
    ],
    ids=["by spacing", "by order"],
)
def test_day_against_month_is_decided_from_the_whole_column(read, days, spelling):
    assert list(read(dated(*days.strftime(spelling)), max_gap=0).frame.index) == list(days)


def test_undecided_dates_are_a_note_or_an_error_as_the_order_depends_on_them(read):
    harmless = dated("01/02/2020", "01/03/2020", "01/04/2020")
    assert "does not show whether day or month" in said(read(harmless))
    assert read(harmless, day_first=False).frame.index[-1] == pd.Timestamp("2020-01-04")
    assert read(harmless).frame.index[-1] == pd.Timestamp("2020-04-01")
    assert read(dated("01/03/2020", "02/03/2020")).frame.index[-1] == pd.Timestamp("2020-03-02")
    with pytest.raises(sg.DataError, match="Set day_first"):
        read(dated("01/02/2020", "02/01/2020"))


def test_dates_that_contradict_each_other_or_the_option_are_refused(read):
    with pytest.raises(sg.DataError, match="same way"):
        read(dated("13/01/2020", "01/14/2020"))
    with pytest.raises(sg.DataError, match="day_first the other way"):
        read(dated("12/01/2020", "13/01/2020"), day_first=False)


@pytest.mark.parametrize("day", ["2020-02-31", "soon", ""])
def test_a_row_with_no_date_is_dropped_aloud(read, prices, day):
    data = read(prices.to_csv().replace("2020-01-07", day))
    assert_same(data, prices.drop(pd.Timestamp("2020-01-07")))
    assert "in row 5" in said(data)


def test_the_time_column_can_be_chosen_or_refused(read, prices):
    content = prices.assign(Settled=prices.index + pd.Timedelta(days=7)).to_csv()
    assert read(content, time_column="Settled").frame.index[0] == pd.Timestamp("2020-01-09")
    assert np.array_equal(read(prices[::-1].to_csv(), time_column="none").frame, prices[::-1])
