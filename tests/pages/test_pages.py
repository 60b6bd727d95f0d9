"""Every page without a browser: links, states and awkward data."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import sglsp_core as sg
from sglsp_core.common.files import APP_FOLDER
from sglsp_core.dashboard.shell.messages import literal
from sglsp_core.dashboard.shell.router import PAGES
from sglsp_core.estimate.methods import METHODS
from sglsp_core.estimate.solving.solvers import SOLVERS
from tests.helpers import HOSTILE_NAMES, linked_frame, noise
from tests.series.fake_yahoo import install

TABS = {
    "explore": ["Choice of λ", "Edges", "Series", "Notes", "Export"],
    "data": ["Plots", "Preview", "Pick series and dates", "Groups"],
    "compare": ["Heatmaps", "Difference", "Networks", "Where they disagree"],
}
SMALL_VAR = {"source": "synthetic", "clusters": 2, "n": 256}


def ran(app):
    app = app.run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def opened(page="explore", **link):
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120)
    app.query_params.update({name: str(value) for name, value in link.items()})
    return ran(app if page == "explore" else app.switch_page(f"pages/{page}.py"))


def on_tab(app, page, tab):
    app.session_state[f"{page}_tab"] = tab
    return ran(app)


def uploaded(content, name="mine.csv", app=None):
    app = app or opened("data")
    ran(app.segmented_control(key="form").set_value("upload"))
    return ran(app.file_uploader(key="files").set_value([(name, content, "text/csv")]))


def metrics(app, label):
    return [metric.value for metric in app.metric if metric.label == label]


def alerts(app):
    return " ".join(alert.value for alert in [*app.warning, *app.error]).replace("\\", "").replace("\u2060", "")


def click(app, label):
    return ran(next(button for button in app.button if button.label == label).click())


@pytest.mark.parametrize("page", PAGES)
def test_each_page_opens_on_figures_and_no_warning(page):
    app = opened(page)
    assert len(app.get("plotly_chart")) >= 2 and not alerts(app)


@pytest.mark.parametrize(
    "frame",
    [
        linked_frame(names=HOSTILE_NAMES),
        pd.DataFrame(noise(200, 5)).add_prefix("noise"),
        linked_frame(8, "AB"),
        linked_frame(5, "AB"),
        linked_frame(names="A"),
        linked_frame(31, [f"a very long name of series {i}" for i in range(40)]),
        linked_frame().assign(
            twin=lambda frame: frame["A"], spike=1.0 * (np.arange(400) == 5), cycle=np.arange(400) % 2
        ),
        (linked_frame() * [1e-9, 1e9, 1, 1, 1, 1])
        .set_axis(pd.date_range("2020", periods=400, freq="s", name="time"))
        .reset_index(),
    ],
    ids=[
        "hostile names",
        "noise",
        "8 rows",
        "5 rows",
        "one series",
        "wide",
        "degenerate",
        "units and seconds",
    ],
)
def test_no_page_or_tab_fails_on_awkward_data(frame):
    app = uploaded(frame.to_csv(index=False).encode())
    for page, tabs in TABS.items():
        app.switch_page(f"pages/{page}.py")
        for tab in tabs:
            app.session_state["edge to inspect"] = (0, 1) if tab == tabs[0] else None
            on_tab(app, page, tab)
        assert app.get("plotly_chart") or app.metric or app.error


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


@pytest.mark.parametrize(
    "link",
    [{"n": 10**9}, {"lam": "nan"}, {"alpha": 2}, {"method": "![a](b)"}, {"bands": "4.5"},
     {"keep": "[" * 5000}, {"keep": '["ZZZ"]'}, {"node": "ZZZ"}, {"tickers": "../x"}, {"start": "soon"},
     {"other": 1}, {"v": 2}, {"source": "upload"}, {"source": "yahoo"}],
    ids=lambda link: str(link)[:20],
)  # fmt: skip
def test_a_bad_link_is_explained_and_the_example_shown(link):
    app = opened(**link)
    assert len(app.warning) == 1 and len(alerts(app)) < 400 and metrics(app, "Edges") == metrics(opened(), "Edges")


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
    assert alerts(app) == "the search began" and len(app.get("plotly_chart")) == 2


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


def test_compare_holds_both_sides_to_the_same_edges():
    left, right = map(int, metrics(opened("compare"), "Edges"))
    assert left > right and metrics(opened("compare", same_edges=1), "Edges") == [str(right)] * 2


def test_compare_two_periods():
    app = click(opened("compare"), "2019 against 2020")
    frame = sg.example(start="2019", end="2020").frame
    assert metrics(app, "Edges") == [str(len(sg.fit(frame.loc[year]).edges)) for year in ("2019", "2020")]
    assert "Lag 0, right" in on_tab(app, "compare", "Where they disagree").dataframe[0].value


def test_compare_with_the_truth():
    app = click(opened("compare", same_edges=1, **SMALL_VAR), "SGLSP against the truth")
    assert metrics(app, "Edges") == [str(sg.simulate_var(256, clusters=2).truth.sum().sum() // 2)] * 2
    for tab in ("Networks", "Where they disagree", "Precision and recall"):
        on_tab(app, "compare", tab)
    assert len(app.get("plotly_chart")) == 1


def test_the_table_of_disagreements_shows_why_iid_misses_a_lagged_link():
    values = noise(1000, 4)
    values[:, 1] += np.roll(values[:, 0], 1)
    app = uploaded(pd.DataFrame(values, columns=["a", "b", "c", "d"]).to_csv(index=False).encode())
    row = on_tab(app.switch_page("pages/compare.py"), "compare", "Where they disagree").dataframe[0].value.iloc[0]
    assert list(row[:3]) == ["a", "b", "SGLSP"] and abs(row["Lag 0"]) < 0.1 and row.iloc[5:].min() > 0.55


def test_a_guess_can_be_corrected_and_a_failed_upload_loses_nothing():
    prices = np.exp(linked_frame().cumsum() / 100).set_axis(pd.bdate_range("2020", periods=400, name="Date"))
    app = uploaded(prices.to_csv().encode())
    app.session_state["corrections"] = True
    assert (
        metrics(ran(app), "Rows") == ["399"] and app.selectbox(key="read_transform").options[0] == "Guess: Log returns"
    )
    assert metrics(ran(app.selectbox(key="read_transform").set_value(1)), "Rows") == ["400"]
    on_tab(app, "data", "Pick series and dates")
    app.multiselect(key="drop").set_value(["B"])
    app.date_input(key="upload_end").set_value(prices.index[99].date())
    assert metrics(on_tab(app, "data", "Pick series and dates"), "Rows") + metrics(app, "Series") == [
        "100",
        "5",
    ]
    uploaded(b"\x00\x01\x02", "broken.xlsx", app)
    assert "broken.xlsx" in alerts(app) and metrics(app, "Rows") == ["100"]


def test_a_late_starter_comes_back_when_it_is_picked():
    frame = linked_frame()
    frame.loc[:199, "F"] = np.nan
    app = on_tab(uploaded(frame.to_csv(index=False).encode()), "data", "Pick series and dates")
    assert metrics(app, "Rows") + metrics(app, "Series") == ["400", "5"]
    ran(app.multiselect(key="keep").set_value(["A", "F"]))
    assert metrics(app, "Rows") + metrics(app, "Series") == ["200", "2"]


def test_yahoo_by_form_and_by_link(monkeypatch, tmp_path):
    yahoo = install(monkeypatch, tmp_path)
    yahoo.unknown.add("NOPE")
    app = opened("data")
    ran(app.segmented_control(key="form").set_value("yahoo"))
    app.text_area(key="typed_tickers").set_value("aapl, msft\nxom nope")
    click(app, "Download")
    assert metrics(app, "Series") == ["3"] and any("NOPE" in text.value for text in app.markdown)
    link = {name: value if isinstance(value, str) else value[0] for name, value in app.query_params.items()}

    yahoo.offline = True
    app.text_area(key="typed_tickers").set_value("KO PEP")
    assert "still in use" in alerts(click(app, "Download")) and metrics(app, "Series") == ["3"]
    assert metrics(opened("data", **link), "Series") == ["3"]
    yahoo.offline = False
    assert metrics(click(app, "The paper's 97 stocks"), "Series") + metrics(app, "Sectors") == ["97", "11"]


def test_a_small_study_of_ones_own():
    app = opened("study", study="own")
    app.multiselect[0].set_value([64])
    app.number_input[0].set_value(1)
    assert app.dataframe.values == [] and click(app, "Run").dataframe[0].value.shape == (7, 1)


@pytest.mark.parametrize("lesson", [1, 2, 3, 4, 5])
def test_lessons_bear_both_ends_of_their_sliders(lesson):
    app = opened("learn", lesson=lesson)
    for end in (0, -1):
        for slider in app.slider:
            slider.set_value(type(slider.value)((slider.min, slider.max)[end]))
        for slider in app.select_slider:
            slider.set_value(type(slider.value)(slider.options[end]))
        assert ran(app).get("plotly_chart") and not alerts(app)


def test_markdown_in_names_is_disarmed():
    assert literal("![a](b) $x$ *y*") == r"\!\[a\]\(b\) \$x\$ \*y\*"
    assert literal(":smile: www.a.com a@b.c a->b").count("\u2060") == 4
