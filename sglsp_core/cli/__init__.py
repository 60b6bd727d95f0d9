"""The ``sglsp`` command. Heavy libraries load inside each action, so that ``--help`` answers at once."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence

from ..common.errors import DataError
from ..common.files import APP_FOLDER
from ..common.version import __version__
from . import fit, read, rolling, study
from .terminal import say, suit_narrow_encodings

_COMMANDS = {"fit": fit, "read": read, "rolling": rolling, "study": study}
_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, or open the dashboard if none is named. Return the exit status."""
    suit_narrow_encodings()
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
        return _dashboard(words)
    # An option that is not given is absent, so the Python functions' defaults are the only ones.
    options = vars(_parser().parse_args(words))
    try:
        options.pop("action")(options)
    except DataError as error:
        say(f"sglsp: {error}")
        return _BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or Python complains again on exit.
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        say("sglsp: stopped.")
        return _INTERRUPTED
    return 0


def _dashboard(options: list[str]) -> int:
    # The server's cores go to visitors and not to BLAS. Apple's Accelerate can be limited only so, before it loads.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    gc.disable()  # Until the warm-up has ended, which says why.
    from streamlit.web.cli import main as streamlit

    from ..dashboard.warm_up import warm_up

    warm_up()
    return int(streamlit(["run", str(APP_FOLDER / "app.py"), *options], prog_name="sglsp") or 0)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sglsp",
        description="Find which time series depend on each other directly. With no command, open the dashboard; "
        "options such as --server.port 8600 then go to Streamlit.",
    )
    parser.add_argument("--version", action="version", version=f"sglsp {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for name, command in _COMMANDS.items():
        made = commands.add_parser(
            name,
            help=command.SUMMARY,
            description=command.SUMMARY,
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        made.set_defaults(action=command.run)
        command.add_options(made)
    return parser
