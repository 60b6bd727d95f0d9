"""The sign of an edge, which of its two series leads, and its time scale.

A delay turns the phase in proportion to frequency. The best delay is found from single ordinates, since band
averages confuse a long lead with a short lag. The bands must then agree with it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.special import chdtri, erfc

from ...common.parallel import single_threaded_blas
from ..arrays import Indices, Matrices, Precision, Reals
from ..sample import Sample
from .pair_tests import benjamini_hochberg

_LEVEL = 0.05
_LONGEST_LAG = 50
_COARSE_STEP, _FINE_STEP = 0.5, 0.1
_MOST_CELLS = 256
# In standard errors. Noise passes this at one of a hundred lags about once in a thousand pairs.
_CLEAR_PEAK = 4.5
# In squared standard errors: among so many lags, one must beat the same row by more than chance.
_PRICE_OF_A_LAG = 6.0
_RIVAL_PEAK = 0.7
_PHASE_SLACK = 0.4
_SHORTEST_LEAD = 0.5
_BAND_LEVEL = 0.01
_EVEN = 0.5
_VALUES_AT_ONCE = 2**19


@dataclass(frozen=True, eq=False)
class Timing:
    """The sign, lead and time scale of each edge."""

    sign: Indices
    """1 or −1 at the best delay, and 0 if the bands disagree or chance could give it."""
    lead: Reals
    """The rows by which the first series leads the second; NaN if that is unclear."""
    band: Indices
    """The strongest band where the bands differ beyond chance, and otherwise −1."""

    @classmethod
    def unclear(cls, edges: int) -> "Timing":
        return cls(np.zeros(edges, np.intp), np.full(edges, np.nan), np.full(edges, -1))


@single_threaded_blas()
def time_edges(sample: Sample, filters: Reals, precision: Precision) -> Timing:
    """Time each edge from what all other series leave unexplained of its two, by the fitted Φ."""
    if not precision.edges:
        return Timing.unclear(0)
    banded, frequencies = sample.banded(len(precision.diagonal))
    rows, columns, shape = precision.rows, precision.columns, (precision.size,) * 2
    residuals = banded * precision.diagonal[:, None]
    for number, values in enumerate(precision.values):
        upper = csr_array((values, (rows, columns)), shape=shape)
        residuals[number] += ((upper + upper.conj().T) @ banded[number].T).T
    # In single precision, which halves the time, so in units where nothing can overflow.
    root = np.sqrt(precision.diagonal)
    errors, ordinates = (each.astype(np.complex64) for each in (residuals / root[:, None], banded * root[:, None]))
    scaled = (precision.values / (root[:, rows] * root[:, columns])).astype(np.complex64)
    evidence, filtered = sample.effective_share * frequencies.shape[1], np.asarray(filters[1:].any(axis=0))
    turn = in_phase(filters, frequencies).astype(np.complex64) if filtered.any() else None

    def timed(edges: Indices) -> tuple[Timing, Reals]:
        first, second, values = rows[edges], columns[edges], scaled[:, None, edges]
        ahead = errors.take(first, axis=2) - values * ordinates.take(second, axis=2)
        behind = errors.take(second, axis=2) - values.conj() * ordinates.take(first, axis=2)
        if turn is None:
            return time_residuals(ahead, behind, frequencies, evidence)
        found, chance = time_residuals(ahead * turn[..., first], behind * turn[..., second], frequencies, evidence)
        # A persistent follower has no one delay, but what is new in it has, and with the link's own sign.
        if (unclear := np.isnan(found.lead) & (filtered[first] | filtered[second])).any():
            news, other_chance = time_residuals(ahead[..., unclear], behind[..., unclear], frequencies, evidence)
            sign = found.sign.copy()
            sign[unclear] = np.where(np.isnan(news.lead), sign[unclear], news.sign)
            chance[unclear] = np.where(np.isnan(news.lead), chance[unclear], other_chance)
            found = replace(found, sign=sign)
        return found, chance

    batches = min(precision.edges * frequencies.size // _VALUES_AT_ONCE + 1, precision.edges)
    found, chances = zip(*map(timed, np.array_split(np.arange(precision.edges), batches)), strict=True)
    sign, lead, band = (np.concatenate([getattr(part, name) for part in found]) for name in ("sign", "lead", "band"))
    if not np.iscomplexobj(precision.values):  # One real band: the edge is its partial correlation, in the same row.
        sign = np.where(np.abs(lead) > 0, sign, -np.sign(precision.values[0]).astype(np.intp))
    # The fit chose these edges as the best of all pairs, so they are judged among all pairs.
    real = benjamini_hochberg(np.concatenate(chances)) * (precision.size * (precision.size - 1) / 2) <= _LEVEL * len(
        sign
    )
    return Timing(sign * real, np.where(real, lead, np.nan), np.where(len(precision.values) > 1, band, -1))


def in_phase(filters: Reals, frequencies: Reals) -> Matrices:
    """Undo the delay that prewhitening gave each series, which is no lead. Shape (M, K, series)."""
    response = np.exp(-2j * np.pi * frequencies[..., None] * np.arange(len(filters))) @ filters
    return np.asarray(response.conj() / (np.abs(response) + np.finfo(float).tiny))


def chance_coherence(ordinates: float, bands: int = 1) -> float:
    """Return the coherence that unrelated series exceed, in any of these bands, one time in twenty."""
    return float(np.sqrt(1 - (_LEVEL / bands) ** (1 / max(ordinates - 1, 1))))


def time_residuals(first: Matrices, second: Matrices, frequencies: Reals, evidence: float) -> tuple[Timing, Reals]:
    """Time pairs of residuals, shape (M, K, pairs), and give each the p-value of its best delay.

    ``evidence`` is the independent ordinates in one band.
    """
    evidence = max(evidence, 1)
    scale = np.sqrt(_power(first).astype(float) * _power(second)) + np.finfo(float).tiny
    # Neighbouring ordinates turn alike at every lag that is tried, so long recordings are averaged in cells.
    bands, terms = frequencies.shape
    starts = np.unique(np.linspace(0, terms, max(_MOST_CELLS // bands, 1), endpoint=False).astype(int))
    cells = np.add.reduceat(first * second.conj(), starts, axis=1) / (terms * scale)
    centres = np.add.reduceat(frequencies, starts, axis=1) / np.diff(starts, append=terms)

    step = np.diff(np.unique(frequencies)).mean() if np.ptp(frequencies) else 0.5
    reach = np.clip(int(1 / (8 * step)), 1, _LONGEST_LAG)
    lags = np.arange(-reach, reach + _COARSE_STEP, _COARSE_STEP)
    size = np.abs(_by_lag(cells, centres, lags)) * np.sqrt(2 * bands * evidence)
    best = (size**2 - _PRICE_OF_A_LAG * (np.abs(lags) > _SHORTEST_LEAD)[:, None]).argmax(axis=0)
    beside = np.pad(size, ((1, 1), (0, 0)))
    rivals = (size >= np.maximum(beside[:-2], beside[2:])) & (np.abs(lags[:, None] - lags[best]) > 1)
    rival = np.where(rivals, size, 0).max(axis=0)

    nudges, same_row = np.asarray(np.arange(-3, 4) * _FINE_STEP), cells.sum(axis=1).real
    cells = cells * np.exp(-2j * np.pi * centres[..., None] * lags)[..., best]
    nudge = np.abs(_by_lag(cells, centres, nudges)).argmax(axis=0)
    aligned = (cells * np.exp(-2j * np.pi * centres[..., None] * nudges)[..., nudge]).sum(axis=1)
    lag, peak = np.round(lags[best] + nudges[nudge], 1), aligned.real.mean(axis=0)
    aligned *= np.sign(peak)

    chance = chance_coherence(evidence)
    telling = np.abs(aligned) > chance
    phase_error = np.sqrt(np.maximum(1 / np.maximum(np.abs(aligned) ** 2, 1e-12) - 1, 0) / (2 * evidence))
    astray = (telling & (np.abs(np.angle(aligned)) > _PHASE_SLACK + 2 * phase_error)).any(axis=0)
    height = np.abs(peak) * np.sqrt(2 * bands * evidence)
    rivalled = rival > _RIVAL_PEAK * height
    clear = (height >= _CLEAR_PEAK) & ~rivalled & ~astray & (telling.sum(axis=0) >= min(2, bands))
    # Together in some bands and opposed in others looks like a delay, but as much like one the other way.
    in_any = chance_coherence(evidence, bands)
    torn = rivalled & (same_row > in_any).any(axis=0) & (same_row < -in_any).any(axis=0)
    opposed = (aligned.real < -in_any).any(axis=0)
    # In a narrow rhythm, half a period's delay fits as well, with the other sign. Then only the same row can tell.
    at_once, at_best = ((np.abs(aligned) * by_band).sum(axis=0) for by_band in (same_row, aligned.real))
    tied = np.sign(at_once) * (np.abs(at_once) > _RIVAL_PEAK * at_best)
    sign = np.where(rivalled & (np.abs(lag) > _SHORTEST_LEAD), tied, np.sign(peak) * ~opposed) * ~torn
    lead = np.where(clear, np.where(np.abs(lag) >= _SHORTEST_LEAD, lag, 0.0), np.nan)
    p_value = np.minimum(erfc(height / np.sqrt(2)) * np.where(np.abs(lag) > _SHORTEST_LEAD, 4 * reach, 2), 1)
    return Timing(sign.astype(np.intp), lead, _band(aligned, evidence)), p_value


def _band(coherency: Matrices, evidence: float) -> Indices:
    """Find each pair's strongest band, if it is twice the weakest and a χ² test says that the bands differ."""
    size = np.minimum(np.abs(coherency), 0.9999)
    spread = 2 * (evidence - 1) * len(size) * np.arctanh(size).var(axis=0)
    differs = (spread > chdtri(max(len(size) - 1, 1), _BAND_LEVEL)) & (size.min(axis=0) < _EVEN * size.max(axis=0))
    return np.where(differs, size.argmax(axis=0), -1)


def _power(residuals: Matrices) -> Reals:
    return np.asarray((residuals.real**2 + residuals.imag**2).mean(axis=1, keepdims=True))


def _by_lag(cells: Matrices, centres: Reals, lags: Reals) -> Reals:
    """Correlate the first series with the second, that many rows later. Shape (lags, pairs)."""
    angles, flat = 2 * np.pi * np.outer(lags, centres), cells.reshape(centres.size, -1)
    return np.asarray((np.cos(angles) @ flat.real.copy() + np.sin(angles) @ flat.imag.copy()) / len(cells))
