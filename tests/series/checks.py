import numpy as np


def assert_same(data, expected):
    """The dataset has these names, times and values, and holes where a value is NaN."""
    assert list(data.frame.columns) == list(expected.columns)
    assert list(data.frame.index) == list(expected.index)
    assert (data.frame.dtypes == np.float64).all()
    np.testing.assert_allclose(measured(data), expected, rtol=1e-12)


def measured(data):
    """The frame with NaN in its holes."""
    return data.frame.where(data.observed.to_numpy())


def said(data):
    return " ".join(data.notes)
