"""A larger design, and what a finished study has already done of it."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

from .._base.arrays import as_list
from .._base.errors import DataError
from .._version import __version__
from .design import Design, Label, as_competitor, code_key, labelled, make_design
from .design_file import plain_competitor, to_plain
from .digests import digests
from .parents.observed import as_parent
from .parents.plain import plain_parent
from .stand_in import NamedFunction
from .tally import Results, Tally


def _joined(old: Mapping[Any, Any], new: Mapping[Any, Any]) -> dict[Any, Any]:
    """In the order of `new` if it names them all."""
    return dict(new) if old.keys() <= new.keys() else {**old, **new}


def larger_design(
    old: Design, replicates: Any, n: Any, estimators: Any, parents: Any, targets: Any
) -> Design:
    def added(
        known: Mapping[Label, Any], given: Any, what: str, convert: Callable[..., Any]
    ) -> Any:
        return known if given is None else _joined(known, labelled(given, what, convert))

    sizes = [] if n is None else as_list(n)
    design = make_design(
        added(old.parents, parents, "parents", as_parent),
        sizes
        if all(size in sizes for size in old.n)
        else [*old.n, *(s for s in sizes if s not in old.n)],
        added(old.estimators, estimators, "estimators", as_competitor),
        return_periods=old.return_periods,
        probabilities=old.probabilities,
        censor=old.censors,
        events_per_year=old.events_per_year,
        targets=old.targets | dict(targets or {}),
        reference=old.reference,
        covariances=old.covariances,
        replicates=old.replicates if replicates is None else replicates,
        seed=old.seed,
        keep=old.keep,
        losses=old.losses,
    )
    if design.replicates < old.replicates:
        raise DataError(
            f"replicates is the new total, so it cannot be under the study's {old.replicates}"
        )
    return design


def require_part_of(old: Design, new: Design) -> None:
    before, after = to_plain(old), to_plain(new)
    growing = {"parents": old.parents.keys() - new.parents, "n": {*old.n} - {*new.n}}
    growing |= {"estimators": old.estimators.keys() - new.estimators, "replicates": set()}
    for key in before | after:
        if growing.get(key, before.get(key) != after.get(key)):
            raise DataError(
                f"the saved study has other {key}: an extension only adds replicates, sizes, "
                "estimators and parents"
            )


def _changed(
    old: Design, results: Results, design: Design, code: dict[str, str | None]
) -> set[str]:
    """The keys of whatever may no longer give what it gave."""
    found = {
        key
        for key, now in code.items()
        if now is None or now not in ((results.code or {}).get(key), results.code_after.get(key))
    }
    pairs: list[tuple[str, Mapping[Label, Any], Mapping[Label, Any], Callable[[Any], Any]]] = [
        ("parent", old.parents, design.parents, plain_parent),
        ("estimator", old.estimators, design.estimators, plain_competitor),
    ]
    for kind, before, after, plain in pairs:
        found |= {code_key(kind, k) for k in before if plain(before[k]) != plain(after[k])}
    return found


def _resumable(tally: Tally, size: int) -> Tally | None:
    """Sums are merged by whole segments, so a short one at the end is run again."""
    if tally.done % size == 0:
        return tally
    if (settled := tally.settled) is None:
        return None
    kept = {name: values[: settled.done] for name, values in tally.estimates().items()}
    return dataclasses.replace(settled, kept=[kept] if kept else [])


def carried_over(old: Design, results: Results, version: str, design: Design) -> Results:
    """The results from which `design` goes on, to the bits that it would give if run whole."""
    code = digests(design)
    changed = _changed(old, results, design, code)
    for key, (first, *_) in design.own_code().items():
        if isinstance(first, NamedFunction):  # it cannot run, so its results are all there is
            code[key] = (results.code or {}).get(key)
            changed.discard(key)
    shared = {code_key("target", name) for name in design.targets}
    reference = {code_key("estimator", k) for k in design.estimators if k == design.reference}
    # Another version's last digits differ, and 0.1.0 measured no losses.
    usable = results.code is not None and version == __version__ and not results.notes
    places = {scenario.labels: i for i, scenario in enumerate(old.scenarios)}
    truths = {s.labels[0]: row for s, row in zip(old.scenarios, results.truths, strict=True)}
    start = Results([], [], code)
    for scenario in design.scenarios:
        parent = scenario.labels[0]
        same = parent in truths and not changed & {code_key("parent", parent), *shared}
        start.truths.append(truths[parent] if same else design.truths(scenario))
        start.tallies.append(row := {})
        if not (same and usable) or changed & reference or scenario.labels not in places:
            continue
        for label, tally in results.tallies[places[scenario.labels]].items():
            more = design.replicates > old.replicates
            part = _resumable(tally, scenario.segment_size) if more else tally
            if part and code_key("estimator", label) not in changed:
                row[label] = _without(part, changed)
                start.cpu_levels |= results.cpu_levels
    return start


def _without(tally: Tally, changed: set[str]) -> Tally:
    """Less its differences from the estimators that have changed."""
    versus = {k: m for k, m in tally.versus.items() if code_key("estimator", k[0]) not in changed}
    settled = tally.settled and _without(tally.settled, changed)
    return dataclasses.replace(tally, versus=versus, settled=settled)
