"""Prices against sensors, unusual dates and headers, and the remedies that messages name."""

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.series.reader import NamedBytes, ReadOptions, read_files
from tests.series.checks import assert_same, said


def walks(rows, count=4, seed=0):
    return np.random.default_rng(seed).normal(size=(rows, count)).cumsum(axis=0)


def table(values, step, names):
    index = pd.date_range("2011", periods=len(values), freq=step) if step else None
    return pd.DataFrame(values, index, names.split()).round(4)


def wave(rows, period):
    return np.sin(2 * np.pi * np.arange(rows) / period)[:, None]


SENSORS = {
    "a daily cycle": lambda s: table(12 + 2 * wave(700, 24) + 0.2 * walks(700, seed=s), "h", "ABB CRO DUN ELY"),
    "a yearly cycle": lambda s: table(40 + 12 * wave(900, 365.25) + 0.3 * walks(900, seed=s), "D", "VAL BEL CLA SHA"),
    "some below zero": lambda s: table((w := walks(600, seed=s)) - w.min(axis=0) + [-1, 3, 8, 9], "h", "AB CD EF GH"),
    "resting on zero": lambda s: table(((w := walks(600, seed=s)) - w.min(axis=0) - 0.5).clip(0), "D", "a b c d"),
    "named like tickers": lambda s: table(300 + 0.05 * walks(600, seed=s), "D", "ERIE HURON MICH ONT"),
    "on weekdays": lambda s: table(20 + 0.1 * walks(400, seed=s), "B", "temp_a temp_b temp_c temp_d"),
    "a valve": lambda s: table(100 + 3 * np.diff(walks(301, seed=s), axis=0), "h", "open close flow heat"),
    "only wandering": lambda s: table(1000 + 0.2 * walks(600, seed=s), "10min", "north south east west"),
    "named as measures": lambda s: table(20 + 0.1 * walks(600, seed=s), "D", "TEMPA TEMPB TEMPC TEMPD"),
    "ratings": lambda s: table((5 + 0.15 * walks(200, seed=s)).round().clip(1, 9), "B", "open close high low"),
    "sliders": lambda s: table((50 + 12 * np.diff(walks(91, seed=s), axis=0)).round(1), None, "open close calm sad"),
}


@pytest.mark.parametrize("name", SENSORS)
def test_sensors_and_ratings_stay_as_measured(read, name):
    for seed in range(4):
        assert_same(data := read((given := SENSORS[name](seed)).to_csv(), transform="auto", field=None), given)
        assert "split" not in said(data)


@pytest.mark.parametrize(
    ("step", "names", "file", "in_doubt"),
    [
        ("B", "a b c d", "x.csv", False),
        ("h", "BTC ETH SOL XRP", "x.csv", False),
        ("D", "bitcoin ether solana ripple", "crypto.csv", False),
        (None, "AAPL MSFT XOM KO", "x.csv", False),
        ("MS", "Alpha Beta Gamma Delta", "prices.csv", False),
        (None, "a b c d", "x.csv", True),
    ],
)
def test_prices_need_some_evidence_beyond_wandering(read, step, names, file, in_doubt):
    for seed in range(4):
        prices = table(np.exp(0.01 * walks(400, seed=seed)) * [12, 80, 300, 2500], step, names)
        data = read(prices.to_csv(), name=file, transform="auto")
        np.testing.assert_allclose(data.frame, np.log(prices).diff()[1:], atol=1e-12)
        assert bool(data.warnings) == in_doubt


def test_a_doubt_offers_the_other_transform_which_ends_it():
    given = SENSORS["only wandering"](0)
    reading = read_files([given], ReadOptions())
    assert f"Set transform to {reading.other_transform}" in reading.dataset.warnings[0]
    chosen = read_files([given], ReadOptions(transform=reading.other_transform))
    np.testing.assert_allclose(chosen.dataset.frame, np.log(given).diff()[1:], atol=1e-12)
    assert (chosen.other_transform, chosen.dataset.warnings) == (None, ())


def test_a_measured_zero_is_not_given_up_for_logs(read):
    content = SENSORS["resting on zero"](0).to_csv()
    with pytest.raises(sg.DataError, match="Set transform to difference or none"):
        read(content, transform="log-return")
    assert read(content, transform="difference").observed.all(axis=None)


