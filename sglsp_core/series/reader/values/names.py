"""What the name of a column says."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_TIME_NAME = re.compile(
    r"(trade|trading|observation|obs|local|utc|gmt|unix|open)?"
    r"(dates?|datetime|time|timestamp|period|timeperiod|epoch)(utc|gmt|local|s|ms|sec|seconds|min)?"
    r"|datum|zeit|fecha|data|datadate|sasdate|yyyymm(dd)?|year|jahr|annee|ano|дата|日付|日期|时间|날짜"
)
DATE_PARTS = {
    "year": ("year", "yr", "yyyy", "yy", "jahr", "annee", "ano", "anno", "jaar"),
    "month": ("month", "mon", "mo", "mn", "mth", "mnth", "mm", "monat", "mois", "mes", "mese", "maand", "period"),
    "day": ("day", "dy", "dd", "tag", "jour", "dia", "giorno", "dag"),
    "hour": ("hour", "hr", "hh", "stunde", "hora", "heure", "ora", "uur", "godzina", "timme", "hourending", "he"),
    "minute": ("minute", "min", "mm"),
    "second": ("second", "sec", "ss"),
}
CLOCK_NAMES = ("time", "zeit", "uhrzeit", "hora", "heure", "ora")
QUARTERS = ("quarter", "qtr", "quartal", "trimestre", "q")
NUMBERED = r"(no|nr|n|num|number|id|idx|ind|index|code|name)?"
"""What may follow a word that names things in turn, as in subjno and trial_id."""
_PERSON = "subj(ect)?|sub|participante?|person[ae]?|patient|respondent|proband|animal|user|pid|ppn|pp|vp|vpn"
_PERSON += "|student|child|teilnehmer|sujeto?|soggetto|partecipante|pa[cz]iente|deelnemer"
_PART_NAME = re.compile(rf"({_PERSON}|trial|session|run|block|epoch|segment|recording|sweep|part){NUMBERED}")
PERSON_NAME = re.compile(rf"({_PERSON}){NUMBERED}")
PROMPT_NAME = re.compile(rf"(beep|prompt|signal|ping|notification|occasion|assessment|survey){NUMBERED}")
# Each role with its spellings, as `key_of` writes them. The first three are prices, best first.
_ROLES = {
    "adjusted": "adjclose adjustedclose adjusted closeadj closeadjusted adjprice adjustedprice",
    "close": "close closelast closeprice closingprice closing pxlast prc dlyprc mthprc schluss schlusskurs "
    "cierre cloture fechamento chiusura zamkniecie 收盘 收盘价 收盤價 終値 종가",
    "price": "last lastprice price altprc settle nav zuletzt kurs ultimo dernier цена",
    "open": "open openprice adjopen pxopen eroffnung eroffn erster apertura abertura ouverture ouv otwarcie "
    "откр 开盘 开盘价 開盤價 始値 시가",
    "high": "high highprice adjhigh pxhigh hoch maximo maxima massimo plushaut najwyzszy макс 最高 最高价 "
    "最高價 高値 고가",
    "low": "low lowprice adjlow pxlow tief minimo minima plusbas najnizszy мин 最低 最低价 最低價 安値 저가",
    "volume": "volume vol adjvolume pxvolume volumen wolumen объем 成交量 出来高 거래량",
    "other": "dividends stocksplits capitalgains change openint vwap turnover prevclose marketcap",
}
PRICES = ("adjusted", "close", "price")
# As in "4. close" and "Close (USD)".
_DECORATION = re.compile(r"^\d[ab]?\. | ?\((USD|EUR|GBP|JPY|CHF|INR|CNY)\)$")
_BREAK = re.compile(r"[\s._:|/,()'-]+")


class Label(NamedTuple):
    """What a column is called. ``field`` is set where a second header row says Close, Volume or the like."""

    name: str
    field: str = ""

    def __str__(self) -> str:
        return f"{self.name} {self.field}".strip()


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """Strip a name of case, accents, spaces and punctuation, for comparing with known words."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return unicodedata.normalize("NFC", "".join(letter for letter in letters if letter.isalnum()))


_ROLE_OF = {key_of(spelling): role for role, spellings in _ROLES.items() for spelling in spellings.split()}


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.fullmatch(key_of(name)))


def is_part_name(name: str) -> bool:
    return bool(_PART_NAME.fullmatch(key_of(name)))


@lru_cache(maxsize=4096)
def field_of(name: str) -> str | None:
    return _ROLE_OF.get(key_of(_DECORATION.sub("", name)))


def is_field(name: str) -> bool:
    return field_of(name) is not None


def split_field(name: str, *, field_last: bool = True) -> Label:
    """Split "AAPL.Close", or "Close_AAPL" if the field comes first. Other names get no field."""
    bare = name.strip("()' ")
    cuts = [(bare[: gap.start()], bare[gap.end() :]) for gap in _BREAK.finditer(bare[:200])]
    # The longest field wins, so that "Adj Close" is not taken for "Close".
    for symbol, field in cuts if field_last else [cut[::-1] for cut in reversed(cuts)]:
        if symbol and is_field(field):
            return Label(symbol, field)
    return Label(name)
