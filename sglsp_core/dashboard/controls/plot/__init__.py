"""A Plotly figure that is updated in place.

Streamlit's own chart starts afresh whenever the figure changes, which loses the zoom and takes several drawings.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component

# Without a stop for the Tab key here, Streamlit searches the whole figure for one at every update of the page.
_FRAME = '<div class="plot-frame" role="figure" tabindex="0" aria-busy="true"><div></div></div>'
_LOADING = Path(__file__).with_name("loading.js").read_text(encoding="utf-8")
_BEHAVIOUR = _LOADING + Path(__file__).with_name("behaviour.js").read_text(encoding="utf-8")


def preload() -> None:
    """Plotly takes a browser a second to load, which it can do while the server works."""
    script = f"<span></span><script>{{ {_LOADING} load('{_library()}'); }}</script>"
    st.container(key="preload").html(script, unsafe_allow_javascript=True)


def plot(
    figure: go.Figure,
    name: str,
    description: str,
    config: dict[str, Any],
    on_click: Callable[[list[Any]], object],
    tall: bool,
) -> None:
    """The zoom lasts as long as ``name`` and the figure's ``uirevision`` do."""

    def heard() -> None:
        if target := st.session_state[name].get("click"):
            on_click(target)

    # A component belongs to one server, so it cannot be registered on import.
    component = st.components.v2.component("sglsp_plot", html=_FRAME, js=_BEHAVIOUR, isolate_styles=False)
    data = {
        "figure": figure.to_json(validate=False),
        "config": config,
        "description": description,
        "height": None if tall else figure.layout.height,
        "library": _library(),
    }
    with st.container(key=f"tall_{name}" if tall else f"fixed_{name}", height="stretch" if tall else "content"):
        component(key=name, data=data, on_click_change=heard)


def _library() -> str:
    """The address, on this server, of the plotly.js that comes with the Python package."""
    # Or Streamlit would search all loaded modules for the one that is calling.
    inspect.modulesbyfile[__file__] = __name__
    served = declare_component("plotly", path=Path(plotly.__file__).with_name("package_data"))
    return f"component/{served.name}/plotly.min.js"
