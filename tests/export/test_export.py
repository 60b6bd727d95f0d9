import csv
import io
import json
import zipfile
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.export import files
from sglsp_core.export.formats import FORMATS, Exhibit, download
from sglsp_core.figures.layout import circular
from sglsp_core.graph.links import Links
from tests.helpers import HOSTILE_NAMES, linked_frame, noise

NAMES = [*HOSTILE_NAMES, "</script><script>alert(1)</script>", 'a,"b"\nc']


@pytest.fixture(scope="module")
def exhibit():
    frame = linked_frame(names=NAMES).set_axis(pd.bdate_range("2020", periods=400))
    data = sg.Dataset(frame, pd.Series(NAMES[::-1], index=NAMES), notes=("A note on <img src=x>",))
    graph = sg.fit(data)
    return Exhibit(data, graph, Links.of(graph), circular(Links.of(graph)))


@pytest.mark.parametrize(("suffix", "reader"), [(".graphml", nx.read_graphml), (".gexf", nx.read_gexf)])
def test_networkx_reads_graph_files_back_whole(exhibit, suffix, reader):
    network = reader(io.BytesIO(FORMATS[suffix](exhibit)))
    assert list(network) == NAMES and [group for _, group in network.nodes(data="group")] == NAMES[::-1]
    np.testing.assert_allclose(nx.to_numpy_array(network), exhibit.graph.weights)
    np.testing.assert_allclose([[node["x"], node["y"]] for node in network.nodes.values()], 500 * exhibit.positions)


def test_xml_stays_readable_with_control_characters_in_a_name():
    graph = sg.fit(linked_frame(names=["a\x00b", "c"]))
    content = FORMATS[".graphml"](Exhibit(None, graph, Links.of(graph), np.eye(2)))
    assert list(nx.read_graphml(io.BytesIO(content))) == ["a\\u0000b", "c"]


@pytest.mark.parametrize("suffix", [".csv", ".matrix.csv"])
def test_csv_keeps_names_and_disarms_formulas(exhibit, suffix):
    cells = {cell for row in csv.reader(io.StringIO(FORMATS[suffix](exhibit).decode())) for cell in row}
    assert {"'=1+1", *NAMES[1:]} <= cells and not any(cell.startswith("=") for cell in cells)


def test_only_what_a_spreadsheet_would_run_is_disarmed():
    assert [files.defused(name) for name in ("-1", "+2.5", "a=b", "-a", "@x", " =1", "+1+1")] == [
        "-1", "+2.5", "a=b", "'-a", "'@x", "' =1", "'+1+1",
    ]  # fmt: skip


def test_the_html_page_needs_no_network_and_holds_no_markup_from_names(exhibit):
    page = exhibit.page().decode()
    assert "<script src" not in page and "Plotly.newPlot" in page
    assert not any(text in page for text in ("<script>alert", "<b>x</b>", "<img src=x>"))


def test_the_html_page_warns_above_its_figures(exhibit):
    graph = sg.fit(replace(exhibit.data, warnings=("Edges <may> be false.",)), lam=0.2)
    assert "Edges &lt;may&gt; be false." in replace(exhibit, graph=graph).page().decode().partition("<script")[0]


def test_the_zip_says_what_it_is(exhibit):
    with zipfile.ZipFile(io.BytesIO(FORMATS[".zip"](exhibit))) as bundle:
        settings = json.loads(bundle.read("settings.json"))
        assert (settings["format"], settings["version"], settings["names"]) == ("sglsp-settings", 3, NAMES)
        assert f"sglsp {sg.__version__}" in bundle.read("versions.txt").decode()
        assert bundle.read("details.csv") == download(".csv", exhibit)


def test_a_download_opens_in_excel_and_in_pandas(exhibit):
    content = download(".csv", exhibit)
    table = pd.read_csv(io.BytesIO(content))
    assert content.startswith(b"\xef\xbb\xbfsource,") and "Zürich 東京" in set(table["source"])
    assert list(table) == [*exhibit.graph.details, *exhibit.graph.pairs.columns[2:]]


def test_exports_carry_sign_lead_arrows_stability_and_communities():
    values = noise(1000, 3)
    values[:, 0] -= 0.8 * np.roll(values[:, 2], 2)
    data = sg.Dataset(pd.DataFrame(values, columns=["late", "alone", "early"]))
    graph = sg.fit(data, "var")
    links, stability = Links.of(graph), np.array([[0, 0.1, 0.9], [0.1, 0, 0.2], [0.9, 0.2, 0]])
    shown = Exhibit(data, graph, links, circular(links), stability, ("one", "two", "one"))
    for suffix, reader in ((".graphml", nx.read_graphml), (".gexf", nx.read_gexf)):
        network = reader(io.BytesIO(download(suffix, shown)))
        edge = network.edges["early", "late"]
        assert [edge[name] for name in ("sign", "lead", "leader", "stability")] == [-1, 2, "early", 0.9]
        assert edge["arrows"].startswith("early → late, lag 2: -0.")
        assert (network.nodes["alone"]["name"], network.nodes["alone"]["community"]) == ("alone", "two")
    assert pd.read_csv(io.BytesIO(download(".csv", shown))).loc[0, ["lead", "stability"]].tolist() == [-2, 0.9]
    assert b"\nearly,late,2,-0." in download(".arrows.csv", shown)
