"""SVG and PNG files from a figure. Plotly draws only in a browser, so this drives Chrome or Chromium."""

import asyncio
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import plotly.graph_objects as go

from ..common.errors import DataError

SECONDS_TO_START = 60.0
_OR_ELSE = "or write .html and save the figure with its camera button."
_FLAGS = (
    "--disable-background-networking",
    # Parts of the window that nobody sees, and that are slow to start.
    "--disable-features=InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)


def render(figure: go.Figure, kind: str, width: int, height: int) -> bytes:
    """Draw a figure as "svg" or "png", with the plotly.js that is installed."""
    from kaleido.errors import ChromeNotFoundError

    options = {"format": kind, "width": width, "height": height, "scale": 2 if kind == "png" else 1}
    try:
        if (named := os.environ.get("BROWSER_PATH")) and not shutil.which(named):
            raise ChromeNotFoundError(named)  # Older drivers would try to start it.
        with ThreadPoolExecutor(1) as pool:  # A notebook already runs an event loop in this thread.
            return pool.submit(asyncio.run, _draw(figure, options)).result()
    except ChromeNotFoundError:
        raise DataError(
            f"Writing .{kind} needs Chrome or Chromium, and neither was found. Install one, {_OR_ELSE}"
        ) from None
    except Exception as error:  # A failing browser shows as any of a dozen errors with no common base.
        raise DataError(
            f"Writing .{kind} needs Chrome or Chromium, and the one found did not start, or stopped while drawing "
            f"({type(error).__name__}). Check that it opens, set BROWSER_PATH to one that does, {_OR_ELSE}"
        ) from error


async def _draw(figure: go.Figure, options: dict[str, object]) -> bytes:
    from kaleido import Kaleido

    browser = Kaleido(n=1, mathjax=False, **_with_flags())
    # Kaleido would wait for ever on a browser that neither answers nor exits.
    deadline = asyncio.get_running_loop().call_later(SECONDS_TO_START, lambda: browser.subprocess.terminate())
    async with browser:
        deadline.cancel()
        return bytes(await browser.calc_fig(figure, opts=options))


def _with_flags() -> dict[str, type]:
    """Return Kaleido's argument for a browser with our flags. Its driver has no documented way, so this may be none."""
    try:
        from choreographer.browsers import Chromium

        usual = Chromium.get_cli
    except (ImportError, AttributeError):
        return {}
    return {"browser_cls": type("OfflineChromium", (Chromium,), {"get_cli": lambda self: [*usual(self), *_FLAGS]})}
