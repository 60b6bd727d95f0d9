import io
import json
import pickle
import runpy
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import sglsp_core as sg
from sglsp_core.export import archive, files
from sglsp_core.export.exhibit import Exhibit
from sglsp_core.graph.fit import Fitter
from tests.export.zips import VERSION_1, exported, repacked
from tests.helpers import HOSTILE_NAMES, assert_sound, edge_set, linked_frame, noise

NAMES = [*HOSTILE_NAMES, 'a,"b"\nc', "d\r=1"]
DATED = linked_frame(names=NAMES).set_axis(pd.bdate_range("2020", periods=400, name="Day"))
TRIALS = linked_frame().set_axis(np.tile(np.arange(100) / 256, 4))
CASES = {
    "dates and groups": (sg.Dataset(DATED, dict(zip(NAMES, NAMES[::-1], strict=True)), notes=("Read.",)), {}),
    "parts and a range": (
        sg.Dataset(TRIALS, parts=pd.Series(np.repeat([7, 3, 9, 1], 100), name="trial")),
        {"frequencies": (10, 100), "rate": 256, "given": ["A"], "robust": False},
    ),
    "drivers": (sg.Dataset(DATED + 2 * noise(400, 1, seed=1)), {"factors": 1, "lam": 0.1}),
    "arrows and truth": (sg.simulate_var(256, clusters=1), {"method": "var"}),
    "holes, rate and places": (
        sg.Dataset(
            linked_frame().mask(noise(400, 6, seed=2) > 1.5),
            observed=noise(400, 6, seed=3) < 2,
            rate=50,
            places=pd.DataFrame({"x": [0, 1, 2], "y": [0, 0.1, 3]}, list("ABF")),
        ),
        {"frequencies": (1, 20), "lam": 0.2},
    ),
    "no edges": (sg.Dataset(linked_frame()), {"method": "iid", "lam": 9}),
}


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr(Exhibit, "page", lambda _: b"")


@pytest.fixture
def good():
    data = CASES["dates and groups"][0]
    return exported(data, sg.fit(data, lam=0.1))


def load_without_a_fit(content):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Fitter, "prepare", None)
        data, graph = sg.load(io.BytesIO(content))
        assert repr(graph) and graph.weights.shape[0] == len(graph.names)
    return data, graph


@pytest.mark.parametrize("case", CASES)
def test_a_zip_opens_whole_and_its_script_gives_the_same_edges(case, tmp_path, capsys):
    data, options = CASES[case]
    graph = sg.fit(data, **options)
    content = exported(data, graph)
    read, stored = load_without_a_fit(repacked(content, {"reproduce.py": lambda _: b"raise SystemExit"}, "sglsp/"))
    assert_frame_equal(read.frame, data.frame, check_exact=True, check_freq=False)
    assert (read.notes, read.warnings, read.rate) == (data.notes, data.warnings, data.rate)
    for ours, theirs, names in (
        (read, data, "groups parts truth observed places"),
        (stored, graph, "groups edges weights details arrows drivers path pairs frequencies"),
    ):
        for name in names.split():
            found, wanted = getattr(ours, name), getattr(theirs, name)
            assert found is wanted is None or found.astype(object).equals(wanted.astype(object)), name
    for name in ("method", "lam", "alpha", "bands", "rule", "bic", "converged", "notes", "warnings"):
        assert getattr(stored, name) == getattr(graph, name)
    assert np.array_equal(stored.precision, graph.precision)
    assert_frame_equal(sg.stability(read, stored, resamples=2), sg.stability(data, graph, resamples=2))

    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    again = runpy.run_path(str(tmp_path / "reproduce.py"))["graph"]
    assert_frame_equal(again.details, graph.details, check_exact=True)
    assert_frame_equal(again.arrows, graph.arrows, check_exact=True)


def test_a_zip_of_version_1_opens_with_its_stored_edges():
    data, graph = load_without_a_fit(VERSION_1.read_bytes())
    assert list(data.frame) == ["Nestlé", "7203", "=SUM", "NA", *(f"s{number}" for number in range(6))]
    assert len(data.frame) == 300 and data.frame.index[0] == pd.Timestamp("2020-01-01")
    assert list(data.groups) == 5 * ["Left"] + 5 * ["Right"] and len(graph.notes) == 2 and not graph.warnings
    with zipfile.ZipFile(VERSION_1) as old:
        assert len(graph.edges) == 30 and files.table_csv(graph.edges) == old.read("edges.csv")
        assert files.matrix_csv(graph.weights) == old.read("matrix.csv")

    assert_sound(graph)
    assert graph.estimate.settings.robust is False and graph.arrows.empty and graph.drivers is None
    norms = np.linalg.norm(graph.precision, axis=0) * (1 - np.eye(10))
    np.testing.assert_allclose(norms, graph.weights, rtol=1e-9, atol=0)
    np.testing.assert_allclose(graph.fitted.edges["coherence"], graph.edges["coherence"], atol=1e-3)
    assert_frame_equal(graph.details.iloc[:, :4], graph.edges)
    assert graph.details["sign"].notna().all() and sg.stability(data, graph, resamples=2).shape == (10, 10)
    assert_frame_equal(pickle.loads(pickle.dumps(sg.load(VERSION_1)[1])).edges, graph.edges)
    assert edge_set(sg.load(io.BytesIO(exported(data, graph)))[1].edges) == edge_set(graph.edges)


