"""The C interface through ctypes, as a foreign language would call it."""

import ctypes
import sys
from ctypes import byref, c_double, c_size_t, c_void_p
from pathlib import Path

import numpy as np

import floodlab as fl

PACKAGE = Path(fl.cmake_dir()).parent
NAMES = {"win32": "floodlab.dll", "darwin": "libfloodlab.dylib"}
LIBRARY = ctypes.CDLL(str(PACKAGE / NAMES.get(sys.platform, "libfloodlab.so")))
INVALID, OUT_OF_MEMORY = -1, -2


def converted(argument):
    if isinstance(argument, np.ndarray):
        return argument.ctypes
    kinds = {str: str.encode, float: c_double, int: c_size_t}
    return kinds.get(type(argument), lambda same: same)(argument)


def call(name, *arguments):
    return getattr(LIBRARY, f"floodlab_{name}")(*map(converted, arguments))


def text(name, *arguments):
    getattr(LIBRARY, f"floodlab_{name}").restype = ctypes.c_char_p
    result = call(name, *arguments)
    return result if result is None else result.decode()


def listed(name, *arguments):
    return tuple(filter(None, (text(name, *arguments, i) for i in range(100))))


def succeed(name, *arguments):
    assert call(name, *arguments) == 0, text("last_error")


def new(name, *arguments):
    """The handle that a call writes to its last argument."""
    succeed(name, *arguments, byref(handle := c_void_p()))
    return handle


def estimator(family="gev", method="ml"):
    return new("estimator_new", family, method)


def read(name, fits, *arguments, count=9):
    results = np.empty(count, np.intc if name in ("status", "flags") else float)
    succeed(f"fits_{name}", fits, *arguments, results, count)
    return results


def configured(handle, censor=None, fixed=None, **options):
    """From the arguments of Python's calls."""
    for kind, value in vars(censor or fl.Censor()).items():
        if value is not None:
            succeed("estimator_censor", handle, kind, float(value))
    for name, value in (fixed or {}).items():
        succeed("estimator_fix", handle, name, float(value))
    for name, value in options.items():
        if isinstance(value, str):
            succeed("estimator_choice", handle, name, value)
        else:
            succeed("estimator_option", handle, name, np.array(value, float), np.size(value))
    return handle


def records(flows, covariates=None, **columns):
    """A column with one axis is shared by all the series."""
    flows = np.array(flows, float, ndmin=2, order="C")
    handle = new("records_new", flows, *flows.shape, flows.shape[1], 1)
    for function, given in (("records_set", columns), ("records_covariate", covariates or {})):
        for name, values in given.items():
            array = np.ascontiguousarray(values, float)
            succeed(function, handle, name, array, flows.shape[1] * (array.ndim - 1), 1)
    return handle


def columns_of(record):
    """The arguments of `records` for a Record that has years, and those years."""
    ends = [*record.years, *(year for period in record.perception for year in period[:2])]
    years = np.arange(min(ends), max(ends) + 1)
    table = np.full((5, len(years)), np.nan)
    table[:3, record.years - years[0]] = record.lower, record.upper, record.historic
    for first, last, low, high in record.perception:
        table[3:, (years >= first) & (years <= last)] = [[low], [high]]
    names = "flows", "upper", "historic", "perception_low", "perception_high"
    return dict(zip(names, table, strict=True)), years


def fit_records(handle, flows, threads=0, **columns):
    """The records are freed at once, as the fits must not need them."""
    data = records(flows, **columns)
    fits = new("fit_records", handle, data, threads)
    call("records_free", data)
    return fits


def named_flags(bits):
    return {text("flag_name", 1 << i) for i in range(31) if bits >> i & 1}


def interval(fits, periods, count=1, level=0.9, rate=1.0):
    """The lower and upper limits as [series, period], and each series' flags."""
    periods, flags = np.array(periods, float), np.empty(count, np.intc)
    lower, upper = np.empty((2, len(periods), count))
    succeed("fits_interval", fits, periods, len(periods), rate, level, lower, upper, flags, count)
    return lower.T, upper.T, [*map(named_flags, flags.tolist())]


def predictive(fits, periods, count=1, rate=1.0):
    periods, flags = np.array(periods, float), np.empty(count, np.intc)
    floods = np.empty((len(periods), count))
    succeed("fits_predictive_level", fits, periods, len(periods), rate, floods, flags, count)
    return floods.T, [*map(named_flags, flags.tolist())]


def historical_record():
    """Forty gauged years with a gap, a "less than" and a range, after a century of history."""
    lower = np.array([900, 640, *fl.GEV(200, 70, -0.1).rvs(40, seed=5)])
    years = [1890, 1931, *range(1980, 2000), *range(2002, 2022)]
    upper = lower.copy()
    upper[0], lower[5], upper[5] = 1100, 0, 130
    return fl.Record.from_intervals(
        lower, upper, years, np.arange(42) < 2, perception=[(1880, 1979, 600, np.inf)]
    )
