"""The parts of the Study page: shipped results, and a small study of the user's own."""

from typing import Any

import pandas as pd
import streamlit as st

from ...common.errors import DataError
from ...common.text import counted, listed
from ...export.files import table_csv
from ...figures.study import MEASURES, study_plot
from ...study import store
from ...study.design import APPROACHES, MODELS, PAPER_SIZES, Design
from ...study.runner import Study, run_in_memory
from ...study.store import Results
from ...study.summary import summarise
from ..controls import widgets
from ..shell import messages
from ..shell.choices.study import STUDY
from ..shell.work import CACHE, working

_OWN = "own study"
_MOST_RUNS, _MOST_SERIES = 10, 128
_CLUSTER_SIZE = 8
_ABOUT_MODELS = {
    "var": "These series follow a sparse VAR, which flatters that method. Those of the two-sided model do not.",
    "two-sided": "Each of these series leans on its neighbours' past and future alike, so no short VAR describes them.",
}
_SECOND_MEASURES = {name: MEASURES[name] for name in ("error", "precision", "recall", "seconds")}


def chosen_results() -> Results | None:
    if STUDY.value in store.SHIPPED:
        return CACHE.get(("study", STUDY.value), lambda: store.load(store.SHIPPED[STUDY.value]))
    with messages.explained():
        _own_form()
    results: Results | None = st.session_state.get(_OWN)
    return results


def show(results: Results) -> None:
    summary, design = summarise(results), results.design
    st.markdown(f"{_verdict(summary)}{_ABOUT_MODELS[design.model]}")
    left, right = st.container(key="figures_study").columns(2)
    with left:
        st.markdown("**F1**, with its standard error", width="content")
        widgets.chart(study_plot(summary, "f1"), "f1", "Mean F1 of each approach against the number of rows")
    with right:
        measure = st.segmented_control(
            "Measure",
            _SECOND_MEASURES,
            format_func=MEASURES.__getitem__,
            default="error",
            required=True,
            label_visibility="collapsed",
        )
        widgets.chart(study_plot(summary, measure), "measure", f"{MEASURES[measure]} against the number of rows")
    st.caption(
        f"Means of {_runs(summary)} on {design.series} {'standardised' if design.standardize else 'raw'} series of "
        f"{MODELS[design.model]}, with M = {design.bands}. In a run, every approach sees the same draw. F1 is 1 when "
        "the edges found are exactly the true ones. Solid lines are tuned with the true graph in hand, which no user "
        "has; dashed ones never see it. Our default and the VAR always standardise. SGL and SGSCAD often lie on top of "
        "each other. Theorem 1's rate is drawn through SGLSP's first point. It assumes that M grows with n; with M "
        "fixed, the error falls more slowly."
    )
    table = summary.assign(approach=[APPROACHES[name].label for name in summary["approach"]])
    wide = table.pivot(index="approach", columns="n", values="f1").reindex(table["approach"].unique())
    st.dataframe(wide.rename(columns="F1 at n = {}".format).rename_axis("Approach").style.format("{:.3f}"))
    with st.container(horizontal=True):
        save: dict[str, Any] = {"icon": ":material/download:", "on_click": "ignore"}
        st.download_button("Every mean (CSV)", lambda: table_csv(table), "study.csv", **save)
        st.download_button("Every trial (JSON lines)", results.to_bytes, "sglsp-study.jsonl", **save)


def _runs(summary: pd.DataFrame) -> str:
    runs = summary.groupby("approach", sort=False)["runs"].max()
    fewer = runs[runs < runs.max()]
    labels = listed([APPROACHES[name].label for name in fewer.index], len(fewer))
    return counted(runs.max(), "run") + (f" ({fewer.min()} for {labels})" if len(fewer) else "")


def _verdict(summary: pd.DataFrame) -> str:
    """Say whether our default or the VAR is ahead. Within two standard errors, neither is."""
    ours, var = (summary[summary["approach"] == name].set_index("n") for name in ("default", "var"))
    lead, margin = ours["f1"] - var["f1"], 2 * (ours["f1_se"] ** 2 + var["f1_se"] ** 2) ** 0.5
    outcomes = {
        "the VAR is ahead": lead < -margin,
        "they are level": lead.abs() <= margin,
        "our default is ahead": lead > margin,
    }
    said = [
        f"{outcome} at {'every n' if where.all() else 'n = ' + listed(where.index[where], len(where))}"
        for outcome, where in outcomes.items()
        if where.any()
    ]
    return f"**Of our default (SGLSP) and the VAR, {'; '.join(said)}.** " if said else ""


def _own_form() -> None:
    with st.form("own"), st.container(horizontal=True, vertical_alignment="bottom"):
        model = st.selectbox("Model", MODELS, format_func=lambda name: "T" + MODELS[name][1:], width=200)
        sizes = st.multiselect("Rows, n", (64, *PAPER_SIZES), default=(128, 512), width=300)
        runs = st.number_input("Runs", 1, _MOST_RUNS, 3, width=120)
        series = st.selectbox("Series", range(_CLUSTER_SIZE, _MOST_SERIES + 1, _CLUSTER_SIZE), index=2, width=100)
        seed = st.number_input("Seed", 0, 10**9, 0, width=120)
        standardize = st.toggle("Standardise")
        started = st.form_submit_button("Run", type="primary", icon=":material/play_arrow:")
    with st.expander("Or open the results of `sglsp study`, which suits larger studies"):
        file = st.file_uploader("A results file", type="jsonl", label_visibility="collapsed")
    if started:
        design = Design(standardize, seed, clusters=series // _CLUSTER_SIZE)
        study = Study(Design.two_sided(series, standardize, seed) if model == "two-sided" else design, sizes, runs)
        with working("Starting") as progress:
            st.session_state[_OWN] = run_in_memory(study, progress)
    elif file is not None and st.session_state.get("opened study") != file.file_id:
        results = store.parse(file.getvalue(), file.name)
        if not results.trials:
            raise DataError(f"{file.name} has no finished trial yet. Let the study run for longer.")
        st.session_state.update({_OWN: results, "opened study": file.file_id})
