"""Zips to open again."""

import io
import zipfile
from pathlib import Path

from sglsp_core.export.formats import FORMATS, Exhibit
from sglsp_core.figures.layout import circular
from sglsp_core.graph.links import Links

# Written by `sglsp fit --out` of release 1.0.0, from simulated numbers. Its figures.html is left out for size.
VERSION_1 = Path(__file__).with_name("version_1.zip")


def exported(data, graph, **more):
    links = Links.of(graph)
    return FORMATS[".zip"](Exhibit(data, graph, links, circular(links), **more))


def repacked(content, changes, folder=""):
    """``changes`` maps a member to a function of its content. None leaves the member out."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            change = changes.get(name, bytes)
            if change and name != "figures.html":
                new.writestr(folder + name, change(old.read(name)))
    return result.getvalue()
