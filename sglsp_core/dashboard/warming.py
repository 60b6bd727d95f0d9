"""Getting the first page ready while the server starts and the browser loads."""

import gc
import sys
import threading
from contextlib import suppress
from importlib import import_module

from streamlit import delta_generator

_SWITCH_SECONDS = 0.0005


def warm_up() -> None:
    # By default the thread that talks to browsers waits 5 ms for a busy one, at each read and each write.
    sys.setswitchinterval(_SWITCH_SECONDS)
    # To learn that it is not in a REPL, Streamlit would look up the file of every loaded module on the first page.
    vars(delta_generator)["_use_warning_has_been_displayed"] = True
    threading.Thread(target=_warm, name="sglsp-warm-up", daemon=True).start()


def _warm() -> None:
    # Libraries make a million objects that last. Looking for garbage among them stalls the start, and later pages too.
    gc.disable()
    try:
        _fit_example()
    finally:
        gc.freeze()
        gc.enable()


def _fit_example() -> None:
    # Whatever fails here fails again on the page, where it can be explained.
    with suppress(Exception):
        # A page imports the router first too, so it waits here, and the two never load one library side by side.
        import_module(".shell.router", __package__)
        from ..estimate.settings import Settings
        from ..graph.fitting import Fitter
        from ..graph.table import as_table
        from ..series.examples import example
        from .shell.choices.source import FIRST_YEAR, LAST_YEAR
        from .shell.work import CACHE

        stocks = example(start=str(FIRST_YEAR.default), end=str(LAST_YEAR.default))
        Fitter(as_table(stocks), Settings(), CACHE).graph()
