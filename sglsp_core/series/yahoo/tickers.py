"""Tickers as people type or paste them, and the lists that come ready."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ...common.errors import DataError
from ...common.text import listed
from ..dataset import MAX_SERIES
from ..journal import quoted
from ..sectors import listings, yahoo_symbol

RENAMED = {"BK": "BNY", "FB": "META"}

# Symbols go into a URL and a file name unchecked by anyone else.
_SYMBOL = re.compile(r"\^?[A-Z0-9][A-Z0-9.&=-]{0,23}")
_BETWEEN_ENTRIES = re.compile(r"""[\n\r\t,;|"'“”‘’\[\]()，、]+""")
_HEADINGS = {"TICKER", "TICKERS", "SYMBOL", "SYMBOLS"}
_EXCHANGES = {
    "": "NASDAQ NYSE NYSEARCA NYSEAMERICAN AMEX BATS",
    ".L": "LON LSE",
    ".TO": "TSX",
    ".T": "TYO",
    ".HK": "HKG HKEX",
    ".DE": "ETR XETR",
    ".PA": "EPA",
    ".AX": "ASX",
    ".NS": "NSE",
}
_ENDINGS = {exchange: ending for ending, exchanges in _EXCHANGES.items() for exchange in exchanges.split()}
_CURRENCY = "(USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|HKD|SGD|INR|KRW|SEK|NOK|DKK|PLN|TRY|ZAR|MXN|BRL)"
_RESPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"^\$|\.+$|\.US$", ""),
    (r"\.\.", "."),  # London writes BP. for BP, which gives BP..L.
    (rf"^{_CURRENCY}/{_CURRENCY}(=X)?$", r"\1\2=X"),
    (rf"^(BTC|ETH|SOL|XRP)/{_CURRENCY}$", r"\1-\2"),
    (r"^([A-Z0-9]+)[./]([A-Z]{1,3})(\.[A-Z]{1,3})$", r"\1-\2\3"),  # A class before an exchange: BT.A.L.
    (r"^0*(\d{1,4})\.HK$", lambda match: f"{match[1]:0>4}.HK"),
    (r"^(\d{6})\.SH$", r"\1.SS"),
    (r"^(BRK|BF)([AB])$", r"\1-\2"),
)
# A, B and C are tickers too, so a space stands before a class only where nothing else can be meant.
_SURE_CLASS = re.compile(r"(?<![^\s:$])((BRK|BF|MOG|CRD) [AB]|[A-Z]+ [AB]\.[A-Z]{1,2})(?!\S)")
_ONE_TICKER = re.compile(r"\S+|[A-Z]{1,5} [AB]")


@dataclass(frozen=True)
class Preset:
    """A list of tickers, and a period in which nearly all of them traded."""

    name: str
    tickers: tuple[str, ...]
    start: str
    end: str
    dated: str
    """A sentence that says how old the list is."""


def presets() -> tuple[Preset, ...]:
    """List the ready sets of tickers, the paper's first."""

    def members(list_name: str) -> tuple[str, ...]:
        return tuple(listing.ticker for listing in listings() if list_name in listing.lists)

    paper = "They match the paper's sector counts, under their symbols of May 2026."
    return (
        Preset("The paper's 97 stocks", members("paper"), "2013-01-01", "2017-12-31", paper),
        Preset("Dow 30", members("dow"), "2020-01-01", "2024-12-31", "The members are those of November 2024."),
        Preset("Sector ETFs", members("etfs"), "2020-01-01", "2024-12-31", "The funds are those of June 2018."),
    )


def parse_tickers(tickers: str | Iterable[str]) -> list[str]:
    """Read Yahoo's symbols, once each and in the order given, from a list or from free text."""
    if not isinstance(tickers, Iterable):
        raise DataError(f'tickers is {tickers!r}. Give a list, or text such as "AAPL MSFT".')
    text = tickers if isinstance(tickers, str) else "\n".join(map(str, tickers))
    symbols = list(dict.fromkeys(filter(None, map(_as_yahoo_spells, _words(text)))))
    symbols = [symbol for symbol in symbols if symbol not in _HEADINGS]
    if odd := [quoted(symbol, 20) for symbol in symbols if not _SYMBOL.fullmatch(symbol)]:
        raise DataError(f"{listed(odd)} cannot be a ticker. Use Yahoo's symbols, like AAPL, 7203.T or ^GSPC.")
    if not symbols:
        raise DataError("There are no tickers. Give some, such as AAPL MSFT XOM.")
    if len(symbols) > MAX_SERIES:
        raise DataError(f"{len(symbols):,} tickers is past the limit of {MAX_SERIES:,} series. Give fewer.")
    return symbols


def _words(text: str) -> list[str]:
    """Split text into a word for each ticker, in capitals, with each share class joined to its company."""
    text = re.sub("[‐‑–−]", "-", text.upper())
    entries = [" ".join(entry.split()).replace(": ", ":") for entry in _BETWEEN_ENTRIES.split(text) if entry.strip()]
    # Where commas or lines set each ticker apart, a space does not.
    if len(entries) > 1 and all(_ONE_TICKER.fullmatch(entry) for entry in entries):
        return [entry.replace(" ", "-") for entry in entries]
    joined = (_SURE_CLASS.sub(lambda match: match[0].replace(" ", "-"), entry) for entry in entries)
    return [word for entry in joined for word in entry.split()]


def _as_yahoo_spells(word: str) -> str:
    exchange, colon, name = word.partition(":")
    if colon and exchange in _ENDINGS:
        word = name.removesuffix(_ENDINGS[exchange]) + _ENDINGS[exchange]
    for pattern, spelling in _RESPELLINGS:
        word = re.sub(pattern, spelling, word)
    return yahoo_symbol(word)
