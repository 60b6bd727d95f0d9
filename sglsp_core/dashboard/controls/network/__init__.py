"""The network on screen: zoom, pan, drag, hover and click. ECharts draws it, and behaviour.js works the pointer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import streamlit as st

from ....estimate.arrays import Mask, Reals
from ....figures.hover import Remarks
from ....figures.marks import Mark, Strokes, scale_top
from ....graph.links import Links
from ...shell import places
from .. import inspection, toolbar
from .option import UNIT, Scene, inert

_BEHAVIOUR = (
    Path(__file__).with_name("behaviour.js").read_text(encoding="utf-8").replace("// toolbar.js", toolbar.SCRIPT)
)


def network(
    links: Links,
    positions: Reals,
    name: str,
    description: str,
    *,
    page: str | None = None,
    node: int | None = None,
    top: float | None = None,
    stability: Reals | None = None,
    marks: Sequence[Mark] = (),
    remarks: Remarks | None = None,
    arrows: Mask | None = None,
    shares: Reals | None = None,
    sizes: Reals | None = None,
    title: Sequence[str] = (),
    on_click: Callable[[list[int]], object] | None = None,
) -> None:
    """Draw the series whose position is not NaN. They can be dragged if ``page`` says whose places they are.

    Zoom and pan last as long as ``name`` does. ``node`` is lit up. ``arrows[i, j]`` puts a head on the edge at j.
    ``shares`` fill the nodes, from 0 to 1, and ``sizes`` make them groups. ``title`` goes on a saved picture.
    ``on_click`` gets the positions of an edge's two series, or of one node.
    """
    # Importing registers the component, which needs a running server.
    from streamlit_echarts import st_echarts

    def heard() -> None:
        event = st.session_state[name].get("chart_event")
        if not event or not all(0 <= index < len(links.names) for index in event["target"]):
            return
        if "place" not in event:
            (on_click or inspection.on_click(links.names))(event["target"])
        elif page is not None:
            x, y = event["place"]
            places.move(page, links.names[event["target"][0]], (x / UNIT, -y / UNIT))

    drawn = ~np.isnan(positions[:, 0])
    marks = [replace(mark, pairs=mark.pairs & drawn & drawn[:, None]) for mark in marks]
    strokes = Strokes.of(links.among(drawn), marks, stability, remarks, top or scale_top(links.strength))
    scene = Scene(links, strokes, positions, node, arrows, shares, st.context.theme.type == "dark", sizes)
    about = toolbar.picture(name, inert(description), [inert(line) for line in title])
    with st.container(key=f"tall_{name}", height="stretch"):
        st_echarts(
            scene.option(about, draggable=page is not None),
            events={"zr:mouseup": _BEHAVIOUR},
            height="100%",
            # Naming any component makes ECharts merge the new option into the old, which keeps the view.
            replace_merge=["graphic"],
            key=name,
            on_change=heard,
        )
