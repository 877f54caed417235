"""floodlab threshold."""

from pathlib import Path
from typing import Annotated

import typer

from .._analysis.thresholds import choose_threshold
from .._base.errors import quietly
from . import figures, output, records, settings


@records.takes_file
def command(
    file: records.File,
    thresholds: Annotated[
        str | None, settings.option("FLOWS", "Those to compare, with commas. Default: twenty.")
    ] = None,
    return_period: Annotated[
        float, typer.Option(metavar="YEARS", help="Of the flood shown.")
    ] = 100,
    level: settings.Level = 0.9,
    plot: Annotated[Path | None, settings.option("FILE", "Draw the measures of each.")] = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Compare thresholds for the peaks of a series, and choose one."""
    file.refuse("rule", "separation", "months")
    figures.require_drawable(plot, *file.inputs)
    flows = None if thresholds is None else settings.numbers(thresholds, "--thresholds")
    choice = quietly(choose_threshold)(
        records.load_series(file),
        flows,
        return_period=return_period,
        level=level,
        **file.declustering,
    )
    if plot:
        from .._analysis.threshold_plot import PANELS, SIZE
        from .._show.images import save_image

        save_image(plot, choice.plot, *SIZE[::-1], 150, PANELS)
    table = choice.table.assign(chosen=choice.table["threshold"] == choice.threshold)
    output.print_page(choice, output.rows_of(table), form)
