"""Refuse work that cannot fit in memory, before it starts."""

import os
from pathlib import Path

from ..common.errors import DataError

# For one entry of one band. Descent peaks near 110 (see benchmarks/scale.py), and its fallback needs more.
_BYTES_AN_ENTRY = 200
_USABLE_SHARE = 0.5
_ASSUMED_MEMORY = 8e9
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")
_VARIABLE = "SGLSP_MEMORY_GB"


def fits_at_once(series: int, bands: int) -> int:
    """Count the fits of this size that memory can hold together. Raise if not even one."""
    need, budget = bytes_of_fit(series, bands), allowance()
    if need > budget:
        affordable = int(budget * bands / need)
        remedy = f"Set bands (M) to {affordable} or fewer, or use" if affordable else "Use"
        raise DataError(
            f"Fitting {series:,} series in M = {bands:,} needs about {need / 1e9:.3g} GB, and "
            f"{budget / 1e9:.3g} GB is allowed. {remedy} fewer series. {_VARIABLE} sets the allowance."
        )
    return int(budget // need)


def bytes_of_fit(series: int, bands: int) -> int:
    """Estimate the most memory that one fit needs."""
    return _BYTES_AN_ENTRY * bands * series**2


def allowance() -> float:
    """Return the bytes that fits may use together."""
    if text := os.environ.get(_VARIABLE):
        if not text.replace(".", "", 1).isdecimal():
            raise DataError(f"{_VARIABLE} is {text!r}. Set it to a number of gigabytes, such as 4.")
        return float(text) * 1e9
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else _ASSUMED_MEMORY
    if os.access(_CONTAINER_LIMIT, os.R_OK) and (limit := _CONTAINER_LIMIT.read_text().strip()).isdecimal():
        memory = min(memory, int(limit))
    return _USABLE_SHARE * memory
