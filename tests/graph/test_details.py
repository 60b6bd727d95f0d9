"""The sign, lead and time scale of an edge, and the kinds of table that fit takes."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.signal import lfilter

import sglsp_core as sg
from tests.helpers import linked_frame, noise


def test_sign_and_lead_are_those_that_were_planted():
    values = noise(1503, 10)
    planted = {(0, 1): (-1, 0), (2, 3): (1, 2), (4, 5): (-1, -3)}
    for (first, second), (sign, lead) in planted.items():
        values[:, second] += sign * np.roll(values[:, first], lead)
    values[:, 7] += lfilter([0.7, 0, 0.7], [1], np.roll(values[:, 6], -1))  # Together when slow, opposed when fast.
    values[:, 3] = lfilter([1], [1, -0.97], values[:, 3]) / 4
    graph = sg.fit(values)
    details = graph.details.set_index(["source", "target"])
    for pair, (sign, lead) in planted.items():
        assert details.loc[pair, "sign"] == sign
        assert pair == (2, 3) or details.loc[pair, "lead"] == pytest.approx(lead, abs=0.2)
    assert details.loc[(6, 7), "sign"] == 0 and np.isnan(details.loc[(6, 7), "lead"])
    assert list(graph.edges) == ["source", "target", "weight", "coherence"]
    pd.testing.assert_frame_equal(graph.details[list(graph.edges)], graph.edges)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(graph)).details, graph.details)


def test_the_sign_of_an_iid_edge_is_that_of_its_partial_correlation():
    values = noise(1000, 3)
    values[:, 2] += values[:, 0] + values[:, 1]
    details = sg.fit(values, "iid").details.set_index(["source", "target"])
    assert details["sign"].to_dict() == {(0, 1): -1, (0, 2): 1, (1, 2): 1}


def test_the_time_scale_names_the_band_of_a_slow_link():
    transform = np.fft.rfft(noise(2000, 5), axis=0)
    transform[:240, 1] = 0.6 * transform[:240, 1] + 0.8 * transform[:240, 0]
    transform[:, 3] += transform[:, 2]
    frame = pd.DataFrame(np.fft.irfft(transform, axis=0), index=pd.date_range("2020", periods=2000, freq="h"))
    details = sg.fit(frame).details.set_index(["source", "target"])
    assert details["timescale"].to_dict() == {(0, 1): "periods over 8 hours", (2, 3): "all"}


def test_an_empty_graph_has_empty_details():
    details = sg.fit(noise(100, 3), lam=10.0).details
    assert details.empty and list(details)[4:] == ["sign", "lead", "timescale"]


@pytest.mark.parametrize("make", [dict, pl.DataFrame, lambda columns: pl.DataFrame(columns).lazy(), pa.table])
def test_other_tables_keep_their_names_and_their_dates_are_no_series(make):
    frame = linked_frame().set_axis(pd.date_range("2020", periods=400))
    columns = {"day": list(frame.index.date), **{name: frame[name].to_numpy() for name in frame}}
    pd.testing.assert_frame_equal(sg.fit(make(columns), lam=0.1).details, sg.fit(frame, lam=0.1).details)


def test_a_dataset_takes_dicts_and_says_which_groups_it_could_not_use():
    data = sg.Dataset(linked_frame().to_dict("list"), {"A": "x", "B": "y", "Z": "x"})
    assert list(sg.fit(data, lam=0.1).groups) == ["x", "y", *["Other"] * 4] and "Z" in data.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frame": "prices.csv"}, "use read"),
        ({"frame": {"A": [1, 2], "B": [1]}}, "all of one length"),
        ({"groups": ["x"]}, "1 entries for 6 series"),
        ({"groups": {"x": ["A", "B"]}}, "single label"),
        ({"groups": {"Q": "x"}}, "groups names Q"),
        ({"groups": "sectors.csv"}, "groups is a str"),
        ({"truth": np.ones(3)}, "6 × 6"),
        ({"parts": [1, 2]}, "each of the 400 rows"),
        ({"parts": [1, 2] * 200}, "do not lie together"),
    ],
)
def test_a_dataset_checks_what_it_is_given(options, message):
    with pytest.raises(sg.DataError, match=message):
        sg.Dataset(**{"frame": linked_frame(), **options})


def test_parts_are_matched_by_name_and_a_stub_is_left_out_with_a_note():
    frame = linked_frame()
    graph = sg.fit([frame[:200], frame[200:][frame.columns[::-1]], frame[:4]], lam=0.1)
    pd.testing.assert_frame_equal(graph.edges, sg.fit([frame[:200], frame[200:]], lam=0.1).edges)
    assert "Left out 1 part" in graph.notes[0]
    with pytest.raises(sg.DataError, match="differ in their series: F"):
        sg.fit([frame, frame.drop(columns="F")])
