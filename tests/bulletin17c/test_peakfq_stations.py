"""Bulletin 17C against PeakFQ's results for real stations."""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import floodlab as fl

# PeakFQ's covariance search stalls at this station, and its own versions differ there by 2.2%.
STALLED = "06838200"


def bound(flow):
    return math.inf if flow is None else flow


def analysed(station, weighting="inv"):
    given = station["input"]
    peaks = given["peaks"]
    record = fl.Record.from_intervals(
        [peak["lower"] for peak in peaks],
        [bound(peak["upper"]) for peak in peaks],
        [peak["year"] for peak in peaks],
        [peak["historic"] for peak in peaks],
        [(t["start"], t["end"], bound(t["lower"]), bound(t["upper"])) for t in given["thresholds"]],
    )
    regional = given["regional_skew"], given["regional_skew_mse"]
    return fl.bulletin17c(record, *regional, skew=given["skew_option"], weighting=weighting)


@pytest.fixture(scope="module")
def stations(reference):
    found = [json.loads(path.read_text()) for path in (reference / "bulletin17c").glob("*.json")]
    assert len(found) >= 11
    return {station["site"]: station for station in found}


@pytest.fixture(scope="module")
def runs(stations):
    """Each run of the USGS Fortran, with our fit."""
    return [
        (site, run, analysed(station, "hwn" if run["id"].endswith("hwn") else "inv"))
        for site, station in stations.items()
        for run in station["expected"]
        if run["id"].startswith("usgs_fortran_run")
    ]


def errors_in_limits(run, fit):
    rows = run["quantiles"]
    table = fit.table([row["aep"] for row in rows], run["confidence"])
    theirs = [[row["lower"], row["upper"]] for row in rows]
    return np.abs(table[["lower", "upper"]].to_numpy() / theirs - 1).max(), table.attrs["warnings"]


def test_low_outliers_are_peakfqs(runs):
    for site, run, fit in runs:
        assert fit.low_outlier_threshold == run["low_outlier_threshold"], site
        assert fit.n_low_outliers == len(fit.low_outliers) == run["n_low_outliers"], site
        # PeakFQ's p-values have four figures, and its quadrature errs by 5e-6 across a jump.
        assert_allclose(fit.p_values, run["mgbt_p_values"], rtol=1e-3, atol=1e-5, err_msg=site)


def test_moments_and_floods_are_peakfqs(runs):
    for site, run, fit in runs:
        for name, tolerance in {"mean": 1e-4, "sd": 1e-4, "skew": 1e-3}.items():
            assert fit.params[name] == pytest.approx(run[name], abs=tolerance), site
        assert fit.station_skew == pytest.approx(run["station_skew"], abs=1e-3), site
        assert fit.station_skew_mse == pytest.approx(run["station_skew_mse"], rel=1e-3), site
        chances, flows = np.transpose([[row["aep"], row["flow"]] for row in run["quantiles"]])
        assert_allclose(fit.return_level(1 / chances), flows, rtol=1e-3, err_msg=site)


def test_limits_are_within_one_per_cent(runs):
    for site, run, fit in runs:
        if site != STALLED:
            error, cautions = errors_in_limits(run, fit)
            wide = any(q["upper"] > 10 * q["flow"] for q in run["quantiles"] if q["aep"] <= 0.5)
            assert (site, error < 0.01) == (site, True)
            assert ["cannot bound" in text for text in cautions] == [True] * wide, site


@pytest.mark.xfail(strict=True, reason="they differ from PeakFQ's by up to 1.9%")
def test_stalled_limits_are_within_one_per_cent(runs):
    assert all(errors_in_limits(run, fit)[0] < 0.01 for site, run, fit in runs if site == STALLED)


def test_stalled_limits_say_so_and_differ_less_than_peakfqs_versions(runs):
    ((error, cautions),) = [
        errors_in_limits(run, fit) for site, run, fit in runs if site == STALLED
    ]
    assert error < 0.022
    assert "rough" in cautions[0]


def test_moments_match_usgs_reports(stations):
    reports = [
        (station, report)
        for station in stations.values()
        for report in station["expected"]
        if report["kind"] == "usgs_output"
    ]
    assert len(reports) >= 5
    for station, report in reports:
        for name, value in analysed(station).params.items():
            assert value == pytest.approx(report[name], abs=0.002), station["site"]


@pytest.mark.parametrize(
    ("file", "site"),
    [
        ("watstore_06668040.psf", "06668040"),
        ("watstore_06668040.txt", "06668040"),
        ("watstore_06838200.psf", "06838200"),
        ("watstore_06838200.txt", "06838200"),
        ("watstore_07108900.psf", "07108900"),
        ("watstore_montana_three_sites.psf", "06177720.00"),
        ("watstore_montana_three_sites.psf", "06185200.00"),
    ],
)
def test_the_command_gives_the_same_from_peakfqs_files(file, site, stations, reference, command):
    fit, options = analysed(stations[site]), []
    if "montana" not in file:
        options = ["--regional-skew", fit.regional_skew]
        options += ["--regional-skew-mse", fit.regional_skew_mse]
    code, out, err = command("b17c", reference / "files" / file, *options, "--format", "json")
    assert code == 0, err
    found = json.loads(out)
    if "montana" in file:
        assert [document["error"] for document in found] == [None] * 3
        (found,) = [document for document in found if document["site"] == site]
    assert found["params"] == pytest.approx(fit.params, rel=1e-9)
    assert (found["n"], found["n_low_outliers"]) == (fit.n, fit.n_low_outliers)
    for row, ours in zip(found["return_levels"], fit.table().to_dict("records"), strict=True):
        assert row == pytest.approx(ours, rel=1e-5)
