import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import sglsp_core as sg
from benchmarks.browser import go_to, settle, upload
from tests.browser.network import Network
from tests.browser.reading import chart, click_on, close_window, layout_faults, nudge, open_tab, point_at, targets
from tests.helpers import HOSTILE_NAMES, linked_frame

CROWD = "?source=synthetic&clusters=12&n=256&method=iid&lam=0.12"


def test_the_pointer_finds_the_edge_aimed_at_in_a_crowd(open_page):
    page = open_page(CROWD)
    network = Network(page)
    network.press("Zoom in")
    pixels, box = network.pixels(), network.frame.bounding_box()
    middle = np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 - 20])
    inside = (np.abs(pixels - middle) < 170).all(axis=1)
    aimed = [pair for pair in network.pairs() if inside[list(pair)].all()][:12]
    assert len(aimed) == 12
    for first, second in aimed:
        expect(network.hover((first, second)).locator("b")).to_have_text([f"x{first + 1}", f"x{second + 1}"])
    for first, second in (aimed[-1], aimed[-1]):
        network.click((first, second))
        expect(page.get_by_role("dialog").get_by_role("heading", level=4)).to_have_text(
            f"x{first + 1} and x{second + 1}"
        )
        close_window(page)

    node = aimed[0][0]
    network.hover([node])
    page.wait_for_timeout(200)
    assert network.unfaded() == {end for pair in network.pairs() if node in pair for end in pair}


def test_a_drag_and_the_view_outlast_a_slider_and_zooming_names_every_series(open_page):
    page = open_page(CROWD)
    network = Network(page)
    before = network.pixels()
    outermost = before[:, 1].argmin()
    network.drag(before[outermost], (-150, -12))
    before[outermost] += (-150, -12)
    np.testing.assert_allclose(network.pixels(), before, atol=1)

    box = network.frame.bounding_box()
    network.drag((box["x"] + 4, box["y"] + 40), (25, 15))
    np.testing.assert_allclose(network.pixels(), before + np.array([25, 15]), atol=1)
    page.mouse.wheel(0, -300)
    page.wait_for_timeout(200)
    zoomed, edges = network.pixels(), network.pairs()
    assert np.ptp(zoomed[:, 0]) > 1.1 * np.ptp(before[:, 0])
    nudge(page, "lam", "PageUp")
    assert network.pairs() != edges
    lower = network.frame.bounding_box()["y"] - box["y"]  # A warning may have come above the figures.
    np.testing.assert_allclose(network.pixels() - (0, lower), zoomed, atol=1)

    network.press("Zoom in", 4)
    page.wait_for_timeout(200)
    assert {f"x{number}" for number in range(1, 97)} <= set(network.texts())
    heatmap = chart(page, "heatmap")
    corner = heatmap.locator(".nsewdrag").bounding_box()
    network.drag((corner["x"] + 2, corner["y"] + 2), (corner["width"] / 7, corner["width"] / 7))
    assert set(heatmap.locator(".ytick text").all_text_contents()) >= {f"x{number}" for number in range(2, 13)}


@pytest.mark.parametrize("above", [0, 40], ids=["over a button", "outside the figure"])
def test_a_node_stays_wherever_it_is_let_go(open_page, above):
    page = open_page("?shares=0")
    network = Network(page)
    start, button = network.pixels()[0], page.get_by_role("button", name="Zoom out", exact=True).bounding_box()
    network.drag(start, np.array([button["x"] + 10, button["y"] + 10 - above]) - start)
    dropped = network.frame.evaluate("frame => frame.chart.getOption().series[0].data[0]")
    assert np.abs(network.pixels()[0] - start).max() > 50
    network.press("Zoom out", 1)
    page.reload()
    expect(network.frame.locator("canvas").first).to_be_visible()
    settle(page)
    kept = network.frame.evaluate("frame => frame.chart.getOption().series[0].data[0]")
    assert (kept["x"], kept["y"]) == (dropped["x"], dropped["y"])
    assert network.pixels()[:, 1].argmin() == 0


def test_names_full_of_markup_stay_text(open_page, tmp_path):
    code = "--x_x--0_0--window.ran=1--x_x--0_0--"
    names = [*HOSTILE_NAMES[:5], "{a|b} {c}", "<img src=b>", code]
    linked_frame(names=names).to_csv(tmp_path / "mine.csv", index=False)
    pd.DataFrame({"name": names, "group": 2 * ["{b}", "<i>g</i>", "$y$", code]}).to_csv(
        tmp_path / "kinds.csv", index=False
    )
    page, requests = open_page("data"), []
    page.on("request", lambda request: requests.append(request.url))
    upload(page, tmp_path / "mine.csv", tmp_path / "kinds.csv")
    go_to(page, "Explore")
    network = Network(page)
    assert {*names[:-1], "{b}", "<i>g</i>", "$y$"} <= set(network.texts())
    for pair in ((1, 2), (5, 6), (6, 7)):
        shown = network.hover(pair).locator("b").all_text_contents()
        assert [name.replace("\u2060", "") for name in shown] == [names[end] for end in pair]
    assert set(names[:5]) <= set(chart(page, "heatmap").locator(".ytick text").all_text_contents())
    assert point_at(page, "heatmap", [1, 2]).startswith("<b>x</b> – ![a](b)")
    network.click([2])
    expect(page.get_by_text("![a](b) has 2 edges")).to_be_visible()
    assert page.evaluate("window.ran") is None
    assert not [url for url in requests if url.endswith("/b") or "127.0.0.1" not in url]

    page.get_by_role("tab", name="Export").click()
    page.get_by_role("radio", name="SVG").click()
    settle(page)
    with page.expect_download() as download:
        network.press("Save the network as a picture")
    assert all(text in download.value.path().read_text() for text in ("&lt;b&gt;x&lt;/b&gt;", "mine.csv", "SGLSP, λ ="))
    with page.expect_download() as download:
        page.locator(".st-key-heatmap").get_by_role("button", name="Save the figure").click()
    assert all(text in download.value.path().read_text() for text in ("mine.csv", "SGLSP, λ ="))

    with page.expect_download() as download:
        page.get_by_role("button", name="Figures (HTML)").click()
    download.value.save_as(tmp_path / "figures.html")
    page.goto((tmp_path / "figures.html").as_uri())
    expect(page.locator("#heatmap .ytick text")).to_have_count(8)
    assert set(names[:5]) <= set(page.locator("#heatmap .ytick text").all_text_contents())


