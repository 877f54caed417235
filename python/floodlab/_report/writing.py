"""Gathers the report's sections and warnings, and fills in its template."""

import os
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._analysis.trends import stationarity
from .._base import storage
from .._base.arrays import floats, real_number
from .._base.errors import DataError, FitError
from .._fitting import fit_file
from .._fitting.design_floods import DesignFloods, design_floods
from .._fitting.diagnosis import at_rate
from .._fitting.solution import Solution, description_of, observations_of
from .._records.inputs import observe
from .._records.record import Record
from .._records.sampling import is_low, noun_of, sampling_in_words
from .._show.page import rendered
from . import basis, checks
from .low_flows import of_low_flows
from .parts import Part, Section, Settings, embedded, flood_format, sentence

_NOT_TAKEN = {"Posterior": ["interval"], "Combination": ["interval", "events_per_year"]}


class Contents(NamedTuple):
    kind: str  # the class that loads `saved`
    saved: str
    record: Record
    method: str
    floods: DesignFloods
    warnings: list[str]  # the sections may add to them
    sections: dict[str, Callable[[], list[Part]]]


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


def _python_call(kind: str, settings: Settings) -> str:
    given = {
        name: x for name, x in settings._asdict().items() if name not in _NOT_TAKEN.get(kind, ())
    }
    arguments = "".join(f"    {name}={value!r},\n" for name, value in given.items())
    call = f'fl.{kind}.load("{kind.lower()}.json").report(\n    "report.html",\n{arguments})'
    return f"import floodlab as fl\n\n{call}"


def write_report(
    fit: Solution,
    path: str | os.PathLike[str],
    settings: Settings,
    command: str | None = None,
    sources: dict[str, str] | None = None,
) -> list[str]:
    """Returns the page's warnings. `sources` describe the input of the `command` that made it."""
    settings = settings._replace(
        events_per_year=observations_of(fit).rate(settings.events_per_year)
    )
    periods, _, level, interval, rate = settings
    data, description = observe(fit.record), description_of(fit)  # as a saved fit has them
    floods = design_floods(fit, periods, level, interval, rate, predictive=True)
    trends = stationarity(data)
    cautions = [*at_rate(fit.warnings, rate), *floods.warnings, *trends.warnings]
    sections = {
        "Design floods": lambda: basis.design_floods(fit, floods, settings),
        "Data": lambda: basis.data(observations_of(fit), description),
        "Model and assumptions": lambda: basis.model(fit, settings),
        "Stationarity": lambda: checks.trends(trends),
        "Comparison of distributions": lambda: checks.comparison(fit, data, settings, cautions),
        "Choice of estimator": lambda: checks.advice(fit, data, settings, cautions),
        "Sensitivity": lambda: checks.alterations(fit, data, settings, cautions),
        "The peaks": lambda: basis.peak_list(data),
    }
    if data.is_low:  # these two ask about the largest flows
        del sections["Choice of estimator"], sections["Sensitivity"]
    saved = fit_file.as_text(fit)
    contents = Contents("Fit", saved, fit.record, description.title, floods, cautions, sections)
    return write_page(contents, path, settings, command, sources)


def write_page(
    contents: Contents,
    path: str | os.PathLike[str],
    settings: Settings,
    command: str | None,
    sources: dict[str, str] | None,
) -> list[str]:
    kind, saved, record, method, floods, cautions, sections = contents
    made = _sections(sections, cautions)
    page = rendered(
        __package__,
        {"flood": flood_format(floods), "sentence": sentence},
        name=record.name,
        units=record.units or "",
        kind=kind,
        method=method,
        design=floods.rows[settings.return_periods.index(settings.return_period)],
        level=floods.level,
        predictive=floods.predictive,
        warnings=cautions,
        sections=of_low_flows(made) if is_low(record) else made,
        noun=noun_of(record),
        values=" ".join(
            sentence(f"the {k} are {v}") for k, v in sampling_in_words(record, len(record)).items()
        )
        if kind != "Combination"
        else "",
        command=command or _python_call(kind, settings),
        from_file=command is not None,
        sources=sources or {},
        saved=embedded(saved.encode(), "application/json"),
    )
    # A file name that is not valid text cannot be written as it is.
    storage.write_text(path, page.encode(errors="replace").decode() + "\n")
    return cautions
