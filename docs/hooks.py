"""What the site adds to the Markdown pages: the README as its home, the tutorials as they run, and the reference."""

import json
import re
import uuid
from pathlib import Path
from typing import Any

import nbformat
from mkdocs.structure.files import File, Files
from nbclient import NotebookClient
from plotly.offline import get_plotlyjs

import sglsp_core

ROOT = Path(__file__).resolve().parents[1]
# Files outside docs/, and their addresses on the site.
OUTSIDE = {
    "README.md": "index.md",
    "data/README.md": "shipped.md",
    "LICENSE": "licence.md",
    "CITATION.cff": "CITATION.cff",
    "sglsp_core/dashboard/shell/icon.svg": "icon.svg",
}
_FIGURE = "application/vnd.plotly.v1+json"


def on_files(files: Files, config: Any) -> Files:
    """Add the pages that are not in docs/ as Markdown."""
    added = {"plotly.min.js": get_plotlyjs()}
    for source, address in OUTSIDE.items():
        added[address] = (ROOT / source).read_text(encoding="utf-8")
    for path in sorted(ROOT.glob("docs/tutorials/*.ipynb")):
        added[f"tutorials/{path.stem}.md"] = _tutorial(path)
    for address, content in added.items():
        files.append(File.generated(config, address, content=content))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Point the links that work in the repository at the site's pages, and fill in the reference."""
    if page.file.src_uri == "reference.md":
        names = sorted(sglsp_core.__all__, key=lambda name: (name != "fit", name[0].isupper()))
        markdown += "".join(f"\n::: sglsp_core.{name}\n" for name in names)
    markdown = re.sub(r"\]\((\.\./)?docs/", "](", markdown)
    markdown = re.sub(r"(\]\([\w/]+)\.ipynb\)", r"\1.md)", markdown)
    for source, address in OUTSIDE.items():
        markdown = re.sub(rf"\]\((\.\./)?{re.escape(source)}", f"]({address}", markdown)
    return markdown


def _tutorial(path: Path) -> str:
    """Run a notebook in a kernel, and return it with its results as one page."""
    folder = ROOT / "build" / "tutorials"
    folder.mkdir(parents=True, exist_ok=True)
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    blocks = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            blocks.append(cell.source)
        else:
            blocks += [f"```python\n{cell.source}\n```", *map(_output, cell.outputs)]
    download = f'<p><a href="../{path.name}" download>Download this page as a notebook</a></p>'
    return "\n\n".join([*blocks, download]).replace("\n\n", '\n\n<script src="../../plotly.min.js"></script>\n\n', 1)


def _output(output: Any) -> str:
    data = output.get("data", {})
    if _FIGURE in data:
        name, figure = uuid.uuid4().hex, json.dumps(data[_FIGURE]).replace("<", r"\u003c")
        draw = f'Plotly.newPlot("{name}", {{...{figure}, config: {{responsive: true, displaylogo: false}}}})'
        return f'<div id="{name}" class="figure"></div>\n<script>{draw}</script>'
    if "text/html" in data:
        # Plotly's first figure comes after a script that loads plotly.js, in some versions from another host.
        return "" if "<script" in data["text/html"] else f'<div class="output">{data["text/html"]}</div>'
    return f"```text\n{output.get('text') or data.get('text/plain', '')}\n```"
