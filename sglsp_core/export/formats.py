"""The table of every format that a graph can be saved in."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..common.errors import DataError, require_choice
from ..common.files import write_atomically
from ..estimate.arrays import Mask
from ..graph.result import Graph
from . import files, networks
from .bundle import bundle
from .exhibit import FIGURES, HEIGHT, WIDTH, Exhibit
from .tables import ends

__all__ = ["FORMATS", "IMAGES", "Exhibit", "content", "download", "save", "suffix_of"]


def _matrix(exhibit: Exhibit) -> bytes:
    return files.matrix_csv(exhibit.graph.weights.where(_kept(exhibit), 0.0))


def _arrows(exhibit: Exhibit) -> bytes:
    arrows = exhibit.graph.arrows
    return files.table_csv(arrows if exhibit.show == "edges" else arrows[_kept(exhibit)[*ends(exhibit.graph, arrows)]])


def _kept(exhibit: Exhibit) -> Mask:
    """Mark the pairs that the exhibit's tables hold, in a symmetric matrix."""
    graph = exhibit.graph
    kept = np.zeros((len(graph.names),) * 2, bool)
    kept[np.triu_indices(len(kept), 1)] = graph.estimate.shown(exhibit.show)
    return kept | kept.T


FORMATS: dict[str, Callable[[Exhibit], bytes]] = {
    ".matrix.csv": _matrix,
    ".arrows.csv": _arrows,
    ".csv": lambda exhibit: files.table_csv(exhibit.edge_table()),
    ".graphml": networks.graphml,
    ".gexf": networks.gexf,
    ".html": Exhibit.page,
    ".zip": lambda exhibit: bundle(replace(exhibit, show="edges")),
}
IMAGES = (".svg", ".png")


def download(suffix: str, exhibit: Exhibit) -> bytes:
    """Make a file as the dashboard hands it out, fit for Excel. ".pairs.csv" is the table of all pairs."""
    made = files.table_csv(exhibit.graph.pairs) if suffix == ".pairs.csv" else FORMATS[suffix](exhibit)
    return files.for_excel(made) if suffix.endswith(".csv") else made


def suffix_of(path: Path) -> str:
    """Find the format that a file's name asks for, and check that its folder exists."""
    suffix = next((suffix for suffix in (*FORMATS, *IMAGES) if f".{path.name.lower()}".endswith(suffix)), None)
    if suffix is None:
        raise DataError(f"{path} has no known format. End its name in one of {', '.join([*FORMATS, *IMAGES])}.")
    if not path.parent.is_dir():
        raise DataError(f"There is no folder {path.parent}. Make it, or choose another place.")
    return suffix


def content(suffix: str, exhibit: Exhibit, figure: str) -> bytes:
    """Make a file of any format. ``figure`` is what a picture shows."""
    if suffix not in IMAGES:
        return FORMATS[suffix](exhibit)
    from .images import render

    drawn = exhibit.figure(figure)
    return render(drawn, suffix[1:], WIDTH, drawn.layout.height or HEIGHT)


def save(graph: Graph, file: str | os.PathLike[str], show: str, figure: str) -> None:
    """Write a whole file or none, in the format that its name ends in."""
    if not isinstance(file, str | os.PathLike):
        raise DataError(f'A {type(file).__name__} is no path. Give a name whose ending is the format, as "work.zip".')
    path = Path(file).expanduser()
    made = content(suffix_of(path), Exhibit.of(graph, show), require_choice("figure", figure, FIGURES))
    try:
        write_atomically(path, made)
    except OSError as error:
        raise DataError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
