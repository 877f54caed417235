"""What was released still holds. A later version may add to it, but not change it.

At a release, `python tests/release/test_release.py` pins what is new. It changes no old pin.
"""

import json
from pathlib import Path

import pytest
import released_interface
import released_results

DATA = Path(__file__).parent / "data"
CALLS = released_results.calls()
# CPU levels round differently, and a search stops within its tolerance of the solution.
RELATIVE, ABSOLUTE = 1e-6, 1e-9


def pins(name):
    path = DATA / f"{name}.json"
    return json.loads(path.read_text("utf-8")) if path.exists() else {}


def assert_holds(found, pinned, place=""):
    """A mapping may have gained keys."""
    if isinstance(pinned, dict):
        assert isinstance(found, dict), place
        assert [key for key in found if key in pinned] == list(pinned), place
        for key, value in pinned.items():
            assert_holds(found[key], value, f"{place}/{key}")
    elif isinstance(pinned, list):
        assert len(found) == len(pinned), place
        for i, pair in enumerate(zip(found, pinned, strict=True)):
            assert_holds(*pair, f"{place}/{i}")
    elif isinstance(pinned, float):
        assert found == pytest.approx(pinned, rel=RELATIVE, abs=ABSOLUTE), place
    else:
        assert found == pinned, place


@pytest.mark.parametrize(("name", "pinned"), pins("results").items(), ids=pins("results"))
def test_results(name, pinned):
    assert_holds(released_results.outcome(CALLS[name]), pinned)


@pytest.mark.any_cpu
def test_every_call_is_still_valid():
    found = released_interface.signatures()
    for name, pinned in pins("signatures").items():
        by_place = [argument for argument in pinned if "POSITIONAL" in argument[1]]
        assert found[name][: len(by_place)] == by_place, name
        added = [argument for argument in found[name] if argument not in pinned]
        assert len(found[name]) == len(pinned) + len(added), name
        assert all(default or kind.startswith("VAR") for _, kind, default in added), name


@pytest.mark.any_cpu
@pytest.mark.parametrize("part", ["attributes", "kinds"])
def test_no_name_is_lost(part):
    found = released_interface.PARTS[part]()
    for name, pinned in pins(part).items():
        kept = found[name] == pinned if isinstance(pinned, str) else {*pinned} <= {*found[name]}
        assert kept, name


@pytest.mark.any_cpu
@pytest.mark.parametrize("part", ["constants", "commands", "c_interface"])
def test_nothing_is_redefined(part):
    found, pinned = released_interface.PARTS[part](), pins(part)
    assert pinned
    assert {name: found.get(name) for name in pinned} == pinned


def _pin(name, found):
    old = pins(name)
    entries = old | {key: value for key, value in found.items() if key not in old}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    (DATA / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    _pin("results", {name: released_results.outcome(call) for name, call in CALLS.items()})
    for part, describe in released_interface.PARTS.items():
        _pin(part, describe())
