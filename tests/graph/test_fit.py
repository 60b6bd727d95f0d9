import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.estimate.methods import METHODS
from sglsp_core.estimate.spectrum import most_bands
from tests.helpers import assert_sound, edge_set, linked, linked_frame, noise

pytestmark = pytest.mark.filterwarnings("error")

FRAME = linked_frame()
CHAIN = {frozenset(pair) for pair in ("AB", "BC", "CD", "DE", "EF")}


def warns(graph, words):
    return any(words in warning for warning in graph.warnings) and set(graph.warnings) <= set(graph.notes)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rule", ["auto", "bic", "evidence"])
def test_every_method_and_rule_finds_the_chain(method, rule):
    graph = sg.fit(FRAME, method, lam=rule)
    assert_sound(graph)
    assert edge_set(graph.edges.head(5)) == CHAIN
    assert graph.converged and graph.rule in ("bic", "evidence") and rule in ("auto", graph.rule)
    assert graph.path.loc[graph.path["chosen"], "edges"].item() == len(graph.edges)


def test_a_clean_run_has_no_warning():
    assert sg.fit(sg.example("stocks")).warnings == sg.fit(FRAME).warnings == ()


def test_tables_agree_with_the_precision():
    graph = sg.fit(FRAME, lam=0.1)
    assert graph.path is None and graph.rule is None and graph.alpha == 0.1 and graph.precision.shape == (4, 6, 6)
    np.testing.assert_allclose(graph.weights, np.linalg.norm(graph.precision, axis=0) * (1 - np.eye(6)))
    assert graph.edges["weight"].is_monotonic_decreasing
    for source, target, weight, coherence in graph.edges.itertuples(index=False):
        i, j = "ABCDEF".index(source), "ABCDEF".index(target)
        squares = abs(graph.precision[:, i, j]) ** 2 / (graph.precision[:, i, i] * graph.precision[:, j, j]).real
        assert coherence == pytest.approx(np.sqrt(squares.mean()))
        assert weight == graph.weights.loc[source, target] == graph.to_networkx()[source][target]["weight"]


def test_iid_coherence_is_the_partial_correlation():
    others = np.column_stack([np.ones(400), FRAME[list("CDEF")]])
    left = FRAME[["A", "B"]].to_numpy() - others @ np.linalg.lstsq(others, FRAME[["A", "B"]], rcond=None)[0]
    edges = sg.fit(FRAME, "iid", lam=0).edges.set_index(["source", "target"])
    assert edges.loc[("A", "B"), "coherence"] == pytest.approx(abs(np.corrcoef(left.T)[0, 1]))


@pytest.mark.parametrize("units", [1e-9, 1e9, np.array([1e-9, 1e9] * 10), np.array([1e-200, 1e200] * 10)])
@pytest.mark.parametrize("method", ["sglsp", "iid"])
def test_units_and_column_order_do_not_change_the_graph(units, method):
    frame = sg.example("stocks").frame
    usual = sg.fit(frame, method)
    other = sg.fit((frame * units).sample(frac=1, axis=1, random_state=0), method)
    assert edge_set(other.edges) == edge_set(usual.edges)
    np.testing.assert_allclose(other.weights.loc[frame.columns, frame.columns], usual.weights, atol=1e-4)


def test_groups_follow_their_series_and_the_data_is_left_alone():
    frame = FRAME.cumsum()
    groups = pd.Series({"F": "last", "A": "first", "Z": "absent"})
    graph = sg.fit(sg.Dataset(frame, groups))
    assert dict(graph.to_networkx().nodes(data="group")) == dict(
        zip("ABCDEF", ["first", *["Other"] * 4, "last"], strict=True)
    )
    assert frame.equals(FRAME.cumsum())
    assert any("Prewhitened 6 series" in note and "A, B, C" in note for note in graph.notes)


@pytest.mark.parametrize("kind", ["int64", "float32", "object", "Float64", "Int64", "float64[pyarrow]", "category"])
def test_any_numeric_dtype_gives_the_same_graph(kind):
    whole = (FRAME * 100).round()
    np.testing.assert_array_equal(sg.fit(whole.astype(kind), lam=0.1).precision, sg.fit(whole, lam=0.1).precision)


