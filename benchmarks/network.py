"""`floodlab fit` on 300 gauges, from the start of the process, beside another version.

Run `python -m benchmarks.network PYTHON`, where that interpreter imports the other version when
PYTHONPATH is not set. Both are held to one core, and keep their bytecode as an installed copy does.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import floodlab as fl

from .timing import Task, best_times

GAUGES, TARGET = 300, 3


def network() -> str:
    """Records of 30 to 70 years, with the spread of shapes that rivers have."""
    random, lines = np.random.default_rng(1), ["site,year,flow"]
    for gauge in range(GAUGES):
        size, length = random.lognormal(5, 1), random.integers(30, 71)
        flows = fl.GEV(size, 0.3 * size, random.normal(-0.1, 0.1)).rvs(length, seed=gauge)
        lines += [f"G{gauge:03},{2020 - i},{flow:.4g}" for i, flow in enumerate(flows)]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.network", description=__doc__)
    parser.add_argument("python", help="the interpreter that has the other version")
    other = parser.parse_args().python
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "gauges.csv").write_text(network())
        ours = os.environ | {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
        theirs = ours | {"PYTHONPATH": ""}

        def task(python: str, environment: dict[str, str], *words: str) -> Task:
            how = {"cwd": folder, "env": environment, "capture_output": True, "check": True}
            return Task(lambda: subprocess.run([python, *words], **how))

        print("| `floodlab fit`, 300 gauges | This | The other | Ratio | Target |")
        print("|---|--:|--:|--:|--:|")
        for work, options in (("With limits, as CSV", ["--format", "csv"]), ("Without limits", [])):
            words = "-m", "floodlab", "fit", "gauges.csv", *options
            new, old = best_times(task(sys.executable, ours, *words), task(other, theirs, *words))
            missed = " (missed)" * (old / new < TARGET)
            print(f"| {work} | {new:.2f} s | {old:.2f} s | {old / new:.2f} | {TARGET}{missed} |")
        empty = "import numpy, typer; app = typer.Typer(); app.command()(lambda n=1: None); app()"
        (floor,) = best_times(task(sys.executable, ours, "-c", empty))
        print(f"An empty command that imports NumPy and Typer takes {floor:.2f} s.")


if __name__ == "__main__":
    main()
