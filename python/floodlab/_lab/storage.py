"""Studies and checkpoints on disk. They are one format; a checkpoint may be unfinished."""

import base64
import collections
import os
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.storage import plain_number, reading, write_document
from .._native.estimates import JointMoments
from .design import Design, make_design
from .design_file import from_plain, to_plain
from .tally import Results, Tally

FORMAT_VERSION = 1


class Stored(NamedTuple):
    design: Design
    results: Results
    version: str
    finished: bool = True
    fingerprint: str = ""  # of a checkpoint's first few estimates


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


def _plain_tally(tally: Tally) -> dict[str, Any]:
    return {
        "moments": {target: _plain_moments(m) for target, m in tally.moments.items()},
        "paired": {target: _plain_moments(m) for target, m in tally.paired.items()},
        "crossed": [[a, b, _plain_moments(m)] for (a, b), m in tally.crossed.items()],
        "counts": tally.counts,
        "first_failures": tally.first_failures,
        "estimates": {name: _plain_array(name, a) for name, a in tally.estimates().items()},
    }


def _tally(plain: dict[str, Any]) -> Tally:
    kept = {
        name: np.frombuffer(base64.b64decode(text, validate=True), _array_type(name))
        for name, text in plain["estimates"].items()
    }
    return Tally(
        moments={target: _moments(m) for target, m in plain["moments"].items()},
        paired={target: _moments(m) for target, m in plain["paired"].items()},
        crossed={(a, b): _moments(m) for a, b, m in plain["crossed"]},
        counts=collections.Counter({name: int(n) for name, n in plain["counts"].items()}),
        first_failures={cause: int(i) for cause, i in plain["first_failures"].items()},
        kept=[kept] if kept else [],
    )


def write(path: str | os.PathLike[str], stored: Stored) -> None:
    results = stored.results
    content = {
        "floodlab_version": stored.version,
        "design": to_plain(stored.design),
        "finished": stored.finished,
        "fingerprint": stored.fingerprint,
        "segments": results.segments,
        "cpu_levels": sorted(results.cpu_levels),
        "truths": [{t: plain_number(x) for t, x in row.items()} for row in results.truths],
        "tallies": [[_plain_tally(tally) for tally in row.values()] for row in results.tallies],
    }
    write_document(path, "study", FORMAT_VERSION, content)


def read(path: str | os.PathLike[str]) -> Stored:
    with reading(path, "study", FORMAT_VERSION) as document:
        design = make_design(**from_plain(document["design"]))
        if document["design"]["seed"] is None:
            raise ValueError("it has no seed")
        results = Results(
            truths=[{t: float(x) for t, x in row.items()} for row in document["truths"]],
            tallies=[
                dict(zip(design.estimators, map(_tally, row), strict=True))
                for row in document["tallies"]
            ],
            segments=int(document["segments"]),
            cpu_levels=set(document["cpu_levels"]),
        )
        finished = bool(document["finished"])
        if len(results.truths) != len(design.scenarios) or (
            finished and len(results.tallies) != len(results.truths)
        ):
            raise ValueError("its results do not match its design")
        for truths, tallies in zip(results.truths, results.tallies, strict=False):
            if any(tally.moments.keys() - truths for tally in tallies.values()):
                raise ValueError("a target has no true value")
        return Stored(
            design, results, str(document["floodlab_version"]), finished, document["fingerprint"]
        )
