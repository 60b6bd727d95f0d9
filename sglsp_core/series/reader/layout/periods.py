"""Tables laid out by the calendar: a column for each month, or years among the quarters."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from ....common.text import listed
from ...journal import Journal, quoted
from ..formats.columns import Columns
from ..options import NONE
from ..values.cells import as_text, matches, texts
from ..values.days import QUARTER, YEAR, month_number
from ..values.names import DATE_PARTS, QUARTERS, Label, is_time_name
from ..values.numbers import parse_numbers

_NAMED_MONTH = rf"{YEAR}[- ][a-z]{{3,9}}|[a-z]{{3,9}}[- ]{YEAR}"
# How a period is written, longest first. The second pattern counts only in a column called frequency.
_PERIODS = {
    "annual": (rf"{YEAR}|annual( average)?|year|total|fy|m13|q05|a01", "a|y|annually|yearly"),
    "half-yearly": (rf"({YEAR}[- ]?)?[hs]0?[12]", "[hs]|half-yearly|semi-?annual"),
    "quarterly": (rf"q0?[1-4]|{QUARTER}", "q|quarterly"),
    "monthly": (rf"{YEAR}([-/]|[- :]?m)?(0[1-9]|1[0-2])|({YEAR}[- :]?)?m(0?[1-9]|1[0-2])|{_NAMED_MONTH}", "m|monthly"),
}
_FREQUENCY_NAMES = ("freq", "frequency")


def unfolded(table: Columns, time_column: str | None, name: str, journal: Journal) -> Columns:
    """Turn a grid of years by months or quarters into one column, called ``name``. Other tables stay as they are."""
    if not 4 < len(table.labels) < 40 or time_column in (NONE, *table.titles):
        return table
    across = _periods_across(table.keys)
    front = range(min(across, default=0))
    ends = [*front, len(table.labels) - 1] if across and table.keys[-1] in DATE_PARTS["year"] else front
    years = [i for i in ends if matches(table.sample(i, 25), f"^{YEAR}([.,]0+)?$").all()]
    months = [i for i in front if all(map(month_number, table.sample(i, 25).to_pylist()))]
    if not years or months or not (any(table.keys) or len(table.columns[0].unique()) == len(table.rows)):
        return table
    keys = [i for i in front if i not in years and not matches(table.sample(i, 25), r"^-?\d*[.,]\d+$").any()]
    rest = [i for i in range(len(table.labels)) if i not in (*across, *keys, years[0])]
    unit = "quarter" if len(across) == 4 else "month"
    journal.offer("columns", [year := table.titles[years[0]]])
    journal.note(
        f"Read a row for each year and a column for each {unit} as one series"
        + (f", and left out {table.called(rest)}" if rest else "")
        + f". Set time_column to {quoted(year)} if each column is a series."
    )
    row, period = np.divmod(np.arange(len(table.rows) * len(across)), len(across))
    numbers = table.end_to_end(across).take(period * len(table.rows) + row)
    # In a water year or a season, the months that stand before January belong to the year before.
    early = (np.array(across) < across[0]) & (np.count_nonzero(np.diff(across) < 0) == 1)
    if early.any():
        journal.note(f"Put {table.called(np.array(across)[early])} in the year before that of their row.")
    written = parse_numbers(pc.utf8_slice_codeunits(as_text(table.columns[years[0]]), 0, 4), ".").values
    mark = "q" if unit == "quarter" else ""
    dates = texts([f"{year:.0f}-{mark}{p + 1}" for year, p in zip(written[row] - early[period], period, strict=True)])
    return replace(
        table,
        labels=[Label(unit), *(table.labels[i] for i in keys), Label(name)],
        columns=[dates, *(table.columns[i].take(row) for i in keys), numbers],
        rows=table.rows[row],
    )


def _periods_across(keys: list[str]) -> list[int]:
    """The columns that are the twelve months, or else the four quarters, in order."""
    if not any(keys):
        return list(range(1, 13)) if len(keys) in (13, 14) else []
    # Months by their initials, or seasons such as DJF by their middle month.
    initials = "".join(key[len(key) // 2] if len(key) in (1, 3) else " " for key in keys)
    if (start := initials.find("jfmamjjasond")) >= 0:
        return list(range(start, start + 12))
    # Numbered columns could as well be series, unless the rows are said to be years and there is little else.
    numbered = bool(set(keys) & set(DATE_PARTS["year"])) and not set(keys) & {*DATE_PARTS["month"], "13", "m13"}
    months = [month_number(key) or (numbered and _number(key, "m?0?")) for key in keys]
    for periods, count in ((months, 12), ([_number(key, "q|qtr|quarter") for key in keys], 4)):
        found = [i for i, period in enumerate(periods) if period]
        for start in range(len(found)):
            if sorted(periods[i] or 0 for i in found[start : start + count]) == list(range(1, count + 1)):
                return sorted(found[start : start + count], key=lambda i: periods[i] or 0)
    return []


def _number(key: str, prefix: str) -> int | None:
    return int(found[1]) if (found := re.fullmatch(rf"(?:{prefix})([0-9]{{1,2}})", key)) else None


def one_frequency(table: Columns, journal: Journal) -> Columns:
    """Where annual, quarterly and monthly rows are mixed, keep the shortest period that is common."""
    telling = (*_FREQUENCY_NAMES, *DATE_PARTS["month"], *QUARTERS)
    for position, key in enumerate(table.keys):
        if not (key in telling or is_time_name(key) or position in table.date_columns):
            continue
        spellings = {name: "|".join(pair[: 1 + (key in _FREQUENCY_NAMES)]) for name, pair in _PERIODS.items()}
        if set(table.keys) & set(DATE_PARTS["year"]) and key in (*QUARTERS, *DATE_PARTS["month"]):
            # Beside a year, a period may be only a number or a name, and the year's own row may have none.
            name, bare = ("quarterly", "[1-4]") if key in QUARTERS else ("monthly", "0?[1-9]|1[0-2]|[a-z]{3,9}")
            spellings[name] += f"|{bare}"
            spellings["annual"] += "|" * bool(matches(table.sample(position, 400), "^$").mean() < 0.3)
        patterns = [f"(?i)^({spelling})$" for spelling in spellings.values()]
        if matches(table.sample(position, 100), "|".join(patterns)).mean() < 0.9:
            continue
        found = np.select([matches(as_text(table.columns[position]), p) for p in patterns], list(_PERIODS), "")
        counts = {name: count for name in _PERIODS if (count := np.count_nonzero(found == name))}
        if len(counts) > 1:
            kept = [name for name, count in counts.items() if 5 * count >= max(counts.values())][-1]
            others = listed(f"{count:,} {name}" for name, count in counts.items() if name != kept)
            journal.note(f"Kept the {kept} rows and left out the others: {others}.")
            return table.where(np.isin(found, (kept, "")))
    return table
