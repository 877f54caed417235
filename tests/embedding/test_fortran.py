"""The installed Fortran module, built without CMake. test_programs.py runs its example."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from building import ROOT, labelled_numbers, manual_example, output, tool

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]


@pytest.fixture(scope="module")
def module(install, tmp_path_factory):
    compiled = tmp_path_factory.mktemp("fortran") / "floodlab.o"
    [source] = install.pkg_config("--variable=fortran_module")
    output(tool("gfortran"), "-fcheck=all", "-c", source, "-J", compiled.parent, "-o", compiled)
    return compiled


@pytest.fixture
def printed(install, module, tmp_path):
    def build_and_run(source):
        program = tmp_path / "program"
        output("gfortran", source, module, "-I", module.parent, *install.link_flags, "-o", program)
        return output(program)

    return build_and_run


def test_the_module_is_that_of_the_header():
    written = runpy.run_path(ROOT / "fortran/generate.py")["module"]()
    current = (ROOT / "fortran/floodlab.f90").read_text("utf-8")
    assert current == written, "run python fortran/generate.py"


def test_the_module_calls_every_function_of_the_library(install, module):
    def symbols(*options):
        return set(re.findall(r" _?(floodlab_\w+)$", output(tool("nm"), *options), re.M))

    exported = symbols("--dynamic", "--defined-only", install.libraries / "libfloodlab.so")
    assert "floodlab_fit" in exported
    assert symbols("--undefined-only", module) == exported


def test_each_kind_of_argument_arrives(printed):
    lines = printed(Path(__file__).with_name("arguments.f90")).splitlines()
    assert lines[:4] == [fl.__version__, "[k] []", "T T", "F"]
    flows = fl.GEV(100, 30, -0.1).rvs(40, seed=2**40 + 1)
    single = fl.fit_many(flows.astype(np.float32).reshape(1, 40), "gev", "lmom")
    assert labelled_numbers("\n".join(lines[4:])) == {
        "random": list(flows),
        "limits": list(fl.fit(flows, "gumbel", "ml").interval(100, 0.8).iloc[0, 2:]),
        "single": list(single.return_level(100)),
    }


def test_the_manual_s_example(printed, tmp_path):
    source = tmp_path / "flood.f90"
    source.write_text(manual_example("fortran"))
    flows = fl.GEV(300, 120, -0.1).rvs(40, seed=1)
    expected = fl.fit(flows).interval(100).iloc[0, 1:]
    assert list(map(float, printed(source).split())) == pytest.approx(list(expected), rel=1e-15)
