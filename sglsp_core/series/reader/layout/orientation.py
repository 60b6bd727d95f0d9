"""Tables with time across them: dates along the top or a column for each month. Also years among the quarters."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from ....common.text import listed
from ...journal import Journal, quoted
from ..formats.sheet import Columns
from ..formats.sources import require_few_series
from ..options import NONE, ReadOptions
from ..values.cells import Kind, as_text, kinds_of, matches, parse_numbers, texts
from ..values.days import QUARTER, YEAR, month_number
from ..values.names import DATE_PARTS, QUARTERS, Label, is_time_name, key_of

# What R, the FAO, the IMF and the World Bank put round a date to make it the name of a column.
_DRESSING = re.compile(r"^(X|Y|F|YR)(?=\d{4}|\d\d?\.\d)| \[YR\d{4}\]$")
_NAMED_MONTH = rf"{YEAR}[- ][a-z]{{3,9}}|[a-z]{{3,9}}[- ]{YEAR}"
# How a period is written, longest first. The second pattern counts only in a column called frequency.
_PERIODS = {
    "annual": (rf"{YEAR}|annual( average)?|year|total|fy|m13|q05|a01", "a|y|annually|yearly"),
    "half-yearly": (rf"({YEAR}[- ]?)?[hs]0?[12]", "[hs]|half-yearly|semi-?annual"),
    "quarterly": (rf"q0?[1-4]|{QUARTER}", "q|quarterly"),
    "monthly": (rf"{YEAR}([-/]|[- :]?m)?(0[1-9]|1[0-2])|({YEAR}[- :]?)?m(0?[1-9]|1[0-2])|{_NAMED_MONTH}", "m|monthly"),
}
_FREQUENCY_NAMES = ("freq", "frequency")


def oriented(table: Columns, options: ReadOptions, journal: Journal) -> Columns:
    """Transpose if asked to or, unasked, if the header is a row of dates and no column is."""
    transpose = options.transpose
    if table.oriented:
        journal.guess("transpose", bool(transpose))
        return table
    names = [_DRESSING.sub("", label.name) for label in table.labels]
    times = _times_across(names)
    if transpose is None:
        transpose = len(times) >= 3 and 2 * len(times) > len(names) and not _has_time_column(table, times)
        transpose &= options.time_column not in set(names) - {"date"}
        if transpose:
            journal.note("The dates run across the top, so each row is a series. Set transpose to false if not.")
    journal.guess("transpose", transpose)
    return _transposed(table, times, journal) if transpose else table


def _times_across(names: list[str]) -> list[int]:
    dates = np.flatnonzero(kinds_of(texts(names)) == Kind.DATE).tolist()
    years = [i for i, name in enumerate(names) if re.fullmatch(r"(1[89]|20)[0-9]{2}([01][0-9]){0,1}", name)]
    days = [i for i, name in enumerate(names) if re.fullmatch(r"(19|20)[0-9]{2}[01][0-9][0-3][0-9]", name)]
    # Tickers such as 1901 and 2002 look like years, but do not follow one another.
    steps = np.abs(np.diff([int(names[i]) for i in years]))
    return sorted({*dates, *days, *(years if len(steps) and np.mean(steps == 1) > 0.8 else [])})


def _has_time_column(table: Columns, times: list[int]) -> bool:
    others = table.only(sorted(set(range(len(table.labels))) - set(times))[:20])
    if not others.labels:
        return False
    first_is_number = (kinds_of(others.sample(0, 10)) == Kind.NUMBER).all()
    return bool(others.date_columns) or bool(first_is_number and is_time_name(others.labels[0].name))


def seems_transposed(table: Columns) -> bool:
    """Tell whether a table with no time in it is wider than long, or names its rows and only numbers its columns."""
    if len(table.labels) > len(table.rows) + 1:
        return True
    named = (kinds_of(first := table.sample(0, 200)) == Kind.TEXT).all() and len(first.unique()) == len(first)
    stems = {re.sub(r"\d+$", "", key) for key in table.keys[1:]}
    return bool(named and len(stems) == 1 and len(table.labels) > 10)


def _row_names(table: Columns, positions: list[int]) -> tuple[list[int], list[str]]:
    """Find the fewest of these columns that tell the rows apart, such as country and province, and the rows' names."""
    columns = [(i, as_text(table.columns[i])) for i in positions[:12]]
    if len(columns) == 1 and (commas := table.titles[positions[0]].count(",")):  # As in Eurostat's "freq,unit,geo".
        split = pc.split_pattern(columns[0][1], ",")
        if (np.diff(split.offsets) == commas + 1).all():
            columns = [(positions[0], pc.list_element(split, part)) for part in range(commas + 1)]
    columns = [pair for pair in columns if matches(pair[1], r"^-?\d+[.,]\d").mean() < 0.5] or columns[:1]
    # Words before numbers, and a column that is filled before one that adds detail.
    columns.sort(key=lambda pair: ((kinds_of(pair[1]) == Kind.NUMBER).mean() > 0.5, matches(pair[1], "^$").sum()))
    words = [(i, cells.to_pylist()) for i, cells in columns]
    namings = (
        ([i for i, _ in chosen], [" ".join(" ".join(row).split()) for row in zip(*(w for _, w in chosen), strict=True)])
        for size in (1, 2, 3)
        for chosen in combinations(words, size)
    )
    return max(namings, key=lambda pair: len(set(map(key_of, pair[1])) - {""}), default=([], [""] * len(table.rows)))


