"""Serving the page's scripts quickly to a browser on this machine.

Streamlit passes each file through worker threads and compresses the two chart libraries, which only costs time here.
It also tells the browser of those libraries only once a figure is ready. Other browsers are left to Streamlit.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import plotly
from starlette.middleware import Middleware
from starlette.responses import HTMLResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit import config

from ..common.files import APP_FOLDER
from ..common.version import __version__
from .plotly_script import quickened

_THIS_MACHINE = ("127.0.0.1", "::1")
_PLOTLY = f"static/sglsp-{__version__}/plotly-{plotly.__version__}.js"
_ECHARTS = "_stcore/bidi-components/streamlit-echarts.streamlit_echarts"
# Every address here holds a version or a hash.
_KEEP = {"Cache-Control": "public, immutable, max-age=31536000"}
_LOADING = Path(__file__).parent / "controls" / "plot" / "loading.js"


def install(on_start: Callable[[], None]) -> None:
    """Streamlit takes middleware only through ``st.App``, which opens no browser and cannot use a Unix socket.

    If a later Streamlit has moved what this needs, it serves everything itself.
    """
    with suppress(ImportError, AttributeError, OSError):
        from streamlit.web.server.starlette import starlette_app

        usual, ours = starlette_app.create_streamlit_middleware, Middleware(LocalScripts, Site.find(), on_start)
        vars(starlette_app)[usual.__name__] = lambda *given, **named: [ours, *usual(*given, **named)]


@dataclass(frozen=True)
class Site:
    page: str
    scripts: dict[str, Path]
    """By address."""

    @classmethod
    def find(cls) -> "Site":
        site = _folder("streamlit") / "static"
        echarts = {f"{_ECHARTS}/{file.name}": file for file in _folder("streamlit_echarts").glob("frontend/build/*.js")}
        scripts = {f"static/js/{file.name}": file for file in site.glob("static/js/*.js")}
        scripts |= {_PLOTLY: _folder("plotly") / "package_data" / "plotly.min.js", **echarts}
        early = f"{_LOADING.read_text(encoding='utf-8')} load('./{_PLOTLY}');"
        early += "".join(f"import('./{address}');" for address in echarts)
        page = (site / "index.html").read_text(encoding="utf-8")
        return cls(page.replace("</body>", f'<script type="module">{early}</script></body>'), scripts)


class LocalScripts:
    """Answers only for a fixed list of addresses, so none can lead to another file."""

    def __init__(self, app: ASGIApp, site: Site, on_start: Callable[[], None]) -> None:
        self._app, self._site, self._on_start = app, site, on_start
        self._root = f"/{config.get_option('server.baseUrlPath').strip('/')}/".replace("//", "/")
        self._pages = {"", *(file.stem for file in APP_FOLDER.glob("pages/*.py"))}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            self._on_start()
        await (self._answer(scope) or self._app)(scope, receive, send)

    def _answer(self, scope: Scope) -> Response | None:
        if scope.get("method") != "GET" or (scope.get("client") or [None])[0] not in _THIS_MACHINE:
            return None
        address = scope["path"].removeprefix(self._root)
        if address in self._pages:
            return HTMLResponse(self._site.page, headers={"Cache-Control": "no-cache"})
        if address not in self._site.scripts:
            return None
        script = self._site.scripts[address].read_bytes()
        return Response(
            quickened(script) if address == _PLOTLY else script, headers=_KEEP, media_type="text/javascript"
        )


def _folder(package: str) -> Path:
    """Without importing it."""
    found = find_spec(package)
    if not (found and found.origin):
        raise ImportError(package)
    return Path(found.origin).parent
