"""What all figures share."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def new_axes() -> Axes:
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=(7, 4.5), layout="constrained")[1]


def literal(text: str) -> str:
    """Keeps matplotlib from reading a user's text as mathematics, or hiding it from a legend."""
    # Control characters have no glyphs, and are not allowed in SVG.
    escaped = re.sub(r"[\x00-\t\v-\x1f\x7f-\x9f\ud800-\udfff]", " ", text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped
