"""The Explore page, without a browser."""

import json
import threading

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.dashboard.controls import fit
from sglsp_core.dashboard.explore import view
from sglsp_core.dashboard.shell import work
from sglsp_core.estimate.methods import METHODS
from sglsp_core.estimate.solvers.dispatch import SOLVERS
from sglsp_core.graph.fit import Fitter
from tests.helpers import linked_frame, noise
from tests.pages.driving import SMALL_VAR, address, alerts, click, metrics, on_tab, opened, ran, uploaded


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

    monkeypatch.setattr("sglsp_core.estimate.selection.rules.search", refuse)
    app = opened(lam=0.1, seed=77, **SMALL_VAR)
    assert alerts(app) == "the search began" and {"heatmap", "network"} <= set(drawn(app))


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
    shown = app.dataframe[0].value.query("Test != 'Sure, not drawn'")
    assert len(shown) == stable < len(graph.edges) and shown["Stability"].min() >= 0.8
    assert any(f"hides {len(graph.edges) - stable} edges" in caption.value for caption in app.caption)


def words(app):
    return (
        " ".join(part.value for part in [*app.markdown, *app.caption, *app.info])
        .replace("\\", "")
        .replace("\u2060", "")
    )


def drawn(app):
    """What each figure was sent, by name."""
    sent = [json.loads(part.proto.json) for part in app.get("bidi_component")]
    networks = [one["options"]["series"][0] for one in sent if "options" in one]
    return {one["name"]: one for one in sent if "name" in one} | {one["about"]["name"]: one for one in networks}


def network(app):
    """The names of the nodes on screen, and the lines' styles by pair of names."""
    series = drawn(app)["network"]
    names = [node.get("text") for node in series["data"]]
    lines = {frozenset((names[line["source"]], names[line["target"]])): line["lineStyle"] for line in series["links"]}
    return set(filter(None, names)), lines


def named(pairs):
    return {frozenset(pair) for pair in zip(pairs["source"], pairs["target"], strict=True)}


def exploring(frame):
    return with_settings_open(uploaded(frame.to_csv(index=False).encode()).switch_page("pages/explore.py"))


def with_settings_open(app):
    app.session_state["fit_settings"] = True
    return ran(app)


@pytest.mark.parametrize("first_fit", [True, False])
def test_a_slow_fit_shows_a_rough_graph_until_the_final_one_comes(monkeypatch, first_fit):
    unseen = {**SMALL_VAR, "seed": 79 + first_fit}
    app = None if first_fit else opened(lam=0.3, **unseen)
    shown, graph = threading.Event(), Fitter.graph

    def held_up(fitter, progress):
        assert shown.wait(60)
        return graph(fitter, progress)

    with monkeypatch.context() as patch:
        patch.setattr(fit, "PATIENCE_SECONDS", 0)
        patch.setattr(Fitter, "graph", held_up)
        patch.setattr(work, "finish", shown.set)
        app = opened(lam=0.1, **unseen) if first_fit else ran(app.select_slider(key="lam").set_value("0.1"))
    assert "rough graph" in words(app) and {"heatmap", "network"} <= set(drawn(app))
    assert metrics(app, "Edges") == ["…"] and app.select_slider(key="lam").value == "0.1"
    monkeypatch.setattr(fit, "PATIENCE_SECONDS", 0)
    data = sg.simulate_var(256, clusters=2, seed=unseen["seed"])
    assert metrics(ran(app), "Edges") == [str(len(sg.fit(data, lam=0.1).edges))]
    assert "rough graph" not in words(app)


def test_lambda_can_be_typed_and_an_empty_graph_has_no_precision():
    app = opened(**SMALL_VAR)
    assert "λ must be a number" in alerts(ran(app.text_input(key="typed_lam").set_value("much")))
    ran(app.text_input(key="typed_lam").set_value("7,5"))
    assert address(app)["lam"] == "7.5" and metrics(app, "Precision") == ["–"] and metrics(app, "Recall") == ["0.00"]
    assert "The fit draws no edge among 120 pairs" in words(app)


