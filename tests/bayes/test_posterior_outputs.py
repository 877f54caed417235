"""A posterior's page, figures, report, file and command."""

import base64
import csv
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import floodlab as fl

pytestmark = pytest.mark.any_cpu
SAMPLE = Path(__file__).parent / "data/posterior-v1.json"
NAME = "<script>alert(1)</script> $x^$"
PRIORS = {"k": fl.Prior.normal(-0.1, 0.15, (-1, None)), "T500": fl.Prior.lognormal(1500, 0.3)}


@pytest.fixture(scope="module")
def post():
    flows = [1400, *fl.GEV(300, 100, -0.1).rvs(30, seed=2).round()]
    years, historic = [1900, *range(1990, 2020)], [True] + [False] * 30
    record = fl.Record.from_intervals(
        flows, flows, years, historic, [(1880, 1989, 900, np.inf)], name=NAME, units="m3/s"
    )
    return fl.posterior(record, "gev", PRIORS, fl.Censor(below=220), fl.RatingError(600, 0.2))


def test_the_page_shows_priors_and_both_floods(post):
    text = repr(post)
    for words in ("normal(-0.1, 0.15, bounds=(-1, None))", "prior on T500", "rating_factor"):
        assert words in text
    assert f"{post.predictive_level(10):.1f}" in text.splitlines()[-1]
    assert "<script>" not in post._repr_html_()


def test_a_saved_posterior_comes_back(post, tmp_path):
    post.save(tmp_path / "post.json")
    for path in (tmp_path / "post.json", SAMPLE):
        loaded = fl.Posterior.load(path)
        assert (loaded.priors, loaded.censor, loaded.rating_error) == (
            PRIORS,
            post.censor,
            post.rating_error,
        )
        assert (loaded.record.name, loaded.n, loaded.warnings) == (NAME, 140, post.warnings)
        assert loaded.predictive_level(100) == post.predictive_level(100)


def test_an_edited_or_damaged_file_is_noticed(tmp_path):
    document, path = json.loads(SAMPLE.read_text()), tmp_path / "post.json"
    document["model"]["priors"]["T500"]["parameters"][0] = 2500
    path.write_text(json.dumps(document))
    with pytest.warns(fl.FitWarning, match="does not give the saved floods"):
        fl.Posterior.load(path)
    document["model"]["priors"]["k"]["kind"] = "cauchy"
    path.write_text(json.dumps(document))
    with pytest.raises(fl.DataError, match=r"is damaged: .*cauchy"):
        fl.Posterior.load(path)
    with pytest.raises(fl.DataError, match="not a floodlab fit"):
        fl.Fit.load(SAMPLE)


def test_the_figure_draws_the_posterior_s_own_curves():
    post = fl.posterior(fl.example(), "gev")
    lines = {line.get_label(): line.get_data() for line in post.plot(Figure().subplots()).lines}
    for label, floods in {
        "GEV posterior, median": post.return_level,
        "predictive": post.predictive_level,
    }.items():
        periods, drawn = lines[label]
        assert drawn[-5:] == pytest.approx(floods(periods[-5:]))
    fit = fl.fit(fl.example(), "gev", "ml")
    ax = fit.plot(Figure().subplots(), level=None, predictive=True)
    periods, drawn = next(line.get_data() for line in ax.lines if line.get_label() == "predictive")
    assert drawn[-1] == fit.predictive_level(periods[-1])


def test_priors_are_drawn_beside_posteriors():
    post = fl.posterior(fl.example(), "gev", {"T500": fl.Prior.lognormal(1200, 0.3)})
    axes = post.plot_priors(Figure().subplots(2, 2))
    assert [ax.get_xlabel().split()[0] for ax in axes] == ["loc", "scale", "k", "T500"]
    for ax in axes[2:]:
        for line in ax.lines:
            x, density = line.get_data()
            assert np.trapezoid(density, x) == pytest.approx(1, abs=0.03), line.get_label()


