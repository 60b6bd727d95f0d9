"""One zip with the data, the settings, the versions, the results and a script that gives them again."""

import io
import json
import platform
import zipfile
from dataclasses import asdict
from importlib.metadata import version

from ..common.version import __version__
from ..estimate.arrays import Reals
from ..graph.result import Graph
from ..series.dataset import Dataset
from . import files

FORMAT = "sglsp-settings"
VERSION = 1
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "networkx", "plotly")

# Names are in settings.json, never in the script, so no name can become code.
_SCRIPT = '''"""Fit the graph again, and print its edges. It needs the sglsp package: see versions.txt."""

import json
from pathlib import Path

import pandas as pd

import sglsp_core as sg

folder = Path(__file__).parent
settings = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
frame = pd.read_csv(folder / "data.csv", index_col=0, dtype=str).astype(float)
frame.columns = settings["names"]
groups = settings["groups"] and pd.Series(settings["groups"], index=frame.columns)

graph = sg.fit(sg.Dataset(frame, groups), **settings["fit"])
print(graph.edges.to_string())
'''


def bundle(data: Dataset, graph: Graph, positions: Reals, figures: bytes) -> bytes:
    """``figures`` is the offline HTML page, which a later layer draws."""
    settings = {
        "format": FORMAT,
        "version": VERSION,
        "fit": asdict(graph.internals.settings),
        "chosen": {"lam": graph.lam, "alpha": graph.alpha, "bands": graph.bands, "rule": graph.rule},
        "names": [str(name) for name in graph.names],
        "groups": None if graph.groups is None else list(graph.groups),
        "notes": [*data.notes, *graph.notes],
    }
    versions = {"python": platform.python_version(), "sglsp": __version__}
    versions |= {library: version(library) for library in _LIBRARIES}
    contents = {
        "data.csv": files.data_csv(data.frame),
        "settings.json": json.dumps(settings, indent=2).encode(),
        "versions.txt": "".join(f"{name} {number}\n" for name, number in versions.items()).encode(),
        "reproduce.py": _SCRIPT.encode(),
        "edges.csv": files.edges_csv(graph),
        "matrix.csv": files.matrix_csv(graph),
        "graph.graphml": files.graphml(graph, positions),
        "graph.gexf": files.gexf(graph, positions),
        "figures.html": figures,
    }
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in contents.items():
            zipped.writestr(name, content)
    return archive.getvalue()
