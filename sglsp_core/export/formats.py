"""The table of every format that a graph can be saved in."""

from collections.abc import Callable
from pathlib import Path

from ..common.errors import DataError
from ..figures.layout import force_directed
from ..graph.links import Links
from ..graph.result import Graph
from ..series.dataset import Dataset
from . import files, networks
from .bundle import bundle
from .exhibit import HEIGHT, WIDTH, Exhibit

__all__ = ["FORMATS", "IMAGES", "Exhibit", "download", "writer_for"]

FORMATS: dict[str, Callable[[Exhibit], bytes]] = {
    ".matrix.csv": lambda exhibit: files.matrix_csv(exhibit.graph),
    ".arrows.csv": lambda exhibit: files.table_csv(exhibit.graph.arrows),
    ".csv": lambda exhibit: files.edges_csv(exhibit.graph),
    ".graphml": networks.graphml,
    ".gexf": networks.gexf,
    ".html": Exhibit.page,
    ".zip": bundle,
}
_DETAILED = FORMATS | {".csv": lambda exhibit: files.table_csv(exhibit.edge_table())}
IMAGES = (".svg", ".png")


def download(suffix: str, exhibit: Exhibit) -> bytes:
    """A file as the dashboard hands it out: with every detail, and fit for Excel."""
    content = _DETAILED[suffix](exhibit)
    return files.for_excel(content) if suffix.endswith(".csv") else content


def writer_for(path: Path, figure: str, details: bool = False) -> Callable[[Dataset, Graph], bytes]:
    """What makes the content of ``path``, by its suffix. ``details`` adds sign, lead and time scale to a .csv."""
    suffix = next((suffix for suffix in (*FORMATS, *IMAGES) if f".{path.name.lower()}".endswith(suffix)), None)
    if suffix is None:
        raise DataError(f"{path} has no known format. End its name in one of {', '.join([*FORMATS, *IMAGES])}.")
    if not path.parent.is_dir():
        raise DataError(f"There is no folder {path.parent}. Make it, or choose another place with --out.")

    def write(data: Dataset, graph: Graph) -> bytes:
        exhibit = Exhibit(data, graph, Links.of(graph), force_directed(Links.of(graph, "coherence")))
        if suffix in IMAGES:
            from .images import render

            return render(exhibit.figure(figure), suffix[1:], WIDTH, HEIGHT)
        return (_DETAILED if details else FORMATS)[suffix](exhibit)

    return write
