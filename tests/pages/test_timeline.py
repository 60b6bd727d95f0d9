"""The Timeline page, without a browser."""

import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.graph.fit import Fitter
from tests.helpers import noise
from tests.pages.driving import address, alerts, click, figures, metrics, on_tab, opened, ran, spec, uploaded

AROUND_2020 = {"timeline_from": 2018, "timeline_to": 2021, "step": 250}


def words(app):
    return " ".join(text.value for text in [*app.markdown, *app.caption]).replace("\\", "").replace("\u2060", "")


def test_the_page_shows_the_windows_of_rolling_and_names_the_crash():
    app = on_tab(opened("timeline", **AROUND_2020), "timeline", "Windows")
    expected, shown = sg.rolling(sg.example(start="2018", end="2021"), step=250).windows, app.dataframe[0].value
    pd.testing.assert_frame_equal(shown[list(expected)], expected)
    assert list(shown["within"] + shown["between"]) == pytest.approx(list(expected["connectedness"]))
    assert shown["end"][shown["volatility"].idxmax()].year == 2020
    assert f"{expected['connectedness'].max():.0%}" in words(app) and "count less in the fit" in words(app)
    figure = spec(figures(app)[0])
    assert "Mar 2020" in [label["text"] for label in figure["layout"]["annotations"]]


def test_the_first_view_has_no_warning_and_opens_at_a_dated_peak():
    app = opened("timeline")
    peaks = {
        label["text"]: label["x"] for label in spec(figures(app)[0])["layout"]["annotations"] if label["yref"] == "y"
    }
    assert {"2008", "2020"} <= peaks.keys() and "peaked around" in words(app)
    assert not alerts(app) and "warning" not in words(app)
    assert any(end[:10] in app.select_slider(key="at").label for end in peaks.values())
    old = opened("timeline", v=1, timeline_to=1992)
    assert "1990-01-03" in words(old) and address(old)["windows"] == "200" and "warnings for" in words(old)


def test_stepping_and_playing_cost_no_fit(monkeypatch):
    app = opened("timeline", **AROUND_2020)
    monkeypatch.delattr(Fitter, "graph")
    ran(app.select_slider(key="at").set_value(3))
    assert address(app)["at"] == "4" and "2020-12" in app.select_slider(key="at").label
    assert click(app, "Play").button(key="play").label == "Pause" and app.select_slider[0].value == 0
    assert click(app, "Pause").button(key="play").label == "Play"


def test_two_windows_open_in_compare_with_the_same_graphs():
    app = opened("timeline", at=3, **AROUND_2020)
    edges = on_tab(app, "timeline", "Windows").dataframe[0].value["edges"]
    click(on_tab(app, "timeline", "Compare two windows"), "Open in Compare")
    assert metrics(app, "Edges") == [str(edges[1]), str(edges[2])] and "(p " in words(app)


def test_bad_windows_are_explained_and_leave_the_controls_in_reach():
    for link, message in (({"window": 12}, "too short"), ({"window": 9999}, "longer than"), ({"step": 1}, "“Step”")):
        app = opened("timeline", **link)
        assert message in alerts(app) and app.number_input(key="window")


def test_the_window_outlasts_the_dry_spells_of_the_weather():
    app = opened("timeline", source="weather", step=1500, timeline_lam=0.2)
    assert not app.error and app.number_input(key="window").value > 250


def test_other_data_gets_no_words_from_finance_and_a_stuck_series_is_named():
    frame = pd.DataFrame(noise(240, 4), columns=list("abcd"))
    frame["b"] += 2 * frame["a"]
    app = uploaded(frame.to_csv(index=False).encode())
    app.session_state["settings"]["step"] = 60
    ran(app.switch_page("pages/timeline.py"))
    assert "4 windows" in words(app) and not {"volatility", "crisis", "sector"} & set(words(app).split())
    frame.loc[55:125, "c"] = 0.5
    app = uploaded(frame.to_csv(index=False).encode())
    app.session_state["settings"]["step"] = 60
    assert "rows 61 to 120" in alerts(ran(app.switch_page("pages/timeline.py"))) and "column c" in alerts(app)
