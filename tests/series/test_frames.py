"""Whatever structure an object in memory has is used, or warned of."""

import subprocess
import sys

import mne
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray
from scipy.signal import lfilter

import sglsp_core as sg
from sglsp_core.series.frames import contents_of
from tests.helpers import linked, linked_frame, noise

DAYS = pd.date_range("2031-03-01", periods=40, name="date")


def people(count=3):
    return {f"p{k}": linked_frame(40, "ABC", seed=k).set_axis(DAYS) for k in range(count)}


@pytest.mark.parametrize(
    "arrange",
    [
        lambda table: table,
        lambda table: table.swaplevel().sort_index(),
        lambda table: table.rename_axis([None, None]),
        lambda table: table.rename(index=lambda day: f"{day:%d/%m/%Y}", level="date"),
        lambda table: {name: part.droplevel(0) for name, part in table.groupby("person")},
        lambda table: table.to_xarray(),
    ],
)
def test_people_beside_dates_are_parts(arrange):
    found = contents_of(arrange(pd.concat(people(), names=["person"])))
    assert found.parts.tolist() == np.repeat(["p0", "p1", "p2"], 40).tolist()
    assert np.array_equal(found.frame, pd.concat(people().values())) and not found.warnings
    assert found.frame.index.tolist() == [*DAYS] * 3


@pytest.mark.parametrize(
    ("levels", "parts"),
    [
        ({"person": 3, "trial": 2, "time": 20}, 6),
        ({"person": 3, "day": 8, "prompt": 5}, 3),
        ({"year": 10, "month": 12}, None),
        ({"a": 4, "b": 30}, 4),
    ],
)
def test_the_levels_before_the_time_are_the_parts(levels, parts):
    index = pd.MultiIndex.from_product(map(range, levels.values()), names=list(levels))
    found = contents_of(linked_frame(120).set_axis(index))
    assert (None if found.parts is None else found.parts.nunique()) == parts


def test_an_index_of_people_alone_is_parts_and_a_label_of_each_row_is_not():
    table = linked_frame(40)
    assert contents_of(table.set_axis(["anna"] * 20 + ["ben"] * 20)).parts.nunique() == 2
    for index in ([DAYS, DAYS.day_name()], [DAYS.day_name()], [[f"row {k}" for k in range(40)]]):
        found = contents_of(table.set_index([pd.Index(level) for level in index]))
        assert found.parts is None and np.array_equal(found.frame, table) and not found.warnings


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%b %d, %Y", "%d-%b-%Y"])
@pytest.mark.parametrize(
    "days", [DAYS[::-1], pd.date_range("2031-01-01", periods=24, freq="MS")], ids=["days", "months"]
)
def test_dates_as_text_are_dates(form, days):
    table = linked_frame(len(days)).set_axis(days.strftime(form))
    assert contents_of(table).frame.index.tolist() == days.tolist()
    assert contents_of(pl.DataFrame(table.reset_index().to_dict("list"))).frame.index.tolist() == days.tolist()


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (linked_frame(40).set_axis(pd.Index(list(range(2030, 1990, -1)))), "runs backwards"),
        (linked_frame(40).set_axis(DAYS.strftime("%YD%j"))[::-1], "runs backwards"),
        (linked_frame(40).assign(time=np.arange(40)), "Column time seems to be the time"),
        (pd.concat([linked_frame(40), linked_frame(30)]), "starts again"),
        (linked_frame(40).assign(subject=np.repeat([7, 3], 20)), "Column subject seems to name parts"),
        (linked_frame(40).set_axis(DAYS).T, "Transpose"),
        (linked_frame(40)[::-1], None),
        (linked_frame(40).sample(frac=1, random_state=0), None),
    ],
)
def test_labels_that_tell_of_another_layout_get_a_warning(table, warning):
    found = contents_of(table)
    assert [warning in text for text in found.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("shape", "memory"), [((20, 128, 32), 0.4), ((600, 20), 0.0), ((30, 50, 64), 0.8), ((64, 128), 0.5)]
)
def test_an_array_gets_a_warning_only_if_time_is_last(shape, memory):
    values = lfilter([1], [1, -memory], np.random.default_rng(0).standard_normal(shape), axis=-2)
    assert not contents_of(values).warnings
    assert "last axis" in contents_of(values.swapaxes(-1, -2)).warnings[0]


def test_masked_cells_become_nan():
    masked = np.ma.masked_greater(np.arange(120).reshape(2, 20, 3) % 7, 5)
    for data in (masked, list(masked), masked.reshape(40, 3), list(masked.reshape(40, 3))):
        assert np.array_equal(contents_of(data).frame.isna(), masked.mask.reshape(40, 3))


