import io
import itertools
import json
import math
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from sample_records import GOLOK, daily, historic, region, with_zeros
from scipy import stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu


@pytest.fixture
def ax():
    return Figure().subplots()


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


@pytest.mark.parametrize(("formula", "a"), [("weibull", 0), ("Cunnane", 0.4), (0.44, 0.44)])
def test_a_complete_record_has_the_usual_positions(formula, a):
    flows = np.random.default_rng(1).gamma(3, size=25)
    found = fl.Record(flows).plotting_positions(formula)
    expected = stats.mstats.plotting_positions(-flows, a, a)
    np.testing.assert_allclose(found["exceedance"], expected)
    np.testing.assert_allclose(found["return_period"], 1 / expected)


def test_positions_share_a_threshold_exceeded_in_2_of_20_years():
    flows = [900, 700, 100, 300, 200]
    record = fl.Record.from_intervals(
        flows, flows, [1905, 1916, 1917, 1918, 1919], None, [(1900, 1915, 500, math.inf)]
    )
    expected = [0.1 / 3, 0.2 / 3, 0.1 + 0.9 * 3 / 4, 0.1 + 0.9 / 4, 0.1 + 0.9 * 2 / 4]
    np.testing.assert_allclose(record.plotting_positions()["exceedance"], expected)


def test_positions_agree_with_peakfq(reference):
    station = json.loads((reference / "bulletin17c/ex4_arkansas_river_pueblo.json").read_text())
    peaks, periods = station["input"]["peaks"], station["input"]["thresholds"]
    record = fl.Record.from_intervals(
        *([peak[key] for peak in peaks] for key in ("lower", "upper", "year", "historic")),
        [(p["start"], p["end"], p["lower"], p["upper"] or math.inf) for p in periods],
    )
    found = record.plotting_positions().set_index("year")["exceedance"]
    (case,) = (e["plotting_positions"] for e in station["expected"] if "plotting_positions" in e)
    for year, chance in case["aep_by_year"].items():
        assert found[int(year)] == pytest.approx(chance, rel=1e-12)


@given(st.lists(st.tuples(st.integers(1, 12), st.booleans()), min_size=1), st.integers(0, 12))
def test_larger_flows_are_rarer_whatever_is_censored(peaks, threshold):
    flows, less = np.array(peaks).T
    record = fl.Record.from_intervals(
        flows * (1 - less), flows, 2 * np.arange(len(flows)), None, [(-5, 9, threshold, math.inf)]
    )
    table = record.plotting_positions()
    assert table["exceedance"].between(0, 1, inclusive="neither").all()
    exact = table[less == 0].sort_values("exceedance")
    assert exact["flow"].is_monotonic_decreasing
    assert exact["exceedance"].is_unique
    for row in table[less == 1].itertuples():
        assert (exact["exceedance"][exact["flow"] >= row.upper] < row.exceedance).all()


def test_peaks_that_fits_leave_out_have_no_position(ax):
    record = fl.Record.from_intervals([9, 0, 1, 2], [9, math.inf, 1, 2], historic=[1, 0, 0, 0])
    found = record.plotting_positions()["exceedance"]
    np.testing.assert_allclose(found, [math.nan, math.nan, 2 / 3, 1 / 3])
    assert lines(record.plot(ax))["left out of fits"].tolist() == [[1, 9], [2, 0]]


def test_the_curve_band_and_peaks_are_the_fit_s(ax):
    fit = fl.fit(GOLOK, "gumbel", "ml")
    assert fit.plot(ax, level=0.8, interval="delta") is ax
    periods, floods = lines(ax)["Gumbel by maximum likelihood"].T
    np.testing.assert_allclose(floods, fit.return_level(periods))
    assert periods[-1] >= 500
    assert lines(ax)["gauged peak"].max(axis=0) == pytest.approx([33, 815.9])
    (band,) = ax.collections
    corners = band.get_paths()[0].vertices
    limits = fit.interval(corners[:, 0].max(), 0.8, "delta")
    assert (band.get_label(), corners[:, 1].max()) == (
        "80% confidence limits",
        pytest.approx(limits["upper"][0]),
    )
    assert ax.get_ylabel() == "Peak flow (m³/s)"


