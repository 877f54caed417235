"""The compiled core. Enumerations are passed as their numbers in cpp/src/contract."""

from collections.abc import Sequence
from typing import Any, Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats = NDArray[np.float64]
_Groups = Sequence[tuple[float, float, float]]
_Arrays = list[NDArray[Any]]

class Distribution:
    def __init__(self, family: int, parameters: Sequence[float], /) -> None: ...

class Censor:
    def __init__(self, lower_kind: int, lower: float, upper_kind: int, upper: float, /) -> None: ...

class Estimator:
    def __init__(
        self,
        method: int,
        censor: Censor,
        fixed: Sequence[float],
        options: Sequence[tuple[float, float]],
        /,
    ) -> None: ...

class ArraySource:
    def __init__(
        self,
        values: NDArray[Any],
        mask: NDArray[np.bool_] | None,
        censored: _Groups,
        censor: Censor = ...,
        perception: float = ...,
        /,
    ) -> None: ...

class RandomSeries:
    def __init__(
        self,
        parent: Distribution,
        length: int,
        count: int,
        seed: int,
        stream: int,
        first_replicate: int,
        censor: Censor,
        /,
    ) -> None: ...
    def mixed_with(self, others: Sequence[tuple[Distribution, float]], /) -> RandomSeries: ...

CHOICE_STREAM: Final[int]
_Source = ArraySource | RandomSeries

class JointMoments:
    def __init__(
        self, x0: float = ..., y0: float = ..., sums: list[list[float]] = ..., /
    ) -> None: ...
    x0: Final[float]
    y0: Final[float]
    sums: Final[list[list[float]]]
    def recentred(self, x0: float, y0: float, /) -> JointMoments: ...
    def merged(self, other: JointMoments, /) -> JointMoments: ...

def bulletin17c(stations: list[tuple[Any, ...]], threads: int, /) -> list[tuple[Any, ...]]: ...
def bulletin17c_limits(
    curves: list[tuple[Any, ...]], chances: _Floats, level: float, threads: int, /
) -> _Floats: ...
def low_outlier_thresholds(rows: _Floats, threads: int, /) -> _Floats: ...
def cpu_level() -> str: ...
def require_memory(size: float, /) -> None: ...
def families() -> list[dict[str, Any]]: ...
def methods() -> list[dict[str, Any]]: ...
def properties(distribution: Distribution, /) -> tuple[list[float], list[float], list[float]]: ...
def evaluate(
    family: int,
    function: int,
    parameters: Sequence[ArrayLike],
    argument: ArrayLike,
    count: int,
    threads: int,
    /,
) -> _Floats: ...
def draw(series: RandomSeries, threads: int, /) -> _Floats: ...
def draw_regions(
    parents: Sequence[Distribution],
    lengths: Sequence[int],
    lag1: float,
    correlation: float,
    seed: int,
    first_replicate: int,
    count: int,
    threads: int,
    /,
) -> _Floats: ...
def fit_lmoments(estimator: Estimator, lmoments: ArrayLike, threads: int, /) -> _Floats: ...
def fit_with_settings(
    source: _Source,
    estimator: Estimator,
    fixed: Sequence[ArrayLike | None],
    below: ArrayLike | None,
    above: ArrayLike | None,
    threads: int,
    /,
) -> _Arrays: ...
def fit_one(
    flows: ArrayLike, censored: _Groups, estimator: Estimator, doubt: tuple[float, float], /
) -> tuple[tuple[float, ...], int, int, int, float, bool, list[_Floats] | None]: ...
def fit(
    source: _Source, estimators: Sequence[Estimator], details: bool, threads: int, /
) -> list[_Arrays]: ...
def fit_tcev_regions(
    sources: Sequence[_Source],
    count: int,
    for_shape: Estimator,
    for_sites: Estimator,
    threads: int,
    /,
) -> tuple[_Arrays, list[_Arrays]]: ...
def tcev_expectations(distribution: Distribution, /) -> tuple[float, float, float, float]: ...
def profile_limits(
    source: _Source,
    estimator: Estimator,
    targets: Sequence[tuple[float, int | None]],
    deviate: float,
    modified: bool,
    threads: int,
    /,
) -> tuple[_Floats, _Floats]: ...
def sample_statistics(
    source: _Source,
    pwm: bool,
    order: int,
    trim: tuple[int, int],
    position: tuple[float, float],
    censor: Censor,
    filling: int,
    threads: int,
    /,
) -> tuple[_Floats, NDArray[np.uint8]]: ...
def joint_moments(
    pairs: Sequence[tuple[_Floats, _Floats]], threads: int, /
) -> list[JointMoments]: ...
def draw_lmoments(
    parents: Sequence[Distribution],
    lengths: Sequence[int],
    lag1: float,
    correlation: float,
    seed: int,
    first_replicate: int,
    count: int,
    threads: int,
    /,
) -> _Floats: ...
def log_likelihood(distribution: Distribution, exact: _Floats, censored: _Groups, /) -> float: ...
def bulletin17c_predictive(
    curves: list[Any], chances: Sequence[float], threads: int, /
) -> _Floats: ...

