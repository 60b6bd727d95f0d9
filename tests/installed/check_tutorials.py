"""The tutorials in a real Jupyter kernel, on an installed wheel. SGLSP_INSTALLED names its `sglsp` command."""

import json
import os
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from sglsp_core.common.files import APP_FOLDER

SCRIPTS = Path(os.environ["SGLSP_INSTALLED"]).parent


@pytest.mark.parametrize("path", sorted(APP_FOLDER.glob("docs/tutorials/*.ipynb")), ids=lambda path: path.stem)
def test_a_tutorial_runs_and_shows_a_graph_and_a_figure(path, tmp_path, monkeypatch):
    kernel = tmp_path / "kernels" / "wheel" / "kernel.json"
    kernel.parent.mkdir(parents=True)
    command = [str(SCRIPTS / "python"), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel.write_text(json.dumps({"argv": command, "display_name": "wheel", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.delenv("PYTHONPATH", raising=False)

    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("print(sg.__file__)"))
    NotebookClient(notebook, kernel_name="wheel", resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert outputs[-1].text.startswith(str(SCRIPTS.parent))
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    assert any("q_value" in output.get("data", {}).get("text/html", "") for output in outputs)
    assert any("application/vnd.plotly.v1+json" in output.get("data", {}) for output in outputs)
