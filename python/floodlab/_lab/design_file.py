"""A design as plain data: what a TOML study file holds, and a saved study too."""

import json
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .._base.errors import DataError, errors_of
from .._base.storage import checked_table
from .._model.censor import CENSOR_KEYS, Censor, settings_of
from .._model.estimator import Estimator, estimator_from, plain_estimator
from .bayesian import METHODS, Bayesian
from .design import Competitor, Design, Label
from .parents.laws import Resampled
from .parents.observed import QuantileCensor
from .parents.plain import parent_from, plain_parent
from .stand_in import NamedFunction, function_name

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
_QUANTILE_KEYS = {"below_probability": "below", "above_probability": "above"}


def _plain_censor(censor: Censor | QuantileCensor) -> dict[str, float]:
    suffix = "" if isinstance(censor, Censor) else "_probability"
    return {name + suffix: value for name, value in settings_of(censor).items()}


def plain_competitor(competitor: Competitor) -> dict[str, Any]:
    if isinstance(competitor, Estimator):
        return plain_estimator(competitor)
    if isinstance(competitor, Bayesian):
        return competitor.table
    return {"function": function_name(competitor)}


def to_plain(design: Design) -> dict[str, Any]:
    def entries(items: Mapping[Label, Any], convert: Callable[[Any], dict[str, Any]]) -> list[Any]:
        return [{"label": label, **convert(item)} for label, item in items.items()]

    return {
        "parents": entries(design.parents, plain_parent),
        "estimators": entries(design.estimators, plain_competitor),
        "censor": entries(design.censors, _plain_censor),
        "targets": {name: function_name(f) for name, f in design.targets.items()},
        **{name: getattr(design, name) for name in _SETTINGS},
        **({} if design.losses else {"losses": False}),
    }


def _censor(table: dict[str, Any]) -> Censor | QuantileCensor:
    checked_table(table, [*CENSOR_KEYS, *_QUANTILE_KEYS])
    if not table.keys() & _QUANTILE_KEYS:
        return Censor(**table)
    return QuantileCensor(
        **{_QUANTILE_KEYS[k]: v for k, v in checked_table(table, _QUANTILE_KEYS).items()}
    )


def _competitor(table: dict[str, Any]) -> Competitor:
    if table.get("method") in METHODS:
        return Bayesian(table)
    return (
        NamedFunction(table["function"]) if table.keys() == {"function"} else estimator_from(table)
    )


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
        with errors_of(place):
            table = checked_table(value)
            label = table.pop("label", name)
            item = convert(table)
            label = str(item) if label is None else label
            if not isinstance(label, Label) or label in result:
                raise DataError(f"the label {label!r} must be a word or number that is used once")
            result[label] = item
    return result


def from_plain(plain: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `simulate`."""
    keys = ["parents", "estimators", "censor", *_SETTINGS, "losses"]
    arguments = checked_table(
        {k: v for k, v in plain.items() if k != "targets"}, keys, ["parents", "estimators", "n"]
    )
    for key in ("covariances", "keep", "losses"):
        if not isinstance(arguments.get(key, False), bool):
            raise DataError(f"{key} must be true or false, not {arguments[key]!r:.60}")
    return arguments | {
        "parents": _entries("parents", plain["parents"], parent_from),
        "estimators": _entries("estimators", plain["estimators"], _competitor),
        "censor": _entries("censor", plain.get("censor", {}), _censor),
        "targets": {
            t: NamedFunction(f) for t, f in checked_table(plain.get("targets", {})).items()
        },
    }


def _decoded(raw: bytes) -> str:
    """TOML is UTF-8, but Windows also writes UTF-16 and 32. A code page could only be guessed."""
    try:
        text = raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        line = len(raw[: error.start + 1].splitlines())
        raise DataError(f"line {line} is not UTF-8 text: save the file as UTF-8") from None
    return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


def _with_records(plain: Any, folder: Path) -> Any:
    """With the flows of each `record = "file"` in its place, so that a saved study holds them."""
    if isinstance(plain, list):
        return [_with_records(item, folder) for item in plain]
    if not isinstance(plain, dict):
        return plain
    if not isinstance(plain.get("record"), str):
        return {key: _with_records(value, folder) for key, value in plain.items()}
    from .._io import read

    table = dict(plain)
    options = {key: table.pop(key) for key in ("site", "column") if key in table}
    record = read(folder / table.pop("record"), **options)
    with errors_of(plain["record"]):
        return table | {"flows": Resampled(record).flows.tolist()}


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The arguments of `simulate` that a study file gives."""
    import tomllib

    with errors_of(str(path)):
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
        if "parents" in plain:
            plain["parents"] = _with_records(plain["parents"], Path(path).parent)
        return from_plain(plain)
