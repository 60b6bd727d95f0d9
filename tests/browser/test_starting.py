"""The two ways to start the dashboard, and several visitors at once."""

import re
import sys

from playwright.sync_api import expect

import sglsp_core as sg
from benchmarks.browser import PATIENCE_MS, server, visit
from sglsp_core.common.files import APP_FOLDER
from tests.browser.reading import chart, metric

SCRIPTS = "performance.getEntriesByType('resource').map(entry => entry.name)"
KINDS = "plot => plot._fullData.map(trace => trace.type)"


def test_plotly_comes_once(open_page):
    page = open_page()
    assert sum("plotly" in name.lower() for name in page.evaluate(SCRIPTS)) == 1
    assert set(chart(page, "heatmap").evaluate(KINDS)) == {"heatmap", "scatter"}


def test_plain_streamlit_draws_the_same_figures(browser, needs_chromium):
    with server([sys.executable, "-m", "streamlit", "run", str(APP_FOLDER / "app.py")]) as address:
        page = visit(browser, address)
        assert set(chart(page, "heatmap").evaluate(KINDS)) == {"heatmap", "scatter"}
        assert page.locator(".echarts-container canvas").count()
        page.close()


def test_four_visitors_at_once_each_get_their_own_answer(browser, address):
    pages = [browser.new_page() for _ in range(4)]
    for seed, page in enumerate(pages):
        page.goto(f"{address}/?v=2&source=synthetic&clusters=4&n=256&seed={seed}", wait_until="commit")
    datasets = [sg.simulate_var(n=256, clusters=4, seed=seed) for seed in range(4)]
    scores = [f"{sg.compare(sg.fit(data), data.truth).f1:.2f}" for data in datasets]
    assert len(set(scores)) > 2
    for page, score in zip(pages, scores, strict=True):
        expect(metric(page, "F1")).to_have_text(score, timeout=PATIENCE_MS)
        page.close()


def test_a_heavy_job_waits_for_another_visitor_s_and_both_can_be_cancelled(browser, address):
    first, second = browser.new_page(), browser.new_page()
    for page, seed, said in ((first, 0, "Cancel"), (second, 1, "behind 1 heavy job")):
        page.goto(f"{address}/timeline?v=2&source=synthetic&clusters=8&n=8192&step=3&seed={seed}")
        expect(page.locator(".st-key-progress")).to_contain_text(said, timeout=PATIENCE_MS)
    first.get_by_role("button", name="Cancel").click()
    expect(first.get_by_role("button", name="Start again")).to_be_visible()
    expect(second.locator(".st-key-progress")).to_contain_text(
        re.compile(r"Window .*, about \d+ (s|min) left"), timeout=PATIENCE_MS
    )
    first.close()
    second.close()
