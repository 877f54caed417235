"""Times `fl.read` on 15-minute flows against `pandas.read_csv` with date parsing.

Run it with `python benchmarks/reading.py`. Times are CPU seconds, the best of `--repeats`.
"""

import argparse
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import floodlab as fl


def write_iso(frame, path):
    frame.to_csv(path, index=False)
    return {"parse_dates": ["datetime"]}


def write_rounded(frame, path):
    return write_iso(frame.assign(flow=frame.flow.round(1)), path)


def write_european(frame, path):
    spelling = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}
    frame.assign(flow=frame.flow.round(2)).to_csv(path, index=False, **spelling)
    return {"parse_dates": ["datetime"], **spelling}


def write_rdb(frame, path):
    columns = {
        "agency_cd": "USGS",
        "site_no": "01234567",
        "datetime": frame.datetime,
        "tz_cd": "EST",
        "1_00060": frame.flow.round(1),
        "1_00060_cd": "A",
    }
    pd.DataFrame(columns).to_csv(path, index=False, sep="\t")
    return {"parse_dates": ["datetime"], "sep": "\t"}


LAYOUTS = {
    "CSV, 1 decimal": write_rounded,
    "CSV, 17 digits": write_iso,
    "semicolons, d.m.y": write_european,
    "USGS RDB": write_rdb,
}


def best_time(task, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return min(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=[25, 100])
    parser.add_argument("--repeats", type=int, default=2)
    arguments = parser.parse_args()
    print("| Layout | Rows | fl.read (s) | pandas (s) | Ratio | ns a row |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "flows.txt"
        for years in arguments.years:
            times = pd.date_range("1920", str(1920 + years), freq="15min", inclusive="left")
            flows = np.random.default_rng(1).lognormal(5, 1, len(times))
            frame = pd.DataFrame({"datetime": times, "flow": flows})
            maxima = frame.flow.groupby(times.year).max()
            for layout, write in LAYOUTS.items():
                spelling = write(frame, path)
                np.testing.assert_allclose(fl.read(path, year_start=1).flow, maxima, atol=0.051)
                ours = best_time(partial(fl.read, path), arguments.repeats)
                theirs = best_time(partial(pd.read_csv, path, **spelling), arguments.repeats)
                print(
                    f"| {layout} | {len(frame):,} | {ours:.2f} | {theirs:.2f} | "
                    f"{ours / theirs:.2f} | {1e9 * ours / len(frame):.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
