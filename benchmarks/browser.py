"""A dashboard server and a Chromium to look at it with, for the benchmarks, the tests and the screenshot."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

from sglsp_core.common.files import APP_FOLDER

PATIENCE_MS = 60_000
_LOCAL = "127.0.0.1"
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-features=InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
    "--disable-gpu",  # Without a graphics card, drawing directly is far quicker than emulating one.
    "--enable-unsafe-swiftshader",
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {_LOCAL}",
]
_AT_REST = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
    && document.querySelector('[data-testid=stMain] [data-testid=stElementContainer]')
    && !document.querySelector(
        '[data-stale=true], [data-testid=stSkeleton], .plot-frame[aria-busy=true], .st-key-rough')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(chart => chart.querySelector('.main-svg'))
    && [...document.querySelectorAll('.echarts-container')].every(frame => frame.chart)"""


def chromium_path() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    """Start a headless browser that can reach this machine only."""
    expect.set_options(timeout=PATIENCE_MS / 4)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium_path(), args=_FLAGS) as browser,
    ):
        yield browser


@contextmanager
def server(
    command: Sequence[str] = (), environment: Mapping[str, str] | None = None, tree: Path = APP_FOLDER
) -> Iterator[str]:
    """Start the dashboard in an empty folder, and yield its address. Fail if it logs a traceback."""
    with socket.socket() as probe:
        probe.bind((_LOCAL, 0))
        port = probe.getsockname()[1]
    options = [f"--server.port={port}", "--server.headless=true", "--server.fileWatcherType=none"]
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w+") as log:
        # What the dashboard keeps for each browser must not land in the user's own cache.
        variables = {"SGLSP_CACHE_DIR": folder, **os.environ, "PYTHONDONTWRITEBYTECODE": ""}
        variables |= {**({} if command else {"PYTHONPATH": str(tree)}), **(environment or {})}
        words = [*(command or (sys.executable, "-m", "sglsp_core.cli")), *options]
        with subprocess.Popen(words, cwd=folder, env=variables, stdout=log, stderr=log) as process:
            try:
                while process.poll() is None and not _listening(port):
                    time.sleep(0.05)
                if process.poll() is None:
                    yield f"http://{_LOCAL}:{port}"
            finally:
                ended = process.poll() is not None
                process.kill()
        log.seek(0)
        if "Traceback" in (text := log.read()) or ended:
            raise RuntimeError(f"The server failed:\n{text}")


def visit(browser: Browser, address: str, size: tuple[int, int] = (1280, 720), dark: bool = False) -> Page:
    """Open a page in a session of its own, and wait until it is drawn."""
    page = browser.new_page(viewport={"width": size[0], "height": size[1]}, color_scheme="dark" if dark else "light")
    page.set_default_timeout(PATIENCE_MS)
    page.goto(address)
    page.wait_for_selector(".main-svg, .network-bar, [data-testid=stAlert], [data-testid=stException]")
    settle(page)
    return page


def settle(page: Page) -> None:
    """Wait until the page has been at rest for a moment."""
    while True:
        page.wait_for_function(_AT_REST)
        page.wait_for_timeout(350)
        if page.evaluate(_AT_REST):
            return


def upload(page: Page, *files: Path) -> None:
    """Load files through the Data page."""
    go_to(page, "Data")
    page.get_by_role("radio", name="Your files").click()
    page.locator("input[type=file]").first.set_input_files(files)
    page.get_by_text("Correct a guess").first.wait_for()
    settle(page)


def go_to(page: Page, title: str) -> None:
    page.get_by_test_id("stTopNavLink").filter(has_text=title).click()
    page.wait_for_url(lambda url: url.partition("?")[0].endswith("/" if title == "Explore" else title.lower()))
    settle(page)


def slider(page: Page, name: str) -> Locator:
    """Find the thumb of the slider with this key."""
    return page.locator(f".st-key-{name}").get_by_role("slider")


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_LOCAL, port)) == 0
