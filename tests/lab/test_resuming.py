"""Changed code is never served old results, and what the release wrote still resumes."""

import base64
import dataclasses
import functools
import json
import shutil
import threading
import types
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu
DATA = Path(__file__).parent / "data"
GEV = fl.GEV(100, 30, -0.1)
DESIGN = {"n": 10, "return_periods": 100, "replicates": 2000, "seed": 1}
CAPPED = "np.minimum(x.max(axis=1), {})"


def defined(source, **names):
    exec(source, scope := {"np": np, "__name__": "__main__", **names})
    return scope["f"]


@dataclasses.dataclass
class Capped:
    cap: float

    def floods(self, x):
        return np.minimum(x.max(axis=1), self.cap)


def closure(cap):
    return lambda x: np.minimum(x.max(axis=1), cap)


def locked(cap):
    holder = threading.local()
    holder.cap = cap
    return lambda x: np.minimum(x.max(axis=1), holder.cap)


def in_module(cap):
    settings = types.ModuleType("settings")
    settings.cap, settings.__file__ = cap, "settings.py"
    return defined(f"f = lambda x: {CAPPED.format('settings.cap')}", settings=settings)


FORMS = {
    "constant": lambda cap: defined(f"f = lambda x: {CAPPED.format(cap)}"),
    "global": lambda cap: defined(f"f = lambda x: {CAPPED.format('cap')}", cap=cap),
    "default": lambda cap: defined(f"f = lambda x, cap={cap}: {CAPPED.format('cap')}"),
    "helper": lambda cap: defined(f"def g(): return {cap}\nf = lambda x: {CAPPED.format('g()')}"),
    "cached": lambda cap: defined(
        f"f = lambda x: {CAPPED.format('g()')}", g=functools.cache(lambda: cap)
    ),
    "vectorized": lambda cap: defined(
        "f = lambda x: g(x.max(1))", g=np.vectorize(lambda x: min(x, cap))
    ),
    "class": lambda cap: defined(f"class A: cap = {cap}\nf = lambda x: {CAPPED.format('A.cap')}"),
    "closure": closure,
    "array": lambda cap: closure(np.array([cap])),
    "partial": lambda cap: functools.partial(lambda x, cap: np.minimum(x.max(1), cap), cap=cap),
    "method": lambda cap: Capped(cap).floods,
    "module": in_module,
    "unpicklable": locked,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_an_edit_that_the_first_samples_do_not_show_is_caught(form, tmp_path):
    path, design = tmp_path / "run.json", DESIGN | {"parents": GEV}
    first = fl.simulate(estimators={"mine": form(500.0)}, checkpoint=path, **design)
    assert max(first.sample(replicate).max() for replicate in range(8)) < 400
    before = path.read_bytes()
    with pytest.raises(fl.DataError, match="no longer give the results"):
        fl.simulate(estimators={"mine": form(400.0)}, checkpoint=path, **design)
    assert path.read_bytes() == before
    again = fl.simulate(estimators={"mine": form(500.0)}, checkpoint=path, **design)
    assert_frame_equal(again.measures, first.measures, check_exact=True)
    edited = fl.simulate(estimators={"mine": form(400.0)}, **design)
    assert edited.table.rmse[0] < first.table.rmse[0]
    assert_frame_equal(first.extend(estimators={"mine": form(400.0)}).table, edited.table)


def test_an_edit_to_a_file_a_parent_or_a_target_is_caught(tmp_path):
    setting, cap = tmp_path / "cap.txt", [0]
    reading = {"estimators": lambda x: np.minimum(x.max(axis=1), float(setting.read_text()))}
    parent = {"parents": fl.Parent(lambda p: np.minimum(GEV.ppf(p), cap[0] or 999))}
    target = {"targets": {"t": lambda p: np.minimum(4 * p["loc"], cap[0] + 100)}}
    for i, changes in enumerate([reading, parent, target]):
        design = DESIGN | {"parents": GEV, "estimators": fl.Estimator()} | changes
        setting.write_text("500"), cap.insert(0, 500)
        study = fl.simulate(**design, checkpoint=tmp_path / f"{i}.json")
        setting.write_text("400"), cap.insert(0, 400)
        with pytest.raises(fl.DataError, match="no longer give the results"):
            fl.simulate(**design, checkpoint=tmp_path / f"{i}.json")
        assert_frame_equal(
            study.extend(n=[11]).table, fl.simulate(**design | {"n": [10, 11]}).table
        )


def test_only_changed_code_is_run_again(tmp_path, capsys):
    def calls(extra):
        function = defined(
            f"def f(x):\n  print(len(x)); return log(abs(ppf(0.9) * x[:, 0])){extra}",
            log=np.log,
            ppf=stats.norm().ppf,
        )
        stats.norm.rvs()  # which moves the global generator
        fl.simulate(GEV, estimators=function, checkpoint=tmp_path / "run.json", **DESIGN)
        return capsys.readouterr().out.split()

    whole, probe = ["8", "2000"], ["8"]
    assert [calls(extra) for extra in ("", "  # a remark", " * 1", " * 1")] == [whole, probe] * 2


def likelihood(samples):
    return fl.fit_many(samples, "gev", "ml").return_level(100)


def written_by_the_release(name, tmp_path, **changes):
    """With the fingerprint of fits that differ in their last digits, whatever today's are."""
    document = json.loads((DATA / name).read_text()) | {"fingerprint": "0" * 64} | changes
    (path := tmp_path / "run.json").write_text(json.dumps(document))
    return path


@pytest.mark.slow
def test_the_release_s_unfinished_fits_resume_with_a_warning(tmp_path):
    rivals = {"ML": fl.Estimator("gev", "ml"), "PWM": fl.Estimator("gev")}
    design = {"return_periods": 100, "replicates": 17_000, "seed": 7}
    whole = fl.simulate(GEV, [40, 50], rivals, **design)
    for path in (
        shutil.copy(DATA / "checkpoint-fits-v1.json", tmp_path),
        written_by_the_release("checkpoint-fits-v1.json", tmp_path),
    ):
        with pytest.warns(fl.FitWarning, match="spans two versions"):
            resumed = fl.simulate(GEV, [40, 50], rivals, checkpoint=path, **design)
        assert_frame_equal(resumed.table, whole.table, rtol=1e-6)
        assert json.loads(Path(path).read_text())["segments"] == 4
        assert "exceedance_rate" not in resumed.measures
        assert fl.Study.load(path).warnings == resumed.warnings


def test_the_release_s_functions_are_checked_by_running_them_again(tmp_path):
    design = {"return_periods": 100, "replicates": 500, "seed": 7}
    path = written_by_the_release("checkpoint-function-v1.json", tmp_path)

    def edited(samples):
        return np.minimum(likelihood(samples), 500)

    edited.__name__ = edited.__qualname__ = "likelihood"
    with pytest.raises(fl.DataError, match="no longer give the results"):
        fl.simulate(GEV, [40, 50], edited, checkpoint=path, **design)
    resumed = fl.simulate(GEV, [40, 50], likelihood, checkpoint=path, **design)
    assert_frame_equal(resumed.measures, fl.simulate(GEV, [40, 50], likelihood, **design).measures)


def test_another_version_may_differ_only_in_the_last_digits(tmp_path):
    design = DESIGN | {
        "parents": GEV,
        "estimators": fl.Estimator(),
        "checkpoint": tmp_path / "run.json",
    }
    fl.simulate(**design)
    document = json.loads(design["checkpoint"].read_text())
    probes = np.frombuffer(base64.b64decode(document["probes"]))

    def resumed(factor):
        shifted = base64.b64encode((probes * factor).tobytes()).decode()
        changes = {
            "probes": shifted,
            "floodlab_version": "0.0.9",
            "finished": False,
            "fingerprint": "0",
        }
        design["checkpoint"].write_text(json.dumps(document | changes))
        return fl.simulate(**design)

    assert "spans two versions" in resumed(1 + 1e-7).warnings[-1]
    with pytest.raises(fl.DataError, match="no longer give the results"):
        resumed(1.001)
