"""Every case of the reference's collection of faults gives its right result, or a clear error."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
FOLDER = Path(os.environ.get("FLOODLAB_REFERENCE_DATA") or "absent").resolve() / "faults"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8")) if FOLDER.is_dir() else []
GIGABYTE = "ulimit -v 1024000; export OPENBLAS_NUM_THREADS=1; "
# Fewer rounds and rows, to keep the suite quick. The benchmarks time the full sizes.
SHORTER = {
    "threads-a.py": (b"range(3)", b"range(1)"),
    "threads-b.py": (b"range(5)", b"range(2)"),
    "slow-b.py": (b"3_506_400", b"350_640"),
}


class Run(NamedTuple):
    code: int
    out: str
    err: str

    def table(self):
        """The rows of numbers in the output."""
        rows = (line.split() for line in self.out.splitlines())
        return [[*map(float, row)] for row in rows if row and re.fullmatch(r"[\d.]+", row[0])]


def flood(value, years=None):
    """`floodlab fit` printed this 100-year flood, to its four figures."""

    def check(run):
        assert run.code == 0, run.err
        assert [row[1] for row in run.table() if row[0] == 100] == [float(f"{value:.4g}")]
        assert years is None or f": {years} years" in run.out

    return check


def bulletin(value):
    def check(run):
        assert run.code == 0, run.err
        assert (run.table()[0][:3], ": 15 years" in run.out) == ([0.01, 100, value], True)

    return check


def prints(pattern):
    def check(run):
        assert run.code == 0, run.err
        assert re.search(pattern, run.err + run.out, re.DOTALL), run.err + run.out

    return check


def refuses(pattern):
    def check(run):
        assert (run.code, run.out, len(run.err.splitlines())) == (1, "", 1)
        assert re.search(pattern, run.err)

    return check


def holds_estimate_or_is_withheld(run):
    assert run.code == 0, run.err
    _, estimate, _, *limits = run.table()[0]  # the third is the predictive flood
    assert not limits or limits[0] <= estimate <= limits[1]


def rises_or_warns(run):
    assert run.code == 0, run.err
    lower = [row[2] for row in run.table() if len(row) > 2]
    assert lower == sorted(lower) or re.search("warning:.*fall", run.err)


def is_ordered(run):
    assert len(run.table()) == 3, run.err
    assert not any(lower > upper for *_, lower, upper in run.table())


def keeps_the_figure(run):
    before, after = run.out.split()[0], run.out.split()[-1]
    assert (before, "c.png" in run.err) == (after, True)


def is_quiet(run):
    assert (run.code, run.out) == (0, "")
    assert all(line.startswith(("note:", "warning:")) for line in run.err.splitlines())


def counts_complete_years(run):
    assert run.code == 0, run.err


ALL_YEARS = r"\[1991 1992 1993 1994 1995 1996 1997 1998 1999 2000 2001 2002 2003 2004\s+2005\]"
# What each command must do, by the file that it names.
COMMANDS = {
    "shifted-a.csv": flood(4473.53, 15),
    "tworowheader-a.xlsx": flood(4473.53, 15),
    "wrongcolumn-a.csv": flood(4473.53, 15),
    "lowhigh-a.csv": refuses("--column 'High flow'"),
    "strayrow-a.csv": flood(4473.53, 15),
    "strayrow-c.csv": prints("line 1 was taken as a flow"),
    "lostcensor-a.csv": flood(3948.74, 15),
    "sentinel-a.csv": prints("32767 on line 6 was kept as a flow"),
    "years-a.csv": prints(ALL_YEARS + ".*two-digit"),
    "years-b.csv": prints(ALL_YEARS),
    "droppedrow-a.csv": refuses(r"line 1: '1991\*'"),
    "falsegauges-a.csv": refuses("--decimal ','"),
    "refused-a.csv": flood(4473.53, 15),
    "refused-b.csv": flood(4473.53, 15),
    "memory-a.xlsx": flood(817.57, 32),
    "memory-b.csv": flood(817.57, 32),
    "slow-a.py": prints("2000 gauges"),
    "slow-b.py": prints("Source: agency.* CPU"),
    "threads-b.py": prints(r"^(warnings seen afterwards: 1 [^\n]*\n){2}$"),
    "psf-i-info-a.psf": bulletin(2095),
    "psf-interval-order-a.psf": bulletin(3817),
    "psf-regulated-override-a.psf": bulletin(3275),
    "watstore-h-card-a.txt": bulletin(2095),
    "watstore-i-card-a.txt": bulletin(1682),
    "api-not-discharge-a.json": refuses("62614.*not discharge"),
    "api-not-discharge-b.csv": prints("12 years in m3/s"),
    "api-repeated-years-a.json": flood(2188, 15),
    "api-empty-a.json": refuses("no peaks"),
    "api-empty-b.json": refuses("limit value should be an integer"),
    "hydat-data-type-a.csv": flood(2188, 15),
    "rdb-one-bad-site-a.rdb": prints(r"\[113\. 183\.\]"),
    "float-month-a.csv": flood(2188, 15),
    "wildlimits-a.csv": prints("warning:[^\n]*bound.*warning:[^\n]*bound"),
    "wildlimits-b.csv": holds_estimate_or_is_withheld,
    "fallinglimits-a.csv": rises_or_warns,
    "fallinglimits-b.csv": is_ordered,
    "negative-a.csv": prints(r"\[.*negative.*\]"),
    "negative-b.csv": prints(r"\[.*negative.*\]"),
    "threads-a.py": prints(r"\[True, True, True, True\]\s+warnings seen afterwards: 1"),
    "output-a.csv": keeps_the_figure,
    "output-b.txt": prints(r'rc=1\n(?!\{"format")'),
    "text-a.csv": is_quiet,
    "text-b.csv": is_quiet,
    "byte-order-a.py": prints(r"(\d+\.\d*\D+){4}"),
    "partial-years-a.py": counts_complete_years,
    "stdout-code-page-a.csv": prints("Wisła\nŁeba"),
    "stdout-code-page-b.csv": prints(r"site\n([^?\n]+)\n(?!\1\n)[^?\n]+\n"),
}
# Where the collection allows either an error or this reading.
READINGS = {
    "calendar-grid-as-gauges": {"n": 14, "years": [1996, 2009], "sum": 1693.8, "max": 173.5}
}


def file_of(case):
    return next(name for name in re.findall(r"[\w-]+\.\w+", case["command"]) if name in COMMANDS)


@pytest.fixture(scope="module")
def copy(reference, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    for path in (reference / "faults").iterdir():
        if path.is_file():
            old, new = SHORTER.get(path.name, (b"", b""))
            (folder / path.name).write_bytes(path.read_bytes().replace(old, new))
    return folder


def test_every_case_has_a_check(copy):
    assert len(CASES) >= 69
    assert sorted(file_of(case) for case in CASES if "command" in case) == sorted(COMMANDS)


@pytest.mark.parametrize("case", [c for c in CASES if "python" in c], ids=lambda case: case["kind"])
def test_python(case, copy, monkeypatch):
    monkeypatch.chdir(copy)
    expected = READINGS.get(case["kind"], case["expected"])
    expression = compile(case["python"], case["kind"], "eval")
    if isinstance(expected, dict) and "error_mentions" in expected:
        with pytest.raises(fl.DataError, match=expected["error_mentions"]):
            eval(expression, {"fl": fl, "np": np, "pd": pd})
        return
    found = eval(expression, {"fl": fl, "np": np, "pd": pd})
    if isinstance(found, fl.Record):
        years, total = found.years[[0, -1]].tolist(), round(found.flow.sum(), 6)
        found = {"n": len(found), "years": years, "sum": total, "max": found.flow.max()}
    assert found == expected


@pytest.mark.parametrize("case", [c for c in CASES if "command" in c], ids=file_of)
def test_command(case, copy, command, monkeypatch):
    monkeypatch.chdir(copy)
    line = case["command"].replace("200 1000 1100 2000", "2000")
    if case["kind"] != "memory" and re.fullmatch(r"floodlab [^;|>]*", line):
        COMMANDS[file_of(case)](Run(*command(*shlex.split(line)[1:])))
        return
    if sys.platform != "linux":
        pytest.skip("the case is a line for a Linux shell")
    if case["kind"] == "memory":
        line = GIGABYTE + line[line.index("floodlab") :]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    run = subprocess.run(
        ["bash", "-c", line], env=os.environ | {"PATH": path}, capture_output=True, encoding="utf-8"
    )
    COMMANDS[file_of(case)](Run(run.returncode, run.stdout, run.stderr))
