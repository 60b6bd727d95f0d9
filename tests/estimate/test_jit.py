import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import sglsp_core as sg
from sglsp_core.estimate.solvers import jit, kernel
from sglsp_core.estimate.solvers.jit import entry_point
from tests.helpers import linked


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def triple(number):
    return 3 * number


def came_from_disk(compiled):
    return sum(compiled.stats.cache_hits.values()) == 1


def start():
    """What a new process does."""
    compiled = entry_point(triple)
    assert compiled(5) == 15
    return compiled


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def damage(folder, harm):
    files = [path for path in folder.rglob("*") if path.is_file()]
    assert files
    for path in files:
        path.write_bytes(harm(path.read_bytes()))


@pytest.mark.parametrize(
    "harm",
    [lambda _: b"", lambda content: content[:200], lambda content: bytes(len(content)), flipped],
    ids=["empty", "cut short", "zeroed", "one bit"],
)
def test_a_damaged_cache_is_compiled_and_written_again(folder, harm):
    assert not came_from_disk(start()) and came_from_disk(start())
    damage(folder, harm)
    assert not came_from_disk(start()) and came_from_disk(start())


def test_a_cache_that_can_be_neither_read_nor_written_costs_only_time(folder):
    start()
    (path,) = folder.rglob("*.nbc")
    path.unlink()
    path.mkdir()
    assert not came_from_disk(start())


def test_a_change_to_any_source_of_the_kernel_compiles_it_again(folder, monkeypatch):
    start()
    read = Path.read_bytes
    for name in ("kernel.py", "simd.py", "workspace.py", "rows.py"):
        with monkeypatch.context() as patch:
            patch.setattr(Path, "read_bytes", lambda path, name=name: read(path) + b"#" * (path.name == name))
            assert not came_from_disk(start())
        start()


@pytest.mark.parametrize(
    "change",
    [
        lambda patch: patch.setitem(sys.modules, "numba.core.caching", None),
        lambda patch: patch.delattr("numba.core.serialize.dumps"),
        lambda patch: patch.setattr("numba.core.caching.CompileResultCacheImpl.reduce", None),
        lambda patch: patch.setattr("numba.core.caching.FunctionCache.__init__", lambda *_: None),
    ],
    ids=["caching", "dumps", "reduce", "_impl"],
)
def test_a_change_in_numba_s_private_names_costs_only_the_cache(folder, monkeypatch, change):
    numba.njit(triple)(1)  # numba itself must have loaded all that it needs.
    change(monkeypatch)
    assert start()(7) == 21 and not list(folder.rglob("*.nbc"))


def test_options_that_numba_no_longer_knows_are_left_out(folder, monkeypatch):
    assert jit._options(forceinline=True).keys() >= {"_nrt", "no_cfunc_wrapper", "forceinline"}
    monkeypatch.setattr("numba.core.cpu.CPUTargetOptions", object)
    assert start().targetoptions.keys() >= {"nogil", "fastmath"} and "_nrt" not in start().targetoptions


def test_a_kernel_that_no_longer_compiles_leaves_the_same_graph_to_admm(tmp_path):
    # In a new process, as this one may have compiled the kernel's parts already.
    script = (
        "import sys, llvmlite.ir, numpy, sglsp_core\n"
        "del llvmlite.ir.IRBuilder.shuffle_vector\n"
        "numpy.save(sys.argv[1], sglsp_core.fit(numpy.load(sys.argv[1]), lam=0.1, tol=1e-6).precision)"
    )
    np.save(file := tmp_path / "numbers.npy", linked())
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script, file], env=environment, capture_output=True, check=True)
    assert b"ADMM is used" in done.stderr
    np.testing.assert_allclose(np.load(file), sg.fit(linked(), lam=0.1, tol=1e-6).precision, atol=1e-4)


def test_a_fit_survives_a_damaged_cache(folder, monkeypatch):
    def fit_in_a_new_start():
        monkeypatch.setattr(kernel, "update_columns", jit.entry_point(kernel.update_columns.py_func))
        return sg.fit(linked(), lam=0.1).precision

    expected = fit_in_a_new_start()
    damage(folder, lambda content: content[: len(content) // 2])
    np.testing.assert_array_equal(fit_in_a_new_start(), expected)
    np.testing.assert_array_equal(fit_in_a_new_start(), expected)
    assert came_from_disk(kernel.update_columns)
