"""The methods by which a Record is told its history."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np

from .._base.arrays import real_number, whole_number
from .._base.errors import DataError
from . import history
from .history import Claim, Floods
from .years import LATEST_YEAR


def _flow(value: object, what: str) -> float:
    if (flow := real_number(value, what)) <= 0:
        raise DataError(f"{what} must be positive, not {flow:g}")
    return flow


def _year(value: object, what: str) -> int:
    return whole_number(value, what, -LATEST_YEAR, LATEST_YEAR)


class Historical:
    """The part of a Record that takes in what is known of the years without a gauge.

    Each method returns a new record, whose `notes` say which years it took to be under which flow.
    """

    stated_since: Mapping[int, int] = {}
    """For the year of a peak, the year since which its file says that it is the highest."""

    def _floods(self) -> Floods:
        raise NotImplementedError

    def _revised(self, floods: Floods, notes: Sequence[str], offered: bool) -> Self:
        raise NotImplementedError

    def _claiming(
        self, floods: Floods, claims: list[Claim], notes: Sequence[str] = (), offered: bool = True
    ) -> Self:
        notes = list(notes)
        for claim in claims:
            floods, said = history.with_claim(floods, claim)
            notes += said
        return self._revised(floods, notes, offered)

    def with_historic(self, year: int, flow: float, upper: float | None = None) -> Self:
        """The record with a flood from outside the gauged years.

        A flood as large is taken to have been noticed in any year from this one until gauging
        began, or throughout the gap in the gauging in which it lies. Follow it with
        `highest_since` if memory reaches further back.

        Parameters
        ----------
        year : int
            The flood's year, counted as the record's are.
        flow : float
            Its peak, or the least that it can have been.
        upper : float, optional
            The most that it can have been, which may be infinite.

        Returns
        -------
        Record
            A new record, with the flood.

        Raises
        ------
        DataError
            If the year has a peak already, or the record is not of annual maxima with their years.

        Examples
        --------
        >>> import floodlab as fl
        >>> fl.example().with_historic(1926, 900, 1100)
        <Record 'Golok River': 33 peaks, 1926-2008, 1 censored, 1 historic>
        """
        floods, year = self._floods(), _year(year, "a historic flood's year")
        flow = _flow(flow, "a historic flood")
        top = flow if upper is None else upper
        top = top if top == math.inf else real_number(top, "a historic flood's upper end")
        if top < flow:
            raise DataError(f"the flood of {year} has its upper end, {top:g}, under {flow:g}")
        if year in floods.years:
            raise DataError(
                f"the record has a peak in {year} already: to say how long it has been the "
                "highest, use highest_since"
            )
        if floods.last_year <= datetime.date.today().year + 1 < year:
            raise DataError(f"{year} is in the future: give the year first, then the flow")
        place = int(np.count_nonzero(floods.years < year))
        parts = zip(floods[:4], (year, flow, top, True), strict=True)
        years, lower, uppers, marks = (np.insert(part, place, new) for part, new in parts)
        floods = Floods(years, lower, uppers, marks, floods.perception)
        return self._claiming(floods, history.historic_claims(floods, year, flow))

    def highest_since(self, year: int | None = None, flow: float | None = None) -> Self:
        """The record, given that its historic floods are the highest since `year`.

        The years since then that have no peak are taken to be under the smallest historic flood,
        so add those first. If there is none, the statement is about the largest gauged flood.

        Parameters
        ----------
        year : int, optional
            The first year of which this is known. By default, what the file states is used: see
            `stated_since`.
        flow : float, optional
            A flow above which every flood since `year` is in the record, in place of that flood.

        Returns
        -------
        Record
            A new record, with the longer history.

        Raises
        ------
        DataError
            If there is no flood since `year`, or no `year` and the file states none.

        Examples
        --------
        >>> import floodlab as fl
        >>> fl.example().with_historic(1926, 900).highest_since(1880).perception[0]
        Perception(first_year=1880, last_year=1976, low=900.0, high=inf)
        """
        floods = self._floods()
        if year is not None:
            flow = None if flow is None else _flow(flow, "the flow")
            claim = history.highest_claim(floods, _year(year, "the year"), flow)
            return self._claiming(floods, [claim], offered=False)
        if flow is not None:
            raise DataError("a flow needs the year since which every larger flood is recorded")
        if not self.stated_since:
            raise DataError("the file does not say since when any peak is the highest: give a year")
        claims, notes = history.stated_claims(floods, self.stated_since)
        return self._claiming(floods, claims, notes, offered=False)

    def not_exceeded(self, flow: float, years: int) -> Self:
        """The record, given that no flood has passed `flow` in so many `years`.

        Parameters
        ----------
        flow : float
            The bound, such as the flow that would have stripped an old terrace.
        years : int
            How long it has stood, counted back from the record's last year and including it.

        Returns
        -------
        Record
            A new record, with the bound.

        Raises
        ------
        DataError
            If a flood of the record passed it in those years.

        Examples
        --------
        >>> import floodlab as fl
        >>> fl.example().not_exceeded(1500, years=500).perception[0]
        Perception(first_year=1509, last_year=1976, low=1500.0, high=inf)
        """
        floods, span = self._floods(), whole_number(years, "the years", 1, LATEST_YEAR)
        return self._claiming(floods, [history.bound_claim(floods, _flow(flow, "the bound"), span)])
