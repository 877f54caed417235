"""The predictions of many gauges, each of which may borrow from its neighbours."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from .._base.errors import DataError
from .._base.wording import unknown
from .._fitting.diagnosis import SHORT_RECORD, record_cautions
from .._model.bayesian import BayesianModel
from .._model.rivers import Borrowing, Neighbour, as_river_prior, ratios_of, with_ratios
from .._native.periods import chance_of
from .._native.posteriors import Answers, Query
from .._records.observations import Observations
from .._records.places import Places
from .batch import Posteriors
from .gauges import GaugeSet
from .neighbours import Neighbourhoods, Sharing

if TYPE_CHECKING:
    import pandas as pd

_MOST_FOR_DESCRIPTORS = 400  # gauges from which to learn how much the descriptors tell


class GaugeBatch(Posteriors):
    """What the public results for many gauges are made from."""

    def __init__(
        self, model: BayesianModel, gauges: GaugeSet, where: Places | None, threads: int
    ) -> None:
        super().__init__(model, gauges.flows, threads)
        self._gauges, self._prior, self._near = gauges, as_river_prior(model.river), None
        self._ratios = self._weights = np.empty(0)
        if where is None:
            return
        prior, usual = self._prior, ratios_of(self._prior)
        self._near = near = Neighbourhoods(
            gauges, where, gauges.ask(model, Query(), threads), usual
        )
        by_km = [
            Sharing(prior.lcv_share, prior.lcv_reach),
            Sharing(prior.lskew_share, prior.lskew_reach),
        ]
        sharings = by_km if where.in_km else near.learn(_MOST_FOR_DESCRIPTORS)
        self._ratios, self._weights = near.borrow(usual, sharings)

    def _answer(self, query: Query) -> Answers:
        return self._gauges.ask(self._model, query._replace(ratios=self._ratios), self._threads)

    def _names(self) -> list[Hashable]:
        return self._gauges.names or list(range(len(self._flows)))

    def _neighbourhoods(self) -> Neighbourhoods:
        if self._near is None:
            raise DataError("these gauges have no neighbours: give predict_many their sites")
        return self._near

    @property
    def neighbours(self) -> pd.DataFrame:
        """A row for each gauge and neighbour: gauge, neighbour, distance, years and weight.

        The weight is that of the neighbour's L-CV in the gauge's prior.
        """
        import pandas as pd

        near, names = self._neighbourhoods(), pd.Index(self._names(), tupleize_cols=False)
        rows = near.rows.ravel()
        columns = {"gauge": names.repeat(near.rows.shape[1]), "neighbour": names[rows]}
        table = pd.DataFrame(
            columns
            | {
                "distance": near.distances.ravel(),
                "years": self.n[rows],
                "weight": self._weights.ravel(),
            }
        )
        table.attrs["distance"] = near.where.measure
        return table

    def borrowed(self, return_period: float = 100) -> pd.DataFrame:
        """How far neighbours moved each gauge's predictive flood.

        Parameters
        ----------
        return_period
            In years.

        Returns
        -------
        DataFrame
            The columns are alone, with_neighbours, shift (as a share), and the distance to the
            nearest.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
        >>> sites = pd.DataFrame({"lat": [50, 50.2, 50.4, 50.6], "lon": 8})
        >>> predictions = fl.predict_many(flows, sites)
        >>> len(predictions.borrowed(100))
        4
        """
        import pandas as pd

        near, query = self._neighbourhoods(), Query([chance_of(return_period, 1)])
        alone = self._gauges.ask(self._model, query, self._threads).predictive[0, 0]
        pooled = self._ask(query).predictive[0, 0]
        columns = {"alone": alone, "with_neighbours": pooled, "shift": pooled / alone - 1}
        index = pd.Index(self._names(), name="gauge", tupleize_cols=False)
        return pd.DataFrame(columns | {"nearest": near.distances[:, 0]}, index)

    def _one(self, gauge: Hashable) -> tuple[BayesianModel, Observations]:
        names, near, model = self._names(), self._near, self._model
        if gauge not in names:
            raise unknown("gauge", gauge, map(str, names[:20]))
        row = names.index(gauge)
        if near is not None:
            others = near.rows[row].tolist()
            columns = (
                [str(names[i]) for i in others],
                near.distances[row].tolist(),
                self.n[others].tolist(),
            )
            neighbours = tuple(map(Neighbour, *columns, self._weights[row].tolist()))
            borrowing = Borrowing(self._prior, near.where.measure, neighbours)
            own = with_ratios(self._prior, self._ratios[row].tolist())
            model = dataclasses.replace(model, river=own, borrowing=borrowing)
        return model, self._gauges.observations(row)

    @property
    def warnings(self) -> list[str]:
        """The failures and flags, counted and put into words, and what is suspect in any record."""
        names, records = self._names(), self._gauges.records
        sizes, found = self.n.tolist(), super().warnings
        if short := np.count_nonzero(self.ok & (self.n < SHORT_RECORD)):
            found.append(f"{short} of {len(sizes)} gauges have fewer than {SHORT_RECORD} years")
        return found + [
            f"{names[row]}: {text}"
            for row, data in records.items()
            for text in record_cautions(data, max(sizes[row], SHORT_RECORD))
        ]
