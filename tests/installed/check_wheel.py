"""The smoke test of an installed wheel. CI runs it with SGLSP_INSTALLED naming that `sglsp` command."""

import os
import subprocess
from pathlib import Path

import psutil
import pytest

from benchmarks.browser import server, visit
from sglsp_core.common.files import APP_FOLDER
from tests.helpers import linked_frame

COMMAND = os.environ["SGLSP_INSTALLED"]
PAGES = sorted(page.stem for page in (APP_FOLDER / "pages").glob("*.py"))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    linked_frame().to_csv(tmp_path / "chain.csv", index=False)


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths}


def test_every_module_asset_and_data_file_is_installed():
    (package,) = Path(COMMAND).parents[1].glob("lib/*/site-packages/sglsp_core")
    assert not files_in(APP_FOLDER / "sglsp_core") - files_in(package)
    for name in ("data", "pages", ".streamlit"):
        assert files_in(APP_FOLDER / name) == files_in(package / "_app" / name)


def test_fit_works_outside_the_checkout(tmp_path):
    run = subprocess.run([COMMAND, "fit", "chain.csv"], cwd=tmp_path, capture_output=True, check=True, text=True)
    assert {line[:3] for line in run.stdout.splitlines()[1:6]} == {"A,B", "B,C", "C,D", "D,E", "E,F"}


def test_a_png_is_written(tmp_path, needs_chromium):
    run = subprocess.run([COMMAND, "fit", "chain.csv", "--out", "g.png"], cwd=tmp_path, capture_output=True, check=True)
    assert (tmp_path / "g.png").read_bytes().startswith(b"\x89PNG") and b"Warning" not in run.stderr


@pytest.mark.parametrize("path", ["" if page == "explore" else page for page in PAGES])
def test_a_link_to_each_page_works_on_a_server_that_has_just_started(browser, path):
    with server([COMMAND]) as address:
        page = visit(browser, f"{address}/{path}")
        figures = page.locator(".js-plotly-plot, .echarts-container").count()
        assert figures == 1 if path == "study" else figures >= 2  # Study opens on the paper's figure alone.
        assert page.get_by_test_id("stTopNavLink").count() == len(PAGES)
        assert page.get_by_test_id("stAlert").count() == 0
        port = int(address.rpartition(":")[2])
        listening = [
            link.laddr
            for child in psutil.Process().children()
            for link in child.net_connections()
            if link.status == "LISTEN"
        ]
        assert [place.ip for place in listening if place.port == port] == ["127.0.0.1"]
        page.close()
