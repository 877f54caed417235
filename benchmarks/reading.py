"""Reads 15-minute flows, beside `pandas.read_csv` with date parsing.

Times are for one row, so growth is linear if a century's row takes no longer than a decade's.
The target is for a century: recognising a layout takes a fixed time, which weighs on a decade.
A footer should cost little, and a gauge of a wide table the same however many there are.
"""

import io
import itertools
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import floodlab as fl

from .timing import Comparison, Task, compare


class Layout(NamedTuple):
    """`day` is a date format, `row` takes a day, a time and a flow, and `pandas` is its options."""

    name: str
    header: str
    day: str
    row: str
    pandas: dict[str, Any]


CSV = Layout("CSV", "datetime,flow", "%Y-%m-%d", "{} {},{}", {})
EUROPEAN = Layout(
    "semicolons and decimal commas",
    "datetime;flow",
    "%d.%m.%Y",
    "{} {};{}",
    {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"},
)
RDB = Layout(
    "USGS RDB",
    "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd",
    "%Y-%m-%d",
    "USGS\t01234567\t{} {}\tEST\t{}\tA",
    {"sep": "\t"},
)


def write(path: Path, layout: Layout, years: int) -> tuple[int, Any]:
    """Gives the number of rows and the annual maxima."""
    days = pd.date_range("1920", str(1920 + years), inclusive="left")
    clock = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(0, 24 * 60, 15)]
    tenths = (10 * np.random.default_rng(1).lognormal(5, 1, (len(days), len(clock)))).astype(int)
    mark = layout.pandas.get("decimal", ".")
    spelled = np.array([f"{n // 10}{mark}{n % 10}" for n in range(tenths.max() + 1)], object)
    with path.open("w") as file:
        print(layout.header, file=file)
        for day, flows in zip(days.strftime(layout.day), spelled[tenths], strict=True):
            print("\n".join(map(layout.row.format, itertools.repeat(day), clock, flows)), file=file)
    return tenths.size, pd.Series(tenths.max(axis=1) / 10).groupby(days.year).max()


def run() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "flows.txt"
        for layout, years in ((CSV, 10), (CSV, 100), (RDB, 100), (EUROPEAN, 10)):
            rows, maxima = write(path, layout, years)
            ours = partial(fl.read, path, year_start=1)
            np.testing.assert_allclose(ours().flow, maxima, rtol=1e-15)
            theirs = partial(pd.read_csv, path, parse_dates=["datetime"], **layout.pandas)
            work = f"A row of {years} years ({rows:,} rows), {layout.name}"
            target = 1 / 1.3 if years == 100 else None
            yield compare(work, Task(ours, rows), "pandas.read_csv", Task(theirs, rows), target)
            if (layout, years) == (CSV, 100):
                footed = path.with_name("footed.txt")
                footed.write_text(path.read_text() + "Source: the agency, subject to revision\n")
                with_footer = Task(partial(fl.read, footed), rows)
                yield compare(f"{work}, with a footer", with_footer, "none", Task(ours, rows), 0.7)
    yield compare("A gauge of 2,000 side by side", wide(2000), "one of 200", wide(200), 0.7)


def wide(gauges: int) -> Task:
    flows = fl.GEV(300, 100, -0.1).rvs((50, gauges), seed=1).round(1)
    names = [f"gauge{n}" for n in range(gauges)]
    text = pd.DataFrame(flows, pd.RangeIndex(1970, 2020, name="year"), names).to_csv()
    return Task(lambda: fl.read_all(io.StringIO(text)), gauges)
