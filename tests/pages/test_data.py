"""The Data page, without a browser."""

import numpy as np
import pandas as pd

from tests.helpers import linked_frame
from tests.pages.driving import alerts, click, metrics, on_tab, opened, ran, uploaded
from tests.series.fake_yahoo import install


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
