"""Print the lower bounds of the package and of its test extra as exact versions, for pip's --constraint."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_BOUNDED = re.compile(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)")


def floors() -> list[str]:
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["optional-dependencies"]
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    lines += [line for extra in ("cluster", "formats", "test") for line in extras[extra]]
    pins = []
    for line in lines:
        if bound := _BOUNDED.match(line):
            pins.append(f"{bound[1]}=={bound[2]}")
        elif line and not line.startswith(("#", "sglsp[")):
            raise SystemExit(f"{line} has no lower bound. Give it one, as in name>=1.2.0.")
    return pins


if __name__ == "__main__":
    print(*floors(), sep="\n")
