"""What the ``sglsp`` command serves by itself, and what it leaves to Streamlit."""

import asyncio
import re

import pytest
from starlette.responses import Response

from sglsp_core.dashboard import serving
from sglsp_core.dashboard.plotly_script import quickened

SITE = serving.Site.find()


def get(path, client=("127.0.0.1", 1), method="GET"):
    """The status and the body. What is passed on gets 418."""
    sent = []

    async def send(message):
        sent.append(message)

    app = serving.LocalScripts(Response(status_code=418), SITE, on_start=None)
    asyncio.run(app({"type": "http", "method": method, "path": path, "client": client}, None, send))
    return sent[0]["status"], sent[1]["body"]


@pytest.mark.parametrize("page", ["/", "/compare"])
def test_a_page_names_both_chart_libraries_and_each_of_its_scripts_is_served(page):
    addresses = re.findall(r"""["']\./([^"']+\.js)["']""", get(page)[1].decode())
    assert sum("plotly-" in address or "echarts" in address for address in addresses) == 2
    assert {get(f"/{address}")[0] for address in addresses} == {200}


def test_streamlits_scripts_are_served_as_they_are():
    address, file = next(iter(SITE.scripts.items()))
    assert get(f"/{address}") == (200, file.read_bytes())


@pytest.mark.parametrize(
    "request_",
    [
        {"path": "/", "client": ("192.0.2.7", 1)},
        {"path": "/", "client": None},
        {"path": "/", "method": "POST"},
        {"path": "/_stcore/health"},
        {"path": "/static/js/../../index.html"},
        {"path": "/data/"},
    ],
)
def test_everything_else_is_left_to_streamlit(request_):
    assert get(**request_)[0] == 418


def test_the_base_path_is_heeded(monkeypatch):
    monkeypatch.setattr(serving.config, "get_option", {"server.baseUrlPath": "/class/"}.get)
    assert [get(path)[0] for path in ("/class/", "/class/data", "/", "/data")] == [200, 200, 418, 418]


def test_an_unknown_build_of_plotly_is_left_whole():
    script = b'(() => {\n"use strict";var Plotly=(()=>{p.register([a(),b()])})()})()'
    assert quickened(script) == script
