"""What import-linter and ruff cannot see of the package's structure."""

import ast
import inspect
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import floodlab as fl
from floodlab._records import record

pytestmark = pytest.mark.any_cpu
PACKAGE = Path(__file__).parent.parent / "python/floodlab"
OF_OTHER_LIBRARIES = {
    *("_replace", "_asdict", "_fields", "_make", "_updated_ctor_param"),
    *("_left", "_right", "_interval", "_uncensored"),  # SciPy's CensoredData
    *("_p", "_r", "_tbl", "_tr", "_tc", "_inline"),  # python-docx's way to the XML
}


@pytest.mark.parametrize("package", sorted(PACKAGE.glob("_[a-z]*/")), ids=lambda path: path.name)
def test_no_package_uses_another_s_private_names(package):
    nodes = [n for f in package.rglob("*.py") for n in ast.walk(ast.parse(f.read_text("utf-8")))]
    own, used = set(), set()
    for node in nodes:
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(id=name):
                own.add(name)
            case ast.Attribute(value=ast.Name(id="self" | "cls"), attr=name):
                own.add(name)
            case ast.Attribute(attr=name) | ast.alias(name=name):
                used.add(name)
    foreign = {name for name in used - own if re.match(r"_[A-Za-z]", name)}
    assert foreign <= OF_OTHER_LIBRARIES | ({"_core"} if package.name == "_native" else set())


def test_every_public_name_has_its_source():
    for name in fl.__all__:
        assert re.search(rf"^(class|def) {name}\b", inspect.getsource(getattr(fl, name)), re.M)


def test_a_warning_points_at_the_caller():
    short = [1, 5, 9, 30]
    for call in (fl.fit, fl.sensitivity, lambda x: fl.Region({"a": x, "b": x}).fit()):
        with pytest.warns(fl.FitWarning) as seen:
            call(short)
        assert {warning.filename for warning in seen} == {__file__}


@pytest.mark.slow
def test_a_report_tabulates_the_years_a_few_times(tmp_path, monkeypatch):
    calls, tabulate = [], record.tabulate
    monkeypatch.setattr(record, "tabulate", lambda *a: calls.append(a) or tabulate(*a))
    fl.fit(fl.example()).report(tmp_path / "report.html")
    assert 1 <= len(calls) <= 3


@pytest.mark.slow
def test_reports_in_threads_are_the_same_and_leave_the_warning_filters(tmp_path):
    fit = fl.fit(fl.example())

    def page(name):
        fit.report(tmp_path / f"{name}.html")
        return (tmp_path / f"{name}.html").read_bytes()

    alone, filters = page("alone"), list(warnings.filters)  # imports may add filters
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(page, "abc")) == {alone}
    assert warnings.filters == filters
