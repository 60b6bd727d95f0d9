import io
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

import sglsp_core as sg
from sglsp_core.cli import main
from sglsp_core.common.files import APP_FOLDER
from sglsp_core.series.simulation import draw_model, draw_two_sided
from sglsp_core.study import cluster, runner, store
from sglsp_core.study.design import APPROACHES, PAPER_SIZES, Design
from sglsp_core.study.runner import Study, run_in_memory, run_to_file
from sglsp_core.study.summary import summarise
from sglsp_core.study.trial import run_trial

DESIGN = Design(clusters=2, cluster_size=5)
STUDY = Study(DESIGN, (64, 128), 2)
RELEASED = Path(__file__).with_name("version_1.jsonl")
"""Written by release 1.0.0: sglsp study --runs 2 --sizes 128 --clusters 2"""

VERSION_1 = (
    '{"format":"sglsp-study","version":1,"design":{"standardize":true,"seed":3,"clusters":2,"cluster_size":5,'
    '"order":3,"density":0.1,"bands":4}}\n'
    '{"n":64,"run":0,"true_edges":7,"outcomes":[{"approach":"iid","lam":0.1,"alpha":0.0,"edges":3,"precision":1.0,'
    '"recall":0.4286,"f1":0.6,"error":null,"seconds":0.01,"converged":true,"at_end":false}]}\n'
)


def timeless(trials):
    return sorted(
        ((trial.n, trial.run), [replace(outcome, seconds=0) for outcome in trial.outcomes]) for trial in trials
    )


@pytest.fixture(scope="module")
def results():
    return run_in_memory(STUDY)


def test_the_best_setting_is_as_good_as_a_full_scan_and_its_error_is_right():
    rng = np.random.default_rng([0, 1])
    model = draw_model(2, 5, 3, 0.1, rng)
    values, paper = model.sample(256, rng), {"standardize": False, "prewhiten": False}
    outcomes = {outcome.approach: outcome for outcome in run_trial(DESIGN, 256, 1).outcomes}
    assert list(outcomes) == list(APPROACHES)
    for method in ("sglsp", "sgl", "iid"):
        scan = [
            sg.compare(sg.fit(values, method, lam=lam, **paper), model.truth()).f1
            for lam in 10 ** (np.arange(-25, 15) / 10)
        ]
        assert outcomes[method].f1 >= round(max(scan), 4) and not outcomes[method].at_end
    assert outcomes["default"].edges == len(sg.fit(values).edges)
    assert outcomes["var"].f1 == round(sg.compare(sg.fit(values, "var"), model.truth()).f1, 4)
    true = model.inverse_spectrum((31 * np.arange(4) + 16) / 256)
    assert outcomes["sglsp-bic"].error == pytest.approx(
        np.linalg.norm(sg.fit(values, lam="bic", **paper).precision - true), abs=1e-3
    )


def test_the_summary_has_means_and_standard_errors(results):
    scores = [trial.outcomes[0].f1 for trial in results.trials if trial.n == 64]
    row = summarise(results).iloc[0]
    assert (row["approach"], row["n"], row["runs"]) == ("sglsp", 64, 2)
    assert (row["f1"], row["f1_se"]) == pytest.approx((np.mean(scores), abs(scores[0] - scores[1]) / 2))


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=2,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
    )


def test_a_dask_cluster_says_that_it_has_no_workers_and_with_one_gives_the_same_numbers(results, tmp_path):
    messages = []
    with local_cluster(0) as local:

        def progress(fraction, message):
            messages.append(message)
            if "no workers" in message:
                local.scale(1)

        found = run_to_file(STUDY, tmp_path / "study.jsonl", scheduler=local.scheduler_address, progress=progress)
    assert "no workers" in messages[1] and messages[-1] == "4 of 4 trials"
    assert timeless(found.trials) == timeless(results.trials)


def test_a_scheduler_that_stays_without_workers_ends_the_command_with_a_remedy(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 1.5)
    with local_cluster(0) as local:
        address = local.scheduler_address
        assert main(["study", "--runs", "1", "--scheduler", address, "--out", str(tmp_path / "study.jsonl")]) == 2
    said = capsys.readouterr().err
    assert "The scheduler has no workers" in said and f"dask worker {address}" in said


def test_a_trial_that_fails_on_a_worker_is_explained():
    with local_cluster(1) as local, pytest.raises(sg.DataError, match=r"ZeroDivisionError.* this release"):
        list(cluster.on_cluster(divmod, [(1, 0)], local.scheduler_address, print))


