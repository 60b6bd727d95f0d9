"""Of Open, High, Low, Close and Volume, keep one price for each security."""

from collections import defaultdict

import numpy as np

from ....common.errors import DataError
from ....common.text import listed
from ...cleaning.unit_root import moves_like_a_price
from ...journal import Journal, quoted
from ..options import ALL
from ..values.cells import Values
from ..values.names import PRICES, Label, field_of, is_field, key_of, split_field

# As most exchanges, Coinbase and KuCoin write their candles.
_BAR_ORDERS = (("Open", "High", "Low", "Close"), ("Low", "High", "Open", "Close"), ("Open", "Close", "High", "Low"))


def choose_fields(
    labels: list[Label], columns: list[Values], owner: str, wanted: str | None, journal: Journal
) -> tuple[list[tuple[str, Values]], list[str]]:
    """Choose one field for each security, and name the series that are prices. ``owner`` names a lone security."""
    split = _with_fields(labels, owner)
    if not any(label.field for label in split) and (bar := _bar_fields(columns, any(map(str, labels)))):
        journal.note(f"Took the first four columns of numbers for {listed(bar)}, as they move so.")
        rest = [str(label) or (f"Extra {i}" if i else "Volume") for i, label in enumerate(labels[4:])]
        split = [Label(owner, field) for field in (*bar, *rest)]
        labels = [old if str(old) else Label(new.field) for old, new in zip(labels, split, strict=True)]
    columns = _unsigned(split, columns, journal)
    securities: dict[str, dict[str, Values]] = defaultdict(dict)
    series: list[tuple[str, Values | None]] = []
    for label, values in zip(split, columns, strict=True):
        if not label.field or label.field in securities[label.name]:
            series.append((str(label), values))
            continue
        if not securities[label.name]:
            series.append((label.name, None))
        securities[label.name][label.field] = values
    fields = list(dict.fromkeys(label.field for label in split if label.field))
    journal.offer("fields", fields)
    picks = {name: _pick(offer, wanted) for name, offer in securities.items() if offer}
    # A diary may have items called open and close.
    priced = any(_is_security(securities[name], field) for name, field in picks.items() if field)
    if wanted == ALL or (wanted is None and not priced):
        names = [label.name if len(fields) == 1 else str(label) for label in labels]
        return list(zip(names, columns, strict=True)), []
    if wanted is not None and fields and not any(picks.values()):
        raise DataError(f"There is no field {quoted(wanted)}. Set field to all or one of {listed(fields, 8)}.")
    if wanted is not None and not fields:
        journal.note(f"There is no field {quoted(wanted)} to choose, so every column was kept.")
    _note_picks(picks, fields, journal)
    filled = [(name, field) for name, offer in securities.items() for field in offer if np.isfinite(offer[field]).any()]
    adjusted = [name for name, field in filled if field_of(field) == "adjusted"]
    if spoiled := [name for name in adjusted if wanted is None and field_of(picks[name] or "adjusted") != "adjusted"]:
        cause = f"Passed over the adjusted close of {listed(spoiled)}, which is often negative, zero or missing"
        journal.note(f"{cause}. The close used instead may jump at splits and dividends.")
    picked = {name: securities[name][field] for name, field in picks.items() if field}
    kept = [(n, picked[n] if v is None else v) for n, v in series if v is not None or n in picked]
    prices = [name for name, field in picks.items() if field and field_of(field) not in (None, "volume", "other")]
    return kept, prices


def _is_security(offer: dict[str, Values], field: str) -> bool:
    bar = [values for name, values in offer.items() if field_of(name) in ("open", "high", "low")]
    return moves_like_a_price(offer[field], bar, among_others=not all(map(is_field, offer)))


