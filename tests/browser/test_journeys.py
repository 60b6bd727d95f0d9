from urllib.parse import parse_qs, urlsplit

import numpy as np
from playwright.sync_api import expect

import sglsp_core as sg
from benchmarks.browser import go_to, settle, slider
from tests.browser.network import Network
from tests.browser.reading import chart, click_on, close_window, layout_faults, metric, nudge, point_at, targets


def query(page):
    return {name: values[0] for name, values in parse_qs(urlsplit(page.url).query).items()}


def hovers(page):
    return chart(page, "heatmap").evaluate("plot => plot._fullData.flatMap(trace => trace.hovertext ?? [])")


def test_the_first_screen_its_sliders_and_its_clicks(open_page):
    page, graph = open_page(), sg.fit(sg.example("stocks"))
    network, names = Network(page), list(graph.names)
    expect(metric(page, "Edges")).to_have_text(str(len(graph.edges)))
    for part in (network.frame, chart(page, "heatmap"), page.locator(".st-key-eps")):
        expect(part).to_be_in_viewport(ratio=0.95)
    assert page.get_by_role("slider").count() == 4 and layout_faults(page) == []

    edge = [names.index("BAC"), names.index("JPM")]
    weight = graph.weights.loc["BAC", "JPM"]
    assert point_at(page, "heatmap", edge).startswith(f"BAC – JPMweight {weight:.3g}they move together")
    click_on(page, "heatmap", edge)
    expect(page.get_by_role("dialog")).to_contain_text("BAC and JPM move together")
    assert layout_faults(page) == []
    close_window(page)

    shape, seen = network.pixels() - network.pixels()[0], [hovers(page)]
    for name, key in (("bands", "ArrowLeft"), ("eps", "End"), ("alpha", "ArrowRight")):
        nudge(page, name, key)
        assert name in query(page) and hovers(page) not in seen
        seen.append(hovers(page))
    (lam,) = targets(page, "lambda_curve", 1)[2]
    click_on(page, "lambda_curve", [lam])
    assert float(query(page)["lam"]) == lam
    np.testing.assert_allclose(network.pixels() - network.pixels()[0], shape, atol=15)
    page.wait_for_timeout(700)
    page.go_back()
    expect(page.get_by_text("chosen by the data")).to_be_visible()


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


def test_no_page_clips_or_overlaps_its_labels(open_page):
    page = open_page("learn", dark=True)
    assert layout_faults(page) == []
    for title in ("Study", "Compare"):
        go_to(page, title)
        assert layout_faults(page) == []


def test_a_large_graph_stays_legible_and_counts_what_it_hides(open_page):
    page = open_page("?source=synthetic&clusters=22&n=256&method=sgl&lam=0.1&marks=0")
    expect(page.get_by_text("weakest edges hidden")).to_have_count(2)
    expect(Network(page).frame).to_contain_text("Zoom in for more names")
    assert layout_faults(page) == []
    heatmap = chart(page, "heatmap")
    heatmap.evaluate("plot => sglspPlotly.Plotly.relayout(plot, {'xaxis.range': [0, 10], 'yaxis.range': [10, 0]})")
    page.wait_for_function("plot => plot.data[0].marker.size > 20", arg=heatmap.element_handle())


def test_play_steps_through_the_windows_until_it_is_paused(open_page):
    page = open_page("timeline")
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
