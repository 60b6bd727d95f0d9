"""The Study page, without a browser."""

from tests.pages.driving import click, opened


def test_a_small_study_of_ones_own():
    app = opened("study", study="own")
    app.multiselect[0].set_value([64])
    app.number_input[0].set_value(1)
    assert app.dataframe.values == [] and click(app, "Run").dataframe[0].value.shape == (7, 1)
