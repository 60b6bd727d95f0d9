"""The options of ``fit``, for functions that take them as keywords."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ..common.errors import DataError
from ..common.wording import listed
from ..estimate.settings import Settings


def as_settings(options: Mapping[str, Any]) -> Settings:
    known = [field.name for field in fields(Settings)]
    if unknown := [name for name in options if name not in known]:
        raise DataError(f"There is no option {listed(unknown)}. The options of a fit are {', '.join(known)}.")
    return Settings(**options)
