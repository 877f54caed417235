"""One station's Bulletin 17C analysis."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._api.fit import Fit
from .._base.arrays import Floats, floats, read_only, real_number
from .._base.errors import DataError, Flag, issues_warnings
from .._base.storage import plain_number
from .._base.wording import ranges
from .._document.parts import Document
from .._document.settings import Settings
from .._fitting.diagnosis import cautions
from .._fitting.doubts import ROOM_ABOVE
from .._fitting.solution import Description, fitted_of
from .._intervals.methods import as_frame, find_limits, method_name
from .._intervals.predictive import Predictive, unfound
from .._intervals.soundness import in_words
from .._intervals.targets import Request
from .._model.censor import Censor
from .._model.distributions.base import parameter_column, trusted
from .._model.distributions.pearson import LogPearsonIII
from .._model.estimator import Estimator, family_of
from .._native.bulletin17c import Outcome, expected_probability_floods
from .._records.inputs import noted_warnings, observe, under_thresholds
from .._records.observations import Observations
from .._records.record import Record
from . import choices
from .choices import LEAST_SKEW, TESTS
from .limits import METHOD, USUAL_CHANCES, CurveLimits, limits_of
from .station import Station, analyse, failure
from .years import Years

if TYPE_CHECKING:
    import pandas as pd

_FEW_EXCEEDANCES = 0.1  # expected in all the years under one threshold
_SHRUNK = 0.8
_TEST_NAMES = {
    "mgbt": "multiple Grubbs-Beck test",
    "single": "single Grubbs-Beck test",
    "fixed": "fixed threshold",
    "none": "no test",
}


@functools.lru_cache(maxsize=64)
def _estimator(censor: Censor | None) -> Estimator:
    return Estimator("lp3", "ema", censor)


class Bulletin17CFit(Fit):
    """A log-Pearson III fit by Bulletin 17C, as `bulletin17c` returns it.

    `params` are the moments of log10 flow, with the skew that the floods use. `interval` gives the
    Bulletin's limits by default, or with `method="bulletin17c"`. It takes the other methods of
    `Fit.interval` only for a station skew. `predictive_level` is the expected-probability curve
    that the Bulletin's limits imply, and needs no simulation.

    Examples
    --------
    >>> fit = fl.bulletin17c(fl.example("golok"))
    >>> round(fit.params["skew"], 2)
    -0.3
    """

    _KIND: ClassVar[str] = "bulletin17c"

    def __init__(self, station: Station, outcome: Outcome) -> None:
        if outcome.status:
            raise failure(outcome)
        self._choices, self._years, self._outcome = station.choices, station.years, outcome
        self._record, self._likelihood = station.record, None
        self.dist = trusted(LogPearsonIII, outcome.curve[:3])
        self.n = len(station.years.year)
        self.estimator = _estimator(self._censor())
        self._flags = self._found_flags().value
        self.warnings = station.warnings + self._cautions()

    @functools.cached_property
    def _data(self) -> Observations:  # type: ignore[override]
        """Made on demand, as it would take as long as the analysis."""
        return observe(self._record)

    @property
    def record(self) -> Record:
        """The part of the record that was used, before the low outliers were censored."""
        return self._record

    def _censor(self) -> Censor | None:
        """What would have `ema` censor as this did."""
        if self._choices.test == "mgbt":
            return Censor(low_outliers=True)
        if (ceiling := self.low_outlier_threshold) is None:
            return None
        if self.low_outlier_test == "single":
            flows = self._years.upper[self._years.tested()]
            ceiling = flows[flows >= ceiling].min()
        return Censor(below=ceiling)

    def _found_flags(self) -> Flag:
        _, sd, skew = self.params.values()
        kept = self._years.upper >= self._outcome.threshold
        low, high = self.dist.support()
        flags = Flag.INFINITE_MEAN if sd * skew * math.log(10) >= 2 else Flag(0)
        if self._years.lower[kept].max() > high or self._years.upper[kept].min() < low:
            flags |= Flag.EXCLUDES_DATA
        return flags

    def _cautions(self) -> list[str]:
        threshold, years = self._outcome.threshold, self._years
        data = Observations(np.array([years.lower.max()]))  # enough to judge a bound by
        if self._flags or any(self._record.codes):
            flows = np.where(self._data.exact < threshold, math.nan, self._data.exact)
            groups = [group for group in self._data.groups if group[1] >= threshold]
            data = Observations(flows, groups, self._data.origin)
        near_bound = self.dist.support()[1] / ROOM_ABOVE < years.lower.max()
        found = cautions(_estimator(None), data, self.dist, self._flags, self.n, near_bound)
        gauged = ~years.historic & (years.lower == years.upper)
        found += under_thresholds(years.year, gauged & (years.upper < years.low))
        found += noted_warnings(self._record)
        found = [*dict.fromkeys(found), *self._idle_thresholds()]
        if self._choices.test == "mgbt" and self.low_outlier_test == "single":
            found.append("half the peaks are zero, so the single Grubbs-Beck test was used")
        if LEAST_SKEW in (self.station_skew, self.params["skew"]):
            which = "skew" if self.params["skew"] == LEAST_SKEW else "station skew"
            found.append(f"the {which} was raised to {LEAST_SKEW}, the least that PeakFQ allows")
        return found

    def _idle_thresholds(self) -> list[str]:
        """The Bulletin's formula for the skew's error counts years, whatever they tell."""
        years, quiet = self._years, np.arange(self.n) >= len(self._record)
        if not quiet.any():
            return []
        levels, which, counts = np.unique(years.low[quiet], return_inverse=True, return_counts=True)
        quiet[quiet] = (counts * self.dist.sf(levels) < _FEW_EXCEEDANCES)[which]
        if not quiet.any():
            return []
        rest = Years._make(column[~quiet] for column in years)
        (without,) = analyse([Station(self._record, rest, self._choices, [])], 1)
        if without.status or not self.station_skew_mse < _SHRUNK * without.station_skew_mse:
            return []
        return [
            f"the perception threshold of {ranges(years.year[quiet])} is so high that those years "
            "tell almost nothing, yet they shrink the station skew's MSE from "
            f"{without.station_skew_mse:.2g} to {self.station_skew_mse:.2g}, which overstates its "
            "accuracy: leave them out"
        ]

    @property
    def low_outlier_test(self) -> str:
        """How the threshold was found: "mgbt", "single", "fixed" or "none"."""
        return TESTS[self._outcome.test]

    @property
    def low_outlier_threshold(self) -> float | None:
        """Years that lie wholly under this flow were censored. None if there is no threshold."""
        return self._outcome.threshold or None

    @property
    def n_low_outliers(self) -> int:
        """How many years lie under the threshold, zeros and "less than" years included."""
        return int(np.count_nonzero(self._years.upper < self._outcome.threshold))

    @property
    def p_values(self) -> Floats:
        """The multiple test's p-values for the lower half of its sample, from the smallest up."""
        return read_only(self._outcome.p_values)

    def _outliers(self) -> dict[str, Any]:
        table = self._years
        order = np.lexsort((table.year, table.upper))
        p_values = np.full(len(order), math.nan)
        p_values[order[table.tested()[order]][: len(self.p_values)]] = self.p_values
        rows = order[: self.n_low_outliers]
        return {
            "index" if self.record.years is None else "year": table.year[rows],
            "flow": table.upper[rows],
            "exact": (table.lower == table.upper)[rows],
            "p_value": p_values[rows],
        }

    @property
    def low_outliers(self) -> pd.DataFrame:
        """A row for each low outlier: year, flow (an upper bound unless exact), exact, p_value."""
        import pandas as pd

        return pd.DataFrame(self._outliers())

    @property
    def skew_option(self) -> str:
        """Which skew the floods use: "station", "weighted" or "regional"."""
        return self._choices.skew

    @property
    def weighting(self) -> str | None:
        """How a weighted skew was weighted: "inv" or "hwn". None for any other skew."""
        return self._choices.weighting if self.skew_option == "weighted" else None

    @property
    def station_skew(self) -> float:
        """The skew that the record alone gives."""
        return self._outcome.station_skew

    @property
    def station_skew_mse(self) -> float:
        """Its mean square error."""
        return self._outcome.station_skew_mse

    @property
    def regional_skew(self) -> float | None:
        """The regional skew, if one was used."""
        return self._choices.regional_skew

    @property
    def regional_skew_mse(self) -> float | None:
        """Its mean square error."""
        return self._choices.regional_skew_mse

    @issues_warnings
    def table(self, aep: ArrayLike = USUAL_CHANCES, level: float = 0.9) -> pd.DataFrame:
        """PeakFQ's table of floods.

        Parameters
        ----------
        aep
            The annual exceedance probabilities.
        level
            The chance that should lie between the two limits.

        Returns
        -------
        DataFrame
            The columns are aep, return_period, estimate, lower, upper and log_variance, which is
            the variance of the estimate's log10. Its `attrs` are as for `interval`.

        Raises
        ------
        DataError
            For a probability or a level outside 0 to 1.

        Examples
        --------
        >>> fit = fl.bulletin17c(fl.example("golok"))
        >>> fit.table([0.01])["estimate"].round().tolist()
        [865.0]
        """
        import pandas as pd

        chances, level = floats(aep, "aep").ravel(), real_number(level, "level")
        (limits,) = limits_of([self._outcome.curve], chances, level, 1)
        columns = self._columns(chances, limits)
        frame = pd.DataFrame(np.transpose([*columns.values()]), columns=list(columns))
        frame.attrs.update(method=METHOD, level=level, warnings=limits.warnings)
        return frame

    def _columns(self, chances: Floats, limits: CurveLimits) -> dict[str, Floats]:
        return {
            "aep": chances,
            "return_period": 1 / chances,
            "estimate": self.dist.isf(chances),
            "lower": limits.lower,
            "upper": limits.upper,
            "log_variance": limits.log_variance,
        }

    def _limits(self, labels: dict[str, Any], request: Request, method: str | None) -> pd.DataFrame:
        if "return_period" in labels and (method is None or str(method).lower() == METHOD):
            chances = request.chances
            (limits,) = limits_of([self._outcome.curve], chances, request.level, 1)
            columns = [self.dist.isf(chances), limits.lower, limits.upper]
            return as_frame(labels, columns, METHOD, request.level, limits.warnings)
        name = method_name(method, self.estimator, request)
        if self.skew_option != "station":
            raise DataError(
                f"the {name} interval knows nothing of the regional skew's error: with a "
                f"{self.skew_option} skew there are only the Bulletin's own limits for floods"
            )
        # The method `ema` differs from this fit only by PeakFQ's floor under the low outliers.
        plain = fitted_of(Fit(self.estimator, self._data))
        _, lower, upper, found = find_limits(plain, request, name)
        own = parameter_column(self.dist)
        estimates = np.array([t.of(family_of(self.estimator), own) for t in request.targets])
        return as_frame(labels, [estimates, lower, upper], name, request.level, found)

    def _predictive(self, request: Request) -> Predictive:
        floods = expected_probability_floods([self._outcome.curve], request.chances, 1)
        return Predictive(floods, in_words(unfound(floods)))

    def _describe(self) -> Description:
        outliers = "none"
        if self.low_outlier_threshold:
            outliers = f"{self.n_low_outliers} below {self.low_outlier_threshold:.6g}"
        details = {
            "low outliers": f"{outliers} ({_TEST_NAMES[self.low_outlier_test]})",
            "station skew": f"{self.station_skew:.4f} (MSE {self.station_skew_mse:.4f})",
        }
        if self.regional_skew is not None:
            details["regional skew"] = (
                f"{self.regional_skew:.4f} (MSE {self.regional_skew_mse:.4f})"
            )
        used = f"{self.params['skew']:.4f}, {self.skew_option}"
        if self.weighting:
            used += " by their mean square errors" if self.weighting == "inv" else " as in PeakFQ"
        if self.weighting == "hwn":
            used += f" (factor {self._outcome.weight_factor:.4f})"
        details["skew used"], censor = used, Censor(below=self.low_outlier_threshold)
        return Description("log-Pearson III by Bulletin 17C", details, censor, "low outliers")

    def _document(self, settings: Settings) -> Document:
        from .report import bulletin_document

        station = Station(self._record, self._years, self._choices, [])
        return bulletin_document(self, station, self._outcome, settings)

    def _extra(self) -> dict[str, Any]:
        outcome = self._outcome
        return {
            "choices": self._choices._asdict(),
            "station_skew": outcome.station_skew,
            "station_skew_mse": plain_number(outcome.station_skew_mse),
            "weight_factor": outcome.weight_factor,
            "low_outlier_test": self.low_outlier_test,
            "low_outlier_threshold": outcome.threshold,
            "p_values": outcome.p_values.tolist(),
        }

    def _restore(self, extra: dict[str, Any]) -> None:
        self._choices, self._record = choices.checked(**extra["choices"]), self._data.record
        station = Station.of(self.record, self._choices)
        self._years, (again,) = station.years, analyse([station], 1)
        mean, sd, skew = (self.params[name] for name in ("mean", "sd", "skew"))
        self._outcome = again._replace(
            curve=again.curve._replace(mean=mean, sd=sd, skew=skew),
            station_skew=float(extra["station_skew"]),
            station_skew_mse=float(extra["station_skew_mse"]),
            weight_factor=float(extra["weight_factor"]),
            test=TESTS.index(extra["low_outlier_test"]),
            threshold=float(extra["low_outlier_threshold"]),
            p_values=np.array([float(p) for p in extra["p_values"]]),
        )

    def _is_stale(self) -> bool:
        (again,) = analyse([Station.of(self.record, self._choices)], 1)
        saved, found = ([*o.curve[:3], o.station_skew, o.threshold] for o in (self._outcome, again))
        return not np.allclose(saved, found, rtol=1e-6, atol=1e-9) or self.n != len(
            self._years.year
        )
