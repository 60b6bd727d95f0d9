"""Settings that hold across pages. The address holds them too, which is how they outlast a reload."""

import datetime as dt
import json
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from types import ModuleType
from typing import Any, Generic, TypeVar, cast

import streamlit as st

from ...common.errors import DataError, require_choice, require_number, require_whole
from ...series.period import period

Value = TypeVar("Value")

REGISTRY: dict[str, "Setting[Any]"] = {}
FORMER: dict[str, tuple[str, dict[str, str]]] = {}
"""By name: what a link of version 1 means by leaving a setting out, and what else it must say for that to matter."""
# JSON can spell half of a surrogate pair, which no page can show.
_HALF_LETTER = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True, eq=False)
class Setting(Generic[Value]):
    """A value with its name in the address bar. Its widget and its link are held to the same limits."""

    name: str
    default: Value
    parse: Callable[[str], Value]
    """From the text in a link. Raises DataError."""
    limits: tuple[Any, Any] = (None, None)

    def __post_init__(self) -> None:
        REGISTRY[self.name] = self

    def formerly(self, text: str, **only_with: str) -> "Setting[Value]":
        """Declare the default under links of version 1, as a link would spell it, and return this setting."""
        FORMER[self.name] = text, only_with
        return self

    @property
    def value(self) -> Value:
        return cast(Value, _values().get(self.name, self.default))

    def set(self, value: Value) -> None:
        _values()[self.name] = value

    def reset(self) -> None:
        _values().pop(self.name, None)

    @property
    def text(self) -> str:
        value = self.value
        if isinstance(value, tuple):
            return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        return str(int(value) if isinstance(value, bool) else value)


def declared_in(module: ModuleType) -> list[Setting[Any]]:
    return [value for value in vars(module).values() if isinstance(value, Setting)]


def changed() -> dict[str, str]:
    """Return the text of each setting that is not at its default, by name."""
    values = _values()
    return {name: one.text for name, one in REGISTRY.items() if values.get(name, one.default) != one.default}


def reset(*settings: Setting[Any]) -> None:
    for setting in settings:
        setting.reset()


def whole(name: str, default: Value, low: int, high: int) -> Setting[int | Value]:
    return Setting(name, default, lambda text: require_whole(name, _converted(int, text), low, high), (low, high))


def number(name: str, default: Value, low: float, high: float) -> Setting[float | Value]:
    return Setting(name, default, lambda text: require_number(name, _converted(float, text), low, high), (low, high))


def choice(name: str, default: str, options: Collection[str]) -> Setting[str]:
    return Setting(name, default, lambda text: require_choice(name, text, options))


def flag(name: str, default: bool) -> Setting[bool]:
    return Setting(name, default, lambda text: require_choice(name, text, ("0", "1")) == "1")


def day(name: str, default: dt.date, low: dt.date, high: dt.date) -> Setting[dt.date]:
    def parse(text: str) -> dt.date:
        found = period(text, None).start
        if found is None or not low <= found <= high:
            raise DataError(f"{name} is {text!r}. Give a day from {low} to {high}.")
        return found

    return Setting(name, default, parse, (low, high))


def names(name: str) -> Setting[tuple[str, ...]]:
    def parse(text: str) -> tuple[str, ...]:
        found = _converted(json.loads, text)
        if not isinstance(found, list) or not all(
            isinstance(item, str) and not _HALF_LETTER.search(item) for item in found
        ):
            raise DataError(f'{name} is {text!r}. Give a list of names, such as ["AAPL","MSFT"].')
        return tuple(found)

    return Setting(name, (), parse)


def _converted(convert: Callable[[str], object], text: str) -> object:
    try:
        return convert(text)
    except (ValueError, RecursionError):
        return text


def _values() -> dict[str, object]:
    return cast(dict[str, object], st.session_state.setdefault("settings", {}))
