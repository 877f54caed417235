"""What a host may rely on: floodlab shares, changes and prints nothing, and fails cleanly."""

import os
import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import ModuleType

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
PARENT = fl.GEV(100, 30, -0.1)
FLOWS = PARENT.rvs((600, 30), seed=1)
FLOWS.flags.writeable = False
CENSOR = fl.Censor(lower_fraction=0.2)
RIVALS = [fl.Estimator("gev", "lmom"), fl.Estimator("gev", "censored_lmom", CENSOR)]
ENDLESS = np.broadcast_to(FLOWS[0], (10**6, 10**6, 30))
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def job(flows, seed):
    study = fl.simulate(PARENT, 20, RIVALS, return_periods=[100], replicates=300, seed=seed)
    results = [
        fl.fit_many(flows, "gev", "ml").return_level(100),
        fl.fit_many(flows, "gev", "censored_lmom", CENSOR, threads=2).return_level(100),
        fl.fit(flows[seed], "lp3").interval(100, replicates=199, seed=seed),
        fl.lmoments(flows),
        PARENT.cdf(flows),
        PARENT.rvs(5, seed=seed),
        study.table["rmse"],
    ]
    return np.concatenate([np.ravel(result) for result in results])


def test_many_threads_at_once():
    with ThreadPoolExecutor(12) as pool:
        together = list(pool.map(partial(job, FLOWS), [0, 1, 2] * 4))
    assert_array_equal(together, [job(FLOWS, seed) for seed in range(3)] * 4)


def test_a_package_that_another_thread_is_still_importing(monkeypatch):
    for name in ("pandas", "xarray", "scipy.stats"):
        monkeypatch.setitem(sys.modules, name, ModuleType(name))
    assert fl.fit_many(FLOWS[:1]).params["k"] == fl.fit(tuple(FLOWS[0])).params["k"]


def test_nothing_is_printed_and_no_input_or_global_state_changes(capfd):
    def state():
        return pickle.dumps([random.getstate(), np.random.get_state(), np.geterr(), flows])  # noqa: NPY002

    flows = FLOWS.copy()
    before = state()
    job(flows, 1)
    PARENT.rvs(3)
    fl.fit_many(flows * 0)
    assert state() == before
    assert capfd.readouterr() == ("", "")


def test_public_objects_pickle():
    fits = fl.fit_many(FLOWS[:3], "gev", "ml")
    sites = {str(i): fl.Record(flows) for i, flows in enumerate(FLOWS[:6])}
    region = fl.Region(sites)
    objects = [
        *(fl.distribution(name, *fl.Estimator(name)._family.example) for name in fl.methods()),
        *(getattr(fl, name) for name in fl.__all__),
        *(CENSOR, RIVALS[1], fl.Status.CONSTANT, fl.Flag.IRREGULAR, PARENT.moments()),
        *(fl.FitError("no", fl.Status.NO_MAXIMUM), fl.example(), fl.fit(fl.example(), "gev", "ml")),
        *(fits, fits.interval(100), fl.compare(fl.example())),
        *(region, region.test(replicates=50, seed=1), region.fit("gev")),
        fl.simulate(PARENT, 20, RIVALS, return_periods=[100], replicates=50, seed=1),
    ]
    for item in objects:
        assert repr(pickle.loads(pickle.dumps(item))) == repr(item)


@pytest.mark.parametrize(
    "absurd",
    [
        lambda: fl.fit_many(ENDLESS),
        lambda: fl.lmoments(ENDLESS),
        lambda: fl.fit_many(np.broadcast_to(1.0, (2, 10**12))),
        lambda: fl.fit_many(np.broadcast_to(FLOWS[0], (10**5, 30))).return_level(np.full(10**7, 9)),
        lambda: PARENT.rvs(10**15),
        lambda: PARENT.cdf(ENDLESS),
        lambda: fl.Region({str(i): fl.example() for i in range(5)}).test(replicates=10**12),
        lambda: fl.simulate(PARENT, 20, RIVALS, replicates=10**12, keep=True),
        lambda: fl.simulate(PARENT, 10**12, RIVALS, replicates=10),
        lambda: fl.fit(FLOWS[0]).interval(100, replicates=10**12),
    ],
)
def test_an_absurd_size_is_refused(absurd):
    with pytest.raises((MemoryError, fl.DataError)):
        absurd()


def python(code):
    command = [sys.executable, "-c", f"import resource, numpy as np, floodlab as fl\n{code}"]
    return subprocess.run(
        command, stdout=subprocess.PIPE, text=True, timeout=120, check=True
    ).stdout


@pytest.mark.parametrize("series", [300, 3_000_000])
def test_python_can_exit_while_a_daemon_thread_fits(series):
    code = f"""
import threading, time
def fit_for_ever():
    while True:
        fl.fit_many(np.broadcast_to(np.arange(50.0) ** 2, ({series}, 50)), "gev", "ml")
threading.Thread(target=fit_for_ever, daemon=True).start()
time.sleep(0.2)
print("leaving")"""
    assert python(code) == "leaving\n"


@linux_only
def test_results_that_only_together_exceed_the_memory_are_refused():
    """The system grants each array, and would kill the process as they were filled."""
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE")
    with pytest.raises(MemoryError):
        fl.fit_many(np.broadcast_to(FLOWS[0], (memory // 100, 30)), "gev", "ml")


@linux_only
def test_running_out_of_memory_in_a_thread_is_a_memory_error():
    code = """
fl.fit_many(np.ones((2000, 30)), threads=2)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**28, used + 2**28))
try:
    fl.fit_many(np.broadcast_to(1.0, (4, 10**8)), threads=2)
except MemoryError:
    print(fl.fit_many([[1, 2, 4, 9]]).ok)"""
    assert python(code) == "[ True]\n"


@linux_only
def test_a_batch_needs_no_copy_of_its_input():
    """A float64 copy would take 400 MB, and a float32 one 200 MB."""
    code = """
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
flows = np.tile(fl.Gumbel(9, 1).rvs((1000, 50), seed=1).astype("f4"), (1000, 1))
before = peak()
fits = fl.fit_many(flows, threads=2)
print(peak() - before - sum(a.nbytes for a in fl._fitting.fits.columns_of(fits).values()))"""
    assert int(python(code)) < 10e6
