"""A visitor of the dashboard with no browser: it speaks Streamlit's protocol over a WebSocket, on this machine only."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from urllib.parse import urlsplit

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

PATIENCE_SECONDS = 120.0


@contextmanager
def visitor(address: str, headers: Mapping[str, str] | None = None) -> Iterator["Visitor"]:
    """Connect to a server that ``browser.server`` has started."""
    url = f"ws://127.0.0.1:{urlsplit(address).port}/_stcore/stream"
    with connect(
        url, subprotocols=[Subprotocol("streamlit")], additional_headers=headers, max_size=None, close_timeout=1
    ) as socket:
        yield Visitor(socket)


class Visitor:
    """One session. Like a browser, it sends back its address and the messages that it already holds."""

    def __init__(self, socket: ClientConnection) -> None:
        self._socket = socket
        self._page = self._query = ""
        self._held: set[str] = set()
        self._widgets: dict[str, tuple[Element, str]] = {}
        self.progress: list[str] = []
        """Every text that the progress bar has shown."""

    def ask_for(self, link: str) -> None:
        """Request a link such as "timeline?v=1", without waiting."""
        self._page, _, self._query = link.partition("?")
        self._send()

    def open(self, link: str) -> float:
        """Open a link. Return the seconds until the page is complete."""
        self.ask_for(link)
        return self.wait()

    def stops(self) -> tuple[list[str], int]:
        """Return the stops of the slider for λ, and the position of its thumb."""
        slider = self._widgets["lam"][0].slider
        return list(slider.options), int(slider.default[0])

    def drag(self, stop: str) -> float:
        """Move λ to a stop. Return the seconds until the page is complete."""
        element, fragment = self._widgets["lam"]
        state = WidgetState(id=element.slider.id)
        state.string_array_value.data.append(stop)
        self._send(state, fragment)
        seconds = self.wait()
        assert "lam=" in self._query, "The server did not take the drag."
        return seconds

    def click(self, label: str) -> None:
        """Press a button, without waiting."""
        element, fragment = self._widgets[label]
        self._send(WidgetState(id=element.button.id, trigger_value=True), fragment)

    def wait(self, seconds: float = PATIENCE_SECONDS) -> float:
        """Read until the page is complete, and return how long that took. Raise TimeoutError after ``seconds``."""
        started = time.perf_counter()
        while True:
            message = ForwardMsg.FromString(self._socket.recv(started + seconds - time.perf_counter(), decode=False))
            if message.metadata.cacheable:
                self._held.add(message.hash)
            if message.HasField("page_info_changed"):
                self._query = message.page_info_changed.query_string
            elif message.delta.HasField("new_element"):
                self._see(message.delta.new_element, message.delta.fragment_id)
            elif message.HasField("script_finished") and message.script_finished != message.FINISHED_EARLY_FOR_RERUN:
                return time.perf_counter() - started

    def _see(self, element: Element, fragment: str) -> None:
        kind = element.WhichOneof("type")
        if kind == "exception":
            raise RuntimeError(f"{self._page}?{self._query} failed.")
        if kind == "progress":
            self.progress.append(element.progress.text.replace("\\", ""))
        elif kind == "slider":
            self._widgets[element.slider.id.rpartition("-")[2]] = element, fragment
        elif kind == "button":
            self._widgets[element.button.label] = element, fragment

    def _send(self, state: WidgetState | None = None, fragment: str = "") -> None:
        message = BackMsg()
        request = message.rerun_script
        request.page_name, request.query_string, request.fragment_id = self._page, self._query, fragment
        request.cached_message_hashes.extend(self._held)
        request.widget_states.widgets.extend([state] if state else [])
        self._socket.send(message.SerializeToString())
