"""The strip of buttons that every figure has above it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import streamlit as st

SCRIPT = Path(__file__).with_name("toolbar.js").read_text(encoding="utf-8")


def picture(name: str, description: str, title: Sequence[str]) -> dict[str, Any]:
    """Tell a figure's script what it shows, and how to save it as a picture."""
    ending = st.session_state.get("image_format", "png")
    return {"name": name, "description": description, "title": list(title or [description]), "format": ending}
