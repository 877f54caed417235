"""Where C and C++ programs find the library that this package carries."""

from __future__ import annotations

from pathlib import Path

from .. import _core


def cmake_dir() -> str:
    """The folder of floodlab's CMake package, to give to CMake as `floodlab_DIR`.

    `find_package(floodlab)` then defines `floodlab::floodlab`, which needs no Python.
    """
    return str(Path(_core.__file__).parent / "cmake")