@pytest.mark.parametrize("name", ["billrate", "r"])
def test_a_rate_among_growing_totals_is_differenced(read, name):
    for seed in range(4):
        given = table(400 * np.exp(0.008 * (walks(200, seed=seed) + np.arange(200)[:, None])), "QS", f"gdp c i {name}")
        given[name] = (6 + 0.25 * walks(200, 1, seed + 9)[:, 0]).clip(0.5).round(2)
        expected = np.log(given).assign(**{name: given[name]}).diff()[1:]
        np.testing.assert_allclose(read(given.to_csv(), transform="auto").frame, expected, atol=1e-12)


@pytest.fixture
def hourly():
    values = np.random.default_rng(0).normal(10, 1, (120, 2)).round(2)
    return pd.DataFrame(values, pd.date_range("2031-01-30", periods=120, freq="h"), ["gas", "wind"])


def spelled(table, form, separator=",", header="when"):
    """Write each time by a format, in which | stands for the separator."""
    times = table.index.strftime(form.replace("|", separator))
    lines = [separator.join([time, *map(str, row)]) for time, row in zip(times, table.to_numpy(), strict=True)]
    return "\n".join([separator.join([header, *table])] * bool(header) + lines)


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    "form",
    [
        "%d %m %Y %H:%M",
        "%m %d %Y %H:%M:%S",
        "%Y %m %d %H:%M",
        "%Y%m%d:%H%M",
        "%Y%m%d_%H%M%S",
        "%Y%m%d-%H%M",
        "%Y%m%d%H",
        "%d.%m.%Y %H:%M-%H:59",
        "%d.%m.%Y %H:%M (CET) - %d.%m.%Y %H:59 (CET)",
        "%Y-%m-%dT%H",
        "%Y-%m-%d %H",
        "%d.%m.%Y %H:%M - %d.%m.%Y %H:59 (CET/CEST)",
        '"%d/%m/%Y %H:%M:%S - %d/%m/%Y %H:59:00"',
        "%Y-%m-%d %H:%M to %H:59",
        "%Y-%m-%dT%H:%MZ/%Y-%m-%dT%H:59Z",
        "%d.%m.%Y %H:%M (UTC)",
    ],
)
def test_unusual_dates(read, hourly, form, separator):
    assert_same(read(spelled(hourly, form, separator)), hourly)


def test_hours_of_two_days_are_not_taken_for_firsts_of_months(read, hourly):
    short = hourly[:40].set_axis(pd.date_range("2031-01-10", periods=40, freq="h"))
    assert_same(read(spelled(short, "%d %m %Y %H:%M")), short)


def test_an_interval_may_stand_beside_its_day(read, hourly):
    assert_same(read(spelled(hourly, "%d.%m.%Y|%H:%M - %H:59", ";", "Datum;Stunde")), hourly)


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize(
    "form",
    [
        "%Y|%m|%d|%H",
        "0091|%Y|%m|%d|%H|00",
        "%y|%m|%d|%H",
        "%d|%m|%Y|%H",
        "%m|%d|%Y|%H",
        "%Y|%j|%H",
        "%Y-%m-%d|%H",
        "44|%Y%m%d%H",
    ],
)
def test_parts_of_dates_need_no_header(read, hourly, form, separator):
    assert_same(read(spelled(hourly, form, separator, header="")), hourly.set_axis(["x1", "x2"], axis=1))


@pytest.mark.parametrize("form", ["%m.%Y", "%Y.%m"])
def test_months_with_points(read, hourly, form):
    monthly = hourly.set_axis(pd.date_range("2031", periods=120, freq="MS"))
    assert_same(read(spelled(monthly, form, ";", "Monat")), monthly)
    assert_same(read(spelled(monthly, form, ";", "Monat").replace(";", "\t").replace("Monat", "x")), monthly)


def test_a_typical_year_keeps_its_order(read):
    days = pd.date_range("2005", periods=365)
    given = pd.DataFrame(np.diff(walks(366, 2), axis=0).round(2), days, ["a", "b"])
    mixed = [day.replace(year=2005 + day.month * 4 % 7) for day in days]
    assert_same(read(given.set_axis(mixed).to_csv()), given.set_axis(days.map(lambda day: day.replace(year=2009))))


