"""Pivotal limits: percentiles over the parents that would have given the record's estimates.

Each replicate holds its uniform variates while the core moves its parent until the estimates match.
"""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, read_only
from .._model.estimator import family_of
from .fitted import Design, Fitted, distinct_columns, in_chunks
from .targets import Ends, Request, ranked

_CLOSE_ENOUGH = 0.3  # standard errors between a replicate's estimates and the record's
_NODES_PER_ERROR = 8
_MOST_REMEMBERED = 2**14
_DESIGNS_REMEMBERED = 256


class Extremes(NamedTuple):
    parents: Floats  # the parent at each limit: [parameter, target, side, record]
    lost: Floats


def _placed(standard: Floats, location: Floats | float, scale: Floats | float) -> Floats:
    """Parameters (location, scale, ...) after the flows are scaled and then moved."""
    return np.stack(
        np.broadcast_arrays(location + scale * standard[0], scale * standard[1], *standard[2:])
    )


@functools.lru_cache(maxsize=_DESIGNS_REMEMBERED)
def _standardised(design: Design) -> Design | None:
    """The design for location 0 and scale 1, if the estimates follow a change of those two.

    Options and fixed parameters can break that, so it is tried and not assumed.
    """
    estimator, family = design.estimator, family_of(design.estimator)
    location, scale = family.parameters[:2]
    fixed = estimator.fixed
    if family.positive[:2] != (False, True) or scale in fixed:
        return None
    standard = Design(
        estimator.replace(fixed=fixed | {location: 0}) if location in fixed else estimator,
        design.scheme,
    )
    example = np.array(
        [[fixed.get(p, v)] for p, v in zip(family.parameters, family.example, strict=True)]
    )
    unit = np.concatenate([[[0.0], [1.0]], example[2:]])
    expected = _placed(standard.resample(unit, 16, 0, 1).estimates, example[0], example[1])
    found = design.resample(example, 16, 0, 1).estimates
    agree = np.allclose(found, expected, rtol=1e-6, atol=1e-6, equal_nan=True)
    return standard if agree and np.isfinite(found).any() else None


def _solve(
    design: Design, estimates: Floats, standard: bool, replicates: int, seed: int, threads: int
) -> tuple[Floats, Floats]:
    units = design.rough_errors(estimates, threads)
    if standard:
        units[:2] = 0
    parents, found, miss = design.resample(estimates, replicates, seed, threads, units)
    if standard:
        parents = _placed(parents, -found[0] / found[1], 1 / found[1])
    parents[:, np.isnan(found[0])] = np.nan
    return read_only(parents), (np.isnan(found[0]) | (miss > _CLOSE_ENOUGH)).mean(axis=-1)


@functools.lru_cache(maxsize=2)
def _remembered(
    design: Design, estimates: tuple[Any, ...], *settings: Any
) -> tuple[Floats, Floats]:
    return _solve(design, np.array(estimates), *settings)


def _parents(
    design: Design, estimates: Floats, request: Request, standard: bool
) -> tuple[Floats, Floats]:
    """As [parameter, record, replicate], with the share of each record's that had no solution.

    A `standard` design solves for the shapes alone, since location and scale then follow. One fit's
    limits, figure and predictive flood need the same parents, so the latest are kept.
    """
    settings = standard, request.replicates, request.seed, request.threads
    if estimates.shape[1] * request.replicates > _MOST_REMEMBERED:
        return _solve(design, estimates, *settings)
    return _remembered(design, tuple(map(tuple, estimates.tolist())), *settings)


def _extremes(design: Design, estimates: Floats, request: Request, standard: bool) -> Extremes:
    count, records = estimates.shape
    result = Extremes(np.empty((count, len(request.targets), 2, records)), np.empty(records))
    for part in in_chunks(records, request.replicates):
        parents, result.lost[part] = _parents(design, estimates[:, part], request, standard)
        for i, target in enumerate(request.targets):
            values = target.of(family_of(design.estimator), parents)
            for side in (0, 1):
                place = ranked(values, request.tail, upper=side == 1)
                result.parents[:, i, side, part] = np.take_along_axis(parents, place[None], -1)[
                    ..., 0
                ]
    return result


def _limits(design: Design, request: Request, parents: Floats) -> Floats:
    family = family_of(design.estimator)
    return np.array([t.of(family, parents[:, i]) for i, t in enumerate(request.targets)])


@functools.lru_cache(maxsize=_DESIGNS_REMEMBERED)
def _lattice_step(design: Design) -> float | None:
    """Where one unconstrained shape is estimated: a power of two well below its standard error."""
    family = family_of(design.estimator)
    if family.positive[2:] != (False,) or family.parameters[2] in design.estimator.fixed:
        return None
    error = design.rough_errors(np.array([[0.0], [1.0], [family.example[2]]]), 1)[2, 0]
    return float(2 ** np.floor(np.log2(error / _NODES_PER_ERROR)))


def _shape_nodes(design: Design, estimates: Floats) -> tuple[Floats, NDArray[np.intp], Floats]:
    """Standard parents depend on the estimated shapes alone, so records can share the work.

    A single shape lies between two nodes of a fixed lattice, for one record as for many. This gives
    the nodes, each record's one or two, and how far it lies towards the last.
    """
    step = _lattice_step(design)
    shapes, share = estimates[2:, None], np.zeros(estimates.shape[1])
    if step is not None:
        left, share = np.divmod(estimates[2] / step, 1)
        shapes = step * (left + np.array([[[0], [1]]]))
    standard = np.concatenate(
        [np.zeros((1, *shapes.shape[1:])), np.ones((1, *shapes.shape[1:])), shapes]
    )
    nodes, which = distinct_columns(standard.reshape(len(standard), -1))
    return nodes, which.reshape(standard.shape[1:]), share


def _by_shape(design: Design, estimates: Floats, request: Request) -> Ends:
    nodes, neighbours, share = _shape_nodes(design, estimates)
    parents, lost = _extremes(design, nodes, request, standard=True)
    limits = [
        _limits(design, request, _placed(parents[..., node], *estimates[:2])) for node in neighbours
    ]
    blend = np.where(share == 0, limits[0], (1 - share) * limits[0] + share * limits[-1])
    return Ends(blend, lost[neighbours].max(axis=0))


def pivotal_parents(design: Design, estimates: Floats, request: Request) -> tuple[Floats, Floats]:
    """As `_parents`. A record between two nodes takes a share of its replicates from each."""
    if (standard := _standardised(design)) is None:
        return _parents(design, estimates, request, standard=False)
    nodes, neighbours, share = _shape_nodes(standard, estimates)
    parents, lost = _parents(standard, nodes, request, standard=True)
    each = np.arange(request.replicates)
    node = np.where(each < share[:, None] * request.replicates, *neighbours[[-1, 0], :, None])
    return _placed(parents[:, node, each], *estimates[:2, :, None]), lost[neighbours].max(axis=0)


def pivotal(fitted: Fitted, request: Request, ends: Ends) -> None:
    for design, records in fitted.designs(by_rank=True):
        estimates = fitted.parameters[:, records]
        if (standard := _standardised(design)) is not None:
            found = _by_shape(standard, estimates, request)
        else:
            parents, lost = _extremes(design, estimates, request, standard=False)
            found = Ends(_limits(design, request, parents), lost)
        ends.limits[..., records], ends.lost[records] = found
