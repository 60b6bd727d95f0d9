"""Getting the first page ready while the server starts and the browser loads."""

import gc
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module

from streamlit import runtime

_SWITCH_SECONDS = 0.0005
_STARTING_SECONDS = 3.0


def warm_up() -> None:
    """Start to load the libraries and fit the first view, in a thread."""
    # By default the thread that talks to browsers waits 5 ms for a busy one, at each read and each write.
    sys.setswitchinterval(_SWITCH_SECONDS)
    threading.Thread(target=_warm, name="sglsp-warm-up", daemon=True).start()


def _warm() -> None:
    # The server comes first: once it is up, the browser can work too, on another core.
    deadline = time.monotonic() + _STARTING_SECONDS
    while not runtime.exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    # Libraries make a million objects that last. Looking for garbage among them stalls the start, and later pages too.
    try:
        _fit_example()
    finally:
        gc.freeze()
        gc.enable()


def _fit_example() -> None:
    # Whatever fails here fails again on the page, where it can be explained.
    with suppress(Exception):
        # A page imports the router first too, so it waits here, and the two never load one library side by side.
        router = import_module(".shell.router", __package__)
        from ..common.progress import silent
        from ..estimate.settings import Settings
        from ..estimate.solvers.dispatch import load_solver
        from ..graph.fit import Fitter
        from ..graph.table import as_table
        from .shell.choices.source import FIRST_YEAR, LAST_YEAR
        from .shell.sources import example_stocks
        from .shell.work import CACHE

        load_solver(Settings.solver, silent)
        if not router.VISITED.is_set():  # Or this might hold up a visitor who wants something else.
            stocks = example_stocks(str(FIRST_YEAR.default), str(LAST_YEAR.default))
            fitter = Fitter(as_table(stocks), Settings(), CACHE)
            fitter.graph()
            fitter.tests()
