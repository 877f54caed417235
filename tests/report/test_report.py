"""What each kind of report says."""

import base64
import datetime
import hashlib
import html
import json
import math
import os
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from report_reading import Page
from sample_records import GOLOK, daily, gauges, historic, region, with_zeros
from scipy import stats

import floodlab as fl
from floodlab._base.errors import quietly
from floodlab._document import parts
from floodlab._document.wording import plain
from floodlab._report import comparison
from floodlab._show.numbers import figure

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]


def written(result, folder, **settings):
    result.report(folder / "report.html", **settings)
    return Page(folder / "report.html")


def number(cell):
    return float(re.sub("[,*† ]", "", cell))


@pytest.fixture
def quick(monkeypatch):
    """Draws the figures but does not render them, and simulates little. It lists their axes."""
    drawn = []

    def image(draw, *_):
        drawn.append(Figure().subplots())
        draw(drawn[-1])
        return b""

    monkeypatch.setattr("floodlab._show.images.report_image", image)
    advise, compare = quietly(comparison.advise), quietly(comparison.compare)
    monkeypatch.setattr(comparison, "advise", lambda *a, **k: advise(*a, **k, replicates=20))
    monkeypatch.setattr(comparison, "compare", lambda *a, **k: compare(*a, **k, replicates=20))
    return drawn


@pytest.mark.usefixtures("quick")
def test_the_page_has_every_section_with_the_library_s_results(tmp_path):
    page = written(fl.fit(GOLOK), tmp_path)
    assert list(page.texts)[1:] == [
        *("Design floods", "Data", "Model and assumptions", "Checks of the fit", "Sensitivity"),
        *("The peaks", "Other distributions", "Other estimators", "Making this report again"),
    ]
    assert "Appendix B. Other distributions" in page["Other distributions"]
    flows = fl.fit(GOLOK).interval(100).iloc[0, 1:]
    assert "100 1% {} {} {}".format(*(figure(q, 3) for q in flows)) in page["Design floods"]
    assert "100-year flood: 818 m³/s" in page[""]
    assert f"{fl.fit(GOLOK, 'gev', 'ml').aic:.1f}" in page["Other distributions"]
    advice = fl.advise(GOLOK, goal="exceedance", replicates=20).table
    ranked = page.tables["Estimators on simulated records"][1:]
    assert [row[2] for row in ranked] == [figure(q, 3) for q in advice["estimate"]]
    assert fl.sensitivity(GOLOK).summary in page["Sensitivity"]
    peaks = zip(GOLOK.years, GOLOK.flow, strict=True)
    assert all(f"{year} {flow:g}" in page["The peaks"] for year, flow in peaks)


@pytest.mark.usefixtures("quick")
def test_the_checks_are_of_the_fitted_model(tmp_path):
    fit = fl.fit(GOLOK, "normal", "lmom")
    page = written(fit, tmp_path, sections=["checks"])
    known = {"known_params": fit.params, "n_mc_samples": 9}
    statistic = stats.goodness_of_fit(stats.norm, GOLOK.flow, **known).statistic
    assert page.tables["Tests of the assumptions"][1][1] == f"{statistic:.2f}"
    for period, _, years, times, _, usual in page.tables[
        "How often the design floods were exceeded"
    ][1:]:
        assert (years, int(times)) == ("32", (GOLOK.flow > fit.return_level(int(period))).sum())
        low, high = stats.binom(32, 1 / int(period)).interval(0.9)
        assert usual in (f"{low:.0f} to {high:.0f}", f"{high:.0f}")


def test_warnings_stay_whichever_sections_are_chosen(tmp_path):
    with pytest.warns(fl.FitWarning, match="rejects the fitted curve"):
        page = written(fl.fit(GOLOK, "exponential", "ml"), tmp_path, sections=[])
    assert list(page.texts) == ["", "Warnings"]
    assert "rejects the fitted curve" in page["Warnings"]


def test_the_cover_is_the_author_s_and_leaves_the_record(tmp_path, quick):
    fit, day = fl.fit(fl.Record(GOLOK.flow, name="flow")), datetime.date(2026, 3, 2)
    page = written(fit, tmp_path, name="Mill", units="cumecs", date=day, sections="data")
    assert "Mill Date 2026-03-02 100-year flood: 818 cumecs" in page[""]
    assert quick[0].get_ylabel() == "Peak flow (cumecs)"
    assert (fit.record.name, fit.record.units) == ("flow", None)
    with pytest.raises(fl.DataError, match="did you mean 'floods'"):
        written(fit, tmp_path, sections=["flood"])


