"""Each layer uses only those before it, as docs/architecture.md says."""

import ast
import re
from pathlib import Path

import pytest

pytestmark = pytest.mark.any_cpu
ROOT = Path(__file__).parent.parent

CPP_LAYERS = ["math/", "samples/", "distributions/", "estimators/", "engine/kernels/"]
PLAIN_STRUCTS = {f"engine/{name}.hpp" for name in ("data", "registry", "status", "bulletin17c")}
# A module that is not named here belongs to the first layer: distributions, records and fits.
PYTHON_LAYERS = [
    {"_io"},
    {"_analysis", "_regional", "_bulletin17c"},
    {"_lab"},
    {"_papers"},
    {"_plots", "_report"},
    {"_cli", "__init__", "__main__"},
]


def cpp_layer(path):
    return next((i for i, start in enumerate(CPP_LAYERS) if path.startswith(start)), None)


def test_cpp_includes_only_earlier_layers():
    sources = sorted((ROOT / "cpp/src").rglob("*.[ch]pp"))
    assert sources
    for source in sources:
        name = source.relative_to(ROOT / "cpp/src").as_posix()
        own = cpp_layer(name)
        for header in re.findall(r'#include "(.*)"', source.read_text()):
            if own is None:  # compiled once for all CPU levels, so it must not see their code
                assert cpp_layer(header) is None, f"{name} includes {header}"
            elif header not in PLAIN_STRUCTS and header != "engine/kernels.hpp":
                assert cpp_layer(header) in range(own + 1), f"{name} includes {header}"


def python_layer(module):
    return next((i + 1 for i, names in enumerate(PYTHON_LAYERS) if module in names), 0)


def test_python_imports_only_earlier_layers():
    """Imports inside a function are exempt: `Fit.plot` and the like reach forward when called."""
    package = ROOT / "python/floodlab"
    sources = sorted(package.rglob("*.py"))
    assert sources
    for source in sources:
        parts = source.relative_to(package).with_suffix("").parts
        for node in ast.parse(source.read_text("utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                for name in [node.module] if node.module else [a.name for a in node.names]:
                    used = python_layer(name.split(".")[0])
                    assert used <= python_layer(parts[0]), f"{source} imports {name}"
