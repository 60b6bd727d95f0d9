"""Where shipped files live, and how to write a file whole or not at all."""

import os
import time
import uuid
from contextlib import suppress
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries app.py, pages/ and data/ inside the package; a checkout has them beside it.
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
DATA_FOLDER = APP_FOLDER / "data"
_PAUSES = (0.01, 0.03, 0.1, 0.3)


def write_atomically(path: Path, content: bytes) -> None:
    """Replace ``path`` in one step, so that a reader or a crash never meets half a file."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        for pause in _PAUSES:
            with suppress(PermissionError):  # Windows cannot replace a file while it is being read.
                draft.replace(path)
                return
            time.sleep(pause)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
