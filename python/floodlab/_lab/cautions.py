"""What to know before trusting a study's tables."""

import collections
import math
from collections.abc import Iterator
from typing import Any

from .._base.errors import Status
from .._base.wording import listing
from .._model.estimator import Estimator, caveats
from .design import Design
from .estimates import EXCEPTION, WARNING
from .parents.laws import Resampled
from .parents.parts import marginal
from .tally import Results, Tally


def _shortfalls(tallies: list[Tally], replicates: int) -> Iterator[str]:
    """The samples on which one estimator's measures do not rest, or rest on a stand-in."""
    counts = sum((tally.counts for tally in tallies), collections.Counter())
    messages = {key: text for tally in reversed(tallies) for key, text in tally.messages.items()}
    total = replicates * len(tallies)
    causes = {name: counts[name] for name in (*map(str, Status), EXCEPTION) if counts[name]}
    if causes:
        counted = ", ".join(f"{cause} {count}" for cause, count in causes.items())
        first = f"; it first raised {messages[EXCEPTION]}" if EXCEPTION in messages else ""
        yield (
            f"failed on {sum(causes.values())} of {total} samples ({counted}); "
            f"its measures leave them out{first}"
        )
    if counts["fallback"]:
        yield f"fell back on a simpler fit in {counts['fallback']} of {total} samples"
    undefined: collections.Counter[str] = collections.Counter()
    for tally in tallies:
        fitted = replicates - tally.failed
        undefined.update({t: fitted - int(m.sums[0][0]) for t, m in tally.moments.items()})
    for target, count in (+undefined).items():
        yield f"gave NaN for {target} in {count} fitted samples, which count as failed for it"
    if WARNING in messages:
        yield f"was warned that {messages[WARNING]}"


def _beyond_records(design: Design) -> Iterator[str]:
    chances = {t: p if upper else 1 - p for t, (_, upper, p) in design.quantiles.items()}
    for label, parent in design.parents.items():
        if isinstance(law := marginal(parent, 0), Resampled):
            size = len(law.flows)
            if rare := [t for t, chance in chances.items() if chance * size < 1]:
                yield (
                    f"parent {label} has only {size} flows, so its true {listing(rare)} is merely "
                    "the largest of them: judge by a commoner flood"
                )


def cautions(design: Design, results: Results, rows: list[dict[str, Any]]) -> list[str]:
    found = []
    for label, estimator in design.estimators.items():
        tallies = [by_label[label] for by_label in results.tallies]
        found += [f"{label} {text}" for text in _shortfalls(tallies, design.replicates)]
        if isinstance(estimator, Estimator):
            found += [f"{label}: {text}" for text in caveats(estimator)]
    dominated = [
        f"{r['estimator']} for {r['target']} "
        f"(parent {r['parent']}, n {r['n']}, censor {r['censor']})"
        for r in rows
        if r["effective_replicates"] < min(50, (r["replicates"] - r["failed"]) / 30)
        or (r["failed"] < r["replicates"] and not math.isfinite(r["rmse"]))
    ]
    if dominated:
        found.append(
            "a few replicates dominate the RMSE, so neither it nor its standard error is "
            f"reliable (compare medians, with keep=True): {listing(dominated, 3)}"
        )
    if len(results.cpu_levels) > 1:
        levels = " and ".join(sorted(results.cpu_levels))
        found.append(f"the work ran on {levels}, so a rerun will agree only to rounding")
    return [*found, *_beyond_records(design), *results.notes]
