import os
import shutil
from pathlib import Path

import pytest
from building import Install

import floodlab as fl


@pytest.fixture(scope="session", params=["wheel", "prefix"])
def install(request, tmp_path_factory):
    """The wheel's library, or a moved copy of the `cmake --install` that FLOODLAB_PREFIX names."""
    if request.param == "wheel":
        package = Path(fl.cmake_dir()).parent
        return Install(package, f"-Dfloodlab_DIR={fl.cmake_dir()}")
    if not (prefix := os.environ.get("FLOODLAB_PREFIX")):
        pytest.skip("FLOODLAB_PREFIX is not set")
    moved = tmp_path_factory.mktemp("install") / "moved elsewhere"
    shutil.copytree(prefix, moved, symlinks=True)
    for file in [*moved.rglob("*.cmake"), *moved.rglob("*.pc")]:
        assert str(Path(prefix).resolve()) not in file.read_text()
    return Install(next(moved.rglob("pkgconfig")).parent, f"-DCMAKE_PREFIX_PATH={moved}")
