"""The Explore page, without a browser."""

import pytest

import sglsp_core as sg
from sglsp_core.estimate.methods import METHODS
from sglsp_core.estimate.solving.solvers import SOLVERS
from tests.pages.driving import SMALL_VAR, alerts, metrics, on_tab, opened, ran


@pytest.mark.parametrize("method", METHODS)
def test_a_link_restores_the_fit_for_every_method(method):
    app = opened(
        method=method,
        lam=0.2,
        alpha=0.5,
        bands=3,
        eps=0.01,
        band=2,
        node="x3",
        layout="circular",
        **SMALL_VAR,
    )
    data = sg.simulate_var(256, clusters=2)
    graph = sg.fit(data, method, lam=0.2, alpha=0.5, bands=3, eps=0.01)
    assert metrics(app, "Edges") == [str(len(graph.edges))]
    assert metrics(app, "F1") == [f"{sg.compare(graph, data.truth).f1:.2f}"]
    assert app.select_slider(key="lam").value == "0.2" and app.selectbox(key="node").value == "x3"


def test_a_setting_that_the_data_cannot_bear_leaves_the_controls_to_mend_it():
    app = opened(source="synthetic", clusters=1, n=32, bands=30)
    assert "too few rows for M = 30" in alerts(app)
    assert metrics(ran(app.slider(key="bands").set_value(2)), "Edges")
    app = opened(source="synthetic", density=0.5, order=6, cluster_size=16)
    app.session_state["data_settings"] = True
    assert "No stable model" in alerts(ran(app)) and app.number_input(key="density").value == 0.5


def test_going_back_to_a_setting_costs_no_fit(monkeypatch):
    app = opened(lam=0.1)
    ran(app.select_slider(key="lam").set_value("0.2"))
    monkeypatch.setitem(SOLVERS, "descent", None)
    assert metrics(ran(app.select_slider(key="lam").set_value("0.1")), "Edges")


def test_with_lambda_by_hand_the_heatmap_comes_before_the_search(monkeypatch):
    def refuse(*_):
        raise sg.DataError("the search began")

    monkeypatch.setattr("sglsp_core.estimate.selection.search", refuse)
    app = opened(lam=0.1, seed=77, **SMALL_VAR)
    assert alerts(app) == "the search began" and len(app.get("bidi_component")) == 2


def test_the_paper_switch_gives_the_papers_settings_and_new_data_resets_lambda():
    app = opened(lam=0.3, **SMALL_VAR)
    ran(app.toggle(key="paper").set_value(True))
    assert metrics(app, "Edges") == [
        str(len(sg.fit(sg.simulate_var(256, clusters=2), lam="bic", prewhiten=False).edges))
    ]
    ran(app.select_slider(key="lam").set_value("0.1"))
    assert "chosen by" in ran(app.selectbox(key="source").set_value("example")).select_slider(key="lam").label


def test_unstable_edges_can_be_hidden():
    data = sg.example("stocks")
    graph = sg.fit(data)
    stable = ((sg.stability(data, graph) >= 0.8) & (graph.weights > 0)).sum().sum() // 2
    app = on_tab(opened(stability=1, stable=0.8), "explore", "Edges")
    assert len(app.dataframe[0].value) == stable < len(graph.edges) and app.dataframe[0].value["Stability"].min() >= 0.8
    assert any(f"hides {len(graph.edges) - stable} edges" in caption.value for caption in app.caption)
