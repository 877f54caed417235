"""Arora and Singh (1987): estimators of Gumbel, log-Pearson III and the TCEV, a chapter each."""

from ..estimates import Run
from ..outcome import Outcome
from . import gumbel, pearson, tcev

TITLE = "Arora and Singh (1987): estimators of Gumbel, log-Pearson III and the TCEV"
ACROSS = ("statistic", "F", "T")


def reproduce(run: Run) -> Outcome:
    return gumbel.reproduce(run) + pearson.reproduce(run) + tcev.reproduce(run)
