"""What all pages share, without a browser: links, messages and awkward data."""

import numpy as np
import pandas as pd
import pytest

from sglsp_core.dashboard.shell.messages import literal, without_advice_on, worded
from sglsp_core.dashboard.shell.router import PAGES
from tests.helpers import HOSTILE_NAMES, linked_frame, noise
from tests.pages.driving import alerts, figures, metrics, on_tab, opened, uploaded

TABS = {
    "explore": ["Choice of λ", "Edges", "Series", "Notes", "Export"],
    "data": ["Plots", "Preview", "Pick series and dates", "Holes", "Groups, places and links"],
    "compare": ["Heatmaps", "Difference", "Networks", "Where they disagree"],
}


@pytest.mark.parametrize("page", PAGES)
def test_each_page_opens_on_figures_and_no_warning(page):
    app = opened(page, **({"source": "synthetic", "clusters": 1} if page == "timeline" else {}))
    assert len(figures(app)) >= (1 if page == "study" else 2) and not alerts(app)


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
            assert tab != tabs[0] or figures(app) or app.metric or app.error


@pytest.mark.parametrize(
    "link",
    [{"n": 10**9}, {"lam": "nan"}, {"alpha": 2}, {"method": "![a](b)"}, {"bands": "4.5"},
     {"keep": "[" * 5000}, {"keep": '["ZZZ"]'}, {"node": "ZZZ"}, {"tickers": "../x"}, {"start": "soon"},
     {"other": 1}, {"v": 3}, {"source": "upload"}, {"source": "yahoo"}],
    ids=lambda link: str(link)[:20],
)  # fmt: skip
def test_a_bad_link_is_explained_and_the_example_shown(link):
    app = opened(**link)
    assert len(app.warning) == 1 and len(alerts(app)) < 400 and metrics(app, "Edges") == metrics(opened(), "Edges")


def test_markdown_in_names_is_disarmed():
    assert literal("![a](b) $x$ *y*") == r"\!\[a\]\(b\) \$x\$ \*y\*"
    assert literal(":smile: www.a.com a@b.c a->b").count("\u2060") == 4


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("Set max_gap to fill less.", "Set “Longest gap to keep” to fill less."),
        ("Set day_first to true or false.", "Set “Order of dates” to “Day first” or “Month first”."),
        ("Set bands (M) to 3 or fewer.", "Set M to 3 or fewer."),
        ("With lam = 0 there is none. Give lam a value.", "With λ = 0 there is none. Give λ a value."),
        ("Leave standardize on, or try prewhiten=False.", "Leave “Standardise” on, or try “Prewhiten” = off."),
        ("given names Z, which the data lacks.", "“Known drivers” names Z, which the data lacks."),
        ('Column "set max_gap" is a table of missing gaps in lam and bands.', None),
    ],
)
def test_messages_name_controls_and_leave_plain_words_and_users_names_alone(said, shown):
    assert worded(said) == (shown or said)


def test_advice_on_a_control_that_is_not_there_is_left_out():
    note = "Kept 9 rows. Set gaps to drop-series, or set max_gap to fill more."
    assert without_advice_on(["max_gap"], note) == "Kept 9 rows. Set gaps to drop-series."
    assert without_advice_on(["gaps", "max_gap"], note) == "Kept 9 rows." and without_advice_on(["by"], note) == note
