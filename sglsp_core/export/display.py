"""How a Graph and a Dataset show themselves in a notebook."""

import html
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..analysis.finding import finding, title
from ..common.text import counted
from ..graph.result import Graph
from ..series.axes import flat
from ..series.dataset import Dataset
from .tables import link_table

_ROWS = 8


def graph_html(graph: Graph) -> str:
    """Show the finding, the warnings and the strongest edges."""
    links = link_table(graph).sort_values("strength", ascending=False, kind="stable")
    columns = ["source", "target", "strength", "low", "high", "q_value", "sign", "lead"]
    about = f"The {_ROWS} strongest of {len(links):,} edges. " if len(links) > _ROWS else ""
    about += "Low to high is the 95% interval. A link is sure if its q-value is at most 0.05."
    links = links.astype({"source": str, "target": str})
    table = _table(links[columns].head(_ROWS), about) if len(links) else ""
    return _panel(finding(graph), " · ".join(title(graph, graph.estimate.table.index)), table, graph)


def dataset_html(data: Dataset) -> str:
    """Show the size, the holes, the warnings and the first rows."""
    frame, observed = data.frame, data.observed.to_numpy()
    size = f"{frame.shape[1]:,} series of {counted(len(frame), 'row')}"
    facts = [f"{(~observed).sum():,} of {observed.size:,} values are holes"] * (not observed.all())
    facts += [] if data.parts is None else [counted(data.parts.nunique(), "part")]
    facts += [] if data.groups is None else [counted(data.groups.nunique(), "group")]
    facts += [] if data.rate is None else [f"{data.rate:g} Hz"]
    if data.parts is None and len(frame):
        facts.insert(0, f"From {frame.index[0]} to {frame.index[-1]}".replace(" 00:00:00", ""))
    first = frame.iloc[:5, :_ROWS].where(observed[:5, :_ROWS]).set_axis(flat(frame.index[:5]).astype(str))
    return _panel(size, " · ".join(facts), _table(first, "The first rows and series.", index=True, digits=5), data)


def warnings_html(warnings: Sequence[str]) -> str:
    """Write each warning as a paragraph with a bar beside it."""
    style = "border-left: 4px solid #e07b00; padding-left: 0.6em"
    return "".join(f'<p style="{style}"><b>Warning:</b> {_text(warning)}</p>' for warning in warnings)


def _panel(heading: str, facts: str, table: str, result: Graph | Dataset) -> str:
    notes = [f"<li>{_text(note)}</li>" for note in result.notes if note not in result.warnings]
    folded = f"<details><summary>{counted(len(notes), 'note')}</summary><ul>{''.join(notes)}</ul></details>"
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{_text(heading)}</b><br>{_text(facts)}</p>'
        f"{warnings_html(result.warnings)}{table}{folded if notes else ''}</div>"
    )


def _table(table: pd.DataFrame, caption: str, index: bool = False, digits: int = 3) -> str:
    def cell(value: Any) -> str:
        return "" if pd.isna(value) is True else f"{value:.{digits}g}" if isinstance(value, float) else _text(value)

    head = "".join(f"<th>{_text(name)}</th>" for name in [""] * index + list(table.columns))
    rows = "".join(f"<tr>{''.join(f'<td>{cell(value)}</td>' for value in row)}</tr>" for row in table.itertuples(index))
    return f'<table class="dataframe"><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table><p>{caption}</p>'


def _text(text: object) -> str:
    """Escape users' text. A dollar sign in a span of its own starts no formula."""
    return html.escape(str(text)).replace("$", "<span>$</span>")
