"""What can go wrong with a ticker."""

from enum import Enum


class Trouble(Enum):
    """Why a ticker lacks prices: the cause, with a place for the tickers, and the remedy."""

    UNKNOWN = "Yahoo has no prices for {} in this period. Check the spelling; a stock may also be delisted."
    OFFLINE = "Yahoo could not be reached for {}. Check the network connection and try again."
    RATE_LIMIT = "Yahoo's rate limit stopped the download of {}. Wait a few minutes and try again."
    SERVER = "Yahoo answered with a server error for {}. Try again later."
    INCOMPLETE = "Yahoo's reply for {} was incomplete: it lacks prices on some days of this period. Try again later."
    DAMAGED = (
        "yfinance's own cache is damaged, which stopped the download of {}. Delete the folder py-yfinance in your "
        "cache folder (~/.cache on Linux), and start again."
    )
