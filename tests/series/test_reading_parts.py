"""Recordings in parts: subjects, trials and days."""

import io

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from sglsp_core.cli import main
from sglsp_core.series.reader import NamedBytes, ReadOptions, read_files
from tests.series.checks import measured, said

SERIES = ["a", "b", "c"]
LENGTHS = {"ann": 30, "bob": 45, "cy": 25}


@pytest.fixture
def study():
    """Three people's rows, each person at a level of their own."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"subject": np.repeat(list(LENGTHS), list(LENGTHS.values()))})
    table[SERIES] = (rng.normal(size=(100, 3)) + np.repeat([[10], [50], [90]], list(LENGTHS.values()), 0)).round(2)
    return table


def step(study):
    return study.groupby("subject").cumcount()


def day(study):
    return pd.Timestamp("2020-01-01") + pd.to_timedelta(step(study), unit="D")


def assert_parts(data, expected, column="subject"):
    assert list(data.frame) == SERIES
    rows = data.observed.any(axis=1).to_numpy()
    np.testing.assert_allclose(measured(data)[rows], expected[SERIES], atol=1e-12)
    assert list(data.parts[rows]) == list(expected[column])
    assert data.parts.index.equals(data.frame.index)


LAYOUTS = {
    "no time": lambda s: s,
    "steps": lambda s: s.assign(t=step(s)),
    "seconds": lambda s: s.assign(time=step(s) / 250 - 0.02),
    "dates": lambda s: s.assign(date=day(s)),
    "dates, interleaved": lambda s: s.assign(date=day(s)).sort_values("date", kind="stable"),
    "own clocks": lambda s: s.assign(date=day(s) + pd.to_timedelta(s.index, unit="s")),
    "days and beeps": lambda s: s.assign(day=step(s) // 5, beep=step(s) % 5),
    "dates and beeps": lambda s: s.assign(date=day(s)[step(s) // 5].to_numpy(), signal=step(s) % 5 + 1),
    "with ages": lambda s: s.assign(age=s["subject"].map({"ann": 31.5, "bob": 22, "cy": 31.5})),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_parts_are_suggested_and_read(read, study, name):
    content = LAYOUTS[name](study).to_csv(index=False)
    assert_parts(read(content, by="subject", transform="auto"), study)
    unasked = read_files([NamedBytes("a.csv", content.encode())], ReadOptions(transform="none"))
    assert unasked.suggested_parts == ("subject",)
    assert unasked.dataset.parts is None
    assert np.array_equal(unasked.dataset.frame, study[SERIES])
    assert 'Set by to "subject"' in said(unasked.dataset)


def test_other_ways_to_write_parts(read, study):
    long = study.assign(t=step(study)).melt(["subject", "t"])
    merged_cells = study.assign(subject=study["subject"].where(step(study) == 0))
    in_turn = study.iloc[np.argsort(step(study), kind="stable")]
    for table in (long, merged_cells, in_turn):
        assert_parts(read(table.to_csv(index=False), by="subject"), study)


@pytest.mark.parametrize(("column", "form"), [("date", "2020-01-0{}"), ("year", "200{}")])
def test_a_date_may_do_no_more_than_name_the_part(read, study, column, form):
    table = study[SERIES].assign(**{column: (study["subject"].factorize()[0] + 1).astype(str)})
    table[column] = table[column].map(form.format)
    data = read(table.to_csv(index=False), by=column)
    assert np.array_equal(data.frame, study[SERIES])
    assert list(data.parts.astype(str)) == list(table[column])


def test_a_long_table_of_trials_and_samples(read, study):
    long = study.assign(sample=step(study)).melt(["subject", "sample"], var_name="channel")
    for table in (long, long.sort_values(["subject", "sample"], kind="stable")):
        assert_parts(read(table.to_csv(index=False), by="subject"), study)


@pytest.mark.parametrize("transpose", [None, True])
def test_an_array_of_trials(read, transpose):
    trials = np.random.default_rng(0).normal(size=(4, 25, 3))
    np.save(file := io.BytesIO(), trials.transpose(0, 2, 1) if transpose else trials)
    data = read(file.getvalue(), by="trial", transpose=transpose)
    assert np.array_equal(data.frame, np.concatenate(trials))
    assert list(data.parts) == list(np.repeat([1, 2, 3, 4], 25))


def test_dates_may_repeat_across_parts(read, study):
    assert list(read(study.assign(date=day(study)).to_csv(index=False), by="subject").frame.index) == list(day(study))


def test_subjects_can_still_be_series(read, study):
    content = study.assign(t=step(study)).to_csv(index=False)
    assert read(content, by="none", gaps="trim-rows").frame.shape == (25, 9)
    assert list(
        read(study.assign(t=step(study))[["subject", "t", "a"]].to_csv(index=False), gaps="trim-rows").frame
    ) == list(LENGTHS)


@pytest.mark.parametrize(("transform", "scale"), [("difference", lambda x: x), ("log-return", np.log)])
def test_no_difference_crosses_a_join(read, study, transform, scale):
    expected = scale(study[SERIES]).groupby(study["subject"]).diff().join(study["subject"]).dropna()
    assert_parts(read(study.to_csv(index=False), by="subject", transform=transform), expected)


def test_no_gap_is_bridged_across_a_join(read, study):
    holed = study.copy()
    holed.loc[[29, 30, 50], "a"] = np.nan
    assert_parts(read(holed.to_csv(index=False), by="subject"), holed)
    assert_parts(read(holed.to_csv(index=False), by="subject", gaps="trim-rows"), holed.drop([29, 30]))
    assert list(read(holed.to_csv(index=False), by="subject", gaps="drop-series").frame) == ["b", "c"]


def test_a_series_that_some_parts_lack_is_kept_unless_gaps_are_limited(read, study):
    for absent, shape in (("bob", (100, 2)), ("cy", (75, 3))):
        holed = study.assign(a=study["a"].where(study["subject"] != absent))
        assert_parts(read(holed.to_csv(index=False), by="subject"), holed)
        assert read(holed.to_csv(index=False), by="subject", max_gap=5).frame.shape == shape


def test_trials_numbered_anew_for_each_subject_are_different_parts(read, study):
    table = study.assign(trial=step(study) // 15 + 1, time=step(study) % 15)
    expected = table.assign(both=table["subject"] + " " + table["trial"].astype(str))
    assert_parts(read(table.to_csv(index=False), by="trial"), expected, "both")
    assert_parts(read(table.to_csv(index=False), by="subject"), study)


def test_trading_days_are_suggested_and_no_return_spans_a_night(read, prices):
    times = pd.DatetimeIndex([f"2020-01-0{day} 10:{minute:02}" for day in (2, 3) for minute in range(30)])
    minutes = prices.set_axis(times).set_axis(SERIES, axis=1)
    expected = np.log(minutes).diff().drop(times[[0, 30]]).assign(day=lambda f: f.index.strftime("%Y-%m-%d"))
    assert 'Set by to "day"' in said(read(minutes.to_csv()))
    assert_parts(data := read(minutes.to_csv(), by="day", transform="auto"), expected, "day")
    assert "skips" not in said(data)
    split = minutes.assign(Date=times.date, Time=times.time).to_csv(index=False)
    assert_parts(read(split, by="Date", transform="auto"), expected, "day")


def files_of(tables):
    return [NamedBytes(f"{name}.csv", table.to_csv(index=False).encode()) for name, table in tables]


def test_parts_in_several_files(study):
    assert_parts(sg.read(*files_of((name, rows[SERIES]) for name, rows in study.groupby("subject")), by="file"), study)
    assert_parts(sg.read(*files_of(study.groupby("subject")), by="subject"), study)
    halves = [("x", study[["subject", "a", "b"]]), ("y", study[["subject", "c"]])]
    assert_parts(sg.read(*files_of(halves), by="subject"), study)
    twice = sg.read(*files_of([("x", study), ("y", study)]), by="subject")
    assert list(twice.parts.unique()) == [f"{file} {name}" for file in "xy" for name in LENGTHS]


@pytest.mark.parametrize(
    ("by", "message"), [("who", 'no column "who".*subject'), ("a", "a single row"), (3, "as text")]
)
def test_a_bad_part_column_is_refused(read, study, by, message):
    with pytest.raises(sg.DataError, match=message):
        read(study.to_csv(index=False), by=by)


def test_the_command_prints_the_parts(study, tmp_path, capsys, read):
    study.to_csv(path := tmp_path / "study.csv", index=False)
    main(["read", str(path), "--by", "subject"])
    assert_parts(read(capsys.readouterr().out, by="subject"), study)
