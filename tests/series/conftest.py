import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.series.reader import NamedBytes


@pytest.fixture
def read():
    """Read text or bytes as one file, untransformed unless asked."""

    def read_content(content, name="data.csv", **options):
        content = content.encode() if isinstance(content, str) else content
        return sg.read(NamedBytes(name, content), **{"transform": "none", **options})

    return read_content


@pytest.fixture
def prices():
    """Sixty trading days of three random walks, in cents."""
    steps = np.random.default_rng(0).normal(0, 0.01, (60, 3))
    days = pd.DatetimeIndex(pd.bdate_range("2020-01-02", periods=60).to_numpy(), name="Date")
    return pd.DataFrame((1500 * np.exp(steps.cumsum(axis=0))).round(2), days, ["AAA", "BBB", "CCC"])
