"""Rolling windows, in Python, on the command line and as a file for Gephi."""

import io
from xml.etree.ElementTree import fromstring

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.cli import main
from sglsp_core.estimate.methods import METHODS
from sglsp_core.export.dynamic import dynamic_gexf
from tests.helpers import HOSTILE_NAMES, edge_set, linked, noise


def planted(rows=1200, names="ABCDEFGH"):
    """The first two series are linked from halfway on."""
    values = noise(rows, len(names))
    values[rows // 2 :, 1] += values[rows // 2 :, 0]
    return pd.DataFrame(values, pd.bdate_range("2001", periods=rows, name="Date"), list(names))


@pytest.mark.parametrize("method", METHODS)
def test_a_planted_link_appears_within_one_window_and_stays(method):
    frame = planted()
    timeline = sg.rolling(frame, 200, 100, method=method)
    ends = set(timeline.edges.query("source == 'A' and target == 'B'")["end"])
    assert set(frame.index[799::100]) <= ends <= set(frame.index[699::100])
    assert len(timeline.edges) <= len(ends) + 3 and "A–B" not in " ".join(timeline.warnings)


def test_each_window_is_the_fit_of_its_rows_at_the_one_lambda():
    frame = pd.DataFrame(linked(430), index=range(1000, 1430))
    timeline = sg.rolling(frame, 200, 100, bands=2)
    assert list(timeline.windows) == ["start", "end", "edges", "connectedness"] and "last 30 rows" in " ".join(
        timeline.notes
    )
    assert timeline.windows[["start", "end"]].to_numpy().tolist() == [[1000, 1199], [1100, 1299], [1200, 1399]]
    for start, end, edges, connectedness in timeline.windows.itertuples(index=False):
        graph, own = sg.fit(frame.loc[start:end], lam=timeline.lam, bands=2), timeline.edges.query(f"end == {end}")
        assert edge_set(own) == edge_set(graph.edges) and len(own) == edges
        assert np.allclose(own["coherence"], sorted(graph.edges["coherence"], reverse=True))
        products = graph.precision.diagonal(0, 1, 2) * np.linalg.inv(graph.precision).diagonal(0, 1, 2)
        assert connectedness == pytest.approx(1 - np.mean(1 / products.real))


@pytest.mark.parametrize("method", ["sglsp", "iid"])
def test_noise_has_next_to_no_edges_and_never_one_without_a_warning(method):
    timeline = sg.rolling(noise(1500, 8), 250, 50, method=method)
    (warning,) = timeline.warnings
    assert len(timeline.edges) <= len(timeline.windows) / 5
    assert all(f"{source}–{target}" in warning for source, target in timeline.edges[["source", "target"]].to_numpy())
    assert "No window has an edge" in sg.rolling(noise(500, 8), 250, 250, method=method, lam=1).warnings[0]


def test_drivers_ranges_and_parts_reach_every_window():
    frame, driver = planted(names="ABCDEFGHIJKL"), noise(1200, 1, seed=1)
    driven, only = frame + 2 * driver, {frozenset("AB")}
    assert len(edge_set(sg.rolling(driven, 400, 400).edges)) > 10
    assert edge_set(sg.rolling(driven, 400, 400, factors="auto").edges) == only
    known = sg.rolling(driven.assign(Z=driver), 400, 400, given="Z", frequencies=(10, 40), rate=100)
    assert edge_set(known.edges) == only and "Z" not in known.names
    parts = frame.to_numpy().reshape(20, 60, 12) + 9 * noise(20, 12, seed=2)[:, None]
    assert edge_set(sg.rolling(parts, 365, 245).edges) == {frozenset((0, 1))}


def test_the_crises_stand_out_among_the_shipped_stocks():
    windows = sg.rolling(sg.example(start="2004", end="2022"), step=125).windows.set_index("end")["connectedness"]
    assert min(windows["2008-10":"2009-09"].max(), windows["2020-04":"2021-03"].max()) > 1.3 * windows.median()


def test_peaks_are_dated_only_where_chance_would_not_make_them():
    def peaks(data):
        labels = sg.rolling(data, step=125, lam=0.17).plot().layout.annotations
        return [label.text for label in labels if label.yref == "y"]

    stocks = sg.example(start="2004", end="2013").frame
    assert "2008" in peaks(stocks) and not peaks(stocks.sample(frac=1, random_state=0).set_axis(stocks.index))


def test_values_in_holes_count_for_nothing_and_uneven_holes_are_warned_of():
    frame = planted()
    observed = frame.notna()
    observed.iloc[:300, :4] = False
    spoilt = frame.where(observed, 50 * noise(1200, 1, seed=3).repeat(8, axis=1))
    marked, empty = (
        sg.rolling(data, 200, 200, lam=0.3) for data in (sg.Dataset(spoilt, observed=observed), frame.where(observed))
    )
    pd.testing.assert_frame_equal(marked.edges, empty.edges)
    assert edge_set(marked.edges) == {frozenset("AB")} and "lack from 0% to 50%" in marked.warnings[0]
    assert np.ptp(marked.history.volatility) < 0.2


def test_a_window_that_cannot_be_fitted_is_named():
    frame = planted()
    frame.iloc[300:520, 2] = 0
    with pytest.raises(
        sg.DataError, match=rf"window {frame.index[300]:%Y-%m-%d} to .*constant.*column C.*over 220 rows"
    ):
        sg.rolling(frame, 200, 100, lam=0.3)
    for window, step, message in ((10, 5, "too short"), (5000, 5, "longer than the data"), (100, 0, "step is 0")):
        with pytest.raises(sg.DataError, match=message):
            sg.rolling(frame, window, step)
    with pytest.raises(ZeroDivisionError):
        sg.rolling(planted(), 200, 1, lam=0.3, progress=lambda fraction, _: 1 / (fraction < 0.21))


@pytest.mark.parametrize("dated", [True, False])
def test_the_gexf_holds_each_edge_for_just_its_windows(dated):
    frame = planted(names=HOSTILE_NAMES)
    frame = pd.concat([frame[600:], frame]).set_axis(pd.bdate_range("2001", periods=1800) if dated else range(1800))
    timeline = sg.rolling(frame, 300, 300)
    content = dynamic_gexf(timeline.history, np.zeros((8, 2)))
    network = nx.read_gexf(io.BytesIO(content))
    edge, ends = network.edges[HOSTILE_NAMES[:2]], timeline.windows["end"]
    starts = [f"{end:%Y-%m-%d}" if dated else end + 1 for end in ends]
    assert list(network) == HOSTILE_NAMES and network.graph["mode"] == "dynamic"
    (first, until), (again, last) = edge["spells"]
    assert (first, again, last) == (starts[0], starts[4], starts[5]) and starts[1] < until < starts[2]
    # networkx keeps only an edge's last weight.
    weights = [float(one.get("value")) for one in fromstring(content).iterfind(".//{*}edge[@id='0']//{*}attvalue")]
    own = timeline.edges[timeline.edges[["source", "target"]].eq(HOSTILE_NAMES[:2]).all(axis=1)]
    assert weights == pytest.approx(list(own["coherence"]), abs=1e-3)


def test_the_command_prints_windows_or_edges_and_writes_gexf(tmp_path, capfd):
    planted().to_csv(file := tmp_path / "data.csv")
    words = ["rolling", str(file), "--window", "300", "--step", "300", "--method", "iid"]
    timeline = sg.rolling(planted(), 300, 300, method="iid")
    for more, expected in (([], timeline.windows), (["--edges"], timeline.edges)):
        assert main([*words, *more]) == 0
        printed = pd.read_csv(io.StringIO(capfd.readouterr().out), parse_dates=["end"])
        assert list(printed) == list(expected) and list(printed["end"]) == list(expected["end"])
    assert main([*words, "--out", str(tmp_path / "t.gexf")]) == 0 and nx.read_gexf(tmp_path / "t.gexf").has_edge(
        "A", "B"
    )
    assert main([*words, "--out", str(file)]) == main([*words, "--out", "t.png"]) == 2
