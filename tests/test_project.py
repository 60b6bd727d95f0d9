"""The promises of the project as a whole: its public names, its settings and its manual."""

import inspect
import json
import re
import shlex
import tomllib

import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.cli import main
from sglsp_core.common.files import APP_FOLDER
from sglsp_core.estimate.methods import METHODS
from sglsp_core.estimate.settings import Settings
from tests.series.fake_yahoo import install

MANUAL = [APP_FOLDER / "README.md", *sorted((APP_FOLDER / "docs").glob("*.md"))]
TUTORIALS = sorted(APP_FOLDER.glob("docs/tutorials/*.ipynb"))


def test_the_public_names_are_these_and_all_load():
    classes = {"Change", "Comparison", "DataError", "Dataset", "Graph", "Timeline"}
    sources = {"download", "example", "load", "read", "simulate_two_sided", "simulate_var"}
    questions = {"change", "compare", "fit", "predictability", "rolling", "stability"}
    assert set(sg.__all__) == classes | sources | questions
    assert all(getattr(sg, name).__doc__ for name in sg.__all__)


def test_fit_and_settings_have_the_same_defaults():
    defaults = {name: value.default for name, value in inspect.signature(sg.fit).parameters.items()}
    assert {name: defaults[name] for name in vars(Settings())} == vars(Settings())


def test_the_citation_names_this_release():
    assert f"\nversion: {sg.__version__}\n" in (APP_FOLDER / "CITATION.cff").read_text()


def test_the_server_is_private_by_default():
    config = tomllib.loads((APP_FOLDER / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1" and config["browser"]["gatherUsageStats"] is False


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_the_manuals_links_lead_somewhere_and_its_examples_run(page, tmp_path, monkeypatch):
    """Python blocks run in order, and so do `sglsp fit`, `read` and `study` in blocks marked as console."""
    text = page.read_text()
    assert all((page.parent / target).exists() for target in re.findall(r"\]\((?!http|#)([^)#]+)", text))
    install(monkeypatch, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(METHODS, "sgmcp", None)  # So that the example of a new penalty is undone afterwards.
    stocks = sg.example("stocks")
    (100 * (1 + stocks.frame).cumprod()).to_csv("prices.csv")
    stocks.groups.rename("sector").rename_axis("name").to_csv("sectors.csv")
    days = stocks.frame.iloc[:120, :3].reset_index(drop=True)
    days.assign(subject=["anna"] * 60 + ["ben"] * 60).to_csv("diary.csv", index=False)
    days[:60].to_csv("anna.csv", index=False)
    days[60:].to_csv("ben.csv", index=False)
    clock = [*pd.date_range("2024-01-02", periods=60, freq="min"), *pd.date_range("2024-01-03", periods=60, freq="min")]
    days.set_axis(clock).to_csv("minutes.csv")
    names = {}
    for language, block in re.findall(r"```(python|console)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(block, names)
        else:
            assert [main(shlex.split(line, comments=True)[2:]) for line in block.splitlines()] == [0] * block.count(
                "\n"
            )


CLAIMS = {
    "stocks": "len(paper.edges) < len(iid.edges) and not len(chance.edges) and len(own.edges) < len(graph.edges)",
    "sensors": "sg.compare(graph, truth).f1 == 1 and np.array_equal(cleaned.observed, data.observed)",
    "trials": "len(graph.edges) == 2 and list(found.values()) == [['O1–O2'], ['C3–C4'], []]",
}


@pytest.mark.parametrize("path", TUTORIALS, ids=lambda path: path.stem)
def test_a_tutorial_runs_and_bears_out_its_text(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        assert not cell.get("outputs")
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert eval(CLAIMS[path.stem], names)
