"""Calls that a user's program might make, with their results as plain data."""

import contextlib
import csv
import dataclasses
import functools
import io
import json
import math
import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

import floodlab as fl
from floodlab._cli import main

GOLOK, PERIODS = fl.example(), [2, 100]
HISTORIC = fl.Record.from_intervals(
    [1000, 1150, *GOLOK.flow, 0, 700],
    [1000, 1400, *GOLOK.flow, 150, math.inf],
    [1890, 1926, *GOLOK.years, 2009, 2010],
    [True, True] + [False] * 34,
    [(1877, 1976, 900, math.inf)],
)
DRY = fl.Record(np.where(GOLOK.flow > np.sort(GOLOK.flow)[2], GOLOK.flow, 0), GOLOK.years)
PARENT = fl.GEV(100, 30, -0.1)
LONG, TABLE = PARENT.rvs(60, seed=3), PARENT.rvs((6, 40), seed=4)
GAUGES = pd.DataFrame(TABLE.T, range(1961, 2001), list("abcdef"))
GRID = xr.DataArray(TABLE.reshape(2, 3, 40), dims=("y", "x", "year"), attrs={"units": "cfs"})
CENSORS = {
    "low": fl.Censor(below=200),
    "high": fl.Censor(largest=2),
    "both": fl.Censor(lower_fraction=0.2, above=700),
    "outliers": fl.Censor(low_outliers=True),
}
_WORDING = {"warnings", "cause", "finding", "summary", "notes", "floodlab_version"}


def plain(value):
    """Numbers and labels. The wording of messages is not promised, so it is left out."""
    if isinstance(value, fl.Distribution):
        return {"family": value.name, **value.params}
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("list"))
    if isinstance(value, xr.Dataset):
        return plain(dict(value.data_vars))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items() if key not in _WORDING}
    if isinstance(value, np.ndarray | np.generic | pd.Series | xr.DataArray):
        return plain(np.asarray(value).tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else str(value)
    return value if isinstance(value, str | int | None) else str(value)


def outcome(call):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fl.FitWarning)
        try:
            return plain(call())
        except (fl.DataError, fl.FitError) as error:
            return {"raises": type(error).__name__, "status": plain(getattr(error, "status", None))}


def _fields(item, *names):
    return {name: getattr(item, name) for name in names}


def _fit(*arguments, **options):
    fit = fl.fit(*arguments, **options)
    return _fields(fit, "params", "n", "loglik", "aic", "standard_errors") | {
        "flags": int(fit.flags),
        "floods": fit.return_level(PERIODS),
    }


def _family(name):
    dist = fl.fit(LONG, name).dist
    flows = dist.isf([0.9, 0.01])
    return [
        *(function(flows) for function in (dist.pdf, dist.logpdf, dist.cdf, dist.sf)),
        *(dist.ppf(0.3), dist.support(), dist.moments(), dist.lmoments(), dist.rvs(3, seed=5)),
    ]


def _interval(data, method, *arguments, **options):
    table = fl.fit(data, *arguments, **options).interval(PERIODS, method=method, replicates=199)
    return [table, table.attrs["method"]]


def _bulletin(data, *arguments, **options):
    fit = fl.bulletin17c(data, *arguments, **options)
    names = "params", "n", "station_skew", "station_skew_mse", "low_outliers", "p_values", "loglik"
    return _fields(fit, *names, "low_outlier_threshold") | {"table": fit.table([0.5, 0.01])}


def _advice(data):
    advice = fl.advise(data, replicates=20, parents=["gev"])
    return advice.table.set_index("estimator")[["estimate", "rmse", "bias"]].sort_index()


def _study(parent=PARENT, **options):
    estimators = {
        "ml": fl.Estimator("gev", "ml"),
        "median": lambda samples: np.median(samples, axis=-1),
    }
    return fl.simulate(parent, 30, estimators, return_periods=2, replicates=64, seed=1, **options)


def _tuning():
    estimator = fl.Estimator("gev", "lmom")
    return fl.tune(
        PARENT,
        20,
        estimator,
        "plotting_position",
        (0, 0.9),
        return_period=50,
        replicates=64,
        seed=1,
    )


def _command(line):
    printed = io.StringIO()
    with (
        contextlib.redirect_stdout(printed),
        contextlib.redirect_stderr(io.StringIO()),
        contextlib.suppress(SystemExit),
    ):
        main(line.split())
    if line.endswith("json"):
        return json.loads(printed.getvalue())
    return next(csv.reader(io.StringIO(printed.getvalue())))


