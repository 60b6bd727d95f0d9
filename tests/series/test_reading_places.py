"""Places and known links, from a second file."""

import io

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.series.journal import Journal
from sglsp_core.series.reader import NamedBytes, is_groups_file, is_links_file, read_links
from tests.series.checks import said


def file(text):
    return NamedBytes("second.csv", text.encode())


@pytest.mark.parametrize(
    "text",
    [
        "name,latitude,longitude\nAAA,59,-1\nBBB,60,1\nCCC,61,-1\n",
        "Lon;Lat;Station;Height\n-1,0;59,0;aaa;3\n1,0;60,0;bbb;8\n-1,0;61,0;ccc;5\n",
        "site,lat,lon\nAAA,59°N,1°W\nBBB,60 N,1 E\nCCC,61N,1W\nZZZ,3S,100E\n",
        "name,lat,lon\nAAA,59,179\nBBB,60,-179\nCCC,61,179\n",
        "name,x,y\nAAA,4.5,7\nBBB,5.5,8\nCCC,4.5,9\n",
    ],
)
def test_places_alone_give_no_groups(read, prices, text):
    data = read(prices.to_csv(), groups=io.StringIO(text))
    # At 60° north, two degrees east are as far as one degree north.
    np.testing.assert_allclose(data.places - data.places.loc["AAA"], [[0, 0], [1, 1], [0, 2]], atol=1e-9)
    assert data.groups is None
    assert is_groups_file(file(text))


def test_groups_and_places_come_from_one_table(read, prices):
    table = pd.DataFrame({"x": [1.0, 2], "y": [3.0, 5], "group": ["hill", "dale"]}, ["AAA", "BBB"])
    for groups in (table, file(table.to_csv())):
        data = read(prices.to_csv(), groups=groups)
        assert data.places.equals(table[["x", "y"]])
        assert list(data.groups) == ["hill", "dale", "Other"]
        assert "no place for CCC" in said(data)


@pytest.mark.parametrize(
    ("rows", "message"),
    [("AAA,512000,3", "Give degrees"), ("XXX,5,3", "same names"), ("AAA,5,3\nAAA,6,3", "several places for AAA")],
)
def test_bad_places_are_refused(read, prices, rows, message):
    with pytest.raises(sg.DataError, match=message):
        read(prices.to_csv(), groups=file(f"name,lat,lon\n{rows}\n"))


@pytest.mark.parametrize("text", ["time,lat,lon\n1,5.1,3.2\n2,5.2,3.1\n", "id,x,y\n1,0.5,3.2\n2,0.7,3.1\n"])
def test_a_track_is_no_file_of_places(text):
    assert not is_groups_file(file(text))


@pytest.mark.parametrize(
    ("text", "recognised"),
    [
        ("source,target\na,b\nc,b\nb,a\nd,d\n", True),
        ("weight;From;To\n0,5;A;B\n1;B;C\n0;C;D\n", True),
        ("a b\nb c\n", False),
        ("lag,one,other\n1,a,b\n2,b,c\n", False),
        (",a,b,c\na,1,1,0\nb,0,1,0\nc,0,0.4,1\n", False),
    ],
)
def test_known_links(text, recognised):
    expected = np.zeros((4, 4), bool)
    expected[[0, 1, 1, 2], [1, 0, 2, 1]] = True
    assert read_links(file(text), list("abcd"), Journal()).equals(pd.DataFrame(expected, list("abcd"), list("abcd")))
    assert is_links_file(file(text)) == recognised


def test_links_of_other_series_are_named():
    read_links(file("source,target\na,b\na,z\n"), list("ab"), journal := Journal())
    assert "not in the data: z" in said(journal)
    with pytest.raises(sg.DataError, match="same names"):
        read_links(file("source,target\ny,z\n"), list("ab"), Journal())
