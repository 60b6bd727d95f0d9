"""What the dashboard calls the arguments of ``read``, ``fit`` and the simulator, in its forms and its messages."""

from typing import Any

CONTROLS = {
    "transform": "What to analyse",
    "table": "Sheet or table",
    "time_column": "Time column",
    "field": "Columns to use",
    "by": "Split into parts by",
    "day_first": "Order of dates",
    "date_format": "Format of dates",
    "header": "Line of names",
    "decimal": "Decimal mark",
    "separator": "Separator",
    "encoding": "Text encoding",
    "transpose": "Each series is",
    "missing": "Codes for missing values",
    "gaps": "Late starts and long gaps",
    "max_gap": "Longest gap to keep",
    "groups": "Groups",
    "n": "Rows",
    "cluster_size": "Cluster size",
    "method": "Method",
    "lam": "λ",
    "alpha": "α",
    "bands": "M",
    "eps": "ε",
    "standardize": "Standardise",
    "prewhiten": "Prewhiten",
    "robust": "Robust preparation",
    "factors": "Hidden drivers",
    "given": "Known drivers",
    "frequencies": "Time scales",
    "rate": "Rows per second",
}

CHOICES: dict[str, dict[Any, str]] = {
    "transform": {
        "none": "The values as they are",
        "log-return": "Relative changes (log)",
        "difference": "Changes from row to row",
    },
    "time_column": {"none": "There is none"},
    "field": {"all": "All columns"},
    "by": {"file": "Each file", "day": "Each day", "none": "Do not split"},
    "day_first": {True: "Day first", False: "Month first"},
    "decimal": {".": "Point, as in 1.5", ",": "Comma, as in 1,5"},
    "transpose": {False: "A column", True: "A row"},
    "gaps": {
        "auto": "Keep them as holes",
        "drop-series": "Leave out those series",
        "trim-rows": "Leave out those rows",
    },
    "factors": {"auto": "As many as stand out"},
}
"""The values that a control offers under another name."""
