"""What a table holds: prices, rates or signals. Each rule weighs one kind of evidence."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..sectors import known_sectors
from .calendar import DAY, is_market_calendar
from .runs import part_numbers, times_of
from .unit_root import CLEAR_WALK, PERSISTENT, WALK, Movement, is_rating

_FASTEST_QUOTES = 0.05 / 86400
_MONTH, _YEAR = 27, 365.25
_MOST_TESTED = 24
_RATE_WORD = re.compile(r"(?i)yield|spread(?!sheet)|rendite|libor|euribor|fedfunds|^\^(irx|fvx|tnx|tyx)$")
_INTEREST = r"zins|(?<![a-z])(taux|tasas?|tass[io]|rentes?|juros)(?![a-z]|.{0,4}(change|cambio))"
_RATE_HINT = re.compile(
    r"(?i)(?<!exchange.)(?<!exchange)(?<!fx.)(?<!fx)(?<!flow.)(?<!flow)(?<!nit|rpo)rates?\b"
    rf"|{_INTEREST}|treasury|sofr|interest|mortgage|\b(dff|d?baa|baml)|\b[dt]?gs\d|\bd?tb\d"
    r"|\d[-_ ]?(y|yrs?|years?|m|mos?|months?|wk|weeks?)(?![a-z0-9])|\b(sven[yf]|bunds?\b|gilts?\b|btp|jgb)"
)
_RATE_TITLE = re.compile(rf"(?i)treasury|interest(?!ing)|{_INTEREST}|(policy|loan|lending|deposit|swap).?rate|%$")
_FUND = re.compile(r"(?i)\b(etf|fund)\b")
_PRICE_WORD = re.compile(
    r"(?i)price|preis|prix|precio|(?<!live)stock(?!holm|ton|port)|equit|crypto|coin|forex|exchange.?rate|ticker|[$€£¥]|usdt?\b"
    r"|(?<![a-z])(close|kurse?|nav|etfs?|funds?|shares?|assets?|quotes?|fx|eur|gbp|btc|eth|gold)(?![a-z])"
)
_TICKER = re.compile(r"\^?([A-Z]{1,6}|\d{4,6})([-./= ][A-Z]{1,6}){0,2}( Equity| Index)?")
_MEASURE_WORD = re.compile(
    r"(?i)temp(?!l)|hum[ie]d|pressure|flow|sensor|probe|gauge|moist|soil|water|°|feucht|pegel|abfluss|caudal|presi[oó]n"
    r"|(?<![a-z])(level|niveau|nivel|druck|luft|rh|hpa|ppm|lux|volts?|kwh?|co2)(?![a-z])"
)

Movements = Mapping[str, Movement]


@dataclass(frozen=True)
class Hints:
    """What the source says of its series."""

    prices: Collection[str] = ()
    """Those that it calls prices, whatever they look like."""
    about: Mapping[str, str] = field(default_factory=dict)
    """By series, the words said of its whole table, such as the file's name."""
    codes: Mapping[str, int] = field(default_factory=dict)
    """The transforms that it asks for."""


@dataclass(frozen=True)
class Verdict:
    """The series whose changes matter rather than their levels."""

    prices: Sequence[str] = ()
    """They move in proportion to their size."""
    rates: Sequence[str] = ()
    """They move by amounts, and can reach zero or go below it."""
    quoted: bool = False
    """Whether the prices are known to be a market's, so that they can have a bad tick or a split."""
    other: str | None = None
    """The transform that may be right instead, where the evidence is thin or mixed."""


