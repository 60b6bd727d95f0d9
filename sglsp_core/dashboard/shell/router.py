"""Navigation, and what every page shares."""

from contextvars import ContextVar
from pathlib import Path
from threading import Event

import streamlit as st

from ...common.files import APP_FOLDER
from . import kept, link, messages, sources, work

PAGES = {
    "explore": ("Explore", ":material/hub:"),
    "data": ("Data", ":material/table_chart:"),
    "compare": ("Compare", ":material/compare:"),
    "timeline": ("Timeline", ":material/timeline:"),
    "study": ("Study", ":material/science:"),
    "learn": ("Learn", ":material/school:"),
}

VISITED = Event()
"""Set once any visitor has asked for a page."""

_routed: ContextVar[bool] = ContextVar("routed", default=False)


def run() -> None:
    """Draw the navigation and the page that the address names."""
    VISITED.set()
    # A Material icon here would be fetched from Google.
    st.set_page_config(page_title="SGLSP", page_icon=Path(__file__).with_name("icon.svg").read_text(), layout="wide")
    pages = [
        st.Page(
            APP_FOLDER / "pages" / f"{name}.py",
            title=title,
            icon=icon,
            default=name == "explore",
            url_path="home" if name == "explore" else name,
        )
        for name, (title, icon) in PAGES.items()
    ]
    # The default page lives at "/" whatever its url_path is, so /explore needs a page that leads there.
    alias = st.Page(lambda: st.switch_page(pages[0]), title="Explore", url_path="explore", visibility="hidden")
    page = st.navigation([*pages, alias], position="top")
    st.html(Path(__file__).with_name("style.css"))
    token = _routed.set(True)
    try:
        with work.progress_slot(), messages.notices() as notices, messages.explained():
            kept.give_key()
            problems = link.read()
            with notices:
                messages.notify(problems, reworded=False)
            # Before the page too, as a long fit may be cut short.
            _save(page.url_path)
            with messages.explained():
                page.run()
            _save(page.url_path)
    finally:
        _routed.reset(token)


def ensure_routed() -> None:
    """Run the router if app.py has not, as for a linked page on a fresh server. Every page calls this first."""
    if not _routed.get():
        run()
        st.stop()


def _save(page: str) -> None:
    link.write(page)
    sources.keep_places()
