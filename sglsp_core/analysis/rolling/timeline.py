"""``rolling``: a graph for each window of the data, all at one λ."""

from __future__ import annotations

import sys
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...common.parallel import all_cores, at_most_threads, in_parallel, single_threaded_blas
from ...common.progress import Checkpoint, Progress, stage
from ...common.text import counted, listed
from ...estimate.settings import Settings, as_settings
from ...graph.clock import Clock
from ...graph.fit import checked_progress
from ...graph.table import Data, Table, as_table
from .history import History, Snapshot
from .windows import Windows

if TYPE_CHECKING:
    import plotly.graph_objects as go

USUAL_WINDOW, USUAL_STEP = 250, 20
REPEATED = "A warning like this one"
"""How a warning begins that stands for those of single windows."""
_OFTEN_EMPTY = 0.25
# A window with fewer values spends its time holding the interpreter lock, and threads only slow each other down.
_WORTH_A_THREAD = 15_000


@dataclass(frozen=True, eq=False, repr=False)
class Timeline:
    """The graphs of windows that roll over the data, as ``rolling`` returns them.

    Attributes
    ----------
    names : Index
        The series.
    windows : DataFrame
        A row for each window: start, end, edges, connectedness. ``start`` and ``end`` are the labels of its first
        and last row. Connectedness is the share of a series that its neighbours explain, on average, from 0 to 1.
    lam : float
        The λ of every window.
    notes : tuple of str
        What was chosen and left out, followed by the warnings.
    warnings : tuple of str
        The reasons to doubt the graphs. Empty on a clean run.

    Examples
    --------
    >>> import sglsp_core as sg
    >>> timeline = sg.rolling(sg.simulate_var(400, clusters=1), 200, 200, lam=0.2)
    >>> list(timeline.edges)
    ['end', 'source', 'target', 'coherence']
    """

    names: pd.Index[Any]
    windows: pd.DataFrame
    lam: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    history: History

    @cached_property
    def edges(self) -> pd.DataFrame:
        """List the edges of each window, strongest first within a window: end, source, target, coherence."""
        links = [snapshot.links for snapshot in self.history.snapshots]
        window = np.repeat(np.arange(len(links)), self.windows["edges"])
        coherence = np.concatenate([one.strength for one in links])
        order = np.lexsort((-coherence, window))
        return pd.DataFrame(
            {
                "end": self.windows["end"].array[window],
                "source": self.names[np.concatenate([one.rows for one in links])[order]],
                "target": self.names[np.concatenate([one.columns for one in links])[order]],
                "coherence": coherence[order],
            }
        )

    def plot(self) -> go.Figure:
        """Plot the connectedness with its peaks, the raw volatility, and the strongest edges over time.

        Returns
        -------
        plotly.graph_objects.Figure
            The figure of the Timeline page.

        Examples
        --------
        >>> import sglsp_core as sg
        >>> figure = sg.rolling(sg.simulate_var(400, clusters=1), 200, 200, lam=0.2).plot()
        >>> figure.data[0].name
        'Overall'
        """
        from ...figures.timeline import timeline_plot

        return timeline_plot(self.history)

    def __repr__(self) -> str:
        return (
            f"Timeline({len(self.windows)} windows, {len(self.names)} series, lam={self.lam:.4g}, "
            f"{len(self.warnings)} warnings)"
        )


def rolling(
    data: Data,
    window: int = USUAL_WINDOW,
    step: int = USUAL_STEP,
    *,
    progress: Progress | None = None,
    **fit_options: Any,
) -> Timeline:
    """Fit a graph to each window of the data.

    λ is chosen once, for all windows together, so that a change in the graph is no change in the tuning.

    Parameters
    ----------
    data : Dataset, DataFrame or array
        As for ``fit``, holes too.
    window : int
        The rows in a window.
    step : int
        The rows from the start of one window to the start of the next.
    progress : callable, optional
        As for ``fit``.
    **fit_options
        Any option of ``fit``, such as ``method`` or ``lam``.

    Returns
    -------
    Timeline
        Each window's edges and connectedness.

    Raises
    ------
    DataError
        If a window is too short or cannot be fitted. The message names the window.

    See Also
    --------
    change : Test whether two periods differ by more than chance.

    Examples
    --------
    >>> import sglsp_core as sg
    >>> timeline = sg.rolling(sg.example(start="2019", end="2020"), window=250, step=250, lam=0.17)
    >>> calm, crisis = timeline.windows["connectedness"]
    >>> crisis > calm
    True
    """
    table = as_table(data)
    return roll(table, as_settings(fit_options, table.rate), window, step, checked_progress(progress))


