"""How many threads a call starts, and what a fork does to them, each seen from a new process."""

import os
import subprocess
import sys

import pytest
import threadpoolctl

import floodlab  # noqa: F401 (loads OpenMP, if the build has it)

pytestmark = [
    pytest.mark.slow,
    pytest.mark.any_cpu,
    pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc"),
    pytest.mark.skipif(
        len(getattr(os, "sched_getaffinity", lambda _: ())(0)) < 2, reason="one core"
    ),
]
OPENMP = threadpoolctl.ThreadpoolController().select(user_api="openmp").info()
needs_openmp = pytest.mark.skipif(not OPENMP, reason="built without OpenMP")
PRELUDE = """
import ctypes, os, signal, threading, time
import numpy as np

def threads():
    return len(os.listdir("/proc/self/task"))

def work(series=5000, **options):
    import floodlab as fl
    flows = np.broadcast_to(np.sqrt(np.arange(30.0)), (series, 30))
    assert fl.fit_many(flows, "gumbel", "ml", **options).ok.all()

def in_child(task):
    if (child := os.fork()) == 0:
        signal.alarm(60)
        task()
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0

def other_librarys_team(openmp):
    nothing = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
    ctypes.CDLL(openmp).GOMP_parallel(nothing, None, 2, 0)
"""


def output(code, **environment):
    settings = {k: v for k, v in os.environ.items() if not k.startswith("OMP_")}
    return subprocess.run(
        [sys.executable, "-c", PRELUDE + code],
        env=settings | {"OPENBLAS_NUM_THREADS": "1"} | environment,
        stdout=subprocess.PIPE,
        text=True,
        timeout=120,
        check=True,
    ).stdout.split()


@needs_openmp
def test_omp_num_threads_limits_the_default_but_not_a_request():
    code = "work(); print(threads()); work(threads=3); print(threads())"
    assert output(code, OMP_NUM_THREADS="1") == ["1", "3"]


@needs_openmp
def test_affinity_and_threadpoolctl_are_obeyed_after_import():
    code = """
import floodlab, threadpoolctl
cores = sorted(os.sched_getaffinity(0))
with threadpoolctl.threadpool_limits(1):
    work()
print(threads())
for count in (1, 2):
    os.sched_setaffinity(0, cores[:count])
    work()
    print(threads())"""
    assert output(code) == ["1", "1", "2"]


@needs_openmp
def test_a_caller_that_openmp_has_bound_still_gets_a_team():
    assert int(*output("work(); print(threads())", OMP_PROC_BIND="true")) > 1


@needs_openmp
def test_a_call_takes_only_the_cores_that_others_leave():
    """The first call would run for hours."""
    code = """
import floodlab as fl
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
flows = np.broadcast_to(np.sqrt(np.arange(50_000.0)), (2_000_000, 50_000))
threading.Thread(target=fl.fit_many, args=(flows, "gev", "ml"), daemon=True).start()
while threads() < 3:
    time.sleep(0.01)
work()
print(threads(), flush=True)
os._exit(0)"""
    assert output(code) == ["3"]


def test_children_and_grandchildren_can_use_threads():
    output("work(threads=2); in_child(lambda: [work(threads=2), in_child(work)]); work(threads=2)")


@needs_openmp
def test_no_hang_if_another_library_used_threads_and_only_the_child_imports_floodlab():
    output(f"other_librarys_team({OPENMP[0]['filepath']!r}); in_child(lambda: work(threads=2))")


@needs_openmp
def test_our_threads_do_not_hang_another_library_in_the_child():
    output(f"work(threads=2); in_child(lambda: other_librarys_team({OPENMP[0]['filepath']!r}))")
