"""Peaks, volumes and low flows of three real rivers, against an independent calculation."""

import json

import numpy as np
import pandas as pd
import pytest

import floodlab as fl

pytestmark = pytest.mark.filterwarnings("ignore::floodlab.FitWarning")
PERIODS = [2, 10, 100]


@pytest.fixture(scope="module")
def known(reference):
    return json.loads((reference / "extensions/series.json").read_text())


@pytest.fixture(scope="module")
def rivers(reference, known):
    found = {}
    for name, about in known["datasets"].items():
        flows = pd.read_csv(reference / "extensions" / about["file"], comment="#").iloc[:, -1]
        found[name] = flows.set_axis(pd.date_range(about["first_day"], about["last_day"]))
    return found


def test_peaks_and_their_floods(known, rivers):
    for case in known["pot"]:
        flows, days = rivers[case["dataset"]], case.get("run_days") or case["separation_days"]
        peaks = fl.TimeSeries(flows).peaks(case["threshold"], case["rule"], days)
        assert peaks.dates.tolist() == flows.index[case["peak_index"]].tolist(), case["id"]
        assert peaks.events_per_year == pytest.approx(case["events_per_year"], rel=1e-8)
        for method in ("ml", "lmom"):
            fit, expected = fl.fit(peaks, "gpa", method), case[method]
            assert fit.params["k"] == pytest.approx(expected["k"], abs=1e-5)
            assert fit.return_level(PERIODS) == pytest.approx(expected["level_ari"], rel=1e-5)
            annual = fit.return_level(PERIODS, annual=True)
            assert annual == pytest.approx(expected["level_aep"], rel=1e-5)
            for name, error in fit.standard_errors.items():
                assert error == pytest.approx(expected[f"se_{name}"], rel=1e-3)


@pytest.mark.parametrize("kind", ["maxima", "minima"])
def test_annual_values(known, rivers, kind):
    for case in known[kind]:
        flows, how = rivers[case["dataset"]], (case["days"], case["year_starts_month"])
        record = getattr(fl.TimeSeries(flows), kind)(*how)
        assert record.years.tolist() == case["years"], case["id"]
        assert record.flow == pytest.approx(case["values"], rel=1e-8)
        if kind == "maxima":
            cell = fl.annual_maxima(flows.rename_axis("time").to_xarray(), "time", *how).dropna(
                "year"
            )
            assert np.array_equal(cell["year"], record.years)
            assert cell.to_numpy() == pytest.approx(record.flow)
        else:
            fit, expected = fl.fit(record, "lp3", "mom"), case["lp3"]
            assert fit.params == pytest.approx({name: expected[name] for name in fit.params})
            lows = [expected[f"q{period}"] for period in (2, 10, 20)]
            assert fit.return_level([2, 10, 20]) == pytest.approx(lows, rel=1e-5)
