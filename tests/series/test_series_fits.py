"""Fits of peaks, low flows, volumes and seasons, and what they print, draw and save."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import optimize, signal, stats

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.filterwarnings("ignore::floodlab.FitWarning")]
DATA, DAYS = Path(__file__).parent / "data", pd.date_range("1981", "2010-12-31")
STORMS = fl.GPA(0, 30, -0.15).rvs(len(DAYS), seed=1) * (
    fl.Normal(0, 1).rvs(len(DAYS), seed=2) > 1.8
)
FLOWS = pd.Series(signal.lfilter([1], [1, -0.9], STORMS).round(2), DAYS, name="flow")
SERIES = fl.TimeSeries(FLOWS, units="m3/s")
PEAKS, LOWS = SERIES.peaks(90), fl.TimeSeries((FLOWS - 0.05).clip(0)).minima(45)


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FLOWS.to_csv("daily.csv", index_label="date")
    return "daily.csv"


def test_peaks_bring_their_threshold_and_rate():
    fit, rate = fl.fit(PEAKS, "gpa", "ml"), len(PEAKS) / (len(DAYS) / 365.25)
    truth = stats.genpareto(*stats.genpareto.fit(PEAKS.flow, floc=90))
    assert fit.warnings == []
    assert fit.return_level(100) == pytest.approx(truth.isf(0.01 / rate), rel=1e-3)
    assert np.exp(-rate * truth.sf(fit.return_level(2, annual=True))) == pytest.approx(
        0.5, rel=1e-3
    )
    for annual in (False, True):
        flood = fit.interval(2, annual=annual)["estimate"][0]
        assert fit.return_period(flood, annual=annual) == pytest.approx(2)
    assert "recurrence interval" in repr(fit)
    assert "gpa" in fl.fit(PEAKS, "gev").warnings[0]
    with pytest.raises(fl.DataError, match="leave the rate out"):
        fit.return_level(100, events_per_year=2)


def test_the_analyses_judge_the_model_of_the_peaks():
    fit = fl.fit(PEAKS, "gpa", "ml")
    row = fl.compare(PEAKS, replicates=19).set_index("distribution").loc["gpa"]
    assert [row["estimate"], row["aic"]] == pytest.approx([fit.return_level(100), fit.aic])
    advice = fl.advise(PEAKS, replicates=20).table.set_index("estimator")
    assert advice["estimate"]["gpa by ml"] == pytest.approx(fit.return_level(100))
    assert fl.sensitivity(PEAKS, "gpa", "ml").estimate == pytest.approx(fit.return_level(100))
    post = fl.posterior(PEAKS, "gpa")
    assert post.fixed == {"loc": 90}
    assert post.return_level(10) == pytest.approx(fit.return_level(10), rel=0.05)
    assert post.risk(post.predictive_level(100)) == pytest.approx(0.01, rel=0.02)


@pytest.mark.slow
def test_limits_allow_for_the_doubt_in_the_rate():
    parent, rng, misses = fl.GPA(100, 50, -0.1), np.random.default_rng(3), np.zeros(2)
    truth = parent.return_level(0.6, 3)  # so frequent that the rate's error matters most
    for count in rng.poisson(60, 500):
        peaks = fl.Record(parent.rvs(count, seed=rng))
        peaks.threshold, peaks.events_per_year = 100, count / 20
        row = fl.fit(peaks, "gpa", "ml").interval(0.6).iloc[0]
        misses += [truth < row["lower"], truth > row["upper"]]
    assert misses / 500 == pytest.approx([0.05, 0.05], abs=0.025)


def test_low_flows_run_downwards_with_their_zeros():
    wet = np.log10(LOWS.flow[LOWS.flow > 0])
    dry, fit = 1 - len(wet) / len(LOWS), fl.fit(LOWS, "lp3", "mom")
    assert 0.05 < dry < 0.4
    curve = stats.pearson3(stats.skew(wet, bias=False), wet.mean(), wet.std(ddof=1))
    assert fit.return_level([2, 50]) == pytest.approx([10 ** curve.ppf((0.5 - dry) / (1 - dry)), 0])
    assert fit.return_period(fit.return_level(2)) == pytest.approx(2)
    for table in (fit.interval([1.5, 2, 50]), fl.posterior(LOWS, "lp3").interval([1.5, 2, 50])):
        assert table["upper"].is_monotonic_decreasing
        assert (
            table["estimate"].between(table["lower"], table["upper"]) & (table["lower"] >= 0)
        ).all()
    ax = fit.plot(Figure().subplots())
    assert (np.diff(ax.lines[0].get_ydata()) <= 0).all()
    assert "45-day low flow" in ax.get_ylabel()
    assert "flood" not in repr(fit)
    assert fl.lmoments(LOWS)[0] == pytest.approx(LOWS.flow.mean())
    assert LOWS.plotting_positions().sort_values("flow")["return_period"].iloc[-1] == pytest.approx(
        31 / 30
    )


@pytest.mark.parametrize("record", [PEAKS, LOWS], ids=["peaks", "lows"])
@pytest.mark.parametrize(
    "call",
    [fl.bulletin17c, fl.predict, lambda r: fl.Region({"a": r, "b": r}), lambda r: fl.extend(r, r)],
)
def test_what_needs_annual_maxima_refuses_the_rest(call, record):
    with pytest.raises(fl.DataError, match="is for annual maxima"):
        call(record)


def seasons():
    return [fl.fit(SERIES.maxima(months=range(a, a + 6)), "gumbel") for a in (1, 7)]


def test_saved_fits_keep_what_their_values_are(tmp_path):
    results = {
        "peaks-v2": fl.fit(PEAKS, "gpa"),
        "lows-v2": fl.fit(LOWS, "lp3", "mom"),
        "combination-v1": fl.combine(seasons()),
    }
    for name, result in results.items():
        result.save(tmp_path / "saved.json")
        for path in (tmp_path / "saved.json", DATA / f"{name}.json"):
            loaded = type(result).load(path)
            assert loaded.return_level(2) == pytest.approx(result.return_level(2))
            assert repr(loaded) == repr(result)
    assert np.array_equal(fl.Fit.load(DATA / "peaks-v2.json").record.dates, PEAKS.dates)


def test_populations_multiply():
    first, second = (stats.gumbel_r(**fit.params) for fit in seasons())
    flood = optimize.brentq(lambda x: first.cdf(x) * second.cdf(x) - 0.99, 0, 1e4)
    both = fl.combine(seasons())
    row = both.interval(100).iloc[0]
    assert row["estimate"] == pytest.approx(flood)
    assert row["lower"] < flood < both.predictive_level(100) < row["upper"]
    assert both.return_period(flood) == pytest.approx(100)
    assert both.warnings == []
    assert "counted twice" in fl.combine(seasons()[:1] * 2).warnings[0]


def test_a_population_that_never_matters_changes_nothing():
    peaks, tiny = (
        fl.fit(PEAKS, "gpa"),
        fl.fit(FLOWS[:30].to_numpy() / 1e3 + np.arange(30), "normal"),
    )
    found = fl.combine([peaks, tiny]).interval([2, 100])
    assert found.to_numpy() == pytest.approx(
        peaks.interval([2, 100], annual=True).to_numpy(), rel=0.02
    )


def test_volumes_can_be_kept_from_crossing():
    spike = FLOWS.copy()
    spike["1995-03-01":"1995-03-30"] = 400
    free, ordered = (fl.volumes(spike, [1, 7, 30], monotone=m) for m in (False, True))
    assert free.return_level(100)[1] == fl.fit(fl.TimeSeries(spike).maxima(7)).return_level(100)
    assert any("cross" in text for text in free.warnings)
    curves = ordered.table.pivot(index="days", columns="return_period", values="estimate")
    assert (np.diff(curves, axis=0) <= 0).all()
    assert (np.diff(curves, axis=1) > 0).all()
    assert ordered.table["volume"].iloc[-1] == pytest.approx(curves.iloc[-1, -1] * 30 * 86400)
    labels = [text.get_text() for text in free.plot(Figure().subplots()).get_legend().get_texts()]
    assert labels == ["1-day", "7-day", "30-day"]


def test_the_threshold_is_found_where_the_pareto_starts():
    rng, flows = np.random.default_rng(5), np.zeros(len(DAYS))
    peaks = np.append(rng.uniform(50, 100, 200), fl.GPA(100, 60, -0.1).rvs(400, seed=6))
    flows[rng.choice(len(DAYS) // 7, 600, replace=False) * 7] = peaks
    choice = fl.choose_threshold(pd.Series(flows, DAYS), [1, 25, 100, 250])
    assert choice.threshold == choice.peaks.threshold == 100
    row, over = choice.table.iloc[2], peaks[200:] - 100
    assert row["mean_excess"] == pytest.approx(over.mean())
    assert row["k"] == pytest.approx(-stats.genpareto.fit(over, floc=0)[0], abs=1e-3)
    counts = pd.Series(flows > 100, DAYS).groupby(DAYS.year).sum()
    assert row["dispersion"] == pytest.approx(counts.var() / counts.mean())


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--peaks-over 90", lambda: fl.fit(PEAKS, "gpa").return_level(10)),
        ("--peaks-over 90 --annual", lambda: fl.fit(PEAKS, "gpa").return_level(10, annual=True)),
        (
            "--peaks-over 2/year --rule feh",
            lambda: fl.fit(SERIES.peaks(None, "feh", events_per_year=2), "gpa").return_level(10),
        ),
        (
            "--minima --days 30 --year-start 4",
            lambda: fl.fit(SERIES.minima(30, 4), "lp3", "mom").return_level(10),
        ),
        (
            "--days 3 --months nov-feb --year-start 7",
            lambda: fl.fit(SERIES.maxima(3, 7, 1, [11, 12, 1, 2])).return_level(10),
        ),
    ],
)
def test_the_command_fits_the_same(command, file, options, expected):
    usual = "--return-periods 10 --interval none --format json"
    code, out, err = command("fit", file, *f"{options} {usual}".split())
    assert code == 0, err
    assert json.loads(out)["return_levels"][0]["estimate"] == pytest.approx(expected())


@pytest.mark.slow
@pytest.mark.parametrize("method", [[], ["--method", "bayes"]])
def test_reports_speak_of_what_was_fitted(command, file, method):
    assert command("report", file, "--peaks-over", "1.2/year", *method)[0] == 0
    page = Path("report.html").read_text("utf-8")
    assert "Average recurrence interval" in page
    assert "Missing years</" not in page
    assert "could not be computed" not in page
    assert command("report", file, "--minima", "--days", 30, *method)[0] == 0
    page = Path("report.html").read_text("utf-8")
    assert "10-year low flow" in page
    assert "could not be computed" not in page
    assert "-year flood" not in page


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit daily.csv --peaks-over 1e9", "too few peaks"),
        ("fit daily.csv --peaks-over 90 --minima", "does not go with"),
        ("fit daily.csv --rule feh", "--peaks-over"),
        ("fit daily.csv --months 13", "--months"),
        ("report daily.csv --days 1,3", "floodlab volumes"),
        ("volumes daily.csv --minima", "does not apply"),
        ("combine daily.csv daily.csv", "not a floodlab fit"),
    ],
)
def test_a_mistake_gets_one_line(command, file, line, words):
    code, out, err = command(*line.split())
    assert (code, out) == (1, "")
    assert words in err.splitlines()[-1]
