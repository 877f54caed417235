import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import floodlab as fl

pytestmark = pytest.mark.any_cpu
DATA = Path(__file__).parent / "data"
GEV = fl.GEV(100, 30, -0.1)
TOML = """
n = [20, 30]
return_periods = [100]
replicates = 200
seed = 1

[parents."=Río"]
dist = "gev"
loc = 100
scale = 30
k = -0.1

[estimators.ML]
dist = "gev"
method = "ml"
fixed = { k = -0.1 }

[[censor]]

[[censor]]
below_probability = 0.1
"""


@pytest.fixture(scope="module")
def study():
    parents = {
        0.5: GEV,
        "serial": fl.Autocorrelated(GEV, 0.5),
        3: fl.Sites([GEV, GEV], [None, 9], 0.2),
    }
    rivals = {
        "ML": fl.Estimator("gev", "ml", fl.Censor(largest=1), {"k": 0}),
        "mine": lambda x: {"T100": x.max(axis=-1)},
    }
    censors = [None, fl.Censor(smallest=2), fl.QuantileCensor(above=0.9)]
    return fl.simulate(
        parents,
        12,
        rivals,
        censor=censors,
        return_periods=100,
        probabilities=0.1,
        replicates=20,
        targets={"double": lambda p: 2 * p["loc"]},
        reference="ML",
        covariances=True,
        keep=True,
    )


def test_a_saved_study_opens_whole(study, tmp_path):
    study.save(tmp_path / "study.json")
    loaded = fl.Study.load(tmp_path / "study.json")
    for name in ("measures", "failures", "flags", "covariances", "identification", "estimates"):
        assert_frame_equal(getattr(loaded, name), getattr(study, name), check_exact=True)
    assert (loaded.seed, loaded.version, loaded.warnings) == (
        study.seed,
        fl.__version__,
        study.warnings,
    )
    assert loaded.sample(3, "serial").tolist() == study.sample(3, "serial").tolist()
    document = json.loads((tmp_path / "study.json").read_text(), parse_constant=pytest.fail)
    assert (document["format_version"], document["design"]["seed"]) == (1, study.seed)


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "s.json").write_text('{"format": "floodlab study", "format_version": 99}')
    with pytest.raises(fl.DataError, match="upgrade floodlab"):
        fl.Study.load(tmp_path / "s.json")


def test_a_study_of_format_1_opens():
    """The file is never rewritten: every later version must read it."""
    old = fl.Study.load(DATA / "study-v1.json")
    new = fl.simulate(
        {"serial": fl.Autocorrelated(GEV, 0.5), 2: fl.Sites([GEV, GEV], [None, 9], 0.2)},
        12,
        {"ML": fl.Estimator("gev", "ml", fixed={"k": 0}), "mine": lambda x: np.ones(len(x))},
        censor=fl.QuantileCensor(above=0.9),
        return_periods=100,
        replicates=6,
        reference="ML",
        covariances=True,
        keep=True,
        seed=7,
    )
    for name in ("measures", "failures", "covariances", "identification", "estimates"):
        assert_frame_equal(getattr(old, name), getattr(new, name), rtol=1e-6, atol=1e-9)


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    """Its estimates are whole numbers, so that every CPU level gives the same ones."""
    seen = []

    def first_year(samples):
        seen.append(len(samples))
        return np.round(samples[:, 0])

    first_year.__qualname__ = "first_year"
    design = {"return_periods": 100, "replicates": 40_000, "seed": 7}
    path = shutil.copy(DATA / "checkpoint-v1.json", tmp_path)
    resumed = fl.simulate(GEV, 5, first_year, checkpoint=path, **design)
    assert sum(seen) < 30_000
    assert_frame_equal(resumed.table, fl.simulate(GEV, 5, first_year, **design).table, rtol=1e-12)


@given(data=st.data())
def test_a_study_that_has_lost_a_part_is_an_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged.json"
    text = (DATA / "study-v1.json").read_text()
    document = json.loads(text)
    document[data.draw(st.sampled_from(["design", "truths", "tallies"]))] = data.draw(
        st.sampled_from([None, [], {}, "x", [[]]])
    )
    for damaged in (text[: data.draw(st.integers(0, len(text) - 2))], json.dumps(document)):
        path.write_text(damaged)
        with pytest.raises(fl.DataError, match="damaged"):
            fl.Study.load(path)


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\r")],
)
def test_the_command_runs_a_study_file(command, tmp_path, encoding, newline):
    pasted = TOML.replace("seed = 1", "seed =\N{NO-BREAK SPACE}1")
    (tmp_path / "study.toml").write_text(pasted, encoding, newline=newline)
    code, out, _ = command(
        "simulate", tmp_path / "study.toml", "--format", "csv", "-o", tmp_path / "out.json"
    )
    expected = fl.simulate(
        {"=Río": GEV},
        [20, 30],
        {"ML": fl.Estimator("gev", "ml", fixed={"k": -0.1})},
        censor=[None, fl.QuantileCensor(below=0.1)],
        return_periods=100,
        replicates=200,
        seed=1,
    ).table
    rows = list(csv.DictReader(out.splitlines()))
    assert (code, rows[0]["parent"]) == (0, "'=Río")
    assert [float(row["bias"]) for row in rows] == expected.bias.tolist()
    assert_frame_equal(fl.Study.load(tmp_path / "out.json").table, expected, check_exact=True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("replicates", "replicats", "'replicats' (did you mean 'replicates'?)"),
        ("replicates = 200", 'replicates = "many"', "replicates must be"),
        ("n = [20, 30]", "", "the key n is missing"),
        ("n = [20, 30]", "n = [20, 30", "not valid TOML"),
        ("scale = 30", "scale = -30", "parents.=Río: scale must be positive"),
        ("scale = 30", "", "parents.=Río: the key scale is missing"),
        ("loc = 100", "mu = 100", "parents.=Río: unknown key: 'mu'"),
        ('method = "ml"', 'method = "best"', "estimators.ML: unknown method"),
        ("fixed = { k = -0.1 }", "censor = 3", "estimators.ML: censor: expected a table"),
        ("below_probability = 0.1", "below_probability = 10", "censor[1]: below"),
        ("seed = 1", "version = 2", "version is 2"),
        ("seed = 1", 'keep = "no"', "keep must be true or false"),
    ],
)
def test_errors_name_the_key(command, tmp_path, old, new, message):
    (tmp_path / "study.toml").write_text(TOML.replace(old, new), "utf-8")
    code, out, err = command("simulate", tmp_path / "study.toml")
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert message in err
    assert "study.toml" in err


def test_a_code_page_is_not_guessed(command, tmp_path):
    (tmp_path / "study.toml").write_text(TOML, "cp1252")
    assert "line 7 is not UTF-8" in command("simulate", tmp_path / "study.toml")[2]
