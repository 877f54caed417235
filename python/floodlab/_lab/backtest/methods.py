"""Gets the floods of an estimator, or of a user's function, from the years that it may see."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.arrays import Floats, as_list, floats, is_instance
from ..._base.errors import DataError, FitError, errors_of, withheld
from ..._fitting.fits import Fits, floods
from ..._fitting.solution import Solution
from ..._model.estimator import Estimator, caveats
from ..._native.registry import family_named
from ..._records.record import Record
from ..context import Context, attempts, batch_form, described, entropy, parameters_of, rows_of
from .gauges import Gauges
from .splits import Split

if TYPE_CHECKING:
    import pandas as pd

Method = Estimator | Callable[..., object]
_PERIODS = {"return_periods", "periods"}
_OFFERED = {"sites", "years", "test_years", *_PERIODS}


def labelled_methods(methods: Any) -> dict[Hashable, Method]:
    if not isinstance(methods, Mapping):
        listed = as_list(methods)
        methods = {getattr(method, "__name__", str(method)): method for method in listed}
        if len(methods) < len(listed):
            raise DataError("two methods have one name: give a dict that names each")
    if not methods:
        raise DataError("give at least one method")
    for label, method in methods.items():
        if not isinstance(method, Estimator) and not callable(method):
            raise DataError(
                f"method {label!r} must be an Estimator or a function, not {method!r:.60}"
            )
    return dict(methods)


def _context_name(function: Callable[..., object]) -> str | None:
    """As in the lab, a second argument that has no default is the context, whatever its name."""
    others = parameters_of(function)
    needed = [
        p.name for p in others[:1] if p.default is p.empty and p.kind is p.POSITIONAL_OR_KEYWORD
    ]
    names = [p.name for p in others if p.name == "context"] + needed
    return next((name for name in names if name not in _OFFERED), None)


def _from_mapping(answer: Mapping[str, Any], periods: Floats) -> Floats:
    """As the lab takes them: floods by their labels, or "dist" and that family's parameters."""
    family = family_named(answer["dist"]) if "dist" in answer else None
    names = family.parameters if family else [f"T{period:.12g}" for period in periods]
    if missing := [name for name in names if name not in answer]:
        raise DataError(f"it gave no {', '.join(missing)}")
    columns = np.broadcast_arrays(*(floats(answer[name], name) for name in names))
    found = floods(family, columns, 1 / periods, 1) if family else np.stack(columns, axis=-1)
    found[np.asarray(answer.get("status", 0)) != 0] = math.nan
    return found


def _level_of(answer: object) -> str:
    """The attribute that gives the floods to score, or "own" if the answer is those floods."""
    is_fit = isinstance(answer, Solution | Fits) or is_instance(answer, "pandas", "DataFrame")
    names = ["return_level"] if is_fit else ["predictive_level", "return_level"]
    return next((name for name in names if hasattr(answer, name)), "own")


