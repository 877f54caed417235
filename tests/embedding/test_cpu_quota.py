"""A container's CPU quota, read from a made-up file system."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.any_cpu,
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux" or not shutil.which("c++"), reason="needs c++"),
]
SOURCES = Path(__file__).parents[2] / "cpp/src"
V1 = "5:memory:/m\n4:cpu,cpuacct:/job\n3:cpuset:/other\n"


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quota")
    (folder / "main.cpp").write_text(
        '#include "engine/cpu_quota.cpp"\n'
        "int main(int, char** words) { return floodlab::cpu_quota(words[1]).value_or(0); }\n"
    )
    subprocess.check_call(["c++", "-std=c++20", "-I", SOURCES, "main.cpp"], cwd=folder)
    return folder / "a.out"


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("", {}, 0),
        ("0::/\n", {"cpu.max": "max 100000"}, 0),
        ("0::/\n", {"cpu.max": "250000 100000"}, 3),
        ("0::/unseen/pod\n", {"cpu.max": "50000 100000"}, 1),
        ("0::/a/b\n", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "800000 100000"}, 2),
        (V1, {"cpu/job/cpu.cfs_quota_us": "200000", "cpu/job/cpu.cfs_period_us": "50000"}, 4),
        (V1, {"cpu/job/cpu.cfs_quota_us": "-1", "cpu/job/cpu.cfs_period_us": "100000"}, 0),
        (V1, {"cpu/other/cpu.cfs_quota_us": "1000", "cpu/other/cpu.cfs_period_us": "1000"}, 0),
    ],
)
def test_the_tightest_quota_is_found(program, tmp_path, groups, files, cores):
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (tree | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert subprocess.call([program, tmp_path]) == cores