_Target = tuple[float, int | None]
_Prior = tuple[_Target, int, float, float, float, float]

class PosteriorModel:
    def __init__(
        self,
        family: int,
        priors: Sequence[_Prior],
        fixed: Sequence[float],
        censor: Censor,
        anchor: float,
        log_sd: float,
        tolerance: float,
        ratios: ArrayLike,
        /,
    ) -> None: ...

def posterior_families() -> list[tuple[int, int, _Prior | None]]: ...
def posterior(
    source: _Source,
    model: PosteriorModel,
    chances: Sequence[float],
    risks: Sequence[tuple[_Floats, float]],
    targets: Sequence[_Target],
    probabilities: Sequence[float],
    details: bool,
    draws: int,
    seed: int,
    ratios: ArrayLike,
    threads: int,
    /,
) -> dict[str, NDArray[Any]]: ...

class NonstationaryModel:
    def __init__(
        self,
        family: int,
        covariates: Sequence[Sequence[int]],
        fixed: Sequence[float],
        shape_prior: tuple[int, float, float, float, float] | None,
        below: float,
        above: float,
        /,
    ) -> None: ...

def nonstationary_families() -> list[int]: ...
def fit_nonstationary(
    ends: list[ArraySource],
    covariates: list[ArraySource],
    model: NonstationaryModel,
    questions: Sequence[tuple[int, _Floats, tuple[int, int, int, int]]],
    at: list[ArraySource],
    rates: Sequence[float],
    lower_tail: bool,
    deviate: float,
    modified: bool,
    covariance: bool,
    threads: int,
    /,
) -> dict[str, NDArray[Any]]: ...
def unusual_lines(
    text: str | bytes, start: int, most: int, last: int, /
) -> tuple[int, dict[int, str]]: ...
def split_columns(
    text: str | bytes,
    start: int,
    delimiter: str,
    forms: Sequence[str],
    blanks: Sequence[str],
    count: int,
    dropped: Sequence[int],
    /,
) -> _Arrays | int | None: ...

_Fitted = tuple[Any, ...]
_Targets = Sequence[tuple[float, int | None]]
_Found = tuple[_Floats, NDArray[np.uint32]]
DEFAULT_SEED: Final[int]
TEMPERATE_RIVERS: Final[dict[str, Any]]
TOLERATED_LOSS: Final[float]

def caveat(estimator: Estimator, /) -> str: ...
def check_sides(censor: Censor, /) -> None: ...
def exceedances(periods: _Floats, events_per_year: float, /) -> _Floats: ...
def has_free_regional_shape(estimator: Estimator, /) -> bool: ...
def normal_deviate(level: float, /) -> float: ...
def replicate_counts(level: float, /) -> tuple[int, int, int]: ...
def river_ratios(numbers: Sequence[float], /) -> list[float]: ...
def scheme_of(years: _Floats, below: float, above: float, /) -> list[tuple[int, float, float]]: ...
def default_interval(estimator: Estimator, targets: _Targets, /) -> int: ...
def pivots_need_flows(fitted: _Fitted, /) -> bool: ...
def simulate_members(
    fitted: _Fitted,
    records: Sequence[int],
    method: int,
    replicates: int,
    seed: int,
    threads: int,
    /,
) -> tuple[_Floats, _Floats]: ...
def find_ends(
    fitted: _Fitted,
    targets: _Targets,
    level: float,
    method: int,
    replicates: int,
    seed: int,
    threads: int,
    /,
) -> tuple[_Floats, _Floats]: ...
def widening(
    estimator: Estimator, targets: _Targets, lost: _Floats, /
) -> tuple[str, list[int]]: ...
def mend_limits(
    estimates: _Floats, chances: _Floats, limits: _Floats, lost: _Floats, /
) -> _Found: ...
def predictive_floods(
    fitted: _Fitted, chances: Sequence[float], replicates: int, seed: int, threads: int, /
) -> _Found: ...
