"""Gets the floods of an estimator, or of a user's function, from the years that it may see."""

from __future__ import annotations

import dataclasses
import inspect
import math
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.arrays import Floats, as_list, floats, is_instance
from ..._base.errors import DataError, FitError, errors_of, withheld
from ..._fitting.fits import Fits
from ..._fitting.solution import Solution
from ..._model.estimator import Estimator, caveats
from ..._records.record import Record
from .gauges import Gauges
from .splits import Split

if TYPE_CHECKING:
    import pandas as pd

Method = Estimator | Callable[..., object]
_PERIODS = {"return_periods", "periods"}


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


def _parameters(function: Callable[..., object]) -> set[str]:
    """The names of those after the first."""
    try:
        return set(list(inspect.signature(function).parameters)[1:])
    except ValueError:  # some built-in functions have no signature
        return set()


def _batch_of(function: object) -> Any:
    """What does the work of one of floodlab's functions for many gauges at once."""
    batch = getattr(function, "_for_many", None)
    # functools.wraps copies the attribute to a user's wrapper, which must not be skipped.
    inherited = getattr(getattr(function, "__wrapped__", None), "_for_many", None)
    return None if batch is inherited else batch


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
    level: str = ""
    first_failure: str = ""
    first_warning: str = ""
    warned: int = 0  # calls

    def floods(self, gauges: Gauges, sites: pd.DataFrame | None, split: Split) -> Floats:
        """[gauge of the split, period]. A gauge whose fit failed has NaN."""
        # Indexing copies, so a function cannot change what the next one sees.
        flows, years = gauges.flows[split.gauges[:, None], split.fitted], gauges.years[split.fitted]
        shape, method = (len(flows), len(self.periods)), self.method
        if isinstance(method, Estimator):
            fits = Fits(method, flows, self.threads)
            self.first_failure = self.first_failure or str(next(iter(fits.failures), ""))
            floods = self._call(lambda _: fits, flows, {}, shape)
        elif batch := _batch_of(method):
            floods = self._call(batch, flows, {}, shape)
        elif "sites" in (names := _parameters(method)):
            offered: dict[str, Any] = {"sites": None, "years": years}
            offered |= dict.fromkeys(_PERIODS, self.periods.copy())
            if sites is not None:
                offered["sites"] = sites.iloc[split.gauges].reset_index(drop=True)
            floods = self._call(method, flows, {k: offered[k] for k in names & {*offered}}, shape)
        else:
            floods = np.empty(shape)
            for row, gauge in enumerate(split.gauges.tolist()):
                record = Record(flows[row], years[row], name=str(gauges.name(gauge)))
                options = dict.fromkeys(names & _PERIODS, self.periods.copy())
                floods[row] = self._call(method, record, options, shape[1:])
        return np.where(np.isfinite(floods).all(axis=1, keepdims=True), floods, math.nan)

    def _call(
        self, function: Any, data: object, options: dict[str, Any], shape: tuple[int, ...]
    ) -> Floats:
        try:
            with withheld() as cautions:
                answer = function(data, **options)
                if (level := _level_of(answer)) != "own":
                    answer = getattr(answer, level)(self.periods.copy())
        except (DataError, FitError) as error:
            self.first_failure = self.first_failure or str(error)
            return np.full(shape, math.nan)
        except Exception as error:
            given = (
                "a Record, whose flows are record.flow" if len(shape) == 1 else "gauges by years"
            )
            error.add_note(f"The backtest gave method {self.label!r} {given}.")
            raise
        if cautions:
            self.warned, self.first_warning = self.warned + 1, self.first_warning or cautions[0]
        self.level = self.level or level
        with errors_of(f"method {self.label!r}"):
            floods = floats(answer, "its floods")
            if floods.ndim == 0 and math.isnan(floods):
                return np.full(shape, math.nan)
            if floods.shape not in (shape, shape[:-1] if shape[-1] == 1 else shape):
                raise DataError(
                    f"it must give a flood for each {'gauge and ' * (len(shape) > 1)}return "
                    f"period, in shape {shape}, not {floods.shape}; it can take a parameter "
                    "return_periods"
                )
        return floods.reshape(shape)

    def warnings(self) -> list[str]:
        found = caveats(self.method) if isinstance(self.method, Estimator) else []
        if self.warned:
            found.append(f"{self.warned} of its calls warned, first that {self.first_warning}")
        return [f"{self.label}: {text}" for text in found]
