"""The Study page, without a browser."""

from pathlib import Path

import pandas as pd
import pytest

from sglsp_core.dashboard.study.panels import _verdict
from sglsp_core.study.design import MODELS
from tests.pages.driving import click, figures, opened, ran, spec

RELEASED = Path(__file__).parents[1] / "study" / "version_1.jsonl"


@pytest.mark.parametrize("model", ["var", "two-sided"])
def test_a_small_study_of_ones_own(model):
    app = opened("study", study="own")
    app.selectbox[0].set_value(model)
    app.selectbox[1].set_value(8)
    app.multiselect[0].set_value([64])
    app.number_input[0].set_value(1)
    assert app.dataframe.values == [] and click(app, "Run").dataframe[0].value.shape == (8, 1)
    assert f"8 raw series of {MODELS[model]}" in app.main.caption[0].value


def test_a_file_of_release_1_opens():
    app = opened("study", study="own")
    ran(app.file_uploader[0].set_value(("old.jsonl", RELEASED.read_bytes(), "application/json")))
    assert app.dataframe[0].value.loc["SGLSP"].item() == pytest.approx((0.6866 + 0.5909) / 2, abs=1e-3)
    assert not any("is ahead" in text.value for text in app.markdown)


def test_the_verdict_names_a_leader_only_beyond_two_standard_errors():
    rows = [("default", n, 0.8, 0.01) for n in (64, 128, 256)]
    rows += [("var", 64, 0.9, 0.01), ("var", 128, 0.82, 0.01), ("var", 256, 0.7, 0.01)]
    said = _verdict(pd.DataFrame(rows, columns=["approach", "n", "f1", "f1_se"]))
    assert "VAR is ahead at n = 64; they are level at n = 128; our default is ahead at n = 256" in said


def test_the_papers_figure_comes_first_and_the_rest_is_a_choice():
    def lines(app):
        return [line["name"] for line in spec(figures(app)[0])["data"]]

    app = opened("study")
    assert len(figures(app)) == 1 and lines(app) == ["SGLSP", "SGL", "SGSCAD", "IID", "GMS"]
    assert lines(ran(app.segmented_control(key="approaches").set_value("practice")))[1:] == ["Our default", "VAR"]
    assert lines(ran(app.selectbox(key="score").set_value("error"))) == ["SGLSP with BIC"]
    assert len(lines(opened("study", v=1))) == 8
