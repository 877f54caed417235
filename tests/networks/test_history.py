"""History in plain terms, against thresholds written out by hand and PeakFQ's results."""

import io
import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu
INF = math.inf
YEARS = np.r_[1951:1971, 1976:1996]
FLOWS = fl.GEV(300, 100, -0.1).rvs(40, seed=3).round()
TOP = FLOWS.max()


def gauged():
    return fl.Record(FLOWS, YEARS)


def quiet(record):
    """The flow that each year without a peak is known to be under."""
    low = {y: p.low for p in record.perception for y in range(p.first_year, p.last_year + 1)}
    return {y: q for y, q in low.items() if 0 < q < INF and y not in record.years}


def under(flow, *spans, but=()):
    return {y: flow for a, b in spans for y in range(a, b + 1) if y not in but}


def table(extra="", **cells):
    rows = (f"{y},{q:g},{cells.get(f'y{y}', '')}\n" for y, q in zip(YEARS, FLOWS, strict=True))
    return f"year,flow,{extra}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("told", "expected"),
    [
        (lambda r: r.with_historic(1930, 2000), under(2000, (1931, 1950))),
        (lambda r: r.with_historic(1973, 2000), under(2000, (1971, 1975), but=[1973])),
        (lambda r: r.with_historic(2003, 2000, INF), under(2000, (1996, 2002))),
        (lambda r: r.highest_since(1900), under(TOP, (1900, 1950), (1971, 1975))),
        (lambda r: r.highest_since(1900, 650), under(650, (1900, 1950), (1971, 1975))),
        (lambda r: r.not_exceeded(3000, 100), under(3000, (1896, 1950), (1971, 1975))),
        (
            lambda r: r.with_historic(1930, 2000).with_historic(1910, 2500).highest_since(1900),
            under(2000, (1900, 1950), (1971, 1975), but=[1910, 1930]),
        ),
        (  # The gauge saw a larger flood, so nothing follows for its gap.
            lambda r: r.with_historic(1930, TOP - 1).highest_since(1900),
            under(TOP - 1, (1900, 1950), but=[1930]),
        ),
        (
            lambda r: r.not_exceeded(3000, 100).with_historic(1930, 2000),
            under(3000, (1896, 1929), (1971, 1975)) | under(2000, (1931, 1950)),
        ),
    ],
)
def test_each_statement_gives_its_thresholds_and_limits(told, expected):
    record = told(original := gauged())
    assert quiet(record) == expected
    assert (original == gauged(), original.notes) == (True, [])
    assert all(p.low == 0 for p in record.perception if p.first_year in (1951, 1976))
    fit = fl.bulletin17c(record)
    assert fit.n == len(record) + len(expected)
    assert np.isfinite(fit.interval(100).to_numpy()).all()


def test_the_likelihood_is_that_of_the_statements():
    record = gauged().with_historic(1930, 1300, 1500).highest_since(1880).not_exceeded(1800, 300)
    fit = fl.fit(record)
    cdf = (gev := stats.genextreme(fit.params["k"], fit.params["loc"], fit.params["scale"])).cdf
    assert TOP < 1300
    expected = gev.logpdf(FLOWS).sum() + np.log(cdf(1500) - cdf(1300))
    expected += (70 + 5) * np.log(cdf(1300)) + (1880 - 1696) * np.log(cdf(1800))
    assert fit.loglik == pytest.approx(expected, abs=1e-8)


def test_the_order_of_floods_and_bounds_does_not_matter():
    random = np.random.default_rng(1)
    for _ in range(20):
        years = random.choice(np.r_[1880:1951, 1971:1976], 4, replace=False).tolist()
        steps = [("with_historic", y, random.integers(900, 2000)) for y in years]
        steps.append(("not_exceeded", 2500, 200))
        found = []
        for order in (steps, steps[::-1]):
            record = gauged()
            for name, *values in order:
                record = getattr(record, name)(*values)
            found.append(record)
        assert quiet(found[0]) == quiet(found[1])
        assert fl.fit(found[0], "gumbel").params == pytest.approx(fl.fit(found[1], "gumbel").params)


def test_big_sandy_matches_peakfq(reference, command, tmp_path):
    case = json.loads((reference / "bulletin17c/big_sandy_river.json").read_text())
    peaks = case["input"]["peaks"]
    rows = (f"{p['year']},{p['lower']}\n" for p in peaks if not p.get("historic"))
    (path := tmp_path / "sandy.csv").write_text("year,flow\n" + "".join(rows))
    floods = [f"--historic={p['year']},{p['lower']}" for p in peaks if p.get("historic")]
    skew = "--regional-skew=-0.5", "--regional-skew-mse=0.3025", "--weighting=hwn"
    out = command("b17c", path, *floods, "--highest-since=1890,18000", *skew, "--format=json")[1]
    expected = {name: case["expected"][0][name] for name in ("mean", "sd", "skew")}
    assert json.loads(out)["params"] == pytest.approx(expected, abs=1e-4)


