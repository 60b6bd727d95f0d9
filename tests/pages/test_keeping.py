"""Work that outlasts a session, without a browser. A new AppTest with the same key is a reload."""

import json
import shutil
from pathlib import Path
from urllib.parse import parse_qsl

import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.dashboard.shell import kept, places, shelf
from sglsp_core.graph.fit import Fitter
from tests.export.zips import VERSION_1, exported
from tests.helpers import linked_frame
from tests.pages.driving import address, alerts, click, dropped, metrics, on_tab, opened, ran, uploaded

CSV = linked_frame().to_csv(index=False).encode()
GROUPS = b"name,group\nA,one\nB,one\nC,two\nD,two\nE,three\nF,three\n"


@pytest.fixture(autouse=True)
def visitor(monkeypatch, tmp_path):
    def become(letter):
        monkeypatch.setattr(kept, "offered_key", lambda: letter * 64)

    monkeypatch.setenv("SGLSP_CACHE_DIR", str(tmp_path))
    become("a")
    return become


def test_work_comes_back_for_its_own_browser_only(visitor):
    app = dropped(uploaded(CSV), {"groups.csv": GROUPS})
    app.session_state["corrections"] = True
    ran(ran(app).selectbox(key="read_transform").set_value("Changes from row to row"))
    ran(on_tab(app, "data", "Pick series and dates").multiselect(key="drop").set_value(["A"]))
    link = address(app) | {"lam": "0.2", "bands": "3"}

    def facts(app):
        return [metrics(app, label) for label in ("Rows", "Series", "Groups")], address(app), alerts(app)

    whole = [["399"], ["5"], ["3"]], link, ""
    assert facts(opened("data", **link)) == facts(opened("data")) == whole
    other = opened("data", v=2, source="synthetic", clusters=1)
    assert address(other) == {"v": "2", "source": "synthetic", "clusters": "1"}
    assert facts(ran(other.segmented_control(key="form").set_value("upload")))[0] == whole[0]
    assert link.items() <= address(other).items()

    visitor("b")
    stranger = opened("data", **link)
    assert "cannot hold uploaded files" in alerts(stranger) and metrics(stranger, "Series") == ["20"]
    assert facts(dropped(stranger, {"mine.csv": CSV})) == ([["399"], ["5"], []], link, "")

    visitor("a")
    assert address(click(opened("data"), "Delete my work")) == {"v": "2"}
    assert "cannot hold uploaded files" in alerts(opened("data", **link))


def test_two_tabs_each_get_their_own_upload_back():
    first = address(uploaded(CSV))
    second = address(
        uploaded(linked_frame(200).to_csv(index=False).encode(), app=opened("data", v=2), answer="Replace")
    )
    assert [metrics(opened("data", **link), "Rows") for link in (first, second)] == [["400"], ["200"]]


def test_files_that_cannot_be_kept_are_said_to_be(monkeypatch, tmp_path):
    monkeypatch.setenv("SGLSP_KEEP_DAYS", "0")
    app = uploaded(CSV)
    assert metrics(app, "Rows") == ["400"] and any("not outlast a reload" in caption.value for caption in app.caption)
    assert not list(tmp_path.iterdir())


def test_start_afresh_holds_though_another_tab_has_the_upload_open(tmp_path):
    other = uploaded(CSV)
    link = address(other)
    click(opened("data"), "Delete my work")
    assert metrics(ran(other), "Series") == ["20"] and "files" not in address(other)
    assert not [path for path in tmp_path.glob("work-v1/*/*") if path.stat().st_size > 16]
    assert "cannot hold uploaded files" in alerts(opened("data", **link))
    assert metrics(opened("data", **address(uploaded(CSV, app=other))), "Rows") == ["400"]


def test_a_failed_write_is_reported_and_tried_again(monkeypatch):
    def fail(*_):
        raise OSError("disk full")

    with monkeypatch.context() as patch:
        patch.setattr(shelf, "write_atomically", fail)
        app = ran(dropped(uploaded(CSV), {"groups.csv": GROUPS}))
        assert "Your files could not be kept" in alerts(app) and "groups or node positions could not" in alerts(app)
    assert not alerts(ran(app))
    assert metrics(opened("data"), "Groups") == ["3"]


