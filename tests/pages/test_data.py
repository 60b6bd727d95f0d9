"""The Data page, without a browser."""

from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

from sglsp_core.dashboard.shell.choices.source import CORRECTIONS
from sglsp_core.dashboard.shell.labels import CONTROLS
from sglsp_core.series.reader import ReadOptions
from tests.helpers import linked_frame
from tests.pages.driving import address, alerts, click, dropped, figures, metrics, on_tab, opened, ran, spec, uploaded
from tests.series.fake_yahoo import install


def test_a_guess_can_be_corrected_and_a_failed_upload_loses_nothing():
    prices = np.exp(linked_frame().cumsum() / 100).set_axis(pd.bdate_range("2020", periods=400, name="Date"))
    app = uploaded(prices.to_csv().encode())
    app.session_state["corrections"] = True
    assert (
        metrics(ran(app), "Rows") == ["399"]
        and app.selectbox(key="read_transform").value == "Guess: Relative changes (log)"
    )
    assert metrics(ran(app.selectbox(key="read_transform").set_value("The values as they are")), "Rows") == ["400"]
    on_tab(app, "data", "Pick series and dates")
    app.multiselect(key="drop").set_value(["B"])
    app.date_input(key="upload_end").set_value(prices.index[99].date())
    assert metrics(on_tab(app, "data", "Pick series and dates"), "Rows") + metrics(app, "Series") == [
        "100",
        "5",
    ]
    uploaded(b"\x00\x01\x02", "broken.xlsx", app, "Replace")
    assert "broken.xlsx" in alerts(app) and metrics(app, "Rows") == ["100"]


def test_a_late_starter_is_kept_and_holes_in_disguise_are_shown_beside_its_own():
    frame = linked_frame()
    frame.loc[:199, "F"], frame.loc[300:339] = np.nan, 0
    app = on_tab(uploaded(frame.to_csv(index=False).encode()), "data", "Holes")
    assert [metrics(app, label) for label in ("Rows", "Series", "Holes")] == [["400"], ["6"], ["18%"]]
    lanes = spec(figures(app)[0])["layout"]["yaxis"]["ticktext"]
    assert lanes == [*(f"{name}: 10%" for name in "ABCDE"), "F: 60%"]


def test_yahoo_by_form_and_by_link(monkeypatch, tmp_path):
    yahoo = install(monkeypatch, tmp_path)
    yahoo.unknown.add("NOPE")
    app = opened("data")
    ran(app.segmented_control(key="form").set_value("yahoo"))
    app.text_area(key="typed_tickers").set_value("aapl, msft\nxom nope")
    click(app, "Download")
    assert metrics(app, "Series") == ["3"] and any("NOPE" in text.value for text in app.markdown)
    link = address(app)

    yahoo.offline = True
    app.text_area(key="typed_tickers").set_value("KO PEP")
    assert "still in use" in alerts(click(app, "Download")) and metrics(app, "Series") == ["3"]
    assert metrics(opened("data", **link), "Series") == ["3"]
    yahoo.offline = False
    app.text_area(key="typed_tickers").set_value("aapl msft")
    app.checkbox(key="typed_weekly").check()
    assert metrics(click(app, "Download"), "One row") == ["1 week"] and address(app)["weekly"] == "1"
    asked = len(yahoo.asked)
    click(app, "Download")
    assert len(yahoo.asked) == asked
    click(app, "Refresh")
    assert len(yahoo.asked) > asked
    assert metrics(click(app, "The paper's 97 stocks"), "Series") + metrics(app, "Sectors") == ["97", "11"]


def dated(names, seed=0):
    return (
        linked_frame(names=names, seed=seed)
        .set_axis(pd.bdate_range("2020", periods=400, name="Date"))
        .to_csv()
        .encode()
    )


def groups_shown(app):
    return list(on_tab(app, "data", "Groups, places and links").dataframe[0].value["Group"])


def test_groups_come_with_their_data_stay_when_files_are_added_and_go_when_it_is_replaced():
    app = ran(opened("data").segmented_control(key="form").set_value("upload"))
    dropped(app, {"sectors.csv": b"ticker,sector\nT,Phones\nKO,Drinks\n", "prices.csv": dated(["T", "KO"])})
    assert groups_shown(app) == ["Phones", "Drinks"] and not alerts(app)
    dropped(app, {"better.csv": b"name,group\nT,Calls\nKO,Cola\n"})
    assert groups_shown(dropped(app, {"more.csv": dated(["X"], seed=1)})) == ["Calls", "Cola"]
    assert groups_shown(click(app, "Add")) == ["Calls", "Cola", "Other"]
    assert metrics(dropped(app, {"air.csv": dated(["T", "RH"])}, "Cancel"), "Series") == ["3"]
    assert groups_shown(dropped(app, {"air.csv": dated(["T", "RH"])}, "Replace")) == ["", ""]


