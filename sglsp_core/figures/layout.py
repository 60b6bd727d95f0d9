"""Where to draw each series: positions of shape (p, 2), within the square from −1 to 1."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ..estimate.arrays import Indices, Mask, Reals
from ..graph.links import Links

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_GROUP_ROOM = 0.8


def force_directed(links: Links) -> Reals:
    """Place linked series together: edges pull, near series push apart, and all are drawn to the centre.

    networkx's layouts let dense clusters collapse and loose series fly off, so that few labels fit.
    """
    size = len(links.names)
    spacing = 1.8 / np.sqrt(size)
    points = grouped(links) if links.groups else _sunflower(size)
    pull = np.sqrt(links.strength / links.strength.mean()) if len(links) else links.strength
    degrees = links.degrees()
    pull = pull / np.sqrt(degrees[links.rows] * degrees[links.columns])
    for heat in np.linspace(1, 0.02, 300):
        near = KDTree(points).query_pairs(2 * spacing, output_type="ndarray")
        apart = points[near[:, 0]] - points[near[:, 1]]
        distance = np.maximum(np.linalg.norm(apart, axis=1), 1e-6)
        push = spacing * (spacing / distance**2 - 1 / (4 * spacing)) * spacing / distance
        force = _pair_forces(near[:, 0], near[:, 1], apart * push[:, None] * 0.35, size)
        along = points[links.columns] - points[links.rows]
        force += _pair_forces(links.rows, links.columns, along * pull[:, None] * (0.25 + heat), size)
        force -= 0.5 * spacing * points
        length = np.maximum(np.linalg.norm(force, axis=1, keepdims=True), 1e-12)
        points = points + force * np.minimum(0.5, heat * spacing / length)
    return _filling(points)


def grouped(links: Links) -> Reals:
    """Place each group in a disc, with the discs in a ring."""
    codes, _ = links.group_codes()
    radii = np.sqrt(np.bincount(codes))
    if len(radii) == 1:
        return _filling(_sunflower(len(codes)))
    angles = 2 * np.pi * (np.cumsum(radii) - radii / 2) / radii.sum()
    # Neighbouring discs must not touch, which matters when there are few.
    chords = 2 * np.abs(np.sin((np.roll(angles, -1) - angles) / 2))
    ring = ((radii + np.roll(radii, -1)) / chords).max()
    points = np.zeros((len(codes), 2))
    for code, (radius, angle) in enumerate(zip(radii, angles, strict=True)):
        members = codes == code
        points[members] = ring * _on_circle(angle) + _GROUP_ROOM * radius * _sunflower(int(members.sum()))
    return _filling(points)


def circular(links: Links) -> Reals:
    """Place the series in one ring, group by group, clockwise from the top."""
    return _on_circle(2 * np.pi * np.argsort(links.order()) / len(links.names))


def by_place(places: pd.DataFrame) -> Reals:
    """Draw a map from the x and y of each series. Those that have no place go in a row below it."""
    points = places[["x", "y"]].to_numpy(float, copy=True)
    known = np.isfinite(points).all(axis=1)
    points[known] = _filling(points[known])
    points[~known, 0] = np.linspace(-1, 1, np.count_nonzero(~known) + 2)[1:-1]
    points[~known, 1] = points[known, 1].min() - 0.3
    return _filling(points)


def arranged(links: Links, places: pd.DataFrame | None = None) -> Reals:
    """Lay the series out by place if any have one, and otherwise put linked series together."""
    mine = None if places is None else places.rename(index=str).reindex(list(links.names))
    return force_directed(links) if mine is None or mine.isna().all(axis=None) else by_place(mine)


def around(links: Links, node: int, members: Mask) -> Reals:
    """Put one series in the middle, and the other members in a ring, group by group. The rest get NaN."""
    ring = [other for other in links.order().tolist() if members[other] and other != node]
    points = np.full((len(links.names), 2), np.nan)
    # Begun off the top, so that two neighbours do not lie in line with the name in the middle.
    points[node], points[ring] = 0, _on_circle(2 * np.pi * (np.arange(len(ring)) + 0.5) / max(len(ring), 1))
    return points


LAYOUTS: dict[str, Callable[[Links], Reals]] = {
    "force": force_directed,
    "grouped": grouped,
    "circular": circular,
}


def _pair_forces(first: Indices, second: Indices, forces: Reals, size: int) -> Reals:
    """Sum forces that act on ``first``, and the opposite way on ``second``."""
    return np.column_stack(
        [np.bincount(first, part, size) - np.bincount(second, part, size) for part in forces.T]
    ).astype(float)


def _on_circle(angles: Reals) -> Reals:
    return np.stack([np.sin(angles), np.cos(angles)], axis=-1)


def _sunflower(count: int) -> Reals:
    """Spread points evenly over the unit disc."""
    index = np.arange(count)
    return np.asarray(np.sqrt((index + 0.5) / count)[:, None] * _on_circle(index * _GOLDEN_ANGLE) * (count > 1))


def _filling(points: Reals) -> Reals:
    centred = points - (points.max(axis=0) + points.min(axis=0)) / 2
    return np.asarray(centred / (np.abs(centred).max() or 1))
