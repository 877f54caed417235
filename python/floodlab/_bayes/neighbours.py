"""What a gauge's neighbours say of its L-moment ratios, by kriging.

Each ratio departs from the prior's by a field that near gauges share, and by a part of the gauge's
own. A record sees it through an error that shrinks with its length, and that is shared by gauges
with the same floods.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError
from .._native.posteriors import Answers, RatioPrior
from .._records.places import Places
from .gauges import GaugeSet
from .learning import Departures

NEIGHBOURS = 40
_NEAREST = 20  # of them, from which to learn what is shared
_AT_ONCE = 256
_MOST_FOR_LEARNING = 3000
_SHARES = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9])
_REACHES = 2.0 ** np.arange(-2, 6)  # in typical distances to a neighbour
_WIDEST = 3  # standard deviations: one strange gauge must not carry the others away
_LEAST_INFORMATION = 0.02


class Field(NamedTuple):
    """One ratio at each gauge, in units of the prior's standard deviation."""

    seen: Floats  # the departure that the record alone suggests
    noise: Floats  # its standard error
    power: int  # errors are correlated as this power of the floods' correlation (Stedinger, 1983)

    @classmethod
    def of(cls, mean: Floats, square: Floats, sd: float, power: int) -> Field:
        """From posterior moments, by dividing out the prior."""
        mean, square = np.nan_to_num(mean) / sd, np.nan_to_num(square, nan=sd * sd) / sd**2
        weight = np.maximum(1 - (square - mean**2), _LEAST_INFORMATION)
        widest = _WIDEST / np.sqrt(weight)
        return cls(np.clip(mean / weight, -widest, widest), np.sqrt(1 / weight - 1), power)


class Sharing(NamedTuple):
    share: float
    reach: float


