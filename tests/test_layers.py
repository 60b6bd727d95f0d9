"""Imports point one way, at every level of the package."""

import ast
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from sglsp_core.common.files import APP_FOLDER

PACKAGE = APP_FOLDER / "sglsp_core"
FOLDERS = sorted(path.parent for path in PACKAGE.rglob("__init__.py"))
# A subfolder may import only from those before it. The pages of the dashboard, unnamed here, stand side by side.
ORDER = {
    "sglsp_core": "common series estimate graph analysis study figures export dashboard cli",
    "sglsp_core.series": "cleaning reader yahoo",
    "sglsp_core.series.reader": "values formats layout join",
    "sglsp_core.estimate": "solvers selection preprocess var inference",
    "sglsp_core.analysis": "predictability change rolling",
    "sglsp_core.dashboard": "shell controls",
}
BARRED = {
    "streamlit": lambda layer: layer not in ("dashboard", "cli"),
    "plotly": lambda layer: layer not in ("figures", "export", "dashboard"),
    "pandas": lambda layer: layer == "estimate",
    "sglsp_core.series": lambda layer: layer == "estimate",
}

# These import upwards, inside the method, as pandas' own plot does.
UPWARD_METHODS = {"plot", "save", "to_networkx", "nodes", "_repr_html_"}


def statements(node):
    """Every node of a tree, but for the upward methods and the import that names what plot returns."""
    for child in ast.iter_child_nodes(node):
        if isinstance(node, ast.ClassDef) and getattr(child, "name", None) in UPWARD_METHODS:
            continue
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING" and "plotly" in ast.unparse(child):
            continue
        yield child
        yield from statements(child)


def dotted(path):
    return ".".join(path.relative_to(APP_FOLDER).with_suffix("").parts)


@cache
def imports(path):
    found = []
    for node in statements(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), dotted(path.parent))
            found += [f"{module}.{alias.name}" for alias in node.names]
    return found


def uses(folder):
    """For each module or subfolder, its siblings that it imports. A name defined by the folder itself is __init__."""
    prefix = f"{dotted(folder)}."
    found = {}
    for path in folder.rglob("*.py"):
        child = path.relative_to(folder).parts[0].removesuffix(".py")
        targets = {name.removeprefix(prefix).split(".")[0] for name in imports(path) if name.startswith(prefix)}
        found.setdefault(child, set()).update(targets)
    return {
        child: {name if name in found else "__init__" for name in names} - {child} for child, names in found.items()
    }


@pytest.mark.parametrize("folder", FOLDERS, ids=dotted)
def test_imports_within_a_folder_point_one_way(folder):
    siblings = uses(folder)
    assert set(TopologicalSorter(siblings).static_order()) == set(siblings)
    order = ORDER.get(dotted(folder), "").split()
    rank = {name: order.index(name) if name in order else len(order) for name in siblings if folder / name in FOLDERS}
    backwards = [(user, used) for user in rank for used in siblings[user] if rank.get(used, -1) >= rank[user]]
    assert not backwards


def test_no_module_imports_from_the_top_of_the_package():
    layers = ORDER["sglsp_core"].split()
    assert {folder.name for folder in FOLDERS if folder.parent == PACKAGE} == set(layers)
    assert all(path.parent in FOLDERS for path in PACKAGE.rglob("*.py"))
    own = [(dotted(path), name.split(".")) for path in PACKAGE.glob("*/**/*.py") for name in imports(path)]
    assert not [user for user, (top, *rest) in own if top == PACKAGE.name and not (rest and rest[0] in layers)]


@pytest.mark.parametrize("library", BARRED)
def test_each_library_stays_in_its_layers(library):
    paths = [path for path in PACKAGE.glob("*/**/*.py") if BARRED[library](path.relative_to(PACKAGE).parts[0])]
    assert paths and not [dotted(path) for path in paths if any(name.startswith(library) for name in imports(path))]