def test_the_work_that_release_1_1_kept_is_moved_out_of_the_cache_and_opens(monkeypatch, tmp_path, visitor):
    shutil.copytree(Path(__file__).with_name("kept_1"), tmp_path / "cache", copy_function=shutil.copyfile)
    monkeypatch.delenv("SGLSP_CACHE_DIR")
    monkeypatch.setattr(shelf, "cache_folder", lambda: tmp_path / "cache" / "yahoo-v1")
    monkeypatch.setattr(shelf, "user_data_path", lambda *_, **__: tmp_path / "data")
    (places_file,) = [path for path in tmp_path.glob("cache/*/*/*") if path.read_bytes().startswith(b'{"explore"')]
    stored = json.loads(places_file.read_bytes())["explore"]["at"]
    visitor("0")
    app = opened()
    assert app.slider(key="bands").value == 6 and address(app)["source"] == "upload"
    assert app.session_state[places.KEY]["explore"]["at"] == stored
    assert not list(tmp_path.glob("cache/*/*")) and len(list(tmp_path.glob("data/work-v1/*"))) == 1


def test_a_damaged_shelf_loses_the_work_but_not_the_dashboard(tmp_path):
    link = address(uploaded(CSV))
    for path in tmp_path.glob("work-v1/*/*"):
        path.write_bytes(path.read_bytes()[:9])
    assert "Upload them" in alerts(opened("data", **link))


@pytest.mark.parametrize(
    ("options", "link"),
    [
        (
            {
                "method": "sgl",
                "lam": 0.15,
                "bands": 3,
                "tol": 1e-4,
                "robust": False,
                "frequencies": (8, 40),
                "rate": 100,
            },
            {"method": "sgl", "lam": "0.15", "bands": "3", "tol": "0.0001", "robust": "0", "frequencies": "[8.0,40.0]"},
        ),
        ({"lam": 0.3, "bands": 40, "eps": 1e-11}, {"bands": "40", "eps": "1e-11"}),
        ({"lam": 0.3, "eps": 1e5}, {"eps": "100000.0"}),
        ({"method": "var", "factors": 1}, {"method": "var", "factors": "1"}),
    ],
)
def test_a_zip_opens_on_its_own_graph_and_its_link_asks_for_the_same_fit(options, link, monkeypatch):
    groups, parts = dict(zip("ABCDEF", "xxxyyy", strict=True)), pd.Series([1, 2]).repeat(200)
    data = sg.Dataset(linked_frame(), groups, parts=parts, notes=("Filled 2 values. Set max_gap to fill less.",))
    graph = sg.fit(data, given=["F"], **options)
    app = uploaded(exported(data, graph, view={"measure": "coherence", "shares": "0", "lam": "9"}), "work.zip")
    assert [metrics(app, label) for label in ("Series", "Groups", "Parts")] == [["6"], ["2"], ["2"]]
    assert (link | {"given": '["F"]', "measure": "coherence"}).items() <= address(app).items()
    assert r"- Filled 2 values\." in [text.value for text in app.markdown]
    before = app.session_state[places.KEY]["explore"]["at"]

    # The stored graph is used only if every setting came through the link unchanged.
    monkeypatch.setattr(Fitter, "graph", None)
    app = on_tab(opened(**address(app)), "explore", "Export")
    assert metrics(app, "Edges") == [str(len(graph.edges))]
    assert len(before) == 5 and app.session_state[places.KEY]["explore"]["at"] == before


@pytest.mark.parametrize(
    ("page", "link", "edges"),
    [
        ("explore", "v=1&source=synthetic&n=512&lam=0.12&band=1&node=x3&robust=0", ["183"]),
        ("explore", "v=1&paper=1&measure=coherence&layout=circular", ["42"]),
        ("compare", "v=1&from=2007&to=2009&same_edges=1&left_robust=0&right_robust=0", ["69", "69"]),
        ("compare", "v=1&from=2007&to=2009&same_edges=1&left_robust=0&right_robust=0&left_lam=0.009193", ["66"] * 2),
    ],
)
def test_links_of_release_1_give_its_edges_without_the_robust_steps(page, link, edges):
    """The counts are those that release 1.0.0 shows for these links.

    The third showed 66, as the left side's search ended at the λ of the fourth. A lower BIC lies beyond that.
    """
    app = opened(page, **dict(parse_qsl(link)))
    assert metrics(app, "Edges") == edges and "link" not in alerts(app)
    assert (dict(parse_qsl(link)) | {"v": "2"}).items() <= address(app).items() | {("measure", "coherence")}


def test_a_zip_of_version_1_opens_without_the_robust_steps():
    app = uploaded(VERSION_1.read_bytes(), "old.zip")
    assert "turn on “Robust preparation”" in alerts(app)
    app = ran(app.switch_page("pages/explore.py"))
    assert metrics(app, "Edges") == ["30"] and address(app)["robust"] == "0"
    assert list(app.session_state[places.KEY]["explore"]["at"]) == list(sg.load(VERSION_1)[0].frame)
    broken = uploaded(VERSION_1.read_bytes()[:3000], "cut.zip", opened("data", v=2), "Replace")
    assert "damaged" in alerts(broken) and metrics(broken, "Rows") == ["300"]
