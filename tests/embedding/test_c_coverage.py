"""What the engine can do, C and C++ can reach."""

import re
from pathlib import Path

import pytest

pytestmark = pytest.mark.any_cpu
CPP = Path(__file__).parents[2] / "cpp"

# Each is a name and a word of its declaration, with the reason why C does not call it.
PYTHON_ONLY = {
    ("fit_tcev_regions", "TcevRegions"): "regional analyses are assembled in Python",
    ("fit_lmoments", "Estimator"): "fits a region's average L-moments",
    ("draw", "RandomRegions"): "simulates regions",
    ("draw_lmoments", "RandomRegions"): "simulates regions",
    ("simulate_members", "FittedRecords"): "serves the interval methods other than the default",
    ("joint_moments", "Pairing"): "the measures of a simulation study",
    ("recentre", "JointMoments"): "the measures of a simulation study",
    ("merge", "JointMoments"): "the measures of a simulation study",
    ("tcev_expectations", "Distribution"): "constants for one paper's tables",
    ("log_likelihood", "Distribution"): "C has a likelihood fit's own, and logpdf for any other",
    ("fit", "SeriesSettings"): "only faster than C's loop with an estimator for each series",
}
# What tells a call of an overloaded function from those of its namesakes.
OVERLOADS = {
    ("completed", "Estimator"): r"completed\(estimator",
    ("completed", "PosteriorModel"): r"completed\(model",
    ("draw", "RandomSeries"): r"draw\(RandomSeries",
    ("draw", "RandomRegions"): r"draw\(RandomRegions",
    ("fit", "span<const FitTask>"): r"fit\(array, \{&task",
    ("fit", "SeriesSettings"): r"SeriesSettings",
    ("predictive_floods", "Curve"): r"b17c::predictive_floods\(",
    ("predictive_floods", "FittedRecords"): r"predictive_floods\(fitted",
}


def code_of(*paths):
    text = "\n".join(path.read_text("utf-8") for path in paths)
    return re.sub(r'//.*|"(?:[^"\\\n]|\\.)*"', "", text)


def names_called(code):
    return set(re.findall(r"\b(\w+)\(", code))


def reached_from_c():
    """The functions that C calls, itself or through others of the engine."""
    reached = names_called(code_of(*CPP.glob("src/c/*")))
    definition = r"^\w[^\n(;]*?\b(\w+)\(([^;{]*?\{(?:[^\n]*\}$|.*?^\}))"
    bodies = re.findall(definition, code_of(*CPP.glob("src/engine/*.cpp")), re.M | re.S)
    while more := names_called("".join(body for name, body in bodies if name in reached)) - reached:
        reached |= more
    return reached


def key_of(name, parameters, table):
    return next((key for key in table if key[0] == name and key[1] in parameters), None)


def test_each_engine_function_has_a_c_caller():
    headers, own = code_of(*CPP.glob("src/engine/*.hpp")), code_of(*CPP.glob("src/c/*"))
    reached = reached_from_c()
    declared = re.findall(r"FLOODLAB_API [^(;]*?(\w+)\(([^;]*)\);", headers)
    names, uncalled = [name for name, _ in declared], set()
    assert len(declared) == headers.count("FLOODLAB_API")
    for name, parameters in declared:
        if names.count(name) > 1:
            called = re.search(OVERLOADS[key_of(name, parameters, OVERLOADS)], own)
        else:
            called = name in reached
        if not called:
            uncalled.add(key_of(name, parameters, PYTHON_ONLY) or name)
    assert uncalled == set(PYTHON_ONLY)


def test_the_cpp_layer_wraps_each_c_function():
    header, layer = ((CPP / "include/floodlab" / f"floodlab.{x}").read_text() for x in ("h", "hpp"))
    functions = set(re.findall(r"FLOODLAB_API [^(;#]*?(floodlab_\w+)\(", header))
    only_give_names = {f"floodlab_{x}_name" for x in ("status", "flag", "family", "method")}
    assert functions - set(re.findall(r"floodlab_\w+", layer)) == only_give_names
