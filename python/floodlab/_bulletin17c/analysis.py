"""Bulletin 17C for one station or for many."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats, is_instance, real_number, thread_count
from .._base.errors import DataError, FitError, issue, issues_warnings
from .._intervals.predictive import unfound
from .._intervals.soundness import in_words
from .._native.bulletin17c import expected_probability_floods
from .._native.periods import exceedance, period_list
from .choices import Choices, checked
from .limits import METHOD, limits_of
from .result import Bulletin17CFit
from .station import Station, analyse

if TYPE_CHECKING:
    import pandas as pd


@issues_warnings
def bulletin17c(
    record: object,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    *,
    skew: str | None = None,
    weighting: str = "inv",
    low_outliers: str | float | None = "mgbt",
    regulated: bool = False,
) -> Bulletin17CFit:
    """Analyse annual peaks by Bulletin 17C (England and others, 2018), as USGS PeakFQ does.

    Peaks coded 3 or O are left out, and so are historic ones that have no perception threshold.
    The fit's warnings name them. Zeros are always censored.

    Parameters
    ----------
    record
        A Record, with any intervals, thresholds and codes, or anything that `fit` takes.
    regional_skew
        The regional skew of log10 flow.
    regional_skew_mse
        Its mean square error, which is the square of its standard error.
    skew
        "station", "weighted" or "regional". By default it is weighted if there is a regional skew.
    weighting
        "inv" weights the skews inversely to their errors, as the Bulletin does. "hwn" is the
        default of PeakFQ after version 7.4, and differs where years are censored.
    low_outliers
        "mgbt" for the multiple Grubbs-Beck test, "single" for Bulletin 17B's test, a flow as a
        fixed threshold, or None.
    regulated
        Whether to keep peaks coded 6 or C, for regulation or urbanisation.

    Returns
    -------
    Bulletin17CFit
        With PeakFQ's table, the skews and the low outliers.

    Raises
    ------
    DataError
        For flows or arguments that cannot be used.
    FitError
        If the algorithm does not converge.

    Examples
    --------
    >>> round(fl.bulletin17c(fl.example("golok"), -0.2, 0.3).return_level(100))
    875
    """
    chosen = checked(regional_skew, regional_skew_mse, skew, weighting, low_outliers, regulated)
    station = Station.of(record, chosen)
    return Bulletin17CFit(station, *analyse([station], 1))


class Bulletin17CFits(Mapping[Any, Bulletin17CFit]):
    """The stations that `bulletin17c_many` could analyse, by name.

    Examples
    --------
    >>> records = {name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")}
    >>> fits = fl.bulletin17c_many(records)
    >>> round(fits["A"].return_level(100))
    252
    """

    errors: dict[Any, DataError | FitError]
    """Why each of the others could not be."""

    def __init__(self, stations: Mapping[Any, Station | DataError], threads: int) -> None:
        ready = [station for station in stations.values() if isinstance(station, Station)]
        outcomes = iter(analyse(ready, threads))
        self._fits: dict[Any, Bulletin17CFit] = {}
        self.errors, self._threads = {}, threads
        for name, station in stations.items():
            if isinstance(station, DataError):
                self.errors[name] = station
                continue
            try:
                self._fits[name] = Bulletin17CFit(station, next(outcomes))
            except (DataError, FitError) as error:
                self.errors[name] = error

    def __getitem__(self, name: Hashable) -> Bulletin17CFit:
        if name in self.errors:
            raise KeyError(f"{name} could not be analysed: {self.errors[name]}")
        return self._fits[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    @property
    def warnings(self) -> list[str]:
        """Every station's error or warnings, after its name."""
        failures = [f"{name} failed: {error}" for name, error in self.errors.items()]
        return failures + [f"{name}: {text}" for name, fit in self.items() for text in fit.warnings]

    def interval(self, return_period: ArrayLike, level: float = 0.9) -> pd.DataFrame:
        """The Bulletin's confidence limits at each station.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        level
            The chance that should lie between the two limits.

        Returns
        -------
        DataFrame
            The columns are station, return_period, estimate, lower and upper. Its `attrs` hold the
            `method`, the `level` and the stations' `warnings`.

        Raises
        ------
        DataError
            For an impossible return period or level, or a method that does not suit the fit.

        Examples
        --------
        >>> records = {
        ...     name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")
        ... }
        >>> fits = fl.bulletin17c_many(records)
        >>> len(fits.interval([10, 100]))
        14
        """
        import pandas as pd

        periods, level = (
            floats(return_period, "return periods").ravel(),
            real_number(level, "level"),
        )
        chances, fits = exceedance(periods, 1), self._fits
        found = limits_of([f._outcome.curve for f in fits.values()], chances, level, self._threads)
        frame = pd.DataFrame(
            {
                "station": [name for name in fits for _ in periods],
                "return_period": np.tile(periods, len(fits)),
                "estimate": np.ravel([fit.dist.isf(chances) for fit in fits.values()]),
                "lower": np.ravel([limits.lower for limits in found]),
                "upper": np.ravel([limits.upper for limits in found]),
            }
        )
        cautions = [
            f"{name}: {text}"
            for name, own in zip(fits, found, strict=True)
            for text in own.warnings
        ]
        frame.attrs.update(method=METHOD, level=level, warnings=cautions)
        _warn_once(cautions, "the frame's attrs['warnings']")
        return frame

    def predictive_level(self, return_period: ArrayLike) -> pd.Series[float] | pd.DataFrame:
        """Each station's predictive floods.

        Parameters
        ----------
        return_period
            In years: one number, or several.

        Returns
        -------
        Series or DataFrame
            A row for each station, and a column for each return period of a list.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> records = {
        ...     name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")
        ... }
        >>> fits = fl.bulletin17c_many(records)
        >>> round(fits.predictive_level(100)["A"])
        277
        """
        import pandas as pd

        from .._labelled.gauges import by_gauge

        periods, curves = period_list(return_period), [fit._outcome.curve for fit in self.values()]
        floods = expected_probability_floods(curves, exceedance(periods, 1), self._threads)
        issue(in_words(unfound(floods)))
        stations = pd.Index(self, name="station", tupleize_cols=False)
        return by_gauge(
            floods.reshape(len(self), *periods.shape), stations, periods, "predictive_level"
        )

    def __repr__(self) -> str:
        return f"<Bulletin 17C at {len(self)} stations; {len(self.errors)} more failed>"


class StationTables(NamedTuple):
    """The columns of a fit's `table` and `low_outliers`, without the cost of pandas."""

    floods: dict[str, Any]
    low_outliers: dict[str, Any]
    warnings: list[str]


def station_tables(
    fits: Bulletin17CFits, names: list[str], chances: Floats, level: float, predictive: bool
) -> Iterator[StationTables]:
    curves = [fits[name]._outcome.curve for name in names]
    found = limits_of(curves, chances, level, fits._threads)
    expected = expected_probability_floods(curves if predictive else [], chances, fits._threads)
    for i, (name, limits) in enumerate(zip(names, found, strict=True)):
        columns, cautions = fits[name]._columns(chances, limits), limits.warnings
        if predictive:
            columns["predictive"] = expected[i]
            cautions = cautions + in_words(unfound(expected[i : i + 1]))
        yield StationTables(columns, fits[name]._outliers(), cautions)


def _warn_once(texts: list[str], where: str) -> None:
    if texts:
        more = f" (and {len(texts) - 1} more in {where})" if len(texts) > 1 else ""
        issue([texts[0] + more])


def _is_by_name(value: object) -> bool:
    return isinstance(value, Mapping) or is_instance(value, "pandas", "Series")


def bulletin17c_many(
    records: Mapping[Any, object],
    regional_skew: float | Mapping[Any, float] | None = None,
    regional_skew_mse: float | Mapping[Any, float] | None = None,
    *,
    skew: str | Mapping[Any, str] | None = None,
    weighting: str | Mapping[Any, str] = "inv",
    low_outliers: str | float | Mapping[Any, str | float | None] | None = "mgbt",
    regulated: bool | Mapping[Any, bool] = False,
    threads: int | None = None,
) -> Bulletin17CFits:
    """Analyse many stations by Bulletin 17C.

    Parameters
    ----------
    records
        The records by name.
    regional_skew, regional_skew_mse, skew, weighting, low_outliers, regulated
        As for `bulletin17c`: one value for all, or a mapping with a value for each name.
    threads
        How many cores to use; by default all that are free. It changes no result.

    Returns
    -------
    Bulletin17CFits
        Each equal to that of `bulletin17c`. A station that cannot be analysed is in its `errors`,
        and one FitWarning points to those and to the stations' warnings.

    Raises
    ------
    DataError
        For arguments that cannot be used.

    Examples
    --------
    >>> records = {name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")}
    >>> round(fl.bulletin17c_many(records)["A"].return_level(100))
    252
    """
    if not isinstance(records, Mapping):
        raise DataError(
            "records must map each station's name to its record, as read_all gives them"
        )
    given = regional_skew, regional_skew_mse, skew, weighting, low_outliers, regulated
    arguments: dict[str, Any] = dict(zip(Choices._fields, given, strict=True))
    by_name = {what: values for what, values in arguments.items() if _is_by_name(values)}
    shared = None if by_name else checked(**arguments)

    def station(name: Hashable) -> Station | DataError:
        if lacking := [what for what, values in by_name.items() if name not in values]:
            return DataError(f"{lacking[0]} has no value for this station")
        own = {what: values[name] for what, values in by_name.items()}
        try:
            return Station.of(records[name], shared or checked(**arguments | own))
        except DataError as error:
            return error

    fits = Bulletin17CFits({name: station(name) for name in records}, thread_count(threads))
    _warn_once(fits.warnings, "the result's warnings")
    return fits
