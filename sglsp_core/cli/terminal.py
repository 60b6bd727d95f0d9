"""What every command says and shows while it works."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..common.errors import DataError
from ..common.progress import Progress, silent

_PLAIN_SIGNS = {
    "−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "≈": "~", "×": "x", "→": "->", "←": "<-", "↔": "<->",
    "…": "...", "“": '"', "”": '"', "‘": "'", "’": "'", "λ": "lambda",
}  # fmt: skip


def suit_narrow_encodings() -> None:
    """Spell out a character that the console's encoding lacks, such as λ in cp1252, instead of failing."""
    codecs.register_error("sglsp-spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="sglsp-spell-out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    greek = unicodedata.name(letter, "").partition("GREEK SMALL LETTER ")[2].lower()
    return _PLAIN_SIGNS.get(letter) or greek or ascii(letter)[1:-1], error.start + 1


def say(text: str) -> None:
    # Names come from files, and control characters in them could drive the terminal.
    print("".join(letter if letter.isprintable() else " " for letter in text), file=sys.stderr)


def say_if_defused(names: list[object]) -> None:
    from ..common.text import listed
    from ..export.files import defused

    if changed := [name for name in names if defused(name) != str(name)]:
        say(f"Note: In the CSV, an apostrophe goes before {listed(changed)}, or a spreadsheet would see a formula.")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DataError(f"{path} cannot be written: {error.strerror}. Choose another place with --out.") from None


@contextmanager
def progress_bar(always: bool = False) -> Iterator[Progress]:
    if not (always or sys.stderr.isatty()):
        yield silent
        return
    from tqdm import tqdm

    with tqdm(total=1.0, delay=0.5, leave=False, miniters=0, bar_format="{bar} {elapsed} {desc}") as bar:

        def show(fraction: float, message: str) -> None:
            bar.set_description_str(message, refresh=False)
            bar.update(fraction - bar.n)

        yield show
