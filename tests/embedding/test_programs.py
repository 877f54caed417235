"""Builds examples/ against the wheel's library, and against a `cmake --install` of it.

FLOODLAB_PREFIX names the prefix of that install.
"""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
EXAMPLES = Path(__file__).parents[2] / "examples"
FLOWS = np.concatenate([fl.GEV(100, 30, -0.1).rvs(40, seed=1), np.full(10, 120.0)])


def cmake(*arguments):
    program = shutil.which("cmake", path=sysconfig.get_path("scripts")) or "cmake"
    subprocess.run([program, *arguments], check=True)


@pytest.fixture(scope="module", params=["wheel", "prefix"])
def programs(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    where = f"-Dfloodlab_DIR={fl.cmake_dir()}"
    if request.param == "prefix":
        if not (prefix := os.environ.get("FLOODLAB_PREFIX")):
            pytest.skip("FLOODLAB_PREFIX is not set")
        moved = shutil.copytree(prefix, folder / "moved elsewhere")
        for file in moved.rglob("*.cmake"):
            assert str(Path(prefix).resolve()) not in file.read_text()
        where = f"-DCMAKE_PREFIX_PATH={moved}"
    strict = "-Wall -Wextra -Wpedantic -Werror"
    oldest = [f"-DCMAKE_C_FLAGS=-std=c99 {strict}", f"-DCMAKE_CXX_FLAGS=-std=c++14 {strict}"]
    cmake("-S", EXAMPLES, "-B", folder, where, *oldest, "-DCMAKE_NO_SYSTEM_FROM_IMPORTED=ON")
    cmake("--build", folder, "--parallel", "2")
    return folder


def run(program, flows, **environment):
    return subprocess.run(
        [program],
        input=" ".join(map(str, flows)),
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )


def expected():
    complete = fl.fit(FLOWS, "gev", "lmom")
    overtopped = fl.Record.from_intervals(FLOWS, [np.inf, *FLOWS[1:]])
    decades = fl.fit_many(FLOWS.reshape(5, 10), "gumbel", "ml", fl.Censor(largest=1))
    assert decades.failures == {fl.Status.CONSTANT: 1}
    results = [
        ("complete", complete.return_level(100)),
        ("chance_of_first", complete.dist.sf(FLOWS[0])),
        ("overtopped", fl.fit(overtopped, "gev", "ml").return_level(100)),
        ("censored", fl.fit(FLOWS, "gev", "ml", fl.Censor(lower_fraction=0.2)).return_level(100)),
    ]
    for status, flood in zip(decades.status, decades.return_level(100), strict=True):
        results.append((f"decade_{fl.Status(status)!s}", flood))
    return [*(f"{label} {value:.17g}" for label, value in results), f"level {fl.cpu_level()}"]


@pytest.mark.parametrize("name", ["floods_c", "floods_cpp"])
class TestProgram:
    def test_matches_python_to_the_bit(self, programs, name):
        result = run(programs / name, FLOWS)
        assert (result.returncode, result.stderr) == (0, "")
        assert result.stdout.replace("-nan", "nan").splitlines() == expected()

    def test_the_cpu_level_is_chosen_at_run_time(self, programs, name):
        capped = run(programs / name, FLOWS, FLOODLAB_CPU="baseline")
        assert capped.stdout.endswith("level baseline\n")

    def test_failures_are_reported(self, programs, name):
        constant = run(programs / name, [5, 5, 5, 5])
        assert (constant.returncode, constant.stderr) == (1, "gev by lmom failed: constant\n")
        unloaded = run(programs / name, FLOWS, FLOODLAB_CPU="sse9")
        assert unloaded.returncode == 1
        assert "FLOODLAB_CPU must be" in unloaded.stderr
