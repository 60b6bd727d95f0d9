"""Reading what a page shows."""

import re

from playwright.sync_api import expect

from benchmarks.browser import settle, slider

_LAYOUT_FAULTS = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => {
    const frame = plot.getBoundingClientRect();
    const boxes = [...plot.querySelectorAll('svg.main-svg text')]
        .map(text => [text.textContent, text.getBoundingClientRect()])
        .filter(([words, box]) => words.trim() && box.width);
    const overlap = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
    // The box of a line of text is about three pixels taller than its letters.
    return boxes.flatMap(([words, box], index) => [
        ...(overlap(box, frame, 'left', 'right') < box.width - 3
            || overlap(box, frame, 'top', 'bottom') < box.height - 3
            ? [`${words} is clipped`] : []),
        ...boxes.slice(0, index)
            .filter(([, other]) => overlap(box, other, 'left', 'right') > 3 && overlap(box, other, 'top', 'bottom') > 3)
            .map(([other]) => `${words} overlaps ${other}`),
    ]);
})"""
_PLACE = """(plot, target) => {
    for (const trace of plot._fullData) {
        const found = (trace.customdata ?? []).map((value, index) => [value, index])
            .filter(([value]) => JSON.stringify(Array.from(value)) === JSON.stringify(target));
        if (!found.length) continue;
        const [, index] = found[Math.floor(found.length / 2)], frame = plot.getBoundingClientRect();
        const {xaxis, yaxis} = plot._fullLayout;
        return [frame.left + xaxis._offset + xaxis.d2p(trace.x[index]),
                frame.top + yaxis._offset + yaxis.d2p(trace.y[index])];
    }
}"""


def chart(page, name):
    return page.locator(f".st-key-{name} .js-plotly-plot")


def metric(page, label):
    return (
        page.get_by_test_id("stMetric").filter(has=page.get_by_text(label, exact=True)).get_by_test_id("stMetricValue")
    )


def targets(page, name, size):
    """The customdata of that length in a chart: 2 for edges, 1 for nodes and points."""
    every = chart(page, name).evaluate(
        "plot => plot._fullData.flatMap(trace => trace.customdata ?? []).map(at => [...at])"
    )
    return [target for target in every if len(target) == size]


def point_at(page, name, target):
    chart(page, name).scroll_into_view_if_needed()
    x, y = chart(page, name).evaluate(_PLACE, target)
    page.mouse.move(x, y)
    expect(chart(page, name).locator(".hovertext")).to_be_visible()
    return chart(page, name).locator(".hovertext").text_content()


def click_on(page, name, target):
    point_at(page, name, target)
    page.mouse.down()
    page.mouse.up()
    settle(page)


def nudge(page, name, key):
    """Move a slider by a key. The address changes once the server has heard of it."""
    before = page.url
    slider(page, name).press(key)
    expect(page).not_to_have_url(before)
    settle(page)


def close_window(page):
    page.get_by_role("dialog").get_by_role("button", name="Close").click()
    expect(page.get_by_role("dialog")).to_be_hidden()


def open_tab(page, name):
    page.get_by_role("tab", name=re.compile(f"^{re.escape(name)}")).click()
    settle(page)


def layout_faults(page):
    """Labels in any figure that are clipped or overlap."""
    assert page.get_by_test_id("stException").count() == 0
    return page.evaluate(_LAYOUT_FAULTS)
