"""One record in time order, with its covariates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, is_instance
from .._base.errors import DataError
from .._base.wording import ranges
from .._model.dependence import Dependence
from .._records.inputs import observe
from .._records.observations import Observations
from .._records.record import Record, positions_of
from .joining import Covariate, by_year, gather, require_known, years_in
from .rates import Counts, count_peaks


class History(NamedTuple):
    data: Observations
    covariates: dict[str, Floats]  # in the rows of `data.years`
    counts: Counts | None = None  # of peaks, if their rate is to follow covariates

    @property
    def order(self) -> NDArray[np.intp]:
        return np.argsort(self.data.years.year, kind="stable")


def in_time_order(data: object) -> tuple[Observations, int | None]:
    """The data as a Record's, and for plain flows how many there were, missing ones included."""
    seen = observe(data)
    if seen.origin.dry_years:
        raise DataError("low flows with years of no flow cannot be fitted with covariates")
    if seen.origin.record is not None:
        return seen, None
    if seen.groups:
        raise DataError("censored flows need their order in time: use Record.from_intervals")
    index = seen.origin.dates
    if index is None and is_instance(data, "pandas", "Series", "DataFrame"):
        index = getattr(data, "index", None)
    elif index is None and is_instance(data, "xarray", "DataArray"):
        index = next(iter(getattr(data, "indexes", {}).values()), None)
    years = None if index is None or len(index) != len(seen.exact) else years_in(index)
    record = observe(Record(seen.exact, years, name=getattr(data, "name", None)))
    if seen.origin.dates is not None:  # two water years' peaks may share a calendar year
        origin = record.origin._replace(
            warnings=seen.origin.warnings, repeated_years=seen.origin.repeated_years
        )
        record = Observations(record.exact, record.groups, origin)
    return record, len(seen.exact)


def _by_position(name: str, values: Floats, data: Observations, given: int | None) -> Floats:
    record, table = data.record, data.years
    positions = positions_of(record)
    if len(values) != len(record) and len(values) == (given or positions[-1] + 1):
        values = values[positions]
    elif len(values) != (given or len(record)):
        raise DataError(
            f"the covariate {name!r} has {len(values)} values for {given or len(record)} flows: "
            "give one for each, or index the covariates by year"
        )
    if not table.reported.all():
        raise DataError(
            f"the covariate {name!r} has a value for each peak, but the years known to be quiet "
            f"({ranges(table.year[~table.reported])}) count too: index the covariates by year"
        )
    return np.compress(table.used, values)


def _joined(
    names: Sequence[str], found: Mapping[str, Covariate], data: Observations, given: int | None
) -> dict[str, Floats]:
    dated, columns = data.record.years is not None, {}
    labels = next((x.years for x in found.values() if x.years is not None), None)
    for name in names:
        if dated and (name not in found or found[name].years is not None):
            columns[name] = by_year(name, found, data.years.year)
        elif name in found:
            own = found[name].years
            if not (dated or own is None or labels is None or np.array_equal(own, labels)):
                raise DataError(
                    f"the covariate {name!r} is not for the same years as the others, and the "
                    "flows have none"
                )
            columns[name] = _by_position(name, found[name].values, data, given)
        elif labels is not None:
            columns[name] = _by_position(name, labels, data, given)
        else:
            raise DataError(
                "the flows have no years: give them, as in Record(flows, years) or "
                "covariates={'year': years}"
            )
        require_known(name, columns[name], data.years.year, dated)
    return columns


def history_of(
    data: Observations, given: int | None, covariates: object, model: Dependence
) -> History:
    if not len(data.years.year):
        raise DataError("; ".join(["there are no flows to fit", *data.warnings]))
    if data.record.years is None and is_instance(covariates, "pandas", "DataFrame"):
        table: Any = covariates
        if (
            "year" in model.all_covariates
            and "year" not in table
            and (years := years_in(table.index)) is not None
        ):
            covariates = table.assign(year=years)
    found = gather(covariates, model.all_covariates, data.record.years)
    columns = _joined(model.covariates, found, data, given)
    if not model.rate:
        return History(data, columns)
    years = _joined(["year"], {} if data.record.years is not None else found, data, given)["year"]
    if data.record.years is None and "year" in found:
        found = {name: x for name, x in found.items() if name != "year"}
    if data.record.years is None:
        columns["year"] = years
    return History(data, columns, count_peaks(data.record, years, found, model.rate))
