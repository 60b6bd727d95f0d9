"""The sidebar of the Timeline page, and the windows that it asks for."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from ...analysis.rolling.history import History
from ...analysis.rolling.timeline import USUAL_STEP, USUAL_WINDOW, Timeline, roll
from ...analysis.rolling.windows import SHORTEST_WINDOW, longest_standstill
from ...common.cache import cached_property, digest
from ...common.errors import DataError
from ...common.text import counted
from ...estimate.arrays import Reals
from ...graph.links import Links
from ...graph.table import Table
from ..controls import arrangement, tuning, widgets
from ..controls.shared_tuning import follow_explore
from ..shell import sources
from ..shell.choices import fit
from ..shell.choices.compare import copy, settings_in
from ..shell.choices.source import SOURCE
from ..shell.choices.timeline import MOST_WINDOWS, SHOWN, STEP, TUNING, USUAL_WINDOWS, WINDOW, YEARS
from ..shell.sources import Loaded
from ..shell.state import Setting
from ..shell.work import cached

_FEWEST_LENGTHS = 4


@dataclass(frozen=True, eq=False)
class Rolled:
    """A timeline, with what every figure of it needs."""

    loaded: Loaded
    timeline: Timeline
    overall: Links
    """Every pair that is ever linked, in the groups that it is drawn in."""
    positions: Reals

    @property
    def history(self) -> History:
        return self.timeline.history

    @cached_property
    def peak(self) -> int:
        return int(self.timeline.windows["connectedness"].to_numpy().argmax())

    @property
    def shown(self) -> int:
        """Return the window on screen, from 0."""
        return self.peak if SHOWN.value is None else min(SHOWN.value, len(self.history)) - 1

    @property
    def words(self) -> tuple[str, str]:
        """Return what to call a group, and the size of the movements."""
        group = self.loaded.group_word if self.history.links(0).groups else "community"
        return group, "Raw volatility" if self.loaded.is_prices else "Raw spread"

    def title(self, rows: slice) -> list[str]:
        """Return two lines on the data and the fit, for a heading or a saved picture."""
        history = self.history
        size = f"{counted(len(history), 'window')} of {self.loaded.timescale.duration(history.spans[0].stop)}"
        how = f"{history.settings.recipe.label} on {size}, at λ = {self.timeline.lam:.3g}"
        return [f"{self.loaded.name} · {history.clock.period(rows)}", how]


def sidebar_and_windows(shared: Loaded) -> Rolled:
    """Draw the sidebar, and fit the windows that it asks for. ``shared`` is the data as the other pages have it."""
    follow_explore("timeline", settings_in(TUNING), _start_from_explore)
    with st.sidebar:
        loaded = _in_own_years(shared)
        table = loaded.table()
        window, step = _window_and_step(table)
        _tuning(table)
    if (count := (len(table.values) - window) // step + 1) > MOST_WINDOWS:
        raise DataError(f"That makes {count:,} windows, and this page draws {MOST_WINDOWS:,}. Raise “Step”.")
    settings, labels = tuning.settings_of(TUNING), pd.util.hash_pandas_object(table.index).to_numpy()
    groups = None if table.groups is None else tuple(table.groups)
    data = (table.key, digest(labels, tuple(table.names), groups))
    timeline = cached(
        ("timeline", data, settings, window, step),
        "Fitting the windows",
        lambda progress: roll(table, settings, window, step, progress),
        heavy=True,
    )
    overall = timeline.history.overall()
    overall = overall if overall.groups else arrangement.by_community(overall)
    positions = arrangement.positions(overall, "auto", "timeline", (data, overall.names), sites=table.places)
    return Rolled(loaded, timeline, overall, positions)


def _start_from_explore() -> None:
    copy(fit.TUNING, TUNING)
    TUNING.lam.reset()  # A λ for all rows is too low for a window.


def _in_own_years(shared: Loaded) -> Loaded:
    if SOURCE.value != "example":
        return shared

    def keep(years: tuple[int, int]) -> None:
        for setting, year in zip(YEARS, years, strict=True):
            setting.set(year)
        SHOWN.reset()

    first, last = sorted(setting.value for setting in YEARS)
    st.slider("Years on this page", *YEARS[0].limits, **widgets.bound("timeline_years", (first, last), keep))
    return sources.during(shared, str(first), str(last))


def _window_and_step(table: Table) -> tuple[int, int]:
    def ask(setting: Setting[int | None], usual: int, label: str, about: str) -> int:
        def keep(value: int) -> None:
            setting.set(value)
            SHOWN.reset()

        value = setting.value or usual
        st.number_input(label, *setting.limits, step=10, help=about, **widgets.bound(setting.name, value, keep))
        return value

    rows = len(table.values)
    usual = min(max(rows // _FEWEST_LENGTHS, SHORTEST_WINDOW), USUAL_WINDOW)
    # No window may lie wholly within a spell in which a series stands still.
    if usual <= (still := longest_standstill(table)) < rows // _FEWEST_LENGTHS:
        usual = 3 * still // 2
    about = "The rows behind each graph. A longer window finds weaker links, but is slower to show a change."
    window = ask(WINDOW, usual, "Window, in rows", about)
    usual = max(window * USUAL_STEP // USUAL_WINDOW, (rows - window) // USUAL_WINDOWS.value, 1)
    return window, ask(STEP, usual, "Step, in rows", "How far each window lies from the one before.")


def _tuning(table: Table) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        tuning.method_picker(TUNING)
        more = widgets.popover("timeline_settings", help="More settings of the fit")
    about = (
        "The price of an edge, the same in every window: raise it for fewer edges. Leave it empty to have it chosen."
    )
    st.number_input(
        "λ",
        *TUNING.lam.limits,
        step=0.01,
        format="%g",
        placeholder="Automatic",
        help=about,
        **widgets.showing(TUNING.lam),
    )
    if more is not None:
        with more:
            method = tuning.settings_of(TUNING).recipe
            with st.container(horizontal=True):
                empty = {"placeholder": "Automatic", "width": 130}
                widgets.number(TUNING.bands, "Bands, M", disabled=not method.has_bands, **empty)
                widgets.number(TUNING.alpha, "α", step=0.05, disabled=not method.has_alpha, **empty)
                widgets.number(TUNING.eps, "ε", format="%g", disabled=not method.has_eps, width=130)
            tuning.further_settings(TUNING, table)
            tuning.paper_switch(TUNING)
