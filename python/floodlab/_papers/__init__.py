"""Five simulation papers, rerun in the lab and set beside their published tables."""

import importlib
from typing import NamedTuple

from .._base.wording import unknown
from .estimates import Run
from .outcome import Outcome

# Each is a module with a TITLE, the keys that run ACROSS its tables, and reproduce(run).
PAPERS = ("strupczewski", "zakaria", "phien", "arora", "hassan")


class Reproduction(NamedTuple):
    name: str
    title: str
    across: tuple[str, ...]
    run: Run
    outcome: Outcome


def paper_name(name: str) -> str:
    if name.lower() not in PAPERS:
        raise unknown("paper", name, PAPERS)
    return name.lower()


def reproduce(name: str, run: Run) -> Reproduction:
    paper = importlib.import_module(f"{__name__}.{paper_name(name)}")
    return Reproduction(paper_name(name), paper.TITLE, paper.ACROSS, run, paper.reproduce(run))
