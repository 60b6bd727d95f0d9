"""Widgets that show a Setting and change it. The Setting, not the widget, holds the value."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ..shell.messages import explained
from ..shell.state import Setting
from .plot import Drawable, plot

Subject = TypeVar("Subject")
Binding = dict[str, Any]

_ECHO_SECONDS = 2.0


def bound(key: str, shown: object, keep: Callable[[Any], object], default_as: str | None = "value") -> Binding:
    """Return the arguments for a widget that shows ``shown``, and hands what the user enters to ``keep``.

    ``shown`` is the widget's default too, under the name ``default_as``. A browser hears of a value only in the run
    that sets it, and if that run is cut short it falls back on the default.
    """
    # Writing an equal value would still send it, and pull back a slider that is being dragged.
    if key not in st.session_state or st.session_state[key] != shown:
        st.session_state[key] = shown

    def changed() -> None:
        nonlocal shown
        # A widget that has just left the page is reported as changed, with the value that it had.
        if st.session_state[key] != shown:
            shown = st.session_state[key]
            keep(shown)

    return {"key": key, "on_change": changed, **({default_as: shown} if default_as else {})}


def bound_to_result(key: str, shown: object, keep: Callable[[Any], object]) -> Binding:
    """Bind a slider that a fit can move, as ``bound`` does any other widget.

    A browser sends every widget's value with each request. Until it has heard of the move it sends the old value,
    which must not count as the user taking over.
    """
    left_behind: dict[object, float] = st.session_state.setdefault(f"{key} left behind", {})
    if st.session_state.get(key, shown) != shown:
        left_behind[st.session_state[key]] = time.monotonic()

    def keep_unless_echo(value: object) -> None:
        if time.monotonic() - left_behind.get(value, -math.inf) > _ECHO_SECONDS:
            keep(value)

    return bound(key, shown, keep_unless_echo)


def showing(setting: Setting[Any]) -> Binding:
    return bound(setting.name, setting.value, setting.set)


def select(label: str, options: Mapping[Any, str], binding: Binding, **more: Any) -> None:
    """Draw a select box. ``options`` maps values to labels, and ``binding`` is from ``bound`` or ``showing``."""
    value, key = binding.pop("value"), binding["key"]
    # A browser keeps showing a value's old label until it is sent the value again.
    if st.session_state.get(f"{key} label") != options[value]:
        st.session_state[key], st.session_state[f"{key} label"] = value, options[value]
    index = list(options).index(value)
    st.selectbox(label, list(options), index, options.__getitem__, **binding, **more)


def segments(label: str, options: Mapping[Any, str], binding: Binding, **more: Any) -> None:
    default = binding.pop("value")
    st.segmented_control(
        label, list(options), default=default, format_func=options.__getitem__, required=True, **binding, **more
    )


def popover(key: str, label: str | None = None, **more: Any) -> DeltaGenerator | None:
    """Draw a popover's button. Return the place for its widgets, or None while it is closed.

    Widgets in a closed popover miss changes to their values, and later send the old ones back as the user's.
    With no label the button is an icon, and a screen reader gets its ``help``.
    """
    if label is None:
        label, more = f":small[{more['help']}]", {"icon": ":material/tune:", **more}
    place = st.popover(label, key=key, on_change="rerun", **more)
    return place if place.open else None


def number(setting: Setting[Any], label: str, **more: Any) -> None:
    low, high = setting.limits
    st.number_input(label, low, high, **showing(setting), **more)


def toggle(setting: Setting[bool], label: str, **more: Any) -> None:
    st.toggle(label, **showing(setting), **more)


def chart(figure: Drawable, name: str, description: str, title: Sequence[str] = ()) -> None:
    """Draw a figure at its own height. ``title`` goes on a saved picture."""
    plot(figure, name, description, title=title)


def clickable_chart(
    figure: Drawable,
    name: str,
    description: str,
    on_click: Callable[[list[Any]], object],
    tall: bool = False,
    title: Sequence[str] = (),
) -> None:
    """Draw a figure whose clicks pass a point's ``customdata`` to ``on_click``. A tall one grows with the screen."""
    plot(figure, name, description, on_click, tall, title)


def fresh_key(name: str) -> str:
    """Return a key that changes after each click. A kept selection would make a second click on it do nothing."""
    return f"{name}-{st.session_state.get(f'{name} clicks', 0)}"


def forget_selection(name: str) -> None:
    st.session_state[f"{name} clicks"] = st.session_state.get(f"{name} clicks", 0) + 1


def lazy_tabs(name: str, panels: Mapping[str, Callable[[Subject], object]], subject: Subject | None) -> None:
    """Draw tabs of which only the open one does any work. With no ``subject`` yet, they stay as they are."""
    for tab, panel in zip(st.tabs(list(panels), key=name, on_change="rerun"), panels.values(), strict=True):
        if tab.open and subject is not None:
            with tab, explained():
                panel(subject)
