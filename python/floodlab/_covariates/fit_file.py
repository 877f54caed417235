"""A fit with covariates on disk: its record, its covariates, its model and its coefficients."""

from __future__ import annotations

import os
from typing import Any, TypeVar

import numpy as np

from .._base import storage
from .._base.arrays import Floats, series
from .._fitting.fit_file import observations_from, plain_observations
from .._model.dependence import dependence_from, plain_dependence
from .._version import __version__
from .history import History
from .rates import Counts
from .regression import Regression, history_behind, model_of

_Loaded = TypeVar("_Loaded", bound=Regression)
_KIND, FORMAT_VERSION = "nonstationary fit", 1
STALE = (
    "fitting the saved record again does not give the saved coefficients, and these are the new "
    "ones: the file was edited, or floodlab has changed"
)


def _lists(columns: dict[str, Floats]) -> dict[str, list[float]]:
    return {name: values.tolist() for name, values in columns.items()}


def as_text(fit: Regression) -> str:
    data, covariates, counts = history_behind(fit)
    content = {
        "floodlab_version": __version__,
        "model": plain_dependence(model_of(fit)),
        "coef": fit.coef.to_dict(),
        "covariates": _lists(covariates),
        "counts": counts
        and {
            "years": counts.years.tolist(),
            "peaks": counts.peaks.tolist(),
            "exposure": counts.exposure.tolist(),
            "covariates": _lists(counts.covariates),
        },
        **plain_observations(data),
    }
    return storage.document_text(_KIND, FORMAT_VERSION, content)


def _columns(plain: Any, names: tuple[str, ...], length: int) -> dict[str, Floats]:
    columns = {name: series(plain[name], name) for name in names}
    if any(len(x) != length or not np.isfinite(x).all() for x in columns.values()):
        raise ValueError("a covariate lacks a value for some year")
    return columns


def read(cls: type[_Loaded], path: str | os.PathLike[str]) -> _Loaded:
    with storage.reading(path, _KIND, FORMAT_VERSION) as document:
        model, data, counts = dependence_from(document["model"]), observations_from(document), None
        if model.rate:
            plain, length = document["counts"], len(document["counts"]["peaks"])
            years, peaks, exposure = _columns(
                plain, ("years", "peaks", "exposure"), length
            ).values()
            counts = Counts(
                years, peaks, exposure, _columns(plain["covariates"], model.rate, length)
            )
        covariates = _columns(
            document["covariates"],
            (*model.covariates, *document["covariates"]),
            len(data.years.year),
        )
        fit = cls(model, History(data, covariates, counts))
        saved = series([document["coef"][name] for name in fit.coef.index], "coef")
        if not (abs(fit.coef - saved) <= 1e-4 * fit.standard_errors + 1e-12 * abs(saved)).all():
            fit.warnings.append(STALE)
        return fit
