"""Record extension by MOVE.1 and MOVE.3."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import floodlab as fl
from floodlab._regional.extension import extension

pytestmark = pytest.mark.any_cpu
YEARS = np.arange(1941, 2021)


def pair(r=0.92, n=20, seed=1):
    x, noise = np.random.default_rng(seed).standard_normal((2, len(YEARS)))
    y = 10 ** (2 + 0.3 * (r * x + np.sqrt(1 - r * r) * noise))
    short = fl.Record(y[-n:], YEARS[-n:], name="Alder", units="m3/s")
    return short, fl.Record(10 ** (4 + 0.2 * x), YEARS, name="Birch")


def test_the_reference_cases(reference):
    cases = json.loads((reference / "extensions/estimators.json").read_text())["move"]
    assert len(cases) == 2
    for case in cases:
        short, index = (fl.Record(case[k]["flow"], case[k]["year"]) for k in ("short", "index"))
        one, three = (extension(short, index, method) for method in ("move1", "move3"))
        for found, known in ((one.record, case["move1"]), (three.record, case["move3"])):
            last = slice(-len(known["years"]), None)
            assert found.years[found.added][last].tolist() == known["years"]
            assert found.flow[found.added][last] == pytest.approx(known["flows"], rel=1e-6)
        known, logs = case["move3"], np.log10(three.record.flow)
        assert (one.record.added.sum(), three.record.added.sum()) == (case["n2"], known["ne"])
        assert one.record.effective_years == len(three.record) == case["n1"] + known["ne"]
        pairs = [
            (one.correlation, case["r"]),
            (one.line.slope, case["move1"]["slope"]),
            (one.line.level - one.line.slope * one.line.centre, case["move1"]["intercept"]),
            (logs.mean(), known["mean"]),
            (logs.var(ddof=1), known["variance"]),
            (three.effective_years_mean, known["effective_years_mean"]),
            (three.effective_years_variance, known["effective_years_variance"]),
            *zip(three.line, (known["a"], known["b"], known["x_mean"], known["ne"]), strict=True),
        ]
        np.testing.assert_allclose(*np.transpose(pairs), rtol=1e-6)


@pytest.mark.slow
def test_move3_is_unbiased_and_worth_the_years_that_it_claims():
    records = [fl.extend(*pair(0.95, 30, seed)) for seed in range(1000)]
    logs = [np.log10(record.flow) for record in records]
    means, variances = np.transpose([(x.mean(), x.var(ddof=1)) for x in logs])
    for found, truth in ((means, 2), (variances, 0.09)):
        assert abs(found.mean() - truth) < 3 * found.std() / np.sqrt(1000)
    # The variance of n normal values has a variance of 2 sigma^4/(n - 1), known here to 5%.
    claimed = np.mean([record.effective_years for record in records])
    assert claimed > 50
    assert 1 + 2 * 0.09**2 / variances.var() == pytest.approx(claimed, rel=0.15)


@pytest.mark.parametrize("method", ["move1", "MOVE.3"])
def test_an_exact_power_law_is_recovered(method):
    index = pd.Series(pair()[1].flow, YEARS)
    truth = 0.02 * index**1.3
    longer = fl.extend(truth.loc[1970:1989], index, method)
    assert longer.years[longer.added].tolist() == [*range(1941, 1970), *range(1990, 2021)]
    np.testing.assert_allclose(longer.flow, truth, rtol=1e-7)


def test_what_is_known_of_other_years_is_kept():
    short, index = pair()
    flows, years = [900, *short.flow], [1995, *short.years]
    thresholds = [(1990, 1997, 800, np.inf), (1998, 2000, np.inf, np.inf)]
    known = fl.Record.from_intervals(flows, flows, years, np.equal(years, 1995), thresholds)
    longer = fl.extend(known, index, "move1")
    assert longer.years[longer.added].tolist() == [*range(1941, 1990), 1998, 1999, 2000]
    assert longer.flow[longer.historic].tolist() == [900]
    assert fl.fit(longer).n == fl.bulletin17c(longer).n == 80


def test_the_marks_reach_warnings_figures_and_saved_fits(tmp_path):
    short, index = pair()
    longer = fl.extend(short, index, "move1")
    assert not short.added.any()
    assert 20 == short.effective_years < longer.effective_years < 80
    text = f"60 of the 80 peaks were not gauged.*at most about {longer.effective_years} years"
    for analyse in (fl.bulletin17c, fl.fit):
        with pytest.warns(fl.FitWarning, match=text):
            fit = analyse(longer)
        fit.save(tmp_path / "fit.json")
        loaded = fl.Fit.load(tmp_path / "fit.json")
        assert loaded.record.added.tolist() == [True] * 60 + [False] * 20
        assert loaded.record.effective_years == longer.effective_years
    for draw in (longer.plot, loaded.plot_qq, lambda ax: loaded.plot(ax, level=None)):
        drawn = {line.get_label(): line.get_ydata() for line in draw(Figure().subplots()).lines}
        np.testing.assert_array_equal(drawn["estimated, not gauged"], longer.flow[:60])
        np.testing.assert_array_equal(drawn["gauged peak"], short.flow)


@pytest.mark.slow
def test_the_report_marks_the_added_years(tmp_path):
    longer = fl.extend(*pair())
    fl.fit(longer, "gumbel").report(tmp_path / "report.html", interval="none")
    page, added = (tmp_path / "report.html").read_text("utf-8"), longer.added.sum()
    assert f"{added} estimated from another gauge" in page
    assert f"effective length is {len(longer)} years" in page
    assert page.count(f"MOVE3_{added}") == added


def test_a_weak_correlation_warns():
    with pytest.warns(fl.FitWarning, match="correlation of the log flows is only 0.7"):
        fl.extend(*pair(0.78, 40, seed=4), "move1")


def test_what_cannot_be_extended_is_refused():
    short, index = pair()
    zero = fl.Record(np.where(short.years == 2010, 0, short.flow), short.years)
    for arguments, message in [
        (pair(n=9), "9 gauged years in common"),
        (pair(r=0.1), "next to nothing"),
        ((index, short), "swapped"),
        ((zero, index), "zero or negative in 2010"),
        ((short.flow, index), "short record: the years are needed"),
        ((short, fl.Record([1, 2], [2000, 2000])), "index record: .*more than one peak in 2000"),
        ((fl.Record([5] * 20, short.years), index), "constant"),
        ((fl.extend(short, index), index), "extended already"),
        ((short, index, "move2"), "unknown method"),
    ]:
        with pytest.raises(fl.DataError, match=message):
            fl.extend(*arguments)


def test_a_negative_squared_slope_is_refused():
    """The other index years are all alike and high, so their mean takes up all the variance."""
    short, index = pair()
    flows = np.where(YEARS < 2001, 3e4 + YEARS, index.flow)
    with pytest.raises(fl.DataError, match=r"MOVE\.3 has no solution"):
        fl.extend(short, fl.Record(flows, YEARS))


def test_the_command_writes_a_file_that_keeps_the_marks(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    short, index = pair()
    table = pd.DataFrame({r.name: pd.Series(r.flow, r.years) for r in (short, index)})
    table.to_csv("both.csv", index_label="year")
    sites = "both.csv", "--site", "Alder", "--index-site", "Birch"
    assert command("extend", *sites, "--save", "long.csv", "--plot", "long.svg")[:2] == (0, "")
    read, expected = fl.read("long.csv"), fl.extend(short, index)
    np.testing.assert_allclose(read.flow, expected.flow, rtol=1e-12)
    assert (read.name, read.codes) == ("Alder", expected.codes)
    code, _, err = command("fit", "long.csv", "--interval", "none")
    assert (code, "were not gauged" in err, "unknown code" in err) == (0, True, False)
    document = json.loads(command("extend", *sites, "--method", "move1", "--format", "json")[1])
    assert sum(peak["added"] for peak in document["peaks"]) == 60
    columns = command("extend", "both.csv", "--column", "Alder", "--index-column", "Birch")[1]
    assert columns == (tmp_path / "long.csv").read_text()
    assert "overwrite the input" in command("extend", *sites, "--save", "both.csv")[2]
    assert "--index-site" in command("extend", "both.csv", "both.csv", "--site", "Alder")[2]
