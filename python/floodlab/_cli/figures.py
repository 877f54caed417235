"""The --plot option."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._api.fit import Fit
from .._api.posterior import Posterior
from .._base.errors import DataError
from . import output

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".tif", ".tiff")

Plot = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Draw the frequency curve, as .png, .svg or .pdf."),
]


def require_drawable(path: Path | None, *inputs: str) -> None:
    output.require_writable(path, *inputs)
    if path is not None and path.suffix.lower() not in _SUFFIXES:
        raise DataError(f"--plot cannot draw {path}: end its name with {', '.join(_SUFFIXES)}")


def save_curve(
    fit: Fit | Posterior,
    path: Path,
    level: float | None,
    interval: str | None,
    periods: Sequence[float],
    events_per_year: float = 1,
    plotting_position: str | float = "weibull",
) -> None:
    from .._bayes.plots import plot_posterior
    from .._fitting.plots import Layout, plot_frequency
    from .._show.axes import missing_glyphs
    from .._show.images import longest_shown, save_image

    def draw(ax: Axes) -> None:
        layout = Layout(longest_shown(periods), None, None, plotting_position, events_per_year)
        if isinstance(fit, Posterior):
            plot_posterior(fit, ax, level, layout)
        else:
            plot_frequency(fit, ax, level, interval, layout)

    save_image(path, draw)
    output.warn(missing_glyphs(fit.record.name, fit.record.units))
