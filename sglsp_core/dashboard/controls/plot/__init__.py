"""A Plotly figure that is updated in place.

Streamlit's own chart starts afresh whenever the figure changes, which loses the zoom and takes several drawings.
"""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, TypeAlias

import plotly
import plotly.graph_objects as go
import streamlit as st
from plotly.io.json import to_json_plotly
from streamlit.components.v1 import declare_component

from ....figures.theme import Spec, plain
from .. import toolbar

Drawable: TypeAlias = go.Figure | Spec | str
"""A figure, its description, or the JSON of either."""

_LOADING = Path(__file__).with_name("loading.js").read_text(encoding="utf-8")
_SCRIPT = toolbar.SCRIPT + _LOADING + Path(__file__).with_name("behaviour.js").read_text(encoding="utf-8")
# Without a stop for the Tab key here, Streamlit searches the whole figure for one at every update of the page.
_FRAME = '<div class="plot-frame" role="figure" tabindex="0" aria-busy="true"><div></div></div>'
_LIBRARY = "plotly.js"


def preload() -> None:
    """Let the browser load Plotly, which takes it a second, while the server works on its first page."""
    is_first = _LIBRARY not in st.session_state
    place = st.container(key="preload")
    if is_first:
        place.html(
            f"<span></span><script>{{ {_LOADING} load('{_library()}'); }}</script>", unsafe_allow_javascript=True
        )


def as_json(figure: Drawable) -> str:
    if isinstance(figure, str):
        return figure
    return str(to_json_plotly(figure) if isinstance(figure, dict) else figure.to_json(validate=False))


def plot(
    figure: Drawable,
    name: str,
    description: str,
    on_click: Callable[[list[Any]], object] | None = None,
    tall: bool = False,
    title: Sequence[str] = (),
    bare: bool = False,
) -> None:
    """Draw a figure, with no buttons if ``bare``. Its zoom lasts as long as ``name`` and its ``uirevision`` do."""

    def heard() -> None:
        if on_click and (target := st.session_state[name].get("click")):
            on_click(target)

    # A component belongs to one server, so it cannot be registered on import.
    component = st.components.v2.component("sglsp_plot", html=_FRAME, js=_SCRIPT, isolate_styles=False)
    about = toolbar.picture(name, description, title)
    data = {**about, "title": [*map(plain, about["title"])], "figure": as_json(figure), "library": _library()}
    data |= {"tall": tall, "bare": bare, "clicks": on_click is not None}
    place = st.container(key=f"tall_{name}", height="stretch") if tall else nullcontext()
    with place:
        component(key=name, data=data, on_click_change=heard)


def _library() -> str:
    """Serve the plotly.js that comes with the Python package, and return its address."""
    if _LIBRARY not in st.session_state:
        served = declare_component("plotly", path=Path(plotly.__file__).with_name("package_data"))
        st.session_state[_LIBRARY] = f"component/{served.name}/plotly.min.js"
    return str(st.session_state[_LIBRARY])
