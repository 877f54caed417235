"""Saves a run as it goes, and resumes only the same run."""

import contextlib
import hashlib
import json
import math
import os
import time
from pathlib import Path

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .._native.library import cpu_level
from .._version import __version__
from . import storage
from .design import Design, code_key
from .design_file import to_plain
from .estimates import estimate_all
from .execution import Workers, advance, complete, progress_of
from .parents.parts import is_drawable
from .stand_in import NamedFunction
from .tally import Results, Tally

_LEAST_SECONDS_BETWEEN_SAVES = 1.0
_PROBED_REPLICATES = 8
_LAST_DIGITS = 1e-5  # by which versions and CPU levels may differ, as a share of an estimate
_REMEDY = "delete it, or name another checkpoint"


def _first_estimates(design: Design) -> Floats:
    """They change with the version and the CPU level, and with much that changes a function."""
    probed, found = range(min(_PROBED_REPLICATES, design.replicates)), [np.empty(0)]
    present = [k for k, e in design.estimators.items() if not isinstance(e, NamedFunction)]
    whole = not any(isinstance(target, NamedFunction) for target in design.targets.values())
    for scenario in design.scenarios:
        if whole and is_drawable(scenario.parent):
            for _, estimates in estimate_all(design, scenario, probed, 1, present):
                found += estimates.values.values()
    return np.concatenate(found)


def agree(one: Tally, other: Tally) -> bool:
    """Whether they summarise the same estimates, but for their last digits."""
    if one.moments.keys() != other.moments.keys():
        return False
    for target, ours in one.moments.items():
        theirs = other.moments[target].recentred(ours.x0, ours.y0).sums
        (count, *_), (first, *_), (second, *_), *_ = ours.sums
        if count != theirs[0][0]:
            return False
        slack = 1e-6 * (math.sqrt(abs(second) * count) + 1e-3 * abs(ours.x0) * count)
        if (
            abs(theirs[1][0] - first) > slack
            or abs(theirs[2][0] - second) > 1e-5 * second + slack**2
        ):
            return False
    return True


def stored_run(path: str | os.PathLike[str] | None) -> storage.Stored | None:
    present = path is not None and Path(path).exists() and Path(path).stat().st_size > 0
    return storage.read(path) if path is not None and present else None


class Checkpoint:
    def __init__(
        self, path: str | os.PathLike[str], design: Design, earlier: storage.Stored | None
    ) -> None:
        self._path, self._design, self._earlier, self._next_save = path, design, earlier, 0.0
        if earlier is not None:
            self._require_same_design(earlier)
        self._probes = _first_estimates(design)
        self._fingerprint = hashlib.sha256(self._probes.tobytes()).hexdigest()

    def _require_same_design(self, earlier: storage.Stored) -> None:
        theirs, ours = to_plain(earlier.design), to_plain(self._design)
        keys = ours | theirs
        if changed := [k for k in keys if json.dumps(ours.get(k)) != json.dumps(theirs.get(k))]:
            raise DataError(
                f"{self._path} is the checkpoint of another design, with different "
                f"{', '.join(changed)}: {_REMEDY}"
            )

    def _refusal(self, earlier: storage.Stored) -> DataError:
        return DataError(
            f"the estimators no longer give the results in {self._path}, which floodlab "
            f"{earlier.version} wrote ({', '.join(sorted(earlier.results.cpu_levels))}): "
            f"restore that version, your own functions and all that they use, or {_REMEDY}"
        )

    def _require_same_start(self, earlier: storage.Stored, start: Results) -> None:
        """What can be seen at once: the true values, and the first estimates."""
        for ours, theirs in zip(start.truths, earlier.results.truths, strict=True):
            if ours.keys() != theirs.keys() or not _near([*ours.values()], [*theirs.values()]):
                raise self._refusal(earlier)
        if earlier.probes is not None and not _near(self._probes, earlier.probes):
            raise self._refusal(earlier)

    def _replayed(self, earlier: storage.Stored, start: Results, workers: Workers) -> Results:
        """Does the stored work again, which alone can show that changed code gives its results."""
        design, stored, code = self._design, earlier.results, self._design.own_code()
        results = Results(start.truths, [{} for _ in start.truths], start.code)
        with contextlib.closing(advance(design, results, workers, progress_of(stored))) as segments:
            for index, replicates in segments:
                parent = code_key("parent", design.scenarios[index].labels[0])
                for label, tally in stored.tallies[index].items():
                    own = design.targets or {parent, code_key("estimator", label)} & code.keys()
                    due = own and tally.done == replicates.stop
                    if due and not agree(tally, results.tallies[index][label]):
                        raise self._refusal(earlier)
        return results

    def _resumed(self, earlier: storage.Stored, start: Results, workers: Workers) -> Results:
        self._require_same_start(earlier, start)
        results, code = earlier.results, start.code or {}
        same_bits = earlier.fingerprint == self._fingerprint
        same_build = earlier.version == __version__ and results.cpu_levels <= {cpu_level()}
        if results.code is None:  # all that 0.1.0 kept of a function is its fingerprint
            doubtful = earlier.finished or not same_bits
        else:
            doubtful = results.code != code or None in code.values()
            doubtful |= same_build and earlier.probes is not None and not same_bits
        if code and doubtful:
            return self._replayed(earlier, start, workers)
        if not earlier.finished and any(results.tallies):
            results.notes += _spans(earlier, bool(code))
        if not earlier.finished:
            results.code = start.code
        return results

    def _save(self, results: Results, finished: bool = False) -> None:
        start = time.monotonic()
        probes = self._fingerprint, self._probes
        storage.write(
            self._path, storage.Stored(self._design, results, __version__, finished, *probes)
        )
        end = time.monotonic()
        self._next_save = end + max(_LEAST_SECONDS_BETWEEN_SAVES, 20 * (end - start))

    def run(self, start: Results, workers: Workers) -> tuple[Results, str]:
        """The whole design's results, and the version that finished them."""
        earlier = self._earlier
        results = start if earlier is None else self._resumed(earlier, start, workers)
        if earlier and earlier.finished and results is earlier.results:
            return results, earlier.version

        def save_if_due() -> None:
            if time.monotonic() >= self._next_save:
                self._save(results)

        self._save(results)  # an unwritable path should fail before the work
        # Nothing is saved on an interruption, which could come in the middle of a merge.
        complete(self._design, results, workers, save_if_due)
        self._save(results, finished=True)
        return results, __version__


def _near(ours: Floats | list[float], theirs: Floats | list[float]) -> bool:
    """A shape near 0 differs by an amount, and not by a share."""
    return len(ours) == len(theirs) and bool(
        np.allclose(ours, theirs, rtol=_LAST_DIGITS, atol=_LAST_DIGITS / 10, equal_nan=True)
    )


def _spans(earlier: storage.Stored, has_code: bool) -> list[str]:
    """The warnings on a run that another version began."""
    older = earlier.results.code is None
    if not older and earlier.version == __version__:
        return []
    found = [
        f"this study spans two versions: an earlier floodlab ({earlier.version}) began it, so a "
        "rerun will agree only to rounding"
    ]
    if older and earlier.design.quantiles and not earlier.design.keep:
        found[0] += ", and the scenarios that it began have no losses or exceedance rates"
    if older and has_code:
        found.append(
            f"that version kept only the first {_PROBED_REPLICATES} estimates of your functions, "
            "which still agree: if you have edited one since, delete the checkpoint and run again"
        )
    return found
