"""The Compare page, without a browser."""

import numpy as np
import pandas as pd

import sglsp_core as sg
from tests.helpers import noise
from tests.pages.driving import SMALL_VAR, click, metrics, on_tab, opened, uploaded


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
