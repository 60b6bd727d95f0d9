"""The strength of some links, each with its 95% interval."""

from collections.abc import Sequence

from . import theme
from .marks import NOT_DRAWN
from .remarks import NOT_SURE, SURE, Facts

_ROW_PIXELS = 21


def intervals(facts: Sequence[Facts]) -> theme.Spec:
    """Describe a row for each link, from the top down. A click returns its two positions."""
    traces = []
    for verdict, colour in ((SURE, theme.ACCENT), (NOT_DRAWN, theme.NOT_DRAWN), (NOT_SURE, theme.MUTED)):
        if mine := {row: link for row, link in enumerate(facts) if link.verdict == verdict}:
            links = mine.values()
            above, below = [one.high - one.strength for one in links], [one.strength - one.low for one in links]
            traces.append(
                {
                    "x": [link.strength for link in links],
                    "y": list(mine),
                    "error_x": {"array": above, "arrayminus": below, "width": 0, "color": colour},
                    "mode": "markers",
                    "marker": {"color": colour, "size": 8, "symbol": "circle" if verdict == SURE else "circle-open"},
                    "name": verdict,
                    "customdata": [link.pair for link in links],
                    "hovertext": [theme.plain(link.evidence) for link in links],
                    "hoverinfo": "text",
                }
            )
    labels = [" – ".join(theme.plain(theme.shortened(name, 14)) for name in link.names) for link in facts]
    rows = {"tickvals": list(range(len(facts))), "ticktext": labels, "range": [len(facts) - 0.5, -0.5]}
    return theme.spec(
        traces,
        85 + _ROW_PIXELS * len(facts),
        xaxis={"title": {"text": "Strength, 95% interval"}, "rangemode": "tozero", "fixedrange": True},
        yaxis={**rows, "fixedrange": True},
        showlegend=True,
    )