def test_the_table_of_one_band_has_that_bands_edges_and_strengths():
    band = np.abs(np.triu(sg.fit(sg.simulate_var(256, clusters=2), lam=0.1, alpha=0.9).precision[1], 1))
    shown = (
        on_tab(opened(lam=0.1, alpha=0.9, band=2, measure="weight", **SMALL_VAR), "explore", "Edges").dataframe[0].value
    )
    np.testing.assert_allclose(shown["Weight in band 2"], np.sort(band[band > 0])[::-1])


def test_one_click_takes_the_market_out_and_one_puts_it_back():
    graph = sg.fit(sg.example("stocks"), factors=1)
    app = click(opened(), "Take it out")
    assert address(app)["factors"] == "1" and metrics(app, "Edges") == [str(len(graph.edges))]
    shares = on_tab(app, "explore", "Drivers").dataframe[0].value.set_index("Series")
    np.testing.assert_allclose(shares.loc[graph.names, "Band 2"], graph.drivers.iloc[:, 1])
    assert "factors" not in address(click(app, "Put it back"))


def test_the_weather_is_one_click_away_and_one_switch_turns_its_preparation_off():
    app = on_tab(click(opened(), "Try the weather example"), "explore", "Notes")
    assert "every 24 hours" in words(app) and "sector" not in words(app) and {"weights", "left_out"} <= set(drawn(app))
    app.toggle(key="robust_in_tab").set_value(False)
    assert "every 24 hours" not in words(on_tab(app, "explore", "Notes")) and address(app)["robust"] == "0"


def test_a_recording_with_no_clock_is_asked_its_rate_and_then_offered_the_eeg_bands():
    frame = linked_frame(1024)
    frame["F"] *= -1
    app = exploring(frame)
    assert "Alpha, 8 to 13 Hz" not in app.selectbox(key="frequencies").options
    app.number_input(key="rate").set_value(100.0)
    offered = with_settings_open(app).selectbox(key="frequencies").options
    assert "Beta, 13 to 30 Hz" in offered and not [name for name in offered if "Gamma" in name]
    app.selectbox(key="frequencies").set_value("Alpha, 8 to 13 Hz")
    with_settings_open(app).multiselect(key="given").set_value(["A"])
    shown = on_tab(app, "explore", "Edges").dataframe[0].value
    graph = sg.fit(frame, frequencies=(8, 13), rate=100, given=["A"])
    pairs = graph.pairs.query("edge or q_value <= 0.05")
    np.testing.assert_allclose(np.sort(shown["Strength"]), np.sort(pairs["strength"]), rtol=1e-3)
    assert "At 8 to 13 Hz, allowing for A" in words(app)
    movements = shown.set_index(["Series", "Linked with"])["Movement"]
    assert (movements["D", "E"], movements["E", "F"]) == ("Together", "Opposite")


def test_the_var_shows_its_arrows_and_says_what_they_and_the_sliders_are_not():
    frame = pd.DataFrame(noise(500, 3), columns=list("ABC"))
    frame["A"] += 0.8 * frame["C"].shift(2, fill_value=0)
    app = exploring(frame)
    app.selectbox(key="method").set_value("var")
    arrows = on_tab(app, "explore", "Edges").dataframe[1].value
    assert arrows.iloc[:, :3].to_numpy().tolist() == [["C", "A", 2]] and "prediction, not cause" in words(app)
    for slider in (app.slider(key="alpha"), app.select_slider(key="eps")):
        assert slider.disabled and "not used by VAR" in slider.label


def test_the_two_sided_model_is_scored_against_its_own_truth():
    data = sg.simulate_two_sided(512, series=12)
    app = opened(source="synthetic", model="two-sided", size=12, n=512)
    assert metrics(app, "F1") == [f"{sg.compare(sg.fit(data), data.truth).f1:.2f}"]


