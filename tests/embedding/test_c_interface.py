"""The C interface, called as a foreign language would call it, against Python's results."""

import ctypes
import platform
import re
from concurrent.futures import ThreadPoolExecutor
from ctypes import byref, c_ssize_t, c_void_p

import numpy as np
import pytest
from c_library import INVALID, OUT_OF_MEMORY, PACKAGE, call, estimator, listed, read, succeed, text
from numpy.testing import assert_array_equal
from scipy.stats import CensoredData

import floodlab as fl
from floodlab._model.estimator import caveats
from floodlab._native.registry import FAMILIES

pytestmark = pytest.mark.any_cpu
TABLE = fl.GEV(100, 20, -0.1).rvs((9, 40), seed=1)
TABLE[1], TABLE[2], TABLE[3, ::3] = np.nan, 7, np.nan
FLOWS = TABLE[0]


def fit_many(handle, table):
    strides = (c_ssize_t(stride // table.itemsize) for stride in table.strides)
    name = "fit_many_float" if table.dtype == np.float32 else "fit_many"
    succeed(name, handle, table, *table.shape, *strides, 0, byref(fits := c_void_p()))
    return fits


def assert_same(fits, expected):
    assert_array_equal(read("status", fits), expected.status)
    assert_array_equal(read("flags", fits), expected.flags)
    values = expected.params | {"n": expected.n}
    if expected.cov is not None:
        values |= {"loglik": expected.loglik, "aic": expected.aic}
        names = list(expected.params)
        cov = [[read("covariance", fits, first, second) for first in names] for second in names]
        assert_array_equal(np.transpose(cov), expected.cov)
    for name, value in values.items():
        assert_array_equal(read("value", fits, name), value)
    assert_array_equal(read("return_level", fits, 50.0, 2.4), expected.return_level(50, 2.4))
    call("fits_free", fits)


def test_names_and_codes_are_pythons():
    assert (text("version"), text("cpu_level")) == (fl.__version__, fl.cpu_level())
    assert {name: listed("method_name", name) for name in listed("family_name")} == fl.methods()
    assert listed("method_name", "nothing") == listed("parameter_name", None) == ()
    header = (PACKAGE / "include/floodlab/floodlab.h").read_text()
    codes = {name: int(code) for name, code in re.findall(r"FLOODLAB_(\w+) = (\d+)", header)}
    flags = {name[5:].lower(): code for name, code in codes.items() if name.startswith("FLAG_")}
    assert {n: c for n, c in codes.items() if n[:5] != "FLAG_"} == {s.name: s for s in fl.Status}
    assert flags.items() >= {f.name.lower(): f.value for f in fl.Flag}.items()
    assert [text("flag_name", code) for code in (*flags.values(), 3)] == [*flags, "unknown"]
    assert [text("status_name", int(s)) for s in fl.Status] == list(map(str, fl.Status))
    assert text("status_name", 99) == "unknown"


@pytest.mark.parametrize("family", FAMILIES)
def test_distribution_functions(family):
    parameters = np.array(FAMILIES[family].example)
    dist, results = fl.distribution(family, *parameters), np.empty(7)
    assert listed("parameter_name", family) == tuple(dist.params)
    chances = np.array([0, 1e-300, 0.01, 0.5, 0.99, 1, np.nan])
    for function in ("pdf", "logpdf", "cdf", "sf", "ppf", "isf"):
        x = chances if function in ("ppf", "isf") else dist.ppf(chances)
        succeed("evaluate", family, parameters, len(parameters), function, x, results, 7)
        assert_array_equal(results, getattr(dist, function)(x))
    periods = np.array([0.5, 2, 100, 1e4, np.inf])
    floods = dist.return_level(periods, 2.4)
    succeed("return_levels", family, parameters, len(parameters), 2.4, periods, periods, 5)
    assert_array_equal(periods, floods)
    succeed("random", family, parameters, len(parameters), 2**63 + 5, results, 7)
    assert_array_equal(results, dist.rvs(7, seed=2**63 + 5))


def test_lmoments():
    succeed("lmoments", TABLE[3], 40, results := np.empty(6), 6)
    assert_array_equal(results, fl.lmoments(TABLE[3], 6))
    assert call("lmoments", TABLE[1], 40, results, 6) == fl.Status.NO_DATA
    assert call("lmoments", FLOWS, 3, results, 6) == fl.Status.TOO_FEW_VALUES
    assert call("lmoments", FLOWS, 40, results, 2**60) == INVALID


@pytest.mark.parametrize("family", FAMILIES)
def test_every_method(family):
    for method in fl.methods()[family]:
        handle, expected = estimator(family, method), fl.fit_many(TABLE, family, method)
        assert_same(fit_many(handle, TABLE), expected)
        assert text("estimator_caveat", handle) == "".join(caveats(expected.estimator))
        call("estimator_free", handle)


@pytest.mark.parametrize("table", [TABLE.astype("f4"), np.asfortranarray(TABLE), TABLE[::-1, ::-2]])
def test_layouts(table):
    assert_same(fit_many(estimator(), table), fl.fit_many(table, "gev", "ml"))


@pytest.mark.parametrize(
    "censor",
    [
        {"below": 95, "above": 160},
        {"smallest": 4, "upper_fraction": 0.1},
        {"lower_fraction": 0.29, "largest": 2},
        {"low_outliers": True, "largest": 0},
    ],
)
def test_censoring_with_a_fixed_parameter(censor):
    handle = estimator()
    for kind, value in censor.items():
        succeed("estimator_censor", handle, kind, float(value))
    succeed("estimator_fix", handle, "k", -0.1)
    expected = fl.fit_many(TABLE, "gev", "ml", fl.Censor(**censor), {"k": -0.1})
    assert_same(fit_many(handle, TABLE), expected)


@pytest.mark.parametrize(
    ("family", "method", "name", "value"),
    [
        ("gev", "lmom", "plotting_position", 0.35),
        ("gev", "lmom", "plotting_position", (0.44, 0.12)),
        ("lp3", "mom", "inflate_skew", True),
        ("tcev", "entropy", "shape", (3.0, 0.2)),
    ],
)
def test_options(family, method, name, value):
    handle, numbers = estimator(family, method), np.array(value, float)
    succeed("estimator_option", handle, name, numbers, numbers.size)
    assert_same(fit_many(handle, TABLE), fl.fit_many(TABLE, family, method, **{name: value}))
    assert text("estimator_caveat", handle) == ""


def test_choices():
    (option,) = (option for option in FAMILIES["lp3"].methods["ml"].options if option.choices)
    for choice in option.choices:
        succeed("estimator_choice", handle := estimator("lp3"), option.name, choice)
        expected = fl.fit_many(TABLE, "lp3", "ml", **{option.name: choice})
        assert_same(fit_many(handle, TABLE), expected)


def test_a_single_fit_of_intervals():
    censored = [[150, np.inf], [-np.inf, 90], [100, 120], [-np.inf, 90], [-np.inf, 80]]
    rows = [*censored, *np.transpose([FLOWS, FLOWS])]
    expected = fl.fit(CensoredData(interval=rows), "gev", "ml")
    lower, upper = np.transpose([*rows, [np.nan, np.nan], [-np.inf, np.inf]]).copy()
    succeed("fit_intervals", estimator(), lower, upper, len(lower), byref(fit := c_void_p()))
    for name, value in (expected.params | {"n": 45, "loglik": expected.loglik}).items():
        assert read("value", fit, name, count=1) == value
    status = call("fit_intervals", estimator("gev", "lmom"), lower, upper, len(lower), byref(fit))
    assert (status, fit.value) == (fl.Status.CENSORING_UNSUPPORTED, None)


def mistakes():
    gev, out, place = np.array([100, 30, 0.1]), np.empty(9), byref(c_void_p())
    censored, lmom = estimator(), estimator("gev", "lmom")
    succeed("estimator_censor", censored, "below", 90.0)
    fits = fit_many(lmom, TABLE)
    return [
        ("distribution: 'GEV'; choose from", "estimator_new", "GEV", "ml", place),
        ("unknown method for gev: 'best'", "estimator_new", "gev", "best", place),
        ("NULL", "estimator_new", "gev", None, place),
        ("no place", "estimator_new", "gev", "ml", None),
        ("already censored", "estimator_censor", censored, "smallest", 3.0),
        ("less than above", "estimator_censor", censored, "above", 80.0),
        ("whole number", "estimator_censor", censored, "largest", 1.5),
        ("finite", "estimator_censor", censored, "upper_fraction", np.nan),
        ("unknown parameter of gev: 'xi'", "estimator_fix", lmom, "xi", 0.1),
        ("finite", "estimator_fix", lmom, "k", np.nan),
        ("positive", "estimator_fix", censored, "scale", -1.0),
        ("one number or two", "estimator_option", lmom, "plotting_position", gev, 3),
        ("between 0 and 1", "estimator_option", lmom, "plotting_position", gev, 1),
        ("takes numbers", "estimator_choice", lmom, "plotting_position", "hazen"),
        ("gev has 3 parameters", "evaluate", "gev", gev, 2, "cdf", out, out, 9),
        ("scale must be positive", "evaluate", "gev", -gev, 3, "cdf", out, out, 9),
        ("between 0 and 1", "evaluate", "gev", gev, 3, "ppf", gev, out, 3),
        ("must exceed", "return_levels", "gev", gev, 3, 1.0, gev, out, 3),
        ("estimator is NULL", "fit", None, FLOWS, 40, place),
        ("no data", "fit", lmom, None, 40, place),
        ("at most 2147483647", "fit", lmom, FLOWS, 2**40, place),
        ("index 0 needs lower <= upper", "fit_intervals", lmom, FLOWS + 1, FLOWS, 40, place),
        ("censored again", "fit_intervals", censored, FLOWS, FLOWS + 1, 40, place),
        ("strides", "fit_many", lmom, TABLE, 9, 40, 2**62, 1, 0, place),
        ("negative", "fit_many", lmom, TABLE, 9, 40, 40, 1, -1, place),
        ("one place for each series", "fits_value", fits, "k", out, 8),
        ("likelihood method", "fits_value", fits, "aic", out, 9),
        ("must exceed", "fits_return_level", fits, 1.0, 1.0, out, 9),
    ]


def test_mistakes_get_a_code_and_a_cause():
    for cause, *request in mistakes():
        assert call(*request) == INVALID, cause
        assert cause in text("last_error")


def test_a_refused_setting_changes_nothing():
    handle = estimator()
    assert call("estimator_censor", handle, "smallest", 1.5) == INVALID
    assert_same(fit_many(handle, TABLE), fl.fit_many(TABLE, "gev", "ml"))


@pytest.mark.parametrize("series", [10**12, 2**61, 2**64 - 1])
def test_an_absurd_batch_is_refused(series):
    place = byref(c_void_p())
    assert call("fit_many", estimator(), FLOWS, series, 40, 0, 1, 0, place) == OUT_OF_MEMORY


def test_each_thread_has_its_own_error():
    call("estimator_fix", estimator(), "mine", 1.0)
    with ThreadPoolExecutor(1) as other:
        assert other.submit(call, "estimator_fix", estimator(), "theirs", 1.0).result() == INVALID
    assert "'mine'" in text("last_error")


@pytest.mark.skipif(
    (platform.libc_ver()[0], platform.machine()) != ("glibc", "x86_64"), reason="uses x86 glibc"
)
def test_the_hosts_floating_point_modes_are_kept_and_change_no_bit():
    libm, handle, expected = ctypes.CDLL("libm.so.6"), estimator(), fl.fit_many(TABLE, "gev", "ml")
    upward, invalid_divide_overflow = 0x800, 0x0D
    libm.fesetround(upward)
    libm.feclearexcept(invalid_divide_overflow)
    libm.feenableexcept(invalid_divide_overflow)
    try:
        fits = fit_many(handle, TABLE)
        after = libm.fegetround(), libm.fegetexcept(), libm.fetestexcept(invalid_divide_overflow)
    finally:
        libm.fedisableexcept(invalid_divide_overflow)
        libm.fesetround(0)
    assert after == (upward, invalid_divide_overflow, 0)
    assert_same(fits, expected)
