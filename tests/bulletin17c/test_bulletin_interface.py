"""What `bulletin17c` and its command take, leave out, refuse and give."""

import csv
import io
import json
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure

import floodlab as fl

pytestmark = pytest.mark.any_cpu
YEARS = np.arange(1961, 2001)
FLOWS = np.round(fl.LogPearsonIII(3, 0.25, 0.1).rvs(40, seed=3))
DRY = np.where(YEARS < 1964, 0, FLOWS)
INF = np.inf


def record(flows=FLOWS, codes=None, perception=None):
    marks = [(codes or {}).get(year, "") for year in YEARS]
    return fl.Record.from_intervals(flows, flows, YEARS, None, perception, codes=marks)


def without(*years):
    return np.where(np.isin(YEARS, years), np.nan, FLOWS)


def test_codes_leave_peaks_out_and_the_fit_says_which():
    codes = {1961: "3", 1962: "O", 1963: "2,6", 1964: "6", 1965: "C", 1966: "7", 1967: "1,2,9,Bm"}
    with pytest.warns(fl.FitWarning) as issued:
        fit = fl.bulletin17c(record(codes=codes))
    assert fit.params == fl.bulletin17c(without(*range(1961, 1967))).params
    assert [str(warning.message) for warning in issued] == fit.warnings
    said = [
        "1961, for a dam",
        "1962, for an opp",
        "1963-1964, for reg",
        "1965, for",
        "1966, as they",
    ]
    assert all(part in text for part, text in zip(said, fit.warnings, strict=True))
    assert fit.n == len(fit.record) == 34
    kept = fl.bulletin17c(record(codes=codes), regulated=True)
    assert kept.params == fl.bulletin17c(without(1961, 1962, 1966)).params
    assert "3 of 37 peaks are coded as affected by regulation" in kept.warnings[-1]


def test_less_and_greater_than_are_intervals_at_the_gauges_limits():
    fit = fl.bulletin17c(record(codes={1961: "4", 1962: "8"}))
    limits = [(1961, 2000, 0, INF), (1961, 1961, FLOWS[0], INF), (1962, 1962, 0, FLOWS[1])]
    spelled = fl.Record.from_intervals(
        [0, *FLOWS[1:]], [FLOWS[0], INF, *FLOWS[2:]], YEARS, perception=limits
    )
    assert fit.table().equals(fl.bulletin17c(spelled).table())
    assert fit.params != fl.bulletin17c(FLOWS).params


def test_a_year_that_loses_its_peak_is_missing_not_quiet():
    crest_gauge = [(1961, 2000, 100, INF)]
    fit = fl.bulletin17c(record(codes={1970: "3"}, perception=crest_gauge))
    assert fit.n == 39
    assert fl.bulletin17c(record(without(1970), perception=crest_gauge)).n == 40
    marked = fl.bulletin17c(record(perception=[*crest_gauge, (1970, 1970, INF, INF)]))
    assert marked.params == fit.params
    assert "1970, as the perception thresholds mark" in marked.warnings[0]


def test_gauged_years_need_no_threshold_of_their_own():
    history = (1900, 1960, 5000, INF)
    fit = fl.bulletin17c(record(perception=[history]))
    assert (fit.n, fit.warnings) == (101, [])
    partly = fl.bulletin17c(record(perception=[history, (1961, 1990, 0, INF)]))
    assert partly.table().equals(fit.table())
    assert "1991-2000 lie outside every perception threshold" in partly.warnings[0]


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (FLOWS[:5], {}, "too few peaks.*at least 6.*there are 5"),
        ([], {}, "too few peaks"),
        (record(codes=dict.fromkeys(YEARS, "6")), {}, "too few peaks.*regulated=True"),
        (FLOWS, {"low_outliers": np.sort(FLOWS)[-2]}, "too few peaks.*threshold"),
        ([*[0] * 30, 5, 6, 7], {}, "mostly zeros"),
        (np.where(YEARS < 1982, 0, FLOWS), {}, r"mostly zeros \(21 of 40"),
        (record(perception=[(1961, 1970, 0, INF), (1980, 2000, 0, INF)]), {}, "gap in 1971-1979"),
        (record(perception=[(1961, 2000, -1, INF)]), {}, "negative"),
        (record(perception=[(1950, 2000, 1e20, INF)]), {}, "write 0 for gauged years and inf"),
        (record(np.where(YEARS == 1970, -999, FLOWS)), {}, "1970 is negative"),
        ([*FLOWS, INF], {}, "index 40 is infinite"),
        (FLOWS * 1e14, {}, "change the units"),
        ([7] * 20, {}, "constant"),
        (fl.Record(FLOWS, np.minimum(YEARS, 1999)), {}, "several in 1999"),
        (FLOWS, {"regional_skew": 0.1}, "needs both"),
        (FLOWS, {"regional_skew_mse": 0.1}, "needs both"),
        (FLOWS, {"skew": "regional"}, "needs both"),
        (FLOWS, {"regional_skew": 0.1, "regional_skew_mse": 0}, "must be positive"),
        (FLOWS, {"regional_skew": np.nan, "regional_skew_mse": 0.1}, "regional skew"),
        (FLOWS, {"weighting": "erl"}, "inv"),
        (FLOWS, {"low_outliers": -3}, "positive flow"),
        (FLOWS, {"regulated": "no"}, "True or False"),
    ],
)
def test_unusable_input_is_named(data, options, cause):
    with pytest.raises(fl.DataError, match=cause):
        fl.bulletin17c(data, **options)


