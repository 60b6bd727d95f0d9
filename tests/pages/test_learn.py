"""The Learn page, without a browser."""

import pytest

from tests.pages.driving import alerts, opened, ran


@pytest.mark.parametrize("lesson", [1, 2, 3, 4, 5])
def test_lessons_bear_both_ends_of_their_sliders(lesson):
    app = opened("learn", lesson=lesson)
    for end in (0, -1):
        for slider in app.slider:
            slider.set_value(type(slider.value)((slider.min, slider.max)[end]))
        for slider in app.select_slider:
            slider.set_value(type(slider.value)(slider.options[end]))
        assert ran(app).get("plotly_chart") and not alerts(app)
