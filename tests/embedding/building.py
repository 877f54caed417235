"""Builds and runs programs in other languages against an installed library."""

import os
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import floodlab as fl

ROOT = Path(__file__).parents[2]
FLOWS = fl.GEV(100, 30, -0.1).rvs(40, seed=1)


@dataclass
class Install:
    libraries: Path
    cmake_option: str

    @property
    def environment(self):
        return {"PKG_CONFIG_PATH": str(self.libraries / "pkgconfig")}

    def pkg_config(self, *options):
        return shlex.split(output(tool("pkg-config"), *options, "floodlab", **self.environment))

    @property
    def link_flags(self):
        return [*self.pkg_config("--libs"), f"-Wl,-rpath,{self.libraries}"]


def tool(name):
    if not shutil.which(name):
        assert os.environ.get("FLOODLAB_REQUIRE_COMPILERS") != "1", f"{name} is not installed"
        pytest.skip(f"{name} is not installed")
    return name


def run(*command, flows=(), **environment):
    return subprocess.run(
        command,
        input="".join(f"{flow}\n" for flow in flows),
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )


def output(*command, **settings):
    result = run(*command, **settings)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def labelled_numbers(text):
    return {label: list(map(float, rest)) for label, *rest in map(str.split, text.splitlines())}


def design_floods():
    """What the Fortran and R examples should print: estimate, limits and predictive flood."""
    models = {
        "complete": fl.fit(FLOWS, "gev", "lmom"),
        "censored": fl.fit(FLOWS, "gev", "ml", fl.Censor(lower_fraction=0.2)),
        "prediction": fl.predict(FLOWS),
    }
    floods = {
        label: [*model.interval(100).iloc[0, 1:], model.predictive_level(100)]
        for label, model in models.items()
    }
    assert np.isfinite(list(floods.values())).all()
    return floods


def manual_example(language):
    text = (ROOT / "docs/fortran-and-r.md").read_text("utf-8")
    return text.partition(f"```{language}\n")[2].partition("```")[0]
