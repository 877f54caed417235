"""A posterior on disk: its record and its model, with floods to check a later floodlab by."""

import os
from typing import TypeVar

import numpy as np

from .._base import storage
from .._fitting.fit_file import observations_from, plain_observations
from .._model.bayesian import model_from, plain_model
from .._version import __version__
from . import questions
from .inference import Inference, asker, data_of, model_of

_Loaded = TypeVar("_Loaded", bound=Inference)
FORMAT_VERSION = 1
STALE = (
    "integrating the saved record and priors again does not give the saved floods: the file was "
    "edited, or floodlab has changed"
)
_CHECKED = (10, 100)


def _predictive(posterior: Inference) -> questions.Found:
    return questions.predictive_floods(asker(posterior), 1 / np.array(_CHECKED))


def as_text(posterior: Inference) -> str:
    floods = map(storage.plain_number, _predictive(posterior).values[0].tolist())
    content = {
        "floodlab_version": __version__,
        "model": plain_model(model_of(posterior)),
        "n": posterior.n,
        "predictive_levels": dict(zip(map(str, _CHECKED), floods, strict=True)),
        **plain_observations(data_of(posterior)),
    }
    return storage.document_text("posterior", FORMAT_VERSION, content)


def read(cls: type[_Loaded], path: str | os.PathLike[str]) -> _Loaded:
    with storage.reading(path, "posterior", FORMAT_VERSION) as document:
        model = model_from(document["model"])
        posterior = cls(model, observations_from(document))
        saved = [float(document["predictive_levels"][str(period)]) for period in _CHECKED]
        floods, errors, _ = _predictive(posterior)
        allowed = 3 * np.nan_to_num(errors.max()) + model.tolerance
        if posterior.n != document["n"] or not np.allclose(floods, saved, allowed, 0, True):
            posterior.warnings.append(STALE)
        return posterior