def bulletin_case(reference, name):
    case = json.loads((reference / f"bulletin17c/{name}.json").read_text())["input"]
    record = fl.Record.from_intervals(
        *([peak[key] for peak in case["peaks"]] for key in ("lower", "upper", "year", "historic")),
        [(p["start"], p["end"], p["lower"], p["upper"] or math.inf) for p in case["thresholds"]],
    )
    return fl.bulletin17c(record)


def test_the_bulletin_s_pueblo_example(reference, tmp_path, quick):
    page = written(bulletin_case(reference, "ex4_arkansas_river_pueblo"), tmp_path)
    assert "Warnings" not in page.texts
    assert not re.search("Gumbel|likelihood|GEV", page.prose)
    assert "station skew is 0.818" in page[""]
    assert page.tables["Perception thresholds"][1] == [
        "1165",
        "1858",
        "694",
        "150,000",
        "none",
        "0",
    ]
    assert ["1921", "80,000", "103,000", "gauged"] in page.tables["Peaks known only as an interval"]
    (lines,) = (c for c in quick[0].collections if c.get_label() == "perception thresholds")
    assert [line[0, 1] for line in lines.get_segments()] == [19_900, 20_000, 40_000, 150_000]


@pytest.mark.usefixtures("quick")
def test_the_bulletin_s_orestimba_example(reference, tmp_path):
    page = written(bulletin_case(reference, "ex2_orestimba_creek"), tmp_path, sections="outliers")
    assert "30 low outliers lie below 782" in page[""]
    assert "1,010 0.0058 no" in page["Low outliers"]  # the 38th, on which the count turns


def test_floods_and_peaks_under_the_low_outlier_threshold_are_marked(tmp_path, quick):
    fit = fl.bulletin17c(GOLOK)
    threshold, low = fit.low_outlier_threshold, fit.low_outliers
    page = written(fit, tmp_path, return_periods=[1.01, 1.1, 2], sections="all")
    floods = [row[2] for row in page.tables["Design floods, with 90% limits"][1:]]
    assert [cell[0] == "*" for cell in floods] == [number(cell) < threshold for cell in floods]
    assert floods[0][0] == "*"
    assert len(re.findall(r"\d \*", page["The peaks"])) == len(low) > 0
    rows = [row[:4] for row in page.tables["The low-outlier test"][1 : 1 + len(low)]]
    assert [(int(row[0]), row[3]) for row in rows] == [(year, "yes") for year in low["year"]]
    assert number(rows[0][2]) == pytest.approx(fit.p_values[0], abs=5e-5)
    for ax in quick[:2]:
        (line,) = (x for x in ax.lines if x.get_label().startswith("low-outlier threshold"))
        assert line.get_ydata()[0] == threshold
    assert "Other distributions" in page.texts


@pytest.mark.parametrize("weighting", ["inv", "hwn"])
@pytest.mark.parametrize("censored", [False, True])
def test_the_skew_s_weighting_can_be_checked_by_hand(tmp_path, weighting, censored):
    tested = "mgbt" if censored else None
    fit = fl.bulletin17c(GOLOK, -0.3, 0.14, weighting=weighting, low_outliers=tested)
    page = written(fit, tmp_path, sections="skew,sensitivity")
    station, regional, weighted = (
        [*map(number, filter(None, r[1:]))] for r in page.tables["Skews"][1:]
    )
    expected = [fit.station_skew, fit.station_skew_mse, -0.3, 0.14, fit.params["skew"]]
    assert [*station[:2], *regional[:2], weighted[0]] == pytest.approx(expected, abs=5e-5)
    text = page["Skew"].replace("\N{MULTIPLICATION SIGN}", "*").replace("\N{MINUS SIGN}", "-")
    sums = re.findall(r"(\d[-\d.()*/+ ]+) = (-?\d\.\d+)", text)
    assert len(sums) == 2 + censored
    assert [eval(left) for left, _ in sums] == pytest.approx([float(x) for _, x in sums], abs=3e-4)
    assert float(sums[-1][1]) == weighted[0]
    alone = fl.bulletin17c(GOLOK, low_outliers=tested).return_level(100)
    row = page.tables["The design flood under other choices"][2]
    assert (row[0], row[4]) == ("Station skew alone", figure(alone))


