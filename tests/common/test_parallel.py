import os
import subprocess
import sys
import threading
import time

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from sglsp_core.common import parallel
from sglsp_core.common.parallel import in_parallel, single_threaded_blas
from sglsp_core.common.progress import carry_on


def blas_threads():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]


def test_results_come_in_order():
    def work(number, checkpoint):
        time.sleep(0.01 * (number % 2 == 0))
        return number**2

    assert list(in_parallel(work, range(9), carry_on)) == [number**2 for number in range(9)]


def test_raising_in_the_caller_stops_work_that_would_never_end():
    started = threading.Event()

    def endless(_, checkpoint):
        started.set()
        while True:
            checkpoint()
            time.sleep(0.001)

    def cancel():
        if started.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(in_parallel(endless, range(100), cancel))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("sglsp")]


def test_blas_is_held_until_the_last_of_overlapping_users_leaves():
    with single_threaded_blas():
        pass
    with threadpool_limits(2):
        before = blas_threads()
        first, second = single_threaded_blas(), single_threaded_blas()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert min(blas_threads()) == 1
        second.__exit__(None, None, None)
        assert blas_threads() == before


def test_blas_gets_its_threads_back_when_another_thread_leaves_last():
    """A in, B in, A out, B out, with A still alive. In a new process, where no thread has set a limit yet."""
    script = """
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info, threadpool_limits
from sglsp_core.common.parallel import single_threaded_blas
import scipy.linalg

def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

before, a, b = threads(), ThreadPoolExecutor(1), ThreadPoolExecutor(1)
for _ in range(2):
    first, second = single_threaded_blas(), single_threaded_blas()
    a.submit(first.__enter__).result()
    b.submit(second.__enter__).result()
    a.submit(first.__exit__, None, None, None).result()
    assert b.submit(threads).result() == {1}
    b.submit(second.__exit__, None, None, None).result()
    assert a.submit(threads).result() == b.submit(threads).result() == before
    a, b = b, a
with threadpool_limits(1):
    assert threads() == {1}
"""
    subprocess.run([sys.executable, "-c", script], env={**os.environ, "OPENBLAS_NUM_THREADS": "2"}, check=True)


def test_a_container_s_quota_limits_the_threads(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 1)
    monkeypatch.setattr(parallel, "_cores", parallel._cores.__wrapped__)
    with parallel.all_cores():
        assert set(in_parallel(lambda *_: threading.get_ident(), range(4), carry_on)) == {threading.get_ident()}
