"""One zip with the data, the settings, the versions, the results and a script that gives them again."""

import hashlib
import io
import json
import platform
import zipfile
from dataclasses import asdict
from importlib.metadata import version

from ..common.version import __version__
from . import files, networks, stored_data, stored_graph
from .archive import FORMAT, SETTINGS, VERSION
from .exhibit import Exhibit
from .tables import pair_table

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
if (kind := settings["data"]["index"]["type"]).startswith(("datetime", "timedelta", "period")):
    frame.index = frame.index.astype(kind)
groups = settings["groups"] and pd.Series(settings["groups"], index=frame.columns)
parts = settings["parts"] and pd.Series(settings["parts"]["labels"]).repeat(settings["parts"]["rows"])

# An empty cell is a hole.
data = sg.Dataset(frame, groups, parts=parts, observed=frame.notna(), rate=settings["data"]["rate"])
graph = sg.fit(data, **settings["fit"])
print(graph.edges.to_string())
'''


def bundle(exhibit: Exhibit) -> bytes:
    """Pack an exhibit into a zip."""
    graph, data = exhibit.graph, exhibit.data
    table = files.data_csv(data.frame.astype(float).where(data.observed.to_numpy()))
    about_data, data_arrays = stored_data.describe(data)
    about_graph, graph_arrays = stored_graph.describe(graph)
    settings = {
        "format": FORMAT,
        "version": VERSION,
        "fit": asdict(graph.estimate.settings),
        "chosen": {"lam": graph.lam, "alpha": graph.alpha, "bands": graph.bands, "rule": graph.rule},
        **about_data,
        "sha256": hashlib.sha256(table).hexdigest(),
        "notes": exhibit.notes,
        "graph": about_graph,
        "positions": dict(zip(exhibit.links.names, exhibit.positions.tolist(), strict=True)),
        "view": dict(exhibit.view),
    }
    versions = {"python": platform.python_version(), "sglsp": __version__}
    versions |= {library: version(library) for library in _LIBRARIES}
    # The other tables lack the mark for Excel, as programs that read zips of version 1 do not expect it.
    for_reading = {"details.csv": exhibit.edge_table(), "series.csv": exhibit.series_table()}
    for_reading["sure.csv"] = pair_table(graph, "sure")
    for_reading |= {"arrows.csv": graph.arrows} if len(graph.arrows) else {}
    contents = {
        "data.csv": table,
        SETTINGS: json.dumps(settings, indent=2, allow_nan=False, default=str).encode(),
        "versions.txt": "".join(f"{name} {number}\n" for name, number in versions.items()).encode(),
        "reproduce.py": _SCRIPT.encode(),
        "edges.csv": files.table_csv(graph.edges),
        **{name: files.for_excel(files.table_csv(found)) for name, found in for_reading.items()},
        "matrix.csv": files.matrix_csv(graph.weights),
        "graph.graphml": networks.graphml(exhibit),
        "graph.gexf": networks.gexf(exhibit),
        "figures.html": exhibit.page(),
        **{f"arrays/{name}.npy": files.npy(array) for name, array in (data_arrays | graph_arrays).items()},
    }
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in contents.items():
            zipped.writestr(name, content)
    return archive.getvalue()