@pytest.mark.parametrize(
    ("dist", "fixed", "scale"), [("gumbel", {}, "linear"), ("lp3", {"skew": 0}, "log")]
)
def test_the_paper_straightens_its_own_distribution(ax, dist, fixed, scale):
    fl.fit(GOLOK, dist, "ml", fixed=fixed).plot(ax, level=None)
    x, y = ax.transData.transform(ax.lines[0].get_xydata()).T
    assert np.corrcoef(x, y)[0, 1] == pytest.approx(1, abs=1e-12)
    assert (ax.get_yscale(), len(ax.collections)) == (scale, 0)


@pytest.mark.parametrize("draw", [fl.Fit.plot, fl.Fit.plot_qq, lambda f, ax: f.record.plot(ax)])
def test_each_kind_of_peak_has_its_own_mark(ax, draw):
    draw(fl.fit(historic()), ax)
    marks = [line for line in ax.lines if line.get_marker() != "None"]
    assert {line.get_label(): len(line.get_xdata()) for line in marks} == {
        "gauged peak": 32,
        "historic peak": 1,
        "historic, with its range": 1,
        "less than shown": 1,
        "more than shown": 1,
    }
    assert len({(line.get_marker(), line.get_markerfacecolor()) for line in marks}) == 5


def test_the_record_shows_its_threshold(ax):
    historic().plot(ax)
    (shade,) = (c for c in ax.collections if "perception" in c.get_label())
    assert shade.get_paths()[0].get_extents().extents.tolist() == [1876.5, 0, 1976.5, 900]


@pytest.mark.parametrize(
    ("censor", "hidden"),
    [
        (fl.Censor(smallest=3, largest=1), [0, 1, 2, 31]),
        (fl.Censor(below=np.sort(GOLOK.flow)[2]), [0, 1]),
    ],
)
def test_values_hidden_from_the_fit_are_hollow(ax, censor, hidden):
    fl.fit(GOLOK, censor=censor).plot(ax, level=None)
    assert sorted(lines(ax)["censored in the fit"][:, 1]) == np.sort(GOLOK.flow)[hidden].tolist()


def test_zeros_keep_their_ranks_and_stay_in_sight_on_a_log_axis(ax):
    fl.fit(with_zeros(), "loggumbel", censor=fl.Censor(below=200)).plot(ax)
    (zeros,) = (line for line in ax.lines if line.get_label() == "zero flow (3, off the scale)")
    np.testing.assert_allclose(np.sort(zeros.get_xdata()), 33 / np.array([32, 31, 30]))
    assert zeros.get_transform().transform(zeros.get_xydata())[:, 1] == pytest.approx(ax.bbox.y0)
    assert ax.get_ylim()[0] > 100


def test_an_unbounded_band_runs_off_the_figure(ax, monkeypatch):
    fit = fl.fit(GOLOK)
    limits = fit._limits
    monkeypatch.setattr(fit, "_limits", lambda *given: limits(*given).assign(upper=math.inf))
    (band,) = fit.plot(ax).collections
    assert "unbounded" in band.get_label()
    assert band.get_paths()[0].get_extents().y1 > ax.get_ylim()[1] > 900


def test_a_second_fit_adds_only_its_curve(ax):
    for dist in ("gev", "loggumbel"):
        fl.fit(GOLOK, dist).plot(ax, level=None)
    assert list(lines(ax)) == ["GEV by L-moments", "gauged peak", "log-Gumbel by L-moments"]
    assert ax.get_yscale() == "linear"


def in_sight(ax):
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    x, y = np.vstack(list(lines(ax).values())).T
    x, y = x[y >= 0], y[y >= 0]  # the axis does not follow a curve below zero
    return bool(((left <= x) & (x <= right) & (bottom <= y) & (y <= top)).all())


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("dist", ["gev", "lp3"])
def test_overlaid_records_have_their_own_points_and_none_is_clipped(ax, dist, order):
    records = {"small": GOLOK.flow[:12] / 50, "_large $": np.tile(GOLOK.flow, 30)}
    for label, flows in list(records.items())[::order]:
        fl.fit(flows, dist).plot(ax, level=None, label=label, max_return_period=len(flows))
    small, large = sorted(
        (x for x in ax.lines if x.get_marker() == "o"), key=lambda x: len(x.get_xdata())
    )
    assert [sorted(x.get_ydata()) for x in (small, large)] == [*map(sorted, records.values())]
    curves = {x.get_label(): x.get_color() for x in ax.lines if x.get_marker() == "None"}
    assert curves == {"small": small.get_color(), r" _large \$": large.get_color()}
    assert small.get_color() != large.get_color()
    assert len(ax.get_legend().get_texts()) == 4
    assert in_sight(ax)


