"""Simulation studies on one thread. The whole of `reproduce` takes some minutes."""

import multiprocessing
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import floodlab as fl
from floodlab._papers import PAPERS, report, reproduce
from floodlab._papers.estimates import Run

from .baselines import gev_by_lmoments
from .timing import Comparison, Task, compare

PARENT = fl.GEV(105.8, 42.5, 0.2486)
BLOCK = 100_000  # values, so that NumPy works within the cache
NUMPY_SHARE = 0.02


def draw(parent, shape, rng):
    """Serial correlation is left out, to NumPy's advantage."""
    dist = getattr(parent, "dist", parent)
    if dist.name == "lp3":
        a, b = np.log(10) * dist.sd * dist.skew / 2, 4 / dist.skew**2
        return np.exp(np.log(10) * dist.mean - a * b + a * rng.standard_gamma(b, shape))
    e = rng.standard_exponential(shape)
    match dist:
        case fl.LogGumbel():
            return dist.scale * e**-dist.alpha
        case fl.Gumbel():
            return dist.loc - dist.scale * np.log(e)
        case fl.GEV():
            return dist.loc + dist.scale / dist.k - dist.scale / dist.k * e**dist.k
        case fl.GPA():
            return dist.loc + dist.scale * (-np.expm1(-dist.k * e) / dist.k if dist.k else e)
    second = dist.theta2 * np.log(dist.lambda2 / rng.standard_exponential(shape))
    return np.maximum(dist.theta1 * np.log(dist.lambda1 / e), second)


def numpy_study(replicates, n=50):
    """The bias and RMSE of the 100-year flood alone."""
    rng, errors = np.random.default_rng(1), []
    for _ in range(replicates * n // BLOCK):
        loc, scale, k = gev_by_lmoments(draw(PARENT, (BLOCK // n, n), rng))
        errors.append(loc + scale / k * (1 - (-np.log(0.99)) ** k) - PARENT.return_level(100))
    return np.mean(errors), np.sqrt(np.mean(np.square(errors)))


def study(replicates, n=50):
    estimator = fl.Estimator("gev", "lmom")
    return fl.simulate(
        PARENT, n, estimator, return_periods=100, replicates=replicates, seed=1, threads=1
    ).table


def numpy_drawing_and_sorting(samples):
    """Seconds for all the samples, from a share of each parent's."""
    rng, total = np.random.default_rng(1), 0.0
    for (parent, n), replicates in samples:
        series = replicates * (len(parent.dists) if isinstance(parent, fl.Sites) else 1)
        rows = min(series, max(BLOCK // n, 1))
        blocks = max(round(NUMPY_SHARE * series / rows), 1)
        start = time.process_time()
        for _ in range(blocks):
            draw(parent, (rows, n), rng).sort()
        total += (time.process_time() - start) * series / (blocks * rows)
    return total


def all_papers():
    results = [reproduce(name, Run(threads=1)) for name in PAPERS]
    with tempfile.TemporaryDirectory() as folder:
        report.write(results, Path(folder))
    return [sample for result in results for sample in result.run.samples.items()]


def measured(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    seconds = time.process_time() - start
    status = Path("/proc/self/status")
    peak = status.exists() and re.search(r"VmHWM:\s*(\d+) kB", status.read_text())
    return result, seconds, f"{int(peak[1]) / 1024:.0f} MB" if peak else "unknown"


def in_new_process(function, *arguments):
    """The result, the seconds of CPU, and the peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measured, function, *arguments).result()


def run():
    replicates = 200_000
    row = study(replicates).iloc[-1]
    np.testing.assert_allclose(
        numpy_study(replicates), [row.bias, row.rmse], atol=6 * row.bias_mcse
    )
    yield compare(
        "A study of GEV `lmom`, n = 50, a replicate",
        Task(partial(study, replicates), replicates),
        "NumPy that draws, sorts and fits",
        Task(partial(numpy_study, replicates), replicates),
        3.5,
    )
    for power in (6, 8):
        _, seconds, memory = in_new_process(study, 10**power, 20)
        yield Comparison(f"1e{power} replicates at n = 20 (peak memory {memory})", seconds)
    samples, seconds, memory = in_new_process(all_papers)
    yield Comparison(
        f"`floodlab reproduce --out` (peak memory {memory})",
        seconds,
        f"NumPy only drawing and sorting, from {NUMPY_SHARE:.0%} of the samples or more",
        numpy_drawing_and_sorting(samples),
        1 / 4,
    )