@single_threaded_blas()
def roll(table: Table, settings: Settings, window: int, step: int, progress: Progress) -> Timeline:
    """Choose one λ, and fit every window at it."""
    windows = Windows.over(table, window, step)
    threads = 1 if window * len(table.names) < _WORTH_A_THREAD else sys.maxsize
    with at_most_threads(threads):
        settings, notes = windows.shared_settings(settings, stage(progress, 0, 0.2, "Choosing λ"))
    spans, snapshots = windows.spans, list[Snapshot]()
    with windows.blamed(spans[0]):
        first = windows.fitter(spans[0], settings)
        first.estimator(stage(progress, 0.2, 0.2, "Loading the solver"))

    def report() -> None:
        progress(0.2 + 0.8 * len(snapshots) / len(spans), f"Window {len(snapshots) + 1:,} of {len(spans):,}")

    def fit_window(span: slice, checkpoint: Checkpoint) -> Snapshot:
        with windows.blamed(span):
            return Snapshot.of(windows.fitter(span, settings).graph(lambda *_: checkpoint(), is_window=True))

    with (
        all_cores(),
        at_most_threads(min(threads, first.prepared.fits_at_once)),
        closing(in_parallel(fit_window, spans, report)) as fitted,
    ):
        for snapshot in fitted:
            snapshots.append(snapshot)
    notes = [*table.notes, *notes, *windows.outlier_notes()]
    history = History(Clock(table.index), spans, tuple(snapshots), settings, *windows.loudness(settings))
    if left_over := len(table.values) - spans[-1].stop:
        notes.append(f"No window reaches the last {counted(left_over, 'row')}, which is less than one step.")
    warnings = (*windows.hole_warnings(), *_overall_warnings(history), *_window_warnings(history))
    summary = pd.DataFrame(
        {
            "start": table.index[[span.start for span in spans]].to_flat_index(),
            "end": table.index[[span.stop - 1 for span in spans]].to_flat_index(),
            "edges": history.edge_counts(),
            "connectedness": history.connectedness(),
        }
    )
    progress(1.0, "Done")
    return Timeline(first.table.names, summary, float(settings.lam), (*notes, *warnings), warnings, history)


def _overall_warnings(history: History) -> list[str]:
    """List the reasons for doubt that no single window shows."""
    if not history.edge_counts().any():
        return ["No window has an edge. The series may be independent: try a longer window, or a lower λ."]
    # Empty windows show that λ stands at the edge of noise, which some of many windows will cross.
    if np.mean(history.edge_counts() == 0) < _OFTEN_EMPTY or not len(brief := history.fleeting()):
        return []
    pairs = (f"{brief.names[row]}–{brief.names[column]}" for row, column in zip(brief.rows, brief.columns, strict=True))
    return [
        f"Many windows are empty, and these edges last less than the length of a window: {listed(pairs)}. "
        "Among so many windows, chance alone draws a few like them. Do not rely on them."
    ]


def _window_warnings(history: History) -> list[str]:
    """Sum up the windows' own warnings, one of each kind. Those of a kind differ in names and numbers."""
    kinds: dict[str, list[tuple[slice, str]]] = {}
    for span, snapshot in zip(history.spans, history.snapshots, strict=True):
        for warning in snapshot.warnings:
            remedy = "".join(filter(str.isalpha, warning.rsplit(". ", 1)[-1]))
            kinds.setdefault(remedy, []).append((span, warning))
    return [
        f"{REPEATED}, from {history.clock.period(found[0][0])}, applies to {len(found):,} of "
        f"{counted(len(history), 'window')}: {found[0][1]}"
        for found in kinds.values()
    ]
