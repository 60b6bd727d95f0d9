"""The controls that take hidden and known drivers out of the graph."""

import streamlit as st

from ...estimate.preprocess.factors import most_drivers
from ...graph.table import Table
from ..shell.choices.fit import Tuning
from . import widgets
from .lambdas import automatic_lambda

_MOST_OFFERED = 10


def take_out(tuning: Tuning, factors: int | str) -> None:
    """Take hidden drivers out. What is left has its own scale, so λ goes back to its rule."""
    tuning.factors.set(factors)
    automatic_lambda(tuning)


def controls(tuning: Tuning, table: Table) -> None:
    def keep_given(names: list[str]) -> None:
        tuning.given.set(tuple(names))
        automatic_lambda(tuning)

    factors, given = tuning.factors.value, list(tuning.given.value)
    counts = range(1, min(most_drivers(len(table.names)), _MOST_OFFERED) + 1)
    options: dict[int | str, str] = {0: "None", "auto": "As many as stand out"}
    options.update((count, str(count)) for count in counts)
    widgets.select(
        "Hidden drivers",
        options | {factors: options.get(factors, str(factors))},
        widgets.bound(tuning.factors.name, factors, lambda count: take_out(tuning, count)),
        help="Something outside the data that moves most series at once makes them all look linked. Take it out to "
        "see the links that remain.",
    )
    st.multiselect(
        "Known drivers",
        list(dict.fromkeys([*map(str, table.names), *given])),
        placeholder="None",
        help="Columns that drive the others, such as an index or the temperature. Their effect is taken out, "
        "whatever its delay, and they are not drawn.",
        **widgets.bound(tuning.given.name, given, keep_given, default_as="default"),
    )
