"""The Learn page, without a browser."""

import re

import numpy as np
import pytest

import sglsp_core as sg
from sglsp_core.dashboard.learn.lessons import LESSONS
from sglsp_core.study import experiments
from tests.pages.driving import address, alerts, click, figures, opened, ran, spec


def figure(app, side):
    return spec(figures(app)[side])


def numbers(app, pattern):
    text = " ".join(element.value for element in [*app.markdown, *app.caption])
    return [int(number) for number in re.search(pattern, text).groups()]


@pytest.mark.parametrize("lesson", LESSONS)
def test_lessons_bear_both_ends_of_their_sliders(lesson):
    app = opened("learn", lesson=lesson)
    for end in (0, -1):
        for slider in app.select_slider:
            slider.set_value(type(slider.value)(slider.options[end]))
        assert figures(ran(app)) and not alerts(app)


def test_sliders_survive_another_lesson_and_a_reload():
    app = ran(opened("learn").select_slider(key="chain_rows").set_value(200))
    app = click(click(app, "Next"), "Back")
    assert [page.select_slider(key="chain_rows").value for page in (app, opened("learn", **address(app)))] == [200, 200]


def test_the_chain_is_correlated_until_its_middle_is_taken_out():
    app = opened("learn", lesson=1)
    assert [len(figure(app, side)["layout"]["annotations"]) for side in (1, 3)] == [3, 2]
    before, after = numbers(app, r"correlation 0\.(\d+).*taken out: -?0\.(\d+)")
    assert before == pytest.approx(100 * 0.7**2, abs=5) and after < 6


def test_a_delay_shifts_the_wave_and_lowers_only_the_correlation():
    app = opened("learn", v=2, lesson=2)
    assert [len(figure(app, side)["layout"]["annotations"]) for side in (2, 3)] == [1, 2]
    for delay, correlation in enumerate(0.7 * np.array([2.06, 1.35, 0.5, 0, 0, 0]) / 2.06):
        pair = experiments.delayed(4000, delay, 0.7).frame[["A", "B"]]
        assert pair["A"].corr(pair["B"]) == pytest.approx(correlation, abs=0.06)
        assert experiments.coherence(pair, 32) == pytest.approx(0.7, abs=0.04)
        assert np.diff(experiments.wave(pair, 20)[:20].idxmax()) == delay
    strengths = figure(opened("learn", lesson=2, lag_delay=8), 3)["layout"]["annotations"]
    assert sum(float(strength["text"]) > 0.1 for strength in strengths) == 1


def test_the_lessons_on_bands_and_passes_show_what_they_claim():
    app = opened("learn", lesson=4, bands_alpha=0.5)
    cells = figure(app, 2)["data"][0]["text"]
    assert [[bool(cell) for cell in row] for row in cells] == [[1, 0, 0, 0], [0, 0, 0, 1], [1, 1, 1, 1]]
    shown = [float(lane["text"].split()[-1]) for side in (0, 1) for lane in figure(app, side)["layout"]["annotations"]]
    assert shown == pytest.approx([0.75, 0, 0, 0, 0, 0, 0, 0.75], abs=0.12)
    first, second, true = numbers(opened("learn", lesson=5), r"pass by pass: (\d+), (\d+).* has (\d+)")
    assert abs(second - true) < first - true


def test_the_lesson_on_a_hidden_driver_shows_what_it_claims():
    counts = r"plain graph: (\d+).* out: (\d+) edges, (\d+) of"
    plain, freed, false = numbers(opened("learn", lesson=6), counts)
    assert plain > 40 and (freed, false) == (4, 0)
    _, freed, false = numbers(opened("learn", lesson=6, driver_count=3), counts)
    assert freed - false < 4


def test_the_lesson_on_weather_shows_what_it_claims():
    app = opened("learn", lesson=7)
    sglsp, iid = numbers(app, r"explains (\d+)% .* IID (\d+)%: a gap of")
    keys = " ".join(trace.get("name", "") for trace in figure(app, 1)["data"])
    slow, others = map(int, re.search(r"over 8 hours: (\d+).*Other edges: (\d+)", keys).groups())
    scales = sg.fit(sg.example("weather"), bands=4).details["timescale"]
    assert [slow, others] == [scales.str.endswith("over 8 hours").sum(), len(scales) - slow]
    assert sglsp > iid and slow > (scales != "all").sum() / 2
    assert numbers(opened("learn", lesson=7, weather_bands=1), r"IID (\d+)%: no clear difference") == [iid]


def test_a_tiny_link_becomes_sure_with_enough_rows_but_never_main():
    def drawn(**link):
        app = opened("learn", lesson=8, **link)
        return [len(figure(app, side)["layout"]["annotations"]) for side in (2, 3)]

    assert [drawn(), drawn(tiny_rows=250), drawn(tiny_strength=0.3)] == [[3, 2], [2, 2], [3, 3]]
