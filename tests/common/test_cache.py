import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from sglsp_core.common.cache import Cache, cached_property, digest
from sglsp_core.common.files import write_atomically


def test_the_least_recently_used_goes_when_the_bytes_run_out():
    cache, computed = Cache(25_000), []
    for key in "abacab":
        cache.get(key, lambda key=key: computed.append(key) or np.zeros(1250))
        assert cache.nbytes <= 25_000
    assert computed == list("abcb")


def test_a_value_beyond_the_budget_is_returned_but_not_kept():
    cache = Cache(1000)
    assert len(cache.get("big", lambda: np.zeros(1000))) == 1000
    assert cache.nbytes == 0


@pytest.mark.parametrize("failures", [0, 1])
def test_threads_that_ask_at_once_share_one_computation_unless_it_fails(failures):
    cache, calls, together = Cache(1000), [], threading.Barrier(5)

    def compute():
        calls.append(1)
        time.sleep(0.05)
        return 1 / (len(calls) - failures)

    def ask():
        together.wait()
        return cache.get("key", compute)

    with ThreadPoolExecutor(5) as pool:
        asked = [pool.submit(ask) for _ in range(5)]
    assert [each.result() for each in asked if not each.exception()] == [1] * (5 - failures)
    assert len(calls) == 1 + failures


def test_a_cached_property_is_computed_once_and_waits_for_no_other_object():
    together = threading.Barrier(2, timeout=5)

    class Graph:
        @cached_property
        def place(self):
            return together.wait()

    graphs = [Graph(), Graph()]
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(lambda graph: graph.place, graphs)) == {graph.place for graph in graphs} == {0, 1}


def test_every_one_cell_edit_of_a_large_table_changes_its_digest():
    values = np.zeros((2000, 300))
    digests = {digest(values)}
    for cell in np.random.default_rng(0).choice(values.size, 20, replace=False):
        values.flat[cell] = 1e-300
        digests.add(digest(values))
    assert len(digests) == 21


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def fail(_):
        raise OSError("disk full")

    path = tmp_path / "graph.csv"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(OSError, match="disk full"):
        write_atomically(path, b"new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_write_waits_for_a_reader_where_the_system_demands_it(tmp_path, monkeypatch):
    refusals, replace = [PermissionError] * 2, os.replace

    def as_on_windows(draft, path):
        if refusals:
            raise refusals.pop()
        replace(draft, path)

    monkeypatch.setattr("pathlib.Path.replace", as_on_windows)
    write_atomically(tmp_path / "record", b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"new"]
