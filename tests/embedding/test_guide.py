"""Compiles and runs the programs in the embedding guide, against Python's results."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from c_library import PACKAGE

import floodlab as fl

pytestmark = [
    pytest.mark.any_cpu,
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="uses a Unix compiler's options"),
    pytest.mark.filterwarnings("ignore::floodlab.FitWarning"),
]
GUIDE = Path(__file__).parents[2] / "docs/embedding.md"
RIVER = fl.GEV(100, 30, -0.1)


def output(folder, language, compiler, standard):
    if not shutil.which(compiler):
        pytest.skip(f"there is no {compiler}")
    (code,) = re.findall(rf"```{language}\n(.*?)```", GUIDE.read_text("utf-8"), re.S)
    (source := folder / f"guide.{language}").write_text(code)
    options = [f"-std={standard}", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
    library = [f"-I{PACKAGE / 'include'}", f"-L{PACKAGE}", f"-Wl,-rpath,{PACKAGE}", "-lfloodlab"]
    subprocess.run([compiler, *options, source, "-o", folder / "guide", *library], check=True)
    return subprocess.check_output([folder / "guide"], text=True).splitlines()


def limits(result, **at):
    row = result.interval(100, **at).iloc[0]
    return f"{row['estimate']:.0f}, from {row['lower']:.0f} to {row['upper']:.0f}"


def test_the_c_program(tmp_path):
    peaks = RIVER.rvs(40, seed=1)
    assert output(tmp_path, "c", os.environ.get("CC", "cc"), "c99") == [
        f"100-year flood {limits(fl.fit(peaks, 'gev', 'lmom'))}",
        f"predictive flood {fl.predict(peaks).predictive_level(100):.0f}",
    ]


def test_the_cpp_program(tmp_path):
    peaks, years = RIVER.rvs(100, seed=1), np.arange(1921, 2021)
    peaks[(years <= 1980) & (peaks < 200)] = np.nan
    river = fl.Record.from_intervals(
        peaks, peaks, years, years <= 1980, [(1921, 1980, 200, np.inf)]
    )
    results = {
        "prediction": (fl.predict(river), {}),
        "Bulletin 17C": (fl.bulletin17c(river, 0.2, 0.1), {}),
        "posterior": (fl.posterior(river, "gev", {"k": fl.Prior.normal(-0.1, 0.15)}), {}),
        "in 2020": (fl.fit_nonstationary(river, "gev", loc=["year"]), {"at": {"year": 2020}}),
    }
    assert output(tmp_path, "cpp", os.environ.get("CXX", "c++"), "c++14") == [
        f"{label}: {limits(fit, **at)}; predictive {fit.predictive_level(100, **at):.0f}"
        for label, (fit, at) in results.items()
    ]
