"""What a study asks: its grid of scenarios, its estimators and its targets."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._base.arrays import as_list, as_seed, probability, real_number, whole_number
from .._base.errors import DataError, errors_of
from .._base.wording import unknown
from .._model.censor import Censor, as_censor
from .._model.distributions.base import Distribution
from .._model.estimator import (
    Estimator,
    family_of,
    method_of,
    refusal_of_censoring,
    require_support,
)
from .._native.periods import event_rate, exceedance
from .._native.registry import FAMILIES, Censoring
from .bayesian import Bayesian
from .losses import Losses
from .parents.laws import family_name
from .parents.observed import AnyParent, QuantileCensor, as_parent
from .parents.parts import functions_of, marginal, past_years, values_per_replicate

Label = str | int | float
Competitor = Estimator | Callable[..., Any]
Derived = Callable[[Mapping[str, Any]], Any]
_Item = TypeVar("_Item")
_BUILT_IN = Estimator | Bayesian

# These fix the order of summation, and so a study's last bits.
_SEGMENT_VALUES = 2**22
_SEGMENT_REPLICATES = 2**14
_LARGEST_SAMPLE = 10**8
_MOST_PAIRED = 16  # estimators


@dataclasses.dataclass(frozen=True)
class Scenario:
    labels: tuple[Label, int, Label]  # parent, n, censor
    parent: AnyParent
    n: int
    cut: Censor | QuantileCensor

    @functools.cached_property
    def censor(self) -> Censor:
        return self.cut if isinstance(self.cut, Censor) else self.cut.at(marginal(self.parent, 0))

    @property
    def segment_size(self) -> int:
        fitting = _SEGMENT_VALUES // values_per_replicate(self.parent, self.n)
        return min(max(fitting // 8 * 8, 1), _SEGMENT_REPLICATES)


class Segment(NamedTuple):
    scenario: int
    replicates: range


class Quantile(NamedTuple):
    return_period: float
    upper: bool  # whether `probability` is of exceedance
    probability: float


@dataclasses.dataclass(frozen=True)
class Design:
    parents: dict[Label, AnyParent]
    n: list[int]
    estimators: dict[Label, Competitor]
    censors: dict[Label, Censor | QuantileCensor]
    return_periods: list[float]
    probabilities: list[float]
    events_per_year: float
    targets: dict[str, Derived]
    reference: Label | None
    covariances: bool
    replicates: int
    seed: int
    keep: bool
    losses: bool
    paired: bool  # whether each two estimators' differences are tallied

    @functools.cached_property
    def scenarios(self) -> list[Scenario]:
        grid = itertools.product(self.parents.items(), self.n, self.censors.items())
        return [Scenario((p, n, c), parent, n, cut) for (p, parent), n, (c, cut) in grid]

    @functools.cached_property
    def quantiles(self) -> dict[str, Quantile]:
        rate = self.events_per_year
        by_period = {f"T{t:.12g}": Quantile(t, True, 1 / (t * rate)) for t in self.return_periods}
        return by_period | {
            f"F{f:.12g}": Quantile(1 / ((1 - f) * rate), False, f) for f in self.probabilities
        }

    @functools.cached_property
    def _by_parent(self) -> dict[tuple[Label, str | None], Any]:
        """What takes too long to work out for each segment."""
        return {}

    def truths(self, scenario: Scenario) -> dict[str, float]:
        if (key := (scenario.labels[0], None)) not in self._by_parent:
            law = marginal(scenario.parent)
            named = law.params if isinstance(law, Distribution) else {}
            named |= {t: float(f(dict(named))) for t, f in self.targets.items() if named}
            self._by_parent[key] = named | {
                label: float((law.isf if q.upper else law.ppf)(q.probability))
                for label, q in self.quantiles.items()
            }
        return dict(self._by_parent[key])

    def losses_of(self, scenario: Scenario, target: str) -> Losses:
        if (key := (scenario.labels[0], target)) not in self._by_parent:
            _, upper, p = self.quantiles[target]
            law, truth = marginal(scenario.parent), self.truths(scenario)[target]
            self._by_parent[key] = Losses(law, p if upper else 1 - p, truth)
        found: Losses = self._by_parent[key]
        return found

    def segments(self) -> Iterator[Segment]:
        """The units of work, in the order in which their results are merged."""
        for index, scenario in enumerate(self.scenarios):
            size = scenario.segment_size
            for first in range(0, self.replicates, size):
                yield Segment(index, range(first, min(first + size, self.replicates)))

    def own_code(self) -> dict[str, Any]:
        """The user's functions, by `code_key`."""
        parents = {label: functions_of(parent) for label, parent in self.parents.items()}
        rivals = self.estimators.items()
        return (
            {code_key("parent", label): [*found] for label, found in parents.items() if found}
            | {code_key("target", name): [function] for name, function in self.targets.items()}
            | {code_key("estimator", k): [e] for k, e in rivals if not isinstance(e, _BUILT_IN)}
        )


def code_key(kind: str, label: Label) -> str:
    return f"{kind} {label!r}"


