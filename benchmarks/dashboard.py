"""How long the page takes in Chromium: to start, and to follow each slider."""

import statistics
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from playwright.sync_api import Browser, Page

from .browser import PATIENCE_MS, chromium, go_to, server, settle, slider, upload, visit
from .markets import stocks
from .measuring import heading, row

_STARTS = 5
_ROUNDS = 3
# Where each drag ends, in pixels from where the thumb began. Each is a setting that has not been fitted before.
# Explore opens with λ automatic, so a new M or ε starts a search, until the first drag of λ.
# A small move of ε often leaves the edges, and so the figures, as they were.
_DRAGS = {
    "ε, with λ automatic": ("eps", (48, 60, 72)),
    "M, with λ automatic": ("bands", (7, -7, 21)),
    "λ": ("lam", (-4, 6, -8, 10, 2)),
    "ε, with λ by hand": ("eps", (36, 60, 72)),
    "M, with λ by hand": ("bands", (14, -14, 28)),
}
# What both figures hold, as text; null until both are drawn, and while they are only rough.
_SHOWN = """() => {
    const plot = name => document.querySelector(`.st-key-tall_${name} .js-plotly-plot`);
    const hovers = name => plot(name)?._fullData?.flatMap(trace => trace.hovertext ?? []);
    const chart = document.querySelector('.st-key-tall_network .echarts-container')?.chart;
    const network = chart?.getModel().getSeriesByIndex(0).option.links.map(edge => edge.hover) ?? hovers('network');
    const drawn = network && plot('heatmap')?.querySelector('.hm image') && !document.querySelector('.st-key-rough');
    return drawn ? [hovers('heatmap').join(), network.join()] : null;
}"""
# From the release of the slider to the first frame after both figures have changed.
_WATCH = f"""() => {{ window.seconds = null;
    const shown = {_SHOWN}, before = shown();
    let released;
    document.addEventListener('pointerup', () => released = performance.now(), {{once: true, capture: true}});
    const look = () => shown()?.every((now, figure) => now !== before[figure])
        ? requestAnimationFrame(() => window.seconds = (performance.now() - released) / 1000)
        : requestAnimationFrame(look);
    look();
}}"""


def start_seconds(browser: Browser) -> float:
    """Time the start, from the command to both figures painted."""
    page = browser.new_page()
    started = time.perf_counter()
    with server() as address:
        page.goto(address)
        page.wait_for_function(_SHOWN, timeout=2 * PATIENCE_MS, polling=50)
        seconds = time.perf_counter() - started
    page.close()
    return seconds


def drag(page: Page, name: str, to: float) -> float:
    """Drag a slider. Return the seconds from the release to the new figures."""
    x, y = _thumb(page, name)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(to, y, steps=2)
    page.evaluate(_WATCH)
    page.mouse.up()
    seconds = float(page.wait_for_function("window.seconds", polling=100).json_value())
    settle(page)
    return seconds


def slider_seconds(browser: Browser, file: Path) -> dict[str, list[float]]:
    """Time every drag of each kind, on a fresh server."""
    seconds = {}
    with server() as address:
        page = visit(browser, f"{address}/data")
        upload(page, file)
        go_to(page, "Explore")
        for work, (name, offsets) in _DRAGS.items():
            origin = _thumb(page, name)[0]
            seconds[work] = [drag(page, name, origin + offset) for offset in offsets]
            if name != "lam":
                drag(page, name, origin)
        page.close()
    return seconds


def _medians(rounds: Sequence[dict[str, list[float]]]) -> dict[str, float]:
    return {work: statistics.median(seconds for each in rounds for seconds in each[work]) for work in _DRAGS}


def _thumb(page: Page, name: str) -> tuple[float, float]:
    box = slider(page, name).locator("xpath=../..").bounding_box()
    assert box is not None
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def main() -> None:
    name, data = stocks(97)
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "returns.csv"
        data.frame.to_csv(file)
        start_seconds(browser)  # The first start may compile the solver.
        start = statistics.median(start_seconds(browser) for _ in range(_STARTS))
        drags = _medians([slider_seconds(browser, file) for _ in range(_ROUNDS)])
    heading("Until both figures are painted", "s", "Against a drag of λ")
    row("From the command, a later start", f"{start:.1f}", "")
    for work in sorted(drags, key=lambda work: work != "λ"):
        row(f"A drag of {work}, {name}", f"{drags[work]:.2f}", f"{drags[work] / drags['λ']:.2f}")


if __name__ == "__main__":
    main()
