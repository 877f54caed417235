"""A station on its way into the core, and what comes back."""

from __future__ import annotations

from typing import NamedTuple

from .. import _core
from .._base.arrays import Floats
from .._base.errors import DataError, FitError, Status
from .._records.record import Record
from . import years
from .choices import Choices
from .limits import Curve


class Station(NamedTuple):
    """A record and its choices, ready for the core."""

    record: Record  # the usable part
    years: years.Years
    choices: Choices
    warnings: list[str]

    @classmethod
    def of(cls, data: object, chosen: Choices) -> Station:
        record, left_out = years.usable_part(years.as_record(data), chosen.regulated)
        table = years.years_of(record)
        years.require_enough(table, chosen.test, left_out)
        return cls(record, table, chosen, left_out + years.unperceived(record))


class Outcome(NamedTuple):
    """The core's bulletin17c::Analysis."""

    status: int
    curve: Curve
    station_skew: float
    station_skew_mse: float
    weight_factor: float
    test: int
    threshold: float
    p_values: Floats


def analyse(stations: list[Station], threads: int) -> list[Outcome]:
    requests = [(station.years.native(), *station.choices.native()) for station in stations]
    return [
        Outcome(status, Curve(*curve), *rest)
        for status, curve, *rest in _core.bulletin17c(requests, threads)
    ]


def failure(outcome: Outcome) -> Exception:
    status = Status(outcome.status)
    if status == Status.TOO_FEW_VALUES:
        return DataError(
            f"too few peaks: fewer than 3 exact ones reach the low-outlier threshold of "
            f"{outcome.threshold:g}"
        )
    if status == Status.CONSTANT:
        return DataError("the flows that are left to fit are constant, so they have no spread")
    if status == Status.NOT_CONVERGED:
        return FitError(
            "the Expected Moments Algorithm did not converge, as happens when nearly every year is "
            "censored: lower the low-outlier threshold, or fit lp3 by ml",
            status,
        )
    return FitError(
        "the station skew has no usable mean square error or weight under so much censoring: "
        "use the inv weighting, or the station or regional skew alone",
        status,
    )