class Neighbourhoods:
    """Each gauge with its nearest others. Work is done on some of these groups at a time."""

    def __init__(self, gauges: GaugeSet, where: Places, found: Answers, prior: RatioPrior) -> None:
        self.where, self.usable = where, found.status == 0
        self.distances, self.rows = where.nearest(NEIGHBOURS, self.usable)
        if not self.rows.size:
            raise DataError("sites needs at least two usable gauges, so that each has a neighbour")
        u, uu, e, ee, _ = Departures.of(found.ratio_moments, prior)
        self.fields = Field.of(u, uu, prior.log_lcv_sd, 2), Field.of(e, ee, prior.lskew_sd, 3)
        self._spacing = float(np.median(self.distances[self.usable, :_NEAREST])) or 1.0
        flows = gauges.by_year()
        self._gauged = (~np.isnan(flows)).astype(np.float32)
        self.floods = self._shared_floods(flows)

    def _sample(self, most: int) -> NDArray[np.intp]:
        usable = np.flatnonzero(self.usable)
        return usable[:: -(-len(usable) // most)]

    def _shared_floods(self, flows: Floats) -> Sharing:
        """How the correlation of two gauges' ranks, in their common years, falls with distance."""
        from scipy.stats import rankdata

        own = self._sample(500)
        groups = np.column_stack([own, self.rows[own, :_NEAREST]])
        distinct, places = np.unique(groups, return_inverse=True)
        gauged = self._gauged[distinct]
        ranks = rankdata(np.nan_to_num(flows[distinct], nan=np.inf), axis=1)
        centred = gauged * (ranks - (gauged.sum(axis=1, keepdims=True) + 1) / 2)
        spread = np.sqrt((centred**2).sum(axis=1) / np.maximum(gauged.sum(axis=1), 1))
        scores, places = centred / np.maximum(spread, 1e-9)[:, None], places.reshape(groups.shape)
        products, common = (
            np.einsum("gy,gny->gn", x[places[:, 0]], x[places[:, 1:]]) for x in (scores, gauged)
        )
        decay = np.exp(-self.distances[own, :_NEAREST] / (self._spacing * _REACHES[:, None, None]))
        moment, size = (decay * products).sum(axis=(1, 2)), (decay**2 * common).sum(axis=(1, 2)) + 1
        best = int((moment**2 / size).argmax())
        return Sharing(
            float(np.clip(moment[best] / size[best], 0, 0.95)), self._spacing * _REACHES[best]
        )

    def _groups(
        self, own: NDArray[np.intp], size: int
    ) -> Iterator[tuple[NDArray[np.intp], Floats, Floats, Floats]]:
        """Each group's rows, distances, shares of common years, and correlations of floods."""
        for first in range(0, len(own), _AT_ONCE):
            part = own[first : first + _AT_ONCE]
            rows = np.column_stack([part, self.rows[part, :size]])
            points = self.where.points[rows] - self.where.points[part, None]
            products, gauged = points @ points.swapaxes(1, 2), self._gauged[rows]
            squares = np.einsum("gii->gi", products)
            apart = np.sqrt(np.maximum(squares[:, None] + squares[..., None] - 2 * products, 0))
            unit = gauged / np.sqrt(np.maximum(gauged.sum(axis=-1, keepdims=True), 1))
            alike = self.floods.share * np.exp(apart * (-1 / self.floods.reach))
            yield rows, apart, unit @ unit.swapaxes(1, 2), alike

    def _errors(
        self, field: Field, rows: NDArray[np.intp], overlap: Floats, alike: Floats
    ) -> Floats:
        noise = field.noise[rows]
        return _with_unit_diagonal(overlap * alike**field.power) * noise[:, None] * noise[..., None]

    def learn(self, most: int = _MOST_FOR_LEARNING) -> list[Sharing]:
        """Each field's mean over a grid, weighted by how well neighbours foretell each gauge."""
        grid = [Sharing(share, self._spacing * reach) for reach in _REACHES for share in _SHARES]
        loglik = np.zeros((2, len(grid)))
        for rows, apart, overlap, alike in self._groups(self._sample(most), _NEAREST):
            for total, field in zip(loglik, self.fields, strict=True):
                errors, seen = self._errors(field, rows, overlap, alike), field.seen[rows]
                for i, sharing in enumerate(grid):
                    first = np.broadcast_to(np.eye(rows.shape[1])[:, :1], (*rows.shape, 1))
                    row = np.linalg.solve(_covariance(apart, sharing) + errors, first)[..., 0]
                    total[i] += (
                        0.5 * (np.log(row[:, 0]) - (row * seen).sum(1) ** 2 / row[:, 0]).sum()
                    )
        weights = np.exp(loglik - loglik.max(axis=1, keepdims=True))
        means = (
            weights
            @ [[share, math.log(reach)] for share, reach in grid]
            / weights.sum(axis=1, keepdims=True)
        )
        return [Sharing(share, math.exp(log_reach)) for share, log_reach in means.tolist()]

    def borrow(self, prior: RatioPrior, sharings: Sequence[Sharing]) -> tuple[Floats, Floats]:
        """Each gauge's own RatioPrior as a row, and its neighbours' weights in its L-CV."""
        count = len(self.rows)
        shifts, spreads, weights = (
            np.empty((2, count)),
            np.empty((2, count)),
            np.empty((2, *self.rows.shape)),
        )
        for rows, apart, overlap, alike in self._groups(np.arange(count), NEIGHBOURS):
            own = rows[:, 0]
            for i, (field, sharing) in enumerate(zip(self.fields, sharings, strict=True)):
                truth, errors = (
                    _covariance(apart, sharing),
                    self._errors(field, rows, overlap, alike),
                )
                found, variance = _kriged(truth, errors)
                weights[i, own], spreads[i, own] = found[:, 1:], np.sqrt(variance)
                shifts[i, own] = (found * field.seen[rows]).sum(axis=1)
        log_lcv = prior.log_lcv + prior.log_lcv_sd * shifts[0]
        lskew = prior.lskew + prior.slope * (np.exp(log_lcv) - math.exp(prior.log_lcv))
        lskew = np.clip(lskew + prior.lskew_sd * shifts[1], -0.8, 0.8)
        slope, sds = np.full(count, prior.slope), spreads * [[prior.log_lcv_sd], [prior.lskew_sd]]
        return np.column_stack([log_lcv, sds[0], lskew, slope, sds[1]]), weights[0]


def _with_unit_diagonal(matrices: Floats) -> Floats:
    np.einsum("gii->gi", matrices)[:] = 1
    return matrices


def _covariance(apart: Floats, sharing: Sharing) -> Floats:
    return _with_unit_diagonal(sharing.share * np.exp(apart * (-1 / sharing.reach)))


def _kriged(truth: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """The weights that give the first gauge's prior mean, and its prior variance.

    The gauge's own record is kriged with the others, so that floods which they share count once.
    It is then divided out, since the posterior will use it in full.
    """
    weights = np.linalg.solve(truth + errors, truth[..., :1])[..., 0]
    variance, own = 1 - (weights * truth[:, 0]).sum(axis=1), errors[:, 0, 0]
    weights /= variance[:, None]
    weights[:, 0] -= 1 / own
    precision = 1 / variance - 1 / own
    return weights / precision[:, None], 1 / precision
