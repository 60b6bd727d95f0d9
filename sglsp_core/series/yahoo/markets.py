"""When each ticker's day ends. Where days end at different hours, the later market seems to lead the earlier."""

from collections import defaultdict
from collections.abc import Mapping

from ...common.text import listed

# In hours after midnight UTC, in January. Only for cached prices that do not say when their market closes.
_USUAL_CLOSES = {
    3.75: "NZ",
    5.25: "AX TW TWO ^AXJO ^AORD ^TWII",
    6.5: "T KS KQ ^N225 ^KS11",
    7.0: "SS SZ",
    8.0: "HK ^HSI",
    9.0: "SI KL JK BK ^STI",
    10.0: "NS BO ^NSEI ^BSESN",
    12.0: "SR",
    15.25: "TA JO IS AT OL",
    16.5: "L IL DE PA AS BR LS MC MI SW VI IR ST CO HE WA ^FTSE ^GDAXI ^FCHI ^STOXX50E ^STOXX ^N100 ^AEX ^SSMI ^IBEX",
    24.0: "=X crypto",
    29.0: "=F",
}
_NEW_YORK_CLOSE = 21.0
_COIN_ENDINGS = ("-USD", "-EUR", "-GBP", "-BTC", "-ETH")
_SAME_HOUR = 1.0


def market_of(symbol: str) -> str:
    """Find what a symbol shares with those that keep its hours: mostly its ending, which is empty for the US."""
    if symbol.endswith(("=X", "=F")):
        return symbol[-2:]
    if symbol.endswith(_COIN_ENDINGS):
        return "crypto"
    if "." in symbol:
        return symbol.rpartition(".")[2]
    return symbol if symbol.startswith("^") else ""


def closing_groups(hours: Mapping[str, float | None]) -> list[list[str]]:
    """Group the symbols whose days end together, earliest first. ``hours`` has the closes that Yahoo gave."""
    markets = defaultdict(list)
    for symbol in hours:
        markets[market_of(symbol)].append(symbol)
    closes = {
        # The latest, because a reply from a half day names an early close.
        market: max((hour for symbol in symbols if (hour := hours[symbol]) is not None), default=_usual_close(market))
        for market, symbols in markets.items()
    }
    # Yahoo's close of a currency pair matches no other market's, whatever hour it names.
    currencies = [markets.pop("=X")] if "=X" in markets else []
    groups: list[list[str]] = []
    first = float("-inf")
    for market in sorted(markets, key=closes.__getitem__):
        if closes[market] > first + _SAME_HOUR:
            groups.append([])
            first = closes[market]
        groups[-1] += markets[market]
    return groups + currencies


def false_leads(groups: list[list[str]], *, weekly: bool) -> str:
    """Word the warning for series that fall into several closing groups."""
    kinds = {market_of(symbol) for group in groups for symbol in group}
    own = [name for kind, name in (("=X", "currency pairs"), ("crypto", "coins")) if kind in kinds]
    cause = (
        f"These markets close at different hours: {'; '.join(listed(group, 3) for group in groups)}."
        f"{f' The day of {listed(own)} ends at an hour of its own.' if own else ''}"
    )
    if weekly:
        return f"{cause} Weekly returns make the false leads that this gives much weaker, but do not remove them."
    return (
        f"{cause} News after one close reaches that market a day later, so leads between them can be false, and so "
        "can edges. Use weekly returns, or keep to one market."
    )


def _usual_close(market: str) -> float:
    return next((hour for hour, markets in _USUAL_CLOSES.items() if market in markets.split()), _NEW_YORK_CLOSE)
