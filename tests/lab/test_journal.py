"""Figures, LaTeX, the command's part in them, and the example that makes both."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu
GEV = fl.GEV(100, 30, -0.1)
AWKWARD = r"[a]_b & 5% $x^2$ #{~} \input <ξ|"
QUICK = {"return_periods": [10, 100], "replicates": 200, "seed": 1}


@pytest.fixture(scope="module")
def study():
    rivals = {
        AWKWARD: fl.Estimator("gev"),
        "patchy": lambda x: {"T100": np.where(x[:, 0] > 100, 2 * x.mean(axis=1), np.nan)},
        "EV1": fl.Estimator("gumbel"),
    }
    return fl.simulate({AWKWARD: GEV, "*b": fl.Gumbel(100, 30)}, [20, 40, 80], rivals, **QUICK)


def test_panels_draw_each_estimator_alike_with_its_band(study):
    figure = study.plot_panels("rmse", figure=Figure())
    figure.canvas.draw()
    assert [ax.get_title("left") for ax in figure.axes[1::2]] == [
        "(b) parent *b, T10",
        "(d) parent *b, T100",
    ]
    colours = [
        {line.get_label(): line.get_color() for line in ax.lines if line.get_marker() != "x"}
        for ax in figure.axes
    ]
    assert ("patchy" in colours[0], len(set(colours[3].values()))) == (False, 3)
    assert all(own.items() <= colours[3].items() for own in colours)
    rows = study.table.query("parent == '*b' and target == 'T100' and estimator == 'EV1'")
    last = figure.axes[3]
    assert_array_equal(last.lines[-1].get_xydata(), rows[["n", "rmse"]])
    x, y = last.collections[-1].get_paths()[0].vertices.T
    assert_allclose([np.ptp(y[x == n]) for n in rows.n], 4 * rows.rmse_mcse)
    assert sum(line.get_marker() == "x" for line in last.lines) == 1
    assert "samples failed" in figure.legends[0].get_texts()[-1].get_text()


def test_many_lines_keep_distinct_colours():
    rivals = {f"{k:.2f}": fl.Estimator("gev", fixed={"k": k}) for k in np.linspace(-0.3, 0.3, 14)}
    study = fl.simulate(GEV, [20, 40], rivals, **QUICK | {"return_periods": 100})
    for ax in (study.plot_panels(figure=Figure()).axes[0], study.plot(ax=Figure().subplots())):
        assert len({to_hex(line.get_color()) for line in ax.lines}) == 14


def test_a_table_holds_the_measures_with_their_labels_escaped(study):
    text = study.to_latex(["bias", "exceedance_rate"], target="T100", digits=6, caption="5% & more")
    assert (
        r"{[}a{]}\_b \& 5\% \$x\textasciicircum{}2\$ \#\{\textasciitilde{}\} "
        r"\textbackslash{}input \textless{}$\xi$\textbar{} & patchy & EV1 \\"
    ) in text
    assert r"\caption{5\% \& more}" in text
    cells = np.array(re.findall(r"\$(-?[\d.]+)\\ \(([\d.]+)\)\$", text), float)
    rows = study.measures.query("target == 'T100'")
    expected = np.vstack([rows[[m, f"{m}_mcse"]] for m in ("bias", "exceedance_rate")])
    assert (abs(cells - expected) < 0.051 * expected[:, 1:]).all()
    assert text.count(r"\textsuperscript{\dag}") == 2 * 2 * 3


@pytest.mark.parametrize(
    ("scale", "cell"),
    [
        (1, "$12300$"),
        (1e-4, "$1.23$"),
        (1e6, r"$1.23\times10^{10}$"),
        (1e-12, r"$1.23\times10^{-8}$"),
    ],
)
def test_numbers_keep_their_figures_at_any_scale(scale, cell):
    parent = fl.Gumbel(0, scale)
    study = fl.simulate(parent, 2, lambda x: {"loc": np.full(len(x), 12345 * scale)}, replicates=4)
    assert cell in study.to_latex("bias", errors=False)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_accepts_the_table(study, tmp_path):
    study.to_latex(["rmse", "bias"], tmp_path / "table.tex", caption=AWKWARD, label="tab:a_1")
    by_size = study.to_latex(columns="n", target="T10")
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}"
    (tmp_path / "paper.tex").write_text(start + by_size + r"\end{document}", "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == 0


DESIGN = """
n = [20]
return_periods = [10]
replicates = 12
seed = 1

[parents.mixed]
mixture = [
    { dist = "gev", loc = 100, scale = 30, k = -0.1, weight = 0.9 },
    { scipy = "lognorm", args = [0.4], kwds = { scale = 200 }, weight = 0.1 },
]
trend = { factor = 0.004, at = 10 }
observed = { rating_error = { above = 150, log_sd = 0.2 }, historic = [30, 0.9] }

