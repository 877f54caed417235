"""Runs the examples in the README and the manual."""

import re
import shlex
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@each_page
def test_examples_run(page, command, tmp_path, monkeypatch):
    """Python blocks run in order. A block headed `# name.ext` is saved as that file first.

    In a console block, each `$ floodlab` line must succeed and print the lines shown under it.
    """
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if name := re.match(r"# (\w+\.\w+)\n", text):
            Path(name[1]).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, str(page), "exec"), namespace)
        elif language == "console":
            for line, shown in re.findall(r"^\$ floodlab (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                code, out, err = command(*shlex.split(line))
                assert code == 0, err
                assert set(shown.splitlines()) <= {*out.splitlines(), *err.splitlines()}
    plt.close("all")


@each_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+\.\w+)[)#]", page.read_text("utf-8")):
        assert (page.parent / target).exists()
    for target, anchor in re.findall(r"\]\(([\w./-]*)#([^)]+)\)", page.read_text("utf-8")):
        text = (page.parent / target if target else page).read_text("utf-8")
        headings = [re.sub(r"[^\w -]", "", h.lower()) for h in re.findall(r"^#+ (.*)", text, re.M)]
        assert anchor in [heading.replace(" ", "-") for heading in headings]


def test_public_names_have_docstrings():
    for name in fl.__all__:
        item = getattr(fl, name)
        assert item.__doc__, name
        for member, value in vars(item).items():
            if not member.startswith("_") and (callable(value) or isinstance(value, property)):
                assert value.__doc__, f"{name}.{member}"


def test_the_reference_lists_every_public_name_and_command(command):
    text = (ROOT / "docs/reference.md").read_text("utf-8")
    assert set(fl.__all__) <= set(re.findall(r"`(\w+)`", text))
    listing = command("--help")[1].partition("Commands:")[2]
    assert set(re.findall(r"^  (\w+)", listing, re.M)) == set(
        re.findall(r"\| `floodlab (\w+)", text)
    )
