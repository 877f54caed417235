"""An analysis in a terminal and in a notebook."""

from __future__ import annotations

import html
import math
import re
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd


def percent(share: float, sign: str = "") -> str:
    if math.isnan(share):
        return ""
    if abs(share) >= 1e4:
        return f"{100 * share:{sign}.1e}%"
    return f"{share:{sign}.1%}" if abs(share) < 10 else f"{share:{sign},.0%}"


def flow(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.0f}" if 1e3 <= value < 1e12 else f"{value:.4g}"


class Page(NamedTuple):
    heading: str
    table: pd.DataFrame  # of text
    remarks: list[str]
    warnings: list[str]

    def text(self) -> str:
        columns = []
        for name, values in self.table.items():
            cells = [str(name), *values]
            wordy = any(cell[:1].isalpha() for cell in values)
            width = max(map(len, cells))
            columns.append([cell.ljust(width) if wordy else cell.rjust(width) for cell in cells])
        rows = map("  ".join, zip(*columns, strict=True))
        lines = [self.heading, "", *rows, "", *self.remarks]
        lines += [f"warning: {text}" for text in self.warnings]
        # A file's text must not steer the terminal.
        return "\n".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", x).rstrip() for x in lines).rstrip()

    def html(self) -> str:
        parts = [
            f"<p><strong>{html.escape(self.heading)}</strong></p>",
            self.table.to_html(index=False, escape=True, border=0),
            *(f"<p>{html.escape(text)}</p>" for text in self.remarks),
            *(f"<p><strong>Warning:</strong> {html.escape(text)}</p>" for text in self.warnings),
        ]
        # The classes keep MathJax from reading a name between dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
