"""The manual's list of methods is the registry's. Run this file to rewrite it."""

from pathlib import Path

import pytest

import floodlab as fl
from floodlab._native.registry import FAMILIES

pytestmark = pytest.mark.any_cpu
PAGE = Path(__file__).parent.parent / "docs" / "methods" / "README.md"
MARKER = "<!-- The rest is written by `python tests/test_method_table.py`. -->\n"


def code(names):
    return ", ".join(f"`{name}`" for name in names)


def table(header, rows):
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def method_row(family, method):
    faults = {
        "inconsistent": not method.consistent,
        "depends on the datum": not method.location_equivariant,
        "depends on the unit": not method.scale_equivariant,
    }
    return [
        code([family.name]),
        code([method.name]),
        "; ".join([method.summary, *(f"**{text}**" for text, found in faults.items() if found)]),
        method.censoring.name.lower(),
        "any" if method.fixable == family.parameters else code(method.fixable),
        code(option.name for option in method.options),
        method.source,
    ]


def listing():
    families = [
        [code([f.name]), f.title + "; needs positive flows" * f.logarithmic, code(f.parameters)]
        for f in FAMILIES.values()
    ]
    methods = [method_row(f, m) for f in FAMILIES.values() for m in f.methods.values()]
    pages = [
        f"- [{page.read_text('utf-8').splitlines()[0].removeprefix('# ')}]({page.name})"
        for page in sorted(PAGE.parent.glob("*.md"))
        if page != PAGE
    ]
    parts = [
        table(["Family", "What it is", "Parameters"], families),
        table(
            ["Family", "Method", "What it is", "Censoring", "`fixed=`", "Options", "Source"],
            methods,
        ),
        "These pages give the other methods' equations, and say when to use them:",
        "\n".join(pages),
    ]
    return "".join(f"\n{part}\n" for part in parts)


def test_the_list_is_not_stale():
    written = PAGE.read_text("utf-8").partition(MARKER)[2]
    assert written == listing(), "rewrite it with: python tests/test_method_table.py"


def test_every_status_and_flag_is_explained():
    text = PAGE.read_text("utf-8")
    for name in [*map(str, fl.Status), *fl.Flag.__members__]:
        assert f"\n| `{name}` |" in text


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition(MARKER)[0] + MARKER + listing(), "utf-8")
