"""Times floodlab beside its peers in one run, and prints the ratios as Markdown tables."""

import argparse
import importlib
import math
import platform
import re
import warnings
from pathlib import Path

from threadpoolctl import threadpool_limits

import floodlab as fl

from .timing import Comparison

# Each is a module whose run() yields Comparisons.
TOPICS = [
    "bulletin17c",
    "fitting",
    "distributions",
    "lengths",
    "methods",
    "rivals",
    "hosking",
    "intervals",
    "posteriors",
    "predictions",
    "reading",
    "series",
    "advice",
    "lab",
    "scale",
]
ON_REQUEST = ["targets", "trends"]  # which need the release installed too


def duration(seconds: float) -> str:
    if math.isnan(seconds):
        return ""
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-9:.3g} ns"


def times(ratio: float | None) -> str:
    if ratio is None or math.isnan(ratio):
        return ""
    return (f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}") + "\N{MULTIPLICATION SIGN}"


def row(result: Comparison) -> str:
    ratio = result.theirs / result.ours
    missed = " (missed)" if result.target is not None and ratio < result.target else ""
    cells = (result.work, duration(result.ours), result.peer, duration(result.theirs), times(ratio))
    return f"| {' | '.join(cells)} | {times(result.target)}{missed} |"


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = listing.exists() and re.search(r"model name\s*: (.*)", listing.read_text())
    return named[1] if named else platform.processor()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    known = f"any of {', '.join(TOPICS)}, which are the default, or {', '.join(ON_REQUEST)}"
    parser.add_argument("topics", nargs="*", help=known)
    topics = parser.parse_args().topics or TOPICS
    if unknown := set(topics) - {*TOPICS, *ON_REQUEST}:
        parser.error(f"unknown topic: {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore")
    print(f"floodlab {fl.__version__} at {fl.cpu_level()} on {processor()}")
    for topic in topics:
        print(f"\n| {topic.capitalize()} | floodlab | Peer | Its time | Ratio | Target |")
        print("|---|--:|---|--:|--:|--:|")
        module = importlib.import_module(f"{__package__}.{topic}")
        with threadpool_limits(1):  # for every library, unless a call names its threads
            for result in module.run():
                print(row(result), flush=True)


if __name__ == "__main__":
    main()
