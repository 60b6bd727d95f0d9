"""Study results on disk: a line of JSON with the design, then a line for each finished trial."""

import json
import os
from dataclasses import asdict, astuple, dataclass
from pathlib import Path
from typing import Any

from ..common.errors import DataError
from ..common.files import DATA_FOLDER, write_atomically
from .design import APPROACHES, FIRST_APPROACHES, Approaches, Design, Outcome, Trial

FORMAT = "sglsp-study"
VERSION = 2
SHIPPED = {name: DATA_FOLDER / "study" / f"{name}.jsonl" for name in ("raw", "standardised", "two-sided")}


@dataclass(frozen=True)
class Results:
    design: Design
    trials: tuple[Trial, ...]
    version: int = VERSION
    """A study goes on in the version in which it began, so that every approach sees the same draws."""

    @property
    def approaches(self) -> Approaches:
        return FIRST_APPROACHES if self.version == 1 else APPROACHES

    def to_bytes(self) -> bytes:
        design = asdict(self.design)
        if self.version == 1:
            del design["model"]
        header = {"format": FORMAT, "version": self.version, "design": design}
        return b"".join(_line(record) for record in [header, *map(asdict, self.trials)])


def load(path: Path) -> Results:
    return parse(path.read_bytes(), str(path))


def parse(content: bytes, path: str) -> Results:
    """Read every finished trial. A last line that a kill cut short is no finished trial."""
    header, *lines = content.split(b"\n")
    design, version = _header(path, header)
    trials = {}
    for number, line in enumerate(lines, 2):
        try:
            trial = _trial(json.loads(line))
            trials[trial.n, trial.run] = trial
        except (ValueError, TypeError, KeyError):
            if line.strip() and number <= len(lines):
                raise DataError(f"Line {number} of {path} is damaged. Delete it, and that run is redone.") from None
    return Results(design, tuple(trials[key] for key in sorted(trials)), version)


def resume(path: Path, design: Design) -> Results:
    """Get ``path`` ready for more trials of this design, and return what it holds already."""
    results = load(path) if path.exists() and path.stat().st_size else Results(design, ())
    if results.design != design:
        stored, wanted = asdict(results.design), asdict(design)
        differing = ["model"] if results.design.model != design.model else stored
        if design.model == results.design.model == "two-sided":
            stored["series"], wanted["series"] = results.design.series, design.series
            differing = [name for name in stored if name != "cluster_size"]
        differences = ", ".join(f"{name} = {stored[name]}" for name in differing if stored[name] != wanted[name])
        raise DataError(
            f"{path} holds results from other settings ({differences}), which must not be mixed. Repeat those "
            "settings, or choose another file with --out."
        )
    # Rewriting drops a torn last line, which would spoil the next one.
    if not path.exists() or not path.read_bytes().endswith(b"\n"):
        write_atomically(path, results.to_bytes())
    return results


def append(path: Path, trial: Trial) -> None:
    with path.open("ab") as file:
        file.write(_line(asdict(trial)))
        file.flush()
        os.fsync(file.fileno())


def _trial(record: dict[str, Any]) -> Trial:
    trial = Trial(**{**record, "outcomes": tuple(Outcome(**outcome) for outcome in record["outcomes"])})
    counts = (trial.n, trial.run, trial.true_edges)
    numbers = [value or 0 for outcome in trial.outcomes for value in astuple(outcome)[1:]]
    if not (
        all(isinstance(count, int) and count >= 0 for count in counts)
        and all(isinstance(number, int | float) for number in numbers)
        and trial.outcomes
        and all(outcome.approach in APPROACHES for outcome in trial.outcomes)
    ):
        raise ValueError("not a trial")
    return trial


def _header(path: str, line: bytes) -> tuple[Design, int]:
    try:
        header = json.loads(line)
        if header["format"] == FORMAT and header["version"] <= VERSION:
            return Design(**header["design"]), header["version"]
        newer = header["format"] == FORMAT
    except (ValueError, TypeError, KeyError):
        newer = False
    if newer:
        raise DataError(f"{path} was written by a newer release of SGLSP. Upgrade, or choose another file with --out.")
    raise DataError(f"{path} is not a file of study results, and was left as it is. Choose another with --out.")


def _line(record: object) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"