def test_mostly_zeros_can_be_analysed_on_request():
    fit = fl.bulletin17c(np.where(YEARS < 1982, 0, FLOWS), low_outliers="single")
    assert fit.n_low_outliers >= 21


def test_failure_to_converge_is_an_error():
    vague = fl.Record.from_intervals(FLOWS, FLOWS, YEARS, perception=[(-200_000, 1960, 1e5, INF)])
    with pytest.raises(fl.FitError, match="did not converge") as raised:
        fl.bulletin17c(vague)
    assert raised.value.status == fl.Status.NOT_CONVERGED


def test_limits_that_do_not_exist_are_nan_with_a_warning():
    flows = fl.LogPearsonIII(3, 0.4, 0).ppf(np.linspace(0.01, 0.99, 50))
    fit = fl.bulletin17c(flows, low_outliers=flows[40])
    with pytest.warns(fl.FitWarning, match="could not be found"):
        assert fit.interval(100)[["lower", "upper"]].isna().all(axis=None)


def test_interval_defaults_to_the_bulletins_and_passes_on_only_what_is_valid():
    fit = fl.bulletin17c(DRY)
    assert isinstance(fit, fl.Fit)
    frame = fit.interval([10, 100], 0.8)
    assert frame.attrs["method"] == "bulletin17c"
    assert frame.equals(fit.interval([10, 100], 0.8, "bulletin17c"))
    assert frame.equals(fit.table([0.1, 0.01], 0.8)[list(frame)])
    other = fit.interval([10, 100], 0.8, "bootstrap", replicates=199)
    assert other.attrs["method"] == "percentile"
    assert other["estimate"].equals(frame["estimate"])
    assert np.allclose(other[["lower", "upper"]], frame[["lower", "upper"]], rtol=0.35)
    with pytest.raises(fl.DataError, match="regional skew's error"):
        fl.bulletin17c(DRY, 0, 0.1).interval(100, method="bootstrap")
    with pytest.raises(fl.DataError, match="strictly between"):
        fit.table([0.5, 2])


def test_a_fit_is_shown_saved_and_pickled(tmp_path):
    data = record(DRY, {1970: "3", 1971: "4"}, [(1900, 1960, 5000, INF), (1961, 2000, 0, INF)])
    fit, path = fl.bulletin17c(data, -0.2, 0.3, weighting="hwn"), tmp_path / "fit.json"
    assert "weighted as in PeakFQ" in repr(fit)
    fit.save(path)
    for copy in (fl.Fit.load(path), pickle.loads(pickle.dumps(fit))):
        assert (type(copy), repr(copy)) == (fl.Bulletin17CFit, repr(fit))
        assert copy.table().equals(fit.table())
        assert copy.low_outliers.equals(fit.low_outliers)
    path.write_text(path.read_text().replace('"hwn"', '"inv"'))
    with pytest.warns(fl.FitWarning, match="does not give the saved parameters"):
        assert fl.Fit.load(path).params == fit.params


@pytest.mark.parametrize("threads", [1, 3])
def test_many_stations_equal_each_alone_and_a_bad_one_costs_only_itself(threads):
    records = {"wet": record(), "short": FLOWS[:4], "dry": DRY, "flat": [5] * 12, "new": FLOWS}
    skews = {"wet": 0.1, "short": 0, "dry": -0.3, "flat": 0}
    with pytest.warns(fl.FitWarning, match="short failed.*2 more"):
        fits = fl.bulletin17c_many(records, skews, 0.2, threads=threads)
    assert (list(fits), list(fits.errors)) == (["wet", "dry"], ["short", "flat", "new"])
    table = fits.interval([10, 100]).set_index("station")
    for name in fits:
        alone = fl.bulletin17c(records[name], skews[name], 0.2).interval([10, 100])
        assert table.loc[name].reset_index(drop=True).equals(alone)
    with pytest.raises(KeyError, match="too few peaks"):
        fits["short"]
    assert fl.bulletin17c_many({}).interval(100).empty


