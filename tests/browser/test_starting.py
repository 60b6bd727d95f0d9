"""The two ways to start the dashboard."""

import sys

from benchmarks.browser import server, visit
from sglsp_core.common.files import APP_FOLDER
from tests.browser.reading import chart

SCRIPTS = "performance.getEntriesByType('resource').map(entry => entry.name)"
KINDS = "plot => plot._fullData.map(trace => trace.type)"


def test_plotly_comes_once(open_page):
    page = open_page()
    assert sum("plotly" in name.lower() for name in page.evaluate(SCRIPTS)) == 1
    assert chart(page, "heatmap").evaluate(KINDS) == ["heatmap", "scatter"]


def test_plain_streamlit_draws_the_same_figures(browser, needs_chromium):
    with server([sys.executable, "-m", "streamlit", "run", str(APP_FOLDER / "app.py")]) as address:
        page = visit(browser, address)
        assert chart(page, "heatmap").evaluate(KINDS) == ["heatmap", "scatter"]
        assert page.locator(".echarts-container canvas").count()
        page.close()
