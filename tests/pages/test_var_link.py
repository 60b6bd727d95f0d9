"""The sparse VAR with every option at once: from a link to the edge window, and through a zip."""

import io

import pandas as pd

import sglsp_core as sg
from sglsp_core.export.exhibit import Exhibit
from tests.export.zips import exported
from tests.pages.driving import SMALL_VAR, metrics, opened, ran

DATA = sg.simulate_var(256, clusters=2)
OPTIONS = {"method": "var", "factors": 1, "given": ["x1"], "frequencies": (5, 45), "rate": 100}


def test_a_link_gives_the_same_graph_and_its_edge_window_names_the_arrow():
    graph = sg.fit(DATA, **OPTIONS)
    app = opened(**SMALL_VAR, method="var", factors=1, given='["x1"]', frequencies="[5,45]", rate=100, stability=1)
    assert metrics(app, "Edges") == [str(len(graph.edges))]
    ends = graph.arrows.loc[0, ["source", "target"]].tolist()
    app.session_state["edge to inspect"] = tuple(graph.names.get_indexer(ends).tolist())
    said = " ".join(info.value for info in ran(app).info).replace("\\", "").replace("\u2060", "")
    assert "prediction, not cause" in said and all(name in said for name in ends)


def test_a_zip_of_parts_keeps_the_arrows_and_the_settings(monkeypatch):
    monkeypatch.setattr(Exhibit, "page", lambda _: b"")
    data = sg.Dataset(DATA.frame, parts=pd.Series(DATA.frame.index // 64, name="trial"))
    graph = sg.fit(data, **OPTIONS)
    read, stored = sg.load(io.BytesIO(exported(data, graph)))
    assert len(graph.arrows) and stored.arrows.to_numpy().tolist() == graph.arrows.to_numpy().tolist()
    assert sg.stability(read, stored, resamples=2).equals(sg.stability(data, graph, resamples=2))