def judge(levels: pd.DataFrame, hints: Hints) -> Verdict:
    """Find the prices and rates. Tables tend to hold one kind of series, so the evidence is weighed for all at once."""
    parts, times, known = part_numbers(levels), times_of(levels), set(hints.prices)
    step = float(np.median(np.diff(times[:1000].to_numpy()) / DAY)) if isinstance(times, pd.DatetimeIndex) else np.nan
    if not known and step < _FASTEST_QUOTES:
        return Verdict()
    columns = zip(levels.columns.tolist(), np.ascontiguousarray(levels.to_numpy().T), strict=True)
    series = {name: Movement(values, parts, name in known) for name, values in columns}
    named = {name for name, moves in series.items() if _is_called_a_rate(name, moves, hints.about.get(name, ""))}
    rates = {name for name, moves in series.items() if _is_rate(moves, name in named)}
    walks = {name: moves for name, moves in series.items() if name not in rates and moves.logs[0] >= WALK}
    if walks and _share(is_rating(moves.values) for moves in _some(series)) > 0.5:
        # An item that rests at one end of its scale takes smaller steps than the rest, but is a rating too.
        walks = {name: moves for name, moves in walks.items() if moves.is_price or not _fits_a_scale(moves)}
    if not walks and not rates:
        return Verdict()
    most = 2 * (len(walks) + len(rates)) >= len(series)
    measuring = _share(bool(_MEASURE_WORD.search(name)) for name in walks)
    measures = measuring >= 0.3
    called = bool(known & set(walks)) or _are_called_prices(walks, hints.about)
    sure = called or (is_market_calendar(times) and measuring < 0.5)
    growing = most and step >= _MONTH and _share(moves.grows for moves in _some(walks)) >= 0.5
    cyclic = not known and _have_a_cycle(series, times, step, 15 if sure else 5)
    if cyclic and not growing and not rates & named:
        return Verdict(other="difference" if sure else None)
    if _are_yields(series, walks, rates, named, step):
        return Verdict(rates=list(series), other=None if sure or rates & named else "none")
    if sure and most and not called and _move_by_amounts(walks):  # Wells and rates are read on working days too.
        return Verdict(rates=_prices_and_rates(series, rates | set(walks), set(series), most, False)[1], other="none")
    near_zero = not growing and len(rates - named) >= len(series) / 5
    against = measures or near_zero or (not growing and _have_like_columns_at_zero(series, walks))
    signs = _signs_of_prices(walks, times, step) if walks and most and not (against or sure) else []
    if walks and (sure or signs or (growing and not against)):
        quoted = sure or "tickers" in signs
        rates |= _rates_among_levels(walks) if growing else set()
        prices, rest = _prices_and_rates(series, rates, named, most, quoted)
        if prices:
            mixed = cyclic or (near_zero and not known) or (measures and not called)
            plain = (sure or growing or len(signs) > 1) and not mixed
            return Verdict(prices, rest, quoted, None if plain else "none")
    if rates & named:
        return Verdict(rates=_prices_and_rates(series, rates | set(walks), named, False, False)[1])
    return Verdict(other=_other_for_signals(series, walks, against))


def _is_called_a_rate(name: str, moves: Movement, about: str) -> bool:
    if _RATE_WORD.search(name):
        return moves.is_small or not _FUND.search(name)
    hinted = _RATE_HINT.search(name) or _RATE_WORD.search(about) or _RATE_TITLE.search(about)
    # In "temp_10m", the metres are no months.
    return bool(hinted and not moves.is_price and moves.is_small and not _MEASURE_WORD.search(name))


def _fits_a_scale(moves: Movement) -> bool:
    return bool(moves.values.max() <= 100 and not (moves.values % 1).any())


def _is_rate(moves: Movement, named: bool) -> bool:
    """Tell whether a series wanders, and is called a rate or gets to zero as no price does."""
    if not named and moves.logs[0] >= WALK and (moves.is_price or moves.size > 25):
        return False
    return moves.levels[0] >= WALK and (named or moves.reaches_zero)


def _are_yields(series: Movements, walks: Movements, rates: set[str], named: set[str], step: float) -> bool:
    """Tell whether most series are small walks, some of them plainly rates, and none plainly a price."""
    plain = rates & named or (rates and step >= 1 and any(series[n].levels[0] == CLEAR_WALK for n in {*rates, *walks}))
    small = all(series[name].is_small and not series[name].is_price for name in {*walks, *(rates - named)})
    return bool(plain and small and 2 * (len(walks) + len(rates)) >= len(series))


def _are_called_prices(walks: Movements, about: Mapping[str, str]) -> bool:
    """Tell whether the names, or what is said of their table, speak of prices or are well-known tickers."""
    listed = {name for name in known_sectors(walks) if name.isupper() and len(name) > 2}
    # "asset_temp" names what is measured, and "water price" what is sold.
    own = {name: "" if _MEASURE_WORD.search(name) and "price" not in name.lower() else name for name in walks}
    return _share(n in listed or bool(_PRICE_WORD.search(f"{own[n]} {about.get(n, '')}")) for n in walks) >= 0.3


def _signs_of_prices(walks: Movements, times: pd.Index, step: float) -> list[str]:
    """List the lesser signs of prices. One alone leaves a doubt."""
    moves = np.array([moves.logs[1] for moves in walks.values()])
    # No market is calmer than this, and its securities move by much the same share.
    lively = (
        np.median(moves) > 5e-4 * np.sqrt(np.nan_to_num(step, nan=0.1))
        and np.ptp(np.log(np.quantile(moves, [0.2, 0.8]))) < 1.6
    )
    signs = {
        "tickers": _share(bool(_TICKER.fullmatch(name)) for name in walks) > 0.7,
        "hours": _are_trading_hours(times, step),
        "proportion": _move_in_proportion(walks),
    }
    return [sign for sign, found in signs.items() if found and lively]


