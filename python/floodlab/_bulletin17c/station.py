"""A station on its way into the core, and what comes back."""

from __future__ import annotations

from typing import NamedTuple

from .._base.errors import DataError, FitError, Status
from .._native.bulletin17c import Outcome, analyse_stations
from .._records.record import Record
from . import years
from .choices import Choices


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


def analyse(stations: list[Station], threads: int) -> list[Outcome]:
    return analyse_stations([(s.years.native(), *s.choices.native()) for s in stations], threads)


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
