"""Phrases that keep notes short, however many series they are about."""

from collections.abc import Iterable


def listed(names: Iterable[object], most: int = 5) -> str:
    """Name a few and count the rest: "A, B, C and 12 more"."""
    texts = [str(name) for name in names]
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most:,} more"
    if len(texts) > 1:
        return f"{', '.join(texts[:-1])} and {texts[-1]}"
    return "".join(texts)


def counted(number: int, singular: str, plural: str | None = None) -> str:
    """Write a number with its noun: "1 row", "1,258 rows"."""
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"