@pytest.mark.slow
def test_the_report_holds_the_floods_and_the_posterior(tmp_path):
    record = fl.example()
    record.name = NAME
    post = fl.posterior(record, "gev", {"k": PRIORS["k"]})
    post.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<script>" not in page
    assert "could not be computed" not in page
    assert re.search(rf"Predictive flood: {post.predictive_level(100):,.0f}"[:-1], page)
    for words in ("credible limits", "GEV, default priors", "Risk over a design life"):
        assert words in page
    saved = re.search(r'href="data:application/json;base64,(.*?)"', page)[1]
    (tmp_path / "post.json").write_bytes(base64.b64decode(saved))
    assert fl.Posterior.load(tmp_path / "post.json").waic == post.waic


def test_the_command_gives_python_s_numbers(command, tmp_path):
    options = ["--method", "bayes", "--prior", "k=beta(6, 9, bounds=(-0.5, 0.5))"]
    options += ["--prior", "T500=lognormal:1200,0.3", "--rating-error", "600,0.2"]
    options += ["--return-periods", "100", "--save", tmp_path / "post.json"]
    code, out, err = command("fit", "example:golok", *options, "--format", "json")
    assert code == 0, err
    priors = {"k": fl.Prior.beta(6, 9, (-0.5, 0.5)), "T500": fl.Prior.lognormal(1200, 0.3)}
    post = fl.posterior(fl.example(), "gev", priors, rating_error=fl.RatingError(600, 0.2))
    expected = post.table(100).drop(columns="numerical_error").to_dict("records")
    assert json.loads(out)["return_levels"] == expected
    assert fl.Posterior.load(tmp_path / "post.json").priors == priors


@pytest.mark.parametrize("line", ["fit", "fit --method bayes", "b17c"])
def test_tables_show_the_predictive_flood_and_csv_only_if_asked(command, line):
    name, *options = line.split()
    arguments = [name, "example:golok", *options, "--return-periods", "100"]
    assert re.search(r"estimate +predictive +lower", command(*arguments)[1])
    assert "predictive" not in command(*arguments, "--no-predictive")[1]
    plain = command(*arguments, "--format", "csv")[1]
    assert "predictive" not in plain
    (row,) = csv.DictReader(io.StringIO(command(*arguments, "--format", "csv", "--predictive")[1]))
    make = fl.bulletin17c if name == "b17c" else fl.posterior if options else fl.fit
    assert float(row["predictive"]) == make(fl.example()).predictive_level(100)


def test_many_sites_each_get_a_posterior(command, tmp_path):
    flows = fl.GEV(300, 100, -0.1).rvs(20, seed=1)
    rows = [f"{1990 + i},{flow:.1f},50" for i, flow in enumerate(flows)]
    (tmp_path / "sites.csv").write_text("\n".join(["year,a,b", *rows]))
    code, out, err = command(
        "fit", tmp_path / "sites.csv", "--method", "bayes", "--format", "csv", "--predictive"
    )
    good, bad = csv.DictReader(io.StringIO(out))
    assert (code, "1 of 2 sites" in err, "improper" in bad["error"]) == (0, True, True)
    assert float(good["T100_predictive"]) == fl.posterior(flows.round(1)).predictive_level(100)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--prior k=normal:0,1", "need --method bayes"),
        ("--method bayes --prior k=normal:0", "normal(MEAN,SD[,LOW,HIGH])"),
        ("--method bayes --prior k=gauss:0,1", "unknown kind of prior"),
        ("--method bayes --prior normal:0,1", "NAME=PRIOR"),
        ("--method bayes --rating-error 500", "ABOVE,LOG_SD"),
        ("--method bayes --interval bca", "its own limits"),
        ("--method bayes --option ddof=1", "unknown option for bayes"),
    ],
)
def test_the_command_names_a_bad_option(command, options, cause):
    code, _, err = command("fit", "example:golok", *options.split())
    assert code != 0
    assert cause in err