[parents.real]
record = "peaks.csv"

[estimators.ML]
dist = "gev"
method = "ml"

[estimators.median]
dist = "gev"
method = "bayes"
level = "return_level"
priors = { k = { beta = [6, 9], bounds = [-0.5, 0.5] } }
"""


@pytest.mark.slow
def test_a_study_file_does_what_python_does(command, tmp_path):
    flows = np.round(GEV.rvs(40, seed=1), 1)
    (tmp_path / "peaks.csv").write_text(
        "year,flow\n" + "".join(f"{1980 + i},{x}\n" for i, x in enumerate(flows))
    )
    design, saved = tmp_path / "study.toml", tmp_path / "study.json"
    design.write_text(DESIGN)
    assert command("simulate", design, "-o", saved)[0] == 0
    design.write_text(
        DESIGN.replace("[20]", "[20, 30]") + '[estimators.rivers]\nmethod = "predict"'
    )
    outputs = "--plot", tmp_path / "figure.svg", "--latex", tmp_path / "table.tex", "-o", saved
    asked = "--measure", "quantile_loss", "--compare", "rivers", "ML", "--format", "csv"
    code, out, err = command("simulate", design, "--extend", saved, *outputs, *asked)
    assert code == 0, err

    mixed = fl.Mixture([GEV, stats.lognorm(0.4, scale=200)], [0.9, 0.1])
    observed = {"rating_error": fl.RatingError(150, 0.2), "historic": (30, 0.9)}
    parents = {"mixed": fl.Observed(fl.Trend(mixed, factor=0.004, at=10), **observed)}
    priors = {"k": fl.Prior.beta(6, 9, (-0.5, 0.5))}
    rivals = {
        "ML": fl.Estimator("gev", "ml"),
        "median": lambda x: fl.posterior_many(x, "gev", priors).return_level(10),
        "rivers": fl.predict,
    }
    parents["real"] = fl.Resampled(flows)
    study = fl.simulate(parents, [20, 30], rivals, return_periods=10, replicates=12, seed=1)
    assert_frame_equal(fl.Study.load(saved).measures, study.measures, rtol=1e-9)
    printed = [float(row["rmse_difference"]) for row in csv.DictReader(out.splitlines())]
    assert_allclose(printed, study.compare("rivers", "ML").rmse_difference)
    assert (tmp_path / "table.tex").read_text() == study.to_latex("quantile_loss")
    assert "(b) parent real" in (tmp_path / "figure.svg").read_text()
    assert "minimax_rank" in command("simulate", design, "--extend", saved, "--rankings")[1]
    assert "has other seed" in command("simulate", design, "--extend", saved, "--seed", "2")[2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("weight = 0.1", "weight = 0.2", "parents.mixed: a mixture's weights"),
        (", weight = 0.1", "", "a weight must be"),
        ('"lognorm"', '"describe"', "mixture[1]: scipy.stats has no continuous distribution"),
        ("args = [0.4], ", "", "do not suit lognorm"),
        ("factor", "slope", "trend: unknown key: 'slope'"),
        ("above = 150, ", "", "observed: rating_error: the key above is missing"),
        ("beta = [6, 9]", "beta = 6", "priors.k: a beta prior has 2 numbers"),
        ('"peaks.csv"', '"absent.csv"', "absent.csv"),
        ('dist = "gev"\nmethod = "ml"', 'function = "mine"', "mine is not stored in files"),
    ],
)
def test_a_study_file_s_errors_name_the_key(command, tmp_path, old, new, message):
    (tmp_path / "peaks.csv").write_text("year,flow\n2001,5\n2002,8\n2003,4\n")
    (tmp_path / "study.toml").write_text(DESIGN.replace(old, new))
    code, out, err = command("simulate", tmp_path / "study.toml")
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert message in err


@pytest.mark.slow
def test_the_example_makes_its_figure_and_table_on_a_dask_cluster(tmp_path):
    script = Path(__file__).parents[2] / "examples/new_estimator.py"
    settings = os.environ | {"MPLBACKEND": "agg", "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, script, "400"],
        cwd=tmp_path,
        env=settings,
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "errors.pdf").read_bytes().startswith(b"%PDF")
    assert r"5\% storms & 15 & $0.3" in (tmp_path / "errors.tex").read_text()
    gains = fl.Study.load(tmp_path / "study.json").compare("shrunk", "GEV").query("n == 15")
    assert (gains.rmse_difference < -5 * gains.rmse_difference_mcse).tolist() == [True, True]
