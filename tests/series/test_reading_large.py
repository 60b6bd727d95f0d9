"""Large files take a quicker way, which must never give another result."""

import csv

import numpy as np
import pandas as pd
import pytest

from sglsp_core.series.reader.formats import delimited

ROWS = 400


@pytest.fixture
def table():
    values = np.random.default_rng(0).normal(50, 9, (ROWS, 3)).round(2)
    return pd.DataFrame(values, pd.date_range("2020-01-13", periods=ROWS, name="Date"), ["a", "7203", "c"])


def inside(table, line):
    lines = table.to_csv().splitlines()
    return "\n".join([*lines[:200], line, *lines[200:]])


def with_clock(table):
    times = pd.date_range("2020-01-13", periods=ROWS, freq="10min")
    return table.set_axis(times.normalize()).assign(Time=times.strftime("%H.%M")).to_csv(index_label="Date")


QUICK = {
    "plain": lambda t: t.to_csv(),
    "European": lambda t: t.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y", lineterminator="\r\n"),
    "quoted": lambda t: t.to_csv(quoting=csv.QUOTE_ALL),
    "holes": lambda t: t.mask(t > 68).to_csv(na_rep="NA"),
    "currency": lambda t: (t * 40).to_csv(float_format="${:,.2f}".format),
    "thousands points": lambda t: (t * 40).map("{:,.0f}".format).to_csv(sep=";").replace(",", "."),
    "long with codes": lambda t: t.set_axis(["0050", "0051", "0052"], axis=1).melt(ignore_index=False).to_csv(),
    "undated": lambda t: t.add_prefix("s").to_csv(index=False),
    "clock with points": with_clock,
    "a damaged date": lambda t: inside(t, "soon,1.5,2.5,3.5"),
}
SLOW = {
    "a title": lambda t: "Report\n" + t.to_csv(),
    "totals": lambda t: t.to_csv() + "Total,1.5,2.5,3.5\n",
    "no header": lambda t: t.to_csv(header=False),
    "another table": lambda t: inside(t, "Date,x,y,z"),
    "another table of whole numbers": lambda t: inside(t.astype(int), "Date,x,y,z"),
    "an empty line": lambda t: inside(t, ""),
    "an empty row": lambda t: inside(t, ",,,"),
    "a flag": lambda t: inside(t, "2030-01-01,1.5 e,2.5,3.5"),
}


@pytest.mark.parametrize("name", QUICK | SLOW)
def test_both_ways_agree(read, table, monkeypatch, name):
    content = (QUICK | SLOW)[name](table)
    expected = read(content)
    quick, results = delimited.clean_columns, []
    monkeypatch.setattr(delimited, "clean_columns", lambda *given: results.append(quick(*given)) or results[0])
    monkeypatch.setattr(delimited, "_LARGE", 0)
    monkeypatch.setattr(delimited, "_SAMPLE_BYTES", 1000)
    data = read(content)
    assert (results[0] is not None) == (name in QUICK)
    pd.testing.assert_frame_equal(data.frame, expected.frame, check_exact=True)
    assert sorted(data.notes) == sorted(expected.notes)
