"""A family, its priors and what else a posterior assumes, as one value."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Mapping
from typing import Any

from .._base.arrays import real_number
from .._base.errors import DataError, errors_of
from .._base.storage import checked_table
from .._base.wording import unknown
from .._native.posteriors import POSTERIOR_FAMILIES, PRIOR_KINDS, ModelHandle, PriorFields
from .._native.registry import FAMILIES, Family, family_named
from .censor import CENSOR_KEYS, Censor, as_censor, censor_handle, settings_of
from .estimator import checked_fixed, short_title
from .priors import Prior, RatingError, plain_prior, prior_fields
from .rivers import Borrowing, Neighbour, RiverPrior, as_river_prior, ratios_of

DEFAULT_TOLERANCE = 0.003
RATING_FACTOR = "rating_factor"


@dataclasses.dataclass(frozen=True)
class BayesianModel:
    """Made by `bayesian_model`, which checks it."""

    dist: str
    priors: dict[str, Prior]  # the shape's default among them, if it is used
    defaulted: str | None  # the name of that shape
    fixed: dict[str, float]
    censor: Censor
    rating_error: RatingError | None
    tolerance: float
    river: RiverPrior | None = None  # in place of the other priors
    borrowing: Borrowing | None = None

    @property
    def family(self) -> Family:
        return FAMILIES[self.dist]

    @property
    def quantities(self) -> dict[str, int]:
        """What is uncertain, each with the core's number for it."""
        names = [*self.family.parameters, *[RATING_FACTOR] * bool(self.rating_error)]
        return {name: i for i, name in enumerate(names) if name not in self.fixed}

    @property
    def title(self) -> str:
        return (
            "prediction from real rivers" if self.river else f"{short_title(self.family)} posterior"
        )

    def target(self, key: str) -> tuple[float, int | None]:
        """What a prior's key stands for: a flood's chance of being exceeded, or a parameter."""
        return _target(key, self.family)

    def is_positive(self, key: str) -> bool:
        parameter = self.target(key)[1]
        return self.family.logarithmic if parameter is None else self.family.positive[parameter]

    def handle(self, censoring: bool = True) -> ModelHandle:
        """Without `censoring`, for a record from which the censor's values are already hidden."""
        priors = [_fields(self.target(key), prior) for key, prior in self.priors.items()]
        rating = self.rating_error
        return ModelHandle(
            self.family.number,
            priors,
            [self.fixed.get(name, math.nan) for name in self.family.parameters],
            censor_handle(self.censor if censoring else as_censor(None)),
            rating.above if rating else 0,
            rating.log_sd if rating else 0,
            self.tolerance,
            ratios_of(self.river) if self.river else (),
        )

    def __str__(self) -> str:
        settings = [str(self.censor)] * bool(self.censor)
        settings += [f"{name}={value}" for name, value in self.fixed.items()]
        name = self.title if self.river else f"{self.dist} by bayes"
        return name + (f" ({', '.join(settings)})" if settings else "")


def _fields(target: tuple[float, int | None], prior: Prior) -> PriorFields:
    return PriorFields(target, *prior_fields(prior))


def _target(key: object, family: Family) -> tuple[float, int | None]:
    if key in family.parameters:
        return math.nan, family.parameters.index(key)
    if flood := re.fullmatch(r"T(\d+\.?\d*(e\d+)?)", str(key)):
        if not 1 < float(flood[1]) < math.inf:
            raise DataError(f"the return period of the prior {key} must exceed 1")
        return 1 / float(flood[1]), None
    if key == "xi" and "k" in family.parameters:
        raise DataError("give the shape's prior as k, which is -xi: k < 0 is the heavy tail")
    raise unknown(f"prior for {family.name}", key, [*family.parameters, "a flood such as T500"])


def default_prior(family: Family) -> dict[str, Prior]:
    """The shape's, if the family has one."""
    fields = POSTERIOR_FAMILIES[family.number].shape_prior
    if fields is None:
        return {}
    (_, shape), kind, first, second, low, high = fields
    return {family.parameters[shape or 0]: Prior(PRIOR_KINDS[kind], (first, second), (low, high))}


