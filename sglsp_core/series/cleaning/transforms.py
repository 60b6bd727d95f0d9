"""Give each series its transform, and apply it within each part."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...common.errors import DataError
from ...common.text import counted, listed
from ..journal import Journal
from .calendar import moment
from .clock import beat_of
from .evidence import Verdict
from .runs import Mask, part_numbers

TRANSFORMS = ("auto", "none", "log-return", "difference")

# Transforms go by the numbers that FRED-MD gives them.
_LEVEL, _DIFFERENCE, _LOG_RETURN, _GROWTH_CHANGE = 1, 2, 5, 7
_NAMES = ["", "levels", "differences", "second differences", "logs", "log returns", "second differences of logs"]
_NAMES += ["differences of growth rates"]
_UNPRICED = "differences of logs"
"""What log returns are called where the series are no prices."""
_ROWS_LOST = np.array([0, 0, 1, 2, 0, 1, 2, 2])
_LOGGED = (4, 5, 6)
# The option's value, and the note when it was asked for and when it was guessed.
_SENTENCES = {
    _LEVEL: ("none", "", "The series are used as they are. Set transform to difference if they drift or trend."),
    _DIFFERENCE: (
        "difference",
        "Took differences from row to row.",
        "Took differences from row to row, as the series wander and can reach zero. Set transform to none for levels.",
    ),
    _LOG_RETURN: (
        "log-return",
        "Took log returns.",
        "Took log returns, as the series look like prices. Set transform to none if they are not.",
    ),
}
_DOUBTS = {
    "none": "It is unclear whether the changes of these series matter, or their levels",
    "difference": "Some series wander, and were left as they are since nothing shows them to be prices or rates",
    "log-return": "The series wander as prices do, and were left as they are since nothing else marks them as such",
}
_SPLIT_RATIOS = np.log([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100])


def choose_codes(
    levels: pd.DataFrame, transform: str, given: Mapping[str, int], found: Verdict, journal: Journal
) -> dict[str, int]:
    """Choose each series' transform: as the user asks, else as its file does, else as suits its kind."""
    codes = dict.fromkeys(
        levels.columns.tolist(), {"log-return": _LOG_RETURN, "difference": _DIFFERENCE}.get(transform, _LEVEL)
    )
    if transform != "auto":
        if given:
            journal.note("Passed over the file's transform codes, as another transform was asked for.")
        return codes
    codes |= dict.fromkeys(found.prices, _LOG_RETURN) | dict.fromkeys(found.rates, _DIFFERENCE)
    codes |= {name: code for name, code in given.items() if name in codes}
    unfit = [name for name in given if codes.get(name) in _LOGGED and (levels[name] <= 0).any()]
    unfit += [name for name in given if codes.get(name) == _GROWTH_CHANGE and (levels[name] == 0).any()]
    if unfit:
        journal.note(f"Took no logs or growth rates of {listed(unfit)}, which reach zero or less.")
    return codes | {name: min(codes[name] - 3, 3) for name in unfit}


def blank_bad_prices(
    levels: pd.DataFrame, codes: Mapping[str, int], quotes: Collection[str], journal: Journal
) -> pd.DataFrame:
    """Make holes of a market's stray prices of zero or less. Refuse to take logs of any other such value."""
    bad = (levels.to_numpy() <= 0) & np.isin(list(codes.values()), _LOGGED)
    names = levels.columns[np.flatnonzero(bad.any(axis=0))]
    if names.empty:
        return levels
    if refused := [name for name in names if name not in quotes]:
        raise DataError(
            f"Logs need values above zero, and those of {listed(refused)} are not "
            f"(first at {moment((levels[refused[0]] <= 0).idxmax())}). Set transform to difference or none."
        )
    journal.note(f"Read {counted(int(bad.sum()), 'price')} of zero or less as missing, in {listed(names)}.")
    return levels.mask(bad)


