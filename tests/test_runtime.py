"""CPU levels, threads and imports, each seen from a new process."""

import json
import os
import subprocess
import sys

import pytest
from numpy.testing import assert_allclose

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
LEVELS = ["baseline", "avx2", "avx512"]


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", f"import floodlab as fl\n{code}"],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def test_the_cap_chooses_the_level_and_levels_agree_to_rounding():
    code = """
import json
x = fl.GEV(100, 30, -0.1).rvs((20, 40), seed=1)
floods = [fl.fit_many(x, "gev", m).return_level(100).tolist() for m in ("lmom", "mom", "ml")]
print(json.dumps([fl.cpu_level(), floods]))"""
    runs = [json.loads(python(code, FLOODLAB_CPU=level).stdout) for level in LEVELS]
    best = LEVELS.index(runs[-1][0])
    assert best >= LEVELS.index(fl.cpu_level())
    assert [level for level, _ in runs] == [LEVELS[min(i, best)] for i in range(3)]
    for _, floods in runs[1:]:
        assert_allclose(floods, runs[0][1], rtol=1e-10)


def test_an_unknown_level_is_named():
    assert (
        "FLOODLAB_CPU must be baseline, avx2 or avx512, not 'sse9'"
        in python("", FLOODLAB_CPU="sse9").stderr
    )


def test_import_and_a_fit_load_only_numpy():
    code = "import sys; fl.fit(fl.example()); print(*sys.modules)"
    loaded = set(python(code).stdout.split())
    assert "numpy" in loaded
    assert not loaded & {"scipy", "pandas", "matplotlib", "typer", "rich", "jinja2"}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_forked_after_threads_does_not_hang():
    code = """
import os, signal
x = fl.Gumbel(0, 1).rvs((5000, 30), seed=1)
fl.fit_many(x, threads=2)
if (child := os.fork()) == 0:
    signal.alarm(60)
    os._exit(0 if fl.fit_many(x, threads=2).ok.all() else 1)
print(os.waitpid(child, 0)[1])"""
    assert python(code).stdout == "0\n"


def test_other_threads_run_and_ctrl_c_stops_a_batch():
    """The batch would take hours, and the timer can only fire if the GIL is free."""
    code = """
import signal, threading, numpy as np
x = np.broadcast_to(fl.Gumbel(0, 1).rvs(50_000, seed=1), (2_000_000, 50_000))
threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    fl.fit_many(x, "gev", "ml")
except KeyboardInterrupt:
    print("stopped")"""
    assert python(code).stdout == "stopped\n"
