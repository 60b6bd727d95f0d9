"""The Compare page, without a browser."""

import json
import time

import numpy as np
import pandas as pd

import sglsp_core as sg
from sglsp_core.dashboard.compare import verdict as verdicts
from tests.helpers import noise
from tests.pages.driving import SMALL_VAR, address, click, metrics, on_tab, opened, ran, uploaded


def verdict(app):
    return next(text.value for text in app.markdown if text.value.startswith("#####")).replace("\\", "")


def comparing(values):
    app = uploaded(pd.DataFrame(values, columns=list("abcdef")[: values.shape[1]]).to_csv(index=False).encode())
    return ran(app.switch_page("pages/compare.py"))


def test_compare_holds_both_sides_to_the_same_edges():
    left, right = map(int, metrics(opened("compare"), "Edges"))
    assert left > right and metrics(opened("compare", same_edges=1), "Edges") == [str(right)] * 2


def test_compare_two_periods():
    app = click(opened("compare"), "2019 against 2020")
    frame = sg.example(start="2019", end="2020").frame
    assert metrics(app, "Edges") == [str(len(sg.fit(frame.loc[year]).edges)) for year in ("2019", "2020")]
    assert "Lag 0, right" in on_tab(app, "compare", "Where they disagree").dataframe[0].value
    assert "more closely from 2020-01-02 to 2020-12-31" in verdict(app)
    assert metrics(ran(app.switch_page("pages/explore.py")), "Edges") == [str(len(sg.fit(sg.example()).edges))]


def test_a_change_is_tested_as_in_python_and_its_pairs_are_listed():
    values = noise(600, 6)
    values[:300, 1] += values[:300, 0]
    values[300:, 3] += values[300:, 2]
    app = click(comparing(values), "First half against second")
    assert "changed by more than chance (p ≤ 0.005), and 2 pairs stand out" in verdict(app)
    for heatmap in app.get("bidi_component"):
        assert "Changed beyond chance: 1" in json.loads(heatmap.proto.json)["figure"]
    listed, expected = on_tab(app, "compare", "What changed").dataframe[0].value, sg.change(values[:300], values[300:])
    assert set(listed["Series"] + listed["Linked with"]) == {"ab", "cd"}
    assert np.allclose(listed.iloc[:, 2:5], expected.edges.iloc[:, 2:])


def test_the_test_can_be_cancelled_and_overlapping_periods_are_explained(monkeypatch):
    def endless(fitters, progress):
        while True:
            progress(0.5, "")
            time.sleep(0.01)

    with monkeypatch.context() as patch:
        patch.setattr(verdicts, "assess_change", endless)
        patch.setattr("sglsp_core.dashboard.shell.work.finish", lambda: None)
        app = opened("compare", left_last_row=245, right_first_row=6, right_last_row=250, **SMALL_VAR)
        assert len(metrics(app, "Edges")) == 2 and "cancelled" in verdict(click(app, "Cancel"))
    assert "overlap too much" in click(app, "Start again").info[0].value


def test_compare_starts_from_the_tuning_of_explore():
    app = opened(method="sgl", lam=0.2, bands=2, **SMALL_VAR)
    edges = metrics(app, "Edges")
    assert metrics(ran(app.switch_page("pages/compare.py")), "Edges")[1:] == edges
    assert address(app)["right_lam"] == "0.2" and "left_lam" not in address(app)


def test_with_and_without_the_market():
    app = click(opened("compare"), "With and without the market")
    whole, rest = (sg.fit(sg.example(), factors=count) for count in (0, 1))
    assert f"the market leaves {len(sg.compare(whole, rest).shared)} of {len(whole.edges)} edges" in verdict(app)


def test_compare_with_the_truth():
    app = click(opened("compare", same_edges=1, **SMALL_VAR), "SGLSP against the truth")
    assert metrics(app, "Edges") == [str(sg.simulate_var(256, clusters=2).truth.sum().sum() // 2)] * 2
    for tab in ("Networks", "Where they disagree", "Precision and recall"):
        on_tab(app, "compare", tab)
    assert len(app.get("plotly_chart")) == 1


def test_the_table_of_disagreements_shows_why_iid_misses_a_lagged_link():
    values = noise(1000, 4)
    values[:, 1] += np.roll(values[:, 0], 1)
    app = comparing(values)
    assert verdict(app).startswith("##### SGLSP predicts better") and "IID 0%" in verdict(app)
    row = on_tab(app, "compare", "Where they disagree").dataframe[0].value.iloc[0]
    assert list(row[:3]) == ["a", "b", "SGLSP"] and abs(row["Lag 0"]) < 0.1 and row.filter(like="Band").min() > 0.55
