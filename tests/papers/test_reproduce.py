"""The reproduce command, on a quick run of every paper."""

import contextlib
import io
import json
import re

import pandas as pd
import pytest

from floodlab._cli import main

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("papers") / "new"
    with contextlib.redirect_stdout(io.StringIO()), pytest.raises(SystemExit, match="0"):
        main(["reproduce", "--quick", "--out", str(path)])
    return path


def table(folder, paper, *numbers):
    return pd.concat([pd.read_csv(folder / paper / f"table-{number}.csv") for number in numbers])


@pytest.mark.parametrize(
    ("paper", "sets"),
    [
        ("strupczewski", ["Table 3"]),
        ("zakaria", ["Table 1"]),
        ("phien", ["Table 1", "Table 2", "Table 3, PWM"]),
        ("arora", ["Table 5.1", "Table 5.2"]),
        ("arora", ["Tables 5.4 to 5.18"]),
        ("arora", ["Tables 6.1 and 6.2"]),
    ],
)
def test_the_sound_tables_agree(folder, paper, sets):
    rows = pd.read_csv(folder / "summary.csv").set_index(["paper", "set"]).loc[paper].loc[sets]
    assert rows.agree.sum() >= 0.97 * rows.cells.sum()


def test_every_set_is_confirmed_by_the_independent_implementation(folder):
    rows = pd.read_csv(folder / "summary.csv").query("compared > 0")
    assert rows.paper.nunique() == 5
    assert (rows.compared > 0.6 * rows.cells).all()
    assert rows.confirmed_pct.min() >= 97


@pytest.mark.parametrize(
    ("paper", "numbers", "rows", "reason"),
    [
        (
            "strupczewski",
            [4],
            "variant == 'C' and statistic == 'bias_pct'",
            "without its factor F_T",
        ),
        (
            "strupczewski",
            [2],
            "variant == 'C' and statistic == 'bias_pct' and cv >= 1",
            "discarded",
        ),
        ("zakaria", [3], "estimator == 'PL' and statistic != 'k'", "0.29003"),
        ("phien", [6], "p == q", "right sign"),
        ("arora", [4.1], "statistic == 'std_a' and n == 100 and estimator == 'MLE'", "truncated"),
        ("hassan", [1, 5], "parameter == 'k' and abs(k) == 0.4", "k = 0"),
        ("hassan", [3], "parameter == 'alpha' and k > 0", "frozen"),
        ("hassan", [3, 4], "parameter == 'k' and abs(k) == 0.4", "Newton"),
    ],
)
def test_the_slips_explain_the_cells_that_they_should(folder, paper, numbers, rows, reason):
    cells = table(folder, paper, *numbers).query(rows)
    assert cells.reason.fillna("").str.contains(reason).mean() >= 0.75


def test_the_rankings_follow_from_the_cases_and_favour_mixed_moments(folder):
    cases = table(folder, "arora", *(f"5.{i}" for i in range(4, 19)))
    rmse = cases.query("T == 200 and n == 30 and statistic == 'rmse'").groupby("estimator").ours
    ranked = (
        table(folder, "arora", 5.19).query("n == 30").set_index(["statistic", "estimator"]).ours
    )
    for name, expected in (("max_rmse", rmse.max()), ("avg_rmse", rmse.mean())):
        assert ranked[name].to_dict() == pytest.approx(expected.to_dict())
        assert ranked[name].nsmallest(2).index.tolist() == ["MIX", "MMD"]


def test_right_censored_variances_are_left_unexplained(folder):
    cells = table(folder, "phien", 5).query("p == 0 and N == 100 and statistic == 'var_x100'")
    assert cells.verdict.tolist() == ["unexplained"] * 2


def test_the_efficiency_of_corrected_moments(folder):
    cells = table(folder, "arora", 4.9)
    assert (cells.verdict != "unexplained").mean() >= 0.9
    rarest = cells.query("F == 0.999").set_index("n").loc[[5, 10, 30, 100]]
    independent = [0.883, 0.933, 0.974, 0.990]
    assert (abs(rarest.ours - independent) < 3 * rarest.ours_mcse + 0.001).all()


def test_a_cell_that_no_slip_reproduces_is_not_called_explained(folder):
    biases, errors = (
        table(folder, "hassan", *numbers).query("parameter == 'alpha'")
        for numbers in ([1, 5], [2, 6])
    )
    assert "differs" not in set(biases.verdict)
    assert errors.reason.str.contains("either zero or").sum() >= 70
    everything = table(folder, "hassan", *range(1, 7))
    impossible = everything[everything.reason.fillna("").str.contains("impossible")]
    assert set(impossible.verdict) == {"unexplained"}
    assert "differs" not in set(table(folder, "phien", 4).query("published != 0.6").verdict)


def test_the_page_shows_every_cell_and_links_to_every_file(folder):
    page = (folder / "index.html").read_text("utf-8")
    rows = pd.read_csv(folder / "summary.csv")
    assert page.count('title="tolerance') == (rows.cells + rows.misprints).sum()
    linked = set(re.findall(r'(?:src|href)="([^#"]+)"', page))
    assert linked == {path.relative_to(folder).as_posix() for path in folder.glob("*/*")}
    assert "quick run" in page


def test_verdicts_follow_the_seed_and_not_the_threads(command):
    def summary(*arguments):
        code, out, _ = command("reproduce", "Hassan", "--format", "json", *arguments)
        assert code == 0
        return json.loads(out)

    assert summary("--threads", 1) == summary("--threads", 2) != summary("--seed", 2)


def test_the_summary_gives_the_reasons(command):
    code, out, _ = command("reproduce", "zakaria", "--quick")
    assert code == 0
    assert re.search(r"zakaria +Table 1 +0 +192", out)
    assert "depends on the datum" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hassan", "fien"], "did you mean 'phien'"),
        (["--seed", -1], "seed"),
        (["--threads", 0], "threads"),
        (["--out", __file__], "needs a folder"),
    ],
)
def test_mistakes_stop_it_before_the_work(command, arguments, message):
    code, out, err = command("reproduce", *arguments)
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert message in err