def calls():
    found, each = {}, functools.partial
    for family, methods in fl.methods().items():
        found[f"{family} functions"] = each(_family, family)
        found[f"{family} interval"] = each(_interval, LONG, None, family)
        for method in methods:
            label = f"{family} {method}"
            found[f"{label} golok"] = each(_fit, GOLOK, family, method)
            found[f"{label} long"] = each(_fit, LONG, family, method)
            found[f"{label} historic"] = each(_fit, HISTORIC, family, method)
            for name, censor in CENSORS.items():
                found[f"{label} {name}"] = each(_fit, GOLOK, family, method, censor)
    for method in ("calibrated", "pivotal", "profile", "percentile", "bca", "delta"):
        found[f"{method} lmom"] = each(_interval, GOLOK, method, "gev", "lmom")
        found[f"{method} historic"] = each(_interval, HISTORIC, method, "gev", "ml")
        for name, censor in CENSORS.items():
            found[f"{method} {name}"] = each(_interval, GOLOK, method, "gumbel", "ml", censor)
    for name, record in {"golok": GOLOK, "historic": HISTORIC, "dry": DRY}.items():
        found |= {
            f"positions {name}": record.plotting_positions,
            f"bulletin {name}": each(_bulletin, record),
            f"bulletin weighted {name}": each(_bulletin, record, -0.1, 0.3),
            f"compare {name}": each(fl.compare, record, ["gumbel", "gev", "lp3"], replicates=19),
            f"advise {name}": each(_advice, record),
            f"sensitivity {name}": lambda record=record: fl.sensitivity(record).table,
            f"stationarity {name}": lambda r=record: dataclasses.asdict(fl.stationarity(r)),
            f"lmoments {name}": each(fl.lmoments, record),
            f"pwm {name}": each(fl.pwm, record, censor=CENSORS["low"], kind="B"),
        }
    for name, censor in CENSORS.items():
        found[f"study {name}"] = lambda censor=censor: _study(censor=censor).table
    for name in ("fit", "b17c", "advise --replicates 20 --parents gev"):
        for form in ("json", "csv"):
            line = f"{name} example:golok --format {form}"
            found[f"floodlab {line}"] = each(_command, line)
    region, ml = fl.Region(GAUGES), fl.Estimator("gev", "ml")
    return found | {
        "default fit": each(_fit, GOLOK),
        "default interval": lambda: fl.fit(GOLOK).interval(PERIODS),
        "fixed": each(_fit, GOLOK, "gev", "ml", fixed={"k": -0.1}),
        "parameter interval": lambda: fl.fit(GOLOK, "gev", "ml").parameter_interval(),
        "from lmoments": each(fl.GEV.from_lmoments, [100, 20, 4]),
        "array": lambda: _fields(fl.fit_many(TABLE, ml), "params", "status", "n", "aic", "cov"),
        "array interval": lambda: fl.fit_many(TABLE).interval(100, replicates=199)[:3],
        "table": each(fl.fit_many, GAUGES, ml),
        "table interval": lambda: fl.fit_many(GAUGES, ml).interval(100),
        "grid": lambda: fl.fit_many(GRID, dim="year").to_dataset(PERIODS),
        "grid interval": lambda: fl.fit_many(GRID, ml, dim="year").interval(100),
        "stations": lambda: fl.bulletin17c_many(dict(GAUGES.items())).interval(100),
        "discordancy": region.discordancy,
        "region test": lambda: _fields(region.test(50), "H", "Z", "V", "parent"),
        "growth": lambda: {name: region.fit(name).sites["a"] for name in ("gev", "ln3", "pe3")},
        "accuracy": lambda: _fields(region.fit().accuracy(100, replicates=50), "growth", "sites"),
        "regional tcev": lambda: _fields(region.fit("tcev"), "shape", "growth", "loglik"),
        "study measures": lambda: _study(reference="ml", keep=True).measures,
        "study autocorrelated": lambda: _study(fl.Autocorrelated(PARENT, 0.3)).table,
        "tuning": lambda: round(_tuning().value, 2),
        "coverage": lambda: fl.coverage(
            PARENT, 30, ml, return_periods=100, historic=(50, 0.95), replicates=40, seed=1
        ),
    }


@functools.cache
def instances():
    """An object of every class that a program can get hold of."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fl.FitWarning)
        region, fits = fl.Region(GAUGES), fl.fit_many(TABLE, "gev", "ml")
        return [
            *(fl.fit(LONG, name).dist for name in fl.methods() if name != "tcev"),
            *(fl.TCEV(10, 20, 0.1, 60), PARENT.moments(), HISTORIC, HISTORIC.perception[0]),
            *(fl.Estimator(), fl.Censor(), fl.FitError("", fl.Status.NO_MAXIMUM)),
            *(fl.fit(GOLOK), fits, fits.interval(100)),
            *(fl.fit_many(GAUGES), fl.fit_many(GRID, dim="year")),
            *(fl.advise(GOLOK, replicates=20), fl.sensitivity(GOLOK), fl.stationarity(GOLOK)),
            *(fl.bulletin17c(GOLOK), fl.bulletin17c_many({"golok": GOLOK})),
            *(region, region.test(20), region.fit(), region.fit().accuracy(replicates=20)),
            *(region.fit("tcev"), _study(), _tuning()),
            *(fl.Autocorrelated(PARENT, 0.3), fl.Sites([PARENT]), fl.QuantileCensor()),
        ]
