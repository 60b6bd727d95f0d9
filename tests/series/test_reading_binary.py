"""Workbooks with oddities, and the formats of other programs."""

import ast
import bz2
import copy
import dataclasses
import gzip
import io
import pickle
import re
import sys
import zipfile

import edfio
import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from scipy.io import savemat

import sglsp_core as sg
from sglsp_core.common.files import APP_FOLDER
from sglsp_core.series.reader import NamedBytes, ReadOptions, read_files
from tests.series.checks import assert_same, said


def saved(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def test_a_workbook_with_malformed_zip_timestamps(read, prices):
    def write(buffer):
        with zipfile.ZipFile(io.BytesIO(saved(prices.to_excel))) as sound, zipfile.ZipFile(buffer, "w") as odd:
            for member in sound.infolist():
                content, member.extra = sound.read(member), b"UT\x09\x00\x07" + bytes(8)
                odd.writestr(copy.copy(member), content)

    assert_same(read(saved(write)), prices)


def test_a_far_cell_with_only_a_format(read, prices):
    book = openpyxl.load_workbook(io.BytesIO(saved(prices.to_excel)))
    book.active["Z1048576"].number_format = "0.00"
    assert_same(read(saved(book.save)), prices)


def test_every_sheet_that_is_left_out_is_named(read, prices):
    def write(buffer):
        with pd.ExcelWriter(buffer, engine="openpyxl") as book:
            pd.DataFrame({"Made by": ["us"]}).to_excel(book, sheet_name="About", index=False)
            for number, name in enumerate(["Secret", *"UVWXYZ"]):
                (prices[:9] + number).to_excel(book, sheet_name=name)
            book.sheets["Secret"].sheet_state = "hidden"

    assert_same(data := read(content := saved(write)), prices[:9] + 1)
    assert all(f'"{name}"' in said(data) for name in ["About", "Secret", *"VWXYZ"])
    assert_same(read(content, table="Secret"), prices[:9])


@pytest.mark.parametrize("version", [114, 118])
def test_stata(read, prices, version):
    table = prices.assign(mood=np.arange(60) ** 2 % 5)
    labels = {"mood": {0: "low", 4: "high"}}
    assert_same(read(saved(lambda file: table.to_stata(file, version=version, value_labels=labels))), table)


def test_spss_without_its_declared_missing_values(read, prices, tmp_path):
    table = prices.reset_index()
    table.loc[5, "AAA"] = -7
    pyreadstat.write_sav(table, path := tmp_path / "a.sav", missing_ranges={"AAA": [-7]})
    prices.iloc[5, 0] = np.nan
    assert_same(sg.read(path, transform="none"), prices)


def test_arff(read, prices):
    names = "".join(f"@attribute {name} numeric\n" for name in ("AAA", "'B, b'", "CCC"))
    expected = prices.rename(columns={"BBB": "B, b"})
    plain = f"% about\n\n@RELATION r\n{names}@DATA\n{prices.to_csv(index=False, header=False)}"
    assert_same(read(plain), expected.reset_index(drop=True))
    rows = prices.assign(who="Zoë, A.", kind="up").to_csv(header=False, quotechar="'")
    rich = f"@relation r\n@attribute d date 'yyyy-MM-dd'\n{names}@attribute who string\n@attribute k {{up,down}}\n"
    assert_same(read(f"{rich}@data\n% rows\n{rows}"), expected)


def recording(kind=edfio.Edf, signal=edfio.EdfSignal):
    waves = 500 + np.random.default_rng(0).normal(size=(3, 512)).cumsum(axis=1)
    signals = [signal(waves[0, :2], 1, label="Pulse")]
    signals += [signal(wave, 256, label=name) for wave, name in zip(waves, ("F3", "O1", "T7"), strict=True)]
    return waves.T, kind(signals, annotations=[edfio.EdfAnnotation(1, None, "blink")]).to_bytes()


@pytest.mark.parametrize("kinds", [(), (edfio.Bdf, edfio.BdfSignal)], ids=["EDF", "BDF"])
def test_edf_gives_physical_values_and_its_rate(read, kinds):
    waves, content = recording(*kinds)
    data = read(content, transform="auto")
    assert list(data.frame) == ["F3", "O1", "T7"]
    np.testing.assert_allclose(data.frame, waves, atol=1e-3)
    assert set(np.diff(data.frame.index) / np.timedelta64(1, "s")) == {1 / 256}
    assert "other rates: Pulse" in said(data)
    assert list(read(content, table="1 Hz").frame) == ["Pulse"]


def test_matlab(read, prices):
    expected = prices.reset_index(drop=True)
    names = np.array(list(prices), dtype=object)
    for variables in (
        {name: prices[name].to_numpy() for name in prices},
        {"X": prices.to_numpy(), "names": names, "t": np.arange(60) / 10, "small": np.eye(3)},
        {"EEG": {"data": prices.to_numpy().T, "labels": names}},
    ):
        assert_same(read(saved(lambda file, variables=variables: savemat(file, variables))), expected)
    content = saved(lambda file: savemat(file, {"X": prices.to_numpy(), "Y": np.eye(4), "Fs": 200}))
    reading = read_files([NamedBytes("a.mat", content)], ReadOptions(transpose=True, transform="none"))
    assert reading.tables == ("X", "Y")
    assert np.array_equal(reading.dataset.frame, prices.T)
    assert (np.diff(reading.dataset.frame.index) == np.timedelta64(5, "ms")).all()


def test_matlab_4_and_names_in_a_struct_array(read, prices):
    assert np.array_equal(read(saved(lambda file: savemat(file, {"X": prices.to_numpy()}, format="4"))).frame, prices)
    channels = np.array([(name, "EEG") for name in prices], [("labels", object), ("type", object)])
    content = saved(lambda file: savemat(file, {"EEG": {"data": prices.to_numpy().T, "chanlocs": channels}}))
    assert_same(read(content), prices.reset_index(drop=True))


@pytest.mark.parametrize(
    "stored",
    [
        lambda trials: trials.transpose(2, 1, 0),
        lambda trials: trials.transpose(1, 2, 0),
        lambda trials: trials.transpose(0, 2, 1),
        lambda trials: np.fromiter((trial.T for trial in trials), object),
    ],
    ids=["EEGLAB", "time first", "MNE", "FieldTrip"],
)
def test_matlab_trials_are_parts(read, stored):
    trials = np.random.default_rng(0).normal(size=(5, 40, 3))
    content = saved(lambda file: savemat(file, {"data": stored(trials), "fs": 100}))
    assert 'Set by to "trial"' in said(read(content))
    data = read(content, by="trial")
    assert np.array_equal(data.frame, trials.reshape(200, 3))
    assert list(data.parts) == list(np.repeat([1, 2, 3, 4, 5], 40))


def test_an_edf_file_that_is_cut_short_says_so(read):
    assert "cut short" not in said(read(content := recording()[1]))
    assert "cut short" in said(read(content[:-100]))


def test_matlab_7_3(read, prices):
    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as file:
        file.create_dataset("X", data=prices.to_numpy().T).attrs["MATLAB_class"] = np.bytes_("double")
    content = b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + buffer.getvalue()[128:]
    assert np.array_equal(read(content).frame, prices)


def test_a_missing_library_is_named_with_its_extra(read, monkeypatch):
    _, content = recording()
    monkeypatch.setitem(sys.modules, "edfio", None)
    with pytest.raises(sg.DataError, match=r"edfio.*sglsp\[formats\]"):
        read(content)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (pickle.dumps, "pickle.*read_pickle"),
        (lambda frame: saved(frame.to_feather), "Feather.*read_feather"),
        (lambda frame: saved(lambda file: np.savez(file, frame, frame)), "npz.*numpy.save"),
        (lambda frame: saved(lambda file: h5py.File(file, "w").close()), "HDF5.*xarray"),
        (lambda frame: bz2.compress(frame.to_csv().encode()), "bzip2.*Unpack"),
        (lambda frame: frame.to_json(date_format="iso"), "JSON.*read_json"),
        (lambda frame: gzip.compress(b"X\n\0\0\0\x03\0\x04"), "R data.*write.csv"),
        (lambda frame: saved(frame.to_stata)[:300], "Stata file is damaged"),
        (lambda frame: b"$FL2 and no more", "SPSS file is damaged"),
        (lambda frame: recording()[1][:400], "EDF file is damaged"),
        (lambda frame: saved(lambda file: savemat(file, {"X": np.ones((2, 3, 4, 5))})), r"X \(2, 3, 4, 5\)"),
        (lambda frame: b"0" * 40 + b"ASCII SPSS PORT FILE", "portable.*read_por"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named_with_a_remedy(read, prices, write, message):
    with pytest.raises(sg.DataError, match=message):
        read(write(prices))


def test_messages_name_options_only_in_the_form_that_the_dashboard_translates():
    options = "|".join(field.name for field in dataclasses.fields(ReadOptions) if "_" in field.name)
    paths = [path for stage in ("reader/*", "cleaning") for path in APP_FOLDER.glob(f"sglsp_core/series/{stage}/*.py")]
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    sentences = [str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    named = [(text, found) for text in sentences if " " in text for found in re.finditer(options, text)]
    assert named
    assert not [text for text, found in named if not text[: found.start()].lower().endswith("set ")]