def test_curves_without_labels_are_told_apart(ax):
    for data in (GOLOK, with_zeros(), GOLOK.flow[:20], GOLOK.flow[10:]):
        fl.fit(data).plot(ax, level=None)
    names = ["Golok River", "Dry Creek", "GEV by L-moments (1)", "GEV by L-moments (2)"]
    assert (list(lines(ax))[::2], ax.get_title()) == (names, "")
    with pytest.warns(fl.FitWarning, match="different units"):
        fl.fit(GOLOK).plot(ax, level=None)
    ax.clear()
    assert list(lines(fl.fit(GOLOK).plot(ax, level=None))) == ["GEV by L-moments", "gauged peak"]


def test_every_kind_of_curve_takes_a_label_and_shares_the_paper(ax):
    series = daily()
    results = {
        "annual": fl.fit(series.maxima()),
        "peaks": fl.fit(series.peaks(events_per_year=3), "gpa"),
        "both": fl.combine({"a": fl.fit(GOLOK), "b": fl.fit(GOLOK.flow / 2)}),
        "growth": region().fit(),
        "volumes, 3-day": fl.volumes(series, [3]),
    }
    for label, result in results.items():
        result.plot(ax, label=label.partition(",")[0])
    assert set(results) <= {text.get_text() for text in ax.get_legend().get_texts()}
    assert (ax.get_xlim()[0] < 0.4, ax.get_ylim()[0] < 1, ax.get_ylim()[1] > 900) == (True,) * 3
    assert "mine" in lines(fl.posterior(GOLOK, "gumbel").plot(Figure().subplots(), label="mine"))
    assert fl.fit(GOLOK).plot_qq(Figure().subplots(), label="mine").get_title() == "mine"


def test_peaks_over_a_threshold_are_placed_by_their_rate(ax):
    fit = fl.fit(GOLOK.flow, "gpa", fixed={"loc": 80})
    curve, peaks = lines(fit.plot(ax, events_per_year=4, level=None)).values()
    np.testing.assert_allclose(curve[:, 1], fit.return_level(curve[:, 0], 4))
    assert peaks[:, 0].max() == pytest.approx(33 / 4)


def test_the_qq_plot_pairs_quantiles_with_peaks(ax):
    fit = fl.fit(GOLOK)
    fitted, observed = np.sort(lines(fit.plot_qq(ax))["gauged peak"], axis=0).T
    np.testing.assert_allclose(fitted, fit.dist.ppf(np.arange(1, 33) / 33))
    assert observed.tolist() == sorted(GOLOK.flow)


def test_a_name_is_not_read_as_mathematics_and_cannot_break_a_file(ax):
    file = io.BytesIO()
    fl.Record([1, 2], name="$\\nonsense{$\x01<", units="$^$").plot(ax)
    ax.figure.savefig(file, format="svg")
    assert "nonsense" in ax.get_title()
    assert ElementTree.fromstring(file.getvalue()).tag.endswith("svg")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"paper": "tissue"}, "gumbel"),
        ({"plotting_position": "landwehr"}, "weibull"),
        ({"plotting_position": 1}, "between 0 and 0.5"),
        ({"max_return_period": 1}, "return period"),
        ({"level": 90}, "level"),
    ],
)
def test_bad_settings_are_named(ax, arguments, cause):
    with pytest.raises(fl.DataError, match=cause):
        fl.fit(GOLOK).plot(ax, **arguments)


@pytest.mark.parametrize("longest", [100, 1e4, 1e6])
@pytest.mark.parametrize("paper", ["gumbel", "normal"])
def test_tick_labels_do_not_collide(paper, longest):
    ax = Figure(figsize=(7, 4.5), layout="constrained").subplots()
    fl.fit(GOLOK).plot(ax, level=None, paper=paper, max_return_period=longest)
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert all(left.x1 < right.x0 for left, right in itertools.pairwise(boxes))
    assert "100\n1%" in [label.get_text() for label in ax.get_xticklabels()]
