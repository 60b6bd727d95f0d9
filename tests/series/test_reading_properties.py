import csv
import gzip
import io
import warnings

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import sglsp_core as sg
from sglsp_core.series.reader import NamedBytes
from tests.series.checks import assert_same

NAMES = ["AAPL", "NA", "7203", "0050", "Nestlé", "BRK.B", "S&P 500", "a,b", "x;y", 'the "A" share']
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%b %d, %Y", "%Y%m%d"]
MARKS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]
PIECES = [
    *",;\t \n\n\r\"'-.:%#/",
    "1",
    "25",
    "0.5",
    "1e308",
    "Date",
    "Close",
    "year",
    "month",
    "NA",
    "é",
    "²",
]
PIECES += ["2020-01-02", "3/4/21", "10:30", "20200103", "Ticker", "Total", "\n1,2", "\n2020-01-03,4,5"]


@st.composite
def tables_in_dialects(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=4, unique=True))
    days = pd.bdate_range(draw(st.dates(pd.Timestamp("1990").date(), pd.Timestamp("2030").date())), periods=15)
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    frame = pd.DataFrame(rng.normal(0, draw(st.sampled_from([1, 5000])), (15, len(names))).round(2), days, names)
    marks = dict(zip(map(ord, ".,"), draw(st.sampled_from(MARKS)), strict=True))
    number, spelling = (
        draw(st.sampled_from(["{:,.2f}", "${:,.2f}", "{:,.4f} €"])),
        draw(st.sampled_from(DATES)),
    )
    rows = [
        [day.strftime(spelling), *(number.format(value).translate(marks) for value in values)]
        for day, *values in frame.itertuples()
    ]
    if draw(st.booleans()):
        rows = [["Date", *names], *rows[:: draw(st.sampled_from([1, -1]))]]
    else:
        rows = [["Symbol", "Date", "Value"]] + [[n, r[0], r[i]] for i, n in enumerate(names, 1) for r in rows]
    above = draw(st.sampled_from([[], [["Report for 2020"], []], [["Source", "us"]]]))
    below = draw(st.sampled_from([[], [[], ["All rights reserved"]]]))
    csv.writer(
        text := io.StringIO(),
        delimiter=draw(st.sampled_from(",;\t|")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(above + rows + below)
    content = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return frame, gzip.compress(content) if draw(st.booleans()) else content


def assert_table_or_data_error(content):
    with warnings.catch_warnings(action="error"):
        try:
            frame = sg.read(NamedBytes("any", content)).frame
        except sg.DataError as error:
            assert str(error).startswith("any: ")
            return
    assert frame.size
    assert np.isfinite(frame.to_numpy()).all()
    assert frame.columns.is_unique
    assert frame.index.is_monotonic_increasing


@settings(max_examples=60)
@given(tables_in_dialects())
def test_any_dialect_reads_back_the_same_numbers(case):
    frame, content = case
    assert_same(sg.read(NamedBytes("any", content), transform="none"), frame)


@given(st.sampled_from([b"", b"PAR1", b"\x93NUMPY", b"PK\x03\x04", b"\x1f\x8b", b"\xff\xfe"]), st.binary())
def test_arbitrary_bytes_give_a_table_or_a_data_error(start, rest):
    assert_table_or_data_error(start + rest)


@given(st.lists(st.sampled_from(PIECES), min_size=5, max_size=60))
def test_jumbled_pieces_of_tables_give_a_table_or_a_data_error(pieces):
    assert_table_or_data_error("".join(pieces).encode())


@settings(max_examples=60)
@given(tables_in_dialects(), st.floats(0, 1), st.integers(0, 30), st.binary(max_size=4))
def test_damaged_tables_give_a_table_or_a_data_error(case, where, lost, added):
    cut = int(where * len(content := case[1]))
    assert_table_or_data_error(content[:cut] + added + content[cut + lost :])
