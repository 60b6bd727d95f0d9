"""Pages with a tuning of their own start from the one that Explore has."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from ..shell import link
from ..shell.choices.compare import settings_in
from ..shell.choices.fit import TUNING
from ..shell.state import Setting


def follow_explore(page: str, own: Sequence[Setting[Any]], start: Callable[[], None]) -> None:
    """Call ``start`` if Explore's tuning has changed since the last visit, unless the user has changed ``own``.

    The values are copied, so a link holds them under the page's own names. One that opens on the page is left as it is.
    """
    key, defaults = f"{page} started from", [setting.default for setting in own]
    explore = [setting.value for setting in settings_in(TUNING)]
    seen, given = st.session_state.get(key, ([setting.default for setting in settings_in(TUNING)], defaults))
    if link.was_read():
        given = defaults
    elif explore != seen and all(one.value in (one.default, value) for one, value in zip(own, given, strict=True)):
        start()
        given = [setting.value for setting in own]
    st.session_state[key] = explore, given
