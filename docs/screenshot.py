"""Make the README's picture and those of the walk-through: python -m docs.screenshot"""

import tempfile
from pathlib import Path
from typing import Literal

import pandas as pd
from playwright.sync_api import Locator, Page

from benchmarks.browser import chromium, go_to, server, settle, upload, visit
from sglsp_core.common.files import APP_FOLDER

_DOCS = Path(__file__).parent
_WIDTH = 1280


def save(part: Page | Locator, name: str) -> None:
    part.screenshot(path=_DOCS / name)


def press(page: Page, name: str, role: Literal["button", "tab"] = "button") -> None:
    page.get_by_role(role, name=name).click()
    page.mouse.move(0, 0)
    settle(page)


def walk_through(page: Page, prices: Path) -> None:
    upload(page, prices)
    save(page, "pictures/1-file.png")
    go_to(page, "Explore")
    save(page, "pictures/2-graph.png")

    page.set_viewport_size({"width": _WIDTH, "height": 1500})
    tabs = page.get_by_test_id("stTabs")
    press(page, "Notes", "tab")
    save(tabs, "pictures/3-preparation.png")

    page.set_viewport_size({"width": _WIDTH, "height": 760})
    press(page, "Take it out")
    save(page, "pictures/4-market.png")

    page.set_viewport_size({"width": _WIDTH, "height": 1500})
    press(page, "Edges", "tab")
    save(page.get_by_test_id("stDataFrame"), "pictures/5-links.png")

    page.get_by_test_id("stDataFrame").click(position={"x": 32, "y": 52}, delay=100)
    page.get_by_role("dialog").wait_for()
    settle(page)
    save(page.get_by_role("dialog"), "pictures/6-edge.png")
    press(page, "Close")
    press(page, "Export", "tab")
    save(tabs, "pictures/7-export.png")


def main() -> None:
    with chromium() as browser, server() as address, tempfile.TemporaryDirectory() as folder:
        first = visit(browser, address, size=(1360, 790))
        save(first, "screenshot.png")
        first.close()
        prices = Path(folder) / "prices.csv"
        shipped = pd.read_csv(APP_FOLDER / "data" / "stock_prices.csv.gz", index_col=0, parse_dates=True)
        shipped.loc["2005":"2009"].to_csv(prices)
        walk_through(visit(browser, f"{address}/data", size=(_WIDTH, 760)), prices)


if __name__ == "__main__":
    main()
