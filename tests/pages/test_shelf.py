"""The limits of kept work, scaled down."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from sglsp_core.dashboard.shell import shelf
from sglsp_core.dashboard.shell.shelf import Shelf

LARGE, CAP = bytes(900_000), 3 * 2**20


@pytest.fixture(autouse=True)
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("SGLSP_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(shelf, "BROWSER_MEGABYTES", 2)
    monkeypatch.setattr(shelf, "SERVER_MEGABYTES", 3)
    return tmp_path / "work-v1"


def age(folder, days):
    for path in folder.glob("*/*"):
        os.utime(path, (time.time(), path.stat().st_mtime - days * 86400))
    shelf.sweep()


def used(folder):
    return sum(path.stat().st_size for path in folder.glob("*/*"))


def test_the_shelf_holds_to_its_time_and_its_sizes(folder):
    mine, theirs = Shelf("mine"), Shelf("theirs")
    for name, content in (("settings", b"{}"), ("first", LARGE), ("second", LARGE), ("third", LARGE)):
        assert mine.put(name, content)
        age(folder, 1)
    assert mine.get("first") is None and theirs.get("second") is None and not mine.put("huge", 3 * LARGE)
    assert theirs.put("first", LARGE) and not Shelf("late").put("first", LARGE) and Shelf("late").put("settings", b"{}")
    assert mine.get("second") == LARGE and mine.get("settings") == b"{}"
    age(folder, 6.5)
    assert mine.get("third") is None and mine.get("second") == LARGE
    age(folder, 7.1)
    assert not list(folder.glob("*"))


@pytest.mark.parametrize(("content", "room"), [(bytes(200_000), 15), (LARGE, 3)], ids=["small", "large"])
def test_entries_that_come_at_the_same_moment_stay_within_the_server_s_cap(folder, content, room):
    with ThreadPoolExecutor(20) as pool:
        kept = list(pool.map(lambda key: Shelf(str(key)).put("entry", content), range(20)))
    assert sum(kept) == room and used(folder) <= CAP


@pytest.mark.parametrize("upload", [LARGE, b"PK" + bytes(200_000)], ids=["large", "small"])
def test_on_a_full_server_a_browser_replaces_its_own_upload_and_nothing_else(folder, upload):
    mine, others = Shelf("mine"), [Shelf(str(key)) for key in range(20)]
    assert mine.put("groups", b"{}") and mine.put("old", upload)
    served = [other for other in others if other.put("files", upload)]
    assert len(served) < len(others)
    assert not mine.put("too large", upload + LARGE) and mine.get("old") == upload
    assert mine.put("new", upload) and mine.get("old") is None and mine.get("groups") == b"{}"
    assert all(other.get("files") for other in served) and used(folder) <= CAP


@pytest.mark.parametrize("own_days", ["0", "1"])
def test_a_server_that_keeps_less_leaves_another_s_work_for_its_time(folder, monkeypatch, own_days):
    monkeypatch.setenv("SGLSP_KEEP_DAYS", "30")
    Shelf("mine").put("files", LARGE)
    monkeypatch.setenv("SGLSP_KEEP_DAYS", own_days)
    age(folder, 29)
    assert used(folder) == len(LARGE)
    age(folder, 2)
    assert used(folder) == 0


def test_a_tab_that_is_at_work_writes_nothing_once_another_has_started_afresh():
    busy = Shelf.opened("mine")
    Shelf.opened("mine").clear()
    assert not busy.put("files", LARGE) and Shelf.opened("mine").put("files", LARGE)
