"""Work survives a reload, a dropped connection and a zip, and stays out of other visitors' reach."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import sglsp_core as sg
from benchmarks.browser import PATIENCE_MS, go_to, server, settle, slider, upload
from tests.browser.network import Network
from tests.browser.reading import chart, layout_faults, metric, open_tab
from tests.helpers import linked_frame

_WATCH_SOCKETS = """window.sockets = [];
window.WebSocket = class extends WebSocket { constructor(...words) { super(...words); sockets.push(this); } };"""


@pytest.fixture(scope="module")
def address(needs_chromium):
    """A server that forgets a session as soon as its connection drops."""
    with server(environment={"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "0"}) as running:
        yield running


def assert_same_view(page, wanted):
    *exact, pixels = view(page)
    assert exact == list(wanted[:-1]) and page.get_by_test_id("stException").count() == 0
    np.testing.assert_allclose(pixels, wanted[-1], atol=0.02)


def view(page):
    """The edges, the names and groups, λ and M, and the shape in which the nodes lie."""
    network = Network(page)
    expect(network.frame.locator("canvas").first).to_be_visible(timeout=PATIENCE_MS)
    settle(page)
    pixels = network.pixels() - network.pixels().mean(axis=0)
    tuning = [
        page.locator(f".st-key-{name}").get_by_test_id("stSliderThumbValue").inner_text() for name in ("lam", "bands")
    ]
    return sorted(network.pairs()), sorted(network.texts()), tuning, pixels / np.abs(pixels).max()


def test_work_outlasts_a_reload_and_a_lost_connection_and_travels_only_in_a_zip(open_page, tmp_path):
    frame = linked_frame(names=["Zürich", "B", "C", "D", "E"]).set_axis(
        pd.bdate_range("2020", periods=400, name="Date")
    )
    frame.to_csv(tmp_path / "mine.csv")
    pd.DataFrame({"name": frame.columns, "group": ["up"] * 2 + ["down"] * 3}).to_csv(
        tmp_path / "kinds.csv", index=False
    )
    page = open_page("data?v=2")
    upload(page, tmp_path / "mine.csv", tmp_path / "kinds.csv")
    expect(metric(page, "Groups")).to_have_text("2")
    go_to(page, "Explore")
    for name in ("lam", "bands"):
        slider(page, name).press("ArrowLeft")
        settle(page)
    network, undragged = Network(page), view(page)
    network.drag(network.place_of([2]), (45, -35))
    wanted = view(page)
    assert np.abs(wanted[-1] - undragged[-1]).max() > 0.1 and wanted[2][1] == "3"

    page.add_init_script(_WATCH_SOCKETS)
    page.reload()
    assert_same_view(page, wanted)
    page.evaluate("sockets[0].close()")
    page.wait_for_function("sockets[1]?.readyState === WebSocket.OPEN")
    open_tab(page, "Export")
    assert_same_view(page, wanted)
    with page.expect_download() as download:
        page.get_by_role("button", name="Everything (zip)").click()
    download.value.save_as(tmp_path / "sglsp.zip")
    assert len(sg.load(tmp_path / "sglsp.zip")[1].edges) == len(wanted[0])

    stranger = open_page(page.url.replace("/?", "/data?"))
    expect(stranger.get_by_test_id("stAlert").first).to_contain_text("cannot hold uploaded files")
    assert "AAPL" in stranger.content() and "Zürich" not in stranger.content()
    stranger.get_by_role("radio", name="Your files").click()
    stranger.locator("input[type=file]").first.set_input_files(tmp_path / "sglsp.zip")
    expect(metric(stranger, "Series")).to_have_text("5")
    go_to(stranger, "Explore")
    assert_same_view(stranger, wanted)


def test_a_lesson_fills_a_projector(open_page):
    page = open_page("learn?v=1&lesson=3", size=(1920, 1080))
    box = chart(page, "lesson_3_1").locator(".main-svg").first.bounding_box()
    assert layout_faults(page) == [] and box["height"] > 600
    assert 1850 < box["x"] + box["width"] <= 1920 and box["y"] + box["height"] <= 1080
