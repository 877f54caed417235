"""Saves a run as it goes, and resumes only the same run."""

import json
import os
import time
from pathlib import Path

from .._base.errors import DataError
from .._version import __version__
from . import storage
from .design import Design
from .design_file import to_plain
from .estimates import estimate_all
from .tally import Results

_LEAST_SECONDS_BETWEEN_SAVES = 1.0
_PROBED_REPLICATES = 8


def _fingerprint(design: Design) -> str:
    """Changes with anything that changes the estimates: a user's function, the CPU, a release."""
    import hashlib

    digest = hashlib.sha256()
    probed = range(min(_PROBED_REPLICATES, design.replicates))
    for scenario in design.scenarios:
        for _, estimates in estimate_all(design, scenario, probed, 1):
            for values in estimates.values.values():
                digest.update(values.tobytes())
    return digest.hexdigest()


def stored_run(path: str | os.PathLike[str] | None) -> storage.Stored | None:
    present = path is not None and Path(path).exists() and Path(path).stat().st_size > 0
    return storage.read(path) if path is not None and present else None


class Checkpoint:
    def __init__(
        self, path: str | os.PathLike[str], design: Design, earlier: storage.Stored | None
    ) -> None:
        self._path, self._design, self._fingerprint = path, design, _fingerprint(design)
        self._next_save = 0.0
        if earlier is not None:
            self._require_same_run(earlier)

    def _require_same_run(self, earlier: storage.Stored) -> None:
        theirs, ours = to_plain(earlier.design), to_plain(self._design)
        remedy = "delete it, or name another checkpoint"
        if changed := [key for key in ours if json.dumps(ours[key]) != json.dumps(theirs[key])]:
            raise DataError(
                f"{self._path} is the checkpoint of another design, with different "
                f"{', '.join(changed)}: {remedy}"
            )
        if earlier.fingerprint not in (self._fingerprint, "" if earlier.finished else None):
            raise DataError(
                f"the estimators no longer give the results in {self._path}, which floodlab "
                f"{earlier.version} wrote ({', '.join(sorted(earlier.results.cpu_levels))}): "
                f"restore that version, FLOODLAB_CPU and any functions of your own, or {remedy}"
            )

    def save(self, results: Results, finished: bool = False) -> None:
        start = time.monotonic()
        storage.write(
            self._path,
            storage.Stored(self._design, results, __version__, finished, self._fingerprint),
        )
        end = time.monotonic()
        self._next_save = end + max(_LEAST_SECONDS_BETWEEN_SAVES, 20 * (end - start))

    def save_if_due(self, results: Results) -> None:
        if time.monotonic() >= self._next_save:
            self.save(results)
