"""Where two graphs on the same series agree, and where each stands alone."""

import numpy as np
import plotly.graph_objects as go

from ..estimate.arrays import Mask
from ..graph.links import Links
from . import theme
from .heatmap import heatmap
from .marks import Mark


def difference(
    left: Links,
    right: Links,
    titles: tuple[str, str],
    changed: Mask | None = None,
    *,
    height: int = 480,
    pixels: int = 320,
) -> go.Figure:
    """Draw a heatmap of the edges in both graphs and in only one. ``changed`` marks differences beyond chance."""
    own, other = left.matrix(), right.matrix()
    marks = [
        Mark(f"Only {titles[0]}", theme.CONTRAST, (own > 0) & (other == 0)),
        Mark(f"Only {titles[1]}", theme.ACCENT, (own == 0) & (other > 0)),
        Mark("In both", theme.MUTED, (own > 0) & (other > 0)),
    ]
    if changed is not None and changed.any():
        marks.append(Mark("Changed beyond chance", theme.SECTOR_OUTLINE, changed))
    return heatmap(left.with_matrix(np.maximum(own, other), ""), marks=marks, height=height, pixels=pixels)
