"""The annual floods of independent populations, such as snowmelt and rain."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .._intervals.simulated import members
from .._intervals.targets import Request
from .._model.distributions.base import parameter_column
from .._model.estimator import family_of
from .._native.functions import Function, at_values
from .._native.registry import Family
from .._native.rules import TOLERATED_LOSS
from .solution import Solution, fitted_of, observations_of

_HALVINGS = 48


class Population(NamedTuple):
    """Some members of a family. Flows and chances have the members along their last axis."""

    family: Family
    parameters: Floats
    rates: Floats | None  # of Poisson peaks; None for annual maxima

    @classmethod
    def of(cls, fit: Solution) -> Population:
        data = observations_of(fit)
        poisson = data.frequency(annual=True).annual
        rates = np.array([data.rate(1)]) if poisson else None
        return cls(family_of(fit.estimator), parameter_column(fit.dist), rates)

    def _at(self, function: Function, x: Floats) -> Floats:
        x, *parameters = (np.ascontiguousarray(a) for a in np.broadcast_arrays(x, *self.parameters))
        return at_values(self.family, function, [p.ravel() for p in parameters], x, 1)

    def hazard(self, flows: Floats) -> Floats:
        """Minus the logarithm of the chance that a year stays under each flow."""
        chances = self._at(Function.SF, flows)
        with np.errstate(divide="ignore"):
            return -np.log1p(-chances) if self.rates is None else self.rates * chances

    def flows(self, hazards: Floats) -> Floats:
        chances = -np.expm1(-hazards) if self.rates is None else np.minimum(hazards / self.rates, 1)
        return self._at(Function.ISF, chances)


def annual_chances(populations: Sequence[Population], flows: Floats) -> Floats:
    return np.asarray(-np.expm1(-np.sum([p.hazard(flows) for p in populations], axis=0)))


def annual_floods(
    populations: Sequence[Population], chances: Floats, predictive: bool = False
) -> Floats:
    """As [chance, member]; or if `predictive`, those whose mean chance is each of the `chances`."""
    hazards = -np.log1p(-chances[:, None])
    # The hazards add, so none exceeds the total, and one is at least its share of it.
    low, high = (
        np.max([p.flows(hazards / n) for p in populations], axis=0) for n in (1, len(populations))
    )
    if predictive:
        low, high = low.min(axis=1, keepdims=True), high.max(axis=1, keepdims=True)
    low, high = np.arcsinh(low / (unit := np.median(np.abs(low)) or 1)), np.arcsinh(high / unit)
    for _ in range(_HALVINGS):
        found = annual_chances(populations, unit * np.sinh(middle := (low + high) / 2))
        under = (found.mean(axis=1, keepdims=True) if predictive else found) > chances[:, None]
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return np.asarray(unit * np.sinh(high))


def plausible(fits: Sequence[Solution], request: Request) -> tuple[list[Population], list[str]]:
    """Independent draws of each fit's pivotal parents and rate, and the warnings on them."""
    drawn, found = [], []
    for i, fit in enumerate(fits):
        if type(fit)._limits is not Solution._limits:
            raise DataError(
                "Bulletin 17C's fits combine without limits: for those, use fit with lp3"
            )
        fitted, own = fitted_of(fit), Population.of(fit)
        seed = (request.seed + i) % 2**64
        parents, lost = members(
            "pivotal", fitted, np.arange(1), dataclasses.replace(request, seed=seed)
        )
        if lost.item() > TOLERATED_LOSS:
            found.append(
                f"{lost.item():.0%} of the records simulated for {fit.estimator} had no solution, "
                "so the limits may be too narrow"
            )
        if (rates := own.rates) is not None:
            count = len(fit.record)
            rates = rates * np.random.default_rng(seed).gamma(
                count + 0.5, 1 / count, request.replicates
            )
        drawn.append(Population(own.family, parents[:, 0], rates))
    solved = np.all([np.isfinite(p.parameters).all(axis=0) for p in drawn], axis=0)
    if 2 * solved.sum() < len(solved):
        raise DataError("most of the simulated records had no solution: try other estimators")
    return [Population(f, p[:, solved], r if r is None else r[solved]) for f, p, r in drawn], found
