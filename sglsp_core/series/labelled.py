"""The labelled arrays of xarray and the recordings of MNE. Neither library is imported here."""

import re
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..common.errors import DataError
from ..common.text import counted, listed
from .axes import PART, Contents, as_dates, axis_warning, flat, is_time, label_warning


def projected(latitude: ArrayLike, longitude: ArrayLike) -> dict[str, Any]:
    """Project degrees to x and y, true to scale at the middle latitude and unbroken at the date line."""
    north, east = np.asarray(latitude, float), np.asarray(longitude, float)
    middle = np.angle(np.nansum(np.exp(1j * np.radians(east))), deg=True)
    return {"x": ((east - middle + 180) % 360 - 180) * np.cos(np.radians(np.nanmean(north))), "y": north}


def from_xarray(data: Any) -> Contents:
    """Take the dimension of time as the rows, those named like trials as the parts, and all others as the series."""
    if not data.dims or 0 in data.sizes.values():
        raise DataError("The xarray object is empty. Check the selection that made it.")
    notes = []
    times = [dim for dim in data.dims if is_time(as_dates(data.get_index(dim)))]
    # Of (day, time), the days are parts.
    time = times[-1] if times else list(data.dims)[-2 if len(data.dims) > 1 else 0]
    if hasattr(data, "data_vars"):
        kept = [name for name, item in data.items() if time in item.dims and item.dtype.kind in "biuf"]
        if not kept or len({frozenset(data[name].dims) for name in kept}) > 1:
            raise DataError(f"Choose variables of numbers that have {time} and the same other dimensions: data[names].")
        if left := [name for name in data.data_vars if name not in kept]:
            notes.append(f"Left out {listed(left)}, as no series of numbers along {time}.")
        data = data[kept].to_array()
    data = data.squeeze([dim for dim in data.dims if dim != time and data.sizes[dim] == 1])
    others = [dim for dim in data.dims if dim != time]
    parts = [dim for dim in others if dim in times or re.fullmatch(PART, str(dim), re.I)] if times else others[:-1]
    series = [dim for dim in others if dim not in parts] or parts[-1:]
    if not series:
        raise DataError(f"A graph needs at least two series, and the array has only {time}. Add a dimension.")
    parts = [dim for dim in parts if dim not in series]
    data = data.transpose(*parts, time, *series)
    names, clock = _product(data, series), data.get_index(time)
    clock = as_dates(clock.astype(str) if hasattr(clock, "calendar") else clock)
    values = data.to_numpy().reshape(-1, len(names))
    frame = pd.DataFrame(values, clock[np.arange(len(values)) % len(clock)], names)
    roles = {"time": [time], "series": series, "parts": parts}
    notes.append(f"Took {listed(f'{listed(dims)} as the {role}' for role, dims in roles.items() if dims)}.")
    labels = pd.Series(_product(data, parts).repeat(len(clock)), frame.index, name=listed(parts)) if parts else None
    places = _coordinates(data.isel(dict.fromkeys([*parts, time], 0)), names)
    found = Contents(frame, labels, rate=_rate(data.attrs, clock), places=places, notes=tuple(notes))
    return found.warned(label_warning(frame[: len(clock)]) or (None if times else axis_warning(data.to_numpy())))


def _product(data: Any, dims: list[Any]) -> "pd.Index[Any]":
    labels = [flat(data.get_index(dim)) for dim in dims]
    return flat(pd.MultiIndex.from_product(labels)) if len(dims) > 1 else labels[0]


def _rate(attributes: dict[str, Any], clock: "pd.Index[Any]") -> float | None:
    """Find the rows a second in the attributes, or from a clock that ticks faster than once a second."""
    for key in ("sfreq", "fs", "sampling_rate"):
        if isinstance(attributes.get(key), Real):
            return float(attributes[key])
    seconds = (clock[-1] - clock[0]) / pd.Timedelta(seconds=1) if clock.dtype.kind in "mM" else 0
    return float(f"{(len(clock) - 1) / seconds:.6g}") if 0 < seconds < len(clock) - 1 else None


def _coordinates(row: Any, names: "pd.Index[Any]") -> pd.DataFrame | None:
    """Read the place of each series from the coordinates of one row."""
    known = {
        str(name).lower(): values.broadcast_like(row).transpose(*row.dims).to_numpy().ravel()
        for name, values in row.coords.items()
        if values.ndim and values.dtype.kind in "iuf"
    }
    for north, east in (("latitude", "longitude"), ("lat", "lon")):
        if north in known and east in known:
            known = projected(known[north], known[east])
    return pd.DataFrame(known, names, ["x", "y"], float).dropna() if {"x", "y"} <= set(known) else None


def from_mne(data: Any) -> Contents:
    """Take a Raw, Epochs or Evoked. Stretches annotated as bad are holes, and epochs or joined files are parts."""
    kinds = pd.Series(data.get_channel_types(), data.ch_names)
    left = kinds.index.isin(data.info["bads"]) | (kinds == "stim").to_numpy()
    if left.all():
        raise DataError("Every channel is a trigger or is marked as bad. Take at least two out of info['bads'].")
    names, picks, times = kinds.index[~left], np.flatnonzero(~left), data.times
    if hasattr(data, "get_annotations_per_epoch"):
        values = np.array(data.get_data(picks, verbose=False))
        for epoch, annotations in zip(values, data.get_annotations_per_epoch(), strict=True):
            for onset, duration, text, *_ in annotations:
                epoch[:, (times >= onset) & (times < onset + duration) & text.lower().startswith("bad")] = np.nan
        parts = np.repeat(np.arange(len(values)), len(times))
    elif hasattr(data, "annotations"):
        values = data.get_data(picks, reject_by_annotation="NaN", verbose=False)[None]
        joins = [mark["onset"] - data.first_time for mark in data.annotations if mark["description"] == "EDGE boundary"]
        parts = np.searchsorted(data.time_as_index(joins, use_rounding=True), np.arange(len(times)), "right")
    else:
        values, parts = data.get_data(picks)[None], np.zeros(len(times), int)
    index = pd.to_timedelta(np.tile(times, len(values)), unit="s").rename("time")
    frame = pd.DataFrame(values.swapaxes(1, 2).reshape(-1, len(names)), index, names)
    notes = [f"Left out {listed(kinds.index[left])}, as triggers or bad channels."] if left.any() else []
    if bad := int(frame.isna().all(axis=1).sum()):
        notes.append(f"Took the {counted(bad, 'row')} annotated as bad for holes.")
    # The head from above with the nose up, and distance from the crown kept true.
    x, y, z = np.array([data.info["chs"][pick]["loc"][:3] for pick in picks]).T
    spots = np.arctan2(np.hypot(x, y), z) * np.exp(1j * np.arctan2(y, x))
    places = pd.DataFrame({"x": spots.real, "y": spots.imag}, names)[np.abs(x) + np.abs(y) + np.abs(z) > 0]
    return Contents(
        frame,
        pd.Series(parts + 1, index) if parts.any() else None,
        kinds[names] if kinds[names].nunique() > 1 else None,
        float(data.info["sfreq"]),
        places if len(places) else None,
        tuple(notes),
    )
