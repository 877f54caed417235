"""pkg-config, the soname, and programs that were built for version 0.1.0."""

import json
import re
import sys

import pytest
from building import FLOWS, ROOT, output, tool

import floodlab as fl

pytestmark = [
    pytest.mark.any_cpu,
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="the names are those of Linux"),
]
RELEASED = ROOT / "tests/embedding/released"


def needed(program):
    return re.findall(r"NEEDED.*\[(libfloodlab.*)\]", output(tool("readelf"), "-d", program))


def assert_it_fits(program, **environment):
    assert float(output(program, flows=FLOWS, **environment)) == fl.fit(FLOWS).return_level(100)


def test_pkg_config_builds_a_program_that_needs_the_versioned_name(install, tmp_path):
    program = tmp_path / "program"
    flags = [*install.pkg_config("--cflags"), *install.link_flags]
    output(tool("cc"), RELEASED / "program.c", *flags, "-o", program)
    assert needed(program) == ["libfloodlab.so.0"]
    assert_it_fits(program)
    assert fl.__version__.startswith(*install.pkg_config("--modversion"))


def test_a_program_compiled_against_the_released_header_runs(install, tmp_path):
    program = tmp_path / "program"
    output(tool("cc"), RELEASED / "program.c", "-I", RELEASED, *install.link_flags, "-o", program)
    assert_it_fits(program)


def test_a_program_linked_against_the_unversioned_library_runs(install, tmp_path):
    """The linker is shown the released soname and symbols, and the loader today's library."""
    program, old, source = tmp_path / "program", tmp_path / "old.so", tmp_path / "old.c"
    pins = json.loads((ROOT / "tests/release/data/c_interface.json").read_text())
    source.write_text("".join(f"void {name}(void) {{}}\n" for name in pins if name.islower()))
    output(tool("cc"), "-shared", "-fPIC", "-Wl,-soname,libfloodlab.so", source, "-o", old)
    output("cc", RELEASED / "program.c", "-I", RELEASED, old, "-o", program)
    assert needed(program) == ["libfloodlab.so"]
    assert_it_fits(program, LD_LIBRARY_PATH=str(install.libraries))