@pytest.mark.parametrize(
    ("form", "separator"), [("%Hh on %d %B %Y", ","), ("%j/%Y@%H", ";"), ("%a %b %d %H:%M:%S %Y", ",")]
)
def test_date_format_reads_any_spelling_and_is_the_named_remedy(read, hourly, form, separator):
    content = spelled(hourly, form, separator)
    assert "Set date_format if when holds dates" in said(read(content))
    assert_same(read(content, date_format=form), hourly)
    with pytest.raises(sg.DataError, match="Set date_format"):
        read(content, date_format="%Y|%m")


def test_files_are_paired_by_row_only_with_a_warning_whose_remedies_work(hourly):
    def files(first, second, form="%j/%Y@%H"):
        return NamedBytes("a.csv", spelled(first, "%j/%Y@%H").encode()), NamedBytes(
            "b.csv", spelled(second, form).encode()
        )

    gas, wind = hourly[["gas"]][:100], hourly[["wind"]][20:]
    assert "paired by row" in sg.read(*files(gas, wind)).warnings[0]
    for given in (files(gas, wind[:-5]), files(gas, wind[:-5], "%Y-%m-%d %H:%M")):
        with pytest.raises(sg.DataError, match="set date_format"):
            sg.read(*given)
        assert_same(sg.read(*given, date_format="%j/%Y@%H"), gas.join(wind[:-5], how="outer"))
    assert list(sg.read(*files(hourly[:50], hourly[50:]), by="file").parts.unique()) == ["a", "b"]


@pytest.mark.parametrize(
    ("names", "form", "separator"),
    [
        ("Y M D Hr gas wind", "%Y %m %d %H", "\t"),
        ("time gas wind", "%Y-%m-%d %H:%M", "\t"),
        ("# time  gas  wind", "%Y-%m-%dT%H:%M", ","),
        ("time,gas,wind", "%Y-%m-%d %H:%M", ";"),
        ("time\tgas\twind", "%Y-%m-%dT%H:%M", " "),
    ],
)
def test_names_may_be_split_in_another_way_than_the_rows(read, hourly, names, form, separator):
    assert_same(read(f"51.2\n{names}\n{spelled(hourly, form, separator, header='')}"), hourly)


@pytest.mark.parametrize(
    "preamble",
    [
        "PLACE,Nowhere,XX,10.0,20.0,1.0,5.0,9.5\nWEEKS,3,Warm,Extreme,Cold,Mild\n"
        "COMMENTS,none\nPERIODS,1,1,Data,Monday,1/ 1,1/ 5,x",
        "Station: North\nLatitude,51.2,Longitude,3.1,Zone,UTC",
        "Site,North,Field,A,Plot,B\nOwner,Farm\nUnits,SI",
    ],
)
def test_no_name_comes_from_a_preamble(read, hourly, preamble):
    assert_same(read(f"{preamble}\n{spelled(hourly, '%Y|%m|%d|%H', header='')}"), hourly.set_axis(["x1", "x2"], axis=1))


@pytest.mark.parametrize("rows", [120, 9000])
def test_header_overrules_the_guess(read, rows):
    given = table(np.diff(walks(rows + 1, 2), axis=0), "h", "1.5 2.5")
    body = given.to_csv(header=False)
    assert_same(read(f"time,u,v\n,1.5,2.5\n{body}", header=2), given)
    assert_same(read(f"time,u,v\n{body}", header="none"), given.set_axis(["x1", "x2"], axis=1))
    assert_same(read(f"2010-01-01,1.5,2.5\n{body}", header="1"), given)
    for header, message in ((rows + 1, "below line"), (0, "counting from 1"), (True, "counting from 1")):
        with pytest.raises(sg.DataError, match=message):
            read(body, header=header)


def test_an_annotated_export_is_named_by_its_words(read, hourly):
    lines = [
        "#group,false,false,true,false,false,true,true,true",
        ",result,table,_start,_time,_value,_field,_measurement,box",
    ]
    for number, (field, box) in enumerate((field, box) for field in hourly for box in "AB"):
        lines += [
            f",,{number},2031-01-01T00:00:00Z,{time:%Y-%m-%dT%H:%M:%SZ},{value},{field},cellar,{box}"
            for time, value in hourly[field].items()
        ]
    assert_same(
        read("\n".join(lines)), pd.DataFrame({f"{field} {box}": hourly[field] for field in hourly for box in "AB"})
    )
