"""A fit on disk: its record, its estimator and its results."""

import os
from typing import Any, TypeVar

import numpy as np

from .._base import storage
from .._base.arrays import Floats, whole_number
from .._base.errors import Flag
from .._model.distributions.base import distribution
from .._model.estimator import Estimator, estimator_from, family_of, plain_estimator
from .._native.estimates import Likelihood
from .._records.inputs import observe
from .._records.observations import Observations, grouped
from .._records.record import Record
from .._records.sampling import plain_sampling, restore_sampling
from .._records.station import Station, plain_station
from .._version import __version__
from .solution import Solution

_Loaded = TypeVar("_Loaded", bound=Solution)
FORMAT_VERSION = 2
STALE = (
    "fitting the saved record again does not give the saved parameters, which are kept: "
    "the file was edited, or floodlab has changed"
)


def _plain(values: Any) -> Any:
    if np.ndim(values):
        return [_plain(value) for value in values]
    return storage.plain_number(float(values))


def _numbers(plain: object, what: str, shape: tuple[int, ...] | None = None) -> Floats:
    cells = np.array(plain, dtype=object)
    if shape not in (None, cells.shape):
        raise ValueError(f"{what} has the wrong number of entries")
    for cell in cells.flat:
        if type(cell) not in (int, float) and cell not in ("inf", "-inf", "nan"):
            raise ValueError(f"{what} holds {cell!r:.40} in place of a number")
    return cells.astype(float)


def _texts(plain: object, what: str) -> list[str]:
    if not isinstance(plain, list) or not all(isinstance(text, str) for text in plain):
        raise ValueError(f"{what} is not a list of texts")
    return plain


def plain_record(record: Record) -> dict[str, Any]:
    return {
        "name": None if record.name is None else str(record.name),
        "units": None if record.units is None else str(record.units),
        "years": None if record.years is None else record.years.tolist(),
        "flow": _plain(record.flow),
        "lower": _plain(record.lower),
        "upper": _plain(record.upper),
        "historic": record.historic.tolist(),
        "codes": list(record.codes),
        "perception": [[*period[:2], *_plain(period[2:])] for period in record.perception],
        "notes": [str(note) for note in record.notes],
        "sampling": plain_sampling(record),
        "station": plain_station(record.station),
        "stated_since": [list(pair) for pair in record.stated_since.items()],
    }


def _record(plain: dict[str, Any]) -> Record:
    _texts([text for text in (plain["name"], plain["units"]) if text is not None], "name, units")
    return Record.from_intervals(
        _numbers(plain["lower"], "lower"),
        _numbers(plain["upper"], "upper"),
        plain["years"],
        plain["historic"],
        [_numbers(period, "perception", (4,)).tolist() for period in plain["perception"]],
        flow=_numbers(plain["flow"], "flow"),
        codes=_texts(plain["codes"], "codes"),
        name=plain["name"],
        units=plain["units"],
        notes=_texts(plain["notes"], "notes"),
    )


def plain_observations(data: Observations) -> dict[str, Any]:
    # To SciPy's CensoredData an interval from 0 is just that; to a Record it is "less than".
    bound = data.origin.record is None and any(group[0] == 0 for group in data.groups)
    return {"record": plain_record(data.record), "zero_is_a_bound": bound}


def observations_from(document: dict[str, Any]) -> Observations:
    record = _record(document["record"])
    if "sampling" in document["record"]:  # format 1 has none
        restore_sampling(record, document["record"]["sampling"])
    record.station = Station(**document["record"].get("station", {}))
    record.stated_since = {int(a): int(b) for a, b in document["record"].get("stated_since", ())}
    data = observe(record)
    if document["zero_is_a_bound"]:
        censored = record.lower < record.upper
        groups = grouped(record.lower[censored], record.upper[censored])
        return Observations(data.exact, groups, data.origin)
    return data


def plain_fit(fit: Solution) -> dict[str, Any]:
    likelihood = None
    if fit._likelihood:
        loglik, aic, cov = (_plain(array[..., 0]) for array in fit._likelihood)
        likelihood = {"loglik": loglik, "aic": aic, "cov": cov}
    return {
        "floodlab_version": __version__,
        "kind": fit._KIND,
        "estimator": plain_estimator(fit.estimator),
        "params": fit.params,
        "n": fit.n,
        "flags": [str(flag.name).lower() for flag in fit.flags],
        "warnings": fit.warnings,
        "likelihood": likelihood,
        "extra": fit._extra(),
        **plain_observations(fit._data),
    }


def as_text(fit: Solution) -> str:
    return storage.document_text("fit", FORMAT_VERSION, plain_fit(fit))


def write(fit: Solution, path: str | os.PathLike[str]) -> None:
    storage.write_text(path, as_text(fit))


def _likelihood(plain: dict[str, Any] | None, estimator: Estimator) -> Likelihood | None:
    if plain is None:
        return None
    size = len(family_of(estimator).parameters)
    shapes = {"loglik": (), "aic": (), "cov": (size, size)}
    return Likelihood(*(_numbers(plain[n], n, shape)[..., None] for n, shape in shapes.items()))


def _kinds(cls: type[_Loaded]) -> dict[str, type[_Loaded]]:
    found = {kind: sub for child in cls.__subclasses__() for kind, sub in _kinds(child).items()}
    return found | {cls._KIND: cls}


def fit_from(base: type[_Loaded], document: dict[str, Any]) -> _Loaded:
    cls = _kinds(base).get(document["kind"])
    if cls is None:
        raise ValueError(f"its kind, {document['kind']!r:.40}, is not one that this can load")
    estimator = estimator_from(document["estimator"])
    fit = cls.__new__(cls)
    fit.estimator, fit._data = estimator, observations_from(document)
    fit.dist = distribution(estimator.dist, **document["params"])
    fit.n = whole_number(document["n"], "n", 1, 2**31 - 1)
    fit._flags = sum({Flag[name.upper()].value for name in _texts(document["flags"], "flags")})
    fit.warnings = _texts(document["warnings"], "warnings")
    fit._likelihood = _likelihood(document["likelihood"], estimator)
    fit._restore(document["extra"])
    if fit._is_stale() and STALE not in fit.warnings:
        fit.warnings.append(STALE)
    return fit


def read(base: type[_Loaded], path: str | os.PathLike[str]) -> _Loaded:
    with storage.reading(path, "fit", FORMAT_VERSION) as document:
        return fit_from(base, document)
