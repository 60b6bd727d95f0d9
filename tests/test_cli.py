import contextlib
import io
import subprocess
import sys
import zipfile

import networkx as nx
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.cli import _COMMANDS, main
from sglsp_core.common.files import APP_FOLDER
from tests.helpers import edge_set, linked_frame


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    linked_frame().set_axis(pd.bdate_range("2020", periods=400, name="Date")).to_csv("chain.csv", sep=";", decimal=",")
    return tmp_path


def printed(capsys, *words):
    assert main(list(map(str, words))) == 0
    out, err = capsys.readouterr()
    return pd.read_csv(io.StringIO(out)), err


def test_help_imports_nothing_heavy():
    script = "import sys\nfrom sglsp_core.cli import main\ntry: main(['fit', '--help'])\nfinally: print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], cwd=APP_FOLDER, capture_output=True, check=True)
    assert not {"numpy", "pandas", "numba", "streamlit", "plotly"} & set(run.stdout.decode().splitlines()[-1].split())


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_console_without_greek_gets_it_spelled_out_and_data_stays_utf8(monkeypatch, encoding):
    def shown(*words):
        out, err = (io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2))
        with monkeypatch.context() as patch, contextlib.suppress(SystemExit):
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            assert main(words) == 0
        return out.buffer.getvalue(), err.buffer.getvalue().decode(encoding)

    helps = [shown(*command, "--help")[0].decode(encoding) for command in [(), *zip(_COMMANDS)]]
    assert all(text.startswith("usage: sglsp") and "\\" not in text for text in helps)
    assert "lambda" in "".join(helps)
    linked_frame(names=["東京", "λ", "é"]).assign(大阪=1).to_csv("names.csv", index=False)
    edges, notes = shown("fit", "names.csv", "--lam", "0.3")
    assert "東京,λ" in edges.decode() and "at lambda = 0.3" in notes and "\\u5927\\u962a" in notes


def test_fit_prints_what_python_gives_with_notes_apart(capsys):
    table, notes = printed(
        capsys, "fit", "chain.csv", "--method", "sgl", "--lam", "0.3", "--alpha", "0.2", "--bands", "2"
    )
    pd.testing.assert_frame_equal(table, sg.fit(sg.read("chain.csv"), "sgl", lam=0.3, alpha=0.2, bands=2).edges)
    assert "decimal" in notes and f"{len(table)} edges among 6 series" in notes


