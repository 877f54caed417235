"""Parents as plain data, for study files and saved studies."""

import dataclasses
from collections.abc import Collection
from typing import Any

from ..._base.arrays import as_list, real_number
from ..._base.errors import DataError, errors_of
from ..._base.storage import checked_table
from ..._model.censor import settings_of
from ..._model.distributions.base import Distribution, distribution
from ..._model.priors import RatingError
from ..._native.registry import family_named
from ..stand_in import NamedFunction, function_name
from .dependent import Autocorrelated, Sites
from .laws import FromSciPy, Law, Parent, Resampled, as_law, curves_of
from .mixture import Mixture, populations
from .observed import AnyParent, Observed
from .trend import SLOPES, Scaled, Trend

_OBSERVING = [field.name for field in dataclasses.fields(Observed)][1:]


def plain_parent(parent: AnyParent) -> dict[str, Any]:
    match parent:
        case Distribution():
            return {"dist": parent.name, **parent.params}
        case Autocorrelated():
            return plain_parent(parent.dist) | {"lag1": parent.lag1}
        case Sites():
            pairs = zip(parent.dists, parent.lengths or (), strict=True)
            sites = [plain_parent(dist) | ({"n": n} if n else {}) for dist, n in pairs]
            return {"sites": sites, "correlation": parent.correlation, "site": parent.site}
        case Trend():
            trend = {name: getattr(parent, name) for name in (*SLOPES, "at")}
            return plain_parent(parent.parent) | {"trend": trend}
        case Observed():
            settings: dict[str, Any] = settings_of(parent)
            if parent.rating_error:
                settings["rating_error"] = dataclasses.asdict(parent.rating_error)
            return plain_parent(settings.pop("parent")) | {"observed": settings}
        case Mixture():
            return {"mixture": [plain_parent(d) | {"weight": w} for d, w in populations(parent)]}
        case Resampled():
            return {"flows": parent.flows.tolist()}
        case FromSciPy(recipe=dict() as recipe):
            return recipe
        case Scaled():
            return {"scaled": plain_parent(parent.law), "by": parent.factor}
        case Parent():
            return {"function": function_name(curves_of(parent)[0])}
    raise TypeError(f"no form for {parent!r}")


def _each(key: str, tables: object, own: str) -> tuple[list[Law], list[Any]]:
    """The distributions of a list of tables, and what each has under its `own` key."""
    if not isinstance(tables, list):
        raise DataError(f"{key} must be a list of tables, one for each distribution")
    laws = []
    for i, table in enumerate(tables):
        with errors_of(f"{key}[{i}]"):
            laws.append(_law(checked_table(table), [own]))
    return laws, [table.get(own) for table in tables]


def _from_scipy(table: dict[str, Any]) -> Law:
    from scipy import stats

    family = getattr(stats, str(table["scipy"]), None)
    if not isinstance(family, stats.rv_continuous):
        raise DataError(f"scipy.stats has no continuous distribution {table['scipy']!r:.60}")
    numbers = [real_number(x, "args") for x in as_list(table.get("args", []))]
    named = {key: real_number(x, key) for key, x in checked_table(table.get("kwds", {})).items()}
    try:
        return as_law(family(*numbers, **named))
    except TypeError as error:
        raise DataError(f"args and kwds do not suit {table['scipy']}: {error}") from None


def _law(table: dict[str, Any], others: Collection[str]) -> Law:
    if "mixture" in table:
        checked_table(table, ["mixture", *others])
        return Mixture(*_each("mixture", table["mixture"], "weight"))
    if "scipy" in table:
        return _from_scipy(checked_table(table, ["scipy", "args", "kwds", *others]))
    if "flows" in table:
        return Resampled(checked_table(table, ["flows", *others])["flows"])
    if "scaled" in table:
        checked_table(table, ["scaled", "by", *others], ["by"])
        return Scaled(_law(checked_table(table["scaled"]), ()), table["by"])
    if "function" in table:
        return Parent(NamedFunction(checked_table(table, ["function", *others])["function"]))
    with errors_of("dist"):
        known = family_named(checked_table(table, required=["dist"])["dist"])
    checked_table(table, ["dist", *known.parameters, *others], known.parameters)
    return distribution(known.name, *(table[name] for name in known.parameters))


def parent_from(table: dict[str, Any]) -> AnyParent:
    parent: Any
    if "sites" in table:
        checked_table(table, ["sites", "correlation", "site", "observed"])
        sites = _each("sites", table["sites"], "n")
        parent = Sites(*sites, table.get("correlation", 0), table.get("site", 0))
    else:
        parent = _law(table, ["lag1", "trend", "observed"])
    if "lag1" in table:
        parent = Autocorrelated(parent, table["lag1"])
    if "trend" in table:
        with errors_of("trend"):
            parent = Trend(parent, **checked_table(table["trend"], [*SLOPES, "at"]))
    if "observed" in table:
        with errors_of("observed"):
            settings = checked_table(table["observed"], _OBSERVING)
            if "rating_error" in settings:
                settings["rating_error"] = rating_error_from(settings["rating_error"])
            parent = Observed(parent, **settings)
    checked: AnyParent = parent
    return checked


def rating_error_from(table: object) -> RatingError:
    with errors_of("rating_error"):
        return RatingError(**checked_table(table, ["above", "log_sd"], ["above", "log_sd"]))