@pytest.mark.parametrize(("name", "edges", "arrows"), [("parts", 2, 0), ("var", 11, 13)])
def test_a_zip_of_version_2_opens_whole(name, edges, arrows):
    path = VERSION_1.with_name(f"version_2_{name}.zip")
    data, graph = load_without_a_fit(path.read_bytes())
    assert data.frame.shape == (360, 8) and data.parts.nunique() == 3 and data.observed.all(axis=None)
    assert (len(graph.edges), len(graph.arrows), graph.drivers is None) == (edges, arrows, name == "var")
    with zipfile.ZipFile(path) as old:
        assert files.table_csv(graph.edges) == old.read("edges.csv")
        assert list(graph.notes) == json.loads(old.read("settings.json"))["graph"]["notes"]


@pytest.mark.parametrize("path", sorted(VERSION_1.parent.glob("*.zip")), ids=lambda path: path.stem)
def test_a_graph_from_an_old_zip_has_pairs_and_saves_again(path, tmp_path):
    data, graph = sg.load(path)
    size = len(graph.names)
    assert graph.pairs["q_value"].between(0, 1).sum() == size * (size - 1) // 2
    assert edge_set(graph.pairs.query("edge")) == edge_set(graph.edges)
    graph.save(tmp_path / "again.zip")
    read, again = sg.load(tmp_path / "again.zip")
    assert_frame_equal(read.frame, data.frame)
    assert_frame_equal(again.pairs, graph.pairs)
    assert read.notes == data.notes


def test_stored_edges_win_where_a_fit_would_now_give_others():
    fewer = repacked(VERSION_1.read_bytes(), {"edges.csv": lambda text: b"".join(text.splitlines(True)[:21])})
    graph = load_without_a_fit(fewer)[1]
    assert np.array_equal(graph.precision.any(axis=0), (graph.weights > 0) | np.eye(10, dtype=bool))
    assert len(graph.details.dropna(subset="sign")) == 20


def _setting(**changes):
    return {"settings.json": lambda text: json.dumps(json.loads(text) | changes)}


def _array(name, array):
    file = io.BytesIO()
    np.save(file, array, allow_pickle=True)
    return {f"arrays/{name}.npy": lambda _: file.getvalue()}


def test_a_damaged_or_foreign_zip_is_refused_in_plain_words(good):
    damage = [
        {"settings.json": lambda _: b"[" * 10**5},
        _setting(format="other"),
        _setting(names=["a"]),
        _setting(groups=["\ud800"] * 10),
        _setting(fit={"code": 1}),
        _setting(positions={"a": [float("nan"), 0]}),
        _setting(parts={"labels": [1], "rows": [10**12], "name": None}),
        _array("values", np.array([print], dtype=object)),
        _array("arrows", np.array([[0], [99], [1]])),
        _array("diagonal", np.zeros((4, 10))),
        {
            "arrays/leads.npy": lambda old: old.replace(b"'shape': (", b"'shape': (9999999999").replace(
                b" " * 10, b"", 1
            )
        },
    ]
    cases = [(repacked(good, changes), "damaged") for changes in damage] + [
        (b"", "damaged"),
        (good[: len(good) // 2], "damaged"),
        (good[:500] + b"????" + good[504:], "damaged"),
        (repacked(good, {"data.csv": None}), "has no data.csv"),
        (repacked(good, {"data.csv": lambda text: text.replace(b"1", b"2")}), "has been changed"),
        (repacked(good, _setting(version=4)), "newer release"),
        (repacked(good, {"settings.json": lambda text: text + b" " * 21 * 2**20}), "past the limit of 20 MB"),
    ]
    for content, words in cases:
        with pytest.raises(sg.DataError, match=words):
            sg.load(io.BytesIO(content))
    for source, words in (("no such.zip", "cannot be opened"), (3, "is no zip"), (io.StringIO("a"), "binary")):
        with pytest.raises(sg.DataError, match=words):
            sg.load(source)


def test_a_zip_that_unpacks_to_too_much_is_not_unpacked(monkeypatch):
    monkeypatch.setattr(archive, "MAX_MEGABYTES", 1)
    packed = io.BytesIO()
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        new.writestr("settings.json", old.read("settings.json"))
        new.writestr("data.csv", b"0" * 2**21)
    with pytest.raises(sg.DataError, match="past the limit"):
        sg.load(io.BytesIO(packed.getvalue()))


def test_labels_of_rows_and_parts_keep_their_types():
    frame = linked_frame(names="AB")
    for index in (
        pd.timedelta_range(0, periods=400, freq="4ms"),
        pd.date_range("2020-03-20", periods=400, freq="h", tz="Europe/Paris"),
        pd.period_range("1980", periods=400, freq="M"),
    ):
        data = sg.Dataset(frame.set_axis(index))
        data = replace(data, parts=pd.Series(np.repeat(["007", "NA"], 200), name="who"))
        read = sg.load(io.BytesIO(exported(data, sg.fit(data, lam=0.1))))[0]
        assert_series_equal(read.parts, data.parts, check_freq=False)
