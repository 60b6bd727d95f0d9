"""SVG and PNG files from a figure. Plotly draws only in a browser, so this drives Chrome or Chromium."""

import plotly.graph_objects as go
from choreographer.browsers import Chromium
from kaleido import calc_fig_sync
from kaleido.errors import ChromeNotFoundError

from ..common.errors import DataError


class _OfflineChromium(Chromium):  # type: ignore[misc]
    def get_cli(self) -> list[str]:
        return [
            *super().get_cli(),
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ]


def render(figure: go.Figure, kind: str, width: int, height: int) -> bytes:
    """``kind`` is "svg" or "png". Nothing is fetched or sent."""
    options = {"format": kind, "width": width, "height": height, "scale": 2 if kind == "png" else 1}
    try:
        return bytes(calc_fig_sync(figure, opts=options, kopts={"mathjax": False, "browser_cls": _OfflineChromium}))
    except ChromeNotFoundError:
        raise DataError(
            f"Writing .{kind} needs Chrome or Chromium, and neither was found. Install one, or write .html and "
            "save the figure with its camera button."
        ) from None