def apply_codes(
    levels: pd.DataFrame, by_name: Mapping[str, int], prices: Collection[str], quotes: Collection[str], journal: Journal
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Transform each series, and mark what was measured. A change counts only if both its ends were.

    Every part loses the first rows, whose differences would reach into the part before.
    """
    codes, parts = np.array([by_name[name] for name in levels.columns.tolist()]), part_numbers(levels)
    values, lost = np.array(levels.to_numpy().T), _ROWS_LOST[codes]
    seen = ~np.isnan(values)
    for series in np.flatnonzero(~seen.all(axis=1)).tolist():
        _fill(values[series], seen[series], is_price=levels.columns[series] in prices)
        seen[series] = _measured_changes(seen[series], lost[series], parts)
    logged, growing = np.isin(codes, _LOGGED), codes == _GROWTH_CHANGE
    np.log(values, out=values, where=logged[:, None])
    with np.errstate(all="ignore"):
        values[growing, 1:] = values[growing, 1:] / values[growing, :-1]
    for order in range(1, lost.max() + 1):
        np.copyto(values[:, 1:], np.diff(values), where=(lost - growing >= order)[:, None])
    index = levels.index
    if lost.any():
        rows = np.arange(len(parts)) - np.searchsorted(parts, parts) >= lost.max()
        values, seen, index = values.compress(rows, axis=1), seen.compress(rows, axis=1), index[rows]
    if not len(index) or not np.isfinite(values).all():
        raise DataError("The series are too short, or too near zero, for their transform. Set transform to none.")
    returns = (codes == _LOG_RETURN) & levels.columns.isin(quotes)
    _point_out_splits((values[returns] * seen[returns]).T, index, levels.columns[returns], journal)
    return pd.DataFrame(values.T, index, levels.columns, copy=False), pd.DataFrame(seen.T, index, levels.columns)


def _fill(column: NDArray[np.float64], seen: Mask, *, is_price: bool) -> None:
    """Fill holes in place, for show: with the last price, or along a straight line."""
    rows = np.arange(len(column))
    if is_price:
        column[:] = column[np.maximum.accumulate(np.where(seen, rows, seen.argmax()))]
    else:
        column[~seen] = np.interp(rows[~seen], rows[seen], column[seen])


def _measured_changes(seen: Mask, order: int, parts: NDArray[np.int64]) -> Mask:
    """Find the rows whose differences span no hole. A slow series among fast ones changes over its own step."""
    rows = np.flatnonzero(seen)
    own = beat_of(rows, parts[rows]) if order == 1 and 2 * len(rows) <= len(seen) + 1 else None
    reach = 1.4 * own.step if own and own.regular else 1
    for _ in range(order):
        rows = rows[1:][(np.diff(rows) <= reach) & (np.diff(parts[rows]) == 0)]
    return np.bincount(rows, minlength=len(seen)) > 0


def note_codes(codes: Mapping[str, int], transform: str, from_file: bool, found: Verdict, journal: Journal) -> None:
    """Say what was done to which series and why, and warn if the choice is in doubt."""
    groups = {code: [name for name in codes if codes[name] == code] for code in sorted(set(codes.values()))}
    if transform == "auto" and from_file:
        done = "; ".join(f"{_NAMES[code]} of {listed(names)}" for code, names in groups.items())
        done = done.replace(f"{_NAMES[_LOG_RETURN]} of", f"{_UNPRICED} of")
        journal.note(f"Followed the file's transform codes: {done}. Set transform to treat all alike.")
    elif len(groups) > 1:
        done = "; ".join(f"{_NAMES[code]} of {listed(groups[code])}" for code in reversed(groups) if code != _LEVEL)
        rest = f" and left the rest as it is ({listed(groups[_LEVEL])})" if _LEVEL in groups else ""
        journal.note(f"Took {done}{rest}, each as suits how it moves. Set transform to treat all alike.")
    else:
        name, asked, guessed = _SENTENCES[next(iter(groups))]
        journal.guess("transform", name)
        if sentence := guessed if transform == "auto" else asked:
            journal.note(sentence if found.prices else sentence.replace(_NAMES[_LOG_RETURN], _UNPRICED))
    if transform == "auto" and found.other and not from_file:
        journal.warn(f"{_DOUBTS[found.other]}. The graph may depend on it. Set transform to {found.other} to compare.")
        journal.offer("transforms", [found.other])


def _point_out_splits(returns: NDArray[np.float64], times: pd.Index, names: pd.Index, journal: Journal) -> None:
    sizes = np.abs(returns)
    if not (sizes > _SPLIT_RATIOS[0] - 0.05).any():
        return
    rows, columns = np.nonzero(sizes > np.maximum(12 * np.median(sizes, axis=0), _SPLIT_RATIOS[0] - 0.05))
    jumps = sizes[rows, columns]
    near = np.any([np.abs(jumps - ratio) < 0.05 for ratio in _SPLIT_RATIOS], axis=0)
    split = near | (jumps > np.log(2))
    if split.any():
        examples = [
            f"{names[column]} on {moment(times[row])} (×{np.exp(min(returns[row, column], 700)):.3g})"
            for row, column in zip(rows[split][:3], columns[split][:3], strict=True)
        ]
        journal.note(
            f"Kept {counted(int(split.sum()), 'jump')} the size of an unadjusted split, such as "
            f"{listed(examples)}. Use adjusted prices if that is the cause."
        )