@dataclasses.dataclass
class Runner:
    """One method, and what became of its fits."""

    label: Hashable
    method: Method
    periods: Floats
    threads: int
    seed: int
    level: str = ""
    first_failure: str = ""
    first_warning: str = ""
    warned: int = 0  # calls
    splits: int = 0

    def floods(self, gauges: Gauges, sites: pd.DataFrame | None, split: Split) -> Floats:
        """[gauge of the split, test year or all of them, period]. A failed gauge has NaN."""
        flows, tested = (
            gauges.flows[split.gauges[:, None], split.fitted],
            gauges.years[split.tested],
        )
        context = Context(
            self.periods,
            gauges.years[split.fitted],
            range(len(flows)),
            entropy(self.seed, self.label, self.splits),
            test_years=tested,
            threads=self.threads or None,
        )
        found, mistake = np.full((len(flows), 1, len(self.periods)), math.nan), None
        for rows, answer in self._answers(gauges, sites, split, flows, context):
            if isinstance(answer, Exception):
                expected = isinstance(answer, DataError | FitError)
                mistake = mistake or (None if expected else answer)
                cause = str(answer) if expected else described(answer)
                self.first_failure = self.first_failure or cause
                continue
            with errors_of(f"method {self.label!r}"):
                part = self._shaped(answer, rows.stop - rows.start, len(tested))
            found = found.repeat(part.shape[1], axis=1) if part.shape[1] > found.shape[1] else found
            found[rows] = part
        if mistake and not self.level and not self._for_many():
            mistake.add_note(
                f"The backtest gave method {self.label!r} a Record, whose flows are record.flow. "
                "A function that has a parameter context gets an array of gauges by years."
            )
            raise mistake
        self.splits += 1
        return np.where(np.isfinite(found).all(axis=(1, 2), keepdims=True), found, math.nan)

    def _for_many(self) -> bool:
        method = self.method
        if isinstance(method, Estimator) or batch_form(method) or _context_name(method):
            return True
        return any(p.name == "sites" for p in parameters_of(method))

    def _answers(
        self,
        gauges: Gauges,
        sites: pd.DataFrame | None,
        split: Split,
        flows: Floats,
        whole: Context,
    ) -> Iterator[tuple[slice, object]]:
        """For runs of gauges. Each call gets copies, and so cannot change what the next sees."""
        method, everything = self.method, slice(0, len(flows))
        if isinstance(method, Estimator):
            fits = Fits(method, flows, self.threads)
            self.first_failure = self.first_failure or str(next(iter(fits.failures), ""))
            yield everything, self._scored(lambda: fits)
            return
        batch, many, asked = batch_form(method), self._for_many(), _context_name(method)
        names = set() if batch else {p.name for p in parameters_of(method)}

        def call(rows: slice) -> object:
            context, data = rows_of(whole, rows), flows[rows].copy()
            offered: dict[Any, Any] = {asked: context, "test_years": context.test_years}
            offered |= dict.fromkeys(_PERIODS, context.return_periods)
            offered |= {"years": context.years, "sites": None} if many else {}
            if sites is not None and "sites" in names:
                offered["sites"] = sites.iloc[split.gauges].reset_index(drop=True)
            name = "" if many else str(gauges.name(int(split.gauges[rows.start])))
            given = data if many else Record(data[0], context.years[0], name=name)
            options = {key: offered[key] for key in names & offered.keys()}
            return self._scored(lambda: (batch or method)(given, **options))

        if "sites" in names:  # which may pool the gauges, so that they cannot be tried apart
            yield everything, next(attempts(lambda _: call(everything), slice(0, 1)))[1]
            return
        for rows in [everything] if many else (slice(i, i + 1) for i in range(len(flows))):
            yield from attempts(call, rows)

    def _scored(self, call: Callable[[], object]) -> object:
        with withheld() as cautions:
            answer = call()
            if (level := _level_of(answer)) != "own":
                answer = getattr(answer, level)(self.periods.copy())
        if cautions:
            self.warned, self.first_warning = self.warned + 1, self.first_warning or cautions[0]
        self.level = self.level or level
        return answer

    def _shaped(self, answer: object, count: int, years: int) -> Floats:
        """As [gauge, test year or all of them, period]."""
        given = _from_mapping(answer, self.periods) if isinstance(answer, Mapping) else answer
        found, width = floats(given, "its floods"), len(self.periods)
        if found.ndim == 0 and math.isnan(found):
            return np.full((count, 1, width), math.nan)
        front = (count,) if self._for_many() else ()
        for span in ((), (years,)):
            if found.shape in ((*front, *span, width), (*front, *span) if width == 1 else None):
                return found.reshape(count, -1, width)
        raise DataError(
            f"it must give a flood for each {'gauge and ' * len(front)}return period, in shape "
            f"{(*front, width)}, or for each test year too in shape {(*front, years, width)}, not "
            f"{found.shape}; it can take a parameter return_periods"
        )

    def warnings(self) -> list[str]:
        found = caveats(self.method) if isinstance(self.method, Estimator) else []
        if self.warned:
            found.append(f"{self.warned} of its calls warned, first that {self.first_warning}")
        return [f"{self.label}: {text}" for text in found]