def has_posterior(family: Family) -> bool:
    return family.number in POSTERIOR_FAMILIES


def location_of(family: Family) -> str:
    """The parameter that moves all floods, or for a family of logarithms multiplies them."""
    return family.parameters[POSTERIOR_FAMILIES[family.number].location]


def _checked_priors(priors: object, family: Family) -> dict[str, Prior]:
    if not isinstance(priors, Mapping | None):
        raise DataError(f"priors must map names to priors, as in {{'k': ...}}, not {priors!r:.60}")
    for key, prior in (priors or {}).items():
        _target(key, family)
        if not isinstance(prior, Prior):
            raise DataError(
                f"the prior on {key} must be a Prior, such as Prior.normal(mean, sd), not "
                f"{prior!r:.60}: to hold a parameter at one value, give it in fixed"
            )
    return dict(priors or {})


def bayesian_model(
    dist: object,
    priors: Mapping[str, Prior] | None = None,
    censor: Censor | None = None,
    rating_error: RatingError | None = None,
    fixed: Mapping[str, float] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> BayesianModel:
    family = family_named(dist)
    if not has_posterior(family):
        able = ", ".join(name for name, other in FAMILIES.items() if has_posterior(other))
        raise DataError(f"{family.name} has too many parameters for a posterior: use one of {able}")
    if not isinstance(rating_error, RatingError | None):
        raise DataError(f"rating_error must be a RatingError, not {rating_error!r:.60}")
    given, held = _checked_priors(priors, family), checked_fixed(fixed, family)
    added = {key: p for key, p in default_prior(family).items() if key not in {*given, *held}}
    settings = as_censor(censor), rating_error, real_number(tolerance, "tolerance")
    model = BayesianModel(family.name, given | added, next(iter(added), None), held, *settings)
    model.handle()  # the core has checks of its own
    return model


def river_model(
    prior: object = None, censor: Censor | None = None, rating_error: RatingError | None = None
) -> BayesianModel:
    model = bayesian_model("gno", None, censor, rating_error)
    return dataclasses.replace(model, priors={}, defaulted=None, river=as_river_prior(prior))


def _plain_river(model: BayesianModel) -> dict[str, Any]:
    river, borrowing = model.river and vars(model.river), model.borrowing
    return {
        "river": river,
        "borrowing": borrowing and borrowing._asdict() | {"alone": vars(borrowing.alone)},
    }


def _with_river(model: BayesianModel, plain: dict[str, Any]) -> BayesianModel:
    model = river_model(RiverPrior(**plain["river"]), model.censor, model.rating_error)
    if (given := plain.get("borrowing")) is None:
        return model
    neighbours = tuple(
        Neighbour(str(a), float(b), int(c), float(d)) for a, b, c, d in given["neighbours"]
    )
    borrowing = Borrowing(RiverPrior(**given["alone"]), str(given["measure"]), neighbours)
    return dataclasses.replace(model, borrowing=borrowing)


def plain_model(model: BayesianModel) -> dict[str, Any]:
    """The default prior is written out, so that a later default cannot change a saved posterior."""
    priors = {key: plain_prior(prior) for key, prior in model.priors.items()}
    rating = model.rating_error and dataclasses.asdict(model.rating_error)
    return vars(model) | {
        "priors": priors,
        "censor": settings_of(model.censor),
        "rating_error": rating,
        **_plain_river(model),
    }


def model_from(table: object) -> BayesianModel:
    names = [field.name for field in dataclasses.fields(BayesianModel)]
    plain = checked_table(table, names, names[:-2])
    with errors_of("priors"):
        priors = {key: Prior(**fields) for key, fields in checked_table(plain["priors"]).items()}
    censor = Censor(**checked_table(plain["censor"], CENSOR_KEYS))
    rating = None if plain["rating_error"] is None else RatingError(**plain["rating_error"])
    model = bayesian_model(
        plain["dist"], priors, censor, rating, plain["fixed"], plain["tolerance"]
    )
    if plain.get("river") is not None:
        return _with_river(model, plain)
    defaulted = plain["defaulted"] if plain["defaulted"] in priors else model.defaulted
    return dataclasses.replace(model, defaulted=defaulted)
