import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.browser import chromium, chromium_path

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_cache_folder(tmp_path_factory):
    """No test writes to the user's cache, where the dashboard keeps each browser's work."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SGLSP_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real files that may not be redistributed."""
    folder = os.environ.get("SGLSP_REFERENCE_DATA")
    if not folder:
        pytest.skip("SGLSP_REFERENCE_DATA does not name the folder of reference files")
    return Path(folder)


@pytest.fixture(scope="session")
def needs_chromium():
    if chromium_path() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")


@pytest.fixture(scope="module")
def browser(needs_chromium):
    with chromium() as running:
        yield running