@pytest.mark.usefixtures("quick")
def test_a_region_s_report_has_its_floods_and_tests(tmp_path):
    sites = region()
    fit, test = sites.fit("gpa"), sites.test(200)
    with pytest.warns(fl.FitWarning, match="does not fit"):
        page = written(fit, tmp_path, replicates=200)
    assert f"100-year growth factor: {fit.growth.return_level(100):.2f}" in page[""]
    bounds = fit.accuracy([100], replicates=200).sites[["estimate", "lower", "upper"]]
    rows = page.tables["The 100-year flood at each site"][1:]
    assert [row[1:] for row in rows] == [[figure(q, 3) for q in own] for own in bounds.to_numpy()]
    assert [row[-1] for row in page.tables["The sites"][1:]] == [
        f"{d:.2f}" for d in sites.discordancy()
    ]
    values = [number(row[1]) for row in page.tables["Heterogeneity and goodness of fit"][1:]]
    assert values == pytest.approx([*test.H, test.Z["gpa"]], abs=0.005)


@pytest.mark.usefixtures("quick")
def test_a_pooling_group_s_report_is_about_its_own_site(tmp_path):
    records = gauges()
    places = pd.DataFrame({"area": np.arange(1.0, 10)}, [*records, "new"])
    fit = fl.Region.around("G3", records, places, station_years=150).fit()
    page = written(fit, tmp_path, replicates=100)
    assert f"100-year flood: {figure(fit.return_level(100).loc['G3', 100], 3)} cfs" in page[""]
    assert "Floods at each site" not in page.prose
    fit = fl.Region.around("new", records, places, station_years=150).fit()
    assert "new 100-year growth factor" in written(fit, tmp_path, replicates=100)[""]


@pytest.mark.usefixtures("quick")
def test_a_regional_tcev_has_a_report_without_bounds(tmp_path):
    sites = {f"S{i}": fl.TCEV(10, 10, 0.2, 40).rvs(60, seed=i) for i in range(12)}
    fit = fl.Region(sites).fit("tcev")
    rows = written(fit, tmp_path, replicates=50).tables["The 100-year flood at each site"]
    assert rows[1] == ["S0", figure(fit.sites["S0"].return_level(100), 3)]
    assert "not screened" in written(fl.fit_regional_tcev(sites), tmp_path)["Warnings"]


@pytest.mark.usefixtures("quick")
def test_one_peak_a_year_over_a_threshold_is_still_a_poisson_process(tmp_path):
    page = written(fl.fit(daily().peaks(events_per_year=1), "gpa"), tmp_path, sections="floods")
    assert page.tables["Design floods, with 90% limits"][1][:2] == ["2", "39.3%"]


@pytest.mark.usefixtures("quick")
def test_zero_flow_is_not_a_missing_year(tmp_path):
    flows = [f"{1980 + i},{'' if i == 4 else q * (i != 9)}" for i, q in enumerate(GOLOK.flow)]
    (tmp_path / "a.csv").write_text("\n".join(["year,flow", *flows]))
    page = written(fl.fit(fl.read(tmp_path / "a.csv")), tmp_path, sections="data,comparison")
    assert all(text in page["Data"] for text in ("1 of zero flow", "as not measured: 1984"))
    assert not re.search("no flow|without flow", page.prose)


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (
            "years from April (year_start=); all count (min_coverage=)",
            "years from April; all count",
        ),
        (
            "left out 1950; regulated=True, or --regulated, keeps them; 3 are left",
            "left out 1950; 3 are left",
        ),
        ("lp3 by ema exceeds 1.25e+06", "log-Pearson III by expected moments exceeds 1,250,000"),
        ("the flows are from 'gev (sheet=)'", "the flows are from 'gev (sheet=)'"),
        ("checked: rating=2019", "checked: rating=2019"),
    ],
)
def test_messages_lose_their_advice_to_programmers(message, words):
    assert plain(message) == words


def test_absurd_numbers_are_not_spelt_out(tmp_path):
    assert (parts.share(4e6), parts.rounded(3.11e43)) == ("over 1,000%", "over 10¹²")
    for k, shown in ((1e-9, False), (0.3, True)):
        page = written(fl.fit(GOLOK, "gev", "ml", fixed={"k": k}), tmp_path, sections="model")
        assert ("Upper bound" in page.prose) == shown