def _distinct(values: list[_Item], what: str) -> list[_Item]:
    for i, value in enumerate(values):
        if value in values[:i]:
            raise DataError(f"{what} has {value!r} twice")
    return values


def _label(key: object) -> Label:
    key = key.item() if isinstance(key, np.generic) else key
    plain = isinstance(key, str | int) or (isinstance(key, float) and math.isfinite(key))
    return key if plain else str(key)  # type: ignore[return-value]


def labelled(given: Any, what: str, convert: Callable[[Any], _Item]) -> dict[Label, _Item]:
    """From a mapping of labels, a list, or one item."""
    items = [*map(convert, given.values() if isinstance(given, Mapping) else as_list(given))]
    if not items:
        raise DataError(f"{what} is empty")
    names = given if isinstance(given, Mapping) else (getattr(i, "__name__", i) for i in items)
    return dict(zip(_distinct([_label(name) for name in names], what), items, strict=True))


def as_competitor(estimator: object) -> Competitor:
    if isinstance(estimator, Estimator) or (
        callable(estimator) and not isinstance(estimator, type)
    ):
        return estimator
    raise DataError(f"an estimator must be an Estimator or a function, not {estimator!r:.60}")


def _censor(censor: object) -> Censor | QuantileCensor:
    return censor if isinstance(censor, QuantileCensor) else as_censor(censor)


def _numbers(values: Any, what: str) -> list[float]:
    return (
        [] if values is None else _distinct([real_number(v, what) for v in as_list(values)], what)
    )


def make_design(
    parents: Any,
    n: Any,
    estimators: Any,
    *,
    return_periods: Any = None,
    probabilities: Any = None,
    censor: Any = None,
    events_per_year: float = 1,
    targets: Mapping[str, Derived] | None = None,
    reference: Label | None = None,
    covariances: bool = False,
    replicates: int,
    seed: int | None,
    keep: bool = False,
    losses: bool = True,
) -> Design:
    """A checked design, from the arguments of `simulate`."""
    design = Design(
        parents=labelled(parents, "parents", as_parent),
        n=_distinct([whole_number(size, "n", 2, _LARGEST_SAMPLE) for size in as_list(n)], "n"),
        estimators=labelled(estimators, "estimators", as_competitor),
        censors=labelled(censor, "censor", _censor),
        return_periods=_numbers(return_periods, "return_periods"),
        probabilities=_numbers(probabilities, "probabilities"),
        events_per_year=event_rate(events_per_year),
        targets=dict(targets or {}),
        reference=None if reference is None else _label(reference),
        covariances=bool(covariances),
        replicates=whole_number(replicates, "replicates", 1, 10**13),
        seed=as_seed(seed),
        keep=bool(keep),
        losses=bool(losses),
        paired=False,
    )
    _check(design)
    # A file holds no code, so what needs the user's could not be run again for a comparison.
    few = len(design.estimators) <= _MOST_PAIRED
    return dataclasses.replace(design, paired=few and bool(design.own_code()))


def _check(design: Design) -> None:
    if not design.n:
        raise DataError("n is empty")
    exceedance(design.return_periods, design.events_per_year)
    for value in design.probabilities:
        probability(value, "probabilities", 0.99)
    if design.reference is not None and design.reference not in design.estimators:
        raise unknown("reference", design.reference, map(str, design.estimators))
    taken = {*design.quantiles, *(p for family in FAMILIES.values() for p in family.parameters)}
    for name, function in design.targets.items():
        if not isinstance(name, str) or name in taken or not callable(function):
            raise DataError(f"targets must map new names to functions of the parameters: {name!r}")
    for scenario in design.scenarios:
        if values_per_replicate(scenario.parent, scenario.n) > _LARGEST_SAMPLE:
            raise DataError(f"a replicate can have at most {_LARGEST_SAMPLE} values")
        if past_years(scenario.parent) and _kind_of(scenario.cut):
            raise DataError("a historic period cannot be combined with a censor")
        for label, estimator in design.estimators.items():
            if isinstance(estimator, Estimator):
                _check_pairing(design, scenario, label, estimator)


def _kind_of(cut: Censor | QuantileCensor) -> Censor:
    """One that hides the same sides, found without the parent."""
    return cut if isinstance(cut, Censor) else Censor(below=cut.below, above=cut.above)


def _check_pairing(design: Design, scenario: Scenario, label: Label, estimator: Estimator) -> None:
    family, method = family_of(estimator), method_of(estimator)
    with errors_of(f"estimator {label!r} under censoring {scenario.labels[2]!r}"):
        require_support(family, method, _kind_of(scenario.cut))
    if past_years(scenario.parent):
        with errors_of(f"estimator {label!r} with the history of parent {scenario.labels[0]!r}"):
            if estimator.censor:
                raise DataError("a historic period cannot be combined with a censor")
            if method.censoring < Censoring.ANY:
                raise refusal_of_censoring(family, method, Censoring.ANY)
    if not design.quantiles and estimator.dist != family_name(marginal(scenario.parent)):
        raise DataError(
            f"estimator {label!r} shares no parameters with parent {scenario.labels[0]!r}: "
            "give return_periods or probabilities to compare them by"
        )
