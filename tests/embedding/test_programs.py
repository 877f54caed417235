"""Builds examples/ with CMake, against the wheel's library and against a `cmake --install`."""

import shutil
import sysconfig

import numpy as np
import pytest
from building import FLOWS as PEAKS
from building import ROOT, design_floods, labelled_numbers, output, run, tool

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
FLOWS = np.concatenate([PEAKS, np.full(10, 120.0)])


@pytest.fixture(scope="module")
def programs(install, tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    cmake = shutil.which("cmake", path=sysconfig.get_path("scripts")) or "cmake"
    strict = [
        f"-DCMAKE_{language}_FLAGS=-std={oldest} -Wall -Wextra -Wpedantic -Werror"
        for language, oldest in [("C", "c99"), ("CXX", "c++14"), ("Fortran", "f2018")]
    ]
    options = [install.cmake_option, *strict, "-DCMAKE_NO_SYSTEM_FROM_IMPORTED=ON"]
    output(cmake, "-S", ROOT / "examples", "-B", folder, *options)
    output(cmake, "--build", folder, "--parallel", "2")
    return folder


def expected():
    complete = fl.fit(FLOWS, "gev", "lmom")
    overtopped = fl.Record.from_intervals(FLOWS, [np.inf, *FLOWS[1:]])
    decades = fl.fit_many(FLOWS.reshape(5, 10), "gumbel", "ml", fl.Censor(largest=1))
    assert decades.failures == {fl.Status.CONSTANT: 1}
    results = [
        ("complete", complete.return_level(100)),
        *complete.interval(100).loc[0, ["lower", "upper"]].items(),
        ("chance_of_first", complete.dist.sf(FLOWS[0])),
        ("predictive", fl.predict(FLOWS).predictive_level(100)),
        ("overtopped", fl.fit(overtopped, "gev", "ml").return_level(100)),
        ("censored", fl.fit(FLOWS, "gev", "ml", fl.Censor(lower_fraction=0.2)).return_level(100)),
    ]
    for status, flood in zip(decades.status, decades.return_level(100), strict=True):
        results.append((f"decade_{fl.Status(status)!s}", flood))
    return [*(f"{label} {value:.17g}" for label, value in results), f"level {fl.cpu_level()}"]


@pytest.mark.parametrize("name", ["floods_c", "floods_cpp"])
class TestProgram:
    def test_matches_python_to_the_bit(self, programs, name):
        result = run(programs / name, flows=FLOWS)
        assert (result.returncode, result.stderr) == (0, "")
        assert result.stdout.replace("-nan", "nan").splitlines() == expected()

    def test_the_cpu_level_is_chosen_at_run_time(self, programs, name):
        capped = run(programs / name, flows=FLOWS, FLOODLAB_CPU="baseline")
        assert capped.stdout.endswith("level baseline\n")

    def test_failures_are_reported(self, programs, name):
        constant = run(programs / name, flows=[5, 5, 5, 5])
        assert (constant.returncode, constant.stderr) == (1, "gev by lmom failed: constant\n")
        unloaded = run(programs / name, flows=FLOWS, FLOODLAB_CPU="sse9")
        assert unloaded.returncode == 1
        assert "FLOODLAB_CPU must be" in unloaded.stderr


class TestFortranProgram:
    @pytest.fixture
    def program(self, programs):
        tool("gfortran")
        return programs / "floods_fortran"

    def test_matches_python_to_the_bit(self, program):
        result = run(program, flows=PEAKS)
        assert (result.returncode, result.stderr) == (0, "")
        decades = fl.fit_many(PEAKS.reshape(4, 10), "gumbel", "ml").return_level(100)
        assert labelled_numbers(result.stdout) == design_floods() | {"decades": list(decades)}

    def test_failures_are_reported(self, program):
        constant = run(program, flows=[5, 5, 5, 5])
        assert (constant.returncode, constant.stderr) == (1, "gev by lmom failed: constant\n")

    def test_flags_are_reported(self, program):
        assert "warning: excludes_data\n" in run(program, flows=[*PEAKS, -999]).stderr