def test_the_figures_stack_on_a_tablet_and_grow_with_the_window(open_page):
    page = open_page()
    network, spans = Network(page), []
    for width, height in ((820, 1180), (1440, 900), (2560, 1440)):
        page.set_viewport_size({"width": width, "height": height})
        settle(page)
        heatmap, box, pixels = chart(page, "heatmap").bounding_box(), network.frame.bounding_box(), network.pixels()
        assert (box["y"] >= heatmap["y"] + heatmap["height"]) == (width == 820)
        assert min(box["width"], heatmap["width"]) > 400 and box["x"] + box["width"] <= width
        assert ((pixels > (box["x"], box["y"])) & (pixels < (box["x"] + box["width"], box["y"] + box["height"]))).all()
        assert layout_faults(page) == []
        spans.append(np.ptp(pixels, axis=0).max())
    assert spans[2] > 1.7 * spans[1]

    network.press("Network in full screen")
    page.wait_for_function("document.fullscreenElement?.querySelector('.echarts-container').chart.getWidth() > 2000")
    network.press("Network in full screen")
    settle(page)
    assert np.ptp(network.pixels(), axis=0).max() == pytest.approx(spans[2], abs=1)


def test_a_sorted_table_stays_sorted_through_a_click_and_a_slider(open_page):
    page = open_page("?source=synthetic&clusters=2&n=256&lam=0.15", size=(1280, 1300))
    open_tab(page, "Edges")
    table, titles = page.get_by_test_id("stDataFrame"), []

    def open_first_row():
        table.click(position={"x": 32, "y": 52}, delay=100)
        titles.append(page.get_by_role("dialog").get_by_role("heading", level=4).text_content())
        settle(page)
        close_window(page)

    open_first_row()
    table.click(position={"x": 90, "y": 18})
    open_first_row()
    nudge(page, "eps", "ArrowRight")
    open_first_row()
    assert titles[0] != titles[1] == titles[2] and titles[1].startswith("x1 and")
    table.hover()
    expect(page.get_by_role("button", name="Download as CSV")).to_have_count(0)


def test_the_first_screen_has_all_three_figures_and_a_click_on_the_curve_sets_lambda(open_page):
    page = open_page()
    for part in (chart(page, "heatmap"), Network(page).frame, chart(page, "small_curve"), page.locator(".st-key-eps")):
        expect(part).to_be_in_viewport(ratio=0.99)
    (lam,) = sorted(targets(page, "small_curve", 1))[-3]
    click_on(page, "small_curve", [lam])
    assert f"lam={lam}" in page.url


def test_edges_sure_and_main_change_the_links_on_screen(open_page):
    graph = sg.fit(sg.example("stocks"), lam=0.1)
    pairs, page = graph.pairs, open_page("?lam=0.1")
    ends = np.sort([graph.names.get_indexer(pairs[end]) for end in ("source", "target")], axis=0).T
    sure = pairs["q_value"] <= 0.05
    for label, chosen in (("Sure", sure), ("Main", pairs["main"]), ("Edges", sure | pairs["edge"])):
        page.get_by_role("radio", name=label).click()
        settle(page)
        expected = set(map(tuple, ends[chosen].tolist()))
        assert set(Network(page).pairs()) == expected == set(map(tuple, targets(page, "heatmap", 2)))
    Network(page).click(ends[sure & ~pairs["edge"]][0].tolist())
    expect(page.get_by_role("dialog")).to_contain_text("sure, not drawn")


def test_a_click_opens_a_group_then_a_series_and_moves_on_to_its_neighbour(open_page):
    page = open_page("?source=synthetic&clusters=20&n=512&lam=0.15")
    network = Network(page)
    assert len(network.pixels()) == 20
    network.click([1])
    assert {name for name in network.texts() if name[0] == "x"} == {f"x{number}" for number in range(9, 17)}
    first, second = network.pairs()[0]
    for node in (first, second):
        network.click([node])
        assert f"node=x{node + 1}" in page.url and {f"x{first + 1}", f"x{second + 1}"} <= set(network.texts())
        expect(chart(page, "heatmap").locator(".annotation").get_by_text(f"x{node + 1}", exact=True)).to_be_visible()
        expect(page.locator(".st-key-table_own_links")).to_be_visible()
    for label in ("Cluster 2", "All groups"):
        page.locator(".st-key-widen").get_by_text(label).click()
        settle(page)
    assert len(network.pixels()) == 20