def test_edges_sure_and_main_draw_what_the_table_of_pairs_says():
    pairs = sg.fit(sg.example("stocks"), lam=0.1).pairs
    sure = pairs["q_value"] <= 0.05
    app = opened(lam=0.1)
    lines = network(app)[1]
    dashed = {pair for pair, style in lines.items() if style.get("type") == "dashed"}
    assert dashed and dashed == named(pairs[sure & ~pairs["edge"]])
    assert {pair for pair, style in lines.items() if style["opacity"] < 0.5} == named(pairs[~sure & pairs["edge"]])
    assert f"draws {pairs['edge'].sum()} edges" in words(app) and f"{sure.sum()} links are sure" in words(app)
    for show, chosen in (("sure", sure), ("main", pairs["main"])):
        ran(app.segmented_control(key="show").set_value(show))
        assert set(network(app)[1]) == named(pairs[chosen]) and address(app)["show"] == show
        np.testing.assert_allclose(np.sort(app.dataframe[0].value["q-value"]), np.sort(pairs["q_value"][chosen]))


def test_the_figures_do_not_wait_for_the_test(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(fit, "PATIENCE_SECONDS", 60)
        patch.setattr(view, "TEST_PATIENCE_SECONDS", None)
        patch.setattr(work, "finish", lambda: None)
        app = opened(seed=78, **SMALL_VAR)
    assert "still to come" in words(app) and network(app)[1] and "q-value" not in app.dataframe[0].value
    assert "sure" in words(ran(app)) and "q-value" in app.dataframe[0].value


def test_a_series_in_focus_has_its_own_neighbourhood_and_table():
    pairs = sg.fit(sg.example("stocks")).pairs.query("edge or q_value <= 0.05")
    own = pairs[(pairs["source"] == "XOM") | (pairs["target"] == "XOM")]
    own = own.set_axis(own["source"].where(own["source"] != "XOM", own["target"]))
    app = opened(node="XOM")
    table = app.dataframe[0].value.set_index("Linked with")
    assert network(app)[0] == {"XOM", *own.index} == {"XOM", *table.index} and "<b>XOM</b>" in str(
        json.loads(drawn(app)["heatmap"]["figure"])["layout"]["annotations"]
    )
    np.testing.assert_allclose(
        table.loc[own.index, ["Strength", "95% from", "95% to", "q-value"]], own[["strength", "low", "high", "q_value"]]
    )
    assert len(network(click(app, "All series"))[0]) == 20


def test_a_series_without_links_offers_no_neighbour_to_click():
    # One band shows only what the fit drew, which at this λ is nothing.
    app = opened(node="x1", lam=1, band=1, density=0, **SMALL_VAR)
    assert "x1 has 0 edges." in [text.value.replace("\\", "") for text in app.markdown]


def test_many_series_open_on_their_groups_but_an_old_link_shows_them_all(monkeypatch):
    monkeypatch.setattr(view, "_CROWD", 10)
    assert network(opened(**SMALL_VAR))[0] == {"Cluster 1", "Cluster 2"}
    assert network(opened(open='["Cluster 2"]', **SMALL_VAR))[0] == {f"x{number}" for number in range(9, 17)}
    old = opened(v=1, **SMALL_VAR)
    assert len(network(old)[0]) == 16 and "Weight" in old.dataframe[0].value and address(old)["v"] == "2"


def test_a_twin_is_dropped_in_one_click():
    frame = linked_frame()
    app = exploring(frame.assign(twin=frame["A"] + 0.01 * noise(len(frame), 1)[:, 0]))
    assert "near-duplicates" in alerts(app)
    assert "near-duplicates" not in alerts(click(app, "Drop twin")) and network(app)[0] == set(frame)


def test_a_doubt_about_the_transform_is_settled_in_one_click():
    app = exploring(1000 + 0.2 * linked_frame(600).cumsum())
    assert "Set “What to analyse”" in alerts(app)
    before = metrics(app, "Edges"), words(app)
    ran(app.button(key="remedy_transform").click())
    assert "What to analyse" not in alerts(app) and "files_transform" in address(app)
    assert (metrics(app, "Edges"), words(app)) != before
