"""One self-contained, printable page about a fit."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from importlib import resources

import jinja2
import numpy as np
from numpy.typing import ArrayLike

from .._analysis import stationarity
from .._api.fit import Fit
from .._base import storage as _storage
from .._base.arrays import floats, real_number
from .._base.errors import DataError, FitError, FitWarning
from .._fitting import fit_file as _fit_file
from .._fitting.design_floods import design_floods
from .._version import __version__
from . import basis, checks
from .parts import Part, Section, Settings, embedded, flood, sentence


def checked(
    return_periods: ArrayLike,
    return_period: float,
    level: float,
    interval: str | None,
    events_per_year: float,
) -> Settings:
    """The table of floods always holds the one that the report is about."""
    wanted = real_number(return_period, "the design return period")
    periods = np.union1d(floats(return_periods, "return periods"), [wanted])
    level, rate = real_number(level, "level"), real_number(events_per_year, "events_per_year")
    return Settings(tuple(periods.tolist()), wanted, level, interval, rate)


def _zeros(fit: Fit) -> list[str]:
    count = np.count_nonzero(fit._data.hiding(fit._set_aside()[0]).exact == 0)
    advice = (
        f"the years of zero flow ({count}) were fitted as ordinary values, though the distribution "
        "gives no weight to exactly zero: censoring them may describe the large floods better"
    )
    return [advice] if count else []


def _sections(makers: dict[str, Callable[[], list[Part]]], cautions: list[str]) -> list[Section]:
    sections = []
    for title, make in makers.items():
        try:
            sections.append(Section(title, make()))
        except (DataError, FitError) as error:
            sections.append(Section(title, [f"This could not be computed: {error}."]))
            cautions.append(f"the section {title!r} could not be computed: {error}")
    return sections


def _python_call(settings: Settings) -> str:
    arguments = "".join(f"    {name}={value!r},\n" for name, value in settings._asdict().items())
    call = f'fl.Fit.load("fit.json").report(\n    "report.html",\n{arguments})'
    return f"import floodlab as fl\n\n{call}"


def write(
    fit: Fit,
    path: str | os.PathLike[str],
    settings: Settings,
    command: str | None = None,
    sources: dict[str, str] | None = None,
) -> list[str]:
    """Returns the page's warnings. `sources` describe the input of the `command` that made it."""
    record, (periods, period, level, interval, rate) = fit.record, settings
    floods, steadiness = design_floods(fit, periods, level, interval, rate), stationarity(record)
    cautions = [*fit.warnings, *_zeros(fit), *floods.warnings, *steadiness.warnings]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # the page has them
        sections = _sections(
            {
                "Design floods": lambda: basis.design_floods(fit, floods, settings),
                "Data": lambda: basis.data(fit),
                "Model and assumptions": lambda: basis.model(fit, settings),
                "Stationarity": lambda: checks.steadiness(steadiness),
                "Comparison of distributions": lambda: checks.comparison(fit, settings, cautions),
                "Choice of estimator": lambda: checks.advice(fit, settings, cautions),
                "Sensitivity": lambda: checks.fragility(fit, settings, cautions),
                "The peaks": lambda: basis.peak_list(record),
            },
            cautions,
        )
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(flood=flood, sentence=sentence)
    template = (resources.files(__name__) / "page.html").read_text("utf-8")
    page = environment.from_string(template).render(
        name=record.name,
        units=record.units or "",
        method=fit._title(),
        design=floods.rows[periods.index(period)],
        level=floods.level,
        warnings=cautions,
        sections=sections,
        version=__version__,
        command=command or _python_call(settings),
        from_file=command is not None,
        sources=sources or {},
        saved_fit=embedded(_fit_file.as_text(fit).encode(), "application/json"),
    )
    # A file name that is not valid text cannot be written as it is.
    _storage.write_text(path, page.encode(errors="replace").decode() + "\n")
    return cautions