@pytest.mark.usefixtures("quick")
def test_the_command_in_the_page_makes_it_again(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{1977 + i},{flow + 25 * i}" for i, flow in enumerate(GOLOK.flow)]
    Path("my peaks.csv").write_text("\n".join(["year,flow", *rows]))
    options = ["-o", "a.html", "--dist", "gumbel", "--return-period", 75, "--level", 0.8]
    options += ["--name", "Mill & Weir", "--units", "cumecs"]
    code, out, err = command("report", "my peaks.csv", *options)
    assert (code, out, "warning: the record does not look stationary" in err) == (0, "", True)
    first = Path("a.html").read_text("utf-8")
    page = Page(Path("a.html"))
    assert "does not look stationary" in page["Warnings"]
    assert ("75-year flood" in page[""], "80% confidence" in page[""]) == (True, True)
    assert "75-year flood (cumecs)" in page["Sensitivity"]
    assert "<h1>Mill &amp; Weir</h1>" in first
    assert hashlib.sha256(Path("my peaks.csv").read_bytes()).hexdigest() in first
    Path("a.html").unlink()
    command(*shlex.split(html.unescape(re.search("<pre>floodlab (.*)</pre>", first)[1])))
    assert Path("a.html").read_text("utf-8") == first


def test_a_column_that_names_no_river_is_headed_by_its_file(command, tmp_path):
    for column, heading in (("flow", "rhine.csv: flow"), ("Mainz", "Mainz")):
        (tmp_path / "rhine.csv").write_text("\n".join([column, *map(str, GOLOK.flow)]))
        command("report", tmp_path / "rhine.csv", "-o", tmp_path / "a.html", "--sections", "model")
        assert f"<h1>{heading}</h1>" in Page(tmp_path / "a.html").source


@pytest.mark.usefixtures("quick")
def test_the_code_in_the_page_makes_it_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = written(fl.fit(historic()), tmp_path, return_periods=[10], interval="profile")
    assert page.tables["Perception thresholds"][1] == ["1877", "1976", "100", "900", "none", "2"]
    assert "98 are known only to lie below a threshold" in page["Data"]
    assert re.search(r"1890 1,000 \S+ H 7.*2009 < 150.*2010 > 700", page["The peaks"])
    assert "There is no L-moment ratio diagram" in page["Other distributions"]
    first = Path("report.html").read_text("utf-8")
    (link,) = (attributes for tag, attributes in page.tags if tag == "a")
    Path(link["download"]).write_bytes(base64.b64decode(link["href"].partition(",")[2]))
    Path("report.html").unlink()
    exec(html.unescape(re.search("<pre>(.*)</pre>", first, re.S)[1]))
    assert Path("report.html").read_text("utf-8") == first


@pytest.mark.usefixtures("quick")
def test_zeros_are_warned_of_unless_censored(tmp_path):
    with pytest.warns(fl.FitWarning, match=r"zero flow \(3\)"):
        page = written(fl.fit(with_zeros()), tmp_path, interval="none")
    assert "fitted as ordinary values" in page["Warnings"]
    assert "Lower limit" not in page["Design floods"]
    page = written(fl.fit(with_zeros(), censor=fl.Censor(below=200)), tmp_path)
    assert "Censored in the fit 3 peaks (flows below 200 censored)" in page["Data"]
    assert "Warnings" not in page.texts


@pytest.mark.usefixtures("quick")
def test_a_section_that_cannot_be_computed_says_why(tmp_path):
    page = written(fl.fit([-30, -25, -41, -33, -28, -36], "gumbel"), tmp_path)
    assert "could not be computed" in page["Other estimators"]
    assert "not a positive flow" in page["Warnings"]
    assert "fewer than 10" in page["Checks of the fit"]
    assert "Largest dropped" in page["Sensitivity"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "peaks.csv"], "overwrite the input"),
        (["-o", "nowhere/report.html"], "folder"),
        (["--return-period", "1"], "return period"),
        (["--level", "2"], "level"),
        (["--units", "m3/s"], "does not convert"),
        (["--interval", "guess"], "calibrated"),
    ],
)
def test_a_mistake_gives_one_line_and_no_page(command, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    Path("peaks.csv").write_text("\n".join(["flow (cfs)", *map(str, GOLOK.flow)]))
    code, out, err = command("report", "peaks.csv", *arguments)
    assert (code, out, os.listdir()) == (1, "", ["peaks.csv"])
    assert cause in err.splitlines()[-1]


@pytest.mark.usefixtures("quick")
def test_the_comparison_says_that_it_ignores_a_fixed_threshold(tmp_path):
    page = written(fl.fit(GOLOK.flow, "gpa", fixed={"loc": 80}), tmp_path, sections="comparison")
    assert "holds one parameter fixed" in page["Other distributions"]