def test_parts_are_suggested_and_then_respected():
    frame = linked_frame().assign(subject=np.repeat(["ann", "bob", "cy", "di"], 100), beep=np.tile(range(100), 4))
    content = frame.to_csv(index=False).encode()
    app = click(uploaded(content), "Split by subject")
    assert metrics(app, "Parts") == ["4"] and address(app)["by"] == "subject"
    assert [box.options[1] for box in app.selectbox if box.label == "Part to plot"] == ["Part 2 of 4: bob"]
    ran(on_tab(app, "data", "Pick series and dates").multiselect(key="keep").set_value(["A", "B"]))
    preview = on_tab(app, "data", "Preview").dataframe[0].value
    assert preview.shape == (400, 2) and preview.index[100][0] == "bob"
    assert metrics(uploaded(content, app=opened("data", by="subject")), "Parts") == ["4"]


def test_hourly_rows_can_be_split_by_day():
    frame = linked_frame(240).set_axis(pd.date_range("2020", periods=240, freq="h", name="Time"))
    app = uploaded(frame.to_csv().encode())
    app.session_state["corrections"] = True
    assert ran(app).selectbox(key="read_by").value == "Guess: Do not split"
    app = ran(app.selectbox(key="read_by").set_value("Each day"))
    assert metrics(app, "Parts") == ["10"] and address(app)["by"] == "day"


def test_every_option_of_the_reader_has_a_name_in_links_and_a_label():
    options = {field.name for field in fields(ReadOptions)} - {"series"}
    assert options == CORRECTIONS.keys() and options - CONTROLS.keys() == {"start", "end"}


def test_the_other_sources():
    app = click(opened(), "Try the weather example")
    assert address(app)["source"] == "weather" and metrics(opened("data", **address(app)), "Series") == ["18"]
    assert metrics(opened("data", source="synthetic", model="two-sided", size=9, n=128), "Series") == ["9"]


def test_places_and_known_links_come_with_the_series_or_later():
    app = ran(opened("data").segmented_control(key="form").set_value("upload"))
    files = {"links.csv": b"source,target\nB,A\nC,Z\n", "map.csv": b"name,x,y\nA,0,1\nB,2,3\nC,4,7\n"}
    assert "no series" in alerts(dropped(app, files))
    dropped(app, {"wells.csv": dated(list("ABC"))})
    assert "not in the data: Z" in app.success[0].value.replace("\\", "") and not alerts(app)
    table = on_tab(app, "data", "Groups, places and links").dataframe[0].value
    assert table[["Group", "y", "Known links"]].to_numpy().T.tolist() == [[""] * 3, [1, 3, 7], [1, 1, 0]]
    app.file_uploader(key="links_file").set_value(("bare.txt", b"A,C\nC,B\n", "text/plain"))
    app.session_state["settings"]["drop"] = ("B",)
    assert list(on_tab(app, "data", "Groups, places and links").dataframe[0].value["Known links"]) == [1, 1]


@pytest.mark.parametrize("step", ["D", "h", None])
def test_a_stretch_marked_as_bad_becomes_a_hole_and_can_be_unmarked(step):
    frame = linked_frame()
    frame = frame.set_axis(pd.date_range("2020", periods=400, freq=step, name="Time")) if step else frame
    app = on_tab(uploaded(frame.to_csv(index=bool(step)).encode()), "data", "Holes")

    def mark(first, last, series):
        fields = {"D": app.date_input, "h": app.datetime_input, None: app.number_input}[step]
        for field, row in zip(fields, (first, last), strict=True):
            field.set_value(row + 1 if not step else frame.index[row].date() if step == "D" else frame.index[row])
        app.multiselect[0].set_value(series)
        next(button for button in app.button if button.label == "Mark as bad").click()
        return on_tab(app, "data", "Holes")

    assert "Nothing was marked" in alerts(mark(0, 399, [])) and not metrics(app, "Holes")
    assert metrics(mark(100, 219, ["B"]), "Holes") == ["5%"]
    shown = on_tab(app, "data", "Preview").dataframe[0].value
    assert np.argwhere(shown.isna()).tolist() == [[row, 1] for row in range(100, 220)]
    assert not metrics(click(on_tab(app, "data", "Holes"), "Unmark"), "Holes")
