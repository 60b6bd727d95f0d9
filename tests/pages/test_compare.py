"""The Compare page, without a browser."""

import json
import time

import numpy as np
import pandas as pd

import sglsp_core as sg
from sglsp_core.dashboard.compare import verdict as verdicts
from tests.helpers import noise
from tests.pages.driving import SMALL_VAR, address, click, figures, metrics, on_tab, opened, ran, uploaded


def verdict(app):
    return (
        next(text.value for text in app.markdown if text.value.startswith("#####"))
        .replace("\\", "")
        .replace("\u2060", "")
    )


def how(app):
    return app.main.caption[-1].value.replace("\\", "").replace("\u2060", "")


def comparing(values):
    app = uploaded(pd.DataFrame(values, columns=list("abcdef")[: values.shape[1]]).to_csv(index=False).encode())
    return ran(app.switch_page("pages/compare.py"))


def test_the_recommendation_is_about_the_graphs_on_screen():
    app, stocks = opened("compare"), sg.example()
    iid, sglsp = (sg.fit(stocks, method) for method in ("iid", "sglsp"))
    own = sg.compare(iid, sglsp).only_graph.merge(iid.pairs)
    assert f"IID alone has {len(own)} edges ({(own['q_value'] <= 0.05).sum()} sure)" in verdict(app)
    assert verdict(app).startswith("##### Use SGLSP") and f"{sg.predictability(stocks, iid).mean():.1%}" in how(app)
    thinned = opened("compare", same_edges=1)
    assert metrics(thinned, "Edges") == [str(len(sglsp.edges))] * 2 and "Use " not in verdict(thinned)
    assert f"left side explains {sg.predictability(stocks, iid).mean():.1%}" not in how(thinned)


def test_nothing_is_recommended_among_unrelated_series_or_equal_graphs():
    app = comparing(noise(500, 6))
    assert "Neither side finds an edge" in verdict(app)
    app.session_state["settings"]["left_lam"] = 1e-5
    assert verdict(ran(app)).startswith("##### Use SGLSP") and "(none sure)" in verdict(app)
    assert "nearly agree" in verdict(opened("compare", left_method="sglsp", **SMALL_VAR))


def test_compare_two_periods():
    app = click(opened("compare"), "2019 against 2020")
    frame = sg.example(start="2019", end="2020").frame
    assert metrics(app, "Edges") == [str(len(sg.fit(frame.loc[year]).edges)) for year in ("2019", "2020")]
    assert "Lag 0, right" in on_tab(app, "compare", "Where they disagree").dataframe[0].value
    assert "more closely from 2020-01-02 to 2020-12-31: a typical pair's coherence was 0.4" in verdict(app)
    assert metrics(ran(app.switch_page("pages/explore.py")), "Edges") == [str(len(sg.fit(sg.example()).edges))]


def test_a_change_is_tested_as_in_python_and_its_pairs_are_listed():
    values = noise(600, 6)
    values[:300, 1] += values[:300, 0]
    values[300:, 3] += values[300:, 2]
    app = click(comparing(values), "First half against second")
    assert all(words in verdict(app) for words in ("chance (p ≤ 0.005)", "a–b grew weaker", "c–d grew stronger"))
    for heatmap in app.get("bidi_component"):
        assert "Changed beyond chance: 1" in json.loads(heatmap.proto.json)["figure"]
    listed, expected = on_tab(app, "compare", "What changed").dataframe[0].value, sg.change(values[:300], values[300:])
    assert set(listed["Series"] + listed["Linked with"]) == {"ab", "cd"}
    assert np.allclose(listed["p-value"], expected.edges["p_value"])
    assert np.allclose(listed.filter(like="Strength").max(axis=1), 0.5**0.5, atol=0.07)


def test_the_counts_of_a_change_say_that_they_ignore_the_thinning():
    app = click(opened("compare", same_edges=1), "2019 against 2020")
    assert len(set(metrics(app, "Edges"))) == 1 and "before either was thinned" in how(app)


def test_the_figures_do_not_wait_for_the_test_and_overlapping_periods_are_explained(monkeypatch):
    def endless(fitters, progress):
        while True:
            progress(0.5, "")
            time.sleep(0.01)

    with monkeypatch.context() as patch:
        patch.setattr(verdicts, "assess_change", endless)
        patch.setattr("sglsp_core.dashboard.shell.work.finish", lambda: None)
        app = opened("compare", left_last_row=245, right_first_row=6, right_last_row=250, **SMALL_VAR)
        assert len(figures(app)) == 2 and "Testing whether" in verdict(app)
    assert "overlap too much" in verdict(ran(app))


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
    assert len(figures(app)) == 1


def test_the_table_of_disagreements_shows_why_iid_misses_a_lagged_link():
    values = noise(1000, 4)
    values[:, 1] += np.roll(values[:, 0], 1)
    app = comparing(values)
    assert verdict(app).startswith("##### Use SGLSP: it predicts better") and "1 edge (1 sure)" in verdict(app)
    row = on_tab(app, "compare", "Where they disagree").dataframe[0].value.iloc[0]
    assert list(row[:3]) == ["a", "b", "SGLSP"] and abs(row["Lag 0"]) < 0.1 and row.filter(like="Band").min() > 0.55
