"""Draws any parent's samples. A value depends only on the seed, its replicate and its place."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import DataError
from ..._model.censor import NO_CENSOR, Censor
from ..._model.distributions.base import Distribution, distribution_handle, random_series
from ..._model.distributions.classical import Normal
from ..._model.distributions.extreme import GPA
from ..._native.functions import Function, at_values
from ..._native.registry import FAMILIES
from ..._native.sources import CHOICE_STREAM, RandomSeries, draw_regions, draw_series
from .dependent import Autocorrelated, Sites, site_lengths
from .laws import LEAST_CHANCE, Law, family_name
from .mixture import Mixture
from .observed import AnyParent, Observed, River
from .parts import past_years, perception_of, river_of, years_of
from .trend import Trend, last_law, moving_parameters

_UNIFORM, _NORMAL = GPA(0, 1, 1), Normal(0, 1)
_RATING_STREAM, _NOISE_STREAM = 0x6C610000, 0x6C620000  # apart from the sites' and the intervals'


def compiled(
    parent: AnyParent, n: int, seed: int, replicates: range, censor: Censor = NO_CENSOR
) -> RandomSeries | None:
    """The samples as a source that the core draws as it fits, if it can."""
    if isinstance(parent, Distribution):
        return random_series(parent, n, seed, replicates, censor)
    if not isinstance(parent, Mixture):
        return None
    dists = [dist for dist in parent.dists if isinstance(dist, Distribution)]
    if len(dists) < len(parent.dists):
        return None
    others = zip(map(distribution_handle, dists[1:]), _starts(parent), strict=True)
    return random_series(dists[0], n, seed, replicates, censor).mixed_with(list(others))


def _starts(mixture: Mixture) -> list[float]:
    """The uniform from which each population after the first is chosen."""
    return [min(total, 1) for total in itertools.accumulate(mixture.weights[:-1])]


def _inside(uniforms: Floats) -> Floats:
    return np.clip(uniforms, LEAST_CHANCE, 1 - LEAST_CHANCE)


class _Draws(NamedTuple):
    seed: int
    replicates: range
    threads: int

    def series(self, dist: Distribution, n: int, stream: int = 0) -> Floats:
        source = random_series(dist, n, self.seed, self.replicates, stream=stream)
        return draw_series(source, self.threads)

    def independent(self, law: Law, n: int) -> Floats:
        if source := compiled(law, n, self.seed, self.replicates):
            return draw_series(source, self.threads)
        if not isinstance(law, Mixture):
            return np.asarray(law.ppf(_inside(self.series(_UNIFORM, n))))
        choices, flows = self.series(_UNIFORM, n, CHOICE_STREAM), self.independent(law.dists[0], n)
        for dist, start in zip(law.dists[1:], _starts(law), strict=True):
            np.copyto(flows, self.independent(dist, n), where=choices >= start)
        return flows

    def dependent(
        self, laws: list[Law], lengths: list[int], lag1: float, correlation: float
    ) -> Floats:
        sites = [distribution_handle(d if isinstance(d, Distribution) else _UNIFORM) for d in laws]
        first, count = self.replicates.start, len(self.replicates)
        flows = draw_regions(
            sites, lengths, lag1, correlation, self.seed, first, count, self.threads
        )
        for site, law in enumerate(laws):
            if not isinstance(law, Distribution):
                flows[:, site] = law.ppf(_inside(flows[:, site]))
        return flows

    def steady(self, law: Law, like: River, n: int, past: int) -> Floats:
        """With the years linked as in `like`. If they are not, history moves no gauged year."""
        if isinstance(like, Autocorrelated):
            return self.dependent([law], [n + past], like.lag1, 0)[:, 0]
        flows = self.independent(law, n + past)
        return np.roll(flows, past, axis=1) if past else flows

    def changing(self, trend: Trend, n: int, past: int) -> Floats:
        law, years = last_law(trend), years_of(trend, n + past)
        if moved := moving_parameters(trend, years):
            chances = _inside(self.steady(_UNIFORM, trend.parent, n, past))
            each = [np.broadcast_to(p, chances.shape) if np.ndim(p) else p for p in moved.values()]
            family = FAMILIES[str(family_name(law))]
            flows = at_values(family, Function.PPF, each, chances, self.threads)
        else:
            flows = self.steady(law, trend.parent, n, past)
        with np.errstate(over="ignore"):
            return flows * np.exp(trend.factor * years) if trend.factor else flows

    def true(self, river: River, n: int, past: int) -> Floats:
        if isinstance(river, Sites):
            return self.dependent([*river.dists], site_lengths(river, n), 0, river.correlation)
        if isinstance(river, Trend):
            return self.changing(river, n, past)
        return self.steady(
            river.dist if isinstance(river, Autocorrelated) else river, river, n, past
        )

    def reported(self, parent: Observed, flows: Floats) -> Floats:
        past, shape = past_years(parent), flows.shape
        if rating := parent.rating_error:
            scores = self.series(_NORMAL, math.prod(shape[1:-1]), _RATING_STREAM)
            errors = np.exp(rating.log_sd * scores).reshape(*shape[:-1], 1)
            excess = flows - rating.above
            flows = np.where(excess > 0, rating.above + excess / errors, flows)
        if parent.noise:
            scores = self.series(_NORMAL, math.prod(shape[1:]), _NOISE_STREAM).reshape(shape)
            flows = flows * np.exp(parent.noise * np.roll(scores, past, axis=-1))
        if parent.rounding:
            flows = np.round(flows / parent.rounding) * parent.rounding
        if parent.digits:
            places = parent.digits - 1 - np.floor(np.log10(np.where(flows == 0, 1, np.abs(flows))))
            up, down = 10 ** np.maximum(places, 0), 10 ** np.maximum(-places, 0)  # both exact
            flows = np.round(flows * up / down) * down / up
        if past:
            history = flows[:, :past]
            history[history < perception_of(parent)] = -math.inf
        return flows


def draw(parent: AnyParent, n: int, seed: int, replicates: range, threads: int) -> Floats:
    """[replicate, year], or for a region [replicate, site, year] padded with NaN.

    A historical period comes first, with -inf for each year whose flood was not seen.
    """
    draws, river = _Draws(seed, replicates, threads), river_of(parent)
    flows = draws.true(river, n, past_years(parent))
    if not isinstance(river, Distribution):
        lengths = site_lengths(river, n) if isinstance(river, Sites) else flows.shape[1:]
        if np.count_nonzero(np.isnan(flows)) > flows.size - len(flows) * sum(lengths):
            raise DataError(f"the parent {river} gave a flow that is not a number")
    return draws.reported(parent, flows) if isinstance(parent, Observed) else flows
