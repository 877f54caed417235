"""A document with its sections chosen, made and numbered, as every format takes it."""

from __future__ import annotations

import itertools
import string
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._base.errors import DataError, FitError
from .._base.wording import unknown
from .._show.numbers import as_given
from .._version import __version__
from .parts import Code, Document, Facts, Figure, Part, Points, Saved, Section, Table
from .settings import Settings
from .wording import plain, sentence

_AREA_UNITS = {"km2": "km²", "mi2": "mi²"}
_ARGUMENTS = ("return_periods", "return_period", "level")
_IF_GIVEN = ("interval", "name", "units", "author", "project", "date", "sections")


class Chapter(NamedTuple):
    number: str  # "2." or "Appendix A."
    title: str
    parts: list[Part]


class Laid(NamedTuple):
    title: str
    heading: str | None
    cover: dict[str, str]
    answer: Sequence[str]
    warnings: list[str]  # as sentences
    chapters: list[Chapter]
    saved: Saved | None
    units: str | None

    @property
    def full_title(self) -> str:
        return f"{self.title}: {self.heading}" if self.heading else self.title


def side_by_side(table: Table) -> Table:
    """A long, narrow table folded into its blocks."""
    width, blocks = len(table.heading), min(table.blocks, -(-len(table.rows) // 8))
    if blocks <= 1:
        return table
    height = -(-len(table.rows) // blocks)
    rows = [*table.rows, *[[""] * width] * (height * blocks - len(table.rows))]
    return table._replace(
        heading=[*table.heading] * blocks,
        rows=[[cell for row in rows[i::height] for cell in row] for i in range(height)],
        words=[i + width * block for block in range(blocks) for i in table.words],
        marked=(),
    )


def _degrees(value: float, sides: str) -> str:
    return f"{abs(value):.4f}° {sides[value < 0]}"


def _cover(document: Document, settings: Settings, heading: str | None) -> dict[str, str]:
    station, facts = document.station, {}
    if names := [x for x in (station.number, station.name) if x and x != heading]:
        facts["Station"] = ", ".join(names)
    if station.lat is not None and station.lon is not None:
        east = (station.lon + 180) % 360 - 180
        facts["Location"] = f"{_degrees(station.lat, 'NS')}, {_degrees(east, 'EW')}"
    if station.area is not None:
        units = _AREA_UNITS.get(station.area_units or "", station.area_units or "")
        facts["Drainage area"] = f"{as_given(station.area)} {units}".strip()
    given = {"Project": settings.project, "Prepared by": settings.author, "Date": settings.date}
    return facts | {label: text for label, text in given.items() if text}


def _python_call(kind: str, settings: Settings, suffix: str) -> str:
    values = settings._asdict()
    given = {name: values[name] for name in _ARGUMENTS}
    given |= {"events_per_year": settings.events_per_year} if settings.events_per_year != 1 else {}
    given |= {name: values[name] for name in _IF_GIVEN if values[name] is not None}
    arguments = "".join(f"    {k}={v!r},\n" for k, v in {**given, **settings.options}.items())
    call = f'fl.{kind}.load("{kind.lower()}.json").report(\n    "report{suffix}",\n{arguments})'
    return f"import floodlab as fl\n\n{call}"


def _origin(saved: Saved | None, settings: Settings, suffix: str) -> list[Part]:
    made = f"This report was made by floodlab {__version__}, and its simulations are seeded."
    if settings.command:
        return [f"{made} The command was:", Code(settings.command), Facts(settings.sources)]
    if saved is None:
        return [made]
    call = Code(_python_call(saved.kind, settings, suffix))
    return [
        f"{made} With the result saved as {saved.kind.lower()}.json, this makes it again:",
        call,
    ]


def _chosen(sections: list[Section], names: Sequence[str] | None) -> list[Section]:
    known = [*dict.fromkeys(section.name for section in sections), "all"]
    for name in names or ():
        if name not in known:
            raise unknown("section of this report", name, known)
    if names is None:
        return [section for section in sections if section.usual]
    return [section for section in sections if section.name in names or "all" in names]


def _drawn(figure: Figure, kind: str) -> Figure:
    from .._show.images import report_image

    return figure._replace(image=report_image(figure.draw, kind, figure.height, figure.panels))


def _made(section: Section, images: str | None) -> Iterator[Part]:
    for part in section.make():
        if isinstance(part, Figure):
            yield from [_drawn(part, images)] if images else []
        elif not isinstance(part, Points | Facts) or part[-1]:
            yield part


def _numbered(part: Part, tables: Iterator[int], figures: Iterator[int]) -> Part:
    if isinstance(part, Table):
        return part._replace(title=f"Table {next(tables)}. {part.title}")
    if isinstance(part, Figure):
        return part._replace(caption=f"Figure {next(figures)}. {part.caption}")
    return part


def laid_out(
    document: Document, settings: Settings, suffix: str, images: str | None
) -> tuple[Laid, list[str]]:
    """Also the warnings, as the library words them. `images` is the figures' format, if any."""
    saved, cautions, chapters = document.saved, list(dict.fromkeys(document.warnings)), []
    again = Section(
        "origin", "Making this report again", lambda: _origin(saved, settings, suffix), True
    )
    chosen = _chosen([*document.sections, again], settings.sections)
    numbers, tables, figures = (itertools.count(1) for _ in range(3))
    letters = iter(string.ascii_uppercase)
    for section in sorted(chosen, key=lambda section: section.appendix):
        try:
            parts = list(_made(section, images))
        except (DataError, FitError) as error:
            parts = [f"This could not be computed: {plain(str(error))}."]
            cautions.append(f"the section {section.title!r} could not be computed: {error}")
        number = f"Appendix {next(letters)}." if section.appendix else f"{next(numbers)}."
        parts = [_numbered(part, tables, figures) for part in parts]
        chapters.append(Chapter(number, section.title, parts))
    heading = settings.name or document.station.name or document.name
    laid = Laid(
        document.title,
        heading,
        _cover(document, settings, heading),
        document.answer,
        [sentence(text) for text in cautions],
        chapters,
        saved if again in chosen else None,
        document.units,
    )
    return laid, cautions