def _transposed(table: Columns, times: list[int], journal: Journal) -> Columns:
    count, width = len(table.rows), len(table.labels)
    require_few_series(count)
    has_names = (kinds_of(table.sample(0, 25)) == Kind.TEXT).mean() > 0.5
    body = range(times[0], times[-1] + 1) if 2 * len(times) > width else range(int(has_names), width)
    beside = [*range(body.start), *range(body.stop, width)]
    used, names = _row_names(table, beside)
    if unused := [i for i in beside if i not in used]:
        journal.note(f"Left out what is neither a time nor needed for a name: {table.called(unused)}.")
    cells = table.end_to_end(body)
    labels = [Label(name) for name in names]
    columns = [cells.take(np.arange(row, len(cells), count)) for row in range(count)]
    if any(header := [_DRESSING.sub("", table.labels[i].name) for i in body]):
        labels, columns = [Label("date" if times else "time"), *labels], [texts(header), *columns]
    return replace(table, labels=labels, columns=columns, rows=np.array(body) + 1)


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
    read = f"Read a grid of years by {unit}s as one series" + f", and left out {table.called(rest)}" * bool(rest)
    journal.note(f"{read}. Set time_column to {quoted(year)} if each column is a series.")
    row, period = np.divmod(np.arange(len(table.rows) * len(across)), len(across))
    numbers = table.end_to_end(across).take(period * len(table.rows) + row)
    # In a water year or a season, the months that stand before January belong to the year before.
    early = (np.array(across) < across[0]) & (np.count_nonzero(np.diff(across) < 0) == 1)
    if early.any():
        journal.note(f"Put {table.called(np.array(across)[early])} in the year before that of their row.")
    written = parse_numbers(pc.utf8_slice_codeunits(as_text(table.columns[years[0]]), 0, 4), ".").values
    mark = "q" if unit == "quarter" else ""
    dates = texts([f"{year:.0f}-{mark}{p + 1}" for year, p in zip(written[row] - early[period], period, strict=True)])
    labels = [Label(unit), *(table.labels[i] for i in keys), Label(name)]
    columns = [dates, *(table.columns[i].take(row) for i in keys), numbers]
    return replace(table, labels=labels, columns=columns, rows=table.rows[row])


def _periods_across(keys: list[str]) -> list[int]:
    """Find the columns that are the twelve months, or else the four quarters, in order."""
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
    """Keep the shortest common period, where annual, quarterly and monthly rows are mixed."""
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
