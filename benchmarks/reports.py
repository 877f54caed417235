"""One report beside the release's: `python -m benchmarks.reports RELEASE_PYTHON`, on one thread."""

import os
import subprocess
import sys
import tempfile

from .timing import Task, best_times

WITHOUT_APPENDICES = "floods,data,model,checks,sensitivity,peaks,origin"
IN_PYTHON = """
import sys, timeit, floodlab as fl
fit, options = fl.fit(fl.example()), {"sections": sys.argv[1]} if sys.argv[1:] else {}
print(min(timeit.repeat(lambda: fit.report("report.html", **options), number=1, repeat=6)))
"""


def main(release):
    ours = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    theirs = {name: value for name, value in ours.items() if name != "PYTHONPATH"}
    runs = [
        ("The release", release, theirs, []),
        ("Now", sys.executable, ours, []),
        (
            "Now, without the appendices on other methods",
            sys.executable,
            ours,
            [WITHOUT_APPENDICES],
        ),
    ]
    with tempfile.TemporaryDirectory() as folder:

        def run(words, environment):
            return subprocess.run(
                words, env=environment, cwd=folder, capture_output=True, check=True
            ).stdout

        def command(python, environment, sections):
            words = [python, "-m", "floodlab", "report", "example:golok"]
            return Task(lambda: run(words + ["--sections"] * len(sections) + sections, environment))

        whole = best_times(*(command(*own) for _, *own in runs), seconds=10)
        calls = [float(run([python, "-c", IN_PYTHON, *more], env)) for _, python, env, more in runs]
    print(
        "| A report on the Golok | `floodlab report` | Ratio | `fit.report` | Ratio |\n|-|-|-|-|-|"
    )
    for (name, *_), a, b in zip(runs, whole, calls, strict=True):
        print(f"| {name} | {a:.2f} s | {whole[0] / a:.2f} | {b:.2f} s | {calls[0] / b:.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