def test_read_prints_the_table_with_time_first(capsys):
    table, _ = printed(capsys, "read", "chain.csv", "--transform", "difference")
    assert table.iloc[0, 0] == "2020-01-02"
    pd.testing.assert_frame_equal(table.iloc[:, 1:], linked_frame().diff().iloc[1:].reset_index(drop=True))


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("g.csv", lambda path: list(pd.read_csv(path)) == ["source", "target", "weight", "coherence"]),
        ("g.matrix.csv", lambda path: pd.read_csv(path, index_col=0).shape == (6, 6)),
        ("g.graphml", lambda path: nx.read_graphml(path).nodes["A"]["group"] == "first"),
        ("G.GEXF", lambda path: nx.read_gexf(path).has_edge("A", "B")),
        ("g.html", lambda path: b"Plotly.newPlot" in path.read_bytes()),
        ("g.zip", lambda path: "reproduce.py" in zipfile.ZipFile(path).namelist()),
        ("g.svg", lambda path: b">first</text>" in path.read_bytes()),
    ],
)
def test_out_picks_the_format_by_suffix(folder, request, name, check):
    if name.endswith(".svg"):  # A browser is slow to start, so PNG is left to tests/installed.
        request.getfixturevalue("needs_chromium")
    (folder / "groups.csv").write_text("name,group\nA,first\nB,first\n")
    assert main(["fit", "chain.csv", "--groups", "groups.csv", "--lam", "0.3", "--out", name]) == 0
    assert check(folder / name) and len(list(folder.iterdir())) == 3


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for a browser is a shell script")
@pytest.mark.parametrize(
    ("script", "message"),
    [(None, "neither was found"), ("exit 127", "did not start"), ("exec sleep 300", "did not start")],
)
def test_a_browser_that_is_absent_fails_or_hangs_gets_one_message(capsys, folder, monkeypatch, script, message):
    if script:
        (folder / "browser").write_text(f"#!/bin/sh\n{script}\n")
        (folder / "browser").chmod(0o755)
    monkeypatch.setenv("BROWSER_PATH", str(folder / "browser"))
    monkeypatch.setattr("sglsp_core.export.images.SECONDS_TO_START", 1)
    assert main(["fit", "chain.csv", "--lam", "0.3", "--out", "g.png"]) == 2
    err = capsys.readouterr().err
    assert message in err.splitlines()[-1] and "Traceback" not in err and not (folder / "g.png").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("fit absent.csv", "absent.csv"),
        ("fit chain.csv --lam much", "lam is 'much'"),
        ("fit chain.csv --bands 500", "too few rows"),
        ("fit chain.csv --out g.pdf", "no known format"),
        ("fit chain.csv --out nowhere/g.csv", "no folder"),
        ("fit chain.csv --out chain.csv", "one of the files to read"),
        ("fit chain.csv --pairs --out g.zip", "table of its own"),
        ("read chain.csv --transform cube", "transform"),
        ("study --runs 0", "runs is 0"),
        ("study --sizes 5", "size is 5"),
        ("study --out chain.csv", "not a file of study results"),
        ("study --out nowhere/s.jsonl", "cannot be written"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(capsys, folder, words, message):
    before = (folder / "chain.csv").read_bytes()
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert not out and err.splitlines()[-1].startswith("sglsp: ") and message in err
    assert [file.read_bytes() for file in folder.iterdir()] == [before]


@pytest.mark.parametrize(
    ("options", "low", "high"),
    [("", 280, 390), ("--lam bic --no-prewhiten", 280, 390), ("--method iid", 500, 680)],
)
def test_the_papers_stock_graphs(capsys, reference_data, options, low, high):
    table, notes = printed(capsys, "fit", reference_data / "sp100_prices.csv", *options.split())
    assert low <= len(table) <= high and "Warning" not in notes


def test_details_add_sign_lead_and_time_scale_and_the_new_options_are_flags(capsys):
    flags = ["--lam", "0.2", "--no-robust", "--given", "F", "--factors", "1", "--frequencies", "1", "4", "--rate", "10"]
    options = {"lam": 0.2, "robust": False, "given": ["F"], "factors": 1, "frequencies": (1, 4), "rate": 10}
    expected = sg.fit(sg.read("chain.csv"), **options).details
    assert len(expected) and main(["fit", "chain.csv", "--details", "--out", "edges.csv", *flags]) == 0
    for table in (pd.read_csv("edges.csv"), printed(capsys, "fit", "chain.csv", "--details", *flags)[0]):
        pd.testing.assert_frame_equal(table, expected)


def test_pairs_and_show_choose_the_table_and_its_rows(capsys):
    graph = sg.fit(sg.read("chain.csv"), lam=50)
    sure = graph.pairs.query("q_value <= 0.05")
    assert graph.edges.empty and len(sure) >= 5
    pd.testing.assert_frame_equal(printed(capsys, "fit", "chain.csv", "--lam", 50, "--pairs")[0], graph.pairs)
    pd.testing.assert_frame_equal(
        printed(capsys, "fit", "chain.csv", "--lam", 50, "--pairs", "--show", "sure")[0], sure
    )
    table, notes = printed(capsys, "fit", "chain.csv", "--lam", 50, "--show", "sure")
    assert list(table) == list(graph.edges) and edge_set(table) == edge_set(sure) and f"are {len(sure)}." in notes
