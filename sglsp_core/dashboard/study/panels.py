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
from ..shell.choices.study import APPROACHES_SHOWN, LINES, STUDY, STUDY_MEASURE
from ..shell.work import CACHE, working

_OWN = "own study"
_MOST_RUNS, _MOST_SERIES = 10, 128
_CLUSTER_SIZE = 8
_ABOUT_MODELS = {
    "var": "These series follow a sparse VAR, which flatters that method. Those of the two-sided model do not.",
    "two-sided": "Each of these series leans on its neighbours' past and future alike, so no short VAR describes them.",
}
_ABOUT_APPROACHES = {
    "sglsp": "the paper's method, with the log-sum penalty.",
    "sgl": "the same with the lasso, which shrinks strong links too.",
    "sgscad": "the same with SCAD. Its line often hides SGL's.",
    "iid": "the usual graphical lasso, which ignores time order.",
    "gms": "an earlier method by frequency, with the lasso on whole edges.",
    "sglsp-bic": "λ and α by the paper's rule.",
    "default": "SGLSP as Explore fits it, always standardised.",
    "var": "predicts each series from the others' past, always standardised.",
}
_ABOUT_MEASURES = {
    "f1": "F1 is 1 when the edges found are exactly the true ones. Bars are standard errors.",
    "error": "Theorem 1's rate, drawn through SGLSP's first point, assumes that M grows with n. Here M is fixed.",
}
_VAR_TOO = "“Without the truth” holds our default against a VAR, which the paper did not try."
_IN_PRACTICE = {"default": "our default", "var": "the VAR"}


def chosen_results() -> Results | None:
    if STUDY.value in store.SHIPPED:
        return CACHE.get(("study", STUDY.value), lambda: store.load(store.SHIPPED[STUDY.value]))
    with messages.explained():
        _own_form()
    results: Results | None = st.session_state.get(_OWN)
    return results


def show(results: Results) -> None:
    """Plot one measure, beside a line on each approach. The paper's figure has those that are tuned."""
    summary, design, which = summarise(results), results.design, APPROACHES_SHOWN.value
    names = [
        name for name in summary["approach"].unique() if which == "all" or APPROACHES[name].tuned == (which == "paper")
    ]
    shown, measure = summary[summary["approach"].isin(names)], STUDY_MEASURE.value
    said = _paper_verdict(shown) if which == "paper" else _verdict(summary) + _ABOUT_MODELS[design.model]
    st.markdown(said)
    left, right = st.container(key="figures_study").columns([3, 2], gap="medium")
    with left:
        if shown[measure].isna().all():
            st.info(f"These approaches have no {MEASURES[measure]}.")
        else:
            widgets.chart(study_plot(shown, measure), "study_plot", f"{MEASURES[measure]} against the number of rows")
    with right:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            widgets.segments("Approaches", LINES, widgets.showing(APPROACHES_SHOWN), label_visibility="collapsed")
            widgets.select("Measure", MEASURES, widgets.showing(STUDY_MEASURE), label_visibility="collapsed", width=150)
        st.markdown("\n".join(f"- **{APPROACHES[name].label}**: {_ABOUT_APPROACHES[name]}" for name in names))
        st.caption(
            f"Means of {_runs(shown)} on {design.series} {'standardised' if design.standardize else 'raw'} series of "
            f"{MODELS[design.model]}, with M = {design.bands}. In a run, every approach sees the same draw. Solid "
            "lines are tuned with the true graph in hand, which no user has; dashed ones never see it. "
            + _ABOUT_MEASURES.get(measure, "")
        )
    table = summary.assign(approach=[APPROACHES[name].label for name in summary["approach"]])
    wide = table.pivot(index="approach", columns="n", values="f1").reindex(table["approach"].unique())
    with st.expander("The numbers"):
        st.dataframe(wide.rename(columns="F1 at n = {}".format).rename_axis("Approach").style.format("{:.3f}"))
        with st.container(horizontal=True):
            save: dict[str, Any] = {"icon": ":material/download:", "on_click": "ignore"}
            st.download_button("Every mean (CSV)", lambda: table_csv(table), "study.csv", **save)
            st.download_button("Every trial (JSON lines)", results.to_bytes, "sglsp-study.jsonl", **save)


def _paper_verdict(tuned: pd.DataFrame) -> str:
    """Say how SGLSP stands against the best of the other tuned methods at each n."""
    others = tuned[tuned["approach"] != "sglsp"].sort_values("f1").groupby("n").tail(1).assign(approach="others")
    both = pd.concat([tuned, others.sort_values("n")])
    return _verdict(both, {"sglsp": "SGLSP", "others": "the paper's best baseline"}) + _VAR_TOO


def _runs(summary: pd.DataFrame) -> str:
    runs = summary.groupby("approach", sort=False)["runs"].max()
    fewer = runs[runs < runs.max()]
    labels = listed([APPROACHES[name].label for name in fewer.index], len(fewer))
    return counted(runs.max(), "run") + (f" ({fewer.min()} for {labels})" if len(fewer) else "")


def _verdict(summary: pd.DataFrame, rivals: dict[str, str] = _IN_PRACTICE) -> str:
    """Say which of two approaches has the higher F1 at each n. Within two standard errors, neither is ahead."""
    ours, theirs = (summary[summary["approach"] == name].set_index("n") for name in rivals)
    lead, margin = ours["f1"] - theirs["f1"], 2 * (ours["f1_se"] ** 2 + theirs["f1_se"] ** 2) ** 0.5
    first, second = rivals.values()
    outcomes = {
        f"{second} is ahead": lead < -margin,
        "they are level": lead.abs() <= margin,
        f"{first} is ahead": lead > margin,
    }
    said = [
        f"{outcome} at {'every n' if where.all() else 'n = ' + listed(where.index[where], len(where))}"
        for outcome, where in outcomes.items()
        if where.any()
    ]
    return f"**Of {first} and {second}, {'; '.join(said)}.** " if said else ""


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
        with working("Starting", heavy=True) as progress:
            st.session_state[_OWN] = run_in_memory(study, progress)
    elif file is not None and st.session_state.get("opened study") != file.file_id:
        results = store.parse(file.getvalue(), file.name)
        if not results.trials:
            raise DataError(f"{file.name} has no finished trial yet. Let the study run for longer.")
        st.session_state.update({_OWN: results, "opened study": file.file_id})
