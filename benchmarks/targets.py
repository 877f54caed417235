"""Every speed target, beside the release and the peers. It takes about three minutes.

Set FLOODLAB_RELEASE_PYTHON to a Python in which the release is installed.
"""

import functools
import itertools
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import floodlab as fl

from . import fitting, lab, posteriors, predictions, reading, workloads
from .baselines import gev_by_lmoments
from .evd import seconds_for_fgev
from .release import VARIABLE, release
from .timing import Comparison, Task, best_times, compare

RELEASE = "the release"


def beside_release(call, work, *arguments, seconds=2.0):
    """The least processor times here and in the release, taken in turns."""
    ours = theirs = math.inf
    deadline = time.perf_counter() + seconds
    for rounds in itertools.count():
        if rounds >= 2 and time.perf_counter() > deadline:
            break
        ours = min(ours, workloads.seconds(work, *arguments))
        theirs = min(theirs, call(workloads.seconds, work, *arguments))
    return ours, theirs


def _likelihood(call):
    def row(work, target, *arguments):
        ours, theirs = beside_release(call, workloads.batch, *arguments)
        return Comparison(work, ours, RELEASE, theirs, target)

    yield (complete := row("GEV `ml`, n = 50", 2, "gev", "ml", 50))
    if (evd := seconds_for_fgev(workloads.PARENT.rvs((500, 50), seed=1))) is not None:
        yield Comparison("The same", complete.ours, "`evd::fgev`", evd)
    yield row("The same, 30% left-censored", 2, "gev", "ml", 50, 0.3)
    for n, target in ((10, None), (15, 4), (20, 4), (25, None), (30, None), (100, None)):
        yield row(f"GEV `ml`, n = {n}", target, "gev", "ml", n)
    for family in posteriors.SHAPED[1:]:
        yield row(f"`{family}` by `ml`, n = 50", 1.5, family, "ml", 50)
    for method in ("gml", "ml_aic"):
        yield row(f"GEV `{method}`, n = 50", None, "gev", method, 50)
    yield row("GEV `gml`, n = 20", None, "gev", "gml", 20)


def _lmoments(call):
    flows = workloads.PARENT.rvs((100_000, 50), seed=1)
    numpy = Task(functools.partial(gev_by_lmoments, flows), len(flows))
    yield compare("GEV `lmom`", fitting.batch(flows, "gev", "lmom"), "vectorised NumPy", numpy, 3)
    ours, theirs = beside_release(call, workloads.batch, "gev", "lmom", 50)
    yield Comparison("The same", ours, RELEASE, theirs)
    studies = (Task(functools.partial(f, 200_000), 200_000) for f in (lab.study, lab.numpy_study))
    ours, theirs = best_times(*studies, seconds=2)
    yield Comparison("A GEV `lmom` study", ours, "NumPy drawing, sorting and fitting", theirs, 3.5)
    ours, theirs = beside_release(call, workloads.study)
    yield Comparison("The same", ours, RELEASE, theirs)
    for method in ("lmom", "ml"):
        single, paired = (fitting.batch(flows, "gev", method, threads=t) for t in (1, 2))
        yield compare(f"GEV `{method}` on two threads", paired, "one thread", single, 1.8)


def _intervals(call):
    for work, workload, target in (
        ("One `lmom` fit with its default interval", workloads.lmom_interval, 3),
        ("The pivotal interval of `ema` with history", workloads.ema_interval, 10),
    ):
        ours, theirs = beside_release(call, workload)
        yield Comparison(work, ours, RELEASE, theirs, target)


def _posteriors(call):
    flows = workloads.PARENT.rvs((2000, 50), seed=1)
    places = np.random.default_rng(1).uniform([35, -10], [70, 30], (len(flows), 2))
    sites = pd.DataFrame(places, columns=["lat", "lon"])
    for work, fits, *job in (
        ("A GEV posterior with its predictive flood", 50, posteriors.predictive, flows),
        ("A prediction", 100, predictions.predict, flows),
        ("The same with neighbours", 100, predictions.predict, flows, sites),
    ):
        (ours,) = best_times(Task(functools.partial(*job), len(flows)))
        _, fit = beside_release(call, workloads.batch, "gev", "ml", 50, seconds=0.5)
        yield Comparison(work, ours, f"{fits} of the release's `ml` fits", fits * fit, 1)


def _commands(folder):
    flows = workloads.PARENT.rvs((300, 50), seed=1).round(2)
    rows = [f"G{site},{1970 + year},{flow}" for (site, year), flow in np.ndenumerate(flows)]
    (folder / "gauges.csv").write_text("\n".join(["site,year,flow", *rows, ""]))
    (folder / "gauge.csv").write_text("\n".join(["site,year,flow", *rows[:50], ""]))
    # Both keep their bytecode, as an installed copy does.
    ours = os.environ | {"PYTHONPYCACHEPREFIX": str(folder), "PYTHONDONTWRITEBYTECODE": ""}
    versions = ((sys.executable, ours), (os.environ[VARIABLE], ours | {"PYTHONPATH": ""}))
    for work, words, target in (
        ("`floodlab fit` on 300 gauges, with limits", "fit gauges.csv --format csv", 3),
        ("`floodlab report` on one", "report gauge.csv --out report.html", 2),
    ):
        run = functools.partial(subprocess.run, cwd=folder, capture_output=True, check=True)
        new, old = best_times(
            *(
                Task(functools.partial(run, [python, "-m", "floodlab", *words.split()], env=env))
                for python, env in versions
            )
        )
        yield Comparison(work, new, RELEASE, old, target)


def _reading(folder):
    path = folder / "flows.txt"
    for layout in (reading.CSV, reading.RDB):
        reading.write(path, layout, 100)
        ours = Task(functools.partial(fl.read, path, year_start=1))
        pandas = functools.partial(pd.read_csv, path, parse_dates=["datetime"], **layout.pandas)
        work = f"Reading a century of 15-minute flows, {layout.name}"
        yield compare(work, ours, "`pandas.read_csv`", Task(pandas), 1 / 1.3)


def run():
    with release() as call, tempfile.TemporaryDirectory() as folder:
        for part in (_likelihood, _lmoments, _intervals, _posteriors):
            yield from part(call)
        yield from _commands(Path(folder))
        yield from _reading(Path(folder))
