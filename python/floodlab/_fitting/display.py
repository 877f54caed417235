"""A fit in a terminal and in a notebook."""

from __future__ import annotations

import html
import math
import re
from typing import TYPE_CHECKING

from .diagnosis import _FAMILIES_OF_EXCESSES

if TYPE_CHECKING:
    from .._api.fit import Fit
    from .._model.estimator import Estimator

Table = list[list[str]]  # the first row is the heading
_RETURN_PERIODS = (2, 10, 50, 100, 500)


def figure(value: float, digits: int = 4) -> str:
    """Rounded to significant figures, with its zeros kept, and no exponent for any river's flow."""
    if not math.isfinite(value):
        return "not found" if math.isnan(value) else "unbounded"
    if value == 0:
        return "0"
    text = f"{value:.{digits - 1}e}"
    power = int(text.partition("e")[2])
    return f"{float(text):,.{max(0, digits - 1 - power)}f}" if -5 < power < 12 else text


def title(estimator: Estimator) -> str:
    """The estimator in words, where those are short enough for a legend."""
    family, method = estimator._family.title, estimator._method.summary.partition(",")[0]
    return "{} by {}{}".format(
        family if len(family) <= 18 else estimator.dist.upper(),
        method if len(method) <= 32 else estimator.method,
        "".join(str(estimator).partition(" (")[1:]),
    )


def parameter_table(fit: Fit) -> Table:
    errors, fixed = fit.standard_errors, fit.estimator.fixed
    rows = [["parameter", "estimate", "standard error" if errors else ""]]
    for name, value in fit.dist._shown().items():
        own = "k" if name == "xi" and name not in fit.params else name
        error = "fixed" if own in fixed else figure(errors[own], 3) if own in errors else ""
        rows.append([name if own == name else "xi = -k", f"{value:.6g}", error])
    return rows if errors or fixed else [row[:2] for row in rows]


def _flood_table(fit: Fit) -> Table:
    units, floods = fit.record.units, fit.return_level(_RETURN_PERIODS).tolist()
    excesses = fit.dist.name in _FAMILIES_OF_EXCESSES
    return [
        ["return period" + (" (at 1 peak a year)" if excesses else ""), *map(str, _RETURN_PERIODS)],
        [f"flood ({units})" if units else "flood", *map(figure, floods)],
    ]


def _heading(fit: Fit) -> str:
    name = fit.record.name
    years = "peaks" if fit.dist.name in _FAMILIES_OF_EXCESSES else "years"
    return f"{f'{name}: ' if name else ''}{fit._title()}, fitted to {fit.n} {years}"


def _aligned(table: Table) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    return ["  ".join([name.ljust(first), *map(str.rjust, row, widths)]) for name, *row in table]


def as_text(fit: Fit) -> str:
    lines = [
        _heading(fit),
        "",
        *_aligned(parameter_table(fit)),
        *(f"{name}: {value}" for name, value in fit._details().items()),
        "",
        *_aligned(_flood_table(fit)),
        *(f"warning: {text}" for text in fit.warnings),
    ]
    # A file's text must not steer the terminal.
    return "\n".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line).rstrip() for line in lines)


def _tag(name: str, text: str) -> str:
    return f"<{name}>{html.escape(text)}</{name}>"


def _html_table(table: Table) -> str:
    rows = ("".join(_tag("td" if i else "th", c) for c in row) for i, row in enumerate(table))
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def as_html(fit: Fit) -> str:
    parts = [
        f"<p>{_tag('strong', _heading(fit))}</p>",
        _html_table(parameter_table(fit)),
        *(_tag("div", f"{name}: {value}") for name, value in fit._details().items()),
        _html_table(_flood_table(fit)),
        *(f"<p><strong>Warning:</strong> {html.escape(text)}</p>" for text in fit.warnings),
    ]
    # The classes keep MathJax from reading a name between dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
