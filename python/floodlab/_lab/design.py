"""What a study asks: its grid of scenarios, its estimators and its targets."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._base.arrays import Floats, as_list, as_seed, probability, real_number, whole_number
from .._base.errors import DataError, errors_of
from .._base.periods import event_rate, exceedance
from .._base.wording import unknown
from .._model.censor import Censor, as_censor
from .._model.estimator import Estimator, family_of, method_of, require_support
from .._native.registry import FAMILIES
from .parents import Parent, QuantileCensor, checked_parent, marginal, values_per_replicate

Label = str | int | float
Competitor = Estimator | Callable[[Floats], Any]
Derived = Callable[[Mapping[str, Any]], Any]
_Item = TypeVar("_Item")

# These fix the order of summation, and so a study's last bits.
_SEGMENT_VALUES = 2**22
_SEGMENT_REPLICATES = 2**14
_LARGEST_SAMPLE = 10**8


class Scenario(NamedTuple):
    labels: tuple[Label, int, Label]  # parent, n, censor
    parent: Parent
    n: int
    censor: Censor


class Segment(NamedTuple):
    scenario: int
    replicates: range


class Quantile(NamedTuple):
    return_period: float
    upper: bool  # whether `probability` is of exceedance
    probability: float


@dataclasses.dataclass(frozen=True)
class Design:
    parents: dict[Label, Parent]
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

    @functools.cached_property
    def scenarios(self) -> list[Scenario]:
        grid = itertools.product(self.parents.items(), self.n, self.censors.items())
        return [
            Scenario(
                (p, n, c), parent, n, cut if isinstance(cut, Censor) else cut.at(marginal(parent))
            )
            for (p, parent), n, (c, cut) in grid
        ]

    @functools.cached_property
    def quantiles(self) -> dict[str, Quantile]:
        rate = self.events_per_year
        by_period = {f"T{t:.12g}": Quantile(t, True, 1 / (t * rate)) for t in self.return_periods}
        return by_period | {
            f"F{f:.12g}": Quantile(1 / ((1 - f) * rate), False, f) for f in self.probabilities
        }

    def truths(self, scenario: Scenario) -> dict[str, float]:
        dist = marginal(scenario.parent)
        floods = {
            label: float((dist.isf if q.upper else dist.ppf)(q.probability))
            for label, q in self.quantiles.items()
        }
        return dist.params | {t: float(f(dist.params)) for t, f in self.targets.items()} | floods

    def segments(self) -> Iterator[Segment]:
        """The units of work, in the order in which their results are merged."""
        for index, scenario in enumerate(self.scenarios):
            fitting = _SEGMENT_VALUES // values_per_replicate(scenario.parent, scenario.n)
            size = min(max(fitting // 8 * 8, 1), _SEGMENT_REPLICATES)
            for first in range(0, self.replicates, size):
                yield Segment(index, range(first, min(first + size, self.replicates)))


def _distinct(values: list[_Item], what: str) -> list[_Item]:
    for i, value in enumerate(values):
        if value in values[:i]:
            raise DataError(f"{what} has {value!r} twice")
    return values


def _label(key: object) -> Label:
    key = key.item() if isinstance(key, np.generic) else key
    plain = isinstance(key, str | int) or (isinstance(key, float) and math.isfinite(key))
    return key if plain else str(key)  # type: ignore[return-value]


def _labelled(given: Any, what: str, convert: Callable[[Any], _Item]) -> dict[Label, _Item]:
    """From a mapping of labels, a list, or one item."""
    items = [*map(convert, given.values() if isinstance(given, Mapping) else as_list(given))]
    if not items:
        raise DataError(f"{what} is empty")
    names = given if isinstance(given, Mapping) else (getattr(i, "__name__", i) for i in items)
    return dict(zip(_distinct([_label(name) for name in names], what), items, strict=True))


def _competitor(estimator: object) -> Competitor:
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
) -> Design:
    """A checked design, from the arguments of `simulate`."""
    design = Design(
        parents=_labelled(parents, "parents", lambda parent: checked_parent(parent, Parent)),
        n=_distinct([whole_number(size, "n", 2, _LARGEST_SAMPLE) for size in as_list(n)], "n"),
        estimators=_labelled(estimators, "estimators", _competitor),
        censors=_labelled(censor, "censor", _censor),
        return_periods=_numbers(return_periods, "return_periods"),
        probabilities=_numbers(probabilities, "probabilities"),
        events_per_year=event_rate(events_per_year),
        targets=dict(targets or {}),
        reference=None if reference is None else _label(reference),
        covariances=bool(covariances),
        replicates=whole_number(replicates, "replicates", 1, 10**13),
        seed=as_seed(seed),
        keep=bool(keep),
    )
    _check(design)
    return design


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
        for label, estimator in design.estimators.items():
            if isinstance(estimator, Estimator):
                _check_pairing(design, scenario, label, estimator)


def _check_pairing(design: Design, scenario: Scenario, label: Label, estimator: Estimator) -> None:
    with errors_of(f"estimator {label!r} under censoring {scenario.labels[2]!r}"):
        require_support(family_of(estimator), method_of(estimator), scenario.censor)
    if not design.quantiles and estimator.dist != marginal(scenario.parent).name:
        raise DataError(
            f"estimator {label!r} shares no parameters with parent {scenario.labels[0]!r}: "
            "give return_periods or probabilities to compare them by"
        )