def _with_fields(labels: list[Label], owner: str) -> list[Label]:
    """Find the fields in plain names, taking care that LOW and OPEN are also tickers."""
    if any(label.field for label in labels):
        return labels
    roles = [field_of(label.name) for label in labels]
    has_price = any(role in PRICES for role in roles)
    beside = len({"open", "high", "low", "volume"}.intersection(roles))
    # "Price" is an everyday word, so it takes more company than "Close" does.
    if has_price and (all(roles) or beside >= (1 if {"adjusted", "close"}.intersection(roles) else 3)):
        return [Label(owner, label.name or "unnamed") for label in labels]
    splits = [[split_field(label.name, field_last=last) for label in labels] for last in (True, False)]
    split = max(splits, key=lambda found: sum(bool(label.field) for label in found))
    with_field = [label for label in split if label.field]
    priced = {label.name for label in with_field if field_of(label.field) in PRICES}
    # Names stay as typed unless some security has several columns to choose from.
    if sum(label.name in priced for label in with_field) > len(priced):
        return [new if new.name in priced else old for old, new in zip(labels, split, strict=True)]
    return labels


def _bar_fields(columns: list[Values], named: bool) -> list[str]:
    """Open, High, Low and Close in the order of the first four columns, if those move like one security's."""
    if not 4 <= len(columns) <= 12 or len(columns[0]) < 10:
        return []
    for order in _BAR_ORDERS:
        opens, highs, lows, closes = (columns[order.index(field)] for field in _BAR_ORDERS[0])
        within = (highs >= np.maximum(opens, closes)) & (lows <= np.minimum(opens, closes)) & (lows > 0)
        moves = np.abs(np.diff(closes))
        follows = (np.abs(opens[1:] - closes[:-1]) <= moves).mean() > 0.5
        narrow = not named and np.median(highs - lows) < 8 * moves.mean()
        if within.mean() > 0.98 and (highs > lows).mean() > 0.5 and (follows or narrow):
            return list(order)
    return []


def _unsigned(labels: list[Label], columns: list[Values], journal: Journal) -> list[Values]:
    """Drop the minus that CRSP puts before a midpoint of bid and ask. It writes 0 where there is neither."""
    fields = [label.field or label.name for label in labels]
    marked = {i for i, field in enumerate(fields) if key_of(field).endswith("prc") and is_field(field)}
    marked |= {i for i, v in enumerate(columns) if _only_the_sign_jumps(v, field_of(labels[i].field) in PRICES)}
    if names := dict.fromkeys(labels[i].name for i in sorted(marked) if (columns[i] < 0).any()):
        journal.note(f"Took a negative price for a midpoint of bid and ask, and used its size, in {listed(names)}.")
    return [np.abs(np.where(v == 0, np.nan, v)) if i in marked else v for i, v in enumerate(columns)]


def _only_the_sign_jumps(values: Values, is_price: bool) -> bool:
    if not (values < 0).any():
        return False
    known = values[~np.isnan(values)]
    sizes, flips = np.abs(known), np.flatnonzero(np.diff(known < 0))
    if len(flips) < 2 or (np.abs(sizes[flips + 1] - sizes[flips]) < 0.2 * sizes[flips]).mean() <= 0.9:
        return False
    # Unlike a square wave's, the size of a price wanders. Unlike an angle, it changes sign at any size.
    step = np.abs(np.diff(sizes)).mean()
    return is_price or bool(np.ptp(sizes[flips]) > 8 * step > 0 and sizes.min() > 5 * step and step < sizes.std() / 2)


def _pick(offer: dict[str, Values], wanted: str | None) -> str | None:
    if wanted is not None:
        same = [field for field in offer if key_of(field) == key_of(wanted)]
        alike = [field for field in offer if field_of(field) == field_of(wanted) not in (None, "other")]
        return next(iter(same + alike), None)
    prices = [field for role in PRICES for field in offer if field_of(field) == role]
    usable = {field: int((offer[field] > 0).sum()) for field in prices}
    return next((field for field in prices if usable[field] >= 0.95 * max(usable.values())), None)


def _note_picks(picks: dict[str, str | None], fields: list[str], journal: Journal) -> None:
    used = list(dict.fromkeys(field for field in picks.values() if field))
    if len(used) == 1:
        journal.guess("field", used[0])
    if unused := [field for field in fields if field not in used]:
        journal.note(f"Used {listed(used)} and left out {listed(unused, 6)}. Set field for another, or to all.")
    if without := [name for name, field in picks.items() if not field]:
        journal.note(f"Left out what has no {listed(used)}: {listed(without)}.")
