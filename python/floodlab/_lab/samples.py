"""A segment's samples, in the forms that the core and users' functions take."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, read_only
from .._base.errors import DataError, withheld
from .._model.censor import Censor, censor_handle, hidden, settings_of
from .._native.sources import ArraySource, Source, Veiled, reading_as
from .bayesian import Bayesian
from .context import Context, attempts, batch_form, entropy, rows_of, with_context
from .design import Design, Label, Scenario
from .parents.drawing import compiled, draw
from .parents.parts import judged_year, past_years, perception_of, region_of, years_of
from .stand_in import NamedFunction

_Answer = TypeVar("_Answer")


def with_infinities(samples: Floats, censor: Censor) -> Floats:
    """As an estimator function sees them: with -inf and inf in place of the censored values."""
    return np.select(hidden(censor, samples), [-np.inf, np.inf], samples) if censor else samples


@dataclasses.dataclass
class Samples:
    design: Design
    scenario: Scenario
    replicates: range
    threads: int
    history_last: bool = False  # as the argument `historic` of `coverage` has it
    level: float | None = None

    @functools.cached_property
    def flows(self) -> Floats:
        """Before the censor."""
        parent, seed = self.scenario.parent, self.design.seed
        flows = draw(parent, self.scenario.n, seed, self.replicates, self.threads)
        return read_only(self._in_order(flows))

    def _in_order(self, columns: NDArray[Any]) -> NDArray[Any]:
        past = past_years(self.scenario.parent)
        return np.roll(columns, -past, axis=-1) if self.history_last else columns

    @functools.cached_property
    def _shown(self) -> Floats:
        return with_infinities(self.flows, self.scenario.censor)

    @functools.cached_property
    def perception(self) -> float:
        return perception_of(self.scenario.parent)

    def _judged(self, flows: Floats) -> Floats:
        region = region_of(self.scenario.parent)
        return flows[:, region.site] if region else flows

    def source(self) -> Source:
        """What an Estimator sees."""
        parent, censor = self.scenario.parent, self.scenario.censor
        drawn = compiled(parent, self.scenario.n, self.design.seed, self.replicates, censor)
        return drawn or ArraySource(
            self._judged(self.flows), None, [], censor_handle(censor), self.perception
        )

    def _context(self, label: Label) -> Context:
        design, parent, n = self.design, self.scenario.parent, self.scenario.n
        return Context(
            np.array([quantile.return_period for quantile in design.quantiles.values()]),
            self._in_order(years_of(parent, n)),
            self.replicates,
            entropy(design.seed, label, n),
            events_per_year=design.events_per_year,
            censor=self.scenario.censor or None,
            historic_years=past_years(parent),
            perception=None if math.isnan(self.perception) else self.perception,
            at=judged_year(parent),
            level=self.level,
            threads=self.threads or None,
        )

    def _veiled(self, shown: Floats, whole: Floats) -> Veiled | None:
        censor, length = self.scenario.censor, shown.shape[-1]
        if not censor and math.isnan(self.perception):
            return None
        # A count is of a whole sample, and the test for low outliers needs the hidden flows.
        by_rank = settings_of(censor).keys() - {"below", "above"}
        lengths = range(length, length + (not censor.low_outliers)) if by_rank else range(2**31)
        return Veiled(shown, whole, censor, censor_handle(censor), self.perception, lengths)

    def answers(
        self, label: Label, read: Callable[[Any, Context], _Answer], cautions: list[str]
    ) -> Iterator[tuple[slice, _Answer | Exception]]:
        """What `read` makes of a function's answers for runs of the samples, or its exceptions.

        The first warning that floodlab gives the function is added to `cautions`.
        """
        function: Any = self.design.estimators[label]
        if isinstance(function, NamedFunction):
            raise DataError(f"the function {function.name} is not stored in files")
        shown, whole, context = self._shown, self.flows, self._context(label)
        if batch_form(function) or isinstance(function, Bayesian):
            shown, whole = self._judged(shown), self._judged(whole)
        ask = with_context(batch_form(function) or function)

        def call(rows: slice) -> _Answer:
            with reading_as(self._veiled(shown[rows], whole[rows])), withheld() as texts:
                # A copy, so that a function may sort in place without changing what the next sees.
                answer = ask(shown[rows].copy(), rows_of(context, rows))
                cautions.extend(texts[: not cautions])
                return read(answer, context)

        return attempts(call, slice(0, len(shown)))
