"""Two sides whose holes cannot pass for a change: equally many on each, and filled by one model."""

from collections.abc import Sequence

import numpy as np

from ...common.lines import straight_lines
from ...common.progress import Progress
from ...estimate.arrays import Mask
from ...estimate.preprocess.pipeline import Prepared, centred, filled
from ...estimate.preprocess.repairs import repaired
from ...graph.fit import Fitter

_NEARLY_WHOLE = 0.99
_STRETCH = 20


def filled_alike(fitters: Sequence[Fitter], progress: Progress) -> list[Prepared]:
    """Prepare both sides. A model for each would differ by chance, and filled values lack the faintest links."""
    if all(side.prepared.sample.seen_share > _NEARLY_WHOLE for side in fitters):
        return [side.prepared for side in fitters]
    tables, robust = [side.table.whole or side.table for side in fitters], fitters[0].settings.is_robust
    scaled, masks = [], []
    for table in tables:
        values, observed, _ = repaired(table.values, None, table.observed, table.lengths, robust)
        values = centred(straight_lines(values, observed), standardize=True)
        power = (values**2 * observed).sum(axis=0) / np.maximum(observed.sum(axis=0), 1)
        scaled.append(values / np.sqrt(power + 1e-12))
        masks.append(observed)
    observed = np.vstack([_as_sparse(*masks), _as_sparse(*masks[::-1])])
    both = filled(np.vstack(scaled), observed, tables[0].lengths + tables[1].lengths, robust, progress)
    return [
        Fitter(table.holding(rows), side.settings, side.cache).prepare(progress)
        for side, table, rows in zip(fitters, tables, np.split(both, [len(masks[0])]), strict=True)
    ]


def _as_sparse(own: Mask, other: Mask) -> Mask:
    """Copy the other side's holes, in as many stretches as it takes to give each series the same share."""
    holes = ~np.resize(other, own.shape)
    wanted = (own.mean(axis=0) - other.mean(axis=0)) / ((holes & own).mean(axis=0) + 1e-12)
    # Multiples of the golden ratio spread the chosen stretches evenly.
    turn = np.arange(len(own)) // _STRETCH * (np.sqrt(5) - 1) / 2 % 1
    return np.asarray(own & ~(holes & (turn[:, None] < wanted)))
