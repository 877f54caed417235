"""Gathers the report's sections and warnings, and fills in its template."""

import os
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._analysis.trends import stationarity
from .._base import storage
from .._base.arrays import floats, real_number
from .._base.errors import DataError, FitError
from .._fitting import fit_file
from .._fitting.design_floods import design_floods
from .._fitting.diagnosis import at_rate
from .._fitting.solution import Solution, description_of
from .._records.inputs import observe
from .._show.page import rendered
from . import basis, checks
from .parts import Part, Section, Settings, embedded, flood_format, sentence


def checked_settings(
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


def write_report(
    fit: Solution,
    path: str | os.PathLike[str],
    settings: Settings,
    command: str | None = None,
    sources: dict[str, str] | None = None,
) -> list[str]:
    """Returns the page's warnings. `sources` describe the input of the `command` that made it."""
    record, (periods, period, level, interval, rate) = fit.record, settings
    data = observe(record)  # as a saved fit has them
    floods, trends = design_floods(fit, periods, level, interval, rate), stationarity(data)
    cautions = [*at_rate(fit.warnings, rate), *floods.warnings, *trends.warnings]
    sections = _sections(
        {
            "Design floods": lambda: basis.design_floods(fit, floods, settings),
            "Data": lambda: basis.data(fit),
            "Model and assumptions": lambda: basis.model(fit, settings),
            "Stationarity": lambda: checks.trends(trends),
            "Comparison of distributions": lambda: checks.comparison(fit, data, settings, cautions),
            "Choice of estimator": lambda: checks.advice(fit, data, settings, cautions),
            "Sensitivity": lambda: checks.alterations(fit, data, settings, cautions),
            "The peaks": lambda: basis.peak_list(data),
        },
        cautions,
    )
    page = rendered(
        __package__,
        {"flood": flood_format(floods), "sentence": sentence},
        name=record.name,
        units=record.units or "",
        method=description_of(fit).title,
        design=floods.rows[periods.index(period)],
        level=floods.level,
        warnings=cautions,
        sections=sections,
        command=command or _python_call(settings),
        from_file=command is not None,
        sources=sources or {},
        saved_fit=embedded(fit_file.as_text(fit).encode(), "application/json"),
    )
    # A file name that is not valid text cannot be written as it is.
    storage.write_text(path, page.encode(errors="replace").decode() + "\n")
    return cautions