def test_parts_that_are_datasets_keep_their_holes_and_rate():
    part = sg.Dataset(linked_frame(20).mask(noise(20, 6) > 1), rate=4.0)
    found = contents_of([part, part])
    assert np.array_equal(found.frame.notna(), np.vstack([part.observed] * 2)) and found.rate == 4
    with pytest.raises(sg.DataError, match="differ in their rate"):
        contents_of([part, sg.Dataset(linked_frame(20), rate=8.0)])


def test_an_xarray_keeps_its_names_dates_and_places_in_any_order_of_dimensions():
    coordinates = {"when": DAYS.to_numpy(), "site": list("ABC"), "lat": ("site", [59, 60, 61])}
    array = xarray.DataArray(linked(40, 3), coordinates | {"lon": ("site", [179, -179, 179])}, ("when", "site"))
    for data in (array, array.T, array.to_dataset(name="flow"), array.expand_dims("height")):
        found = contents_of(data)
        assert np.array_equal(found.frame, array) and list(found.frame) == list("ABC")
        assert found.frame.index.tolist() == DAYS.tolist() and found.parts is None
        # Two degrees across the date line, at half the length that they have on the equator.
        assert np.allclose(found.places.loc["B"] - found.places.loc["A"], [1, 1])


def test_an_xarrays_trials_are_parts_and_its_grid_is_series():
    values = noise(40, 6).reshape(40, 2, 3)
    grid = contents_of(xarray.DataArray(values, {"y": [5, 6], "x": [1, 2, 3]}, ("time", "y", "x")))
    assert np.array_equal(grid.frame["6 1"], values[:, 1, 0]) and grid.places.loc["6 1"].tolist() == [1, 6]
    clock = {"time": pd.to_timedelta(np.arange(40) / 256, unit="s")}
    trials = contents_of(xarray.DataArray(values, clock, ("time", "trial", "channel")))
    assert np.array_equal(trials.frame[trials.parts.to_numpy() == 1], values[:, 1]) and trials.rate == 256


def recording():
    info = mne.create_info(["Fz", "Oz", "T7", "T8", "STI"], 100, ["eeg"] * 4 + ["stim"])
    raw = mne.io.RawArray(1e-6 * linked(600, 5).T, info, first_samp=250, verbose=False)
    spots = {"Fz": [0, 0.06, 0.09], "Oz": [0, -0.09, 0.04], "T7": [-0.08, 0, 0.03], "T8": [0.08, 0, 0.03]}
    raw.set_montage(mne.channels.make_dig_montage(spots, coord_frame="head"))
    raw.info["bads"] = ["T8"]
    return raw.set_annotations(mne.Annotations([1, 3], [0.5, 1], ["BAD_blink", "eyes shut"]))


def test_a_raw_brings_its_channels_rate_positions_and_bad_stretches():
    found = contents_of(recording())
    assert list(found.frame) == ["Fz", "Oz", "T7"] and "T8 and STI" in found.notes[0] and found.rate == 100
    assert np.flatnonzero(found.frame["Fz"].isna()).tolist() == list(range(100, 150)) and found.parts is None
    assert (found.places["y"].idxmax(), found.places["y"].idxmin(), found.places["x"].idxmin()) == ("Fz", "Oz", "T7")
    joined = contents_of(mne.concatenate_raws([recording(), recording()], verbose=False))
    assert joined.parts.tolist() == [1] * 600 + [2] * 600


def test_epochs_are_parts_and_keep_the_bad_stretches_that_were_not_rejected():
    epochs = mne.make_fixed_length_epochs(recording(), 2, reject_by_annotation=False, verbose=False)
    found = contents_of(epochs)
    assert found.parts.tolist() == np.repeat([1, 2, 3], 200).tolist()
    assert np.array_equal(found.frame, contents_of(recording()).frame, equal_nan=True)
    assert contents_of(epochs.average()).frame.shape == (200, 3)


def test_neither_library_is_loaded_for_other_data():
    script = "import sys, sglsp_core as sg; sg.Dataset([[1, 2]]); sys.exit(bool({'mne', 'xarray'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_fit_uses_the_structure_and_passes_on_what_was_said_of_it():
    shifted = {k: pd.DataFrame(noise(40, 6, k) + 2 * noise(1, 1, k + 99), DAYS) for k in range(20)}
    graph = sg.fit(pd.concat(shifted, names=["person"]))
    assert graph.edges.empty and "20 parts, by person" in graph.notes[0]
    newest_first = linked_frame(40).set_axis(DAYS.strftime("%Y-%m-%d"))[::-1]
    assert any("run backwards" in warning for warning in sg.fit(newest_first, lam=0.3).warnings)
    graph = sg.fit(recording(), frequencies=(8, 30), bands=1)
    assert np.allclose(graph.frequencies, [[8, 30]], atol=0.5) and list(graph.names) == ["Fz", "Oz", "T7"]
