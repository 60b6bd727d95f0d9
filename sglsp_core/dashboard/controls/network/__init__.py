"""The network on screen: zoom, pan, drag, hover and click. ECharts draws it, and behaviour.js works the pointer."""

from collections.abc import Callable, Sequence
from pathlib import Path

import streamlit as st

from ....estimate.arrays import Mask, Reals
from ....figures.hover import Remarks
from ....figures.marks import Mark, Strokes
from ....graph.links import Links
from ...shell import places
from .. import inspection
from .option import UNIT, Scene

_BEHAVIOUR = Path(__file__).with_name("behaviour.js").read_text(encoding="utf-8")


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
    on_click: Callable[[list[int]], object] | None = None,
) -> None:
    """Zoom and pan last as long as ``name`` does. Nodes can be dragged if ``page`` says whose places they are.

    ``node`` is lit up. ``arrows[i, j]`` puts a head on the edge at j. ``shares`` fill the nodes, from 0 to 1.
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

    strokes = Strokes.of(links, marks, stability, remarks, top)
    scene = Scene(links, strokes, positions, node, arrows, shares, dark=st.context.theme.type == "dark")
    about = {"name": name, "description": description, "format": st.session_state.get("image_format", "png")}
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
