"""What is kept of a visitor's work, in plain words, and a way to delete it."""

import streamlit as st

from ...common.text import counted
from ..shell import kept, shelf

# Safari's limit on a cookie that a script has set. Streamlit lets a page set no other kind.
_SAFARI_DAYS = 7


def show() -> None:
    about = "This server keeps nothing, so a reload loses your files. Export a zip to keep your work."
    if days := shelf.days():
        about = (
            f"Your files, groups, settings and node positions are kept on the server for {counted(days, 'day')} after "
            f"their last use, up to {shelf.BROWSER_MEGABYTES} MB while it has room. Only this browser can open them: "
            "a copy of the address cannot. Export a zip to keep them for good."
        )
        if days > _SAFARI_DAYS:
            about += f" Safari forgets its key to them after {_SAFARI_DAYS} days without a visit."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(about)
        with st.popover("Start afresh", icon=":material/delete:", key="afresh"):
            st.markdown("This deletes your files, groups, settings and node positions, also in your other tabs.")
            st.button("Delete my work", on_click=kept.forget, type="primary")
