"""The two ways to start the dashboard, which serve the chart libraries differently."""

import sys

from benchmarks.browser import server, visit
from sglsp_core.common.files import APP_FOLDER
from tests.browser.reading import chart

SCRIPTS = "performance.getEntriesByType('resource').map(entry => entry.name)"
KINDS = "plot => plot._fullData.map(trace => trace.type)"


def test_plotly_comes_once_and_sets_up_only_what_a_figure_needs(open_page):
    page = open_page()
    (plotly,) = [name for name in page.evaluate(SCRIPTS) if "plotly" in name.lower()]
    assert "/static/sglsp-" in plotly and sum("echarts" in name for name in page.evaluate(SCRIPTS)) == 1
    assert chart(page, "heatmap").evaluate(KINDS) == ["heatmap", "scatter"]
    assert page.evaluate("!sglspPlotly.ready.has('scatter3d') && sglspPlotly.waiting.length > 20")


def test_a_rare_kind_of_trace_is_set_up_when_it_is_needed(open_page):
    page = open_page("?source=synthetic&clusters=21&n=512&method=sgl&lam=0.12")
    assert "scattergl" in chart(page, "heatmap").evaluate(KINDS)


def test_plain_streamlit_draws_the_same_figures(browser, needs_chromium):
    with server([sys.executable, "-m", "streamlit", "run", str(APP_FOLDER / "app.py")]) as address:
        page = visit(browser, address)
        assert chart(page, "heatmap").evaluate(KINDS) == ["heatmap", "scatter"]
        assert page.locator(".echarts-container canvas").count()
        page.close()
