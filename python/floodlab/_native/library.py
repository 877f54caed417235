"""The compiled library itself: where C and C++ programs find it, and what it runs on."""

from pathlib import Path

from .. import _core


def cmake_dir() -> str:
    """The folder of floodlab's CMake package, to give to CMake as `floodlab_DIR`.

    `find_package(floodlab)` then defines `floodlab::floodlab`, which needs no Python.

    Returns
    -------
    str
        The folder.

    Examples
    --------
    >>> option = f"-Dfloodlab_DIR={fl.cmake_dir()}"
    """
    return str(Path(_core.__file__).parent / "cmake")


def cpu_level() -> str:
    """The instruction set in use: "baseline", "avx2" or "avx512".

    It is the best that the CPU has, unless the environment variable FLOODLAB_CPU names a lower one
    before floodlab is imported.

    Returns
    -------
    str
        The level's name.

    Examples
    --------
    >>> fl.cpu_level() in ("baseline", "avx2", "avx512")
    True
    """
    return _core.cpu_level()


require_memory = _core.require_memory