@pytest.mark.parametrize("kind", ["bool", "boolean"])
def test_booleans_count_as_zero_and_one(kind):
    np.testing.assert_array_equal(
        sg.fit((FRAME > 0).astype(kind), lam=0.1).precision, sg.fit(1.0 * (FRAME > 0), lam=0.1).precision
    )


@pytest.mark.parametrize(
    "names", [[7203, 50, 3.5, True, ("a", 1), "x"], pd.MultiIndex.from_product([["a", "b"], [1, 2, 3]])]
)
def test_names_need_not_be_strings(names):
    graph = sg.fit(FRAME.set_axis(names, axis=1))
    assert len(graph.to_networkx()) == 6
    assert frozenset(list(names)[:2]) in edge_set(graph.edges)
    assert sg.compare(graph, graph).f1 == 1


def with_cell(value, kind=float):
    frame = FRAME.astype(kind)
    frame.loc[7, "C"] = value
    return frame


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (with_cell(-np.inf), "column C, first in row 8.*by NaN"),
        (FRAME[["A", "C"]].assign(C=np.nan), "Fewer than 8 values were measured in column C"),
        (with_cell("n/a", object), "Column C holds values that are not numbers. Drop"),
        (FRAME.assign(day=pd.date_range("2020", periods=400)), "Column day holds dates.*set_index"),
        (FRAME.assign(day=pd.date_range("2020", periods=400).date), "Column day holds dates"),
        (FRAME.assign(day=pd.date_range("2020", periods=400).astype(str)), "Column day .*index"),
        (FRAME.assign(C=FRAME["C"] * 1j), "Column C holds complex"),
        (FRAME.assign(C=3.0), "constant.*column C.*drop"),
        (FRAME.assign(C=0.0), "constant.*column C"),
        (FRAME.assign(C=(FRAME["A"] + 0.3) - FRAME["A"]), "rounding, in column C"),
        (FRAME.assign(C=(1 + 1e-7 * np.sign(FRAME["A"])).astype("float32")), "rounding, in column C"),
        (FRAME.rename(columns={"B": None}), "Column 2, counting from 1, has no name"),
        (FRAME.rename(columns={"B": "A"}), "named A. Rename"),
        (FRAME.rename(columns={"A": 1, "B": "1"}), "named 1. Rename"),
        (FRAME[["A"]], r"at least two series.*\(A\)"),
        (FRAME["A"], "at least two series"),
        (FRAME.head(6), "too few rows.*needs 7.*longer"),
        (FRAME.head(0), "0 rows"),
        (np.zeros((3, 2001)), "limit is 2,000"),
        (np.zeros((3, 3, 3, 2)), "4 dimensions"),
        ([[1, 2], [3]], "differ in length"),
        ("prices.csv", r"use read\(\)"),
    ],
)
def test_data_that_cannot_be_fitted_is_refused_with_cause_and_remedy(data, message):
    with pytest.raises(sg.DataError, match=message):
        sg.fit(data)