def test_gauged_years_keep_their_own_thresholds():
    lower = np.where(YEARS == 1960, 0, FLOWS)
    plain = fl.Record.from_intervals(lower, FLOWS, YEARS)
    limit = FLOWS[YEARS == 1960].item()
    assert (1960, 1960, limit, INF) in plain.highest_since(1900).perception
    crest = fl.Record.from_intervals(FLOWS, FLOWS, YEARS, perception=[(1976, 1995, 50, INF)])
    assert crest.highest_since(1900).perception[-1] == (1976, 1995, 50, INF)


def test_a_bound_does_not_bring_in_a_smaller_historic_peak():
    flows = np.r_[800, FLOWS]
    record = fl.Record.from_intervals(flows, flows, np.r_[1920, YEARS], np.arange(41) == 0)
    for analyse in (fl.fit, fl.bulletin17c):
        fit = analyse(record.not_exceeded(3000, 100))
        assert fit.n == 99
        assert any("left out" in text and "1920" in text for text in fit.warnings)
        assert analyse(record.highest_since(1896)).n == 95  # without the gap


def test_a_threshold_laid_across_the_gauge_spares_it():
    across = fl.read(io.StringIO(table()), perception=[(1900, 1995, TOP, INF)])
    assert "keep their own threshold" in across.notes[-1]
    found, expected = (fl.bulletin17c(x) for x in (across, gauged().highest_since(1900)))
    pd.testing.assert_frame_equal(found.interval(100), expected.interval(100))
    partly = fl.read(io.StringIO(table()), perception=[(1900, 1955, TOP, INF)])
    assert partly.perception == ((1900, 1955, TOP, INF),)


def test_what_the_file_states_is_offered_used_and_saved(tmp_path):
    year = YEARS[FLOWS.argmax()].item()
    text = table("year_last_pk", **{f"y{year}": 1900, "y1995": 1950})
    record = fl.read(io.StringIO(text))
    assert (record.stated_since, record.perception) == ({year: 1900, 1995: 1950}, ())
    assert f"{year} is the highest since 1900" in record.notes[-1]
    fl.fit(record).save(tmp_path / "fit.json")
    told = fl.Fit.load(tmp_path / "fit.json").record.highest_since()
    assert quiet(told) == under(TOP, (1900, year), but=YEARS)
    assert any("1995 is the highest since 1950, as it has larger" in x for x in told.notes)
    assert not any("to use that" in note for note in told.notes)


@pytest.mark.parametrize("analyse", [fl.fit, fl.bulletin17c])
def test_a_flood_too_small_to_be_remembered_is_warned_of(analyse):
    for flow, doubted in ((np.median(FLOWS), True), (TOP, False)):
        warnings = analyse(gauged().with_historic(1900, flow)).warnings
        assert any("hard to square" in text for text in warnings) == doubted


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--historic 1980,900", "has a peak in 1980 already"),
        ("--historic 19000,1913", "in the future"),
        ("--historic 1913,190,000", "no commas inside"),
        ("--historic 1913,900,800", "upper end"),
        ("--historic 1913", "YEAR,FLOW"),
        ("--historic 1913,-5", "positive"),
        ("--historic 1913,nan", "historic flood"),
        ("--highest-since 1,900", "no commas inside"),
        ("--highest-since 2050", "no flood in or after 2050"),
        ("--highest-since file", "does not say since when"),
        ("--not-exceeded 500,100", "was passed in"),
        ("--not-exceeded 5000,0", "the years"),
    ],
)
def test_a_mistake_gives_one_line(command, options, cause):
    code, out, err = command("fit", "example:golok", *options.split())
    assert (code, out, len(err.splitlines())) == (1, "", 1)
    assert cause in err


def test_history_needs_annual_maxima_with_years():
    with pytest.raises(fl.DataError, match="with their years"):
        fl.Record(FLOWS).highest_since(1900)
    (lows := gauged()).tail = "lower"
    with pytest.raises(fl.DataError, match="not low flows"):
        lows.with_historic(1900, 5)


def test_a_series_passes_its_thresholds_to_its_maxima():
    days = pd.date_range("2001", "2006-12-31")
    flows = pd.Series(np.random.default_rng(1).gamma(2, 10, len(days)), days)
    thresholds = [(1950, 2000, 500, INF)]
    series, record = (f(flows, perception=thresholds) for f in (fl.read_series, fl.read))
    assert series.maxima() == record
    assert quiet(record) == under(500, (1950, 2000))
    assert record.dates.tolist() == flows.groupby(days.year).idxmax().dt.date.tolist()
    for other in (series.minima, lambda: series.maxima(3), lambda: series.peaks(50)):
        with pytest.raises(fl.DataError, match="perception= is for the annual maxima"):
            other()