def test_the_two_sided_model_is_studied_from_the_command_line(tmp_path, capsys):
    command = f"study --model two-sided --runs 1 --sizes 256 --jobs 1 --out {tmp_path / 'study.jsonl'}".split()
    assert main([*command, "--series", "8"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="approach")
    rng = np.random.default_rng([0, 0])
    model = draw_two_sided(8, rng)
    values = model.sample(256, rng)
    assert list(table.index) == list(APPROACHES)
    for approach, method in (("default", "sglsp"), ("var", "var")):
        assert table["f1"][approach] == pytest.approx(sg.compare(sg.fit(values, method), model.truth()).f1, abs=1e-3)
    for more, message in [
        ("--series 9", "(series = 8)"),
        ("--model var", "(model = two-sided)"),
        ("--clusters 2", "has no clusters"),
        ("--model var --series 8", "--series is for"),
        ("--series 1", "series is 1"),
    ]:
        assert main([*command, *more.split()]) == 2 and message in capsys.readouterr().err


def test_killed_and_started_again_it_loses_and_repeats_nothing(results, tmp_path):
    path = tmp_path / "study.jsonl"
    command = [
        sys.executable,
        "-m",
        "sglsp_core.cli",
        "study",
        "--sizes",
        "64",
        "128",
        "--clusters",
        "2",
        "--cluster-size",
        "5",
    ]
    command += ["--jobs", "2", "--out", str(path)]
    with subprocess.Popen(
        [*command, "--runs", "500"], cwd=APP_FOLDER, stderr=subprocess.DEVNULL, start_new_session=True
    ) as first:
        while first.poll() is None and (not path.exists() or path.read_bytes().count(b"\n") < 3):
            time.sleep(0.02)
        os.killpg(first.pid, signal.SIGKILL)
    finished = path.read_bytes().rpartition(b"\n")[0] + b"\n"
    path.write_bytes(finished + b'{"n":64,"run":4,"true_e')
    runs = max(trial.run for trial in store.load(path).trials) + 2
    subprocess.run([*command, "--runs", str(runs)], cwd=APP_FOLDER, check=True, capture_output=True)

    lines = path.read_bytes().splitlines()
    assert set(finished.splitlines()) <= set(lines) and len(lines) == 1 + 2 * runs
    assert timeless(trial for trial in store.load(path).trials if trial.run < 2) == timeless(results.trials)


def test_finished_trials_are_not_run_again(results, tmp_path, monkeypatch):
    path = tmp_path / "study.jsonl"
    path.write_bytes(results.to_bytes())
    monkeypatch.delattr(runner, "run_trial")
    assert set(run_to_file(STUDY, path).trials) == set(results.trials)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VERSION_1, r"other settings \(standardize = True, seed = 3\)"),
        (VERSION_1.replace('"version":1', '"version":3'), "newer release"),
        (VERSION_1.replace('"n":64', "n"), "Line 2 .* is damaged"),
        (VERSION_1.replace('"f1":0.6', '"f1":"good"'), "Line 2 .* is damaged"),
        (VERSION_1.replace('"iid"', '"other"'), "Line 2 .* is damaged"),
        ("date,price\n", "not a file of study results"),
    ],
)
def test_a_file_that_does_not_belong_is_refused_and_left_alone(tmp_path, content, message):
    path = tmp_path / "study.jsonl"
    path.write_text(content)
    with pytest.raises(sg.DataError, match=message):
        run_to_file(STUDY, path)
    assert path.read_text() == content


def test_version_1_opens_whole():
    assert store.load(RELEASED).to_bytes() == RELEASED.read_bytes()


def test_version_1_resumes_as_release_1_would_have(tmp_path, capsys):
    header, first, _ = RELEASED.read_bytes().splitlines(keepends=True)
    path = tmp_path / "study.jsonl"
    path.write_bytes(header + first)
    assert main(f"study --runs 2 --sizes 128 --clusters 2 --jobs 1 --out {path}".split()) == 0
    assert "without the VAR" in capsys.readouterr().err
    assert path.read_bytes().startswith(header + first) and path.read_bytes().count(b"\n") == 3
    resumed, released = (summarise(store.load(file)).set_index("approach")["f1"] for file in (path, RELEASED))
    assert resumed.to_dict() == pytest.approx(released.to_dict(), abs=0.01)


@pytest.mark.parametrize(
    ("name", "design", "runs"),
    [("raw", Design(), 100), ("standardised", Design(standardize=True), 30), ("two-sided", Design.two_sided(), 20)],
)
def test_the_shipped_results_are_complete_and_are_what_the_code_gives(name, design, runs):
    shipped = store.load(store.SHIPPED[name])
    assert shipped.design == design
    assert [(trial.n, trial.run) for trial in shipped.trials] == [(n, run) for n in PAPER_SIZES for run in range(runs)]
    counts = summarise(shipped).pivot(index="approach", columns="n", values="runs")
    assert (counts.drop(["default", "var"]) == runs).all(axis=None) and (counts >= min(runs, 30)).all(axis=None)
    outcomes = [outcome for trial in shipped.trials for outcome in trial.outcomes]
    assert all(outcome.converged for outcome in outcomes)
    assert not any(outcome.at_end for outcome in outcomes if outcome.approach != "sglsp-bic")
    # Another processor rounds differently, which can tip an edge or two.
    again = run_trial(shipped.design, 128, 0)
    for found, stored in zip(again.outcomes, shipped.trials[0].outcomes, strict=True):
        assert found.f1 == pytest.approx(stored.f1, abs=0.01)
