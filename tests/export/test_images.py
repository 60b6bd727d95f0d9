import pytest
from choreographer.browsers import Chromium

from sglsp_core.export import images


def test_the_browser_gets_the_flags_that_keep_it_offline(monkeypatch):
    monkeypatch.setattr(Chromium, "get_cli", lambda _: ["chromium"])
    first, *flags = images._with_flags()["browser_cls"].get_cli(None)
    assert first == "chromium" and "--host-resolver-rules=MAP * ~NOTFOUND" in flags


@pytest.mark.parametrize("name", ["Chromium", "Chromium.get_cli"])
def test_kaleido_starts_its_usual_browser_if_its_driver_has_changed(monkeypatch, name):
    monkeypatch.delattr(f"choreographer.browsers.{name}")
    assert images._with_flags() == {}