@pytest.mark.parametrize(
    "setting",
    [
        *({"lam": lam} for lam in (-1, np.nan, np.inf, "aic", None, True)),
        *({"alpha": alpha} for alpha in (-0.1, 1.1, "0.1")),
        *({"bands": bands} for bands in (0, 2.5, 67)),
        *[
            {"method": "glasso"},
            {"eps": 0},
            {"passes": 0},
            {"solver": "cg"},
            {"tol": 0},
            {"prewhiten": "no"},
            {"progress": 1},
        ],
    ],
    ids=str,
)
def test_a_setting_out_of_range_is_named(setting):
    with pytest.raises(sg.DataError, match=next(iter(setting))):
        sg.fit(FRAME, **setting)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "setting",
    [{"lam": 1e308}, {"lam": 0}, {"lam": 1e-9}, {"alpha": 0}, {"alpha": 1}, {"eps": 1e-8}, {"eps": 10}, {"bands": 1},
     {"bands": most_bands(100)}, {"standardize": False}, {"alpha": 1, "lam": 1e308, "solver": "admm"}],
    ids=str,
)  # fmt: skip
def test_extreme_settings_give_a_sound_result(method, setting):
    graph = sg.fit(FRAME.head(100), method, **setting)
    assert_sound(graph)
    assert graph.converged
    assert (len(graph.edges) == 0) == warns(graph, "is empty") and (len(graph.edges) == 15) == warns(graph, "is full")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("column", "words"),
    [
        (FRAME["A"], "near-duplicates: A with G"),
        (FRAME["A"] + 0.05 * noise(400, 1, 9)[:, 0], "near-duplicates: A with G"),
        (FRAME["A"] + FRAME["C"] + FRAME["F"], "A, C, F and G is a combination"),
        (np.arange(400) == 9, "extreme outlier holds over a third of the variance of G"),
    ],
    ids=["duplicate", "near-duplicate", "sum", "spike"],
)
def test_degenerate_columns_give_a_sound_result_and_a_warning(method, column, words):
    graph = sg.fit(FRAME.assign(G=column), method)
    assert_sound(graph)
    assert warns(graph, words)


def test_no_penalty_on_a_singular_spectrum_is_refused():
    with pytest.raises(sg.DataError, match=r"K = 7 terms for 20 series.*above 0"):
        sg.fit(noise(60, 20), lam=0)
    with pytest.raises(sg.DataError, match="combinations of others"):
        sg.fit(FRAME.assign(G=FRAME["A"]), lam=0)


def test_an_exact_cycle_is_refused_or_whitened():
    frame = FRAME.assign(C=np.arange(400) % 2)
    assert_sound(sg.fit(frame))
    with pytest.raises(sg.DataError, match=r"no variation at all in C.*Drop"):
        sg.fit(frame, prewhiten=False)


def test_raw_series_in_wildly_different_units_are_refused():
    with pytest.raises(sg.DataError, match=r"Column A .* Leave standardize on"):
        sg.fit(FRAME.assign(A=FRAME["A"] * 1e9), standardize=False)


def test_short_data_gets_fewer_bands_or_a_warning():
    assert sg.fit(FRAME.head(31)).bands == 2 and "Used M = 2" in sg.fit(FRAME.head(31)).notes[0]
    assert warns(sg.fit(FRAME.head(31), bands=4), "only K = 3 ordinates")
    assert len(sg.fit(FRAME[["A", "B"]]).edges) == 1


def test_a_minimum_at_the_end_of_the_range_is_pointed_out():
    assert warns(sg.fit(noise(1000, 50), lam="bic"), "high end of the range")


def test_settings_that_a_method_ignores_are_noted():
    assert sg.fit(FRAME, "iid", lam=0.1, alpha=0.5, bands=3).notes == (
        "IID has no bands, so bands = 3 was not used.",
        "IID has no α, so alpha = 0.5 was not used. To set λ, give lam.",
    )


@pytest.mark.parametrize("solver", ["descent", "admm"])
def test_progress_runs_in_the_callers_thread_and_can_cancel(solver):
    calls = []
    sg.fit(
        FRAME,
        solver=solver,
        progress=lambda fraction, message: calls.append((fraction, threading.get_ident())),
    )
    assert {thread for _, thread in calls} == {threading.get_ident()}
    assert all(0 <= fraction <= 1 for fraction, _ in calls) and calls[-1][0] == 1

    def cancel(fraction, message):
        if fraction > 0.3:
            raise TimeoutError

    for lam in ("auto", 0.1):
        with pytest.raises(TimeoutError):
            sg.fit(FRAME, lam=lam, solver=solver, progress=cancel)


def test_fits_in_four_threads_do_not_disturb_each_other():
    tables = [linked(300, 20, seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(sg.fit, tables))
    for table, graph in zip(tables, together, strict=True):
        np.testing.assert_allclose(graph.precision, sg.fit(table).precision, atol=1e-4)
