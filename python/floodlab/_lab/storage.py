"""Studies and checkpoints on disk. They are one format; a checkpoint may be unfinished."""

import base64
import collections
import itertools
import os
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.storage import plain_number, reading, write_document
from .._native.estimates import JointMoments
from .bayesian import Bayesian
from .design import Design, Label, make_design
from .design_file import from_plain, to_plain
from .tally import Results, Tally

FORMAT_VERSION = 2
# A finished study is written as version 1 unless its design has one of these.
_NEWER_KEYS = {"mixture", "scipy", "flows", "function", "scaled", "trend", "observed"}


class Stored(NamedTuple):
    design: Design
    results: Results
    version: str
    finished: bool = True
    fingerprint: str = ""  # of a checkpoint's first few estimates
    probes: Floats | None = None  # those estimates


def _plain_moments(moments: JointMoments) -> list[float | str]:
    sums = [total for a, row in enumerate(moments.sums) for total in row[: 5 - a]]
    return [plain_number(x) for x in (moments.x0, moments.y0, *sums)]


def _moments(plain: list[float | str]) -> JointMoments:
    if len(plain) != 17:
        raise ValueError("a list of moments has the wrong length")
    numbers = map(float, plain)
    x0, y0 = next(numbers), next(numbers)
    return JointMoments(
        x0, y0, [[next(numbers) if a + b <= 4 else 0 for b in range(5)] for a in range(5)]
    )


def _array_type(name: str) -> str:
    return "u1" if name == "status" else "<f8"


def _plain_array(name: str, array: NDArray[Any]) -> str:
    return base64.b64encode(array.astype(_array_type(name)).tobytes()).decode()


def _array(name: str, text: str) -> NDArray[Any]:
    return np.frombuffer(base64.b64decode(text, validate=True), _array_type(name))


def _plain_tally(tally: Tally | None) -> dict[str, Any] | None:
    if tally is None:
        return None
    return {
        "done": tally.done,
        "moments": {target: _plain_moments(m) for target, m in tally.moments.items()},
        "paired": {target: _plain_moments(m) for target, m in tally.paired.items()},
        "crossed": [[a, b, _plain_moments(m)] for (a, b), m in tally.crossed.items()],
        "decisions": {target: _plain_moments(m) for target, m in tally.decisions.items()},
        "versus": [[*key, _plain_moments(m)] for key, m in tally.versus.items()],
        "least_losses": {target: plain_number(x) for target, x in tally.least_losses.items()},
        "counts": tally.counts,
        "first_failures": tally.first_failures,
        "messages": tally.messages,
        "estimates": {name: _plain_array(name, a) for name, a in tally.estimates().items()},
        "settled": _plain_tally(tally.settled),
    }


def _tally(plain: dict[str, Any], done: int) -> Tally:
    """What 0.1.0 did not write may be absent."""
    kept = {name: _array(name, text) for name, text in plain["estimates"].items()}
    least = {target: float(x) for target, x in plain.get("least_losses", {}).items()}
    return Tally(
        done=int(plain.get("done", done)),
        moments={target: _moments(m) for target, m in plain["moments"].items()},
        paired={target: _moments(m) for target, m in plain["paired"].items()},
        crossed={(a, b): _moments(m) for a, b, m in plain["crossed"]},
        decisions={t: _moments(m) for t, m in plain.get("decisions", {}).items() if t in least},
        versus={(other, t, kind): _moments(m) for other, t, kind, m in plain.get("versus", [])},
        least_losses=least,
        counts=collections.Counter({name: int(n) for name, n in plain["counts"].items()}),
        first_failures={cause: int(i) for cause, i in plain["first_failures"].items()},
        messages={cause: str(text) for cause, text in plain.get("messages", {}).items()},
        kept=[kept] if kept else [],
        settled=_tally(plain["settled"], 0) if plain.get("settled") else None,
    )


def _oldest_format(stored: Stored, plain: dict[str, Any]) -> int:
    tables = [t for parent in plain["parents"] for t in (parent, *parent.get("sites", ()))]
    newer = any(table.keys() & _NEWER_KEYS for table in tables) or "losses" in plain
    newer |= any(isinstance(rival, Bayesian) for rival in stored.design.estimators.values())
    return 1 if stored.finished and not newer else FORMAT_VERSION


def write(path: str | os.PathLike[str], stored: Stored) -> None:
    design, results, plain = stored.design, stored.results, to_plain(stored.design)
    content = {
        "floodlab_version": stored.version,
        "design": plain,
        "finished": stored.finished,
        "fingerprint": stored.fingerprint,
        "probes": None if stored.probes is None else _plain_array("probes", stored.probes),
        "code": results.code,
        "notes": results.notes,
        "segments": results.segments,
        "cpu_levels": sorted(results.cpu_levels),
        "truths": [{t: plain_number(x) for t, x in row.items()} for row in results.truths],
        "tallies": [
            [_plain_tally(row.get(k)) for k in design.estimators] for row in results.tallies
        ],
    }
    write_document(path, "study", _oldest_format(stored, plain), content)


def _tallies(document: dict[str, Any], design: Design) -> list[dict[Label, Tally]]:
    done = [design.replicates] * len(design.scenarios)
    if not document["finished"] and "code" not in document:  # 0.1.0 counted only the segments
        for index, replicates in itertools.islice(design.segments(), int(document["segments"])):
            done[index] = replicates.stop
    found = [
        {
            k: _tally(t, done[i])
            for k, t in zip(design.estimators, row, strict=True)
            if t is not None
        }
        for i, row in enumerate(document["tallies"])
    ]
    return found + [{} for _ in design.scenarios[len(found) :]]


def read(path: str | os.PathLike[str]) -> Stored:
    with reading(path, "study", FORMAT_VERSION) as document:
        design = make_design(**from_plain(document["design"]))
        if document["design"]["seed"] is None:
            raise ValueError("it has no seed")
        results = Results(
            truths=[{t: float(x) for t, x in row.items()} for row in document["truths"]],
            tallies=_tallies(document, design),
            code=None if document.get("code") is None else dict(document["code"]),
            segments=int(document["segments"]),
            cpu_levels=set(document["cpu_levels"]),
            notes=[*map(str, document.get("notes", []))],
        )
        finished = bool(document["finished"])
        if len(results.truths) != len(design.scenarios) or (
            finished and any(len(row) < len(design.estimators) for row in results.tallies)
        ):
            raise ValueError("its results do not match its design")
        for truths, tallies in zip(results.truths, results.tallies, strict=True):
            if any(tally.moments.keys() - truths for tally in tallies.values()):
                raise ValueError("a target has no true value")
        probes = None if document.get("probes") is None else _array("probes", document["probes"])
        version = str(document["floodlab_version"])
        return Stored(design, results, version, finished, document["fingerprint"], probes)
