"""What a report is made of. Parts hold plain text, which the template escapes."""

from __future__ import annotations

import base64
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from .._fitting.design_floods import DesignFloods
from .._show.images import image
from .._show.numbers import figure
from .._show.page import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


NOTES = "Notes from reading the record"


class Settings(NamedTuple):
    """The arguments of `Fit.report`."""

    return_periods: tuple[float, ...]
    return_period: float
    level: float
    interval: str | None
    events_per_year: float


class Facts(NamedTuple):
    facts: dict[str, str]
    kind: str = "facts"


class Points(NamedTuple):
    heading: str
    points: Sequence[str]
    kind: str = "points"


class Picture(NamedTuple):
    source: str
    caption: str
    kind: str = "picture"


Part = str | Table | Facts | Points | Picture


class Section(NamedTuple):
    title: str
    parts: list[Part]


def embedded(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def picture(draw: Callable[[Axes], object], caption: str, height: float = 3.6) -> Picture:
    """As an image, so that nothing in a figure can act on the page. The caption is its title."""

    def untitled(ax: Axes) -> None:
        draw(ax)
        ax.set_title("")

    return Picture(embedded(image(untitled, "svg", height), "image/svg+xml"), caption)


def flood(value: float) -> str:
    """No estimate of a flood deserves more than three figures."""
    return figure(value, 3)


def flood_format(floods: DesignFloods) -> Callable[[float], str]:
    """A reviewer checks the Bulletin's floods against the command's, so they keep its digits."""
    if floods.method != "bulletin17c":
        return flood
    return lambda value: figure(value, len(f"{value:.0f}") if 1e4 <= value < 1e12 else 4)


def sentence(text: str) -> str:
    """Capitals would change the name of a family or an option, so only a few words get one."""
    first = text.partition(" ")[0]
    plain = first in ("a", "an", "the", "there", "left", "years", "repeated", "even", "confidence")
    return (text[0].upper() + text[1:] if plain else text).rstrip(".") + "."
