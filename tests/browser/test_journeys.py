import re
import zipfile
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import sglsp_core as sg
from benchmarks.browser import PATIENCE_MS, go_to, settle, slider, upload
from sglsp_core.dashboard.learn.lessons import LESSONS
from sglsp_core.dashboard.shell.router import PAGES
from tests.browser.network import Network
from tests.browser.reading import (
    chart,
    click_on,
    close_window,
    layout_faults,
    metric,
    nudge,
    open_tab,
    point_at,
    targets,
)
from tests.helpers import edge_set, noise

_WCAG_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]


def query(page):
    return {name: values[0] for name, values in parse_qs(urlsplit(page.url).query).items()}


def hovers(page):
    return chart(page, "heatmap").evaluate("plot => plot._fullData.flatMap(trace => trace.hovertext ?? [])")


def press(page, label):
    page.get_by_role("button", name=label).first.click()
    settle(page)


def exported(page, path):
    open_tab(page, "Export")
    with page.expect_download() as download:
        page.get_by_role("button", name="Everything (zip)").click()
    download.value.save_as(path)
    return path


def test_an_analyst_uploads_prices_gets_an_answer_and_unzips_it(open_page, tmp_path):
    np.exp(sg.example(start="2018", end="2021").frame.cumsum()).to_csv(tmp_path / "prices.csv")
    graph, page = sg.fit(sg.read(tmp_path / "prices.csv")), open_page("data?v=2")
    upload(page, tmp_path / "prices.csv")
    go_to(page, "Explore")
    expect(metric(page, "Edges")).to_have_text(str(len(graph.edges)))
    with zipfile.ZipFile(exported(page, tmp_path / "work.zip")) as archive:
        archive.extractall(tmp_path / "work")
    assert edge_set(pd.read_csv(tmp_path / "work" / "edges.csv")) == edge_set(graph.edges)

    go_to(page, "Compare")
    verdict = page.locator(".st-key-verdict")
    expect(verdict).to_contain_text(re.compile("^Use (SGLSP|IID).* sure"))
    for side in ("left", "right"):
        expect(chart(page, f"{side}_heatmap").locator(".colorbar")).to_be_in_viewport(ratio=1)
    before = verdict.inner_text()
    page.get_by_text("Same number of edges").click()
    expect(metric(page, "Edges")).to_have_text([str(len(graph.edges))] * 2)
    settle(page)
    assert verdict.inner_text() != before and layout_faults(page) == []
    press(page, "First half against second")
    expect(verdict).to_contain_text("(p ", timeout=PATIENCE_MS)


def test_a_lecturer_shows_each_lesson_on_one_screen_then_the_truth_and_the_study(open_page):
    page = open_page("learn")
    for lesson in LESSONS:
        for figure in page.locator(".js-plotly-plot").all():
            expect(figure).to_be_in_viewport(ratio=0.99)
        assert layout_faults(page) == [], lesson
        if lesson == 2:
            edges = chart(page, "lesson_2_2").locator(".annotation")
            expect(edges).to_have_count(1)
            nudge(page, "lag_delay", "Home")
            expect(edges).to_have_count(2)
        if lesson < len(LESSONS):
            press(page, "Next")
    go_to(page, "Study")
    expect(chart(page, "study_plot").locator(".legendtext")).to_have_text(["SGLSP", "SGL", "SGSCAD", "IID", "GMS"])
    assert layout_faults(page) == []
    go_to(page, "Data")
    page.get_by_role("radio", name="Simulated data").click()
    expect(metric(page, "Series")).to_have_text("24")
    go_to(page, "Compare")
    expect(page.locator(".st-key-verdict")).to_contain_text("Use SGLSP: it predicts better")
    iid, sglsp = map(float, metric(page, "F1").all_inner_texts())
    assert sglsp > iid


def test_a_researcher_s_holes_places_and_known_links_outlast_a_reload_and_a_zip(open_page, tmp_path):
    frame = pd.DataFrame(noise(600, 4), columns=list("ABCD"))
    frame["B"] += frame["A"]
    frame.loc[100:339, "D"] = frame["C"]  # A logger that wrote one sensor twice.
    frame.loc[400:459, "A"] = np.nan
    frame.to_csv(tmp_path / "wells.csv", index=False)
    (tmp_path / "map.csv").write_text("name,x,y\nA,0,0\nB,1,0\nC,2,0\nD,2,1\n")
    (tmp_path / "pipes.csv").write_text("source,target\nA,B\n")
    page = open_page("data?v=2")
    upload(page, *sorted(tmp_path.glob("*.csv")))
    go_to(page, "Explore")
    expect(metric(page, "F1")).to_have_text("0.67")
    go_to(page, "Data")
    open_tab(page, "Holes")
    page.get_by_label("From (row)").fill("101")
    page.get_by_label("To, included (row)").fill("340")
    press(page, "Mark as bad")
    expect(chart(page, "holes").locator(".ytick")).to_have_text(["A: 50%", "B: 40%", "C: 40%", "D: 40%"])

    def assert_all_is_known(page):
        expect(metric(page, "Holes")).to_have_text("42%")
        go_to(page, "Explore")
        expect(metric(page, "F1")).to_have_text("1.00")
        x, y = Network(page).pixels().T
        assert x[0] < x[1] < x[2] and y[3] < y[2] and np.ptp(y[:3]) < 2 and abs(x[2] - x[3]) < 2

    page.reload()
    assert_all_is_known(page)
    data = sg.load(exported(page, tmp_path / "work.zip"))[0]
    assert (~data.observed).sum().tolist() == [300, 240, 240, 240]
    colleague = open_page("data")
    colleague.get_by_role("radio", name="Your files").click()
    colleague.locator("input[type=file]").first.set_input_files(tmp_path / "work.zip")
    assert_all_is_known(colleague)