def _are_trading_hours(times: pd.Index, step: float) -> bool:
    """Tell whether the rows fill less than half of each of several days, and none is on a Sunday."""
    days = times.normalize().unique() if isinstance(times, pd.DatetimeIndex) and step < 1 else pd.DatetimeIndex([])
    return len(days) > 1 and len(times) * step < len(days) / 2 and 6 not in days.day_of_week


def _move_in_proportion(walks: Movements) -> bool:
    """Tell whether steps scale with the level, over time or from series to series, or all start from one base."""
    sizes, moves = np.log([(moves.size, moves.logs[1]) for moves in walks.values()]).T
    across = len(walks) > 2 and sizes.std() > max(0.3, 1.5 * moves.std())
    rebased = len(walks) > 1 and len({moves.values[0] for moves in walks.values()}) == 1
    return bool(across or rebased or sum(moves.proportionality for moves in _some(walks)) > 5)


def _move_by_amounts(walks: Movements) -> bool:
    """Tell whether series of unlike sizes take like steps, as securities do not."""
    if len(walks) < 3 or _share(bool(_TICKER.fullmatch(name)) and len(name) > 2 for name in walks) > 0.7:
        return False
    sizes, steps = np.log([(moves.size, moves.levels[1]) for moves in _some(walks)]).T
    return bool(sizes.std() > max(0.2, 4 * steps.std()))


def _have_a_cycle(series: Movements, times: pd.Index, step: float, power: float) -> bool:
    """Tell whether a third of the persistent series follow the day or the year."""
    if not isinstance(times, pd.DatetimeIndex):
        return False
    days = (times.to_numpy() - times[0].to_datetime64()) / DAY
    periods = [period for period in (1, _YEAR) if 3.9 * step <= period <= 1.1 * np.ptp(days)]
    cycles = [(days / period, max(1, min(len(days) // 2000, int(period / step / 8)))) for period in periods if step > 0]
    persistent = [moves for moves in _some(series) if cycles and (moves.logs[0] or moves.levels[0]) >= PERSISTENT]
    return _share(any(moves.cycle_power(*cycle) > power for cycle in cycles) for moves in persistent) >= 1 / 3


def _have_like_columns_at_zero(series: Movements, walks: Movements) -> bool:
    """Tell whether series that reach zero have the range and the steps of those that do not."""
    if not walks:
        return False
    floor, move = np.median([(moves.values.min(), moves.levels[1]) for moves in _some(walks)], axis=0)
    low = [moves for moves in series.values() if not moves.is_positive and moves.levels[0] >= PERSISTENT]
    return sum(moves.values.max() > floor and 1 / 3 < moves.levels[1] / move < 3 for moves in low) >= len(walks) / 10


def _rates_among_levels(walks: Movements) -> set[str]:
    """Find the small series that, beside an economy's calm totals, swing far more or have "rate" in their names."""
    usual = np.median([moves.logs[1] for moves in walks.values()])
    small = {name: moves for name, moves in walks.items() if moves.size < 25 and usual < 0.025 and not moves.grows}
    return {name for name, moves in small.items() if moves.logs[1] > 2.5 * usual or "rate" in name.lower()}


def _prices_and_rates(
    series: Movements, rates: set[str], named: set[str], most: bool, quoted: bool
) -> tuple[list[str], list[str]]:
    """Name the series to take logs of, and those to difference. Among many that wander, persisting is enough."""
    prices, rest = [], []
    for name, moves in series.items():
        loggable = name not in rates and name not in named and (quoted or moves.values.min() > 0)
        if loggable and moves.logs[0] >= (PERSISTENT if most else CLEAR_WALK):
            prices.append(name)
        # A level beside changes would hide what they share.
        elif name in rates or ((most or name in named) and moves.levels[0] >= PERSISTENT):
            rest.append(name)
    return prices, rest


def _other_for_signals(series: Movements, walks: Movements, against: bool) -> str | None:
    """Name the transform to offer for series that are left alone, if many are plainly random walks."""
    if _share(moves.levels[0] == CLEAR_WALK for moves in _some(series)) < 0.2:
        return None
    positive = len(walks) == len(series) and all(moves.values.min() > 0 for moves in walks.values())
    return "log-return" if positive and not against else "difference"


def _some(series: Movements) -> list[Movement]:
    return list(series.values())[:: len(series) // _MOST_TESTED + 1]


def _share(answers: Iterable[bool]) -> float:
    found = list(answers)
    return sum(found) / max(len(found), 1)
