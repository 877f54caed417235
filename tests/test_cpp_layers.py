"""Each C++ folder includes only from itself and lower layers, as docs/architecture.md says."""

import re
from pathlib import Path

import pytest

pytestmark = pytest.mark.any_cpu
CPP = Path(__file__).parent.parent / "cpp"

# Lowest first. Folders that share a layer do not include each other.
LAYERS = [
    {"floodlab"},
    {"contract"},
    {"math"},
    {"samples"},
    {"distributions"},
    {"likelihood"},
    {"estimators", "posterior"},
    {"kernels"},
    {"engine"},
    {"c", "bindings"},
]
RANK = {folder: rank for rank, folders in enumerate(LAYERS) for folder in folders}
# These are compiled for each CPU level. The layers above are compiled once, and reach them only
# through the table in contract/kernels.hpp.
EACH_LEVEL = range(RANK["math"], RANK["kernels"] + 1)


def sources():
    """Each file's text, by the name under which it is included."""
    for path in sorted(CPP.rglob("*")):
        if path.suffix in {".h", ".hpp", ".c", ".cpp"}:
            parts = path.relative_to(CPP).parts
            yield "/".join(parts[parts[0] in {"src", "include"} :]), path.read_text("utf-8")


def violations(name, text):
    folder = name.split("/")[0]
    if folder not in RANK:
        return [f"{name} is in a folder without a layer"]
    found = []
    for header in re.findall(r'^\s*#\s*include\s*"(.*)"', text, re.MULTILINE):
        used = header.split("/")[0] if "/" in header else folder
        lower = RANK.get(used, len(LAYERS)) < RANK[folder]
        hidden = RANK.get(used) in EACH_LEVEL and RANK[folder] not in EACH_LEVEL
        if ".." in header or hidden or not (lower or used == folder):
            found.append(f"{name} includes {header}")
    return found


def test_folders_include_only_lower_layers():
    assert [fault for name, text in sources() for fault in violations(name, text)] == []


def test_every_layer_has_sources():
    assert {name.split("/")[0] for name, _ in sources()} >= RANK.keys()


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("math/sort.cpp", "samples/sample.hpp"),
        ("contract/data.hpp", "engine/engine.hpp"),
        ("engine/engine.cpp", "math/lanes.hpp"),
        ("bindings/module.cpp", "c/interface.hpp"),
        ("math/sort.cpp", "math/../samples/sample.hpp"),
        ("unlisted/new.cpp", "contract/data.hpp"),
    ],
)
def test_a_broken_rule_is_found(name, header):
    assert len(violations(name, f'#include "{header}"\n')) == 1