@pytest.mark.parametrize("dark", [False, True])
def test_every_page_and_tab_meets_wcag_aa(open_page, dark):
    page, faults = open_page("?v=2&from=2016", dark=dark), set()
    for title, _ in PAGES.values():
        if title != "Explore":
            go_to(page, title)
        for tab in page.get_by_role("tab").all_inner_texts() or [None]:
            if tab:
                open_tab(page, tab)
            page.mouse.move(0, 0)
            found = Axe().run(page, options={"runOnly": _WCAG_AA, "resultTypes": ["violations"]}).response
            faults |= {(title, rule["id"], node["html"]) for rule in found["violations"] for node in rule["nodes"]}
    assert not faults, sorted(faults)


def test_the_first_screen_its_sliders_and_its_clicks(open_page):
    page, graph = open_page(), sg.fit(sg.example("stocks"))
    network, names = Network(page), list(graph.names)
    expect(metric(page, "Edges")).to_have_text(str(len(graph.edges)))
    for part in (network.frame, chart(page, "heatmap"), page.locator(".st-key-eps")):
        expect(part).to_be_in_viewport(ratio=0.95)
    assert page.get_by_role("slider").count() == 4 and layout_faults(page) == []

    edge = [names.index("BAC"), names.index("JPM")]
    strength = graph.pairs.set_index(["source", "target"])["strength"]["BAC", "JPM"]
    hover = point_at(page, "heatmap", edge)
    assert hover.startswith("BAC – JPM") and f"{strength:.2f}" in hover and "move together" in hover
    click_on(page, "heatmap", edge)
    expect(page.get_by_role("dialog")).to_contain_text("BAC and JPM move together")
    assert layout_faults(page) == []
    close_window(page)

    shape, seen = network.pixels() - network.pixels()[0], [hovers(page)]
    for name, key in (("bands", "ArrowLeft"), ("eps", "End"), ("alpha", "ArrowRight")):
        nudge(page, name, key)
        assert name in query(page) and hovers(page) not in seen
        seen.append(hovers(page))
    (lam,) = sorted(targets(page, "small_curve", 1))[-3]
    click_on(page, "small_curve", [lam])
    assert float(query(page)["lam"]) == lam
    np.testing.assert_allclose(network.pixels() - network.pixels()[0], shape, atol=15)
    page.wait_for_timeout(700)
    page.go_back()
    expect(page.get_by_text("chosen by the data")).to_be_visible()


@pytest.mark.parametrize(("link", "extra"), [("source=weather", "[role=alert]"), ("node=XOM", ".stDataFrame")])
def test_the_figures_make_room_for_a_warning_or_a_series_table(open_page, link, extra):
    page = open_page(f"?v=2&{link}")
    for part in (Network(page).frame, chart(page, "heatmap"), page.locator(extra).first):
        expect(part).to_be_in_viewport(ratio=0.99)
    assert layout_faults(page) == []


def test_quick_moves_end_on_the_last_value(open_page):
    data = sg.simulate_var(256, clusters=2)
    page = open_page("?source=synthetic&clusters=2&n=256&lam=0.1")
    for _ in range(6):
        slider(page, "lam").press("ArrowRight", delay=150)
    settle(page)
    assert query(page)["lam"] == "0.158"
    expect(metric(page, "Edges")).to_have_text(str(len(sg.fit(data, lam=0.158).edges)))

    page.get_by_role("button", name="Back to automatic λ").click()
    settle(page)
    for pause in (150, 300, 450):
        slider(page, "alpha").press("ArrowRight", delay=pause)
    settle(page)
    assert "alpha" in query(page) and "lam" not in query(page)


def test_a_large_graph_stays_legible_and_counts_what_it_hides(open_page):
    page = open_page("?v=2&whole=1&source=synthetic&clusters=22&n=256&method=sgl&lam=0.1&marks=0")
    expect(page.get_by_text("weakest edges hidden")).to_have_count(2)
    expect(Network(page).frame).to_contain_text("Zoom in for more names")
    assert layout_faults(page) == []
    heatmap = chart(page, "heatmap")
    heatmap.evaluate("plot => sglspPlotly.Plotly.relayout(plot, {'xaxis.range': [0, 10], 'yaxis.range': [10, 0]})")
    page.wait_for_function("plot => plot.data[0].marker.size > 20", arg=heatmap.element_handle())


def test_play_steps_through_the_windows_until_it_is_paused(open_page):
    page = open_page("timeline")
    assert layout_faults(page) == []
    period = page.locator(".st-key-figures_timeline").get_by_test_id("stSlider").get_by_test_id("stWidgetLabel")
    seen = [period.inner_text()]
    page.get_by_role("button", name="Play").click()
    for _ in range(3):
        expect(period).not_to_have_text(seen[-1], use_inner_text=True)
        seen.append(period.inner_text())
    page.get_by_role("button", name="Pause").click()
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    settle(page)
    paused = period.inner_text()
    page.wait_for_timeout(1500)
    assert period.inner_text() == paused and paused.endswith(f"{len(Network(page, 'window_network').pairs())} edges")
