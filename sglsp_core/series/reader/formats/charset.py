"""For text: find the encoding and turn the bytes into UTF-8."""

import codecs
import re

from ....common.errors import DataError
from ....common.text import counted
from ...journal import Journal, quoted

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950"]
_SAMPLE = 2**16
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1b\x1c]")
_OTHER_FORMAT = re.compile(rb'\s*(<!doctype|<html|<\?xml|<table|\{\s*"|\[\s*[{\[])', re.IGNORECASE)


def to_utf8(content: bytes, encoding: str | None, journal: Journal) -> bytes:
    """Decode with the given encoding or the one that fits, and refuse what is not a text table."""
    chosen = encoding or _marked(content)
    if chosen is None and (mended := _mended_utf8(content, journal)):
        _require_text(mended)
        return mended
    chosen = chosen or _code_page(content, journal)
    try:
        text = content if chosen == "utf-8" and content.isascii() else content.decode(chosen).encode()
        text = text.removeprefix(codecs.BOM_UTF8)
    except (LookupError, ValueError) as error:
        cause = "The file is not valid" if isinstance(error, UnicodeError) else "There is no encoding called"
        raise DataError(
            f"{cause} {quoted(chosen)}. Save it as UTF-8, or set encoding to its own, such as cp1252."
        ) from None
    journal.guess("encoding", chosen)
    text = text.rstrip(b"\x00\x1a")
    _require_text(text)
    return text


def _require_text(content: bytes) -> None:
    head = content[:_SAMPLE]
    if found := _OTHER_FORMAT.match(head):
        kind, reader = ("HTML or XML", "read_html or read_xml") if b"<" in found[1] else ("JSON", "read_json")
        raise DataError(f"The file is {kind}, not a table. Open it with {reader} in pandas, and save it as CSV.")
    if len(_CONTROL.findall(head)) > len(head) / 100:
        raise DataError("The file is not a table. Save it as CSV or in Excel's format.")


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:_SAMPLE]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    return "utf-8" if content.isascii() or _decodes(content, "utf-8") else None


def _mended_utf8(content: bytes, journal: Journal) -> bytes | None:
    """Mend UTF-8 with a stray byte or so, as a code page would garble every accent."""
    text = content.decode(errors="surrogateescape")
    strays = len(content) - len(text.encode(errors="ignore"))
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - strays
    if sound < (1 if strays == 1 else 5 * strays):
        return None
    journal.note(f"Read {counted(strays, 'stray byte')} in UTF-8 as cp1252. Set encoding if names look wrong.")
    western = bytes(range(256)).decode("cp1252", errors="replace")
    return re.sub(r"[\udc80-\udcff]", lambda stray: western[ord(stray[0]) - 0xDC00], text).encode()


def _code_page(content: bytes, journal: Journal) -> str:
    _require_text(content)
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 100) if first else 0
    words = re.findall(rb"[A-Za-z@-\xff]*[\x80-\xff][A-Za-z@-\xff]*", content[start : start + _SAMPLE // 8])
    sample = b" ".join(dict.fromkeys(words))
    # Western text has an accent here and there, too little for statistics; other scripts run on.
    western = not re.search(rb"[\x80-\xff]{3}|([\x80-\x9f][@-\xff]){2}", sample)
    encoding = "cp1252" if western and _decodes(content, "cp1252") else _likeliest(sample, content)
    example = next(iter(words), b"").decode(encoding, errors="replace")
    journal.note(
        f"The text is not UTF-8 and was read as {encoding}, which gives {quoted(example)}. "
        "Set encoding if names look wrong."
    )
    return encoding


def _likeliest(sample: bytes, content: bytes) -> str:
    from charset_normalizer import from_bytes

    ranked = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    # A few words of simplified Chinese are valid in these two as well. Korean itself seldom uses such high bytes.
    if ranked[:1] in (["cp949"], ["cp950"]) and _decodes(sample, "gb2312"):
        leads = [pair[0] for pair in re.findall(rb"[\xa1-\xff]{2}", sample)]
        ranked = ["gb18030", *ranked] if 6 * sum(lead > 0xC8 for lead in leads) > len(leads) else ranked
    return next((page for page in [*ranked, *_CODE_PAGES] if _decodes(content, page)), "latin-1")


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
