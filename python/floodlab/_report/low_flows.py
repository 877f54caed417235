"""The report's own words, for a record of low flows."""

from __future__ import annotations

import re

from .._show.page import Table
from .parts import NOTES, Facts, Part, Picture, Points, Section

_WORDS = {
    "Annual exceedance": "Annual non-exceedance",
    "of being exceeded": "of being undercut",
    "Flood": "Low flow",
    "flood": "low flow",
    "Peaks": "Minima",
    "peaks": "minima",
    "Peak": "Low flow",
    "peak": "low flow",
}
_PATTERN = re.compile("|".join(_WORDS))


def _text(text: str) -> str:
    return _PATTERN.sub(lambda found: _WORDS[found[0]], text)


def _part(part: Part) -> Part:
    match part:
        case Table():
            return part._replace(heading=[*map(_text, part.heading)], caption=_text(part.caption))
        case Facts():
            return Facts({_text(name): _text(fact) for name, fact in part.facts.items()})
        case Points():
            return (
                part if part.heading == NOTES else part._replace(points=[*map(_text, part.points)])
            )
        case Picture():
            return part._replace(caption=_text(part.caption))
    return _text(part)


def of_low_flows(sections: list[Section]) -> list[Section]:
    return [Section(_text(title), [*map(_part, parts)]) for title, parts in sections]
