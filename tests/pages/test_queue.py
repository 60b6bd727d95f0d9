"""Heavy work takes turns, says so, and can be cancelled."""

import threading
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

from sglsp_core.common.cache import Cache
from sglsp_core.common.progress import silent
from sglsp_core.dashboard.shell import job
from sglsp_core.dashboard.shell.job import Job, Turn
from tests.pages.driving import alerts, click, ran


@pytest.fixture
def ask():
    """Starts a visitor's job, which runs until its event is set. Returns the job, its turn and that event."""
    cache, started = Cache(10**6), []

    def start(key, heavy=True):
        turn, done = Turn(), threading.Event()

        def compute(progress):
            started.append(key)
            while not done.wait(0.005):
                progress(0.5, "Fitting")
            return key

        one = Job(key, lambda progress: cache.get(key, lambda: compute(progress)), turn, heavy)
        stack.callback(one.wait, silent, 10)
        stack.callback(one.cancel)
        one.wait(silent, 0.1)
        return SimpleNamespace(job=one, turn=turn, done=done)

    start.started = started
    with ExitStack() as stack:
        yield start


def finished(visitor):
    visitor.done.set()
    assert visitor.job.wait(silent, 10)
    return visitor.job.outcome()


def test_heavy_jobs_run_one_at_a_time_in_order_and_light_or_cached_work_does_not_wait(ask):
    assert finished(ask("seen")) == "seen"
    first, second, third = ask("first"), ask("second"), ask("third")
    assert finished(ask("light", heavy=False)) == "light" and finished(ask("seen")) == "seen"
    assert ask.started == ["seen", "first", "light"]
    assert third.turn.status(0.01, "Working") == "Waiting in the queue, behind 2 heavy jobs."
    assert [finished(each) for each in (first, second, third)] == ask.started[1:2] + ask.started[3:]


def test_cancelling_gives_up_the_turn_and_the_place_in_the_queue(ask):
    first, second, third = ask("first"), ask("second"), ask("third")
    second.job.cancel()
    assert second.job.wait(silent, 10)
    first.job.cancel()
    assert finished(third) == "third" and ask.started == ["first", "third"]


def test_visitors_who_ask_for_the_same_heavy_job_share_it_and_wait_for_no_other(ask):
    first, _, same = ask("timeline"), ask("study"), ask("timeline")
    assert not same.turn._is_quick(), "The job would rest for those who wait for it."
    assert finished(first) == finished(same) == "timeline" and ask.started.count("timeline") == 1


def test_the_time_left_follows_the_present_pace(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr(job, "time", clock)
    now, said = 0, []
    turn = Turn()
    # A fifth is done in the first second, and then a hundredth in each.
    for now, fraction in enumerate([0.01, *(0.2 + step / 100 for step in range(12))]):  # noqa: B007
        said.append(turn.status(fraction, "Fitting"))
    assert said[0] == "Fitting" and said[-1] == "Fitting, about 70 s left"


def test_slow_work_rests_only_while_a_quick_page_is_being_drawn(monkeypatch):
    rests = []
    monkeypatch.setattr(Turn, "_sending_until", 0)
    monkeypatch.setattr(time, "sleep", rests.append)
    slow = Turn()
    with slow.held():
        assert slow.gate(True, None).admits()
        for quick_pages in (0, 1):
            with ExitStack() as stack:
                for _ in range(quick_pages):
                    stack.enter_context(Turn().held())
                slow.give_way()
                busy_until = time.thread_time() + 0.03
                while time.thread_time() < busy_until:
                    pass
                slow.give_way()
            assert bool(rests) == bool(quick_pages)


def page(how):
    import time

    import streamlit as st

    from sglsp_core.common.cache import Cache
    from sglsp_core.dashboard.shell import messages, work

    def compute(progress):
        for step in range(st.session_state.get("steps", 0)):
            time.sleep(0.35)
            progress(step / 10, "Fitting")
        if st.session_state.pop("steps", 0):
            st.stop()  # As a click would, with the button still on screen.
        return "done"

    with work.progress_slot(), messages.explained():
        if how == "large":
            work.weigh(1258, 470)
        with work.working(heavy=how == "heavy") as progress:
            st.text(Cache(100).get("key", lambda: compute(progress)))


@pytest.mark.parametrize("how", ["heavy", "large"])
def test_cancelled_work_stays_so_until_it_is_started_again(how):
    app = AppTest.from_function(page, args=(how,), default_timeout=30)
    app.session_state["steps"] = 2
    app = ran(click(ran(app), "Cancel"))
    assert "You cancelled" in alerts(app) and not app.text
    assert click(app, "Start again").text[0].value == "done" and not app.button
