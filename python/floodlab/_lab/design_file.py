"""A design as plain data: what a TOML study file holds, and a saved study too."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

from .._censor import Censor
from .._distributions import Distribution, distribution
from .._errors import DataError
from .._estimator import Estimator
from .._registry import family, unknown
from .design import Competitor, Design, Label
from .parents import Autocorrelated, Parent, QuantileCensor, Sites

FORMAT_VERSION = 1
_SETTINGS = (
    "n",
    "return_periods",
    "probabilities",
    "events_per_year",
    "reference",
    "covariances",
    "replicates",
    "seed",
    "keep",
)
_CENSOR_KEYS = [field.name for field in dataclasses.fields(Censor)]
_QUANTILE_KEYS = {"below_probability": "below", "above_probability": "above"}


@dataclasses.dataclass(frozen=True)
class NamedFunction:
    """Stands for a user's function, of which a file holds only the name."""

    name: str

    def __call__(self, *_: object) -> NoReturn:
        raise DataError(f"the function {self.name} is not stored in files")


def _function_name(function: Any) -> str:
    if isinstance(function, NamedFunction):
        return function.name
    if dataclasses.is_dataclass(function):
        return repr(function)
    function = getattr(function, "func", function)  # a functools.partial
    return str(getattr(function, "__qualname__", type(function).__qualname__))


def _plain_parent(parent: Parent) -> dict[str, Any]:
    if isinstance(parent, Distribution):
        return {"dist": parent.name, **parent.params}
    if isinstance(parent, Autocorrelated):
        return _plain_parent(parent.dist) | {"lag1": parent.lag1}
    sites = [
        _plain_parent(dist) | ({"n": n} if n else {})
        for dist, n in zip(parent.dists, parent.lengths or (), strict=True)
    ]
    return {"sites": sites, "correlation": parent.correlation, "site": parent.site}


def _plain_censor(censor: Censor | QuantileCensor) -> dict[str, float]:
    suffix = "" if isinstance(censor, Censor) else "_probability"
    return {name + suffix: value for name, value in censor._settings().items()}


def plain_estimator(estimator: Competitor) -> dict[str, Any]:
    if not isinstance(estimator, Estimator):
        return {"function": _function_name(estimator)}
    censor = {"censor": _plain_censor(estimator.censor)} if estimator.censor else {}
    return estimator._arguments() | censor


def to_plain(design: Design) -> dict[str, Any]:
    def entries(items: Mapping[Label, Any], convert: Callable[[Any], dict[str, Any]]) -> list[Any]:
        return [{"label": label, **convert(item)} for label, item in items.items()]

    return {
        "parents": entries(design.parents, _plain_parent),
        "estimators": entries(design.estimators, plain_estimator),
        "censor": entries(design.censors, _plain_censor),
        "targets": {name: _function_name(f) for name, f in design.targets.items()},
        **{name: getattr(design, name) for name in _SETTINGS},
    }


@contextlib.contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise DataError(f"{key}: {error}") from None


def _table(
    value: object, allowed: Collection[str] | None = None, required: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise DataError(f"expected a table of keys, not {value!r:.60}")
    for key in value:
        if allowed is not None and key not in allowed:
            raise unknown("key", key, allowed)
    for key in required:
        if key not in value:
            raise DataError(f"the key {key} is missing")
    return dict(value)


def _distribution(table: dict[str, Any], others: Collection[str]) -> Distribution:
    with _at("dist"):
        known = family(_table(table, required=["dist"])["dist"])
    _table(table, ["dist", *known.parameters, *others], known.parameters)
    return distribution(known.name, *(table[name] for name in known.parameters))


def _parent(table: dict[str, Any]) -> Parent:
    if "sites" not in table:
        dist = _distribution(table, ["lag1"])
        return Autocorrelated(dist, table["lag1"]) if "lag1" in table else dist
    sites = _table(table, ["sites", "correlation", "site"]).pop("sites")
    if not isinstance(sites, list):
        raise DataError("sites must be a list of tables, one for each site")
    dists = []
    for i, site in enumerate(sites):
        with _at(f"sites[{i}]"):
            dists.append(_distribution(site, ["n"]))
    return Sites(
        dists, [site.get("n") for site in sites], table.get("correlation", 0), table.get("site", 0)
    )


def _censor(table: dict[str, Any]) -> Censor | QuantileCensor:
    _table(table, [*_CENSOR_KEYS, *_QUANTILE_KEYS])
    if not table.keys() & _QUANTILE_KEYS:
        return Censor(**table)
    return QuantileCensor(
        **{_QUANTILE_KEYS[k]: v for k, v in _table(table, _QUANTILE_KEYS).items()}
    )


def estimator_from(table: dict[str, Any]) -> Competitor:
    if table.keys() == {"function"}:
        return NamedFunction(table["function"])
    table = _table(table, required=["dist"])
    if "censor" in table:
        with _at("censor"):
            table["censor"] = Censor(**_table(table["censor"], _CENSOR_KEYS))
    return Estimator(**table)


def _entries(key: str, given: object, convert: Callable[[dict[str, Any]], Any]) -> dict[Any, Any]:
    """From one table, tables named by their labels, or a list of tables that may have a label."""
    if isinstance(given, list):
        places = [(f"{key}[{i}]", None, table) for i, table in enumerate(given)]
    elif isinstance(given, dict) and given and all(isinstance(t, dict) for t in given.values()):
        places = [(f"{key}.{label}", label, table) for label, table in given.items()]
    else:
        places = [(key, None, given)]
    result = {}
    for place, name, value in places:
        with _at(place):
            table = _table(value)
            label = table.pop("label", name)
            item = convert(table)
            label = str(item) if label is None else label
            if not isinstance(label, Label) or label in result:
                raise DataError(f"the label {label!r} must be a word or number that is used once")
            result[label] = item
    return result


def from_plain(plain: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `simulate`."""
    keys = ["parents", "estimators", "censor", *_SETTINGS]
    arguments = _table(
        {k: v for k, v in plain.items() if k != "targets"}, keys, ["parents", "estimators", "n"]
    )
    for key in ("covariances", "keep"):
        if not isinstance(arguments.get(key, False), bool):
            raise DataError(f"{key} must be true or false, not {arguments[key]!r:.60}")
    return arguments | {
        "parents": _entries("parents", plain["parents"], _parent),
        "estimators": _entries("estimators", plain["estimators"], estimator_from),
        "censor": _entries("censor", plain.get("censor", {}), _censor),
        "targets": {t: NamedFunction(f) for t, f in _table(plain.get("targets", {})).items()},
    }


def _decoded(raw: bytes) -> str:
    """TOML is UTF-8, but Windows also writes UTF-16 and 32. A code page could only be guessed."""
    try:
        text = raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        line = len(raw[: error.start + 1].splitlines())
        raise DataError(f"line {line} is not UTF-8 text: save the file as UTF-8") from None
    return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The arguments of `simulate` that a study file gives."""
    with _at(str(path)):
        try:
            plain = tomllib.loads(_decoded(Path(path).read_bytes()))
        except tomllib.TOMLDecodeError as error:
            raise DataError(f"not valid TOML: {error}") from None
        if (version := plain.pop("version", FORMAT_VERSION)) != FORMAT_VERSION:
            raise DataError(
                f"version is {version!r}, but this floodlab reads version {FORMAT_VERSION}"
            )
        if "targets" in plain:
            raise DataError("targets needs Python functions: use return_periods or probabilities")
        return from_plain(plain)
