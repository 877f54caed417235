"""Threads, executors, checkpoints and interruption."""

import concurrent.futures
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import tracemalloc

import pytest
from pandas.testing import assert_frame_equal

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
DESIGN = {
    "parents": fl.GEV(100, 30, 0.1),
    "n": [12, 20],
    "estimators": {"PWM": fl.Estimator("gev"), "EV1": fl.Estimator("gumbel", "ml")},
    "return_periods": [100],
    "replicates": 70_000,
    "reference": "PWM",
    "seed": 5,
}


@pytest.fixture(scope="module")
def local():
    return fl.simulate(**DESIGN, threads=1).measures


def test_threads_and_pools_change_no_bit(local, capsys):
    assert_frame_equal(
        fl.simulate(**DESIGN, threads=3, progress=True).measures, local, check_exact=True
    )
    out, err = capsys.readouterr()
    assert (out, "100%" in err) == ("", True)
    spawn = multiprocessing.get_context("spawn")
    for pool in (
        concurrent.futures.ThreadPoolExecutor(3),
        concurrent.futures.ProcessPoolExecutor(2, spawn),
    ):
        with pool:
            assert_frame_equal(
                fl.simulate(**DESIGN, executor=pool).measures, local, check_exact=True
            )


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_dask_cluster_that_loses_a_worker_changes_no_bit(tmp_path):
    from distributed import Client, LocalCluster

    def first_year(samples):
        """Kills the worker that is given the fourth segment."""
        if os.getpid() != parent and samples[0, 0] == doomed and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return samples[:, 0]

    parent, doomed = os.getpid(), None
    design = DESIGN | {"estimators": DESIGN["estimators"] | {"mine": first_year}}
    expected = fl.simulate(**design)
    doomed = expected.sample(3 * 2**14, n=12)[0]
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": tmp_path,
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        study = fl.simulate(**design, executor=client)
    assert (tmp_path / "killed").exists()
    assert_frame_equal(study.measures, expected.measures, check_exact=True)


def test_a_killed_run_resumes_to_the_same_bits(tmp_path):
    """The clock jumps in the third segment, so that a save falls due; the fourth is fatal."""
    script = """
import os, signal, sys, time, floodlab as fl
segments = 0
def first_year(samples):
    global segments
    segments += len(samples) > 8
    if sys.argv[2] == "die" and segments == 3:
        time.monotonic = lambda now=time.monotonic: now() + 3600
    if sys.argv[2] == "die" and segments == 4:
        os.kill(os.getpid(), signal.SIGKILL)
    return samples[:, 0]
fl.simulate(fl.GEV(100, 30, 0.1), 12, [fl.Estimator(), first_year], return_periods=100,
            replicates=90_000, seed=5, keep=True, checkpoint=sys.argv[1])
print(segments)"""

    def run(name, fate):
        arguments = [sys.executable, "-c", script, tmp_path / name, fate]
        return subprocess.run(arguments, capture_output=True, text=True, check=False)

    assert run("killed.json", "die").returncode == -signal.SIGKILL
    with pytest.raises(fl.DataError, match="unfinished"):
        fl.Study.load(tmp_path / "killed.json")
    done = json.loads((tmp_path / "killed.json").read_text())["segments"]
    assert done == 3
    assert (run("killed.json", "live").stdout, run("whole.json", "live").stdout) == (
        f"{6 - done}\n",
        "6\n",
    )
    assert (tmp_path / "killed.json").read_bytes() == (tmp_path / "whole.json").read_bytes()


def test_a_checkpoint_of_anything_else_is_refused_and_kept(tmp_path):
    path = tmp_path / "run.json"
    design = DESIGN | {"replicates": 100, "estimators": {"PWM": lambda x: x[:, 0]}}
    first = fl.simulate(**design, checkpoint=path)
    before = path.read_bytes()
    assert_frame_equal(fl.simulate(**design | {"seed": None}, checkpoint=path).table, first.table)
    for changes, message in [
        ({"seed": 6}, "different seed"),
        ({"n": [12], "replicates": 200}, "different n, replicates"),
        ({"estimators": {"PWM": lambda x: x[:, 1]}}, "no longer give the results"),
    ]:
        with pytest.raises(fl.DataError, match=message):
            fl.simulate(**design | changes, checkpoint=path)
    assert path.read_bytes() == before
    path.write_text("year,flow\n")
    with pytest.raises(fl.DataError, match="not a floodlab study"):
        fl.simulate(**design, checkpoint=path)
    assert path.read_text() == "year,flow\n"


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "study.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*study\.json"):
        fl.simulate(**DESIGN | {"replicates": 10}).save(tmp_path / "study.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("study.json", "old")]


def test_ctrl_c_stops_a_run_of_days():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            fl.simulate(**DESIGN | {"replicates": 10**12})
    finally:
        signal.signal(signal.SIGINT, previous)


def test_memory_does_not_grow_with_the_replicates():
    def peak(replicates):
        tracemalloc.start()
        fl.simulate(fl.Gumbel(0, 1), 4, fl.Estimator("gumbel"), replicates=replicates, seed=1)
        _, highest = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return highest

    peak(2_000_000)  # fills the interpreter's lists of free objects
    assert peak(2_000_000) < 1.1 * peak(50_000)