@pytest.fixture
def psf(tmp_path):
    """Writes a .psf for stations that all have the same peaks, one of them coded 3 and one 6."""

    def write(*blocks):
        codes = {1980: "3", 1981: "6"}
        cards = [
            f"3{f'0{i}':15}{year}0601{flow:7.0f}{codes.get(year, ''):12}\n"
            for i in range(len(blocks))
            for year, flow in zip(YEARS, DRY, strict=True)
        ]
        (tmp_path / "peaks.txt").write_text("".join(cards))
        text = "".join(f"Station 0{i}\n{block}\n" for i, block in enumerate(blocks))
        (tmp_path / "run.psf").write_text(f"I ASCI peaks.txt\n{text.replace(';', chr(10))}")
        return tmp_path / "run.psf"

    return write


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        ("SkewOpt Station;GenSkew 0.2;SkewSE 0.5;LOType MGBT;Analyze EMA;BegYear 1961", {}),
        ("GenSkew 0.2;SkewSE 0.5;WeightOpt HWN", {"weighting": "hwn"}),
        ("SkewOpt Generalized;GenSkew 0.2;SkewSE 0.5", {"skew": "regional"}),
        ("SkewOpt Station;LOType FIXED;LoThresh 700", {"low_outliers": 700}),
        ("SkewOpt Station;Urb/Reg Yes", {"regulated": True}),
    ],
)
def test_keywords_are_honoured(lines, options, psf, command):
    code, out, err = command("b17c", psf(f"{lines};O ConfInterval 0.8"), "--format", "json")
    assert (code, "honoured" in err) == (0, False)
    regional = () if "Station" in lines else (0.2, 0.25)
    fit, found = (
        fl.bulletin17c(record(DRY, {1980: "3", 1981: "6"}), *regional, **options),
        json.loads(out),
    )
    assert (found["params"], found["weighting"]) == (fit.params, fit.weighting)
    assert found["return_levels"] == fit.table(level=0.8).to_dict("records")
    assert "left out the peaks of 1980" in err


@pytest.mark.parametrize(
    "line",
    [
        "WeightOpt ERL",
        "Analyze B17B",
        "BegYear 1970",
        "HiThresh 900",
        "LoThresh 9",
        "O Export a.exp",
    ],
)
def test_other_keywords_draw_a_warning(line, psf, command):
    code, _, err = command("b17c", psf(f"LOType MGBT;{line}"))
    (warning,) = [text for text in err.splitlines() if "not honoured" in text]
    assert (code, warning[:8]) == (0, "warning:")
    assert line.split()[0].lower() in warning.lower()


def test_a_flow_that_the_psf_sets_replaces_a_dam_failure(psf, command):
    found = json.loads(command("b17c", psf("Interval 1980 500 900"), "--format", "json")[1])
    assert found["n"] == 39


def test_options_override_the_psf_and_a_bad_station_costs_only_itself(psf, command):
    path = psf(
        "LOType FIXED;LoThresh 700", "PCPT_Thresh 1961 1970 0 1E20;PCPT_Thresh 1975 2000 0 1E20"
    )
    options = ["--low-outliers", "800", "--return-periods", "100", "--format", "csv"]
    code, out, err = command("b17c", path, *options)
    good, bad = csv.DictReader(io.StringIO(out))
    assert (code, good["low_outlier_threshold"], good["aep"]) == (0, "800.0", "0.01")
    assert "gap in 1971-1974" in bad["error"]
    assert "01: not analysed" in err
    code, out, err = command("b17c", path, "--site", "01")
    assert (code, out) == (1, "")
    assert "error: the perception thresholds have a gap" in err


def test_the_command_prints_draws_and_reports(psf, command, tmp_path, monkeypatch):
    for name in ("image", "report_image"):
        monkeypatch.setattr(
            f"floodlab._show.images.{name}", lambda draw, *_: draw(Figure().subplots()) or b""
        )
    path = psf("GenSkew 0.2;SkewSE 0.5", "SkewOpt Station")
    code, out, _ = command("b17c", path, "--plot", tmp_path / "curve.svg")
    assert code == 0
    assert all(
        text in out for text in ["weighted by their mean", "Low outliers", "90% confidence limits"]
    )
    assert sorted(p.name for p in tmp_path.glob("*.svg")) == ["curve-00.svg", "curve-01.svg"]
    code, _, err = command("b17c", path, "--site", "00", "--report", tmp_path / "page.html")
    assert code == 0, err
    page = (tmp_path / "page.html").read_text()
    assert all(
        text in page for text in ["those of Bulletin 17C", "weighted inversely", "dam failure"]
    )
    assert "could not be computed" not in page
