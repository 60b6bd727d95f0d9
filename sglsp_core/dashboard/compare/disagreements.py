"""The table of edges that only one side has, with what each kind of method sees there."""

import numpy as np
import pandas as pd
import streamlit as st

from ...analysis.compare import disagreements, measure_pairs
from ...estimate.arrays import Reals
from ...estimate.preprocess.pipeline import Prepared
from ..controls import inspection
from ..shell.work import cached
from .pair import Pairing
from .sides import Side

_MOST_DISAGREEMENTS = 1000


def show(pairing: Pairing) -> None:
    found = disagreements(*(side.links for side in pairing.sides))
    if found.empty:
        st.info("The two graphs have the same edges.")
        return
    pairs = found.head(_MOST_DISAGREEMENTS)
    names = np.array(pairing.left.links.names, dtype=object)
    sides = dict(zip(("left", "right"), pairing.titles, strict=True))
    table = pd.DataFrame(
        {
            "Series": names[pairs["row"]],
            "Linked with": names[pairs["column"]],
            "Only in": pairs["side"].map(sides),
        }
    )
    fitted = [name for name, side in zip(sides, pairing.sides, strict=True) if side.graph]
    table["Strength"] = pairs["strength"].where(pairs["side"].isin(fitted))
    if sure := [side.links.only(side.links.sure).matrix() for side in pairing.sides if side.links.sure is not None]:
        table["Sure"] = np.any(sure, axis=0)[pairs["row"], pairs["column"]]
    if pairing.change is not None:
        table["Beyond chance"] = pairing.changed[pairs["row"], pairs["column"]]
    apart = pairing.left.rows != pairing.right.rows or _treatment(pairing.left) != _treatment(pairing.right)
    banded = next((side for side in pairing.sides[::-1] if side.graph and side.graph.bands > 1), pairing.right)
    views = {", left": pairing.left, ", right": pairing.right} if apart else {"": banded}
    for suffix, side in views.items():
        table = table.join(_measured(pairs, side, pairing).add_suffix(suffix))
    style = {column: st.column_config.NumberColumn(format="%.2f") for column in table.select_dtypes(float)}
    targets = list(zip(pairs["row"], pairs["column"], strict=True))
    inspection.edge_table(table, targets, "disagreements", file="disagreements", column_config=style)
    some = f"The strongest {len(pairs):,} of {len(found):,}. " if len(pairs) < len(found) else ""
    st.caption(
        f"{some}“Lag 0” is how closely the two move in the same row, from −1 to 1, which is all that IID sees. Each "
        "band says how closely they move at one time scale, with any delay, from 0 to 1. Both allow for the pair's "
        "neighbours. A link with a delay is near 0 at lag 0 but strong in the bands, and one that is weak everywhere "
        "only just missed the other side's bar. “Open” shows a pair up close."
    )


def _treatment(side: Side) -> tuple[object, ...]:
    settings = side.fitter.settings
    return settings.factors, settings.given, settings.span


def _measured(pairs: pd.DataFrame, side: Side, pairing: Pairing) -> pd.DataFrame:
    def measure(method: str) -> tuple[Prepared, Reals]:
        fitter, union = side.fitter.with_settings(method=method), side.as_fitted(pairing.union)
        own = pairs.assign(row=side.places[pairs["row"]], column=side.places[pairs["column"]])
        key = ("pairs", fitter.key, pairing.left.links.key, pairing.right.links.key)
        return fitter.prepared, cached(key, "Measuring", lambda _: measure_pairs(own, fitter.prepared, union.matrix()))

    prepared, coherence = measure("sglsp")
    labels = pairing.loaded.timescale.band_labels(prepared.spectrum.limits)
    columns = ["Lag 0", *(f"Band {number}: {label}" for number, label in enumerate(labels, 1))]
    return pd.DataFrame(np.hstack([measure("iid")[1], coherence]), columns=columns)
