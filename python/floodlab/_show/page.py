"""A result in a terminal and in a notebook."""

from __future__ import annotations

import html
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .._base.wording import printable
from .._version import __version__


class Table(NamedTuple):
    heading: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    words: Sequence[int] = (0,)  # the columns that are not numbers
    marked: Sequence[int] = ()  # the rows to emphasise
    kind: str = "table"

    @classmethod
    def of(cls, columns: Any) -> Table:
        """From a mapping or a DataFrame of text."""
        cells = [list(columns[name]) for name in columns]
        words = [i for i, column in enumerate(cells) if any(c[:1].isalpha() for c in column)]
        return cls(list(columns), list(zip(*cells, strict=True)), "", words)

    def columns(self) -> dict[str, Sequence[str]]:
        return dict(zip(self.heading, zip(*self.rows, strict=True), strict=True))

    def lines(self) -> list[str]:
        columns = []
        for i, cells in enumerate(zip(self.heading, *self.rows, strict=True)):
            align, width = str.ljust if i in self.words else str.rjust, max(map(len, cells))
            columns.append([align(printable(cell), width) for cell in cells])
        return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def _tag(name: str, text: str) -> str:
    return f"<{name}>{html.escape(text)}</{name}>"


def _as_html(part: Table | str) -> str:
    if isinstance(part, str):
        return part and _tag("p", part)
    rows = [
        [_tag("td" if i else "th", c) for c in r] for i, r in enumerate([part.heading, *part.rows])
    ]
    return "<table>" + "".join(f"<tr>{''.join(row)}</tr>" for row in rows) + "</table>"


class Page(NamedTuple):
    heading: str
    parts: Sequence[Table | str]  # "" is a blank line
    warnings: Sequence[str] = ()

    @property
    def table(self) -> Table:
        return next(part for part in self.parts if isinstance(part, Table))

    def text(self) -> str:
        lines = [x for p in self.parts for x in ([p] if isinstance(p, str) else p.lines())]
        lines = [self.heading, *lines, *(f"warning: {text}" for text in self.warnings)]
        return "\n".join(printable(line).rstrip() for line in lines).rstrip()

    def html(self) -> str:
        parts = [f"<p>{_tag('strong', self.heading)}</p>", *map(_as_html, self.parts)]
        parts += [f"<p><strong>Warning:</strong> {html.escape(x)}</p>" for x in self.warnings]
        # The classes keep MathJax from reading a name between dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


class Shown:
    """A result that terminals and notebooks show as its page."""

    def _page(self) -> Page:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._page().text()

    def _repr_html_(self) -> str:
        return self._page().html()


def page_of(result: Shown) -> Page:
    return result._page()


def rendered(package: str, filters: Mapping[str, Callable[..., object]], **values: object) -> str:
    """A package's template page.html, with all text escaped."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(filters)
    return environment.get_template("page.html").render(version=__version__, **values)
